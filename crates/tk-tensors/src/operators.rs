//! The arithmetic operators, on tensors and on references to them.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use tk_dense::{Complex32, Promote, Scalar, Times, vector};
use tk_sectors::{Complex64, Result, Sector};
use tk_spaces::Space;

use crate::{DiagonalTensor, Promoted, TensorMap};

/// Operators cannot return an error, so they panic with its text at the caller's line.
#[track_caller]
pub(crate) fn or_panic<V>(result: Result<V>) -> V {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

macro_rules! between_tensors {
    ($tensor:ident, $left:ty, $right:ty) => {
        between_tensors!($tensor, Add, add, 1.0, $left, $right);
        between_tensors!($tensor, Sub, sub, -1.0, $left, $right);

        impl<S: Sector, T: Scalar + Promote<U>, U: Scalar> Mul<$right> for $left {
            type Output = $tensor<S, Promoted<T, U>>;

            #[track_caller]
            fn mul(self, other: $right) -> Self::Output {
                or_panic(self.compose(&other))
            }
        }
    };
    ($tensor:ident, $trait:ident, $method:ident, $sign:literal, $left:ty, $right:ty) => {
        impl<S: Sector, T: Scalar + Promote<U>, U: Scalar> $trait<$right> for $left {
            type Output = $tensor<S, Promoted<T, U>>;

            #[track_caller]
            fn $method(self, other: $right) -> Self::Output {
                let mut sum: Self::Output = $tensor::from(self).into_type();
                or_panic(sum.add_scaled::<f64, Promoted<T, U>>($sign, &other.convert()));
                sum
            }
        }
    };
}

macro_rules! in_place {
    ($tensor:ident, $right:ty) => {
        in_place!($tensor, AddAssign, add_assign, 1.0, $right);
        in_place!($tensor, SubAssign, sub_assign, -1.0, $right);
    };
    ($tensor:ident, $trait:ident, $method:ident, $sign:literal, $right:ty) => {
        impl<S: Sector, T: Scalar + Promote<U, Output = T>, U: Scalar> $trait<$right>
            for $tensor<S, T>
        {
            #[track_caller]
            fn $method(&mut self, other: $right) {
                or_panic(self.add_scaled::<f64, U>($sign, &other));
            }
        }
    };
}

fn divide<T: Scalar, F: Scalar>(entries: &mut [T], divisor: F) {
    // Through the modulus, whose square might overflow, and whose inverse might too.
    let modulus = divisor.modulus();
    let phase = (divisor.to_c64() / modulus).conj();
    let inverse = T::nearest(phase / modulus);
    if inverse.modulus().is_normal() {
        vector::scale(entries, inverse);
    } else {
        let phase = if modulus > 0.0 && modulus.is_finite() { phase } else { Complex64::ONE };
        entries.iter_mut().for_each(|x| *x = T::nearest(x.to_c64() * phase / modulus));
    }
}

macro_rules! with_numbers {
    (@right $tensor:ident, $trait:ident, $method:ident, $assign:tt, $operand:ty) => {
        impl<S: Sector, T: Scalar + Times<F>, F: Scalar> $trait<F> for $operand {
            type Output = $tensor<S, <T as Times<F>>::Output>;

            fn $method(self, number: F) -> Self::Output {
                let mut result: Self::Output = $tensor::from(self).into_type();
                result $assign <<T as Times<F>>::Output as Scalar>::nearest(number.to_c64());
                result
            }
        }
    };
    (@left $tensor:ident, $operand:ty, $($number:ty),+) => {$(
        impl<S: Sector, T: Scalar + Times<$number>> Mul<$operand> for $number {
            type Output = $tensor<S, <T as Times<$number>>::Output>;

            fn mul(self, tensor: $operand) -> Self::Output {
                tensor * self
            }
        }
    )+};
    ($tensor:ident, $operand:ty) => {
        impl<S: Sector, T: Scalar> Neg for $operand {
            type Output = $tensor<S, T>;

            fn neg(self) -> Self::Output {
                self * -1.0
            }
        }

        with_numbers!(@right $tensor, Mul, mul, *=, $operand);
        with_numbers!(@right $tensor, Div, div, /=, $operand);
        with_numbers!(@left $tensor, $operand, f64, Complex32, Complex64);
    };
}

macro_rules! operators {
    ($($tensor:ident),+) => {$(
        impl<S: Sector, T: Scalar> $tensor<S, T> {
            /// A tensor of the result type, which takes over the entries if this one was their only
            /// owner.
            fn into_type<U: Scalar>(self) -> $tensor<S, U> {
                self.convert()
            }
        }

        impl<S: Sector, T: Scalar> From<&Self> for $tensor<S, T> {
            fn from(tensor: &Self) -> Self {
                tensor.clone()
            }
        }

        impl<S: Sector, T: Scalar + Times<F, Output = T>, F: Scalar> MulAssign<F> for $tensor<S, T> {
            fn mul_assign(&mut self, factor: F) {
                self.scale(factor);
            }
        }

        impl<S: Sector, T: Scalar + Times<F, Output = T>, F: Scalar> DivAssign<F> for $tensor<S, T> {
            fn div_assign(&mut self, divisor: F) {
                divide(self.entries_mut(), divisor);
            }
        }

        between_tensors!($tensor, $tensor<S, T>, $tensor<S, U>);
        between_tensors!($tensor, $tensor<S, T>, &$tensor<S, U>);
        between_tensors!($tensor, &$tensor<S, T>, $tensor<S, U>);
        between_tensors!($tensor, &$tensor<S, T>, &$tensor<S, U>);
        in_place!($tensor, $tensor<S, U>);
        in_place!($tensor, &$tensor<S, U>);
        with_numbers!($tensor, $tensor<S, T>);
        with_numbers!($tensor, &$tensor<S, T>);
    )+};
}

operators!(TensorMap, DiagonalTensor);

macro_rules! sums {
    ($($tensor:ident, $empty:literal => $zero:expr;)+) => {$(
        /// It panics as `+` does.
        #[doc = $empty]
        impl<S: Sector, T: Scalar> Sum for $tensor<S, T> {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.reduce(|sum, term| sum + term).unwrap_or_else(|| $zero)
            }
        }

        impl<'a, S: Sector, T: Scalar> Sum<&'a Self> for $tensor<S, T> {
            fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
                terms.cloned().sum()
            }
        }
    )+};
}

