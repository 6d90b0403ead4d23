//! From Python's one class to the Rust type of each value: real or complex, plain or tracked.
//!
//! Operands that differ are first brought to the wider type. The macros then write one expression
//! for every type, since methods have the same names on all.

use pyo3::Python;
use tensorkit::Result;

use crate::calls::compute;
use crate::export::Export;
use crate::types::*;
use crate::{error, memory};

/// Evaluates an expression on the content of a [`Field`].
macro_rules! either {
    ($field:expr, |$x:pat_param| $body:expr) => {
        match $field {
            $crate::dispatch::Field::Real($x) => $body,
            $crate::dispatch::Field::Complex($x) => $body,
        }
    };
}

/// Computes with the content of a [`Field`], and gives the result to Python.
macro_rules! on_field {
    ($py:expr, $field:expr, |$x:pat_param| $body:expr) => {
        $field.apply($py, |$x| $body, |$x| $body)
    };
}

/// The same for a [`Tracking`].
macro_rules! on_any {
    ($py:expr, $value:expr, |$x:pat_param| $body:expr) => {
        match $value {
            $crate::dispatch::Tracking::Plain(field) => on_field!($py, field, |$x| $body),
            $crate::dispatch::Tracking::Tracked(field) => on_field!($py, field, |$x| $body),
        }
    };
}

/// Computes with `$T` as the type of entries that a `Dtype` names.
macro_rules! in_dtype {
    ($py:expr, $dtype:expr, |$T:ident| $body:expr) => {
        $crate::convert::Dtype::zero($dtype).apply(
            $py,
            |_| {
                type $T = f64;
                $body
            },
            |_| {
                type $T = tensorkit::Complex64;
                $body
            },
        )
    };
}

/// A real value, which has a complex counterpart.
pub trait Real: Clone + Sync {
    type Complex: Clone + Sync;

    fn complexified(&self) -> Result<Self::Complex>;
}

/// A plain real value, which has a tracked counterpart.
pub trait Plain: Real {
    type Tracked: Real;

    fn constant(self) -> Self::Tracked;
    fn complex_constant(complex: Self::Complex) -> <Self::Tracked as Real>::Complex;
}

#[derive(Clone)]
pub enum Field<R: Real> {
    Real(R),
    Complex(R::Complex),
}

#[derive(Clone)]
pub enum Tracking<P: Plain> {
    Plain(Field<P>),
    Tracked(Field<P::Tracked>),
}

impl<R: Real> Field<R> {
    pub fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }

    pub fn into_complex(self) -> Result<R::Complex> {
        match self {
            Self::Real(real) => real.complexified(),
            Self::Complex(complex) => Ok(complex),
        }
    }

    pub fn zip<S: Real>(self, other: Field<S>) -> Result<Field<(R, S)>> {
        Ok(match (self, other) {
            (Self::Real(a), Field::Real(b)) => Field::Real((a, b)),
            (a, b) => Field::Complex((a.into_complex()?, b.into_complex()?)),
        })
    }

    pub fn all(fields: Vec<Self>) -> Result<Field<Vec<R>>> {
        if fields.iter().any(Self::is_complex) {
            let all = fields.into_iter().map(Self::into_complex);
            return all.collect::<Result<_>>().map(Field::Complex);
        }
        let real = |field| if let Self::Real(real) = field { Some(real) } else { None };
        Ok(Field::Real(fields.into_iter().filter_map(real).collect()))
    }

    /// A real value becomes complex if the library finds that the result would be.
    pub fn apply<A: Export, B: Export>(
        &self,
        py: Python<'_>,
        on_real: impl FnOnce(&R) -> Result<A> + Send,
        on_complex: impl FnOnce(&R::Complex) -> Result<B> + Send,
    ) -> error::Result<Object> {
        if let Self::Real(real) = self {
            match compute(py, || on_real(real)) {
                Err(error) if error.is_not_real() => {}
                result => return result?.export(py),
            }
        }
        compute(py, || on_complex(&self.clone().into_complex()?))?.export(py)
    }
}

impl<P: Plain> Tracking<P> {
    pub fn into_tracked(self) -> Field<P::Tracked> {
        match self {
            Self::Plain(Field::Real(real)) => Field::Real(real.constant()),
            Self::Plain(Field::Complex(complex)) => Field::Complex(P::complex_constant(complex)),
            Self::Tracked(tracked) => tracked,
        }
    }

