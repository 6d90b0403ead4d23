//! The Hamiltonian of one site or two, between the blocks on either side.
//!
//! ```text
//!   .-- l --[ x ]-- r --.
//!   |        | |        |        Terms that lie within the left block and its site are one matrix,
//!   |        s t        |        and so are those on the right. Only channels that pass a site
//! [left]-w-[A]-[B]-y-[right]     need a product with both blocks.
//!   |        u v        |
//!   k                   q
//! ```

use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;

use super::block::{Block, Enlarged};
use crate::measure::left_edge;
use crate::mpo::MpoTensor;

#[derive(Debug)]
pub(crate) struct Effective<S: Sector, T: Scalar> {
    /// `[k, u; l, s]`.
    left_energy: TensorMap<S, T>,
    /// `[r, t; q, v]`, where the last site of the two may be the only one.
    right_energy: TensorMap<S, T>,
    between: Between<S, T>,
}

/// The terms that reach from one side to the other.
#[derive(Debug)]
enum Between<S: Sector, T: Scalar> {
    OneSite(Option<Bridge<S, T>>),
    TwoSites {
        /// Those on just these sites, as `[u, v; s, t]`.
        gate: TensorMap<S, T>,
        far: Option<FarPairs<S, T>>,
    },
}

/// Terms that reach into both blocks.
#[derive(Debug)]
struct Bridge<S: Sector, T: Scalar> {
    left: TensorMap<S, T>,
    passing: TensorMap<S, T>,
    right: TensorMap<S, T>,
}

/// Terms that reach into a block. A block that they miss has the identity as a first channel.
#[derive(Debug)]
struct FarPairs<S: Sector, T: Scalar> {
    left: TensorMap<S, T>,
    first: TensorMap<S, T>,
    second: TensorMap<S, T>,
    right: TensorMap<S, T>,
}

/// From a tensor `[q; r, y]` of the mirror image to `[r; q, y]`, which a product reads in place.
pub(crate) fn unmirror<S: Sector, T: Scalar>(open: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
    planar!([r; q, y] = conj(open[q; r, y]))
}

impl<S: Sector, T: Scalar> Effective<S, T> {
    /// `left` and `right` are enlarged by the same site, so its own terms are taken from one only.
    pub fn one_site(
        left: &Enlarged<S, T>,
        right: &Block<S, T>,
        mirrored: &MpoTensor<S, T>,
    ) -> Result<Self> {
        let mut mirrored = mirrored.clone();
        mirrored.local.scale(0.0);
        let right = right.enlarge(&mirrored)?;
        let bridge = left.far.as_ref().zip(right.far.as_ref()).map(|(left, right)| {
            let passing = planar!([w, u; s, y] = left.passing[w, u; s, x] * right.channels[x; y])?;
            Result::Ok(Bridge { left: left.open.clone(), passing, right: unmirror(&right.open)? })
        });
        Ok(Self {
            left_energy: left.energy.clone(),
            right_energy: right.energy.adjoint(),
            between: Between::OneSite(bridge.transpose()?),
        })
    }

    pub fn two_sites(left: &Enlarged<S, T>, right: &Enlarged<S, T>) -> Result<Self> {
        let gate = planar!([u, v; s, t] = left.opening[u; s, x] * conj(right.opening[v; t, x]))?;
        let far = (left.far.is_some() || right.far.is_some()).then(|| {
            let ((left, first), (right, second)) = (with_identity(left)?, with_identity(right)?);
            let second = planar!([x, v; t, y] = conj(second[y, v; t, x]))?;
            Result::Ok(FarPairs { left, first, second, right: unmirror(&right)? })
        });
        Ok(Self {
            left_energy: left.energy.clone(),
            right_energy: right.energy.adjoint(),
            between: Between::TwoSites { gate, far: far.transpose()? },
        })
    }

    /// `x` is `[l, s; r]` for one site, and `[l, s; r, t]` for two.
    pub fn apply(&self, x: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
        let one = T::one();
        let mut image = match &self.between {
            Between::OneSite(bridge) => {
                let bent = x.repartition(1)?;
                let mut image = bent.compose(&self.right_energy)?;
                if let Some(Bridge { left, passing, right }) = bridge {
                    planar!(image[k; q, u] += ((x[l, s; r] * right[r; q, y]) * passing[w, u; s, y]) * left[k; l, w])?;
                }
                image.repartition(2)?
            }
            Between::TwoSites { gate, far } => {
                let mut image = match far {
                    None => planar!([l, u; r, v] = x[l, s; r, t] * gate[u, v; s, t]),
                    Some(FarPairs { left, first, second, right }) => planar!([k, u; q, v] =
                        (((x[l, s; r, t] * right[r; q, y]) * second[m, v; t, y]) * first[w, u; s, m]) * left[k; l, w]),
                }?;
                x.compose_into(&self.right_energy, one, one, &mut image)?;
                image
            }
        };
        self.left_energy.compose_into(x, one, one, &mut image)?;
        Ok(image)
    }
}

/// The block and the site's tensor for all terms that go on past the site.
fn with_identity<S: Sector, T: Scalar>(
    enlarged: &Enlarged<S, T>,
) -> Result<(TensorMap<S, T>, TensorMap<S, T>)> {
    let identity = left_edge(&enlarged.energy)?;
    let opening = enlarged.opening.insert_unit_in_codomain(0)?;
    let Some(far) = &enlarged.far else { return Ok((identity, opening)) };
    Ok((
        TensorMap::concatenate(2, [&identity, &far.open])?,
        TensorMap::concatenate(0, [&opening, &far.passing])?,
    ))
}
