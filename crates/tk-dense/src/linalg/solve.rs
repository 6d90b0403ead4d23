//! Square linear systems, by QR: unlike elimination it is stable for every matrix.

use ndarray::{Array2, ArrayView2};

use super::by_faer;
use super::gauge::{Gauge, Input, Sides, evaluate};
use super::guard::{probed_norm, probes};
use super::matrix::{Matrix, check_right_hand_side, square_side};
use super::scaling::{Scaled, exponent_of, shift, shifted};
use super::{Extent, Result, qr};
use crate::{Error, Scalar};

/// The `X` with `A X = B`.
///
/// # Errors
/// [`NotSquare`](Error::NotSquare), [`RightHandSide`](Error::RightHandSide) unless `B` has as many
/// rows as `A`, and [`Singular`](Error::Singular) if the condition number exceeds about `0.1/ε` once
/// rows and columns are scaled to equal size. So `diag(1, 1e-30)` is not singular.
///
/// ```
/// use ndarray::array;
///
/// let (a, b) = (array![[2.0, 1.0], [0.0, 4.0]], array![[4.0], [8.0]]);
/// assert_eq!(tk_dense::linalg::solve(a.view(), b.view())?, array![[1.0], [2.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn solve<T: Scalar>(a: ArrayView2<T>, b: ArrayView2<T>) -> Result<Array2<T>> {
    (T::factorizer().solve)(a, Some(b))
}

/// The inverse.
///
/// # Errors
/// [`NotSquare`](Error::NotSquare), and [`Singular`](Error::Singular) as for [`solve`].
///
/// ```
/// let rank_one = ndarray::array![[1.0, 2.0], [3.0, 6.0]];
/// assert_eq!(tk_dense::linalg::inverse(rank_one.view()), Err(tk_dense::Error::Singular));
/// ```
pub fn inverse<T: Scalar>(a: ArrayView2<T>) -> Result<Array2<T>> {
    (T::factorizer().solve)(a, None)
}

/// `R⁻¹ B` for an upper triangular `R`, by plain back substitution and with no check.
#[doc(hidden)]
pub fn solve_upper<T: Scalar>(r: ArrayView2<T>, b: ArrayView2<T>) -> Result<Array2<T>> {
    check_right_hand_side((square_side(r.dim())?, b.ncols()), b.dim())?;
    let mut x = Matrix::copy_of(b)?;
    by_faer::solve_upper(&Matrix::copy_of(r)?, &mut x);
    Ok(x.into_array())
}

/// Whether a problem has lost so many digits that a steep gauge may be the cause.
pub(super) fn is_suspect(condition: f64, epsilon: f64) -> bool {
    condition > epsilon.powf(-0.3)
}

pub(super) fn compute<T: Scalar>(a: ArrayView2<T>, b: Option<ArrayView2<T>>) -> Result<Array2<T>> {
    let n = square_side(a.dim())?;
    b.map_or(Ok(()), |b| check_right_hand_side((n, b.ncols()), b.dim()))?;
    let right = || b.map(Matrix::copy_of).transpose();
    let factors = Equilibrated::factorize(a);
    let is_sound = factors.as_ref().is_ok_and(|factors| !is_suspect(factors.condition, T::EPSILON));
    let plain = factors
        .and_then(|factors| Scaled { matrix: factors.solve(right()?)?, exponent: 0 }.into_matrix());
    if is_sound {
        return Ok(plain?.into_array());
    }
    let a = Matrix::copy_of(a)?;
    let Some(gauge) = Gauge::balancing(&a.cast())? else { return Ok(plain?.into_array()) };
    let (right, flat) = (
        right()?.unwrap_or_else(|| Matrix::identity(n)),
        Gauge::identity(b.map_or(0, |b| b.ncols())),
    );
    let sides = Sides { rows: &gauge, cols: if b.is_some() { &flat } else { &gauge } };
    let inputs =
        [Input { matrix: &a, sides: Sides::both(&gauge) }, Input { matrix: &right, sides }];
    let balanced = |inputs: &[Scaled<T>]| {
        let (a, b) = (&inputs[0], &inputs[1]);
        let matrix = Equilibrated::factorize(a.matrix.view())?.solve(Some(b.matrix.clone()))?;
        Ok(Scaled { matrix, exponent: b.exponent - a.exponent })
    };
    // A matrix that was singular in its own gauge stays so, unless balancing gives a sure answer.
    let refusal = plain.as_ref().err().cloned();
    let solution = evaluate(&inputs, plain, &balanced).map_err(|error| match error {
        Error::IllConditioned => refusal.unwrap_or(Error::Singular),
        error => error,
    });
    Ok(solution?.into_array())
}

/// `A = 2^rows · Q R · 2^cols`, with diagonal matrices of powers of two on the outside.
pub(super) struct Equilibrated<T> {
    rows: Vec<i64>,
    /// `Q R`, as it was given.
    a: Matrix<T>,
    q: Matrix<T>,
    r: Matrix<T>,
    cols: Vec<i64>,
    condition: f64,
}

