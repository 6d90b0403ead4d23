//! The one cache of tensorkit: recoupling matrices, block structures and plans.
//!
//! All threads share it. It keeps within a budget in bytes by dropping what is used least, and
//! results never depend on what it holds.

mod ledger;

use std::any::TypeId;
use std::hash::Hash;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use tk_sectors::erased::{Pair, Store, get_or_make};
use tk_sectors::{Result, Symmetry};

use self::ledger::Claim;
#[doc(hidden)]
pub use self::ledger::{Footprint, Measure};

/// The budget until [`set_budget`] is called: 256 MiB.
pub const DEFAULT_BUDGET: usize = 256 << 20;

static BUDGET: AtomicUsize = AtomicUsize::new(DEFAULT_BUDGET);
static HITS: AtomicU64 = AtomicU64::new(0);
static MISSES: AtomicU64 = AtomicU64::new(0);

#[inline]
fn store() -> &'static Store {
    static STORE: OnceLock<Store> = OnceLock::new();
    get_or_make(&STORE, || Store::new(DEFAULT_BUDGET))
}

/// The state of the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of results held.
    pub entries: usize,
    /// The memory that they take. What several share is counted once.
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
        entries: store().count(),
        bytes: ledger::total(),
        budget: BUDGET.load(Relaxed),
        hits: HITS.load(Relaxed),
        misses: MISSES.load(Relaxed),
    }
}

/// The budget in bytes.
#[doc(hidden)]
pub fn budget() -> usize {
    BUDGET.load(Relaxed)
}

/// Sets the budget in bytes, and drops entries until it is met. 0 turns the cache off.
///
/// A result larger than about a quarter of the budget is never kept.
pub fn set_budget(bytes: usize) {
    BUDGET.store(bytes, Relaxed);
    store().set_budget(bytes);
    trim();
}

/// Drops every entry, and resets the counts of hits and misses.
pub fn clear() {
    store().clear();
    HITS.store(0, Relaxed);
    MISSES.store(0, Relaxed);
}

struct Held<K, V> {
    /// It is dropped first, so that no address is claimed after its memory is freed.
    _claim: Claim,
    symmetry: Symmetry,
    key: K,
    value: Arc<V>,
}

/// The value for `key` under a symmetry. If it is not held, `build` gives it. Errors are not cached.
///
/// No lock is held during `build`. So it may use the cache and rayon, and two threads may both
/// build the same value.
#[doc(hidden)]
pub fn get_or_build<K, V>(
    symmetry: Symmetry,
    key: K,
    build: impl FnOnce(&K) -> Result<V>,
) -> Result<Arc<V>>
where
    K: Measure + Hash + Eq + Send + Sync + 'static,
    V: Measure + Send + Sync + 'static,
{
    // The units of all symmetries are equal, so a key alone does not tell them apart.
    let hash = Store::hash(&(TypeId::of::<(K, V)>(), symmetry, &key));
    if let Some(pair) = store().find(hash)
        && let Some(held) = pair.downcast_ref::<Held<K, V>>()
        && (held.symmetry, &held.key) == (symmetry, &key)
    {
        HITS.fetch_add(1, Relaxed);
        return Ok(held.value.clone());
    }
    let value = Arc::new(build(&key)?);
    let mut footprint = Footprint::default();
    footprint.add(size_of::<Held<K, V>>());
    key.measure(&mut footprint);
    footprint.share(&value);
    let (claim, new_bytes) = footprint.claim();
    keep(hash, Arc::new(Held { _claim: claim, symmetry, key, value: value.clone() }), new_bytes);
    Ok(value)
}

/// An entry weighs what no other held when it came.
fn keep(hash: u64, pair: Pair, new_bytes: usize) {
    MISSES.fetch_add(1, Relaxed);
    store().keep(hash, pair, new_bytes);
    trim();
}

/// Memory outlives the entry that it was weighed with if later ones share it. Then the store is
/// within the budget, and the truth is not.
fn trim() {
    if ledger::total() <= BUDGET.load(Relaxed) {
        return;
    }
    while ledger::total() > BUDGET.load(Relaxed) && store().count() > 0 {
        store().set_budget(store().bytes() / 8 * 7);
    }
    store().set_budget(BUDGET.load(Relaxed));
}
