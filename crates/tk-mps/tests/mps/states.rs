use super::dense::{self, adjoint, distance, expect, inner};
use super::*;

#[test]
fn expectation_values_and_correlations_of_fermions() -> Result<()> {
    let (model, site) = (models::fermions("fZ2", 6, true, 1), Fermion::new_with(&symmetry("fZ2"))?);
    let mut state = random_state(&model.terms.to_mpo::<Complex64>()?, "odd", 2);
    state.scale(Complex64::new(0.0, 3.0));
    state.move_centre(3)?;
    let (x, c) = (model.vector(&state), site.annihilate());
    let mode = |site| dense::annihilate(6, site);

    let sites = [4, 0, 1, 5, 1];
    let transfer = state.correlations(c.adjoint().kron(&c), sites)?;
    let pairing = state.correlations(c.kron(&c), sites)?;
    for ((a, b), &value) in transfer.indexed_iter() {
        let (i, j) = (sites[a], sites[b]);
        assert_close(value, expect(&adjoint(&mode(i)).dot(&mode(j)), &x), 1e-13);
        assert_close(pairing[[a, b]], expect(&mode(i).dot(&mode(j)), &x), 1e-13);
    }
    for (i, value) in state.expect_each(c.kron(&c.adjoint()))?.into_iter().enumerate() {
        assert_close(value, expect(&mode(i).dot(&adjoint(&mode(i + 1))), &x), 1e-13);
    }
    let four = c.kron(&c.adjoint()).kron(&c).kron(&c);
    let matrix = mode(5).dot(&adjoint(&mode(0))).dot(&mode(3)).dot(&mode(2));
    assert_close(state.expect(&four, [5, 0, 3, 2])?, expect(&matrix, &x), 1e-13);

    state.apply(&four, [5, 0, 3, 2], Truncation::none())?;
    assert!(distance(&model.vector(&state), &matrix.dot(&x)) < 1e-13);
    Ok(())
}

#[test]
fn correlations_within_a_multiplet() -> Result<()> {
    let (model, site) =
        (models::spins("SU2", &[3; 4], false, 1), Spin::new_with(1.0, &symmetry("SU2"))?);
    let state = random_state(&model.terms.to_mpo::<f64>()?, "2", 3);
    let matrix = state.correlations(site.exchange(), 0..4)?;
    for ((i, j), &value) in matrix.indexed_iter() {
        assert_close(value, expect(&dense::exchange(&[3; 4], i, j), &model.vector(&state)), 1e-13);
    }
    assert_close(matrix.sum(), 6.0, 1e-12);
    Ok(())
}

#[test]
fn sums_overlaps_and_compression() -> Result<()> {
    let (site, h) = heisenberg("U1", 0.5, 8);
    let (model, h) = (models::Model::new(&[&*site; 8]), h.to_mpo::<Complex64>()?);
    let (mut sum, other, z) =
        (random_state(&h, "1", 1), random_state(&h, "1", 2), Complex64::new(0.5, -2.0));
    let (x, y) = (model.vector(&sum), model.vector(&other));
    assert_close(sum.inner(&other)?, inner(&x, &y), 1e-14);
    assert_eq!(sum.inner(&random_state(&h, "0", 1))?, Complex64::ZERO);

    sum.add_scaled(z, &other)?;
    let exact = x + y * z;
    assert!(distance(&model.vector(&sum), &exact) < 1e-13);
    let weight = sum.compress(Truncation::max_dim(7))?;
    let error = (distance(&model.vector(&sum), &exact) / sum.norm()).powi(2);
    assert!(
        sum.bond_dim() == 7.0 && error < 1.1 * weight && error > 0.5 * weight,
        "{error} {weight}"
    );
    assert_close(sum.norm().powi(2), inner(&exact, &exact), 1e-12);

    sum.move_centre(4)?;
    assert!(sum.tensors()[3].is_isometric(1e-13)?);
    assert!(sum.tensors()[5].repartition(1)?.adjoint().is_isometric(1e-13)?);
    Ok(())
}

#[test]
fn entropies_are_those_of_the_dense_vector() -> Result<()> {
    let (site, h) = heisenberg("SU2", 0.5, 8);
    let (model, state) =
        (models::Model::new(&[&*site; 8]), random_state(&h.to_mpo::<f64>()?, "0", 1));
    for (bond, entropy) in state.entropies()?.into_iter().enumerate() {
        let matrix = model.vector(&state).into_shape_with_order((2 << bond, 128 >> bond)).unwrap();
        let weights =
            tk_dense::linalg::svd_values(matrix.view()).unwrap().into_iter().map(|s| s * s);
        assert_close(
            entropy,
            weights.filter(|&p| p > 0.0).map(|p| -p * p.ln()).sum::<f64>(),
            1e-12,
        );
    }
    Ok(())
}

#[test]
fn a_product_of_electrons_is_created_in_the_order_of_the_sites() -> Result<()> {
    let site = Electron::new_with(&symmetry("fZ2xU1xU1"))?;
    let [up, down] = [Flavour::Up, Flavour::Down];
    let state: State = Mps::product(&[
        site.occupied(&[down])?,
        site.occupied(&[up, down])?,
        site.occupied(&[up])?,
    ])?;
    let mut expected = dense::Vector::zeros(64);
    expected[63] = Complex64::ONE;
    for (site, flavour) in [(2, 0), (1, 1), (1, 0), (0, 1)] {
        expected = adjoint(&dense::annihilate_electron(3, site, flavour)).dot(&expected);
    }
    assert!(distance(&models::Model::new(&[&*site; 3]).vector(&state), &expected) < 1e-15);
    Ok(())
}

#[test]
fn a_random_state_spreads_its_charge_along_a_long_chain() -> Result<()> {
    let full = symmetry("fZ2xU1xU1");
    let site = Electron::<AnySector>::new_with(&full)?;
    let state: State<f64> =
        Mps::random([site.space(); 300], full.sector("(even, 100, 20)")?, 8, &mut rng(1))?;
    let densities = state.expect_each(site.number())?;
    assert!(state.bond_dim() <= 8.0 && (state.norm() - 1.0).abs() < 1e-12);
    densities.chunks(60).for_each(|part| assert_close(part.iter().sum::<f64>(), 20.0, 4.0));

    // All the spin sits on the last sites, far from the straight line.
    let [none, large] =
        [0.0, 2.0].map(|spin| Spin::<AnySector>::new_with(spin, &symmetry("U1")).unwrap());
    let sites = [[large.space(); 20], [none.space(); 20], [none.space(); 20]].concat();
    let charge = symmetry("U1").sector("39")?;
    assert_eq!(State::<f64>::random(sites, charge, 1, &mut rng(1))?.charge(), charge);
    Ok(())
}
