//! Hamiltonians with terms on single sites and on neighbours.

use tensorkit::ndarray::linalg::kron;
use tensorkit::ndarray::{Array2, array};
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

use crate::Tensor;

pub struct Model {
    pub site: Space<AnySector>,
    /// `site ← site`.
    pub on_site: Tensor,
    /// `site ⊗ site ← site ⊗ site`. They repeat along the chain.
    pub bonds: Vec<Tensor>,
}

impl Model {
    fn uniform(bond: Tensor) -> Result<Self> {
        let site = bond.leg(0);
        Ok(Self { on_site: TensorMap::zeros([&site], [&site])?, site, bonds: vec![bond] })
    }
}

/// The basis of states with these labels.
fn basis(symmetry: Symmetry, labels: &[&str]) -> Result<Basis<AnySector>> {
    Basis::new(labels.iter().map(|label| symmetry.sector(label)).collect::<Result<Vec<_>>>()?)
}

/// `Σ S·S` for spin 1.
pub fn heisenberg(symmetry: Symmetry) -> Result<Model> {
    // The states have `Sᶻ = 1, 0, −1`.
    let site = match symmetry.name() {
        "Su2" => basis(symmetry, &["1"; 3]),
        "U1" => basis(symmetry, &["1", "0", "-1"]),
        _ => Basis::new([symmetry.unit(); 3]),
    }?;
    let sz = Array2::from_diag(&array![1.0, 0.0, -1.0]);
    let raise = array![[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]] * 2_f64.sqrt();
    let flip_flop = kron(&raise, &raise.t());
    let bond = kron(&sz, &sz) + (&flip_flop + &flip_flop.t()) / 2.0;
    Model::uniform(TensorMap::from_dense_in(&bond, [&site, &site], [&site, &site])?)
}

/// `−Σ (c†c + h.c.) + U Σ (n↑ − ½)(n↓ − ½)`.
pub fn hubbard(u: f64, symmetry: Symmetry) -> Result<Model> {
    // The states are ↑↓, ↑, ↓ and the empty site. Their labels are parity, charge and spin.
    let labels = match symmetry.name() {
        "(FermionParity, Su2, Su2)" => {
            ["(even, 1/2, 0)", "(odd, 0, 1/2)", "(odd, 0, 1/2)", "(even, 1/2, 0)"]
        }
        "(FermionParity, U1, Su2)" => {
            ["(even, 1, 0)", "(odd, 0, 1/2)", "(odd, 0, 1/2)", "(even, -1, 0)"]
        }
        "(FermionParity, U1, U1)" => {
            ["(even, 1, 0)", "(odd, 0, 1/2)", "(odd, 0, -1/2)", "(even, -1, 0)"]
        }
        _ => ["even", "odd", "odd", "even"],
    };
    let site = basis(symmetry, &labels)?;
    let parity = Array2::from_diag(&array![1.0, -1.0, -1.0, 1.0]);
    // The charge SU(2) needs the sign of ↑↓ to alternate from site to site.
    let annihilators = |sign: f64| {
        let up = array![[0., 0., 0., 0.], [0., 0., 0., 0.], [sign, 0., 0., 0.], [0., 1., 0., 0.]];
        let down =
            array![[0., 0., 0., 0.], [-sign, 0., 0., 0.], [0., 0., 0., 0.], [0., 0., 1., 0.]];
        [up, down]
    };
    let bond = |sign: f64| {
        let mut hop = Array2::zeros((16, 16));
        for (left, right) in annihilators(sign).iter().zip(&annihilators(-sign)) {
            // The right operator passes the left site, which gives that site's parity.
            hop -= &kron(&left.t().dot(&parity), right);
        }
        TensorMap::from_dense_in(&(&hop + &hop.t()), [&site, &site], [&site, &site])
    };
    Ok(Model {
        site: site.space().clone(),
        on_site: TensorMap::from_dense_in(&(&parity * u / 4.0), [&site], [&site])?,
        bonds: vec![bond(1.0)?, bond(-1.0)?],
    })
}

/// `Σ T·T` for the adjoint irrep of SU(3), with as much of the symmetry as `subgroup` keeps.
pub fn su3(subgroup: Symmetry) -> Result<Model> {
    let casimir = |irrep: &AnySector| {
        let irrep: Su3 = irrep.label().parse()?;
        let [p, q] = [0, 1].map(|k| f64::from(irrep.dynkin_labels()[k]));
        Result::Ok((p * p + q * q + p * q) / 3.0 + p + q)
    };
    let site = Space::parse_with("[1,1] => 1", &"SU3".parse()?)?;
    let mut bond = Tensor::identity([&site, &site])?;
    for (total, mut block) in bond.blocks_mut() {
        block *= casimir(total)? / 2.0 - casimir(&site.sectors()[0])?;
    }
    Model::uniform(bond.restrict(&subgroup)?)
}

/// The golden chain: `−Σ` of the projector of two neighbouring τ on the vacuum.
pub fn golden(symmetry: Symmetry) -> Result<Model> {
    let tau = Space::parse_with("τ => 1", &symmetry)?;
    Model::uniform(TensorMap::from_fn([&tau, &tau], [&tau, &tau], |pair, _| {
        if pair.coupled() == symmetry.unit() { -1.0 } else { 0.0 }
    })?)
}
