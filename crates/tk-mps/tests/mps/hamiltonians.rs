use ndarray::array;
use tk_sectors::restrict::ToTrivial;

use super::dense::{distance, expect, inner};
use super::models::{self, Model};
use super::*;

#[track_caller]
fn assert_acts_as_its_matrix<T: Scalar>(model: &Model, charge: &str) {
    let h = model.terms.to_mpo::<T>().unwrap();
    let mut state = random_state(&h, charge, 1);
    let (x, tolerance) = (model.vector(&state), 1e4 * T::EPSILON);
    let (image, energy) = (model.matrix.dot(&x), expect(&model.matrix, &x));
    assert!(h.is_hermitian());
    assert_close(inner(&x, &x), 1.0, tolerance);
    assert_close(state.expect_mpo(&h).unwrap(), energy, tolerance);
    assert_close(
        state.variance(&h).unwrap(),
        inner(&image, &image) - energy * energy,
        10.0 * tolerance,
    );
    state.apply_mpo(&h, Truncation::none()).unwrap();
    assert!(distance(&model.vector(&state), &image) < tolerance);
}

#[test]
fn fermions_in_any_order_have_the_signs_of_jordan_and_wigner() {
    for seed in 0..3 {
        assert_acts_as_its_matrix::<Complex64>(&models::fermions("fZ2", 6, true, seed), "odd");
        assert_acts_as_its_matrix::<f64>(&models::fermions("fU1", 6, false, seed), "3");
        assert_acts_as_its_matrix::<Complex64>(
            &models::fermions("fZ2xZ3", 5, true, seed),
            "(even, 2)",
        );
    }
    assert_acts_as_its_matrix::<f32>(&models::fermions("fU1", 5, false, 9), "2");
}

#[test]
fn spins_of_mixed_sizes_under_each_symmetry() {
    for (name, charge) in [("SU2", "1"), ("U1", "-1"), ("Z2", "1"), ("Trivial", "0")] {
        assert_acts_as_its_matrix::<Complex64>(
            &models::spins(name, &[2, 3, 2, 2, 2], true, 1),
            charge,
        );
        assert_acts_as_its_matrix::<f64>(&models::spins(name, &[2, 2, 2, 3, 2], false, 2), charge);
    }
}

#[test]
fn electrons_under_each_symmetry() {
    for (name, charge) in [
        ("fZ2xU1xSU2", "(odd, 3, 1/2)"),
        ("fZ2xU1xU1", "(even, 4, 0)"),
        ("fU1xSU2", "(4, 1)"),
        ("U1xfSU2", "(3, 1/2)"),
        ("fZ2xSU2", "(even, 0)"),
        ("fZ2xTrivialxU1", "(odd, 0, -1/2)"),
        ("fZ2", "even"),
    ] {
        assert_acts_as_its_matrix::<Complex64>(&models::electrons(name, 3, true, 1), charge);
    }
    assert_acts_as_its_matrix::<f64>(&models::electrons("fZ2xU1xSU2", 4, false, 2), "(even, 4, 0)");
}

fn lowest(operator: &Operator<AnySector>) -> Result<f64> {
    Ok(operator.to_tensor()?.eigh_values()?.entries().iter().copied().fold(f64::INFINITY, f64::min))
}

#[test]
fn the_other_sites_have_their_known_spectra() -> Result<()> {
    let full = symmetry("fZ2xU1xSU2");
    let t_j = Electron::new_with(&full)?.without_double_occupancy()?;
    assert_close(lowest(&(t_j.exchange() - 0.25 * t_j.number().kron(&t_j.number())))?, -1.0, 1e-14);
    assert_close(lowest(&t_j.hopping())?, -1.0, 1e-14);
    let kondo = Spin::new_with(1.0, &full)?.spin().dot(&Electron::new_with(&full)?.spin());
    assert_close(lowest(&kondo)?, -1.0, 1e-14);

    let even = Electron::<AnySector>::new_with(&symmetry("fZ2xSU2xSU2"))?;
    assert_close(
        lowest(&even.transfer_from(&even.other_sublattice()).plus_adjoint())?,
        -2.0,
        1e-14,
    );
    assert!(even.hopping().to_tensor().is_err() && even.without_double_occupancy().is_err());

    // Four bosons, as 1 + 3, 2 + 2 and 3 + 1, with √6 between those.
    let boson = Boson::new_with(3, &symmetry("U1"))?;
    assert_close(lowest(&boson.hopping())?, -12_f64.sqrt(), 1e-14);

    // On the fundamental irrep, T·T is half the swap less 1/2N.
    let quartet = Irrep::new(symmetry("SU4").sector("[1,0,0]")?)?.restrict(&ToTrivial)?;
    let one = TensorMap::<AnySector>::identity([quartet.space(); 2])?;
    assert!(
        (quartet.exchange() - (one.permute(&[1, 0], &[2, 3])? * 0.5 - one / 8.0)).norm() < 1e-13
    );

    let spin = Spin::<AnySector>::new_with(0.5, &symmetry("Trivial"))?;
    let y = spin.operator(&array![[0.0.into(), -Complex64::I], [Complex64::I, 0.0.into()]])?;
    assert_eq!(y.to_matrix()?, (2.0 * spin.spin().y()).to_matrix()?);
    Ok(())
}

