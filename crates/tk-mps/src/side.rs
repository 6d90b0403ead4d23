//! The two sides of a site, and the mirror that makes one of the other.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;

/// One side of the sites that are being updated.
///
/// The right side is treated as the left one of the mirror image, so that every step is written
/// once. *Seen from* the left, the tensor of a site is `left bond ⊗ site ← right bond`. Seen from the
/// right it is `right bond ⊗ site* ← left bond`, conjugated.
///
/// ```
/// # use tk_mps::Side;
/// assert_eq!(Side::Left.opposite(), Side::Right);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Towards site 0.
    Left,
    /// Towards the last site.
    Right,
}

impl Side {
    /// The other side.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    /// The tensor of a site, seen from this side. Viewing it again gives it back.
    pub(crate) fn view<S: Sector, T: Scalar>(
        self,
        tensor: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        match self {
            Self::Left => Ok(tensor.clone()),
            Self::Right => tensor.adjoint().transpose(&[0, 2], &[1]),
        }
    }

    /// A bond matrix, or the tensor `[l, s; r, t]` of two sites, seen from this side.
    pub(crate) fn view_matrix<S: Sector, T: Scalar>(
        self,
        matrix: &TensorMap<S, T>,
    ) -> TensorMap<S, T> {
        if self == Self::Left { matrix.clone() } else { matrix.adjoint() }
    }

    /// The neighbour of a site that lies farther from this side.
    pub(crate) fn after(self, site: usize) -> usize {
        if self == Self::Left { site + 1 } else { site - 1 }
    }

    /// The site of a chain that has so many others between itself and this side.
    pub(crate) fn site(self, passed: usize, len: usize) -> usize {
        if self == Self::Left { passed } else { len - 1 - passed }
    }
}
