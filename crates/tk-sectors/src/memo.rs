//! Tables of symbols that are dear to compute.

use std::hash::Hash;

use dashmap::DashMap;
use once_cell::sync::Lazy;
use rustc_hash::FxBuildHasher;

/// Remembers the values of a pure function, and forgets them all once it holds `capacity`.
pub(crate) struct Memo<K, V> {
    values: Lazy<DashMap<K, V, FxBuildHasher>>,
    capacity: usize,
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub(crate) const fn new(capacity: usize) -> Self {
        Self { values: Lazy::new(DashMap::default), capacity }
    }

    /// No lock is held during `compute`, so it may recurse.
    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(value) = self.values.get(&key) {
            return value.clone();
        }
        let value = compute();
        if self.values.len() >= self.capacity {
            self.values.clear();
        }
        self.values.insert(key, value.clone());
        value
    }
}
