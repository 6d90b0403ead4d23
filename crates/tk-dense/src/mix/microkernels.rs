//! The innermost two loops, in vector registers.
//!
//! # Safety
//!
//! Every function here needs a processor with the instructions of its register type, and planes
//! that are valid for the `shape` that it is given. No target may overlap a source.

use crate::Scalar;
use crate::simd::arithmetic::{Factor, Plane, Update, load, update};
use crate::simd::transpose::{Lines, transpose};
use crate::simd::{self, Isa, Register};

/// The most targets that one pass over the sources computes.
pub(super) const TILE: usize = 4;
/// Lines are too short for the processor to see them coming, so each is asked for this far ahead.
const PREFETCH_BYTES: usize = 2 << 10;

/// `targets[r] = β targets[r] + Σ_k weights[k · targets.len() + r] · planes[sources[k]]`.
pub(super) struct Combination<'a, T> {
    /// The length of a line, and the number of lines.
    pub shape: [usize; 2],
    pub planes: &'a [Plane<T>],
    pub sources: &'a [u32],
    pub weights: &'a [T],
    pub targets: &'a [Plane<T>],
    pub update: Update<T>,
    /// How many of the first `sources` are yet to come in from memory, if the targets are too.
    pub uncached: Option<usize>,
}

type Transpose<T> = unsafe fn([Lines<T, &[usize]>; 2], T, Update<T>);
type CopyLines<T> = unsafe fn([usize; 2], [Plane<T>; 2], T);
type Combine<T> = unsafe fn(&Combination<'_, T>);

#[derive(Clone, Copy)]
pub(super) struct Microkernels<T> {
    /// By the number of targets, less one.
    pub combine: [Combine<T>; TILE],
    pub copy: CopyLines<T>,
    pub transpose: Transpose<T>,
}

impl<T: Scalar> Microkernels<T> {
    pub fn new(isa: Isa) -> Self {
        match isa {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => Self::on::<simd::Avx512>(),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => Self::on::<simd::Avx2>(),
            Isa::Portable => Self::on::<simd::Portable>(),
        }
    }

    fn on<V: Register>() -> Self {
        let combine =
            [combine::<V, T, 1>, combine::<V, T, 2>, combine::<V, T, 3>, combine::<V, T, 4>];
        Self {
            combine,
            copy: copy::<V, T>,
            transpose: |arrays, weight, update| {
                // SAFETY: whoever calls the pointer vouches for the lines.
                unsafe { transpose::<V, T, _>(arrays, weight, update) }
            },
        }
    }
}

/// `to = weight · from`: the commonest combination, with nothing to decide in its inner loop.
unsafe fn copy<V: Register, T: Scalar>([len, lines]: [usize; 2], planes: [Plane<T>; 2], weight: T) {
    let lanes = V::BYTES / size_of::<T>();
    // SAFETY: the registers cover each line exactly, and the caller vouches for the lines.
    unsafe {
        V::enable(
            #[inline(always)]
            move || {
                // Copies, or the compiler would load them again after each store.
                let (weight, [from, to], last) = (weight, planes, (len - 1) / lanes);
                let (zero, mask) =
                    (V::splat(T::zero()), V::mask((len - last * lanes) * size_of::<T>()));
                for line in 0..lines {
                    let (from, to) = (from.at(line, 0), to.at(line, 0));
                    for k in 0..last {
                        let x = Factor::new::<T>(V::load(from.add(k * lanes)), false);
                        x.times_plus(&weight, zero).store(to.add(k * lanes));
                    }
                    let x = Factor::new::<T>(V::load_masked(from.add(last * lanes), mask), false);
                    x.times_plus(&weight, zero).store_masked(to.add(last * lanes), mask);
                }
            },
        );
    }
}

unsafe fn combine<V: Register, T: Scalar, const R: usize>(job: &Combination<'_, T>) {
    let lanes = V::BYTES / size_of::<T>();
    let [len, lines] = job.shape;
    // The last stretch of a line has from 1 to `UNROLL` registers, and its last one is masked.
    let last = (len - 1) / (V::UNROLL * lanes) * (V::UNROLL * lanes);
    let registers = (len - last).div_ceil(lanes);
    // SAFETY: the stretches cover each line exactly, and the caller vouches for the lines.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                let mask = Some(V::mask((len - last - (registers - 1) * lanes) * size_of::<T>()));
                let targets: [Plane<T>; R] = std::array::from_fn(|r| job.targets[r]);
                let ahead = match job.uncached {
                    None => [0, 0],
                    Some(_) if lines == 1 => [0, PREFETCH_BYTES / size_of::<T>()],
                    Some(_) => [(PREFETCH_BYTES / size_of::<T>()).div_ceil(len).min(8), 0],
                };
                for line in 0..lines {
                    for along in (0..last).step_by(V::UNROLL * lanes) {
                        match V::UNROLL {
                            2 => stretch::<V, T, R, 2>(job, targets, [line, along], ahead, None),
                            _ => stretch::<V, T, R, 4>(job, targets, [line, along], ahead, None),
                        }
                    }
                    match registers.min(V::UNROLL) {
                        1 => stretch::<V, T, R, 1>(job, targets, [line, last], ahead, mask),
                        2 => stretch::<V, T, R, 2>(job, targets, [line, last], ahead, mask),
                        3 => stretch::<V, T, R, 3>(job, targets, [line, last], ahead, mask),
                        _ => stretch::<V, T, R, 4>(job, targets, [line, last], ahead, mask),
                    }
                }
            },
        );
    }
}

/// `N` registers of one line of each of the `R` targets.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn stretch<V: Register, T: Scalar, const R: usize, const N: usize>(
    job: &Combination<'_, T>,
    targets: [Plane<T>; R],
    [line, along]: [usize; 2],
    ahead: [usize; 2],
    last_mask: Option<V::Mask>,
) {
    let lanes = V::BYTES / size_of::<T>();
    let mask = |n: usize| last_mask.filter(|_| n == N - 1);
    let beta = Some(&job.update.beta).filter(|beta| !beta.is_zero());
    // A line that is not aligned ends in one more cache line.
    let prefetch = |plane: &Plane<T>| {
        let first = plane.at(line + ahead[0], along + ahead[1]);
        (0..N + usize::from(last_mask.is_some()))
            .for_each(|n| simd::prefetch(first.wrapping_add(n * lanes)));
    };
    if let Some(count) = job.uncached {
        job.sources[..count].iter().for_each(|&source| prefetch(&job.planes[source as usize]));
        targets.iter().for_each(prefetch);
    }
    // SAFETY: the caller vouches for this stretch of every plane, and that `sources` index them.
    unsafe {
        let mut sums = [[V::splat(T::zero()); N]; R];
        for (&source, weights) in job.sources.iter().zip(job.weights.as_chunks::<R>().0) {
            let from = job.planes.get_unchecked(source as usize).at(line, along);
            for n in 0..N {
                let x = Factor::new::<T>(load(from.add(n * lanes), mask(n)), job.update.conjugate);
                for r in 0..R {
                    sums[r][n] = x.times_plus(&weights[r], sums[r][n]);
                }
            }
        }
        for r in 0..R {
            for n in 0..N {
                update(targets[r].at(line, along + n * lanes), mask(n), sums[r][n], beta);
            }
        }
    }
}
