//! The sectors of one symmetry that the process has met.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::sector::{Comparable, Entry};
use super::symmetry::Hashed;
use super::{AnySector, Symmetry};

/// How far the rank of a new least or greatest sector lies from that of its neighbour.
const RANK_STEP: u64 = 1 << 44;

#[derive(Default)]
pub(super) struct Met {
    by_hash: FxHashMap<u64, SmallVec<[AnySector; 1]>>,
    ranks: BTreeMap<ByValue, u64>,
}

#[derive(Clone, Copy)]
struct ByValue(&'static dyn Comparable);

impl Met {
    /// Those whose values have this hash.
    pub fn with_hash(&self, hash: u64) -> &[AnySector] {
        self.by_hash.get(&hash).map_or(&[], |alike| alike)
    }

    /// The sector with this value. The first to be inserted is a unit.
    pub fn insert(&mut self, symmetry: Symmetry, Hashed { hash, value }: Hashed) -> AnySector {
        let mut alike = self.with_hash(hash).iter();
        if let Some(&known) = alike.find(|known| known.0.value.compare(&*value).is_eq()) {
            return known;
        }
        let is_sole_unit = self.ranks.is_empty() && !symmetry.has_several_units();
        let value = ByValue(Box::leak(value));
        let rank = self.rank_for(value);
        let new = AnySector(Box::leak(Box::new(Entry {
            symmetry,
            value: value.0,
            is_sole_unit,
            hash: if is_sole_unit { 0 } else { hash },
            rank,
            dual: OnceLock::new(),
            left_unit: OnceLock::new(),
            dim: OnceLock::new(),
            frobenius_schur: OnceLock::new(),
        })));
        self.ranks.insert(value, rank);
        self.by_hash.entry(hash).or_default().push(new);
        new
    }

    /// One between those of its neighbours. Where no room is left, it equals one of them.
    fn rank_for(&self, value: ByValue) -> u64 {
        match (self.ranks.range(..value).next_back(), self.ranks.range(value..).next()) {
            (Some((_, below)), Some((_, &above))) => below.midpoint(above),
            (Some((_, below)), None) => below.saturating_add(RANK_STEP),
            (None, Some((_, above))) => above.saturating_sub(RANK_STEP),
            (None, None) => u64::MAX / 2,
        }
    }
}

impl Ord for ByValue {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.compare(other.0)
    }
}

impl PartialOrd for ByValue {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ByValue {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ByValue {}
