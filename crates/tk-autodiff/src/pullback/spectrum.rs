//! Entry-by-entry work on maps between bonds, which the spectral pullbacks share.

use std::f64::consts::FRAC_PI_4;

use tk_dense::{Complex64, Scalar};
use tk_sectors::Sector;
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap};

/// Multiplies each entry of a map `V ← W` by `weight(i, j)`, where `i` and `j` number the entries of
/// diagonal tensors on `V` and on `W`.
pub fn weighted<S: Sector, T: Scalar>(
    map: &TensorMap<S, T>,
    weight: &dyn Fn(usize, usize) -> Complex64,
) -> TensorMap<S, T> {
    let mut result = map.clone();
    let entries = result.entries_mut();
    for block in map.space().blocks() {
        let first = |space: &Space<S>| -> usize {
            space.iter().take_while(|(sector, _)| *sector != block.sector).map(|(_, n)| n).sum()
        };
        let (top, left) = (first(&map.codomain()[0]), first(&map.domain()[0]));
        for (j, column) in entries[block.range()].chunks_exact_mut(block.rows).enumerate() {
            for (i, x) in column.iter_mut().enumerate() {
                *x = T::nearest(x.to_c64() * weight(top + i, left + j));
            }
        }
    }
    result
}

/// The Hermitian and the anti-Hermitian part of a square map.
pub fn parts<S: Sector, T: Scalar>(map: &TensorMap<S, T>) -> [TensorMap<S, T>; 2] {
    let half = map * 0.5;
    [&half + half.adjoint(), &half - half.adjoint()]
}

/// Adds to the cotangent of `vectors` what comes from the rule that keeps one entry of each column
/// real. `overlaps` has, as its imaginary parts, the derivative by the phase of each column.
///
/// The rule turns a column by `−Im δv_p / v_p`, where `p` is that entry.
pub fn follow_phase_rule<S: Sector, T: Scalar>(
    vectors: &TensorMap<S, T>,
    overlaps: &DiagonalTensor<S, T>,
    cotangent: &mut TensorMap<S, T>,
) {
    if !T::IS_COMPLEX {
        return;
    }
    let entries = cotangent.entries_mut();
    for (block, (_, overlaps)) in vectors.space().blocks().zip(overlaps.blocks()) {
        let columns = vectors.entries()[block.range()].chunks_exact(block.rows);
        let cotangents = entries[block.range()].chunks_exact_mut(block.rows);
        for ((column, cotangent), overlap) in columns.zip(cotangents).zip(overlaps) {
            let squares = column.iter().map(|x| x.to_c64().norm_sqr());
            let largest = squares.clone().fold(0.0, f64::max);
            let pivot = squares.take_while(|&square| square < FRAC_PI_4 * largest).count();
            cotangent[pivot] -= T::nearest(Complex64::I * overlap.to_c64().im / column[pivot].re());
        }
    }
}
