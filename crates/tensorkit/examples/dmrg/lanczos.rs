//! The lowest eigenvector of a Hermitian map on tensors, by the Lanczos method.

use tensorkit::prelude::*;
use tensorkit::sectors::AnySector;

use crate::Tensor;

const MAX_STEPS: usize = 60;
/// The next sweep comes back with a better environment, so a modest gain is enough.
const RESIDUAL_REDUCTION: f64 = 0.03;

/// An estimate of the lowest eigenvalue of `apply` that improves on `guess`, and its vector.
pub fn lowest(guess: Tensor, apply: impl Fn(&Tensor) -> Result<Tensor>) -> Result<(f64, Tensor)> {
    let mut basis = vec![&guess / guess.norm()];
    let (mut diagonal, mut off_diagonal) = (Vec::new(), Vec::new());
    loop {
        let last = &basis[basis.len() - 1];
        let mut next = apply(last)?;
        diagonal.push(last.inner(&next)?);
        for vector in basis.iter().rev() {
            next.add_scaled(-vector.inner(&next)?, vector)?;
        }
        let norm = next.norm();
        off_diagonal.push(norm);

        let (value, weights) = lowest_of_tridiagonal(&diagonal, &off_diagonal)?;
        let residual = norm * weights[basis.len() - 1].abs();
        if residual <= (RESIDUAL_REDUCTION * off_diagonal[0]).max(1e-11 * value.abs())
            || basis.len() == MAX_STEPS
        {
            let mut vector = TensorMap::zeros_in(guess.space())?;
            weights
                .iter()
                .zip(&basis)
                .try_for_each(|(&weight, term)| vector.add_scaled(weight, term))?;
            return Ok((value, vector));
        }
        basis.push(next / norm);
    }
}

/// A plain matrix is a tensor without symmetry.
fn lowest_of_tridiagonal(diagonal: &[f64], off_diagonal: &[f64]) -> Result<(f64, Vec<f64>)> {
    let space = Space::new([(AnySector::unit(), diagonal.len())])?;
    let matrix =
        TensorMap::from_fn([&space], [&space], |_, index| match index[0].abs_diff(index[1]) {
            0 => diagonal[index[0]],
            1 => off_diagonal[index[0].min(index[1])],
            _ => 0.0,
        })?;
    let eigen = matrix.eigh()?;
    Ok((eigen.values.entries()[0], eigen.vectors.entries()[..diagonal.len()].to_vec()))
}
