//! Hamiltonians with terms on single sites and on neighbours.

use tensorkit::ndarray::linalg::kron;
use tensorkit::ndarray::{Array2, array};
use tensorkit::prelude::*;

pub struct Model<S> {
    pub site: Space<S>,
    /// `site ← site`.
    pub on_site: TensorMap<S>,
    /// `site ⊗ site ← site ⊗ site`. They repeat along the chain.
    pub bonds: Vec<TensorMap<S>>,
}

impl<S: Sector> Model<S> {
    fn uniform(bond: TensorMap<S>) -> Result<Self> {
        let site = bond.leg(0);
        Ok(Self { on_site: TensorMap::zeros([&site], [&site])?, site, bonds: vec![bond] })
    }
}

/// `Σ S·S` for spin 1. `sector(m)` is the sector of the state with `Sᶻ = m`.
pub fn heisenberg<S: ClebschGordan>(sector: impl Fn(i32) -> S) -> Result<Model<S>> {
    let site = Basis::new([1, 0, -1].map(sector))?;
    let sz = Array2::from_diag(&array![1.0, 0.0, -1.0]);
    let raise = array![[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]] * 2_f64.sqrt();
    let flip_flop = kron(&raise, &raise.t());
    let bond = kron(&sz, &sz) + (&flip_flop + &flip_flop.t()) / 2.0;
    Model::uniform(TensorMap::from_dense_in(&bond, [&site, &site], [&site, &site])?)
}

/// `−Σ (c†c + h.c.) + U Σ (n↑ − ½)(n↓ − ½)`. `sector(n, sz)` is the sector of the state with `n`
/// electrons and that `Sᶻ`.
pub fn hubbard<S: ClebschGordan>(u: f64, sector: impl Fn(i32, U1) -> S) -> Result<Model<S>> {
    // The states are ↑↓, ↑, ↓ and the empty site.
    let site = Basis::new(
        [(2, 0), (1, 1), (1, -1), (0, 0)].map(|(n, twice_sz)| sector(n, U1::half(twice_sz))),
    )?;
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
pub fn su3<R: Restriction<Su3>>(subgroup: &R) -> Result<Model<R::Subgroup>> {
    let casimir = |irrep: Su3| {
        let [p, q] = [0, 1].map(|k| f64::from(irrep.dynkin_labels()[k]));
        (p * p + q * q + p * q) / 3.0 + p + q
    };
    let octet = Su3::new([1, 1]);
    let site = Space::new([(octet, 1)])?;
    let mut bond: TensorMap<Su3> = TensorMap::identity([&site, &site])?;
    for (&total, mut block) in bond.blocks_mut() {
        block *= casimir(total) / 2.0 - casimir(octet);
    }
    Model::uniform(bond.restrict(subgroup)?)
}

/// The golden chain: `−Σ` of the projector of two neighbouring τ on the vacuum.
pub fn golden() -> Result<Model<Fibonacci>> {
    let tau = Space::new([(Fibonacci::Tau, 1)])?;
    Model::uniform(TensorMap::from_fn([&tau, &tau], [&tau, &tau], |pair, _| {
        match pair.coupled() {
            Fibonacci::One => -1.0,
            Fibonacci::Tau => 0.0,
        }
    })?)
}
