//! Tensors whose blocks are of the kinds that trouble factorizations.

use rand::prelude::*;
use tk_dense::Scalar;
use tk_sectors::{Result, U1};
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap};

const LARGEST_BLOCK: usize = 300;

/// A map with up to three blocks, each of its own kind and scale. Sectors may be on one side only.
pub fn tensor<T: Scalar>(square: bool, rng: &mut StdRng) -> Result<TensorMap<U1, T>> {
    let codomain = space(rng)?;
    let domain = if square || rng.random_ratio(1, 4) { codomain.clone() } else { space(rng)? };
    let mut tensor = TensorMap::zeros([&codomain], [&domain])?;
    let extreme = if T::EPSILON < 1e-10 { 1e300 } else { 1e28 };
    for (_, mut block) in tensor.blocks_mut() {
        let (rows, columns) = block.dim();
        let mut matrix = matrix::<T>(rows, columns, rng)?;
        let largest = matrix.p_norm(f64::INFINITY)?;
        if largest > 0.0 {
            matrix /= largest;
            matrix *= [1.0, 1.0, 1.0, extreme, 1.0 / extreme][rng.random_range(0..5)];
        }
        matrix.blocks().for_each(|(_, matrix)| block.assign(&matrix));
    }
    Ok(tensor)
}

fn space(rng: &mut StdRng) -> Result<Space<U1>> {
    let mut size = || {
        let most = match rng.random_range(0..100) {
            0..20 => 0,
            20..60 => 8,
            60..90 => 40,
            90..97 => 140,
            _ => LARGEST_BLOCK,
        };
        rng.random_range(most / 8..=most)
    };
    Space::new((0..3).map(|charge| (U1::new(charge), size())))
}

fn matrix<T: Scalar>(m: usize, n: usize, rng: &mut StdRng) -> Result<TensorMap<U1, T>> {
    let size = m.min(n);
    let [rows, columns, bond] = [m, n, size].map(|k| Space::new([(U1::new(0), k)]));
    let (rows, columns, bond) = (rows?, columns?, bond?);
    let rank = rng.random_range(1..=size);
    let tiny = 10_f64.powi(-rng.random_range(4..18));
    let decades = f64::from(rng.random_range(1..60));
    let graded = |k: usize| 10_f64.powf(-decades * k as f64 / size as f64);

    let kind = rng.random_range(0..15);
    if kind < 4 {
        let value = |k: usize| match kind {
            0 => graded(k),
            1 => f64::from(k < rank),
            2 => 1.0 + tiny * (k % rank) as f64,
            _ => graded(k - k % rank),
        };
        let u = TensorMap::<U1, T>::random_isometry([&rows], [&bond], rng)?;
        let other = TensorMap::random_isometry([&columns], [&bond], rng)?;
        // With the same vectors on both sides, these are the eigenvalues too.
        let v = if m == n && rng.random() { u.clone() } else { other };
        let values = (0..size).map(|k| T::from_f64(value(k))).collect();
        return Ok(u * DiagonalTensor::from_entries(&bond, values)? * v.adjoint());
    }

    let mut matrix = TensorMap::<U1, T>::random([&rows], [&columns], rng)?;
    let rarely = 2.0 / m.max(n).max(2) as f64;
    for (k, x) in matrix.entries_mut().iter_mut().enumerate() {
        let (i, j) = (k % m, k / m);
        let (noise, plain) = (*x, T::from_f64);
        *x = match kind {
            4 => noise,
            5 => T::zero(),
            6 => noise * plain(graded(i) * graded(j)),
            7 => noise * plain(rng.random_bool(rarely).into()),
            8 => plain(rng.random_bool(rarely).into()),
            9 => T::one() + noise * plain(tiny * f64::from(rng.random_bool(rarely / 4.0))),
            // A band of ones that ends in one tiny entry.
            10 if i == rank / 2 => plain(tiny * f64::from(j == i)),
            10 => plain((i < rank / 2 && (j == i || j == i + 1)).into()),
            11 => noise * plain(graded(i * rank % size) * f64::from(i.abs_diff(j) <= 1)),
            // A cyclic shift, then Jordan blocks, then a Hilbert matrix.
            12 => plain(((j + rank) % m == i).into()),
            13 => plain((j == i || (j == i + 1 && j % rank > 0)).into()),
            _ => plain(((1 + i + j) as f64).recip()),
        };
    }
    Ok(matrix)
}
