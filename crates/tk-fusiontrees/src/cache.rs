//! The one cache of tensorkit: recoupling matrices, block structures and plans.
//!
//! All threads share it. It keeps within a budget in bytes by dropping what is used least, and
//! results never depend on what it holds.

use std::any::{Any, TypeId};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use once_cell::sync::Lazy;
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter};
use tk_sectors::Result;

/// The budget until [`set_budget`] is called: 256 MiB.
pub const DEFAULT_BUDGET: usize = 256 << 20;

/// Each shard has a lock and an equal part of the budget, which also bounds one entry.
const SHARDS: usize = 4;
/// What the table and the allocator spend on an entry.
const OVERHEAD: usize = 192;

/// A key and its value, of any types. The table finds it by the hash of the key.
#[derive(Clone)]
struct Entry {
    pair: Arc<dyn Any + Send + Sync>,
    bytes: usize,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<u64, Entry> for ByBytes {
    fn weight(&self, _: &u64, entry: &Entry) -> u64 {
        entry.bytes as u64
    }
}

static BUDGET: AtomicUsize = AtomicUsize::new(DEFAULT_BUDGET);
static HITS: AtomicU64 = AtomicU64::new(0);
static MISSES: AtomicU64 = AtomicU64::new(0);
static HASHER: Lazy<DefaultHashBuilder> = Lazy::new(DefaultHashBuilder::default);
static TABLE: Lazy<Cache<u64, Entry, ByBytes>> = Lazy::new(|| {
    let options = OptionsBuilder::new()
        .shards(SHARDS)
        .estimated_items_capacity(1 << 15)
        .weight_capacity(DEFAULT_BUDGET as u64)
        .build()
        .expect("both capacities are given");
    Cache::with_options(
        options,
        ByBytes,
        DefaultHashBuilder::default(),
        DefaultLifecycle::default(),
    )
});

/// The state of the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of results held.
    pub entries: usize,
    /// The memory that they take. What several share is counted for each.
    pub bytes: usize,
    /// The limit on `bytes`.
    pub budget: usize,
    /// Look-ups that found their result, since the last [`clear`].
    pub hits: u64,
    /// Look-ups that had to compute it.
    pub misses: u64,
}

impl Stats {
    /// The fraction of look-ups that were hits, or 0 if there were none.
    pub fn hit_rate(&self) -> f64 {
        self.hits as f64 / (self.hits + self.misses).max(1) as f64
    }
}

/// Reads the state of the cache.
pub fn stats() -> Stats {
    Stats {
        entries: TABLE.len(),
        bytes: TABLE.weight() as usize,
        budget: BUDGET.load(Relaxed),
        hits: HITS.load(Relaxed),
        misses: MISSES.load(Relaxed),
    }
}

/// Sets the budget in bytes, and drops entries until it is met. 0 turns the cache off.
///
/// A result larger than about a quarter of the budget is never kept.
pub fn set_budget(bytes: usize) {
    BUDGET.store(bytes, Relaxed);
    TABLE.set_capacity((bytes - bytes % SHARDS) as u64);
}

/// Drops every entry, and resets the counts of hits and misses.
pub fn clear() {
    TABLE.clear();
    HITS.store(0, Relaxed);
    MISSES.store(0, Relaxed);
}

/// The value for `key`. If it is not held, `build` gives it, with the bytes that the key and the
/// value own on the heap. Errors are not cached.
///
/// No lock is held during `build`. So it may use the cache and rayon, and two threads may both
/// build the same value.
#[doc(hidden)]
pub fn get_or_build<K, V>(key: K, build: impl FnOnce(&K) -> Result<(V, usize)>) -> Result<Arc<V>>
where
    K: Hash + Eq + Send + Sync + 'static,
    V: Send + Sync + 'static,
{
    let hash = HASHER.hash_one((TypeId::of::<(K, V)>(), &key));
    if let Some(entry) = find(hash)
        && let Some((held, value)) = entry.pair.downcast_ref::<(K, Arc<V>)>()
        && *held == key
    {
        HITS.fetch_add(1, Relaxed);
        return Ok(value.clone());
    }
    let (value, heap_bytes) = build(&key)?;
    let value = Arc::new(value);
    let bytes = heap_bytes + size_of::<(K, V)>() + OVERHEAD;
    keep(hash, Entry { pair: Arc::new((key, value.clone())), bytes });
    Ok(value)
}

fn find(hash: u64) -> Option<Entry> {
    TABLE.get(&hash)
}

fn keep(hash: u64, entry: Entry) {
    MISSES.fetch_add(1, Relaxed);
    TABLE.insert(hash, entry);
}
