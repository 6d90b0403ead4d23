//! Comparing the two sides of an equation, and saying where it fails.

use itertools::Itertools;
use num_complex::Complex64;

use crate::precision::{is_single_rounding, single_precision_advice};
use crate::{Error, ErrorKind, Result, Symbol};

const TOLERANCE: f64 = 1e-10;

/// An equation, at certain labels. The text is made only if it fails.
pub(super) struct Equation<'a, L> {
    pub(super) name: &'a str,
    /// The labels of the sectors that formulas call `a`, `b`, `c` and so on.
    pub(super) labels: L,
}

impl<L: Fn() -> Vec<String>> Equation<'_, L> {
    #[cold]
    pub(super) fn failure(&self, detail: &str) -> Error {
        let labels = (self.labels)();
        let mut place = ('a'..).zip(labels).map(|(letter, label)| format!("{letter} = {label}"));
        let message = format!("{} fails at {}: {detail}", self.name, place.join(", "));
        Error::new(ErrorKind::Axiom, message)
    }

    pub(super) fn require(&self, holds: bool, otherwise: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.failure(otherwise)) }
    }

    #[inline]
    pub(super) fn equal(
        &self,
        found: impl Into<Complex64>,
        expected: impl Into<Complex64>,
    ) -> Result<()> {
        let (found, expected) = (found.into(), expected.into());
        // NaN compares as false, and so fails.
        if (found - expected).norm_sqr() <= TOLERANCE * TOLERANCE {
            return Ok(());
        }
        let off = (found - expected).norm();
        let advice = single_precision_advice(is_single_rounding(off));
        Err(self.failure(&format!(
            "{found:.6} should be {expected:.6}, and is off by {off:.1e}{advice}"
        )))
    }

    pub(super) fn has_shape<const N: usize>(
        &self,
        symbol: &Symbol<N>,
        shape: [usize; N],
    ) -> Result<()> {
        if symbol.shape() == shape {
            return Ok(());
        }
        Err(self.failure(&format!("the shape {:?} should be {shape:?}", symbol.shape())))
    }

    pub(super) fn equal_symbols<const N: usize>(
        &self,
        found: &Symbol<N>,
        expected: &Symbol<N>,
    ) -> Result<()> {
        self.has_shape(found, expected.shape())?;
        found.entries().try_for_each(|(index, value)| self.equal(value, expected[index]))
    }

    /// Requires a square matrix to be `scale` times the identity.
    pub(super) fn is_scalar(&self, matrix: &Symbol<2>, scale: impl Into<Complex64>) -> Result<()> {
        let scale = scale.into();
        matrix
            .entries()
            .try_for_each(|([i, j], value)| self.equal(value, scale * f64::from(i == j)))
    }
}