// A sum of `Result`s has no terms if the first is an error, so that must not panic.
sums! {
    TensorMap, "The sum of no terms is the number 0, without legs." => Self::from_scalar(T::zero());
    DiagonalTensor, "The sum of no terms has no entries." =>
        or_panic(Space::new([]).and_then(|empty| Self::identity(&empty)));
}

/// `f64` or `Complex64`, as a bound for generic code. Beyond what [`Scalar`] allows, tensors of `f64`
/// then mix with those of this type, and a number of this type can stand before a tensor over `S`.
///
/// ```
/// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
/// fn step<S: Sector, T: Double<S>>(h: &TensorMap<S>, dt: T, x: &TensorMap<S, T>) -> TensorMap<S, T> {
///     x - dt * (h * x)
/// }
///
/// let one = TensorMap::<U1>::identity([&"0 => 2".parse()?])?;
/// assert_eq!(step(&one, Complex64::I, &one.to_complex()).trace()?, Complex64::new(2.0, -2.0));
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub trait Double<S: Sector>:
    Scalar<Real = f64, Real: Promote<Self, Output = Self> + Times<Self, Output = Self>>
    + Mul<TensorMap<S, Self>, Output = TensorMap<S, Self>>
    + for<'a> Mul<&'a TensorMap<S, Self>, Output = TensorMap<S, Self>>
{
}

impl<S: Sector> Double<S> for f64 {}
impl<S: Sector> Double<S> for Complex64 {}

macro_rules! with_diagonals {
    ($($full:ty, $diagonal:ty;)+) => {$(
        impl<S: Sector, T: Scalar + Promote<U>, U: Scalar> Mul<$diagonal> for $full {
            type Output = TensorMap<S, Promoted<T, U>>;

            #[track_caller]
            fn mul(self, diagonal: $diagonal) -> Self::Output {
                or_panic(diagonal.check_is_all_of(self.domain(), "domain"));
                or_panic(self.scale_leg(self.codomain().len(), &diagonal))
            }
        }

        impl<S: Sector, T: Scalar, U: Scalar + Promote<T>> Mul<$full> for $diagonal {
            type Output = TensorMap<S, Promoted<U, T>>;

            #[track_caller]
            fn mul(self, tensor: $full) -> Self::Output {
                or_panic(self.check_is_all_of(tensor.codomain(), "codomain"));
                or_panic(tensor.convert().scaled_along(0, &self.convert()))
            }
        }
    )+};
}

with_diagonals! {
    TensorMap<S, T>, DiagonalTensor<S, U>;
    TensorMap<S, T>, &DiagonalTensor<S, U>;
    &TensorMap<S, T>, DiagonalTensor<S, U>;
    &TensorMap<S, T>, &DiagonalTensor<S, U>;
}
