//! Chains of a multi-fusion category: Kramers-Wannier duality, and sites that change the unit.

use std::f64::consts::PI;

use tk_sectors::{Error, ErrorKind};
use tk_spaces::Space;

use super::*;

const LEN: usize = 8;

fn sector(label: &str) -> AnySector {
    symmetry("IsingBimodule").sector(label).unwrap()
}

fn space(text: &str) -> Space<AnySector> {
    Space::parse_with(text, &symmetry("IsingBimodule")).unwrap()
}

/// `−Σ X X − g Σ Z`, where `X` exchanges 1 and ψ.
fn ising(field: f64, len: Option<usize>) -> Result<Hamiltonian<AnySector>> {
    let site = space("1[1,1] => 1, ψ[1,1] => 1");
    let z = TensorMap::from_fn(
        [&site],
        [&site],
        |x, _| if x.coupled().is_unit() { 1.0 } else { -1.0 },
    )?;
    let xx = TensorMap::from_fn([&site; 2], [&site; 2], |x, _| {
        f64::from(x.uncoupled(0) != x.uncoupled(2))
    })?;
    let mut h =
        len.map_or(Hamiltonian::infinite([&site]), |len| Hamiltonian::new(vec![&site; len]));
    (0..len.unwrap_or(1)).try_for_each(|i| h.add_consecutive(-field, &z, i))?;
    (0..len.map_or(1, |len| len - 1)).try_for_each(|i| h.add_consecutive(-1.0, &xx, i))?;
    Ok(h)
}