    pub fn zip<Q: Plain>(self, other: Tracking<Q>) -> Result<Tracking<(P, Q)>> {
        match (self, other) {
            (Self::Plain(a), Tracking::Plain(b)) => a.zip(b).map(Tracking::Plain),
            (a, b) => a.into_tracked().zip(b.into_tracked()).map(Tracking::Tracked),
        }
    }

    pub fn all(values: Vec<Self>) -> Result<Tracking<Vec<P>>> {
        if values.iter().any(|value| matches!(value, Self::Tracked(_))) {
            let all = values.into_iter().map(Self::into_tracked);
            return Field::all(all.collect()).map(Tracking::Tracked);
        }
        let plain = |value| if let Self::Plain(plain) = value { Some(plain) } else { None };
        Field::all(values.into_iter().filter_map(plain).collect()).map(Tracking::Plain)
    }
}

macro_rules! real_types {
    ($($real:ident: $convert:expr;)+) => {$(
        impl Real for $real<f64> {
            type Complex = $real<Complex64>;

            fn complexified(&self) -> Result<Self::Complex> {
                let convert: fn(&Self) -> _ = $convert;
                memory::catching(|| convert(self))?
            }
        }

        impl From<$real<f64>> for Field<$real<f64>> {
            fn from(real: $real<f64>) -> Self {
                Self::Real(real)
            }
        }

        impl From<$real<Complex64>> for Field<$real<f64>> {
            fn from(complex: $real<Complex64>) -> Self {
                Self::Complex(complex)
            }
        }
    )+};
}

type Number<T> = T;

real_types! {
    Number: |&x| Ok(x.into());
    TensorMap: TensorMap::try_to_complex;
    DiagonalTensor: DiagonalTensor::try_to_complex;
    Factor: |x| Ok(Factor::new(x));
    TrackedScalar: |x| Ok(x.to_complex());
    TrackedTensor: |x| Ok(x.to_complex());
    TrackedDiagonal: |x| Ok(x.to_complex());
    TrackedFactor: |x| Ok(TrackedFactor::new(x));
    Mps: Mps::cast;
    InfiniteMps: InfiniteMps::cast;
    Mpo: Mpo::cast;
}

macro_rules! plain_types {
    ($($plain:ident => $tracked:ident: $convert:expr;)+) => {$(
        impl Plain for $plain<f64> {
            type Tracked = $tracked<f64>;

            fn constant(self) -> $tracked<f64> {
                $convert(self)
            }

            fn complex_constant(complex: $plain<Complex64>) -> $tracked<Complex64> {
                $convert(complex)
            }
        }
    )+};
}

plain_types! {
    Number => TrackedScalar: TrackedScalar::constant;
    TensorMap => TrackedTensor: TrackedTensor::constant;
    DiagonalTensor => TrackedDiagonal: TrackedDiagonal::constant;
    Factor => TrackedFactor: |factor| TrackedFactor::new(&factor);
}

impl<A: Real, B: Real> Real for (A, B) {
    type Complex = (A::Complex, B::Complex);

    fn complexified(&self) -> Result<Self::Complex> {
        Ok((self.0.complexified()?, self.1.complexified()?))
    }
}

impl<A: Plain, B: Plain> Plain for (A, B) {
    type Tracked = (A::Tracked, B::Tracked);

    fn constant(self) -> Self::Tracked {
        (self.0.constant(), self.1.constant())
    }

    fn complex_constant((a, b): Self::Complex) -> <Self::Tracked as Real>::Complex {
        (A::complex_constant(a), B::complex_constant(b))
    }
}

impl<R: Real> Real for Vec<R> {
    type Complex = Vec<R::Complex>;

    fn complexified(&self) -> Result<Self::Complex> {
        self.iter().map(R::complexified).collect()
    }
}

impl<P: Plain> Plain for Vec<P> {
    type Tracked = Vec<P::Tracked>;

    fn constant(self) -> Self::Tracked {
        self.into_iter().map(P::constant).collect()
    }

    fn complex_constant(complex: Self::Complex) -> <Self::Tracked as Real>::Complex {
        complex.into_iter().map(P::complex_constant).collect()
    }
}