#[test]
fn the_width_follows_the_cylinder_and_not_its_length() -> Result<()> {
    let site = Spin::<AnySector>::new_with(0.5, &symmetry("SU2"))?;
    let exchange = site.exchange();
    for (length, width) in [(4, 4), (12, 4), (4, 8)] {
        let lattice = Lattice::square(length, width)?;
        let mut h = Hamiltonian::new(vec![site.space(); lattice.num_sites()]);
        lattice.neighbours().try_for_each(|pair| h.add(1.0, &exchange, pair))?;
        assert_eq!(h.to_mpo::<f64>()?.width(), 2.0 + 3.0 * width as f64);
    }
    // An exponential has one channel, and terms that cancel have none.
    let mut h = Hamiltonian::new([site.space(); 20]);
    for (i, j) in (0..20).flat_map(|j| (0..j).map(move |i| (i, j))) {
        h.add(0.7_f64.powi((j - i) as i32), &exchange, [i, j])?;
    }
    h.add(0.3, &exchange * &exchange, [2, 17])?;
    h.add(0.15, &exchange, [17, 2])?;
    assert_eq!(h.to_mpo::<f64>()?.width(), 5.0);
    Ok(())
}

/// With one spin flipped, the entries of the Hamiltonian are the couplings themselves.
#[test]
fn a_power_law_is_narrow_and_within_its_stated_error() -> Result<()> {
    let (len, site) = (12, Fermion::<AnySector>::new_with(&symmetry("fU1"))?);
    let coupling =
        |i: usize, j: usize| if i == j { 0.0 } else { 1.0 / (i.abs_diff(j) as f64).powi(2) };
    let (mut h, hopping) = (Hamiltonian::new(vec![site.space(); len]), site.hopping());
    (0..len).try_for_each(|j| (0..j).try_for_each(|i| h.add(coupling(i, j), &hopping, [i, j])))?;
    let states = [site.state(0)?, site.state(1)?];
    let particle =
        |at: usize| Mps::product((0..len).map(|i| &states[usize::from(i == at)])).unwrap();
    for (tolerance, width) in [(1e-2, 8.0), (1e-4, 10.0)] {
        let mpo = h.to_mpo_within::<f64>(tolerance)?;
        let (mut error, mut norm) = (0.0_f64, 0.0_f64);
        for j in 0..len {
            let mut image = particle(j);
            image.apply_mpo(&mpo, Truncation::none())?;
            for i in 0..len {
                error = error.hypot(particle(i).inner(&image)? - coupling(i, j));
                norm = norm.hypot(coupling(i, j));
            }
        }
        assert!(
            mpo.width() <= width && mpo.error() <= tolerance,
            "{} {}",
            mpo.width(),
            mpo.error()
        );
        assert!(
            error / norm <= mpo.error() && error / norm > 0.1 * mpo.error(),
            "{}",
            error / norm
        );
    }
    Ok(())
}

#[test]
fn a_weak_term_survives_beside_strong_ones() -> Result<()> {
    let (site, mut h) = heisenberg("SU2", 0.5, 6);
    h.add(1e-20, site.exchange(), [0, 5])?;
    assert_eq!(h.to_mpo::<f64>()?.width(), 8.0);
    Ok(())
}

#[test]
fn a_real_term_may_have_complex_factors() -> Result<()> {
    let (site, mut h) = heisenberg("Trivial", 0.5, 3);
    h.add(Complex64::I, site.spin().y().kron(&site.spin().x()), [0, 2])?;
    assert!(!h.to_mpo::<f64>()?.is_hermitian());
    Ok(())
}

#[test]
fn factors_on_one_site_act_as_they_were_written() -> Result<()> {
    let site = Fermion::<AnySector>::new_with(&symmetry("fU1"))?;
    let state: State<f64> = Mps::product(&[site.state(1)?, site.state(0)?])?;
    let diagonal = state.correlations(site.hopping(), 0..2)?.into_diag();
    assert_eq!(diagonal, array![2.0, 0.0]);

    // As a tensor it is c₁† c₂ − c₁ c₂†.
    assert_close(state.expect(site.hopping().to_tensor()?, [1, 1])?, -1.0, 1e-14);
    Ok(())
}

#[test]
fn long_sums_and_recurrences_of_operators_are_ordinary() -> Result<()> {
    let exchange = Spin::<AnySector>::new_with(0.5, &symmetry("SU2"))?.exchange();
    let sum = (1..3000).fold(exchange.clone(), |sum, _| sum + exchange.adjoint());
    assert_close(lowest(&sum)?, -2250.0, 1e-9);

    // Chebyshev's polynomials.
    let first = [exchange.clone(), 2.0 * &exchange * &exchange * 2.0 * &exchange - 3.0 * &exchange];
    let twice = 4.0 * &exchange * &exchange;
    let [_, last] = (0..49).fold(first, |[x, y], _| [y.clone(), &twice * &y - 2.0 * y - x]);
    let chebyshev = |x: f64| (101.0 * x.acos()).cos();
    assert_close(lowest(&last)?, chebyshev(-0.75).min(chebyshev(0.25)), 1e-10);
    Ok(())
}
