//! Permutations by HPTT.
//!
//! HPTT ends the process on arguments that it dislikes and counts in `i32`, so whatever it is not
//! sure to take is left to our own kernel.

use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{cast, cast_slice, cast_slice_mut};
use hptt::MemoryOrder::ColumnMajor;

use super::plan::{Axes, Slice};
use super::{PERMUTE_KERNEL, PermuteKernel};
use crate::{Scalar, Source, Target};

pub(super) fn is_forced() -> bool {
    PERMUTE_KERNEL.load(Relaxed) == PermuteKernel::Hptt as u8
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
    shape: &[usize],
    [from, to]: [Slice<'_>; 2],
    source: Source<'_, T>,
    Target { entries, alpha, beta }: Target<'_, T>,
) -> bool {
    // HPTT takes a tiny β for zero.
    if !is_forced() || (!beta.is_zero() && beta.modulus() < 1e-5) {
        return false;
    }
    let (Some(read), Some(written)) =
        (Nested::new(shape, from, source.entries.len()), Nested::new(shape, to, entries.len()))
    else {
        return false;
    };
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
