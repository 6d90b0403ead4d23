//! Threads may share a plan only if no entry is written twice.

use std::sync::atomic::Ordering::Relaxed;

use super::plan::{Axes, MixPlan, for_each_index};
use crate::buffer::zeroed;

/// Neither `true` nor `false`. A `OnceLock` would hang a child that was forked while it was filled.
pub(crate) const UNKNOWN: u8 = 2;

impl MixPlan {
    /// Found once, by marking every target entry in a bit set. Without memory for that it is `false`.
    pub(crate) fn targets_are_disjoint(&self) -> bool {
        if self.targets_are_disjoint.load(Relaxed) == UNKNOWN
            && let Ok(mut written) = zeroed(self.reach[1].div_ceil(64))
        {
            self.targets_are_disjoint.store(self.mark_targets(&mut written).into(), Relaxed);
        }
        self.targets_are_disjoint.load(Relaxed) == u8::from(true)
    }

    fn mark_targets(&self, written: &mut [u64]) -> bool {
        let mut disjoint = true;
        for group in &self.groups {
            let pattern = &self.mixing.patterns[group.pattern];
            for k in pattern.sources..pattern.sources + pattern.targets {
                let slice = self.slice(group, k);
                let mut shape = Axes::from_slice(self.shape(group));
                let run =
                    if slice.strides[0] == 1 { std::mem::replace(&mut shape[0], 1) } else { 1 };
                for_each_index(&shape, |index| {
                    disjoint &= mark(written, slice.position(index), run)
                });
            }
        }
        disjoint
    }
}

/// Sets `len` bits from `first` on, and says whether all were clear.
fn mark(bits: &mut [u64], mut first: usize, len: usize) -> bool {
    let end = first + len;
    let mut overlap = 0;
    while first < end {
        let count = (64 - first % 64).min(end - first);
        let mask = (u64::MAX >> (64 - count)) << (first % 64);
        overlap |= bits[first / 64] & mask;
        bits[first / 64] |= mask;
        first += count;
    }
    overlap == 0
}
