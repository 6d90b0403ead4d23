//! What a network computes with, and which type results when operands of two types meet.

use std::marker::PhantomData;

use tk_dense::{Complex64, Promote, Scalar};
use tk_fusiontrees::Rules;
use tk_sectors::{Result, Sector};
use tk_tensors::{DiagonalTensor, Promoted, TensorMap};

use crate::Factor;
use crate::schedule::Schedule;

/// A tensor, or a crate's own kind of one, such as a tensor that records its history.
pub trait Value: Kind<Value = Self> + Clone + Send + Sync + 'static {
    /// The symmetry.
    type Sector: Sector;
    /// The type of the entries.
    type Scalar: Scalar;
    /// The diagonal tensors of this kind.
    type Diagonal: Clone + Send + Sync;

    /// The value that is this plain tensor.
    fn constant(tensor: TensorMap<Self::Sector, Self::Scalar>) -> Self;
    /// The plain tensor in a value.
    fn tensor(&self) -> &TensorMap<Self::Sector, Self::Scalar>;
    /// The plain tensor in a diagonal value.
    fn diagonal(diagonal: &Self::Diagonal) -> &DiagonalTensor<Self::Sector, Self::Scalar>;
    /// The adjoint.
    fn adjoint(&self) -> Self;
    /// The adjoint of a diagonal value.
    fn diagonal_adjoint(diagonal: &Self::Diagonal) -> Self::Diagonal;
    /// As [`TensorMap::scale_leg`].
    fn scale_leg(&self, leg: usize, diagonal: &Self::Diagonal) -> Result<Self>;
    /// As [`DiagonalTensor::to_full`].
    fn full(diagonal: &Self::Diagonal) -> Result<Self>;
    /// The trace of the entrywise product, with the signs of `rules`.
    fn ring(diagonals: &[Self::Diagonal], rules: &Rules<Self::Sector>) -> Result<Self>;
    /// Sets `target` to `alpha · result + beta · target`, or leaves it as it was and fails.
    fn run(
        schedule: &Schedule<Self::Sector>,
        inputs: &[Self],
        alpha: Self::Scalar,
        beta: Self::Scalar,
        target: &mut Self,
    ) -> Result<()>;
}

impl<S: Sector, T: Scalar> Value for TensorMap<S, T> {
    type Sector = S;
    type Scalar = T;
    type Diagonal = DiagonalTensor<S, T>;

    fn constant(tensor: Self) -> Self {
        tensor
    }

    fn tensor(&self) -> &Self {
        self
    }

    fn diagonal(diagonal: &Self::Diagonal) -> &Self::Diagonal {
        diagonal
    }

    fn adjoint(&self) -> Self {
        self.adjoint()
    }

    fn diagonal_adjoint(diagonal: &Self::Diagonal) -> Self::Diagonal {
        diagonal.adjoint()
    }

    fn scale_leg(&self, leg: usize, diagonal: &Self::Diagonal) -> Result<Self> {
        self.scale_leg::<T>(leg, diagonal)
    }

    fn full(diagonal: &Self::Diagonal) -> Result<Self> {
        diagonal.to_full()
    }

    fn ring(diagonals: &[Self::Diagonal], rules: &Rules<S>) -> Result<Self> {
        let weight = |sector: &S| {
            T::from_f64(if rules.is_graded(sector) { -sector.dim() } else { sector.dim() })
        };
        let weights = diagonals[0]
            .space()
            .iter()
            .flat_map(|(sector, n)| std::iter::repeat_n(weight(sector), n));
        let term = |(k, weight): (usize, T)| {
            diagonals.iter().fold(weight, |product, d| product * d.entries()[k])
        };
        Ok(Self::from_scalar(weights.enumerate().map(term).sum()))
    }

    fn run(
        schedule: &Schedule<S>,
        inputs: &[Self],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()> {
        schedule.program.run_into(
            &inputs.iter().collect::<smallvec::SmallVec<[_; 8]>>(),
            alpha,
            beta,
            target,
        )
    }
}

/// What some operands say about the type of the result.
pub trait Kind {
    /// The result, if there are no other operands.
    type Value: Value;
}

impl<S: Sector, T: Scalar> Kind for TensorMap<S, T> {
    type Value = Self;
}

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
        factor.convert(TensorMap::convert, DiagonalTensor::convert)
    }

    fn right(factor: Factor<TensorMap<S, U>>) -> Factor<Self::Output> {
        factor.convert(TensorMap::convert, DiagonalTensor::convert)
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
