//! A table that keeps within a budget in bytes.

use std::any::Any;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use quick_cache::sync::DefaultLifecycle;
use quick_cache::unsync::Cache;
use quick_cache::{OptionsBuilder, Weighter};
use rustc_hash::FxBuildHasher;

use crate::lock::Lock;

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
    /// The locks are ours and not those of `quick_cache`, which a fork could not wait for.
    shards: [Lock<Shard>; SHARDS],
}

type Shard = Cache<u64, Entry, ByBytes, FxBuildHasher, DefaultLifecycle<u64, Entry>>;

impl Store {
    /// An empty table.
    pub fn new(budget: usize) -> Self {
        let shard = |_| {
            let options = OptionsBuilder::new()
                .estimated_items_capacity((1 << 15) / SHARDS)
                .weight_capacity((budget / SHARDS) as u64)
                .build()
                .expect("both capacities are given");
            Lock::new(Shard::with_options(options, ByBytes, FxBuildHasher, Default::default()))
        };
        Self { shards: std::array::from_fn(shard) }
    }

    fn shard(&self, hash: u64) -> &Lock<Shard> {
        &self.shards[(hash >> 32) as usize % SHARDS]
    }

    /// The hash under which a key is found.
    pub fn hash(key: &impl Hash) -> u64 {
        FxBuildHasher.hash_one(key)
    }

    /// The pair with this hash. Its key is yet to be compared.
    pub fn find(&'static self, hash: u64) -> Option<Pair> {
        self.shard(hash).read().get(&hash).map(|entry| entry.pair.clone())
    }

    /// Adds a pair that takes this much memory, unless that is about a quarter of the budget.
    pub fn keep(&'static self, hash: u64, pair: Pair, bytes: usize) {
        // What has to go is freed after the lock.
        let (entry, mut evicted) = (Entry { pair, bytes: bytes + OVERHEAD }, Default::default());
        self.shard(hash).write().insert_with_lifecycle(hash, entry, &mut evicted);
    }

    /// Drops what is used least until the rest takes no more than this, now and from now on.
    pub fn set_budget(&'static self, bytes: usize) {
        self.shards.iter().for_each(|shard| shard.write().set_capacity((bytes / SHARDS) as u64));
    }

    /// Drops every pair.
    pub fn clear(&'static self) {
        self.shards.iter().for_each(|shard| shard.write().clear());
    }

    /// The number of pairs.
    pub fn count(&'static self) -> usize {
        self.shards.iter().map(|shard| shard.read().len()).sum()
    }

    /// The memory that they take.
    pub fn bytes(&'static self) -> usize {
        self.shards.iter().map(|shard| shard.read().weight() as usize).sum()
    }
}
