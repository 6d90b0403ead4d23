//! Applying the rules of a truncation to a spectrum.

use std::ops::Range;

use itertools::Itertools;
use ndarray::{Array2, ArrayViewMut2, Axis};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail, memory};
use tk_spaces::{HomSpace, Space};

use super::{Measure, Rule, Truncation};
use crate::DiagonalTensor;
use crate::blockwise::check_finite;

/// Quantum dimensions are rounded, so a sum of them may just miss the integer that it is.
pub(super) const SLACK: f64 = 1.0 + 1e-10;

/// What a truncation keeps of a spectrum. See [`DiagonalTensor::truncated`].
///
/// ```
/// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
/// let spectrum = DiagonalTensor::<U1>::from_entries(&"0 => 2".parse()?, vec![3.0, 4.0])?;
/// let kept = spectrum.truncated(Truncation::max_dim(1))?;
/// assert_eq!((kept.numbers(&U1::new(0)), kept.relative_error), (vec![1], 0.6));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Kept<S, V = f64> {
    /// The values, in their old order.
    pub values: DiagonalTensor<S, V>,
    /// `√(Σ d_c |λ|²)` over the dropped values.
    pub error: f64,
    /// The error over the norm of all the values, and 0 if that is zero.
    pub relative_error: f64,
    /// For each sector of `values`, where they stood among all values of that sector.
    runs: Vec<Vec<Range<usize>>>,
}

impl<S: Sector, V: Scalar> std::fmt::Debug for Kept<S, V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut record = f.debug_struct("Kept");
        record.field("values", &self.values).field("error", &self.error).finish_non_exhaustive()
    }
}

impl<S: Sector, V: Scalar> DiagonalTensor<S, V> {
    /// The values that `truncation` keeps, as it would in a factorization.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{DiagonalTensor, Truncation}};
    /// let v: Space<U1> = "0 => 3, 1 => 1".parse()?;
    /// let spectrum = DiagonalTensor::from_entries(&v, vec![3.0, 1.0, -4.0, 2.0])?;
    /// let kept = spectrum.truncated(Truncation::max_dim(3))?;
    /// assert_eq!((kept.values.entries(), kept.error), (&[3.0, -4.0, 2.0][..], 1.0));
    /// assert_eq!(kept.numbers(&U1::new(0)), [0, 2]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a value is not finite, or the [`Truncation`] is not valid.
    pub fn truncated(&self, truncation: Truncation<S>) -> Result<Kept<S, V>> {
        truncation.check(&HomSpace::new([self.space()], [self.space()])?)?;
        self.blocks().try_for_each(|(sector, values)| check_finite("truncate", sector, values))?;
        truncation.select(self, 0.0)
    }
}

/// Rules that must all hold give the least of their verdicts, and alternatives the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    OverLimit,
    Negligible,
    Keep,
}

/// One value of a spectrum.
struct Candidate<'a, S> {
    sector: &'a S,
    dim: f64,
    modulus: f64,
    /// What a user's rule sees.
    signed: f64,
    /// Its position among the entries of the spectrum.
    entry: usize,
    /// How many values of its sector rank higher.
    rank_in_sector: usize,
    /// The dimension of the bond if it is the last to be kept.
    dim_with: f64,
    /// The error if it is the first to be dropped.
    error_without: f64,
}