impl<T: Scalar> Equilibrated<T> {
    /// Factorizes a square matrix, and refuses a singular one.
    pub fn factorize(a: ArrayView2<T>) -> Result<Self> {
        let mut transposed = Matrix::copy_of(a.t())?;
        let rows = normalize_cols(&mut transposed)?;
        let mut a = transposed.transpose();
        let cols = normalize_cols(&mut a)?;
        // The exponent of `R` is zero, since `a` is scaled already.
        let (q, Scaled { matrix: r, .. }) = qr::factorize(a.view(), Extent::Compact)?;
        let mut image = probes(r.rows);
        by_faer::solve_upper(&r, &mut image);
        let condition = r.norm() * probed_norm(&image);
        if condition * T::EPSILON < 0.1 {
            Ok(Self { rows, a, q, r, cols, condition })
        } else {
            Err(Error::Singular)
        }
    }

    /// `A⁻¹ B`, where no `B` stands for the identity. Entries that overflow are left infinite or NaN.
    pub fn solve(&self, b: Option<Matrix<T>>) -> Result<Matrix<T>> {
        let n = self.q.rows;
        // Column `j` of `x` stands for itself times `2^exponents[j]`.
        let (b, exponents) = match b {
            None => (None, self.rows.iter().map(|row| -row).collect()),
            Some(b) => {
                let mut exponents = Vec::new();
                for j in 0..b.cols {
                    let mut largest = None;
                    for (x, row) in b.col(j).iter().zip(&self.rows).filter(|(x, _)| !x.is_zero()) {
                        largest = largest.max(Some(exponent_of(&[*x])? - row));
                    }
                    exponents.push(largest.unwrap_or(0));
                }
                let entry = |i: usize, j: usize| shifted(b[(i, j)], -self.rows[i] - exponents[j]);
                (Some(Matrix::from_fn(n, b.cols, entry)), exponents)
            }
        };
        let mut x = self.solve_scaled(b.as_ref());
        if self.digits_lost(&x, &exponents) > Self::half_of_digits() {
            self.refine(&mut x, &b.unwrap_or_else(|| Matrix::identity(n)), &exponents);
        }
        Ok(Matrix::from_fn(n, x.cols, |i, j| shifted(x[(i, j)], exponents[j] - self.cols[i])))
    }

    fn half_of_digits() -> i64 {
        (-T::EPSILON.log2() / 2.0) as i64
    }

    fn solve_scaled(&self, b: Option<&Matrix<T>>) -> Matrix<T> {
        let mut x = b.map_or_else(|| self.q.adjoint(), |b| self.q.adjoint_times(b));
        by_faer::solve_upper(&self.r, &mut x);
        x
    }

    /// All entries of a column of `x` have like errors, but the scales may magnify a small entry most.
    /// This is the number of binary digits that the largest entries of the solution can lose by that.
    fn digits_lost(&self, x: &Matrix<T>, exponents: &[i64]) -> i64 {
        let least = self.cols.iter().copied().min().unwrap_or(0);
        if self.cols.iter().all(|&own| own - least <= Self::half_of_digits()) {
            return 0;
        }
        let size = |at| exponent_of(&[x[at]]).ok().filter(|_| !x[at].is_zero());
        let largest = |scale: &dyn Fn(usize) -> i64| {
            x.indices()
                .filter_map(|(i, j)| Some(size((i, j))? + exponents[j] - scale(i)))
                .max()
                .unwrap_or(0)
        };
        largest(&|_| least) - largest(&|i| self.cols[i])
    }

    /// Iterative refinement. A product leaves small entries small, so each step cuts their errors by
    /// `ε` times the condition number, if the inverse has been refined alike.
    fn refine(&self, x: &mut Matrix<T>, b: &Matrix<T>, exponents: &[i64]) {
        let gain = -(self.condition * T::EPSILON).log2();
        let correction = |inverse: &Matrix<T>, x: &Matrix<T>, mut residual: Matrix<T>| {
            residual.add_product(0, -T::one(), self.a.whole(), x.whole());
            inverse.times(&residual)
        };
        let mut inverse = self.solve_scaled(None);
        for step in 1..=64 {
            inverse.add_scaled(T::one(), &correction(&inverse, &inverse, Matrix::identity(x.rows)));
            x.add_scaled(T::one(), &correction(&inverse, x, b.clone()));
            if gain * f64::from(step) >= self.digits_lost(x, exponents) as f64 {
                break;
            }
        }
    }
}

/// Divides each column by a power of two near its largest entry, and returns the exponents.
fn normalize_cols<T: Scalar>(a: &mut Matrix<T>) -> Result<Vec<i64>> {
    let cols = 0..a.cols;
    let normalize = |j| {
        let exponent = exponent_of(a.col(j))?;
        shift(a.col_mut(j), -exponent);
        Ok(exponent)
    };
    cols.map(normalize).collect()
}
