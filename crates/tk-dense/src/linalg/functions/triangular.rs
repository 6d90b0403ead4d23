//! Principal roots, logarithms and powers of an upper triangular matrix with no zero on its diagonal.
//!
//! Nothing here divides by a difference of eigenvalues, so defective matrices are no special case.

use num_complex::Complex64;

use super::exponential::exponential;
use crate::Error;
use crate::linalg::Result;
use crate::linalg::by_faer::solve_upper;
use crate::linalg::matrix::Matrix;
use crate::linalg::scaling::shift;
use crate::linalg::sylvester::back_substitute;

type Triangle = Matrix<Complex64>;

/// Solves `U² = T` column by column (Björck and Hammarling).
fn sqrt(mut t: Triangle) -> Triangle {
    for j in 0..t.cols {
        t[(j, j)] = t[(j, j)].sqrt();
        let mut column = t.col(j)[..j].to_vec();
        back_substitute(&t, t[(j, j)], &mut column);
        t.col_mut(j)[..j].copy_from_slice(&column);
    }
    t
}

/// Takes square roots until `T` is near 1, and then sums `log T = 2 artanh((T − 1)/(T + 1))`.
pub(super) fn log(mut t: Triangle) -> Result<Triangle> {
    let diagonal: Vec<Complex64> = t.diagonal().map(Complex64::ln).collect();
    let plus = |t: &Triangle, shift: f64| {
        let mut sum = t.clone();
        sum.add_to_diagonal(shift.into());
        sum
    };
    let mut roots = 0;
    loop {
        match plus(&t, -1.0).one_norm() {
            ..=0.25 => break,
            distance if distance.is_finite() && roots < 1100 => t = sqrt(t),
            _ => return Err(Error::IllConditioned),
        }
        roots += 1;
    }
    let mut term = plus(&t, -1.0);
    solve_upper(&plus(&t, 1.0), &mut term);
    let square = term.times(&term);
    let mut sum = term.clone();
    // The argument has a norm of at most 1/7, so the 21st power is below rounding.
    for k in (3..21).step_by(2) {
        term = term.times(&square);
        sum.add_scaled(f64::from(k).recip().into(), &term);
    }
    shift(&mut sum.data, roots + 1);
    // On the diagonal, `T − 1` has lost a digit with every few roots.
    diagonal.into_iter().enumerate().for_each(|(i, log)| sum[(i, i)] = log);
    Ok(sum)
}

/// `T^fraction`, for a fraction between −1 and 1.
pub(super) fn fractional_power(t: Triangle, fraction: f64) -> Result<Triangle> {
    match fraction {
        0.0 => Ok(Matrix::identity(t.rows)),
        0.5 => Ok(sqrt(t)),
        _ => {
            let mut log = log(t)?;
            log.scale(fraction.into());
            exponential(log)
        }
    }
}