impl<S: Sector> Truncation<S> {
    /// `unseen` is the norm of values that were never computed, and count as dropped.
    pub(crate) fn select<V: Scalar>(
        &self,
        spectrum: &DiagonalTensor<S, V>,
        unseen: f64,
    ) -> Result<Kept<S, V>> {
        // The candidates, and as much again to sort them.
        memory::check_room(
            2.0 * (spectrum.entries().len() * size_of::<Candidate<'_, S>>()) as f64,
        )?;
        let mut keep = vec![true; spectrum.entries().len()];
        let (mut error, mut norm) = (unseen, unseen);
        if !self.rules.is_empty() {
            let values = ranked(spectrum, unseen);
            norm = values.first().map_or(unseen, |largest| largest.error_without);
            if !norm.is_finite() {
                bail!(Numerical, "cannot truncate: the norm of the spectrum overflows");
            }
            for (value, verdict) in values.iter().zip(self.verdicts(&values)).rev() {
                if verdict != Verdict::Keep {
                    keep[value.entry] = false;
                    error = error.hypot(value.dim.sqrt() * value.modulus);
                }
            }
        }
        let (mut sizes, mut entries, mut runs) = (Vec::new(), Vec::new(), Vec::new());
        let mut keep = &keep[..];
        for (sector, values) in spectrum.blocks() {
            let own = runs_of(keep.split_off(..values.len()).expect("each value has a verdict"));
            if !own.is_empty() {
                sizes.push((sector.clone(), own.iter().map(Range::len).sum()));
                entries.extend(own.iter().flat_map(|run| &values[run.clone()]));
                runs.push(own);
            }
        }
        let space = match spectrum.space().is_dual() {
            true => Space::new(sizes.into_iter().map(|(sector, n)| (sector.dual(), n)))?.dual(),
            false => Space::new(sizes)?,
        };
        let values = DiagonalTensor::from_entries(&space, entries)?;
        Ok(Kept {
            values,
            error,
            relative_error: if norm > 0.0 { error / norm } else { 0.0 },
            runs,
        })
    }

    fn verdicts(&self, values: &[Candidate<'_, S>]) -> Vec<Verdict> {
        let mut verdicts = values.iter().map(|v| v.verdict(&self.rules, &values[0])).collect_vec();

        let kept = values.iter().zip(&verdicts).filter(|(_, verdict)| **verdict == Verdict::Keep);
        let mut dim: f64 = kept.map(|(value, _)| value.dim).sum();
        for (value, verdict) in values.iter().zip(&mut verdicts) {
            if *verdict == Verdict::Negligible && dim * SLACK < self.min_dim as f64 {
                *verdict = Verdict::Keep;
                dim += value.dim;
            }
        }

        if let Some(gap) = self.gaps.iter().copied().reduce(f64::max) {
            let mut rest = &mut verdicts[..];
            for multiplet in values.chunk_by(|a, b| a.modulus - b.modulus <= gap * a.modulus) {
                let own = rest.split_off_mut(..multiplet.len()).expect("each value has a verdict");
                if own.contains(&Verdict::OverLimit) {
                    own.fill(Verdict::OverLimit);
                } else if own.contains(&Verdict::Keep) {
                    own.fill(Verdict::Keep);
                }
            }
        }
        verdicts
    }
}

/// The values in falling order of modulus. The sort is stable, so ties fall the same on every run.
fn ranked<S: Sector, V: Scalar>(
    spectrum: &DiagonalTensor<S, V>,
    unseen: f64,
) -> Vec<Candidate<'_, S>> {
    let falling = |a: &Candidate<'_, S>, b: &Candidate<'_, S>| b.modulus.total_cmp(&a.modulus);
    let mut values = Vec::with_capacity(spectrum.entries().len());
    for (sector, own) in spectrum.blocks() {
        let (first, dim) = (values.len(), sector.dim());
        values.extend(own.iter().zip(first..).map(|(x, entry)| Candidate {
            sector,
            dim,
            modulus: x.modulus(),
            signed: if V::IS_COMPLEX { x.modulus() } else { x.re() },
            entry,
            rank_in_sector: 0,
            dim_with: 0.0,
            error_without: 0.0,
        }));
        values[first..].sort_by(falling);
        values[first..].iter_mut().enumerate().for_each(|(k, value)| value.rank_in_sector = k);
    }
    values.sort_by(falling);
    let (mut dim, mut error) = (0.0, unseen);
    for value in &mut values {
        dim += value.dim;
        value.dim_with = dim;
    }
    // From the smallest up, and without squares, which would leave the range of `f64`.
    for value in values.iter_mut().rev() {
        error = error.hypot(value.dim.sqrt() * value.modulus);
        value.error_without = error;
    }
    values
}

impl<S: Sector> Candidate<'_, S> {
    fn verdict(&self, rules: &[Rule<S>], largest: &Self) -> Verdict {
        let limit = |allowed| if allowed { Verdict::Keep } else { Verdict::OverLimit };
        let verdict = |rule: &Rule<S>| match rule {
            Rule::MaxDim(dim) => limit(self.dim_with <= *dim as f64 * SLACK),
            Rule::Within(space) => limit(self.rank_in_sector < space.degeneracy(self.sector)),
            Rule::KeepIf(accepts) => limit(accepts(self.sector, self.signed)),
            Rule::Tolerance(measure, bound) if self.is_negligible(*measure, *bound, largest) => {
                Verdict::Negligible
            }
            Rule::Tolerance(..) => Verdict::Keep,
            Rule::Either([a, b]) => self.verdict(a, largest).max(self.verdict(b, largest)),
        };
        rules.iter().map(verdict).min().unwrap_or(Verdict::Keep)
    }

    fn is_negligible(&self, measure: Measure, bound: f64, largest: &Self) -> bool {
        let norm = largest.error_without;
        match measure {
            Measure::Threshold => self.modulus <= bound,
            Measure::RelativeThreshold => self.modulus <= bound * largest.modulus,
            Measure::Error => self.error_without <= bound,
            Measure::RelativeError => self.error_without <= bound * norm,
            Measure::DiscardedWeight => self.error_without <= bound.sqrt() * norm,
        }
    }
}

/// The stretches that are `true`.
fn runs_of(keep: &[bool]) -> Vec<Range<usize>> {
    let mut end = 0;
    let runs = keep.chunk_by(|a, b| a == b).filter_map(|run| {
        end += run.len();
        run[0].then_some(end - run.len()..end)
    });
    runs.collect()
}

impl<S: Sector, V: Scalar> Kept<S, V> {
    /// Which values of a sector are kept, counted from 0.
    pub fn numbers(&self, sector: &S) -> Vec<usize> {
        self.runs_of(sector).iter().cloned().flatten().collect()
    }

    fn runs_of(&self, sector: &S) -> &[Range<usize>] {
        self.values.space().position(sector).map_or(&[], |position| &self.runs[position])
    }

    /// Copies the vectors of the kept values of a sector, which are counted along `axis`.
    pub(crate) fn copy<T: Scalar>(
        &self,
        sector: &S,
        axis: Axis,
        all: &Array2<T>,
        mut kept: ArrayViewMut2<'_, T>,
    ) {
        for run in self.runs_of(sector) {
            let (mut next, rest) = kept.split_at(axis, run.len());
            next.assign(&all.slice_axis(axis, run.clone().into()));
            kept = rest;
        }
    }
}
