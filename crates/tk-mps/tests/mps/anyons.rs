//! Anyons have no dense form, so the reference is one tensor on all sites.

use tk_sectors::{Fibonacci, PlanarTrivial};
use tk_spaces::Space;

use super::*;

type Tensor = TensorMap<AnySector, Complex64>;

/// An operator on two of `len` sites. Its second site is brought along over those between.
fn embedded(operator: &Tensor, [i, j]: [usize; 2], len: usize) -> Result<Tensor> {
    let site = operator.leg(0);
    let one = |count: usize| Tensor::identity(vec![&site; count]);
    let legs: Vec<usize> = (0..2 * len).collect();
    let levels: Vec<usize> = legs.iter().rev().copied().collect();
    let order: Vec<usize> = (0..=i).chain([j]).chain(i + 1..j).chain(j + 1..len).collect();
    let braid = one(len)?.braid(&order, &legs[len..], &levels)?;
    Ok(braid.adjoint() * one(i)?.outer(operator)?.outer(&one(len - i - 2)?)? * braid)
}

fn random_model(name: &str, site: &str, len: usize) -> Result<(Hamiltonian<AnySector>, Tensor)> {
    let (site, rng) = (Space::parse_with(site, &symmetry(name))?, &mut rng(1));
    let (mut terms, mut whole) =
        (Hamiltonian::new(vec![&site; len]), Tensor::zeros(vec![&site; len], vec![&site; len])?);
    for pair in (1..len).map(|i| [i - 1, i]).chain([[0, 2], [1, len - 1]]) {
        let operator = Tensor::random([&site; 2], [&site; 2], rng)?.project_hermitian()?;
        terms.add(1.0, &operator, pair)?;
        whole += embedded(&operator, pair, len)?;
    }
    Ok((terms, whole))
}

#[test]
fn far_terms_ground_states_and_evolution() -> Result<()> {
    for (name, site, len, charge) in
        [("Fibonacci", "τ => 1", 6, "τ"), ("Ising", "σ => 1, ψ => 1", 4, "σ")]
    {
        let (terms, whole) = random_model(name, site, len)?;
        let h = terms.to_mpo::<Complex64>()?;
        let start = random_state(&h, charge, 1);
        let x = start.to_tensor()?;
        assert_close(start.expect_mpo(&h)?, x.inner(&(&whole * &x))?, 1e-12);

        let lowest = whole.eigh_values()?.block(&start.charge()).unwrap()[0];
        for update in [Update::OneSite, Update::TwoSites] {
            assert_close(
                Dmrg::new(Truncation::none()).update(update).run(&h, start.clone())?.energy,
                lowest,
                1e-10,
            );
        }
        let end = Tdvp::new(Truncation::none(), 0.1).run(&h, start, Time::Real(0.2))?;
        let exact = (&whole * Complex64::new(0.0, -0.2)).exp()? * x;
        assert!((end.state.to_tensor()? - exact).norm() < 1e-5);
    }
    Ok(())
}

#[test]
fn correlations_and_products_on_one_site() -> Result<()> {
    let (terms, _) = random_model("Fibonacci", "τ => 1, 1 => 1", 4)?;
    let (site, rng) = (&terms.sites()[0], &mut rng(2));
    let state = random_state(&terms.to_mpo::<Complex64>()?, "1", 1);
    let (x, operator) = (state.to_tensor()?, Tensor::random([site; 2], [site; 2], rng)?);
    let matrix = state.correlations(&operator, 0..4)?;
    for pair in [[0, 1], [0, 3], [1, 3]] {
        assert_close(matrix[pair], x.inner(&(embedded(&operator, pair, 4)? * &x))?, 1e-12);
    }
    let [a, b, c] = [(); 3].map(|()| Tensor::random([site], [site], rng).unwrap());
    let product = state.expect((&a * &c).outer(&b)?, [1, 3])?;
    assert_close(state.expect(a.outer(&b)?.outer(&c)?, [1, 3, 1])?, product, 1e-12);
    Ok(())
}

#[test]
fn a_thermal_state_has_the_quantum_trace() -> Result<()> {
    let (terms, whole) = random_model("Fibonacci", "τ => 1", 4)?;
    let (h, weights) = (terms.with_ancillas().to_mpo::<Complex64>()?, (&whole * -0.8).exp()?);
    let start = Mps::infinite_temperature(terms.sites())?;
    let end = Tdvp::new(Truncation::none(), 0.1).run(&h, start, Time::Imaginary(0.4))?;
    assert_close(end.state.expect_mpo(&h)?, (&whole * &weights).trace()? / weights.trace()?, 1e-5);
    Ok(())
}

#[test]
fn the_golden_chain_is_real() -> Result<()> {
    let site = Anyon::new(Fibonacci::parse("τ", &())?)?;
    let mut h = Hamiltonian::new([site.space(); 4]);
    (0..3).try_for_each(|i| h.add(-1.0, site.projector(&Fibonacci::unit())?, [i + 1, i]))?;
    let start = Mps::random(h.sites(), Fibonacci::unit(), 4, &mut rng(1))?;
    let end = Tebd::new(Truncation::none(), 0.1).order(4).run(
        &h.to_mpo::<f64>()?,
        start,
        Time::Imaginary(15.0),
    )?;
    assert_close(end.state.expect_mpo(&h.to_mpo()?)?, -2.506941916150, 1e-9);
    Ok(())
}

#[test]
fn neighbours_need_no_braiding() -> Result<()> {
    let site = Space::new([(PlanarTrivial, 2)])?;
    let term = TensorMap::<_>::random([&site; 3], [&site; 3], &mut rng(1))?.project_hermitian()?;
    let mut h = Hamiltonian::new([&site; 4]);
    (0..2).try_for_each(|first| h.add_consecutive(1.0, &term, first))?;
    let one = TensorMap::<_>::identity([&site])?;
    let lowest = (term.outer(&one)? + one.outer(&term)?).eigh_values()?.entries()[0];
    let start = Mps::random(h.sites(), PlanarTrivial, 2, &mut rng(1))?;
    let found = Dmrg::new(Truncation::none()).run(&h.to_mpo::<f64>()?, start)?;
    assert_close(found.energy, lowest, 1e-10);
    assert_close(found.state.expect_each(&term)?.iter().sum::<f64>(), lowest, 1e-10);
    Ok(())
}
