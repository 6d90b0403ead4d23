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
        let scale = [1.0, 1.0, 1.0, extreme, 1.0 / extreme][rng.random_range(0..5)];
        let matrix = normalized::<T>(rows, columns, rng)? * scale;
        matrix.blocks().for_each(|(_, matrix)| block.assign(&matrix));
    }
    Ok(tensor)
}

/// A map with one block, whose largest entry is 1 unless all are zero.
pub fn normalized<T: Scalar>(m: usize, n: usize, rng: &mut StdRng) -> Result<TensorMap<U1, T>> {
    let matrix = matrix::<T>(m, n, rng)?;
    let largest = matrix.p_norm(f64::INFINITY)?;
    Ok(if largest > 0.0 { matrix / largest } else { matrix })
}

/// Powers of two that rise steadily or at random, over a good part of the range of `T`.
pub fn gauge<T: Scalar>(space: &Space<U1>, rng: &mut StdRng) -> Result<DiagonalTensor<U1, T>> {
    let (range, is_steady) =
        (rng.random_range(1.0..if T::EPSILON < 1e-10 { 600.0 } else { 60.0 }), rng.random());
    let place = |k: usize| if is_steady { k as f64 / space.dim() } else { rng.random::<f64>() };
    let places = (0..space.dim() as usize).map(place);
    DiagonalTensor::from_entries(
        space,
        places.map(|x| T::from_f64((range * (x - 0.5)).round().exp2())).collect(),
    )
}

/// A size up to one of these limits.
pub fn size(limits: &[usize], rng: &mut StdRng) -> usize {
    let limit = limits[rng.random_range(0..limits.len())];
    rng.random_range(1..=limit)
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

    let kind = rng.random_range(0..21);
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
    let mut order: Vec<usize> = (0..m.max(n)).collect();
    order.shuffle(rng);
    let wild = |rng: &mut StdRng| {
        10_f64.powf(-rng.random_range(0.0..4.0 * decades) * f64::from(rng.random_bool(0.5)))
    };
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
            14 => plain(((1 + i + j) as f64).recip()),
            // Nilpotent in a shuffled order with wild entries, then the same with some stray ones.
            15 | 16 if order[i] < order[j] => {
                noise * plain(wild(rng) * f64::from(rng.random_bool(0.3)))
            }
            15 => T::zero(),
            16 => noise * plain(wild(rng) * f64::from(rng.random_bool(rarely / 2.0))),
            // Rows and columns on scales of their own, then a steep gauge, then a chain in one.
            17 => noise * plain(graded(order[i] % size) * graded(j % size)),
            18 => noise * plain((graded(order[i] % size) / graded(order[j] % size)).powf(0.3)),
            19 => plain(
                [1.0 + decades / 8.0, 0.0, 1.0]
                    .get((i + 1).wrapping_sub(j))
                    .copied()
                    .unwrap_or(0.0),
            ),
            _ => plain((j == i + 1 && j % (rank + 1) > 0).into()),
        };
    }
    if kind == 20 && m == n {
        // Nilpotent Jordan blocks in a random basis.
        let u = TensorMap::<U1, T>::random_isometry([&rows], [&rows], rng)?;
        matrix = &u * matrix * u.adjoint();
    }
    Ok(matrix)
}
