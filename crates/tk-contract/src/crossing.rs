//! Braiding tensors.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use tk_dense::Scalar;
use tk_sectors::erased::AnyBraiding;
use tk_sectors::{Braided, Result, Sector, bail};
use tk_spaces::{AnySpace, Space};
use tk_tensors::TensorMap;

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
#[derive(Clone)]
pub struct Crossing<S: Sector>(pub(crate) AnyCrossing, PhantomData<fn() -> S>);

/// A [`Crossing`] for sectors of any type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AnyCrossing {
    pub is_under: bool,
    /// `V` and `W`, unless the network is to infer them.
    pub spaces: Option<[AnySpace; 2]>,
    pub braiding: AnyBraiding,
}

impl AnyCrossing {
    pub fn adjoint(&self) -> Self {
        Self { is_under: !self.is_under, spaces: self.spaces.clone().map(|[v, w]| [w, v]), ..*self }
    }
}

impl<S: Braided> Crossing<S> {
    /// The crossing by the R symbols of `V` and `W`.
    pub fn over() -> Self {
        Self(
            AnyCrossing { is_under: false, spaces: None, braiding: AnyBraiding::of::<S>() },
            PhantomData,
        )
    }

    /// The inverse of the [`over`](Self::over)-crossing of `W` and `V`.
    pub fn under() -> Self {
        Self::over().adjoint()
    }

    /// Gives the spaces of the domain, where no neighbour in the network tells them.
    #[must_use]
    pub fn of(self, v: &Space<S>, w: &Space<S>) -> Self {
        Self(
            AnyCrossing { spaces: Some([v, w].map(|space| space.erased().clone())), ..self.0 },
            PhantomData,
        )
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
        let Some(spaces) = &self.0.spaces else {
            bail!(Argument, "the crossing has no spaces: give them with `of`");
        };
        TensorMap::identity(&spaces.clone().map(Space::typed))?.braid(
            &[1, 0],
            &[2, 3],
            if self.0.is_under { &[1, 0, 2, 3] } else { &[0, 1, 2, 3] },
        )
    }
}

impl<S: Sector> Crossing<S> {
    /// The adjoint, which is the inverse.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self(self.0.adjoint(), PhantomData)
    }
}

impl<S: Sector> std::fmt::Debug for Crossing<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let AnyCrossing { is_under, spaces, .. } = &self.0;
        f.debug_struct("Crossing").field("is_under", is_under).field("spaces", spaces).finish()
    }
}

impl<S: Sector> PartialEq for Crossing<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S: Sector> Eq for Crossing<S> {}

impl<S: Sector> Hash for Crossing<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
