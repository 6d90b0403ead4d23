//! The cases of `dmrg_workloads.toml`.

use serde::Deserialize;
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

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
    left: Sectors,
    right: Sectors,
    physical: Sectors,
    mpo: Sectors,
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
        self.try_spaces(|labels| Ok(sector(labels)))
    }

    /// The same, with the symmetry as a value.
    ///
    /// # Errors
    ///
    /// If it is unknown.
    pub fn any_spaces(&self) -> Result<[Space<AnySector>; 4]> {
        let symmetry: Symmetry = self.symmetry.parse()?;
        self.try_spaces(|labels| sector_of(symmetry, labels))
    }

    fn try_spaces<S: Sector>(&self, sector: impl Fn(&[i32]) -> Result<S>) -> Result<[Space<S>; 4]> {
        let [l, r, p, w] =
            [&self.left, &self.right, &self.physical, &self.mpo].map(|leg| leg.space(&sector));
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
    pub fn space<S: Sector>(&self, sector: impl Fn(&[i32]) -> Result<S>) -> Result<Space<S>> {
        let sectors = self.sectors.iter().map(|labels| sector(labels));
        Space::new(sectors.collect::<Result<Vec<S>>>()?.into_iter().zip(self.dims.iter().copied()))
    }
}

/// The sector with one label for each factor, or two Dynkin labels for SU(3) alone.
pub(crate) fn sector_of(symmetry: Symmetry, labels: &[i32]) -> Result<AnySector> {
    let of_factor = |(factor, &label): (&Symmetry, &i32)| {
        factor.sector(&match factor.name() {
            "FermionParity" => FermionParity::of(label.into()).label(),
            "Su2" => Su2::half(label.unsigned_abs()).label(),
            _ if labels.len() > symmetry.factors().len() => format!("{labels:?}"),
            "Fibonacci" => if label == 0 { "1" } else { "tau" }.into(),
            "Trivial" => Trivial.label(),
            _ => label.to_string(),
        })
    };
    let factors = symmetry.factors().iter().zip(labels).map(of_factor);
    Ok(AnySector::product(factors.collect::<Result<Vec<_>>>()?))
}

/// All cases, in the order of the file.
pub fn cases() -> Vec<Case> {
    #[derive(Deserialize)]
    struct File {
        case: Vec<Case>,
    }
    toml::from_str::<File>(include_str!("../dmrg_workloads.toml")).expect("the file is valid").case
}
