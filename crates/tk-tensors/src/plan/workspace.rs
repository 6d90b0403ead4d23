//! Fitting intermediate results into one buffer.

use std::ops::{Range, RangeInclusive};

use itertools::Itertools;

/// An intermediate result.
pub(super) struct Need {
    pub entries: usize,
    /// Those during which it must be kept.
    pub calls: RangeInclusive<usize>,
}

/// Gives each result a range, so that two share memory only if they are never needed at once. The
/// largest are placed first, each at the lowest offset that is free.
pub(super) fn allocate(needs: &[Need]) -> Vec<Range<usize>> {
    let mut ranges = vec![0..0; needs.len()];
    let mut by_offset = Vec::<usize>::new();
    let by_size = (0..needs.len())
        .filter(|&k| needs[k].entries > 0)
        .sorted_by_key(|&k| std::cmp::Reverse(needs[k].entries));
    for k in by_size {
        let Need { entries, calls } = &needs[k];
        let at_once = |&&other: &&usize| {
            needs[other].calls.start() <= calls.end() && calls.start() <= needs[other].calls.end()
        };
        let mut offset = 0_usize;
        for taken in by_offset.iter().filter(at_once).map(|&other| &ranges[other]) {
            if offset.saturating_add(*entries) > taken.start {
                offset = offset.max(taken.end);
            }
        }
        ranges[k] = offset..offset.saturating_add(*entries);
        by_offset.insert(by_offset.partition_point(|&other| ranges[other].start < offset), k);
    }
    ranges
}
