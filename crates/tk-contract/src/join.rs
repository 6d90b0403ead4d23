//! Which type results when operands of two types meet.

use std::marker::PhantomData;

use tk_dense::{Complex64, Promote, Scalar};
use tk_sectors::Sector;
use tk_tensors::{DiagonalTensor, Promoted, TensorMap};

use crate::factor::Factor;
use crate::value::{Kind, Value};

/// The kind of operands that hold no numbers, and so suit any other.
#[derive(Debug)]
pub struct Symbolic<S>(PhantomData<S>);

impl<S: Sector> Kind for Symbolic<S> {
    type Value = TensorMap<S, Complex64>;
}

/// Two kinds of operands that can stand in one network.
#[diagnostic::on_unimplemented(
    message = "`{Self}` and `{Other}` cannot stand in one network",
    note = "operands need the same symmetry and the same precision"
)]
pub trait Join<Other: Kind>: Kind {
    /// The kind that holds both.
    type Output: Kind;

    /// Converts an operand of this kind.
    fn left(factor: Factor<Self::Value>) -> Factor<<Self::Output as Kind>::Value>;
    /// Converts an operand of the other kind.
    fn right(factor: Factor<Other::Value>) -> Factor<<Self::Output as Kind>::Value>;
}

impl<S: Sector, T: Scalar + Promote<U>, U: Scalar> Join<TensorMap<S, U>> for TensorMap<S, T> {
    type Output = TensorMap<S, Promoted<T, U>>;

    fn left(factor: Factor<Self>) -> Factor<Self::Output> {
        factor.try_convert(TensorMap::try_convert, DiagonalTensor::try_convert)
    }

    fn right(factor: Factor<TensorMap<S, U>>) -> Factor<Self::Output> {
        factor.try_convert(TensorMap::try_convert, DiagonalTensor::try_convert)
    }
}

fn retype<S: Sector, V: Value<Sector = S>>(crossing: Factor<TensorMap<S, Complex64>>) -> Factor<V> {
    crossing.convert(|_| unreachable!("it is symbolic"), |_| unreachable!("it is symbolic"))
}

impl<K: Kind> Join<K> for Symbolic<<K::Value as Value>::Sector> {
    type Output = K;

    fn left(factor: Factor<Self::Value>) -> Factor<K::Value> {
        retype(factor)
    }

    fn right(factor: Factor<K::Value>) -> Factor<K::Value> {
        factor
    }
}

impl<V: Value> Join<Symbolic<V::Sector>> for V {
    type Output = V;

    fn left(factor: Factor<V>) -> Factor<V> {
        factor
    }

    fn right(factor: Factor<TensorMap<V::Sector, Complex64>>) -> Factor<V> {
        retype(factor)
    }
}
