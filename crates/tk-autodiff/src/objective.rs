//! A function of tracked values as a problem for an optimizer.

use std::fmt;
use std::sync::{Mutex, PoisonError};

#[cfg(feature = "argmin")]
use argmin::core::{CostFunction, Error, Gradient};
use tk_sectors::{Result, bail};

use crate::bundle::Flat;
use crate::vector::Erased;
use crate::{Broadening, Tracked, TrackedScalar};

/// A real function of a tensor, or of a list or tuple of tensors, diagonals and numbers, as one of flat
/// coordinates. Those are the real and imaginary parts of the entries times `√d_c`, so their dot product
/// is the tensors' inner product.
///
/// With the feature `argmin`, a reference to it is a `CostFunction` and a `Gradient` of that crate, on
/// `Vec<f64>`. The function runs once for the cost and the gradient at one point.
///
/// ```
/// # #[cfg(feature = "argmin")] {
/// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
/// use argmin::core::Executor;
/// use argmin::solver::{linesearch::MoreThuenteLineSearch, quasinewton::LBFGS};
///
/// let v: Space<Su2> = "0 => 2, 1/2 => 2".parse()?;
/// let rng = &mut StdRng::seed_from_u64(1);
/// let [target, x, y] = [(); 3].map(|()| TensorMap::<Su2>::random([&v], [&v], rng).unwrap());
/// let start = [x, y].map(TrackedTensor::constant);
/// let objective = Objective::new(&start, |[x, y]| Ok((x * y - &target).norm().powi(2)));
///
/// let solver = LBFGS::new(MoreThuenteLineSearch::new(), 10);
/// let run = Executor::new(&objective, solver).configure(|s| s.param(objective.start()).max_iters(500));
/// let [x, y] = objective.at(&run.run()?.state.best_param.unwrap())?;
/// assert!((x * y - &target).norm() < 1e-6);
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Objective<X, F> {
    start: X,
    function: F,
    broadening: Broadening,
    last: Mutex<Option<Evaluation<X>>>,
}

/// The function at one point, with its history until the gradient has been taken.
struct Evaluation<X> {
    coordinates: Vec<f64>,
    variables: X,
    cost: TrackedScalar,
    gradient: Option<Vec<f64>>,
}

impl<X: Tracked, F: Fn(&X) -> Result<TrackedScalar>> Objective<X, F> {
    /// The `function` of values in the spaces of `start`. Those may be constants.
    pub fn new(start: &X, function: F) -> Self {
        Self {
            start: start.clone(),
            function,
            broadening: Broadening::default(),
            last: Mutex::default(),
        }
    }

    /// Takes the gradients with this [`Broadening`].
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// // Without it there is no gradient here, since the cut lies between equal values.
    /// let one = TrackedTensor::constant(TensorMap::<U1>::identity(a.domain())?);
    /// let largest = Objective::new(&one, |x| Ok(x.svd_truncated(Truncation::max_dim(1))?.s.trace()));
    /// let largest = largest.with_broadening(Broadening::relative(1e-6));
    /// assert_eq!(largest.value_and_gradient(&largest.start())?.0, 1.0);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_broadening(self, broadening: Broadening) -> Self {
        Self { broadening, last: Mutex::default(), ..self }
    }

    /// The coordinates of the start.
    pub fn start(&self) -> Vec<f64> {
        coordinates(Flat::of(&self.start).values)
    }

    /// The plain values that have these coordinates.
    ///
    /// # Errors
    ///
    /// Unless there are as many as the start has.
    pub fn at(&self, coordinates: &[f64]) -> Result<X::Plain> {
        Ok(self.start.plain(&mut self.values(coordinates)?.into_iter()))
    }

    /// The value of the function at these coordinates, and its gradient by them.
    ///
    /// ```
    /// # use tk_autodiff::*;
    /// let square = Objective::new(&TrackedScalar::constant(0.0), |x| Ok(x * x));
    /// assert_eq!(square.value_and_gradient(&[3.0])?, (9.0, vec![6.0]));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If their number is wrong, or the function or its gradient fails.
    pub fn value_and_gradient(&self, coordinates: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.evaluate(coordinates, |Evaluation { variables, cost, gradient, .. }| {
            if let Some(known) = gradient {
                return Ok((cost.value(), known.clone()));
            }
            let found = X::of_plain(cost.gradient_with(variables, self.broadening)?);
            *cost = cost.stop_gradient();
            Ok((cost.value(), gradient.insert(self::coordinates(Flat::of(&found).values)).clone()))
        })
    }

    fn values(&self, coordinates: &[f64]) -> Result<Vec<Erased>> {
        let (mut values, mut count) = (Flat::of(&self.start).values, 0);
        for value in &mut values {
            value.coordinates(&mut |x| {
                *x = coordinates.get(count).copied().unwrap_or(0.0);
                count += 1;
            });
        }
        if count != coordinates.len() {
            bail!(
                Argument,
                "the objective has {count} coordinates, and was given {}",
                coordinates.len()
            );
        }
        Ok(values)
    }

    /// Lends the evaluation at this point to `read`.
    fn evaluate<R>(
        &self,
        at: &[f64],
        read: impl FnOnce(&mut Evaluation<X>) -> Result<R>,
    ) -> Result<R> {
        let slot = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let known = slot().take().filter(|last| last.coordinates == at);
        let mut evaluation = match known {
            Some(known) => known,
            None => {
                let variables = Flat::variables(self.values(at)?).shaped_as(&self.start);
                let cost = (self.function)(&variables)?;
                Evaluation { coordinates: at.to_vec(), variables, cost, gradient: None }
            }
        };
        let result = read(&mut evaluation);
        *slot() = Some(evaluation);
        result
    }
}

fn coordinates(values: Vec<Erased>) -> Vec<f64> {
    let mut coordinates = Vec::new();
    for mut value in values {
        value.coordinates(&mut |x| coordinates.push(*x));
    }
    coordinates
}

#[cfg(feature = "argmin")]
impl<X: Tracked, F: Fn(&X) -> Result<TrackedScalar>> CostFunction for &Objective<X, F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.evaluate(at, |evaluation| Ok(evaluation.cost.value()))?)
    }
}

#[cfg(feature = "argmin")]
impl<X: Tracked, F: Fn(&X) -> Result<TrackedScalar>> Gradient for &Objective<X, F> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, at: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.value_and_gradient(at)?.1)
    }
}

impl<X: fmt::Debug, F> fmt::Debug for Objective<X, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut record = f.debug_struct("Objective");
        record
            .field("start", &self.start)
            .field("broadening", &self.broadening)
            .finish_non_exhaustive()
    }
}
