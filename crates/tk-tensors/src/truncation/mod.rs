//! Which values of a spectrum are kept.

mod select;

use std::fmt;
use std::sync::Arc;

use tk_sectors::{Result, Sector, Symmetry};
use tk_spaces::{HomSpace, Space};

pub use self::select::Kept;
use crate::functions::cutoff::check_tolerance;

/// Rules that choose among singular values or eigenvalues, across all sectors at once.
///
/// Values are ranked by modulus alone, and equal ones by their sector. In a dimension or an error,
/// a value of sector `c` counts `d_c` times.
///
/// Start from [`max_dim`](Self::max_dim) or [`none`](Self::none), and chain rules in any order.
/// Each judges the whole spectrum, and a value is kept if all of them keep it.
///
/// - *Limits* are never exceeded: `max_dim`, [`within`](Self::within), [`keep_if`](Self::keep_if).
/// - *Tolerances* drop what is negligible: the thresholds, the errors and the discarded weight.
/// - [`min_dim`](Self::min_dim) and [`whole_multiplets`](Self::whole_multiplets) may take back what
///   a tolerance has dropped.
///
/// A number that is negative or not finite makes the factorization return an error.
///
/// ```
/// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{DiagonalTensor, Truncation}};
/// let v: Space<U1> = "0 => 2, 1 => 2".parse()?;
/// let t = DiagonalTensor::from_entries(&v, vec![4.0, 1e-9, 3.0, 2.0])?.to_full()?;
/// let kept = |rules| t.svd_truncated(rules).map(|svd| svd.s.map(f64::round).entries().to_vec());
/// assert_eq!(kept(Truncation::max_dim(2))?, [4.0, 3.0]);
/// assert_eq!(kept(Truncation::max_dim(200).relative_error(1e-6))?, [4.0, 3.0, 2.0]);
/// assert_eq!(kept(Truncation::none().threshold(10.0).min_dim(1))?, [4.0]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Truncation<S> {
    rules: Vec<Rule<S>>,
    min_dim: usize,
    /// The relative gaps that were given to `whole_multiplets`. The widest holds.
    gaps: Vec<f64>,
}

type Predicate<S> = dyn Fn(&S, f64) -> bool + Send + Sync;

#[derive(Clone)]
enum Rule<S> {
    MaxDim(usize),
    Within(Space<S>),
    KeepIf(Arc<Predicate<S>>),
    Tolerance(Measure, f64),
    Either([Vec<Rule<S>>; 2]),
}

#[derive(Clone, Copy, Debug)]
enum Measure {
    Threshold,
    RelativeThreshold,
    Error,
    RelativeError,
    DiscardedWeight,
}

impl<S: Sector> Truncation<S> {
    /// Keeps every value, zeros too.
    pub fn none() -> Self {
        Self { rules: Vec::new(), min_dim: 0, gaps: Vec::new() }
    }

    /// Keeps values in falling order, and stops at the first that would take the dimension of the
    /// bond above `dim`.
    pub fn max_dim(dim: usize) -> Self {
        Self::none().with(Rule::MaxDim(dim))
    }

    /// Keeps no more values of a sector than `space` has copies of it. Its arrow does not matter.
    pub fn within(self, space: &Space<S>) -> Self {
        self.with(Rule::Within(space.clone()))
    }

    /// Keeps only the values that `rule` accepts. It gets the sector and the value: a real one with
    /// its sign, and a complex one as its modulus.
    pub fn keep_if(self, rule: impl Fn(&S, f64) -> bool + Send + Sync + 'static) -> Self {
        self.with(Rule::KeepIf(Arc::new(rule)))
    }

    /// Drops the values whose modulus is at most `threshold`.
    pub fn threshold(self, threshold: f64) -> Self {
        self.with(Rule::Tolerance(Measure::Threshold, threshold))
    }

    /// Drops the values whose modulus is at most this fraction of the largest in any sector.
    pub fn relative_threshold(self, fraction: f64) -> Self {
        self.with(Rule::Tolerance(Measure::RelativeThreshold, fraction))
    }

    /// Drops the smallest values, as long as their `√(Σ d_c σ²)` is at most `error`.
    pub fn error(self, error: f64) -> Self {
        self.with(Rule::Tolerance(Measure::Error, error))
    }

    /// Like [`error`](Self::error), as a fraction of the norm of all the values.
    pub fn relative_error(self, fraction: f64) -> Self {
        self.with(Rule::Tolerance(Measure::RelativeError, fraction))
    }

    /// Like [`relative_error`](Self::relative_error), for its square.
    pub fn discarded_weight(self, weight: f64) -> Self {
        self.with(Rule::Tolerance(Measure::DiscardedWeight, weight))
    }

