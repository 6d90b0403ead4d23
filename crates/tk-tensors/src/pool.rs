//! The memory of large intermediate results, kept to be used again.
//!
//! A gradient needs intermediates to outlive the call that made them, so they cannot lie in a
//! program's workspace. Fresh pages for each would cost about as much as the network itself.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::Deref;

use tk_dense::Scalar;
use tk_sectors::erased::Lock;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;

use crate::plan::Program;
use crate::{TensorMap, cache};

/// Below this many bytes, the allocator reuses memory by itself.
const LARGE: usize = 1 << 20;

/// A `Vec` of some type of entries.
struct Spare {
    entries: Box<dyn Any + Send + Sync>,
    bytes: usize,
}

/// The oldest first. Together they take no more than the budget of the cache.
static SPARES: Lock<VecDeque<Spare>> = Lock::new(VecDeque::new());

pub(crate) fn clear() {
    SPARES.write().clear();
}

fn take<T: Scalar>(len: usize) -> Option<Vec<T>> {
    let mut spares = SPARES.write();
    let fits =
        |spare: &Spare| spare.entries.downcast_ref().is_some_and(|x: &Vec<T>| x.len() == len);
    let newest = spares.iter().rposition(fits)?;
    Some(*spares.remove(newest)?.entries.downcast().ok()?)
}

fn give(spare: Spare) {
    let (budget, mut spares) = (cache::stats().budget, SPARES.write());
    if spare.bytes <= budget {
        spares.push_back(spare);
    }
    while spares.iter().map(|spare| spare.bytes).sum::<usize>() > budget {
        spares.pop_front();
    }
}

/// A tensor whose memory goes to the pool when it is dropped, unless another shares it.
#[derive(Debug)]
pub struct Pooled<S: Sector, T: Scalar>(Option<TensorMap<S, T>>);

impl<S: Sector, T: Scalar> Pooled<S, T> {
    /// As [`Program::run`], in memory from the pool.
    ///
    /// # Errors
    ///
    /// As for that.
    pub fn result_of(program: &Program, inputs: &[&TensorMap<S, T>]) -> Result<Self> {
        let space = program.output();
        let is_large = space.dim() * size_of::<T>() >= LARGE;
        let Some(spare) = is_large.then(|| take(space.dim())).flatten() else {
            return program.run(inputs).map(Self::from);
        };
        let mut tensor = TensorMap::from_entries(&HomSpace::typed(space.clone()), spare)?;
        program.run_into(inputs, T::one(), T::zero(), &mut tensor)?;
        Ok(tensor.into())
    }

    /// The tensor, for good.
    pub fn keep(self) -> TensorMap<S, T> {
        TensorMap::clone(&self)
    }
}

impl<S: Sector, T: Scalar> From<TensorMap<S, T>> for Pooled<S, T> {
    fn from(tensor: TensorMap<S, T>) -> Self {
        Self(Some(tensor))
    }
}

impl<S: Sector, T: Scalar> Deref for Pooled<S, T> {
    type Target = TensorMap<S, T>;

    fn deref(&self) -> &TensorMap<S, T> {
        self.0.as_ref().expect("it is there until it is dropped")
    }
}

impl<S: Sector, T: Scalar> Drop for Pooled<S, T> {
    fn drop(&mut self) {
        let entries = self.0.take().and_then(TensorMap::into_stored).unwrap_or_default();
        let bytes = size_of_val(&entries[..]);
        if bytes >= LARGE {
            give(Spare { entries: Box::new(entries), bytes });
        }
    }
}

#[test]
fn only_memory_that_nobody_shares_is_used_again() {
    let len = LARGE / 4 + 7;
    let v = tk_spaces::Space::new([(tk_sectors::Trivial, len)]).unwrap();
    let fresh = || Pooled::from(TensorMap::<_, f32>::zeros([&v], []).unwrap());
    let kept = fresh().keep();
    assert!(take::<f32>(len).is_none());
    let address = kept.entries().as_ptr();
    drop(Pooled::from(kept));
    assert!(take::<f64>(len).is_none() && take::<f32>(len + 1).is_none());
    assert_eq!(take::<f32>(len).map(|spare| spare.as_ptr()), Some(address));
}
