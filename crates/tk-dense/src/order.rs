//! Sorting by a number. One compiled copy serves every caller and every scalar type.

/// Sorts indices so that their keys rise. Those with equal keys keep their order.
#[inline(never)]
pub(crate) fn sort_rising(order: &mut [usize], key: &dyn Fn(usize) -> f64) {
    order.sort_by(|&i, &j| key(i).total_cmp(&key(j)));
}

/// The same, so that they fall.
pub(crate) fn sort_falling(order: &mut [usize], key: &dyn Fn(usize) -> f64) {
    sort_rising(order, &|i| -key(i));
}
