//! The exponential, as `exp(A / 2ˢ)` squared `s` times.

use ndarray::{Array2, ArrayView2};

use crate::linalg::Result;
use crate::linalg::components::components;
use crate::linalg::gauge::{Gauge, Input, Sides, evaluate};
use crate::linalg::guard::worst;
use crate::linalg::matrix::{Matrix, square_side};
use crate::linalg::scaling::{Scaled, exponent_of, shift, shifted};
use crate::simd::vectorized;
use crate::{Error, Scalar};

/// After so many groups of four terms, the rest of the series is below `1e-19` at a rate of 1.
const MOST_GROUPS: u32 = 5;

/// The exponential.
///
/// # Errors
/// [`NotSquare`](Error::NotSquare), and [`IllConditioned`](Error::IllConditioned) for a matrix so
/// large, about `1/ε`, that rounding errors would decide the result.
///
/// ```
/// use ndarray::array;
///
/// let nilpotent = array![[0.0, 3.0], [0.0, 0.0]];
/// assert_eq!(tk_dense::linalg::exp(nilpotent.view())?, array![[1.0, 3.0], [0.0, 1.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn exp<T: Scalar>(a: ArrayView2<T>) -> Result<Array2<T>> {
    (T::factorizer().exp)(a)
}

pub fn compute<T: Scalar>(a: ArrayView2<T>) -> Result<Array2<T>> {
    square_side(a.dim())?;
    let a = Matrix::copy_of(a)?;
    exponent_of(&a.data)?;
    let of_scaled =
        |a: Scaled<T>| Ok(Scaled { matrix: exponential(a.into_matrix()?)?, exponent: 0 });
    // Sums and products round alike in every gauge. Only a refusal can be due to a steep one.
    let plain =
        exponential(a.clone()).and_then(|matrix| Scaled { matrix, exponent: 0 }.into_matrix());
    if plain.is_err()
        && let Some(gauge) = Gauge::balancing(&a.cast())?
    {
        let input = [Input { matrix: &a, sides: Sides::both(&gauge) }];
        return Ok(evaluate(&input, plain, &|a| of_scaled(a[0].clone()))?.into_array());
    }
    Ok(plain?.into_array())
}

/// Entries that overflow are left infinite or NaN.
pub(super) fn exponential<T: Scalar>(mut a: Matrix<T>) -> Result<Matrix<T>> {
    if a.is_diagonal() {
        (0..a.rows).for_each(|i| a[(i, i)] = T::nearest(a[(i, i)].to_c64().exp()));
        return Ok(a);
    }
    let square = a.times(&a);
    let (cube, fourth) = (square.times(&a), square.times(&square));
    // `‖Aᵏ‖ ≤ rateᵏ` for all `k ≥ 6`. Far from normal, this is much less than `‖A‖ᵏ` (Al-Mohy and Higham).
    let rate = worst([cube.one_norm().cbrt(), fourth.one_norm().powf(0.25)]);
    // Rounding cannot move the eigenvalues of a triangular matrix, and only their phases wind.
    let winding = a.diagonal().map(|z| z.im.abs()).fold(0.0, f64::max);
    let is_sensitive = |rate: f64| rate * T::EPSILON > 1.0;
    let is_exact = || components(&a).len() == a.rows && !is_sensitive(winding);
    if !rate.is_finite() || (is_sensitive(rate) && !is_exact()) {
        return Err(Error::IllConditioned);
    }
    let squarings = rate.log2().ceil().max(0.0) as i64;
    // An entry that is zero may first be reached by a high power, and owe all its digits to that.
    let has_zeros = a.data.contains(&T::zero());
    let mut powers = [a, square, cube, fourth];
    for (k, power) in (1..).zip(&mut powers) {
        shift(&mut power.data, -k * squarings);
    }
    let groups = if has_zeros { MOST_GROUPS } else { groups_for::<T>(shifted(rate, -squarings)) };
    Ok(square_repeatedly(taylor_without_one(&powers, groups), squarings))
}

fn factorial(k: u32) -> f64 {
    (1..=k).map(f64::from).product()
}

/// The fewest groups of four terms after which the rest is far below the rounding errors of the first.
fn groups_for<T: Scalar>(rate: f64) -> u32 {
    let rest = |terms: u32| rate.powf(terms.into()) / factorial(terms + 1);
    (2..MOST_GROUPS).find(|groups| rest(4 * groups) < T::EPSILON / 8.0).unwrap_or(MOST_GROUPS)
}

/// `Σ Aᵏ/k!` for `k = 1..=4·groups`, by Horner's rule in `A⁴`.
fn taylor_without_one<T: Scalar>(powers: &[Matrix<T>; 4], groups: u32) -> Matrix<T> {
    let n = powers[0].rows;
    let [mut sum, mut later] = [(); 2].map(|()| Matrix::zeros(n, n));
    for group in (0..groups).rev() {
        std::mem::swap(&mut sum, &mut later);
        let weights = [1, 2, 3, 4].map(|k| T::from_f64(factorial(4 * group + k).recip()));
        let terms = powers.each_ref().map(|power| &power.data[..sum.data.len()]);
        vectorized(
            #[inline(always)]
            || {
                for (k, x) in sum.data.iter_mut().enumerate() {
                    *x = (0..4).rev().map(|p| weights[p] * terms[p][k]).sum();
                }
            },
        );
        if group + 1 < groups {
            sum.add_product(0, T::one(), later.whole(), powers[3].whole());
        }
    }
    sum
}

/// Squares `1 + E` the given number of times.
///
/// Adding the 1 at once would round away the slow modes. So the matrix is held as `D + E`, where the
/// diagonal `D` keeps each 1 until that entry has decayed: `(D + E)² = D + (D E + E D + E²)`.
fn square_repeatedly<T: Scalar>(mut e: Matrix<T>, squarings: i64) -> Matrix<T> {
    let n = e.rows;
    let mut d = vec![T::one(); n];
    for _ in 0..squarings {
        for (i, d) in d.iter_mut().enumerate() {
            if (*d + e[(i, i)]).modulus() < 0.5 {
                e[(i, i)] += std::mem::take(d);
            }
        }
        let square = e.times(&e);
        e = Matrix::from_fn(n, n, |i, j| square[(i, j)] + (d[i] + d[j]) * e[(i, j)]);
    }
    d.into_iter().enumerate().for_each(|(i, d)| e[(i, i)] += d);
    e
}
