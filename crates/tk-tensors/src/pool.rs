//! The memory of large tensors, kept to be used again.
//!
//! The allocator hands large blocks back to the system. A result in fresh pages then costs about as
//! much as a thin product that fills it.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

use tk_dense::{Scalar, buffer};
use tk_fusiontrees::cache;
use tk_sectors::erased::Lock;

/// Below this many bytes, the allocator reuses memory by itself.
const LARGE: usize = 64 << 10;
/// What a loop has not used again after so many others, it does not need.
const MAX_SPARES: usize = 32;

static POOL: Lock<Pool> = Lock::new(Pool::EMPTY);

/// Spares take no more than the budget of the cache. Together with the tensors that exist they take
/// at most a quarter more than tensors alone have ever taken.
struct Pool {
    /// The oldest first.
    spares: VecDeque<Spare>,
    in_use: usize,
    most_in_use: usize,
}

/// A `Vec` of some type of entries.
struct Spare {
    values: Box<dyn Any + Send + Sync>,
    bytes: usize,
}

impl Pool {
    const EMPTY: Self = Self { spares: VecDeque::new(), in_use: 0, most_in_use: 0 };

    /// A spare with room for `len` entries, and little more.
    fn take<T: Scalar>(&mut self, len: usize) -> Option<Vec<T>> {
        let fits = |spare: &Spare| {
            let values = spare.values.downcast_ref::<Vec<T>>();
            values.is_some_and(|values| (len..=len + len / 8).contains(&values.capacity()))
        };
        let newest = self.spares.iter().rposition(fits)?;
        Some(*self.spares.remove(newest)?.values.downcast().ok()?)
    }

    /// Takes out the spares that it may not keep.
    fn surplus(&mut self, budget: usize) -> Vec<Spare> {
        let allowed = budget.min(self.most_in_use - self.in_use + self.most_in_use / 4);
        let totals = self.spares.iter().rev().scan(0, |total, spare| {
            *total += spare.bytes;
            Some(*total)
        });
        let kept = totals.take(MAX_SPARES).take_while(|&total| total <= allowed).count();
        self.spares.drain(..self.spares.len() - kept).collect()
    }

    fn count(&mut self, bytes: usize) {
        self.in_use += bytes;
        self.most_in_use = self.most_in_use.max(self.in_use);
    }
}

/// Changes the pool, and then frees its surplus outside the lock.
fn update(change: impl FnOnce(&mut Pool)) {
    let (budget, mut pool) = (cache::budget(), POOL.write());
    change(&mut pool);
    let surplus = pool.surplus(budget);
    drop(pool);
    drop(surplus);
}

pub(crate) fn clear() {
    update(|pool| (pool.spares, pool.most_in_use) = (VecDeque::new(), pool.in_use));
}

/// The entries of a tensor. Their memory goes to the pool when they are dropped.
#[derive(Debug)]
pub(crate) struct Entries<T> {
    values: Vec<T>,
    /// It stands in for a bound on `T`, which every user's struct would have to repeat.
    release: fn(Vec<T>),
}

impl<T: Scalar> Entries<T> {
    /// Entries that are all to be overwritten.
    pub fn unspecified(len: usize) -> Result<Self, tk_dense::Error> {
        let mut entries = Self::spare(len).map_or_else(|| Self::fresh(len), Ok)?;
        if cfg!(debug_assertions) && len < 1 << 20 {
            entries.fill(T::from_f64(f64::NAN));
        }
        Ok(entries)
    }

    pub fn zeros(len: usize) -> Result<Self, tk_dense::Error> {
        let Some(mut entries) = Self::spare(len) else { return Self::fresh(len) };
        entries.fill(T::zero());
        Ok(entries)
    }

    fn spare(len: usize) -> Option<Self> {
        if len < LARGE / size_of::<T>() {
            return None;
        }
        let mut values = POOL.write().take(len)?;
        values.resize(len, T::zero());
        Some(values.into())
    }

    /// Zeros, whose pages cost nothing until they are touched.
    fn fresh(len: usize) -> Result<Self, tk_dense::Error> {
        let values = buffer::zeroed(len).or_else(|_| {
            clear();
            buffer::zeroed(len)
        });
        values.map(Self::from)
    }
}

impl<T: Scalar> From<Vec<T>> for Entries<T> {
    #[inline]
    fn from(values: Vec<T>) -> Self {
        if let bytes @ LARGE.. = values.capacity() * size_of::<T>() {
            update(|pool| pool.count(bytes));
        }
        let release = |values: Vec<T>| {
            if let bytes @ LARGE.. = values.capacity() * size_of::<T>() {
                give(Spare { values: Box::new(values), bytes });
            }
        };
        Self { values, release }
    }
}

impl<T> Drop for Entries<T> {
    #[inline]
    fn drop(&mut self) {
        (self.release)(std::mem::take(&mut self.values));
    }
}

fn give(spare: Spare) {
    update(|pool| {
        pool.in_use -= spare.bytes;
        if spare.bytes <= cache::budget() {
            pool.spares.push_back(spare);
        }
    });
}

impl<T> Deref for Entries<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T> DerefMut for Entries<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_spares(lens: &[usize], most_in_use: usize) -> Pool {
        let spare = |&len: &usize| Spare { values: Box::new(vec![0.0_f64; len]), bytes: 8 * len };
        Pool { spares: lens.iter().map(spare).collect(), in_use: 0, most_in_use }
    }

    #[test]
    fn a_spare_serves_once_for_its_type_and_about_its_size() {
        let mut pool = with_spares(&[900], 0);
        assert!(pool.take::<f32>(900).is_none());
        assert!([901, 700].iter().all(|&len| pool.take::<f64>(len).is_none()));
        assert_eq!([850, 850].map(|len| pool.take::<f64>(len).is_some()), [true, false]);
    }

    #[test]
    fn the_oldest_spares_go_beyond_the_budget_or_the_peak() {
        let dropped = |budget, in_use| {
            let mut pool = Pool { in_use, ..with_spares(&[30, 20, 10], 400) };
            Vec::from_iter(pool.surplus(budget).iter().map(|spare| spare.bytes / 8))
        };
        assert_eq!(
            [dropped(480, 0), dropped(479, 0), dropped(480, 400)],
            [&[][..], &[30], &[30, 20]]
        );
    }
}
