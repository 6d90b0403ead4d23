//! The innermost loops of copies, in vector registers, and the table of all kernels.
//!
//! # Safety
//!
//! Every function here needs a processor with the instructions of its register type, and planes
//! that are valid for the `shape` that it is given. No target may overlap a source.

use super::combine::{self, InPlace, Rows};
use super::plan::Slices;
use crate::Scalar;
use crate::simd::arithmetic::{Factor, Plane, Update, load, update};
use crate::simd::transpose::{Lines, transpose};
use crate::simd::{self, Instructions, Isa, Register};

/// `planes[1] = β planes[1] + weight · planes[0]`.
#[derive(Clone, Copy)]
pub(super) struct Copying<T> {
    /// The length of a line, and the number of lines.
    pub shape: [usize; 2],
    pub planes: [Plane<T>; 2],
    pub weight: T,
    pub update: Update<T>,
    /// How many lines to ask for in advance.
    pub ahead: usize,
}

/// The same, with a *bundle* of short lines in the place of each line.
pub(super) struct Bundles<'a, T> {
    pub copying: Copying<T>,
    /// Where the short lines start within a bundle, in each plane.
    pub starts: &'a [[usize; 2]],
}

/// One plane of each of some slices, and their contiguous copies.
#[derive(Clone, Copy)]
pub(super) struct Packing<'a, T> {
    /// The length of a line, and the number of lines.
    pub shape: [usize; 2],
    pub entries: *mut T,
    pub slices: Slices<'a>,
    /// The index at which the planes start.
    pub corner: &'a [usize],
    /// Its lines are the copies. Each has a spare register after it.
    pub panel: Plane<T>,
    /// An axis and a step along it, to entries that are worth asking for.
    pub ahead: Option<(usize, usize)>,
}

type Transpose<T, L> = unsafe fn([Lines<T, L>; 2], T, Update<T>);
type TransposeRuns<T> = unsafe fn([Lines<T, &[usize]>; 2], T, Update<T>);

