//! The memory that the cache keeps alive, with what several entries share counted once.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustc_hash::{FxBuildHasher, FxHashMap};
use tk_sectors::erased::Lock;

/// What the tables and the allocator spend on an entry, and on a shared value.
const OVERHEAD: usize = 96;

/// A key or a value of the cache.
pub trait Measure {
    /// Lists the memory that it keeps alive, beyond its own size.
    fn measure(&self, _: &mut Footprint) {}
}

/// The memory that an entry keeps alive.
#[derive(Debug, Default)]
pub struct Footprint {
    own: usize,
    shared: Vec<Shared>,
}

#[derive(Debug)]
struct Shared {
    address: usize,
    bytes: usize,
}

/// A footprint that counts towards the [`total`] until it is dropped.
pub(super) struct Claim(Footprint);

static TOTAL: AtomicUsize = AtomicUsize::new(0);

/// How often each address is claimed.
static CLAIMS: Lock<FxHashMap<usize, usize>> = Lock::new(HashMap::with_hasher(FxBuildHasher));

pub(super) fn total() -> usize {
    TOTAL.load(Relaxed)
}

impl Footprint {
    /// Adds memory that nothing else holds.
    pub fn add(&mut self, bytes: usize) {
        self.own += bytes;
    }

    /// Adds the buffer of a list.
    pub fn add_list<T>(&mut self, list: &Vec<T>) {
        self.add(list.capacity() * size_of::<T>());
    }

    /// Adds a value that others may hold too.
    pub fn share<T: Measure>(&mut self, value: &Arc<T>) {
        let outside = std::mem::take(&mut self.own);
        T::measure(value, self);
        let inside = std::mem::replace(&mut self.own, outside);
        self.share_bytes(value, inside);
    }

    /// The same, for a value that keeps these bytes alive and shares nothing in turn.
    pub fn share_bytes<T>(&mut self, value: &Arc<T>, bytes: usize) {
        let (address, bytes) = (Arc::as_ptr(value).addr(), bytes + size_of::<T>() + OVERHEAD);
        self.shared.push(Shared { address, bytes });
    }

    /// The claim, and the bytes by which it raises the total.
    pub(super) fn claim(mut self) -> (Claim, usize) {
        self.shared.sort_unstable_by_key(|shared| shared.address);
        self.shared.dedup_by_key(|shared| shared.address);
        self.shared.shrink_to_fit();
        self.own += OVERHEAD + size_of_val(&self.shared[..]);
        let (mut claims, mut added) = (CLAIMS.write(), self.own);
        for shared in &self.shared {
            let count = claims.entry(shared.address).or_default();
            added += if *count == 0 { shared.bytes } else { 0 };
            *count += 1;
        }
        TOTAL.fetch_add(added, Relaxed);
        (Claim(self), added)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let (mut claims, mut freed) = (CLAIMS.write(), self.0.own);
        for shared in &self.0.shared {
            let count = claims.get_mut(&shared.address).expect("it was claimed");
            *count -= 1;
            if *count == 0 {
                claims.remove(&shared.address);
                freed += shared.bytes;
            }
        }
        TOTAL.fetch_sub(freed, Relaxed);
    }
}

impl<T: Measure> Measure for Arc<T> {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.share(self);
    }
}