/// The eigenvalues of a matrix between strings of bits.
fn spectrum(bits: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Vec<f64>> {
    let states = Space::new([(AnySector::unit(), 1 << bits)])?;
    let matrix = TensorMap::from_fn([&states], [&states], |_, at| entry(at[0], at[1]))?;
    Ok(matrix.eigh_values()?.entries().to_vec())
}

/// A spin on each site.
fn spin_chain(field: f64) -> Result<Vec<f64>> {
    spectrum(LEN, |x, y| match x ^ y {
        0 => -field * (LEN as f64 - 2.0 * f64::from(x.count_ones())),
        flipped => -f64::from(flipped >> flipped.trailing_zeros() == 0b11),
    })
}

/// A spin on each bond, with `−Σ X − g Σ Z Z`. The first is up, and the last as given.
fn dual_chain(field: f64, last: usize) -> Result<Vec<f64>> {
    spectrum(LEN - 1, |x, y| match x ^ y {
        0 => {
            let walls = (x << 1) ^ (x | last << (LEN - 1));
            -field * (LEN as f64 - 2.0 * f64::from(walls.count_ones()))
        }
        flipped => -f64::from(flipped.is_power_of_two()),
    })
}

#[test]
fn both_forms_of_the_ising_chain_have_their_exact_levels() -> Result<()> {
    for (field, update) in
        [(0.6, Update::TwoSites), (1.0, Update::OneSite), (1.7, Update::TwoSites)]
    {
        let h = ising(field, Some(LEN))?.to_mpo::<f64>()?;
        for (boundary, charge, exact) in [
            ("σ[0,1]", "σ[0,1]", spin_chain(field)?),
            ("1[1,1]", "1[1,1]", dual_chain(field, 0)?),
            ("1[1,1]", "ψ[1,1]", dual_chain(field, 1)?),
        ] {
            let ([boundary, charge], mut lower) = ([boundary, charge].map(sector), Vec::new());
            for (seed, &level) in (0..2).zip(&exact) {
                let start =
                    Mps::random_with_boundary(h.sites(), boundary, charge, 8, &mut rng(seed))?;
                let dmrg = Dmrg::new(Truncation::none()).update(update).orthogonal_to(&lower);
                let found = dmrg.run(&h, start)?;
                assert_close(found.energy, level, 1e-10);
                assert_close(found.state.expect_mpo(&h)?, level, 1e-10);
                assert!(found.converged && found.state.variance(&h)? < 1e-9);
                lower.push(found.state);
            }
        }
    }
    Ok(())
}

#[test]
fn both_forms_of_the_infinite_chain_have_the_exact_energy() -> Result<()> {
    let (field, points) = (1.5, 200);
    let mode = |k: i32| {
        (1.0 + field * field + 2.0 * field * (PI * (f64::from(k) + 0.5) / f64::from(points)).cos())
            .sqrt()
    };
    let exact = -(0..points).map(mode).sum::<f64>() / f64::from(points);
    let h = ising(field, None)?.to_mpo::<f64>()?;
    for unit in ["1[0,0]", "1[1,1]"].map(sector) {
        let found = Vumps::new(Truncation::max_dim(16)).left_unit(unit).run(&h)?;
        assert_close(found.energy_per_site, exact, 1e-9);
        assert_eq!(found.state.tensors()[0].leg(0).sectors()[0].left_unit(), unit);
        assert!(found.state.correlation_length(&unit)? > 0.5);
    }
    Ok(())
}

#[test]
fn sites_that_change_the_unit() -> Result<()> {
    type Tensor = TensorMap<AnySector, Complex64>;
    let texts =
        ["σ[0,1] => 1", "1[1,1] => 1, ψ[1,1] => 1", "σ[1,0] => 2", "σ[0,1] => 1", "σ[1,0] => 1"];
    let (sites, boundary) = (texts.map(space), space("σ[1,0] => 1"));
    let legs = [&[boundary][..], &sites].concat();
    let (mut terms, mut whole) = (Hamiltonian::new(&sites), Tensor::zeros(&legs, &legs)?);
    for (first, last) in [(0, 0), (0, 1), (1, 3), (0, 3), (3, 4), (2, 4)] {
        let own = &sites[first..=last];
        let mut term = Tensor::random(own, own, &mut rng(last as u64))?.project_hermitian()?;
        if last - first == 3 {
            // Only a unit passes the sites between.
            let [x, y] = [&own[..1], &own[3..]].map(|v| Tensor::random(v, v, &mut rng(9)).unwrap());
            term += x
                .project_hermitian()?
                .outer(&Tensor::identity(&own[1..3])?)?
                .outer(&y.project_hermitian()?)?;
        }
        terms.add_consecutive(1.0, &term, first)?;
        whole += Tensor::identity(&legs[..=first])?
            .outer(&term)?
            .outer(&Tensor::identity(&sites[last + 1..])?)?;
    }
    let (h, sigma) = (terms.to_mpo::<Complex64>()?, sector("σ[1,0]"));
    let start = Mps::random_with_boundary(&sites, sigma, sigma, 20, &mut rng(1))?;
    let x = start.to_tensor()?;
    assert_close(start.expect_mpo(&h)?, x.inner(&(&whole * &x))?, 1e-12);
    let found = Dmrg::new(Truncation::none()).run(&h, start.clone())?;
    assert_close(found.energy, whole.eigh_values()?.block(&sigma).unwrap()[0], 1e-10);

    let end = Tdvp::new(Truncation::none(), 0.1).run(&h, start.clone(), Time::Real(0.2))?;
    assert!(
        (end.state.to_tensor()? - (&whole * Complex64::new(0.0, -0.2)).exp()? * &x).norm() < 1e-5
    );
    let mut product: State = Mps::from_set(&start.to_set())?;
    product.apply_mpo(&Mpo::from_set(&h.to_set())?, Truncation::none())?;
    assert!((product.to_tensor()? - whole * x).norm() < 1e-12);
    Ok(())
}

#[test]
fn an_infinite_chain_of_modules_is_the_critical_ising_chain() -> Result<()> {
    let cell = [space("σ[0,1] => 1"), space("σ[1,0] => 1")];
    let mut h = Hamiltonian::infinite(&cell);
    for first in 0..2 {
        let pair = [&cell[first], &cell[1 - first]];
        let parity =
            TensorMap::from_fn(pair, pair, |x, _| if x.coupled().is_unit() { 1.0 } else { -1.0 })?;
        h.add_consecutive(-1.0, &parity, first)?;
    }
    let found = Vumps::new(Truncation::max_dim(12)).run(&h.to_mpo::<f64>()?)?;
    assert_close(found.energy_per_site, -2.0 / PI, 1e-4);
    Ok(())
}

#[test]
fn a_product_state_evolves_by_gates() -> Result<()> {
    let h = ising(0.7, Some(4))?;
    let up = TensorMap::from_fn([&h.sites()[0]], [], |_, _| 1.0)?;
    let (start, h) = (Mps::product([&up; 4])?, h.to_mpo::<f64>()?);
    assert_close(start.expect_mpo(&h)?, -2.8, 1e-13);
    let cooled = Tebd::new(Truncation::none(), 0.1).order(4).run(
        &h,
        start.clone(),
        Time::Imaginary(10.0),
    )?;
    assert_close(
        cooled.state.expect_mpo(&h)?,
        Dmrg::new(Truncation::none()).run(&h, start)?.energy,
        1e-7,
    );
    Ok(())
}

#[test]
fn units_that_do_not_fit_are_refused() -> Result<()> {
    let cause =
        |error: Error| (error.kind() == ErrorKind::Fusion).then(|| error.to_string()).unwrap();
    let chain =
        |texts: [&str; 2]| cause(Hamiltonian::new(&texts.map(space)).to_mpo::<f64>().unwrap_err());
    assert!(
        chain(["σ[0,1] => 1"; 2]).contains("right unit 1[1,1], and the next the left unit 1[0,0]")
    );
    assert!(chain(["1[0,0] => 1, 1[1,1] => 1"; 2]).contains("must share their units"));

    let (h, sigma) = (ising(1.0, Some(2))?, sector("σ[0,1]"));
    assert!(
        cause(State::<f64>::random(h.sites(), sigma, 4, &mut rng(1)).unwrap_err())
            .contains("boundary")
    );
    let mut plain = State::<f64>::random(h.sites(), sector("ψ[1,1]"), 4, &mut rng(1))?;
    let other =
        Mps::random_with_boundary(h.sites(), plain.charge(), plain.charge(), 4, &mut rng(1))?;
    assert_eq!(plain.inner(&other)?, 0.0);
    assert!(plain.add_scaled(1.0, &other).unwrap_err().to_string().contains("from the boundary"));
    Ok(())
}
