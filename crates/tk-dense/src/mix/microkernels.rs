//! The innermost two loops, in vector registers.
//!
//! # Safety
//!
//! Every function here needs a processor with the instructions of its register type, and planes
//! that are valid for the `shape` that it is given. No target may overlap a source.

use crate::Scalar;
use crate::simd::{self, Isa, Register};

/// The most targets that one pass over the sources computes.
pub(super) const TILE: usize = 4;

/// A matrix whose lines are contiguous, and `stride` entries apart.
#[derive(Clone, Copy)]
pub(super) struct Plane<T> {
    pub first: *mut T,
    pub stride: usize,
}

impl<T> Plane<T> {
    #[inline(always)]
    fn at(self, line: usize, along: usize) -> *mut T {
        self.first.wrapping_add(line * self.stride + along)
    }
}

/// How a result meets its target.
#[derive(Clone, Copy)]
pub(super) struct Update<T> {
    pub beta: T,
    pub conjugate: bool,
}

/// `targets[r] = β targets[r] + Σ_k weights[k · targets.len() + r] · planes[sources[k]]`.
pub(super) struct Combination<'a, T> {
    /// The length of a line, and the number of lines.
    pub shape: [usize; 2],
    pub planes: &'a [Plane<T>],
    pub sources: &'a [u32],
    pub weights: &'a [T],
    pub targets: &'a [Plane<T>],
    pub update: Update<T>,
}

/// `target = β target + weight · sourceᵀ`.
pub(super) struct Transposition<T> {
    /// The length of a line of the target, and the number of its lines.
    pub shape: [usize; 2],
    pub source: Plane<T>,
    pub weight: T,
    pub target: Plane<T>,
    pub update: Update<T>,
}

type Combine<T> = unsafe fn(&Combination<'_, T>);

#[derive(Clone, Copy)]
pub(super) struct Microkernels<T> {
    /// By the number of targets, less one.
    pub combine: [Combine<T>; TILE],
    pub transpose: unsafe fn(&Transposition<T>),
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
        Self { combine, transpose: transpose::<V, T> }
    }
}

/// A register `x` ready to be multiplied by scalars: `w x = Re(w) x + Im(w) (i x)`.
#[derive(Clone, Copy)]
struct Factor<V> {
    x: V,
    ix: V,
}

impl<V: Register> Factor<V> {
    #[inline(always)]
    unsafe fn new<T: Scalar>(mut x: V, conjugate: bool) -> Self {
        if !T::IS_COMPLEX {
            return Self { x, ix: x };
        }
        // SAFETY: only the processor matters, and the caller vouches for it.
        unsafe {
            let signs = |re: f64, im: f64| T::nearest(num_complex::Complex64::new(re, im));
            if conjugate {
                x = x.mul::<T>(V::splat(signs(1.0, -1.0)));
            }
            Self { x, ix: x.swap_parts::<T>().mul::<T>(V::splat(signs(-1.0, 1.0))) }
        }
    }

    /// `weight · x + sum`.
    #[inline(always)]
    unsafe fn times_plus<T: Scalar>(self, weight: &T, sum: V) -> V {
        let parts: &[T::Real] = bytemuck::cast_slice(std::slice::from_ref(weight));
        // SAFETY: only the processor matters, and the caller vouches for it.
        unsafe {
            let sum = self.x.mul_add::<T>(V::splat(parts[0]), sum);
            if T::IS_COMPLEX { self.ix.mul_add::<T>(V::splat(parts[1]), sum) } else { sum }
        }
    }
}

#[inline(always)]
unsafe fn load<V: Register, T>(from: *const T, mask: Option<V::Mask>) -> V {
    // SAFETY: the caller vouches for the entries that the mask selects, or else for all.
    unsafe {
        match mask {
            Some(mask) => V::load_masked(from, mask),
            None => V::load(from),
        }
    }
}

/// Stores `sum + β · old`, and does not read the old entries if `β` is zero.
#[inline(always)]
unsafe fn update<V: Register, T: Scalar>(
    to: *mut T,
    mask: Option<V::Mask>,
    mut sum: V,
    beta: Option<&T>,
) {
    // SAFETY: the caller vouches for the entries that the mask selects, or else for all.
    unsafe {
        if let Some(beta) = beta {
            sum = Factor::new::<T>(load(to, mask), false).times_plus(beta, sum);
        }
        match mask {
            Some(mask) => sum.store_masked(to, mask),
            None => sum.store(to),
        }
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
                for line in 0..lines {
                    for along in (0..last).step_by(V::UNROLL * lanes) {
                        match V::UNROLL {
                            2 => stretch::<V, T, R, 2>(job, targets, [line, along], None),
                            _ => stretch::<V, T, R, 4>(job, targets, [line, along], None),
                        }
                    }
                    match registers.min(V::UNROLL) {
                        1 => stretch::<V, T, R, 1>(job, targets, [line, last], mask),
                        2 => stretch::<V, T, R, 2>(job, targets, [line, last], mask),
                        3 => stretch::<V, T, R, 3>(job, targets, [line, last], mask),
                        _ => stretch::<V, T, R, 4>(job, targets, [line, last], mask),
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
    last_mask: Option<V::Mask>,
) {
    let lanes = V::BYTES / size_of::<T>();
    let mask = |n: usize| last_mask.filter(|_| n == N - 1);
    let beta = Some(&job.update.beta).filter(|beta| !beta.is_zero());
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

unsafe fn transpose<V: Register, T: Scalar>(job: &Transposition<T>) {
    let lanes = V::BYTES / size_of::<T>();
    let [len, lines] = job.shape;
    // SAFETY: the squares cover the planes exactly, and the caller vouches for those.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                for line in (0..lines).step_by(lanes) {
                    for along in (0..len).step_by(lanes) {
                        let rest = [len - along, lines - line];
                        if rest[0] >= lanes && rest[1] >= lanes {
                            square::<V, T>(job, [line, along], None);
                        } else {
                            square::<V, T>(job, [line, along], Some(rest.map(|n| n.min(lanes))));
                        }
                    }
                }
            },
        );
    }
}

/// Transposes as many registers as one has lanes, or at an edge the given part of that square.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn square<V: Register, T: Scalar>(
    job: &Transposition<T>,
    [line, along]: [usize; 2],
    part: Option<[usize; 2]>,
) {
    let lanes = V::BYTES / size_of::<T>();
    let shape = part.unwrap_or([lanes; 2]);
    let beta = Some(&job.update.beta).filter(|beta| !beta.is_zero());
    // SAFETY: the counts and the masks keep within the part, for which the caller vouches.
    unsafe {
        let (mut write_mask, mut read_mask) = (None, None);
        if part.is_some() {
            write_mask = Some(V::mask(shape[0] * size_of::<T>()));
            read_mask = Some(V::mask(shape[1] * size_of::<T>()));
        }
        let zero = V::splat(T::zero());
        let mut rows = [zero; 16];
        for k in 0..lanes {
            if k < shape[0] {
                rows[k] = load(job.source.at(along + k, line), read_mask);
            }
        }
        // A perfect shuffle rotates the bits of (row, lane) by one place, so these swap the two.
        for _ in 0..lanes.ilog2() {
            let before = rows;
            for k in 0..lanes / 2 {
                [rows[2 * k], rows[2 * k + 1]] = before[k].interleave::<T>(before[k + lanes / 2]);
            }
        }
        for k in 0..lanes {
            if k < shape[1] {
                let sum =
                    Factor::new::<T>(rows[k], job.update.conjugate).times_plus(&job.weight, zero);
                update(job.target.at(line + k, along), write_mask, sum, beta);
            }
        }
    }
}
