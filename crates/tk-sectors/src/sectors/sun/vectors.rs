//! Vectors of wide numbers. Ladder operators amplify rounding errors, exponentially in the Dynkin
//! labels, so the extra digits are there to be lost.

use crate::sectors::wide::Wide;

pub(super) fn dot(x: &[Wide], y: &[Wide]) -> Wide {
    x.iter().zip(y).fold(Wide::ZERO, |sum, (&x, &y)| sum + x * y)
}

/// `y += factor x`.
pub(super) fn add_scaled(y: &mut [Wide], factor: Wide, x: &[Wide]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y = *y + factor * x);
}

pub(super) fn scale(x: &mut [Wide], factor: Wide) {
    x.iter_mut().for_each(|x| *x = *x * factor);
}

/// Takes from `x` its parts along an orthonormal basis. Overlaps count the first `length` entries.
pub(super) fn project_out(x: &mut [Wide], basis: &[Vec<Wide>], length: usize) {
    // The second pass removes the rounding errors of the first.
    for unit in basis.iter().chain(basis) {
        add_scaled(x, -dot(&x[..length], unit), unit);
    }
}

/// Gram-Schmidt on independent vectors. Overlaps count the first `length` entries.
pub(super) fn orthonormalize(
    vectors: impl Iterator<Item = Vec<Wide>>,
    length: usize,
) -> Vec<Vec<Wide>> {
    let mut basis = Vec::new();
    for mut x in vectors {
        project_out(&mut x, &basis, length);
        let norm = dot(&x[..length], &x).sqrt();
        scale(&mut x, Wide::ONE / norm);
        basis.push(x);
    }
    basis
}
