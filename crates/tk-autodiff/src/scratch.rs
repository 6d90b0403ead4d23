//! Intermediate results whose memory is used again.
//!
//! A gradient needs large intermediates to outlive the call that made them, so they cannot lie in a
//! plan's workspace. Fresh pages for each would cost about as much as the network itself. So they are
//! handed back to the library's cache, which bounds how much is kept.

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use tk_dense::Scalar;
use tk_fusiontrees::cache;
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;
use tk_tensors::plan::Program;

/// Below this many bytes, the allocator reuses memory by itself.
const LARGE: usize = 1 << 20;
/// A value and its cotangent share a space.
const SPARES: usize = 2;

type Spares<S, T> = Mutex<Vec<TensorMap<S, T>>>;

/// A tensor that becomes a spare when it is dropped, unless it belongs to someone else.
pub struct Scratch<S: Sector, T: Scalar> {
    tensor: TensorMap<S, T>,
    spares: Option<Arc<Spares<S, T>>>,
}

impl<S: Sector, T: Scalar> Scratch<S, T> {
    pub fn result_of(program: &Program<S>, inputs: &[&TensorMap<S, T>]) -> Result<Self> {
        let (space, bytes) = (program.output(), program.output().dim() * size_of::<T>());
        if bytes < LARGE {
            return program.run(inputs).map(Self::from);
        }
        let spares: Arc<Spares<S, T>> =
            cache::get_or_build((space.clone(), PhantomData::<T>), |_| {
                Ok((Mutex::default(), bytes.saturating_mul(SPARES)))
            })?;
        let spare = spares.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut tensor = spare.map_or_else(|| TensorMap::zeros_in(space), Ok)?;
        program.run_into(inputs, T::one(), T::zero(), &mut tensor)?;
        Ok(Self { tensor, spares: Some(spares) })
    }

    /// The tensor, for good.
    pub fn keep(mut self) -> TensorMap<S, T> {
        self.spares = None;
        self.tensor.clone()
    }
}

impl<S: Sector, T: Scalar> From<TensorMap<S, T>> for Scratch<S, T> {
    fn from(tensor: TensorMap<S, T>) -> Self {
        Self { tensor, spares: None }
    }
}

impl<S: Sector, T: Scalar> Deref for Scratch<S, T> {
    type Target = TensorMap<S, T>;

    fn deref(&self) -> &TensorMap<S, T> {
        &self.tensor
    }
}

impl<S: Sector, T: Scalar> Drop for Scratch<S, T> {
    fn drop(&mut self) {
        if let Some(spares) = &self.spares {
            let mut spares = spares.lock().unwrap_or_else(PoisonError::into_inner);
            if spares.len() < SPARES {
                spares.push(self.tensor.clone());
            }
        }
    }
}
