//! The arithmetic operators, on values and references, with at least one side tracked.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use tk_dense::{Complex32, Complex64, Promote, Scalar, Times};
use tk_sectors::{Result, Sector};
use tk_tensors::{DiagonalTensor, Promoted, TensorMap};

use super::{TrackedDiagonal, TrackedScalar, TrackedTensor};

type Scaled<T, F> = <T as Times<F>>::Output;

/// As those of plain tensors, the operators panic with the text of the error.
#[track_caller]
fn unwrap<V>(result: Result<V>) -> V {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// One operator in its four forms. The body gets both operands by value.
macro_rules! operator {
    ($trait:ident $method:ident $generics:tt $left:ty, $right:ty => $output:ty, |$a:ident, $b:ident| $body:expr) => {
        operator!(@one $trait $method $generics $left, $right => $output, |$a, $b| $body);
        operator!(@one $trait $method $generics $left, &$right => $output,
            |a, b| <$left as $trait<$right>>::$method(a, Clone::clone(b)));
        operator!(@one $trait $method $generics &$left, $right => $output,
            |a, b| <$left as $trait<$right>>::$method(Clone::clone(a), b));
        operator!(@one $trait $method $generics &$left, &$right => $output,
            |a, b| <$left as $trait<$right>>::$method(Clone::clone(a), Clone::clone(b)));
    };
    (@one $trait:ident $method:ident [$($generics:tt)*] $left:ty, $right:ty => $output:ty, |$a:ident, $b:ident| $body:expr) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = $output;

            #[track_caller]
            fn $method(self, $b: $right) -> $output {
                let $a = self;
                $body
            }
        }
    };
}

macro_rules! between_tensors {
    ($($tracked:ident: $left:ident, $right:ident;)+) => {$(
        between_tensors!(@sum Add add 1.0, $tracked: $left, $right);
        between_tensors!(@sum Sub sub -1.0, $tracked: $left, $right);
        operator!(Mul mul [S: Sector, T: Scalar + Promote<U>, U: Scalar]
            $left<S, T>, $right<S, U> => $tracked<S, Promoted<T, U>>,
            |a, b| unwrap($tracked::<S, T>::from(a).compose::<U>(b)));
    )+};
    (@sum $trait:ident $method:ident $sign:literal, $tracked:ident: $left:ident, $right:ident) => {
        operator!($trait $method [S: Sector, T: Scalar + Promote<U>, U: Scalar]
            $left<S, T>, $right<S, U> => $tracked<S, Promoted<T, U>>, |a, b| {
            let (a, b) = ($tracked::<S, T>::from(a).convert(), $tracked::<S, U>::from(b).convert());
            unwrap(a.plus(Scalar::from_f64($sign), &b))
        });
    };
}

between_tensors! {
    TrackedTensor: TrackedTensor, TrackedTensor;
    TrackedTensor: TrackedTensor, TensorMap;
    TrackedTensor: TensorMap, TrackedTensor;
    TrackedDiagonal: TrackedDiagonal, TrackedDiagonal;
    TrackedDiagonal: TrackedDiagonal, DiagonalTensor;
    TrackedDiagonal: DiagonalTensor, TrackedDiagonal;
}

macro_rules! with_diagonals {
    ($($full:ident, $diagonal:ident;)+) => {$(
        operator!(Mul mul [S: Sector, T: Scalar + Promote<U>, U: Scalar]
            $full<S, T>, $diagonal<S, U> => TrackedTensor<S, Promoted<T, U>>, |a, d| {
            let (a, d) = (TrackedTensor::<S, T>::from(a), TrackedDiagonal::<S, U>::from(d));
            a.scaled_along(a.codomain().len(), &d, &a.value * &d.value)
        });
        operator!(Mul mul [S: Sector, T: Scalar + Promote<U>, U: Scalar]
            $diagonal<S, T>, $full<S, U> => TrackedTensor<S, Promoted<T, U>>, |d, a| {
            let (d, a) = (TrackedDiagonal::<S, T>::from(d), TrackedTensor::<S, U>::from(a));
            a.scaled_along(0, &d, &d.value * &a.value)
        });
    )+};
}

with_diagonals! {
    TrackedTensor, TrackedDiagonal;
    TrackedTensor, DiagonalTensor;
    TensorMap, TrackedDiagonal;
}

