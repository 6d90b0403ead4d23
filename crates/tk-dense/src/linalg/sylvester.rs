//! The Sylvester equation, by the method of Bartels and Stewart.

use std::f64::consts::TAU;

use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

use super::Result;
use super::gauge::{Gauge, Input, Sides, evaluate};
use super::matrix::{Matrix, check_right_hand_side, square_side};
use super::random::Random;
use super::scaling::{Scaled, shift};
use super::schur::Schur;
use super::solve::is_suspect;
use crate::{Error, Scalar, quotient, vector};

/// The `X` with `A X + X B = C`.
///
/// # Errors
/// [`NotSquare`](Error::NotSquare) for `A` or `B`, [`RightHandSide`](Error::RightHandSide), and
/// [`Singular`](Error::Singular) if `A` and `−B` share an eigenvalue to working precision.
///
/// ```
/// use ndarray::array;
///
/// let (a, b, c) = (array![[1.0, 0.0], [0.0, 3.0]], array![[1.0]], array![[2.0], [2.0]]);
/// assert_eq!(tk_dense::linalg::sylvester(a.view(), b.view(), c.view())?, array![[1.0], [0.5]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn sylvester<T: Scalar>(
    a: ArrayView2<T>,
    b: ArrayView2<T>,
    c: ArrayView2<T>,
) -> Result<Array2<T>> {
    (T::factorizer().sylvester)(a, b, c)
}

pub(super) fn compute<T: Scalar>(
    a: ArrayView2<T>,
    b: ArrayView2<T>,
    c: ArrayView2<T>,
) -> Result<Array2<T>> {
    check_right_hand_side((square_side(a.dim())?, square_side(b.dim())?), c.dim())?;
    let [a, b, c] = [a.view(), b.view(), c.view()].map(|x| Ok(Matrix::<T>::copy_of(x)?.cast()));
    let x = in_best_gauge([&a?, &b?, &c?], T::EPSILON)?;
    Scaled { matrix: x.cast(), exponent: 0 }.into_array()
}

fn in_best_gauge([a, b, c]: [&Matrix<Complex64>; 3], epsilon: f64) -> Result<Matrix<Complex64>> {
    let scaled = |x: &Matrix<Complex64>| Scaled::copy_of(x.view());
    let plain = solve(&scaled(a)?, &scaled(b)?, &scaled(c)?, epsilon);
    let is_sound = plain.as_ref().is_ok_and(|&(_, condition)| !is_suspect(condition, epsilon));
    let plain = plain.and_then(|(x, _)| x.into_matrix());
    let gauges = if is_sound { [None, None] } else { [Gauge::balancing(a)?, Gauge::balancing(b)?] };
    let [rows, cols] = match gauges {
        [None, None] => return plain,
        [left, right] => {
            [(left, a), (right, b)].map(|(own, x)| own.unwrap_or(Gauge::identity(x.rows)))
        }
    };
    let inputs = [
        Input { matrix: a, sides: Sides::both(&rows) },
        Input { matrix: b, sides: Sides::both(&cols) },
        Input { matrix: c, sides: Sides { rows: &rows, cols: &cols } },
    ];
    // Entries from two gauges can each be close, and yet not solve a nearby equation.
    let solves = |x: &Matrix<Complex64>| {
        let mut residual = a.times(x);
        residual.add_product(0, Complex64::ONE, x.whole(), b.whole());
        residual.add_scaled(-Complex64::ONE, c);
        let [a, b, x, residual] = [a, b, x, &residual].map(|m| vector::norm(&m.data));
        let allowed = 100.0 * epsilon * (a + b) * x * (c.rows.max(c.cols) as f64).sqrt();
        !allowed.is_finite() || residual <= allowed
    };
    match evaluate(&inputs, plain.clone(), &|x| Ok(solve(&x[0], &x[1], &x[2], epsilon)?.0)) {
        Ok(x) if !solves(&x) => plain,
        Err(Error::IllConditioned) => Err(Error::Singular),
        result => result,
    }
}

/// The solution, and the condition number of the equation.
fn solve(
    a: &Scaled<Complex64>,
    b: &Scaled<Complex64>,
    c: &Scaled<Complex64>,
    epsilon: f64,
) -> Result<(Scaled<Complex64>, f64)> {
    let (mut left, mut right) = (Schur::of(&a.matrix)?, Schur::of(&b.matrix)?);
    let nonzero = [a, b].into_iter().filter(|side| side.matrix.norm() > 0.0);
    let common = nonzero.map(|side| side.exponent).max().unwrap_or(0);
    shift(&mut left.t.data, a.exponent - common);
    shift(&mut right.t.data, b.exponent - common);

    // A generic right-hand side measures the inverse of `X ↦ A X + X B`. The gaps between the
    // eigenvalues would not do: rounding splits a defective one by far more than `ε`.
    let mut random = Random(0);
    let (m, n) = (c.matrix.rows, c.matrix.cols);
    let probe = Matrix::from_fn(m, n, |_, _| Complex64::cis(TAU * random.uniform()));
    let inverse_norm = solve_triangular(&left.t, &right.t, probe).norm();
    let condition = inverse_norm * (left.t.norm() + right.t.norm());
    if condition.is_nan() || condition * epsilon > 0.1 {
        return Err(Error::Singular);
    }
    let y = solve_triangular(&left.t, &right.t, left.z.adjoint_times(&c.matrix).times(&right.z));
    let matrix = left.z.times(&y).times_adjoint(&right.z);
    Ok((Scaled { matrix, exponent: c.exponent - common }, condition))
}

/// The `X` with `A X + X B = C` for upper triangular `A` and `B`, column by column.
pub(super) fn solve_triangular(
    a: &Matrix<Complex64>,
    b: &Matrix<Complex64>,
    mut c: Matrix<Complex64>,
) -> Matrix<Complex64> {
    for j in 0..c.cols {
        for k in 0..j {
            let (solved, column) = c.two_cols_mut(k, j);
            column.iter_mut().zip(solved).for_each(|(x, y)| *x -= *y * b[(k, j)]);
        }
        back_substitute(a, b[(j, j)], c.col_mut(j));
    }
    c
}

/// Replaces `x` by `(A + shift)⁻¹ x`, using as much of the upper triangular `A` as `x` is long.
pub(super) fn back_substitute(a: &Matrix<Complex64>, shift: Complex64, x: &mut [Complex64]) {
    for i in (0..x.len()).rev() {
        let solved = quotient(x[i], a[(i, i)] + shift);
        x[i] = solved;
        x[..i].iter_mut().zip(a.col(i)).for_each(|(x, a)| *x -= a * solved);
    }
}
