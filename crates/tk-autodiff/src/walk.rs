//! One walk back along the tape, and what becomes of an operation that has no derivative.
//!
//! Such an operation mostly lacks one in a few directions only, as a cut between equal values does. If
//! no input moves it that way, or the result does not care, the gradient still exists. So the first
//! walk leaves those directions out, and a second puts a trial term in their place. Only if that
//! changes the gradient is there none.

use std::cell::Cell;

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_tensors::TensorMap;

use crate::Broadening;
use crate::pullback::Thresholds;
use crate::vector::Erased;

#[derive(Debug)]
pub struct Walk {
    pub broadening: Broadening,
    /// Only the second walk has one.
    trial: Option<Growth>,
    /// The first reason why there may be no derivative.
    doubt: Cell<Option<&'static str>>,
}

/// How the trial terms of one pullback keep up with its other terms.
#[derive(Clone, Copy, Debug)]
struct Growth {
    /// What is negligible beside those.
    negligible: f64,
    /// The largest factor. A block that the function hardly sees stays small.
    limit: f64,
}

impl Walk {
    fn new(broadening: Broadening, trial: Option<Growth>) -> Self {
        Self { broadening, trial, doubt: Cell::default() }
    }

    /// What stands for a term that does not exist: nothing, or else `trial`. That should have the
    /// size that the term would have at an ordinary point. Up to `negligible` it raises no doubt.
    pub fn undefined(&self, reason: &'static str, trial: Complex64, negligible: f64) -> Complex64 {
        if trial.norm() <= negligible {
            return Complex64::ZERO;
        }
        self.doubt.update(|earlier| earlier.or(Some(reason)));
        let Some(growth) = self.trial else { return Complex64::ZERO };
        trial * (growth.negligible / negligible).max(1.0).min(growth.limit)
    }

    /// Runs a pullback. Where small gaps have magnified its other terms, the trial terms grow alike,
    /// or else they would go unseen.
    pub fn through<S: Sector, T: Scalar>(
        &self,
        pullback: &dyn Fn(&Self) -> Result<TensorMap<S, T>>,
    ) -> Result<TensorMap<S, T>> {
        if self.trial.is_none() {
            return pullback(self);
        }
        let first = Self::new(self.broadening, None);
        let cotangent = pullback(&first)?;
        if first.doubt.get().is_none() {
            return Ok(cotangent);
        }
        let drift = Thresholds::of::<T>().drift;
        let growth = Growth { negligible: drift * cotangent.norm(), limit: drift.recip() };
        pullback(&Self::new(self.broadening, Some(growth)))
    }

    /// The gradients that `walk` gives, if they exist. Each has a `floor`: a norm that it would have
    /// if it did not happen to vanish.
    pub fn gradients(
        broadening: Broadening,
        floor: &dyn Fn(usize) -> f64,
        walk: &dyn Fn(&Self) -> Result<Vec<Erased>>,
    ) -> Result<Vec<Erased>> {
        broadening.check()?;
        let first = Self::new(broadening, None);
        let gradients = walk(&first)?;
        let Some(reason) = first.doubt.take() else { return Ok(gradients) };
        let agrees = |(k, (mut trial, gradient)): (usize, (Erased, &Erased))| {
            let tolerance = gradient.epsilon().powf(0.4) * gradient.norm().max(floor(k));
            trial.add(-1.0, &**gradient).is_ok() && trial.norm() <= tolerance
        };
        match walk(&Self::new(broadening, Some(Growth { negligible: 0.0, limit: 1.0 }))) {
            Ok(trials) if trials.iter().cloned().zip(&gradients).enumerate().all(agrees) => {
                Ok(gradients)
            }
            _ => bail!(Numerical, "the function has no derivative here: {reason}"),
        }
    }

    /// The same for one pullback by itself.
    pub fn alone<S: Sector, T: Scalar>(
        broadening: Broadening,
        pullback: &dyn Fn(&Self) -> Result<TensorMap<S, T>>,
    ) -> Result<TensorMap<S, T>> {
        let erased = |walk: &Self| Ok(vec![Box::new(walk.through(pullback)?) as Erased]);
        Ok(Self::gradients(broadening, &|_| 0.0, &erased)?.remove(0).take())
    }
}
