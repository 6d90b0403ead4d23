//! A table that keeps within a budget in bytes.

use std::any::Any;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{OptionsBuilder, Weighter};
use rustc_hash::FxBuildHasher;

/// Each shard has a lock and an equal part of the budget, which also bounds one entry.
const SHARDS: usize = 4;
/// What the table and the allocator spend on an entry.
const OVERHEAD: usize = 96;

/// A key and its value, of any types.
pub type Pair = Arc<dyn Any + Send + Sync>;

#[derive(Clone)]
struct Entry {
    pair: Pair,
    bytes: usize,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<u64, Entry> for ByBytes {
    fn weight(&self, _: &u64, entry: &Entry) -> u64 {
        entry.bytes as u64
    }
}

/// Pairs by the hashes of their keys, within a budget in bytes. It knows no types, so one compiled
/// copy serves every memo and the cache of plans.
#[derive(Debug)]
pub struct Store {
    entries: Cache<u64, Entry, ByBytes, FxBuildHasher>,
}

impl Store {
    /// An empty table.
    pub fn new(budget: usize) -> Self {
        let options = OptionsBuilder::new()
            .shards(SHARDS)
            .estimated_items_capacity(1 << 15)
            .weight_capacity(budget as u64)
            .build()
            .expect("both capacities are given");
        let lifecycle = DefaultLifecycle::default();
        Self { entries: Cache::with_options(options, ByBytes, FxBuildHasher, lifecycle) }
    }

    /// The hash under which a key is found.
    pub fn hash(key: &impl Hash) -> u64 {
        FxBuildHasher.hash_one(key)
    }

    /// The pair with this hash. Its key is yet to be compared.
    pub fn find(&self, hash: u64) -> Option<Pair> {
        self.entries.get(&hash).map(|entry| entry.pair)
    }

    /// Adds a pair that takes this much memory, unless that is about a quarter of the budget.
    pub fn keep(&self, hash: u64, pair: Pair, bytes: usize) {
        self.entries.insert(hash, Entry { pair, bytes: bytes + OVERHEAD });
    }

    /// Drops what is used least until the rest takes no more than this, now and from now on.
    pub fn set_budget(&self, bytes: usize) {
        self.entries.set_capacity((bytes - bytes % SHARDS) as u64);
    }

    /// Drops every pair.
    pub fn clear(&self) {
        self.entries.clear();
    }

    /// The number of pairs.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.entries.weight() as usize
    }
}
