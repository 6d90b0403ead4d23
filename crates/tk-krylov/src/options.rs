//! When a solver stops, and how much memory it takes.

use tk_dense::Scalar;
use tk_sectors::{Error, ErrorKind, Result};

/// When a solver stops, and how many vectors it keeps. It has converged once it meets any one of
/// the three tolerances.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3".parse()?;
/// let a = TensorMap::from_dense(&ndarray::array![[-3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]], [&v], [&v])?;
/// let ones: TensorMap<U1> = TensorMap::from_fn([&v], [], |_, _| 1.0)?;
/// let options = Options::new().tolerance(1e-8).absolute_tolerance(1e-9).reduction(1e-12).basis(12);
/// let lowest = |options| lanczos(|x| a.compose(x), ones.clone(), Which::Lowest(1), options);
/// assert!(lowest(options.assume_hermitian())?.converged);
/// assert!(!lowest(options.max_applications(1))?.converged);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Options {
    tolerance: Option<f64>,
    pub(crate) absolute_tolerance: f64,
    reduction: f64,
    pub(crate) basis: usize,
    pub(crate) max_applications: usize,
    pub(crate) assumes_hermitian: bool,
}

impl Options {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self {
            tolerance: None,
            absolute_tolerance: 0.0,
            reduction: 0.0,
            basis: 30,
            max_applications: 10_000,
            assumes_hermitian: false,
        }
    }

    /// The residual that is enough, as a fraction: of the operator's norm for eigenpairs, of the
    /// right-hand side for an equation, and of the result for an exponential. The default is `ε^¾`,
    /// which is 2e-12 for `f64`. The operator's norm is the largest `‖A v‖` that was met.
    pub fn tolerance(self, fraction: f64) -> Self {
        Self { tolerance: Some(fraction), ..self }
    }

    /// The residual that is enough, whatever the scale. The default is 0.
    pub fn absolute_tolerance(self, residual: f64) -> Self {
        Self { absolute_tolerance: residual, ..self }
    }

    /// The residual that is enough, as a fraction of that of the start. It suits the inner loop of
    /// another iteration. The default is 0, and [`exponential`](crate::exponential) ignores it.
    pub fn reduction(self, fraction: f64) -> Self {
        Self { reduction: fraction, ..self }
    }

    /// The number of vectors at which a solver restarts: at least 2, and by default 30. Eigensolvers
    /// raise it to three for each eigenpair, and keep those that have converged beside it.
    pub fn basis(self, vectors: usize) -> Self {
        Self { basis: vectors, ..self }
    }

    /// The number of applications of the operator at which a solver gives up, by default 10,000.
    /// Measuring the last residuals may take a few more.
    pub fn max_applications(self, count: usize) -> Self {
        Self { max_applications: count, ..self }
    }

    /// Does not refuse an operator that is not quite Hermitian. Residuals then leave out its other
    /// part.
    pub fn assume_hermitian(self) -> Self {
        Self { assumes_hermitian: true, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let tolerances = [self.tolerance.unwrap_or(0.0), self.absolute_tolerance, self.reduction];
        let fault = if let Some(x) = tolerances.iter().find(|x| !(0.0..f64::INFINITY).contains(*x))
        {
            format!("a tolerance must be finite and not negative, and is {x}")
        } else if self.basis < 2 {
            format!("the basis needs at least 2 vectors, and has {}", self.basis)
        } else if self.max_applications == 0 {
            "`max_applications` must be at least 1".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Argument, fault))
    }

    /// The residual that is enough, for a problem of this scale and a start with this residual.
    pub(crate) fn goal<T: Scalar>(&self, scale: f64, first_residual: f64) -> f64 {
        let relative = self.tolerance.unwrap_or(T::EPSILON.powf(0.75)) * scale;
        relative.max(self.absolute_tolerance).max(self.reduction * first_residual)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
