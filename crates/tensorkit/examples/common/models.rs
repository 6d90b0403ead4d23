//! The terms of each model, under a symmetry that is chosen at run time.

use tensorkit::mps::Hamiltonian;
use tensorkit::mps::sites::{Anyon, Electron, Filling, Irrep, Spin};
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

type Term = TensorMap<AnySector, Complex64>;

pub const SPIN_SYMMETRIES: &[&str] = &["SU2", "U1", "Trivial"];
pub const ELECTRON_SYMMETRIES: &[&str] = &["fZ2xSU2xSU2", "fZ2xU1xSU2", "fZ2xU1xU1", "fZ2"];

pub struct Model {
    on_site: Option<Term>,
    /// The term of two neighbours, by their sublattices.
    bond: [[Result<Term>; 2]; 2],
    pub site: Space<AnySector>,
}

impl Model {
    fn uniform(bond: Term) -> Self {
        let site = bond.leg(0);
        Self { on_site: None, bond: [(); 2].map(|()| [Ok(bond.clone()), Ok(bond.clone())]), site }
    }

    /// `Σ S·S`.
    pub fn heisenberg(spin: f64, symmetry: Symmetry) -> Result<Self> {
        Ok(Self::uniform(Spin::new_with(spin, &symmetry)?.exchange().to_tensor()?))
    }

    /// `−Σ (c†c + h.c.) + U Σ (n↑ − ½)(n↓ − ½)`. The U(1) charge is `n − 1`.
    pub fn hubbard(u: f64, symmetry: Symmetry) -> Result<Self> {
        let even = Electron::<AnySector>::at_filling(Filling::new(1, 1), &symmetry)?;
        let sites = [&even, &even.other_sublattice()];
        Ok(Self {
            on_site: Some((u * even.symmetric_repulsion()).to_tensor()?),
            bond: sites.map(|a| sites.map(|b| (-a.transfer_from(b).plus_adjoint()).to_tensor())),
            site: even.space().clone(),
        })
    }

    /// `Σ T·T` for the adjoint irrep of SU(3), with as much of the symmetry as `subgroup` keeps.
    pub fn su3(subgroup: Symmetry) -> Result<Self> {
        let adjoint = Irrep::new("SU3".parse::<Symmetry>()?.sector("[1,1]")?)?;
        Ok(Self::uniform(adjoint.restrict(&subgroup)?.exchange().to_complex()))
    }

    /// The golden chain: `−Σ` of the projector of two neighbouring τ on the vacuum.
    pub fn golden(symmetry: Symmetry) -> Result<Self> {
        let projector = Anyon::new(symmetry.sector("τ")?)?.projector(&symmetry.unit())?;
        Ok(Self::uniform(-projector.to_complex()))
    }

    /// Adds the terms of all sites, and those of these pairs with their strengths.
    pub fn add_to(
        &self,
        h: &mut Hamiltonian<AnySector>,
        pairs: impl Iterator<Item = ([usize; 2], f64)>,
        sublattice: impl Fn(usize) -> usize,
    ) -> Result<()> {
        for ([i, j], strength) in pairs {
            h.add(strength, self.bond[sublattice(i)][sublattice(j)].clone()?, [i, j])?;
        }
        let Some(term) = &self.on_site else { return Ok(()) };
        (0..h.sites().len()).try_for_each(|site| h.add(1.0, term, [site]))
    }
}
