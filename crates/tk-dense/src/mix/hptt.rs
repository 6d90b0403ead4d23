//! Permutations by HPTT.
//!
//! HPTT ends the process on arguments that it dislikes, counts in `i32`, gets some sub-arrays wrong,
//! and on some threads does nothing. Whatever it is not sure to get right is left to our own kernel.

use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{cast, cast_slice, cast_slice_mut};
use hptt::MemoryOrder::ColumnMajor;

use super::plan::{Axes, Slice};
use super::{PERMUTE_KERNEL, PermuteKernel};
use crate::{Scalar, Source, Target};

pub(super) fn is_forced() -> bool {
    PERMUTE_KERNEL.load(Relaxed) == PermuteKernel::Hptt as u8
}

/// The one kind of permutation in which HPTT was measured to be ahead, with or without its AVX
/// kernels: 32 MiB or more of `Complex64`, whose first axis stays first and has 8 to 32 entries.
fn is_faster<T>(shape: &[usize], slices: [Slice<'_>; 2]) -> bool {
    size_of::<T>() == 16
        && shape.len() > 2
        && (8..=32).contains(&shape[0])
        && slices.iter().all(|slice| slice.strides[0] == 1)
        && shape.iter().product::<usize>() >= (32 << 20) / size_of::<T>()
}

/// Whether HPTT works for the caller, once that has been tried.
#[derive(Default)]
pub(super) struct OnThisThread(Option<bool>);

impl OnThisThread {
    /// HPTT gives all work to thread 0 of the caller's OpenMP team, and on any other returns as if
    /// it were done. It may be built without OpenMP, so we try it and do not ask that.
    fn works(&mut self) -> bool {
        *self.0.get_or_insert_with(|| {
            let mut copy = [0.0; 2];
            hptt::transpose_f64(&[0], 1.0, &[1.0; 2], &[2], 0.0, &mut copy, 1, ColumnMajor).is_ok()
                && copy == [1.0; 2]
        })
    }
}

/// A slice as HPTT wants it: a corner of a column-major array.
struct Nested {
    /// The axes by rising stride.
    order: Axes,
    /// The extents of the array around the slice, in that order.
    outer: Axes,
}

impl Nested {
    fn new(shape: &[usize], slice: Slice<'_>, entries: usize) -> Option<Self> {
        let mut order: Axes = (0..shape.len()).filter(|&axis| shape[axis] > 1).collect();
        order.sort_unstable_by_key(|&axis| slice.strides[axis]);
        let mut outer = Axes::new();
        let mut len = 1_usize;
        for (k, &axis) in order.iter().enumerate() {
            let extent = order.get(k + 1).map_or(shape[axis], |&next| slice.strides[next] / len);
            if slice.strides[axis] != len || extent < shape[axis] {
                return None;
            }
            outer.push(extent);
            len = len.checked_mul(extent)?;
        }
        let fits = len <= i32::MAX as usize && slice.offset + len <= entries;
        (fits && !order.is_empty()).then_some(Self { order, outer })
    }
}

/// Does the permutation and returns `true`, if HPTT is chosen and can do it.
pub(super) fn try_permute<T: Scalar>(
    hptt: &mut OnThisThread,
    shape: &[usize],
    [from, to]: [Slice<'_>; 2],
    source: Source<'_, T>,
    Target { entries, alpha, beta }: Target<'_, T>,
) -> bool {
    let is_auto = PERMUTE_KERNEL.load(Relaxed) == PermuteKernel::Auto as u8;
    let is_chosen = is_forced() || (is_auto && is_faster::<T>(shape, [from, to]));
    // HPTT takes a tiny β for zero.
    if !is_chosen || (!beta.is_zero() && beta.modulus() < 1e-5) {
        return false;
    }
    let (Some(read), Some(written)) =
        (Nested::new(shape, from, source.entries.len()), Nested::new(shape, to, entries.len()))
    else {
        return false;
    };
    // If the array around the target is the larger, HPTT puts its loops in an order that its kernels
    // cannot run, and gives wrong numbers.
    if written.outer.iter().product::<usize>() > read.outer.iter().product() || !hptt.works() {
        return false;
    }
    let extents: Axes = read.order.iter().map(|&axis| shape[axis]).collect();
    let permutation: Axes =
        written.order.iter().filter_map(|axis| read.order.iter().position(|a| a == axis)).collect();
    let (input, output) = (&source.entries[from.offset..], &mut entries[to.offset..]);
    macro_rules! call {
        ($function:ident $(, $conjugate:expr)?) => {
            hptt::$function(
                &permutation,
                cast(alpha),
                cast_slice(input),
                &extents,
                &read.outer,
                cast(beta),
                cast_slice_mut(output),
                &written.outer,
                1,
                $($conjugate,)?
                ColumnMajor,
            )
        };
    }
    match (T::IS_COMPLEX, size_of::<T::Real>()) {
        (false, 4) => call!(transpose_f32_sub),
        (false, _) => call!(transpose_f64_sub),
        (true, 4) => call!(transpose_c32_sub, source.conjugate),
        (true, _) => call!(transpose_c64_sub, source.conjugate),
    }
    .is_ok()
}

#[test]
fn the_rule_picks_large_complex_arrays_of_short_lines() {
    use crate::Complex64;

    let slices = [[1, 16, 8000], [1, 8000, 16]];
    let slices = slices.each_ref().map(|strides| Slice { offset: 0, strides });
    assert!(is_faster::<Complex64>(&[16, 500, 500], slices));
    assert!(!is_faster::<Complex64>(&[16, 100, 100], slices));
    assert!(!is_faster::<Complex64>(&[4, 2000, 2000], slices));
    assert!(!is_faster::<f64>(&[16, 500, 500], slices));
}

#[cfg(target_os = "linux")]
#[test]
fn every_thread_of_an_openmp_team_gets_its_result() {
    use std::ffi::c_void;
    use std::sync::Mutex;

    // What `#pragma omp parallel` compiles to. LLVM's runtime has it too.
    unsafe extern "C" {
        fn GOMP_parallel(body: extern "C" fn(*mut c_void), data: *mut c_void, team: u32, _: u32);
    }
    static FOUND: Mutex<Vec<(bool, [f64; 6])>> = Mutex::new(Vec::new());

    extern "C" fn transpose(_: *mut c_void) {
        let source = Source { entries: &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], conjugate: false };
        let mut result = [0.0; 6];
        super::permute_add(&[2, 3], (source, &[1, 2]), (Target::overwrite(&mut result), &[3, 1]))
            .unwrap();
        FOUND.lock().unwrap().push((OnThisThread::default().works(), result));
    }

    crate::set_permute_kernel(PermuteKernel::Hptt);
    // SAFETY: the body is a safe function, and does not read its argument.
    unsafe { GOMP_parallel(transpose, std::ptr::null_mut(), 3, 0) };
    let mut found = FOUND.lock().unwrap();
    found.sort_by_key(|&(by_hptt, _)| by_hptt);
    assert_eq!(*found, [false, false, true].map(|by| (by, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0])));
}
