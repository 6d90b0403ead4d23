//! The cases of `dmrg_workloads.toml`.

use serde::Deserialize;
use tensorkit::prelude::*;

/// A model, a symmetry and the spaces of one bond dimension.
#[derive(Clone, Debug, Deserialize)]
pub struct Case {
    /// `heisenberg`, `su3` or `hubbard`.
    pub model: String,
    /// Its factors, joined by `x`.
    pub symmetry: String,
    /// The full dimension of the left bond.
    #[serde(rename = "D")]
    pub dim: usize,
    /// The block products with the two environments, in one application on one site.
    pub one_site_flops: f64,
    /// The same on two sites.
    pub two_site_flops: f64,
    pub(crate) left: Sectors,
    pub(crate) right: Sectors,
    pub(crate) physical: Sectors,
    pub(crate) mpo: Sectors,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Sectors {
    sectors: Vec<Vec<i32>>,
    dims: Vec<usize>,
}

/// The classes for which targets are set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// Below 10⁶ flops on one site.
    Small,
    /// From 10⁶.
    Medium,
    /// From 10⁸.
    Large,
}

impl Case {
    /// The class of the case.
    pub fn size(&self) -> Size {
        match self.one_site_flops {
            ..1e6 => Size::Small,
            1e6..1e8 => Size::Medium,
            _ => Size::Large,
        }
    }

    /// The left bond, the right bond, the site and the operator's bond, given the sector that a
    /// list of labels stands for.
    ///
    /// # Errors
    ///
    /// If the sectors do not make up a space.
    pub fn spaces<S: Sector>(&self, sector: fn(&[i32]) -> S) -> Result<[Space<S>; 4]> {
        let [l, r, p, w] =
            [&self.left, &self.right, &self.physical, &self.mpo].map(|leg| leg.space(sector));
        Ok([l?, r?, p?, w?])
    }

    /// The same sectors, with the largest degeneracy of each bond raised by `more`.
    #[must_use]
    pub fn widened(&self, more: usize) -> Self {
        let mut case = self.clone();
        for bond in [&mut case.left, &mut case.right] {
            *bond.dims.iter_mut().max().expect("a bond has sectors") += more;
        }
        case
    }

    /// The same sectors, each once on each bond.
    #[must_use]
    pub fn without_degeneracies(mut self) -> Self {
        self.left.dims.fill(1);
        self.right.dims.fill(1);
        self
    }
}

impl Sectors {
    pub fn space<S: Sector>(&self, sector: impl Fn(&[i32]) -> S) -> Result<Space<S>> {
        Space::new(self.sectors.iter().map(|labels| sector(labels)).zip(self.dims.iter().copied()))
    }
}

/// All cases, in the order of the file.
pub fn cases() -> Vec<Case> {
    #[derive(Deserialize)]
    struct File {
        case: Vec<Case>,
    }
    toml::from_str::<File>(include_str!("../dmrg_workloads.toml")).expect("the file is valid").case
}
