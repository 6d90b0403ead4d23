//! Tables of symbols that are dear to compute.

use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;
use once_cell::sync::Lazy;
use rustc_hash::FxBuildHasher;

/// Remembers the values of a pure function, and forgets them all once their sizes pass `capacity`.
pub(crate) struct Memo<K, V> {
    values: Lazy<DashMap<K, V, FxBuildHasher>>,
    used: AtomicUsize,
    capacity: usize,
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub(crate) const fn new(capacity: usize) -> Self {
        Self { values: Lazy::new(DashMap::default), used: AtomicUsize::new(0), capacity }
    }

    /// For values that each count as 1.
    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        self.get_sized(key, |_| 1, compute)
    }

    /// No lock is held during `compute`, so it may recurse.
    pub(crate) fn get_sized(
        &self,
        key: K,
        size: impl FnOnce(&V) -> usize,
        compute: impl FnOnce() -> V,
    ) -> V {
        if let Some(value) = self.values.get(&key) {
            return value.clone();
        }
        let value = compute();
        self.make_room(size(&value));
        self.values.insert(key, value.clone());
        value
    }

    /// Accounts for a new value, or for the growth of one.
    pub(crate) fn make_room(&self, size: usize) {
        if self.used.fetch_add(size, Relaxed) + size > self.capacity {
            self.used.store(size, Relaxed);
            self.values.clear();
        }
    }
}

#[test]
fn a_full_memo_forgets() {
    let memo = Memo::new(10);
    let get = |key, value| memo.get_sized(key, |_| 4, || value);
    assert_eq!([get(1, 'a'), get(2, 'b'), get(1, 'c')], ['a', 'b', 'a']);
    assert_eq!([get(3, 'd'), get(1, 'e'), get(3, 'f')], ['d', 'e', 'd']);
}
