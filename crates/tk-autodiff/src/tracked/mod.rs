//! Tensors, diagonal tensors and numbers that remember how they came about.

mod diagonal;
mod factorize;
mod network;
mod operators;
mod rearrange;
mod scalar;
mod tensor;

pub use factorize::{TrackedEigen, TrackedSvd};

use std::any::Any;
use std::fmt;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::{DiagonalTensor, TensorMap};

use crate::tape::History;
use crate::vector::{Number, Vector};

/// A [`TensorMap`] that remembers how it came about, so that a gradient can flow back through it.
///
/// Its methods and operators are those of the plain tensor, with the same spaces and errors. The
/// other operand may be tracked or plain, and so may the operands of a network. On constants
/// nothing is recorded, so a function on tracked tensors also serves where no gradient is wanted.
///
/// Cloning is cheap, and a clone is the same variable.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::TrackedTensor, tk_sectors::Fibonacci, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<Fibonacci> = "1 => 1, tau => 2".parse()?;
/// let h: TensorMap<_> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let x = TrackedTensor::variable(h.clone());
/// let gradient = x.exp()?.trace()?.gradient(&x)?;
/// assert!((gradient - h.exp()?.adjoint()).norm() < 1e-12);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone)]
pub struct TrackedTensor<S, T = f64> {
    pub(crate) value: TensorMap<S, T>,
    pub(crate) history: History,
}

/// A [`DiagonalTensor`] that remembers how it came about, as a [`TrackedTensor`] does.
///
/// Its cotangent is a full map `V ← V`. A small change of a tensor mixes the vectors of equal
/// singular values at will, and only the entries between those values tell how the function
/// responds. The gradient by a diagonal tensor is the diagonal of that map.
///
/// ```
/// # use {tk_autodiff::TrackedDiagonal, tk_sectors::Su2, tk_spaces::Space, tk_tensors::DiagonalTensor};
/// let v: Space<Su2> = "0 => 1, 1/2 => 1".parse()?;
/// let s = TrackedDiagonal::variable(DiagonalTensor::from_entries(&v, vec![4.0, 1.0])?);
/// assert_eq!(s.sqrt()?.trace().gradient(&s)?.entries(), [0.25, 0.5]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone)]
pub struct TrackedDiagonal<S, T = f64> {
    pub(crate) value: DiagonalTensor<S, T>,
    pub(crate) history: History,
}

/// A number that remembers how it came about. A real one has a [`gradient`](Self::gradient).
///
/// `+`, `-`, `*` and `/` take another, an `f64` or a complex number. It scales tensors, tracked or
/// plain. Outside their domains its functions give NaN, as those of `f64` do.
#[derive(Clone, Debug)]
pub struct TrackedScalar<T = f64> {
    pub(crate) value: T,
    pub(crate) history: History,
}

macro_rules! shared {
    ([$($generics:tt)*] $tracked:ty, $plain:ty) => {
        impl<$($generics)*> $tracked {
            /// A new variable with this value, by which gradients can be taken.
            pub fn variable(value: $plain) -> Self {
                Self { value, history: History::variable() }
            }

            /// A value that no gradient flows through. It is what `From` makes of a plain one.
            pub fn constant(value: $plain) -> Self {
                Self { value, history: History::default() }
            }

            /// The same value as a constant.
            #[must_use]
            pub fn stop_gradient(&self) -> Self {
                Self { history: History::default(), ..self.clone() }
            }
        }

        impl<$($generics)*> From<$plain> for $tracked {
            fn from(value: $plain) -> Self {
                Self::constant(value)
            }
        }

        impl<$($generics)*> From<&Self> for $tracked {
            fn from(tracked: &Self) -> Self {
                tracked.clone()
            }
        }
    };
}

shared!([S: Sector, T: Scalar] TrackedTensor<S, T>, TensorMap<S, T>);
shared!([S: Sector, T: Scalar] TrackedDiagonal<S, T>, DiagonalTensor<S, T>);
shared!([T: Scalar] TrackedScalar<T>, T);

macro_rules! tensors {
    ($($tracked:ident, $plain:ident;)+) => {$(
        impl<S: Sector, T: Scalar> $tracked<S, T> {
            /// The plain value. No gradient flows through what is computed from it.
            pub fn value(&self) -> &$plain<S, T> {
                &self.value
            }

            /// The same with complex entries. A real input still gets a real gradient.
            pub fn to_complex(&self) -> $tracked<S, T::Complex> {
                self.convert()
            }

            /// The adjoint.
            #[must_use]
            pub fn adjoint(&self) -> Self {
                let pullback = |y: &TensorMap<S, T>| Ok(crate::pullback::adjoint(y));
                Self { value: self.value.adjoint(), history: self.history.then(pullback) }
            }

            /// The same with entries of a type that holds these.
            fn convert<U: Scalar>(&self) -> $tracked<S, U> {
                if let Some(same) = (self as &dyn Any).downcast_ref::<$tracked<S, U>>() {
                    return same.clone();
                }
                let history = self.history.then(|y: &TensorMap<S, U>| Ok(y.convert::<T>()));
                $tracked { value: self.value.convert(), history }
            }

            /// `self + factor · other`.
            fn plus(&self, factor: T, other: &Self) -> Result<Self> {
                let mut value = self.value.clone();
                value.add_scaled(factor, &other.value)?;
                let inputs = vec![self.history.clone(), other.history.clone()];
                let history = History::join(inputs, move |y: &TensorMap<S, T>, _| {
                    let (first, second) = crate::pullback::add_scaled(factor, y);
                    Ok(vec![Some(Box::new(first)), Some(Box::new(second))])
                });
                Ok(Self { value, history })
            }

            fn times(&self, factor: &TrackedScalar<T>) -> Self {
                let (a, x) = (self.value.clone(), factor.value.conj());
                let history = self.history.and(
                    &factor.history,
                    move |y: &TensorMap<S, T>| Ok(y * x),
                    move |y| Self::overlap(&a, y.clone()),
                );
                Self { value: &self.value * factor.value, history }
            }

            /// Not a product with the inverse, whose derivative may be out of range.
            fn over(&self, divisor: &TrackedScalar<T>) -> Self {
                let (quotient, x) = (&self.value / divisor.value, divisor.value.conj());
                let value = quotient.clone();
                let history = self.history.and(
                    &divisor.history,
                    move |y: &TensorMap<S, T>| Ok(y / x),
                    move |y| Self::overlap(&quotient, y / -x),
                );
                Self { value, history }
            }

            fn overlap(value: &$plain<S, T>, cotangent: TensorMap<S, T>) -> Result<Number<T>> {
                value.inner(value.project(Box::new(cotangent))?.get::<$plain<S, T>>()).map(Number)
            }
        }

        impl<S: Sector, T: Scalar> From<&$plain<S, T>> for $tracked<S, T> {
            fn from(value: &$plain<S, T>) -> Self {
                Self::constant(value.clone())
            }
        }

        impl<S: Sector, T: Scalar> fmt::Debug for $tracked<S, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut record = f.debug_struct(stringify!($tracked));
                record.field("value", &self.value).field("history", &self.history).finish()
            }
        }
    )+};
}

tensors! {
    TrackedTensor, TensorMap;
    TrackedDiagonal, DiagonalTensor;
}
