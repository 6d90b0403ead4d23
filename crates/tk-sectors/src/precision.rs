//! Telling numbers that are wrong from numbers that were rounded.

use num_complex::Complex64;

/// Whether a check that fails by this much, relative to its numbers, may do so through the rounding
/// of single precision.
pub fn is_single_rounding(off: f64) -> bool {
    (1e-10..4e-6).contains(&off)
}

/// Whether these were `f32`s once: all are such values, and not only short ones like 1/2.
pub fn were_single(numbers: impl IntoIterator<Item = Complex64>) -> bool {
    let mut parts = numbers.into_iter().flat_map(|z| [z.re, z.im]);
    let mut is_long = false;
    parts.all(|x| {
        is_long |= (x as f32).to_bits() & 0xfff != 0;
        f64::from(x as f32) == x
    }) && is_long
}

/// What ends the message of a failed check, if `is_single`.
pub fn single_precision_advice(is_single: bool) -> &'static str {
    match is_single {
        true => ". That looks like single precision: compute the numbers in double precision",
        false => "",
    }
}
