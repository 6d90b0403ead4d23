//! The gradient of a real number.

use tk_dense::Real;
use tk_sectors::{Result, bail};

use crate::bundle::Flat;
use crate::tape::{History, backward};
use crate::vector::Number;
use crate::walk::Walk;
use crate::{Broadening, Tracked, TrackedScalar};

impl<R: Real> TrackedScalar<R> {
    /// The gradient by each of the `inputs`, in its space and of its type. It is zero for an input
    /// that this number does not depend on. Of a complex number, take [`re`](Self::re) first.
    ///
    /// The history is kept, so this can be called again. An input may be any value on the way.
    ///
    /// ```
    /// # use tk_autodiff::TrackedScalar;
    /// let (x, y) = (TrackedScalar::variable(3.0), TrackedScalar::variable(2.0));
    /// assert_eq!((&x * &x / &y).gradient(&(x, y))?, (3.0, -2.25));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an input is a constant, the function has no derivative here,
    /// or this number or a gradient is not finite.
    pub fn gradient<X: Tracked>(&self, inputs: &X) -> Result<X::Plain> {
        self.gradient_with(inputs, Broadening::default())
    }

    /// The [`gradient`](Self::gradient), with this [`Broadening`] for every factorization.
    ///
    /// # Errors
    ///
    /// As for [`gradient`](Self::gradient), or if the broadening is not valid.
    pub fn gradient_with<X: Tracked>(
        &self,
        inputs: &X,
        broadening: Broadening,
    ) -> Result<X::Plain> {
        let flat = Flat::of(inputs);
        if let Some(k) = flat.histories.iter().position(History::is_constant) {
            bail!(
                Argument,
                "input {k} is a constant, so it has no gradient: make it with `variable`"
            );
        }
        if !self.value.re().is_finite() {
            bail!(Numerical, "cannot take the gradient of the value {}", self.value);
        }
        let outputs = std::slice::from_ref(&self.history);
        let floor =
            |k: usize| Some(self.value.modulus() / flat.values[k].norm()).filter(|x| x.is_finite());
        let gradients = Walk::gradients(broadening, &|k| floor(k).unwrap_or(0.0), &|walk| {
            let seed = vec![Some(Box::new(Number(R::one())) as _)];
            flat.gradients(backward(outputs, seed, &flat.histories, walk)?)
        })?;
        if let Some(k) = gradients.iter().position(|gradient| !gradient.norm().is_finite()) {
            bail!(
                Numerical,
                "the gradient by input {k} is not finite: the function has no derivative here, or it overflows"
            );
        }
        Ok(inputs.plain(&mut gradients.into_iter()))
    }
}
