//! Tables of symbols that are dear to compute.

use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use crate::lock::get_or_make;
use crate::store::Store;

/// Remembers the values of a pure function. Past its budget it forgets those that are used least.
pub(crate) struct Memo<K, V> {
    store: OnceLock<Store>,
    budget: usize,
    entries: PhantomData<fn(K) -> V>,
}

impl<K: Eq + Hash + Send + Sync + 'static, V: Clone + Send + Sync + 'static> Memo<K, V> {
    /// The budget is in bytes.
    pub(crate) const fn new(budget: usize) -> Self {
        Self { store: OnceLock::new(), budget, entries: PhantomData }
    }

    /// No lock is held during `compute`, so it may recurse.
    pub(crate) fn get(
        &'static self,
        key: K,
        heap_bytes: impl FnOnce(&V) -> usize,
        compute: impl FnOnce() -> V,
    ) -> V {
        let store = get_or_make(&self.store, || Store::new(self.budget));
        let hash = Store::hash(&key);
        if let Some(pair) = store.find(hash)
            && let Some((held, value)) = pair.downcast_ref::<(K, V)>()
            && *held == key
        {
            return value.clone();
        }
        let value = compute();
        store.keep(hash, Arc::new((key, value.clone())), size_of::<(K, V)>() + heap_bytes(&value));
        value
    }

    /// Accounts for the growth of a value.
    #[cfg(feature = "sun")]
    pub(crate) fn resize(&'static self, key: &K, heap_bytes: usize) {
        let Some(store) = self.store.get() else { return };
        let hash = Store::hash(key);
        if let Some(pair) = store.find(hash) {
            store.keep(hash, pair, size_of::<(K, V)>() + heap_bytes);
        }
    }
}

#[test]
fn a_full_memo_keeps_what_is_in_use() {
    static MEMO: Memo<u32, u32> = Memo::new(1 << 16);
    let get = |key: u32, value: u32| MEMO.get(key, |_| 100, || value);
    for key in 1..10_000 {
        assert_eq!([get(0, key), get(key, key)], [1, key]);
    }
    let store = MEMO.store.get().unwrap();
    assert!((1 << 15..=1 << 16).contains(&store.bytes()));
}
