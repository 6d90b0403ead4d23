//! Entry-by-entry work on maps between bonds, which the spectral pullbacks share.

use std::f64::consts::FRAC_PI_4;

use tk_dense::{Complex64, Scalar, vector};
use tk_sectors::Sector;
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap};

use super::gaps::{Gaps, Level, Thresholds};
use crate::walk::Walk;

type Entries<'a, const N: usize> = &'a dyn Fn([usize; 2], [Complex64; N]) -> Complex64;

/// A function of the like entries of some maps `V ← W`. It also gets their place `[i, j]`, which
/// numbers the entries of diagonal tensors on `V` and on `W`.
pub fn entrywise<S: Sector, T: Scalar, const N: usize>(
    maps: [&TensorMap<S, T>; N],
    function: Entries<'_, N>,
) -> TensorMap<S, T> {
    let (map, sources) = (maps[0], maps.map(TensorMap::entries));
    let mut result = map.clone();
    let entries = result.entries_mut();
    for block in map.space().blocks() {
        let first = |space: &Space<S>| -> usize {
            space.iter().take_while(|(sector, _)| *sector != block.sector).map(|(_, n)| n).sum()
        };
        let (top, left) = (first(&map.codomain()[0]), first(&map.domain()[0]));
        let places =
            (0..block.columns).flat_map(|j| (0..block.rows).map(move |i| [top + i, left + j]));
        for (k, place) in block.range().zip(places) {
            entries[k] = T::nearest(function(place, sources.map(|source| source[k].to_c64())));
        }
    }
    result
}

/// The norm of each column of a map from a bond.
pub fn column_norms<S: Sector, T: Scalar>(map: &TensorMap<S, T>) -> Vec<f64> {
    let blocks = map.space().blocks();
    blocks.flat_map(|b| map.entries()[b.range()].chunks_exact(b.rows).map(vector::norm)).collect()
}

/// For each value on the bond, the norm of the block of `map` in its sector.
pub fn block_norms<S: Sector, T: Scalar>(map: &TensorMap<S, T>, bond: &Space<S>) -> Vec<f64> {
    let norm =
        |sector| map.space().block(sector).map_or(0.0, |b| vector::norm(&map.entries()[b.range()]));
    bond.iter().flat_map(|(sector, copies)| std::iter::repeat_n(norm(sector), copies)).collect()
}

/// The [`block_norms`], where a block of zeros borrows that of the whole map, or else 1.
pub fn units<S: Sector, T: Scalar>(map: &TensorMap<S, T>, bond: &Space<S>) -> Vec<f64> {
    let whole = Some(map.norm()).filter(|&norm| norm > 0.0).unwrap_or(1.0);
    block_norms(map, bond).into_iter().map(|norm| if norm > 0.0 { norm } else { whole }).collect()
}

/// The rules for these `values`, given the cotangents of the values and of each kind of vectors.
pub fn gaps<'a, S: Sector, T: Scalar>(
    values: &DiagonalTensor<S, T>,
    units: &[f64],
    of_values: &TensorMap<S, T>,
    of_vectors: &[&TensorMap<S, T>],
    walk: &'a Walk,
) -> Gaps<'a> {
    let bond = values.space();
    let (columns, blocks) = (column_norms(of_values), block_norms(of_values, bond));
    let values: Vec<Complex64> = values.entries().iter().map(|x| x.to_c64()).collect();
    let level = |(j, &value)| Level {
        value,
        unit: units[j],
        of_vectors: 0.0,
        of_value: columns[j],
        gradient: blocks[j],
    };
    let mut levels: Vec<Level> = values.iter().enumerate().map(level).collect();
    for cotangent in of_vectors {
        let norms = column_norms(cotangent).into_iter().zip(block_norms(cotangent, bond));
        for (level, (column, block)) in levels.iter_mut().zip(norms) {
            level.of_vectors += column;
            level.gradient += block / level.unit;
        }
    }
    let broadened = walk.broadening.for_spectrum(&values);
    Gaps { levels, thresholds: Thresholds::of::<T>(), broadened, walk }
}

/// The cotangent of the map in the basis of its vectors, for a function of the values alone.
pub fn of_values_alone<S: Sector, T: Scalar>(
    gaps: &Gaps<'_>,
    cotangent: &TensorMap<S, T>,
    residuals: &[f64],
) -> TensorMap<S, T> {
    let slopes: Vec<T> = cotangent.blocks().flat_map(|(_, block)| block.diag().to_vec()).collect();
    entrywise([cotangent], &|at @ [i, j], [x]| {
        gaps.of_values(at, at.map(|k| slopes[k].to_c64()), x, residuals[i] + residuals[j])
    })
}

/// The column norms of `misfit`. They matter only beside a value near zero, and are else left at zero.
pub fn residuals<S: Sector, T: Scalar>(
    gaps: &Gaps<'_>,
    misfit: &dyn Fn() -> TensorMap<S, T>,
) -> Vec<f64> {
    let is_small =
        |(j, level): (usize, &Level)| gaps.is_zero(level.value.norm() * gaps.thresholds.drift, j);
    match gaps.levels.iter().enumerate().any(is_small) {
        true => column_norms(&misfit()),
        false => vec![0.0; gaps.levels.len()],
    }
}

/// The diagonal tensor with `entry(j)` as its entry `j`.
pub fn diagonal_like<S: Sector, T: Scalar>(
    like: &DiagonalTensor<S, T>,
    entry: &dyn Fn(usize) -> Complex64,
) -> DiagonalTensor<S, T> {
    let mut diagonal = like.clone();
    diagonal.entries_mut().iter_mut().enumerate().for_each(|(j, x)| *x = T::nearest(entry(j)));
    diagonal
}

/// Numbers of modulus 1 in no pattern, for a trial term whose direction is unknown.
pub fn patternless(k: usize) -> Complex64 {
    Complex64::cis((k * k % 1009) as f64)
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
