//! Braiding tensors.

use std::hash::{Hash, Hasher};

use tk_dense::Scalar;
use tk_fusiontrees::Move;
use tk_sectors::{Braided, Result, Sector, bail};
use tk_spaces::Space;
use tk_tensors::TensorMap;

type Braid<S> = fn(Move<S>, &[usize], &[usize], &[usize]) -> Result<Move<S>>;

/// A braiding tensor `W ⊗ V ← V ⊗ W`: two lines that cross in a planar network.
///
/// ```text
///   W   V           W   V
///    \ /             \ /
///     /    over       \    under
///    / \             / \
///   V   W           V   W
/// ```
///
/// It holds no numbers: a network applies it to its neighbour as a braid. In
/// [`planar!`](crate::planar) write `over[a, b; c, d]`, or `over(&v, &w)[a, b; c, d]`.
#[derive(Clone, Debug)]
pub struct Crossing<S: Sector> {
    pub(crate) is_under: bool,
    /// `V` and `W`, unless the network is to infer them.
    pub(crate) spaces: Option<[Space<S>; 2]>,
    /// [`Move::braid`], for code that does not know that `S` is braided.
    pub(crate) braid: Braid<S>,
}

impl<S: Braided> Crossing<S> {
    /// The crossing by the R symbols of `V` and `W`.
    pub fn over() -> Self {
        Self { is_under: false, spaces: None, braid: Move::braid }
    }

    /// The inverse of the [`over`](Self::over)-crossing of `W` and `V`.
    pub fn under() -> Self {
        Self { is_under: true, ..Self::over() }
    }

    /// Gives the spaces of the domain, where no neighbour in the network tells them.
    #[must_use]
    pub fn of(self, v: &Space<S>, w: &Space<S>) -> Self {
        Self { spaces: Some([v.clone(), w.clone()]), ..self }
    }

    /// The crossing as a tensor of numbers.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let tau: Space<Fibonacci> = "tau => 1".parse()?;
    /// let over: TensorMap<_, Complex64> = Crossing::over().of(&tau, &tau).to_tensor()?;
    /// assert!(((&over * &over).trace()? + 1.0).norm() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If its spaces were not given, or `T` is real and the R symbols are not.
    pub fn to_tensor<T: Scalar>(&self) -> Result<TensorMap<S, T>> {
        let Some(spaces) = &self.spaces else {
            bail!(Argument, "the crossing has no spaces: give them with `of`");
        };
        TensorMap::identity(spaces)?.braid(
            &[1, 0],
            &[2, 3],
            if self.is_under { &[1, 0, 2, 3] } else { &[0, 1, 2, 3] },
        )
    }
}

impl<S: Sector> Crossing<S> {
    /// The adjoint, which is the inverse.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self {
            is_under: !self.is_under,
            spaces: self.spaces.clone().map(|[v, w]| [w, v]),
            braid: self.braid,
        }
    }
}

impl<S: Sector> PartialEq for Crossing<S> {
    fn eq(&self, other: &Self) -> bool {
        (self.is_under, &self.spaces) == (other.is_under, &other.spaces)
    }
}

impl<S: Sector> Eq for Crossing<S> {}

impl<S: Sector> Hash for Crossing<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.is_under, &self.spaces).hash(state);
    }
}
