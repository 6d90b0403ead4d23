//! Several tracked values as one, and the flat lists that the tape sees of them.

use std::any::Any;
use std::convert::identity;
use std::vec::IntoIter;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::{DiagonalTensor, TensorMap};

use crate::tape::{Cotangents, History};
use crate::vector::{Erased, Number, norm};
use crate::{TrackedDiagonal, TrackedScalar, TrackedTensor};

/// A tracked tensor, diagonal tensor or number, or a vector, array or tuple of up to six of them,
/// nested at will. It cannot be implemented elsewhere.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tracked value, nor a vector, array or tuple of them",
    note = "make one with `TrackedTensor::variable`; cloning it into a tuple is cheap"
)]
pub trait Tracked: Clone + Send + Sync + 'static {
    /// The same without history: [`TensorMap`]s, [`DiagonalTensor`]s and numbers.
    type Plain;
    /// What a pullback takes or gives for it. It is [`Plain`](Self::Plain), except that a diagonal
    /// tensor has a full one: see [`TrackedDiagonal`].
    type Cotangent;

    #[doc(hidden)]
    fn of_plain(plain: Self::Plain) -> Self;
    #[doc(hidden)]
    fn flatten(&self, flat: &mut Flat);
    #[doc(hidden)]
    fn flatten_cotangent(cotangent: Self::Cotangent, flat: &mut Vec<Erased>);
    // The next three give their results the lengths that the vectors in `self` have.
    #[doc(hidden)]
    fn rebuild(&self, values: &mut IntoIter<Erased>, histories: &mut IntoIter<History>) -> Self;
    #[doc(hidden)]
    fn plain(&self, values: &mut IntoIter<Erased>) -> Self::Plain;
    #[doc(hidden)]
    fn cotangent(&self, values: &mut IntoIter<Erased>) -> Self::Cotangent;
}

/// The members of a [`Tracked`], in order.
#[derive(Clone, Debug, Default)]
pub struct Flat {
    pub(crate) values: Vec<Erased>,
    pub(crate) histories: Vec<History>,
}

impl Flat {
    pub(crate) fn of(tracked: &impl Tracked) -> Self {
        let mut flat = Self::default();
        tracked.flatten(&mut flat);
        flat
    }

    pub(crate) fn constants(values: Vec<Erased>) -> Self {
        Self { histories: vec![History::default(); values.len()], values }
    }

    pub(crate) fn variables(values: Vec<Erased>) -> Self {
        Self { histories: values.iter().map(|_| History::variable()).collect(), values }
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.histories.iter().all(History::is_constant)
    }

    /// Whether both have members of the same types. Lists within a [`Tracked`] can change those.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let kind = |value: &Erased| (&**value as &dyn Any).type_id();
        self.values.iter().map(kind).eq(other.values.iter().map(kind))
    }

    /// The rounding error of the least precise value.
    pub(crate) fn epsilon(&self) -> f64 {
        self.values.iter().map(|value| value.epsilon()).fold(f64::EPSILON, f64::max)
    }

    /// The distance from other values, over the norm of these. It is infinite if the spaces differ.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        let mut differences = self.values.clone();
        let mut pairs = differences.iter_mut().zip(&other.values);
        if !self.is_like(other) || pairs.any(|(x, y)| x.add(-1.0, &**y).is_err()) {
            return f64::INFINITY;
        }
        let distance = norm(&differences);
        if distance == 0.0 { 0.0 } else { distance / norm(&self.values) }
    }

    pub(crate) fn shaped_as<X: Tracked>(self, shape: &X) -> X {
        shape.rebuild(&mut self.values.into_iter(), &mut self.histories.into_iter())
    }

    /// Cotangents of these values, as vectors in their spaces.
    pub(crate) fn gradients(&self, cotangents: Cotangents) -> Result<Vec<Erased>> {
        let gradient = |(value, cotangent): (&Erased, Option<Erased>)| {
            cotangent.map_or_else(|| Ok(value.zero()), |cotangent| value.project(cotangent))
        };
        self.values.iter().zip(cotangents).map(gradient).collect()
    }
}

/// The same values without their histories.
pub fn stop_gradient<X: Tracked>(tracked: &X) -> X {
    Flat::constants(Flat::of(tracked).values).shaped_as(tracked)
}

fn next<X>(items: &mut IntoIter<X>) -> X {
    items.next().expect("there is an item for each member")
}