#[derive(Clone, Copy)]
pub(super) struct Microkernels<T> {
    pub gather: unsafe fn(&Packing<'_, T>, bool),
    pub combine_packed: unsafe fn(&Rows<'_, T>, Plane<T>, usize),
    pub combine_in_place: unsafe fn(&Rows<'_, T>, &mut InPlace<'_, T>),
    pub scatter: unsafe fn(&Packing<'_, T>, T),
    pub copy: unsafe fn(&Copying<T>),
    pub copy_bundles: unsafe fn(&Bundles<'_, T>),
    pub transpose: Transpose<T, (usize, usize)>,
    pub transpose_runs: TransposeRuns<T>,
}

impl<T: Scalar> Microkernels<T> {
    pub fn new(isa: Isa) -> Self {
        match isa.instructions() {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => Self::on::<simd::Avx512>(),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => Self::on::<simd::Avx2>(),
            Instructions::Portable => Self::on::<simd::Portable>(),
        }
    }

    fn on<V: Register>() -> Self {
        Self {
            gather: gather::<V, T>,
            combine_packed: combine::packed::<V, T>,
            combine_in_place: combine::in_place::<V, T>,
            scatter: scatter::<V, T>,
            copy: copy::<V, T>,
            copy_bundles: copy_bundles::<V, T>,
            transpose: transpose::<V, T, _>,
            transpose_runs: |arrays, weight, update| {
                // SAFETY: whoever calls the pointer vouches for the lines.
                unsafe { transpose::<V, T, _>(arrays, weight, update) }
            },
        }
    }
}

/// Two planes, and how many entries ahead to ask for in each, if more than 0.
type Pair<T> = ([Plane<T>; 2], [usize; 2]);

/// For each of `count` pairs, hands each register of the first plane to `put`, with its place in the
/// second and, at the end of a line, its mask.
#[inline(always)]
unsafe fn for_each_register<V: Register, T: Scalar>(
    [len, lines]: [usize; 2],
    asks_ahead: bool,
    count: usize,
    pair: impl Fn(usize) -> Pair<T>,
    put: impl Fn(V, *mut T, Option<V::Mask>),
) {
    let lanes = V::BYTES / size_of::<T>();
    let last = (len - 1) / lanes;
    // SAFETY: the registers cover each line exactly, and the caller vouches for the lines.
    unsafe {
        let mask = V::mask((len - last * lanes) * size_of::<T>());
        macro_rules! lines {
            ($last:expr, $lines:expr, $ask:expr) => {
                for k in 0..count {
                    let ([from, to], ahead) = pair(k);
                    for line in 0..$lines {
                        let (from, to) = (from.at(line, 0), to.at(line, 0));
                        let ask = |along: usize| {
                            for (first, ahead) in [(from, ahead[0]), (to, ahead[1])] {
                                if $ask && ahead > 0 {
                                    simd::prefetch(first.wrapping_add(ahead + along));
                                }
                            }
                        };
                        for along in (0..$last).map(|k: usize| k * lanes) {
                            ask(along);
                            put(V::load(from.add(along)), to.add(along), None);
                        }
                        let along = $last * lanes;
                        ask(along);
                        ask(len - 1);
                        put(V::load_masked(from.add(along), mask), to.add(along), Some(mask));
                    }
                }
            };
        }
        // Short lines get loops of their own, with nothing to decide in them.
        match (last, lines) {
            _ if asks_ahead => lines!(last, lines, true),
            (0, 1) => lines!(0, 1, false),
            (0, _) => lines!(0, lines, false),
            (1, _) => lines!(1, lines, false),
            _ => lines!(last, lines, false),
        }
    }
}

unsafe fn copy<V: Register, T: Scalar>(job: &Copying<T>) {
    // SAFETY: the caller vouches for the processor and the planes.
    unsafe {
        V::enable(
            #[inline(always)]
            move || {
                // Copies, or the compiler would load them again after each store.
                let Copying { shape, planes, weight, update: how, ahead } = *job;
                let zero = V::splat(T::zero());
                let pair = (planes, [ahead * planes[0].stride, ahead * planes[1].stride]);
                macro_rules! with {
                    ($conjugate:expr, $beta:expr) => {
                        for_each_register::<V, T>(
                            shape,
                            ahead > 0,
                            1,
                            |_| pair,
                            #[inline(always)]
                            |x, to, mask| {
                                let x = Factor::new::<T>(x, $conjugate).times_plus(&weight, zero);
                                update(to, mask, x, $beta);
                            },
                        )
                    };
                }
                match how.is_plain() {
                    true => with!(false, None),
                    false => with!(how.conjugate, Some(&how.beta).filter(|beta| !beta.is_zero())),
                }
            },
        );
    }
}

unsafe fn copy_bundles<V: Register, T: Scalar>(job: &Bundles<'_, T>) {
    // SAFETY: the registers cover each line exactly, and the caller vouches for the lines.
    unsafe {
        V::enable(
            #[inline(always)]
            move || {
                let Copying {
                    shape: [len, count], planes: [from, to], weight, update: how, ..
                } = job.copying;
                let (starts, lanes, zero) =
                    (job.starts, V::BYTES / size_of::<T>(), V::splat(T::zero()));
                let beta = Some(&how.beta).filter(|beta| !beta.is_zero());
                for bundle in 0..count {
                    for along in (0..len).step_by(lanes) {
                        let mask = Some(V::mask((len - along).min(lanes) * size_of::<T>()));
                        let (from, to) = (from.at(bundle, along), to.at(bundle, along));
                        for &[read, written] in starts {
                            let x =
                                Factor::new::<T>(load::<V, T>(from.add(read), mask), how.conjugate);
                            update(to.add(written), mask, x.times_plus(&weight, zero), beta);
                        }
                    }
                }
            },
        );
    }
}

impl<T: Scalar> Packing<'_, T> {
    /// The plane of a slice and its copy. `k` must be less than their count.
    #[inline(always)]
    unsafe fn pair(&self, k: usize) -> Pair<T> {
        // SAFETY: the caller vouches for the slice, which has two axes at least, and those of `ahead`.
        unsafe {
            let slice = self.slices.get_unchecked(k);
            let stride = |axis: usize| *slice.strides.get_unchecked(axis);
            let offset =
                if self.corner.is_empty() { slice.offset } else { slice.position(self.corner) };
            let plane = Plane { first: self.entries.wrapping_add(offset), stride: stride(1) };
            let copy = Plane { first: self.panel.at(k, 0), stride: self.shape[0] };
            ([plane, copy], [self.ahead.map_or(0, |(axis, step)| step * stride(axis)), 0])
        }
    }
}

/// Copies planes to the panel, with zeros after each.
unsafe fn gather<V: Register, T: Scalar>(job: &Packing<'_, T>, conjugate: bool) {
    // SAFETY: a whole register past a line falls on the next line or on the spare one.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                let job = *job;
                for_each_register::<V, T>(
                    job.shape,
                    job.ahead.is_some(),
                    job.slices.count,
                    #[inline(always)]
                    |k| {
                        V::splat(T::zero()).store(job.panel.at(k, job.shape[0] * job.shape[1]));
                        job.pair(k)
                    },
                    #[inline(always)]
                    |x, to, _| Factor::new::<T>(x, conjugate).value().store(to),
                );
            },
        );
    }
}

/// `plane = β plane + copy`.
unsafe fn scatter<V: Register, T: Scalar>(job: &Packing<'_, T>, beta: T) {
    // SAFETY: the caller vouches for the processor and the planes.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                let job = *job;
                macro_rules! with {
                    ($beta:expr) => {
                        for_each_register::<V, T>(
                            job.shape,
                            job.ahead.is_some(),
                            job.slices.count,
                            #[inline(always)]
                            |k| {
                                let ([plane, copy], [ahead, _]) = job.pair(k);
                                ([copy, plane], [0, ahead])
                            },
                            #[inline(always)]
                            |x, to, mask| update(to, mask, x, $beta),
                        )
                    };
                }
                if beta.is_zero() { with!(None) } else { with!(Some(&beta)) }
            },
        );
    }
}
