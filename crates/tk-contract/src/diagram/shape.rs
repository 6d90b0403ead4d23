//! All that planning knows of an operand.

use std::fmt;

use tk_fusiontrees::Sides;
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_sectors::{Result, Symmetry};
use tk_spaces::AnySpace;
use tk_tensors::plan::Storage;

use crate::crossing::AnyCrossing;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Tensor(Storage),
    Diagonal(AnySpace),
    Crossing(AnyCrossing),
}

impl Shape {
    pub fn num_legs(&self) -> Sides<usize> {
        Sides::from_fn(|side| match self {
            Self::Tensor(storage) => storage.space.side(side).len(),
            Self::Diagonal(_) => 1,
            Self::Crossing(_) => 2,
        })
    }

    pub fn adjoint(&self) -> Self {
        match self {
            Self::Tensor(storage) => Self::Tensor(storage.adjoint()),
            Self::Diagonal(_) => self.clone(),
            Self::Crossing(crossing) => Self::Crossing(crossing.adjoint()),
        }
    }

    /// The space of a leg, read as outgoing, unless the network is to infer it.
    pub fn leg(&self, leg: usize) -> Option<AnySpace> {
        match self {
            Self::Tensor(storage) => Some(storage.space.leg(leg)),
            Self::Diagonal(v) => Some(if leg == 0 { v.clone() } else { v.dual() }),
            Self::Crossing(crossing) => crossing.spaces.as_ref().map(|spaces| {
                if leg < 2 { spaces[1 - leg].clone() } else { spaces[leg - 2].dual() }
            }),
        }
    }

    /// The symmetry that it has in common with this one.
    #[inline]
    pub fn join(&self, symmetry: Symmetry) -> Result<Symmetry> {
        match self {
            Self::Tensor(storage) => symmetry.join(storage.space.symmetry()),
            Self::Diagonal(space) => symmetry.join(space.symmetry()),
            Self::Crossing(crossing) => crossing
                .spaces
                .iter()
                .flatten()
                .map(AnySpace::symmetry)
                .try_fold(symmetry, Symmetry::join),
        }
    }

    /// Whether a plan for it can run on the other.
    pub fn admits(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Tensor(ours), Self::Tensor(theirs)) => ours.space == theirs.space,
            _ => self == other,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tensor(storage) => write!(f, "a tensor {}", storage.space),
            Self::Diagonal(space) => write!(f, "a diagonal tensor on {space}"),
            Self::Crossing(AnyCrossing { is_under, spaces, .. }) => {
                write!(f, "an {}-crossing", if *is_under { "under" } else { "over" })?;
                spaces.iter().try_for_each(|[v, w]| write!(f, " of {v} and {w}"))
            }
        }
    }
}

impl Measure for Shape {
    fn measure(&self, footprint: &mut Footprint) {
        if let Self::Tensor(storage) = self {
            storage.measure(footprint);
        }
    }
}
