//! Permuting a tensor of 100 MB, as a fraction of the rate of `memcpy`.

use tensorkit::prelude::*;
use tensorkit::{PermuteKernel, set_permute_kernel};
use tk_benches::{best_ms, geometric_mean};

const BYTES: usize = 100_000_000;
const KERNELS: &[PermuteKernel] = &[
    PermuteKernel::Auto,
    #[cfg(feature = "hptt")]
    PermuteKernel::Native,
    #[cfg(feature = "hptt")]
    PermuteKernel::Hptt,
];

/// Extents and permutations. The extents given as 0 share what is left of the size.
const SHAPES: &[(&[usize], &[usize])] = &[
    (&[0, 0], &[1, 0]),
    (&[0, 0, 0], &[0, 2, 1]),
    (&[0, 0, 0], &[1, 0, 2]),
    (&[0, 0, 0], &[2, 1, 0]),
    (&[0, 3, 0], &[2, 1, 0]),
    (&[0, 0, 0, 0], &[2, 0, 3, 1]),
    (&[0, 0, 0, 0], &[3, 2, 1, 0]),
    (&[0, 3, 0, 5], &[1, 3, 0, 2]),
    (&[3, 5, 0, 0], &[2, 0, 3, 1]),
    (&[0, 3, 0, 5], &[0, 3, 2, 1]),
    (&[0, 0, 0, 0, 0], &[0, 3, 1, 4, 2]),
    (&[0, 0, 0, 0, 0], &[4, 2, 0, 3, 1]),
    (&[0, 4, 4, 0, 4, 4], &[2, 5, 0, 1, 3, 4]),
    (&[0, 0, 0, 0, 0, 0], &[1, 4, 0, 5, 3, 2]),
    (&[0, 0, 0, 0, 0, 0], &[5, 4, 3, 2, 1, 0]),
];

fn rates<T: Scalar>(shape: &[usize], order: &[usize]) -> Result<Vec<f64>> {
    let fixed: usize = shape.iter().filter(|&&n| n > 0).product();
    let free = shape.iter().filter(|&&n| n == 0).count() as f64;
    let share = ((BYTES / size_of::<T>() / fixed) as f64).powf(1.0 / free).round() as usize;
    let extents: Vec<usize> = shape.iter().map(|&n| if n == 0 { share } else { n }).collect();
    let legs = extents.iter().map(|&n| Space::new([(Trivial, n)])).collect::<Result<Vec<_>>>()?;
    let source = TensorMap::<Trivial, T>::zeros(&legs, [])?.map(|_| T::one());
    let mut target = source.permute(order, &[])?;

    let mut rates = Vec::new();
    for &kernel in KERNELS {
        set_permute_kernel(kernel);
        let copy = best_ms(|| {
            target.entries_mut().copy_from_slice(source.entries());
            Ok(())
        })?;
        let permute = || source.permute_into(order, &[], T::one(), T::zero(), &mut target);
        rates.push(copy / best_ms(permute)?);
    }
    println!("| {} | {extents:?} | {order:?} | {rates:.2?} |", T::NAME);
    Ok(rates)
}

fn table<T: Scalar>() -> Result<()> {
    if std::env::args().skip(1).any(|name| !name.starts_with('-') && name != T::NAME) {
        return Ok(());
    }
    let rows = SHAPES.iter().map(|(shape, order)| rates::<T>(shape, order));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let mean = |k: usize| geometric_mean(rows.iter().map(|row| row[k]));
    let means: Vec<f64> = (0..KERNELS.len()).map(mean).collect();
    println!("| {} | geometric mean | | {means:.2?} |", T::NAME);
    Ok(())
}

fn main() -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("there is no pool yet");
    println!("| Entries | Extents | Order | {KERNELS:?} |\n|---|---|---|---|");
    table::<f32>()?;
    table::<f64>()?;
    table::<Complex32>()?;
    table::<Complex64>()
}