    /// Takes back the largest values that a tolerance has dropped, until the bond has at least this
    /// dimension or a limit forbids more.
    pub fn min_dim(mut self, dim: usize) -> Self {
        self.min_dim = self.min_dim.max(dim);
        self
    }

    /// Never cuts between two neighbouring values that differ by at most `gap` times the larger.
    ///
    /// A multiplet that the other rules would split is kept whole if the limits allow it, and else
    /// dropped whole, even below [`min_dim`](Self::min_dim).
    pub fn whole_multiplets(mut self, gap: f64) -> Self {
        self.gaps.push(gap);
        self
    }

    /// Keeps what both keep, as if their rules were chained.
    pub fn and(mut self, other: Self) -> Self {
        self.rules.extend(other.rules);
        self.gaps.extend(other.gaps);
        self.min_dim(other.min_dim)
    }

    /// Keeps what either keeps. A `min_dim` or `whole_multiplets` of either holds for the result.
    pub fn or(mut self, mut other: Self) -> Self {
        let either = [&mut self.rules, &mut other.rules].map(std::mem::take);
        self.and(other).with(Rule::Either(either))
    }

    /// The largest dimension that its limits allow, if there is one.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_tensors::Truncation};
    /// assert_eq!(Truncation::<U1>::max_dim(50).and(Truncation::max_dim(20)).dim_limit(), Some(20));
    /// assert_eq!(Truncation::<U1>::none().error(1e-8).dim_limit(), None);
    /// ```
    pub fn dim_limit(&self) -> Option<usize> {
        dim_limit(&self.rules)
    }

    pub(crate) fn keeps_all(&self) -> bool {
        self.rules.is_empty()
    }

    fn with(mut self, rule: Rule<S>) -> Self {
        self.rules.push(rule);
        self
    }

    pub(crate) fn check(&self, of_tensor: &HomSpace<S>) -> Result<()> {
        self.gaps.iter().try_for_each(|&gap| check_tolerance("the gap of a multiplet", gap))?;
        self.rules.iter().try_for_each(|rule| rule.check(of_tensor.erased().symmetry()))
    }

    /// How many values of a sector the limits allow, whatever the spectrum.
    pub(crate) fn most_copies(&self, sector: &S) -> Option<usize> {
        most_copies(&self.rules, sector)
    }
}

impl<S: Sector> Rule<S> {
    fn check(&self, symmetry: Symmetry) -> Result<()> {
        match self {
            Self::Tolerance(measure, value) => check_tolerance(measure.name(), *value),
            Self::Either(sides) => sides.iter().flatten().try_for_each(|rule| rule.check(symmetry)),
            Self::Within(space) => symmetry.join(space.erased().symmetry()).map(drop),
            _ => Ok(()),
        }
    }
}

impl Measure {
    fn name(self) -> &'static str {
        match self {
            Self::Threshold => "`threshold`",
            Self::RelativeThreshold => "`relative_threshold`",
            Self::Error => "`error`",
            Self::RelativeError => "`relative_error`",
            Self::DiscardedWeight => "`discarded_weight`",
        }
    }
}

fn dim_limit<S: Sector>(rules: &[Rule<S>]) -> Option<usize> {
    let bound = |rule: &Rule<S>| match rule {
        Rule::MaxDim(dim) => Some(*dim),
        Rule::Within(space) => Some((space.dim() / select::SLACK).ceil() as usize),
        Rule::Either([a, b]) => Some(dim_limit(a)?.max(dim_limit(b)?)),
        _ => None,
    };
    rules.iter().filter_map(bound).min()
}

fn most_copies<S: Sector>(rules: &[Rule<S>], sector: &S) -> Option<usize> {
    let bound = |rule: &Rule<S>| match rule {
        Rule::MaxDim(dim) => Some((*dim as f64 * select::SLACK / sector.dim()) as usize),
        Rule::Within(space) => Some(space.degeneracy(sector)),
        Rule::Either([a, b]) => Some(most_copies(a, sector)?.max(most_copies(b, sector)?)),
        _ => None,
    };
    rules.iter().filter_map(bound).min()
}

/// It keeps every value.
impl<S: Sector> Default for Truncation<S> {
    fn default() -> Self {
        Self::none()
    }
}

impl<S: Sector> fmt::Debug for Truncation<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut record = f.debug_struct("Truncation");
        record.field("rules", &self.rules).field("min_dim", &self.min_dim);
        record.field("whole_multiplets", &self.gaps).finish()
    }
}

impl<S: Sector> fmt::Debug for Rule<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MaxDim(dim) => write!(f, "MaxDim({dim})"),
            Self::Within(space) => write!(f, "Within({space})"),
            Self::KeepIf(_) => write!(f, "KeepIf(..)"),
            Self::Tolerance(measure, value) => write!(f, "{measure:?}({value:e})"),
            Self::Either([a, b]) => write!(f, "{a:?} or {b:?}"),
        }
    }
}
