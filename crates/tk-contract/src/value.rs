//! What a network computes with.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

use tk_dense::Scalar;
use tk_fusiontrees::AnyRules;
use tk_sectors::{AnySector, Result, Sector};
use tk_spaces::{AnyHomSpace, HomSpace};
use tk_tensors::{DiagonalTensor, TensorMap};

use crate::compile::Compiled;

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
    fn trace_of_product(diagonals: &[Self::Diagonal], rules: AnyRules) -> Result<Self>;
    /// Sets `target` to `alpha · result + beta · target`, or leaves it as it was and fails.
    fn run(
        network: &Compiled,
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

    fn trace_of_product(diagonals: &[Self::Diagonal], rules: AnyRules) -> Result<Self> {
        let weight = |sector: AnySector| {
            T::from_f64(if rules.is_graded(sector) { -sector.dim() } else { sector.dim() })
        };
        let weights = diagonals[0]
            .space()
            .erased()
            .iter()
            .flat_map(|(sector, n)| std::iter::repeat_n(weight(sector), n));
        let term = |(k, weight): (usize, T)| {
            diagonals.iter().fold(weight, |product, d| product * d.entries()[k])
        };
        let space = AnyHomSpace::new(diagonals[0].space().erased().symmetry(), Default::default())?;
        Self::from_entries(&HomSpace::typed(space), vec![weights.enumerate().map(term).sum()])
    }

    fn run(
        network: &Compiled,
        inputs: &[Self],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()> {
        network.program.run_into(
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

/// The result of a network whose operands are of the kind `K`. For tensors it is a tensor, which
/// is complex if any of them is.
pub type Output<K> = <K as Kind>::Value;
pub(crate) type SectorOf<K> = <Output<K> as Value>::Sector;
pub(crate) type ScalarOf<K> = <Output<K> as Value>::Scalar;