/// A tensor with entries `T` and a number, which as a tracked one has the type `$factor`.
macro_rules! scaling {
    ($generics:tt $tracked:ident, $tensor:ident, $number:ty, $factor:ty) => {
        operator!(Mul mul $generics $tensor<S, T>, $number => $tracked<S, Scaled<T, $factor>>, |a, x| {
            $tracked::<S, T>::from(a).convert().times(&TrackedScalar::<$factor>::from(x).convert())
        });
        operator!(Mul mul $generics $number, $tensor<S, T> => $tracked<S, Scaled<T, $factor>>,
            |x, a| <$tensor<S, T> as Mul<$number>>::mul(a, x));
        operator!(Div div $generics $tensor<S, T>, $number => $tracked<S, Scaled<T, $factor>>, |a, x| {
            $tracked::<S, T>::from(a).convert().over(&TrackedScalar::<$factor>::from(x).convert())
        });
    };
    ($($tracked:ident, $plain:ident;)+) => {$(
        scaling!([S: Sector, T: Scalar + Times<F>, F: Scalar] $tracked, $tracked, TrackedScalar<F>, F);
        scaling!([S: Sector, T: Scalar + Times<F>, F: Scalar] $tracked, $plain, TrackedScalar<F>, F);
        scaling!([S: Sector, T: Scalar] $tracked, $tracked, f64, f64);
        scaling!([S: Sector, T: Scalar + Times<Complex32>] $tracked, $tracked, Complex32, Complex32);
        scaling!([S: Sector, T: Scalar + Times<Complex64>] $tracked, $tracked, Complex64, Complex64);
    )+};
}

scaling! {
    TrackedTensor, TensorMap;
    TrackedDiagonal, DiagonalTensor;
}

/// Two numbers, which as tracked ones have the types `$t` and `$u`, with a result of type `$p`.
macro_rules! between_numbers {
    ($generics:tt $left:ty, $right:ty, $t:ty, $u:ty => $p:ty) => {
        between_numbers!(@one Add add $generics $left, $right, $t, $u => $p, |x, y, one| x + y, [one, one]);
        between_numbers!(@one Sub sub $generics $left, $right, $t, $u => $p, |x, y, one| x - y, [one, -one]);
        between_numbers!(@one Mul mul $generics $left, $right, $t, $u => $p, |x, y, _one| x * y, [y, x]);
        operator!(Div div $generics $left, $right => TrackedScalar<$p>, |a, b| {
            TrackedScalar::<$t>::from(a).convert::<$p>().over(&TrackedScalar::<$u>::from(b).convert())
        });
    };
    (@one $trait:ident $method:ident $generics:tt $left:ty, $right:ty, $t:ty, $u:ty => $p:ty,
        |$x:ident, $y:ident, $one:ident| $value:expr, $slopes:expr) => {
        operator!($trait $method $generics $left, $right => TrackedScalar<$p>, |a, b| {
            let a = TrackedScalar::<$t>::from(a).convert::<$p>();
            let b = TrackedScalar::<$u>::from(b).convert::<$p>();
            let ($x, $y, $one) = (a.value, b.value, <$p as Scalar>::from_f64(1.0));
            a.combine(&b, $value, $slopes)
        });
    };
    ($($plain:ty),+) => {$(
        between_numbers!([T: Scalar + Times<$plain>] TrackedScalar<T>, $plain, T, $plain => Scaled<T, $plain>);
        between_numbers!([T: Scalar + Times<$plain>] $plain, TrackedScalar<T>, $plain, T => Scaled<T, $plain>);
    )+};
}

between_numbers!([T: Scalar + Times<U>, U: Scalar] TrackedScalar<T>, TrackedScalar<U>, T, U => Scaled<T, U>);
between_numbers!(f64, Complex32, Complex64);

/// Negation, and the assigning forms of every operator that keeps the type.
macro_rules! derived {
    ($([$($generics:tt)*] $tracked:ty;)+) => {$(
        derived!(@neg [$($generics)*] $tracked, $tracked);
        derived!(@neg [$($generics)*] &$tracked, $tracked);
        derived!(@assign [$($generics)*] $tracked, AddAssign add_assign, Add add);
        derived!(@assign [$($generics)*] $tracked, SubAssign sub_assign, Sub sub);
        derived!(@assign [$($generics)*] $tracked, MulAssign mul_assign, Mul mul);
        derived!(@assign [$($generics)*] $tracked, DivAssign div_assign, Div div);
    )+};
    (@neg [$($generics:tt)*] $operand:ty, $output:ty) => {
        impl<$($generics)*> Neg for $operand {
            type Output = $output;

            fn neg(self) -> $output {
                self * -1.0
            }
        }
    };
    (@assign [$($generics:tt)*] $tracked:ty, $assign:ident $in_place:ident, $trait:ident $method:ident) => {
        impl<$($generics)*, Right> $assign<Right> for $tracked
        where
            Self: $trait<Right, Output = Self>,
        {
            #[track_caller]
            fn $in_place(&mut self, other: Right) {
                *self = $trait::$method(self.clone(), other);
            }
        }
    };
}

derived! {
    [S: Sector, T: Scalar] TrackedTensor<S, T>;
    [S: Sector, T: Scalar] TrackedDiagonal<S, T>;
    [T: Scalar] TrackedScalar<T>;
}

/// As for plain tensors, the sum of no terms is the number 0.
impl<S: Sector, T: Scalar> Sum for TrackedTensor<S, T> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms
            .reduce(|sum, term| sum + term)
            .unwrap_or_else(|| TensorMap::from_scalar(T::zero()).into())
    }
}

impl<T: Scalar> Sum for TrackedScalar<T> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(|sum, term| sum + term).unwrap_or_else(|| T::zero().into())
    }
}
