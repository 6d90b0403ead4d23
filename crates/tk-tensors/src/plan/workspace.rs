//! Fitting intermediate results into one buffer.

use std::ops::{Range, RangeInclusive};

use itertools::Itertools;

/// Gives each of the `(entries, steps during which they are needed)` a range, so that two share
/// memory only if they are never needed at once. The largest are placed first, each at the lowest
/// offset that is free.
pub(super) fn allocate(needs: &[(usize, RangeInclusive<usize>)]) -> Vec<Range<usize>> {
    let mut ranges = vec![0..0; needs.len()];
    let mut by_offset = Vec::<usize>::new();
    let by_size = (0..needs.len())
        .filter(|&k| needs[k].0 > 0)
        .sorted_by_key(|&k| std::cmp::Reverse(needs[k].0));
    for k in by_size {
        let (len, steps) = &needs[k];
        let at_once = |&&other: &&usize| {
            needs[other].1.start() <= steps.end() && steps.start() <= needs[other].1.end()
        };
        let mut offset = 0_usize;
        for taken in by_offset.iter().filter(at_once).map(|&other| &ranges[other]) {
            if offset.saturating_add(*len) > taken.start {
                offset = offset.max(taken.end);
            }
        }
        ranges[k] = offset..offset.saturating_add(*len);
        by_offset.insert(by_offset.partition_point(|&other| ranges[other].start < offset), k);
    }
    ranges
}