/// `$wrap` makes a [`Vector`](crate::vector::Vector) of a value, and `$unwrap` undoes that.
macro_rules! member {
    ([$($generics:tt)*] $tracked:ty, $plain:ty, $cotangent:ty, $wrap:expr, $unwrap:expr) => {
        impl<$($generics)*> Tracked for $tracked {
            type Plain = $plain;
            type Cotangent = $cotangent;

            fn of_plain(plain: $plain) -> Self {
                Self::constant(plain)
            }

            fn flatten(&self, flat: &mut Flat) {
                flat.values.push(Box::new($wrap(Clone::clone(&self.value))));
                flat.histories.push(self.history.clone());
            }

            fn flatten_cotangent(cotangent: $cotangent, flat: &mut Vec<Erased>) {
                flat.push(Box::new($wrap(cotangent)));
            }

            fn rebuild(
                &self,
                values: &mut IntoIter<Erased>,
                histories: &mut IntoIter<History>,
            ) -> Self {
                Self { value: self.plain(values), history: next(histories) }
            }

            fn plain(&self, values: &mut IntoIter<Erased>) -> $plain {
                $unwrap(next(values).take())
            }

            fn cotangent(&self, values: &mut IntoIter<Erased>) -> $cotangent {
                $unwrap(next(values).take())
            }
        }
    };
}

member!([S: Sector, T: Scalar] TrackedTensor<S, T>, TensorMap<S, T>, TensorMap<S, T>, identity, identity);
member!([S: Sector, T: Scalar] TrackedDiagonal<S, T>, DiagonalTensor<S, T>, TensorMap<S, T>, identity, identity);
member!([T: Scalar] TrackedScalar<T>, T, T, Number, |Number::<T>(number)| number);

/// `$map` applies a function to each item of such a list, and `$refs` borrows the items.
macro_rules! list {
    ([$($generics:tt)*] $list:ty, $plain:ty, $cotangent:ty, $map:path, $refs:ident) => {
        impl<$($generics)*> Tracked for $list {
            type Plain = $plain;
            type Cotangent = $cotangent;

            fn of_plain(plain: $plain) -> Self {
                $map(plain, X::of_plain)
            }

            fn flatten(&self, flat: &mut Flat) {
                self.iter().for_each(|x| x.flatten(flat));
            }

            fn flatten_cotangent(cotangent: $cotangent, flat: &mut Vec<Erased>) {
                cotangent.into_iter().for_each(|x| X::flatten_cotangent(x, flat));
            }

            fn rebuild(
                &self,
                values: &mut IntoIter<Erased>,
                histories: &mut IntoIter<History>,
            ) -> Self {
                $map(self.$refs(), |x: &X| x.rebuild(values, histories))
            }

            fn plain(&self, values: &mut IntoIter<Erased>) -> $plain {
                $map(self.$refs(), |x: &X| x.plain(values))
            }

            fn cotangent(&self, values: &mut IntoIter<Erased>) -> $cotangent {
                $map(self.$refs(), |x: &X| x.cotangent(values))
            }
        }
    };
}

fn map_to_vec<X, Y>(items: impl IntoIterator<Item = X>, function: impl FnMut(X) -> Y) -> Vec<Y> {
    items.into_iter().map(function).collect()
}

fn map_array<X, Y, const N: usize>(items: [X; N], function: impl FnMut(X) -> Y) -> [Y; N] {
    items.map(function)
}

list!([X: Tracked] Vec<X>, Vec<X::Plain>, Vec<X::Cotangent>, map_to_vec, iter);
list!([X: Tracked, const N: usize] [X; N], [X::Plain; N], [X::Cotangent; N], map_array, each_ref);

macro_rules! tuples {
    ($(($($member:ident $k:tt),+))+) => {$(
        impl<$($member: Tracked),+> Tracked for ($($member,)+) {
            type Plain = ($($member::Plain,)+);
            type Cotangent = ($($member::Cotangent,)+);

            fn of_plain(plain: Self::Plain) -> Self {
                ($($member::of_plain(plain.$k),)+)
            }

            fn flatten(&self, flat: &mut Flat) {
                $(self.$k.flatten(flat);)+
            }

            fn flatten_cotangent(cotangent: Self::Cotangent, flat: &mut Vec<Erased>) {
                $($member::flatten_cotangent(cotangent.$k, flat);)+
            }

            fn rebuild(
                &self,
                values: &mut IntoIter<Erased>,
                histories: &mut IntoIter<History>,
            ) -> Self {
                ($(self.$k.rebuild(values, histories),)+)
            }

            fn plain(&self, values: &mut IntoIter<Erased>) -> Self::Plain {
                ($(self.$k.plain(values),)+)
            }

            fn cotangent(&self, values: &mut IntoIter<Erased>) -> Self::Cotangent {
                ($(self.$k.cotangent(values),)+)
            }
        }
    )+};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}
