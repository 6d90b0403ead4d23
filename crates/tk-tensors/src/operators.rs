//! The arithmetic operators, on tensors and on references to them.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use tk_dense::{Complex32, Promote, Scalar, Times};
use tk_sectors::{Complex64, Result, Sector};

use crate::{Promoted, TensorMap};

/// Operators cannot return an error, so they panic with its text at the caller's line.
#[track_caller]
pub(crate) fn or_panic<V>(result: Result<V>) -> V {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// A tensor of the result type, which takes over the entries if this one was their only owner.
    fn into_type<U: Scalar>(self) -> TensorMap<S, U> {
        self.convert()
    }
}

macro_rules! between_tensors {
    ($($left:ty, $right:ty;)+) => {$(
        between_tensors!(Add, add, 1.0, $left, $right);
        between_tensors!(Sub, sub, -1.0, $left, $right);

        impl<S: Sector, T: Scalar + Promote<U>, U: Scalar> Mul<$right> for $left {
            type Output = TensorMap<S, Promoted<T, U>>;

            #[track_caller]
            fn mul(self, other: $right) -> Self::Output {
                or_panic(self.compose(&other))
            }
        }
    )+};
    ($trait:ident, $method:ident, $sign:literal, $left:ty, $right:ty) => {
        impl<S: Sector, T: Scalar + Promote<U>, U: Scalar> $trait<$right> for $left {
            type Output = TensorMap<S, Promoted<T, U>>;

            #[track_caller]
            fn $method(self, other: $right) -> Self::Output {
                let mut sum: Self::Output = TensorMap::from(self).into_type();
                or_panic(sum.add_scaled::<f64, Promoted<T, U>>($sign, &other.convert()));
                sum
            }
        }
    };
}

between_tensors! {
    TensorMap<S, T>, TensorMap<S, U>;
    TensorMap<S, T>, &TensorMap<S, U>;
    &TensorMap<S, T>, TensorMap<S, U>;
    &TensorMap<S, T>, &TensorMap<S, U>;
}

impl<S: Sector, T: Scalar> From<&Self> for TensorMap<S, T> {
    fn from(tensor: &Self) -> Self {
        tensor.clone()
    }
}

macro_rules! in_place {
    ($($trait:ident, $method:ident, $sign:literal, $right:ty;)+) => {$(
        impl<S: Sector, T: Scalar + Promote<U, Output = T>, U: Scalar> $trait<$right> for TensorMap<S, T> {
            #[track_caller]
            fn $method(&mut self, other: $right) {
                or_panic(self.add_scaled::<f64, U>($sign, &other));
            }
        }
    )+};
}

in_place! {
    AddAssign, add_assign, 1.0, TensorMap<S, U>;
    AddAssign, add_assign, 1.0, &TensorMap<S, U>;
    SubAssign, sub_assign, -1.0, TensorMap<S, U>;
    SubAssign, sub_assign, -1.0, &TensorMap<S, U>;
}

impl<S: Sector, T: Scalar + Times<F, Output = T>, F: Scalar> MulAssign<F> for TensorMap<S, T> {
    fn mul_assign(&mut self, factor: F) {
        self.scale(factor);
    }
}

impl<S: Sector, T: Scalar + Times<F, Output = T>, F: Scalar> DivAssign<F> for TensorMap<S, T> {
    fn div_assign(&mut self, divisor: F) {
        // Through the modulus, whose square might overflow, and whose inverse might too.
        let modulus = divisor.modulus();
        let phase = (divisor.to_c64() / modulus).conj();
        let inverse = T::nearest(phase / modulus);
        if inverse.modulus().is_normal() {
            self.scale::<T>(inverse);
        } else {
            let phase = if modulus > 0.0 && modulus.is_finite() { phase } else { Complex64::ONE };
            self.entries_mut()
                .iter_mut()
                .for_each(|x| *x = T::nearest(x.to_c64() * phase / modulus));
        }
    }
}

macro_rules! with_numbers {
    (@right $trait:ident, $method:ident, $assign:tt, $tensor:ty) => {
        impl<S: Sector, T: Scalar + Times<F>, F: Scalar> $trait<F> for $tensor {
            type Output = TensorMap<S, <T as Times<F>>::Output>;

            fn $method(self, number: F) -> Self::Output {
                let mut result: Self::Output = TensorMap::from(self).into_type();
                result $assign <<T as Times<F>>::Output as Scalar>::nearest(number.to_c64());
                result
            }
        }
    };
    (@left $tensor:ty, $($number:ty),+) => {$(
        impl<S: Sector, T: Scalar + Times<$number>> Mul<$tensor> for $number {
            type Output = TensorMap<S, <T as Times<$number>>::Output>;

            fn mul(self, tensor: $tensor) -> Self::Output {
                tensor * self
            }
        }
    )+};
    ($($tensor:ty),+) => {$(
        impl<S: Sector, T: Scalar> Neg for $tensor {
            type Output = TensorMap<S, T>;

            fn neg(self) -> Self::Output {
                self * -1.0
            }
        }

        with_numbers!(@right Mul, mul, *=, $tensor);
        with_numbers!(@right Div, div, /=, $tensor);
        with_numbers!(@left $tensor, f64, Complex32, Complex64);
    )+};
}

with_numbers!(TensorMap<S, T>, &TensorMap<S, T>);
