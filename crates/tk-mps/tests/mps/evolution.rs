use super::dense::{distance, inner};
use super::models::Model;
use super::*;

fn half_filled(name: &str, len: usize) -> State {
    let site = Fermion::new_with(&symmetry(name)).unwrap();
    Mps::product(&(0..len).map(|i| site.state(i % 2).unwrap()).collect::<Vec<_>>()).unwrap()
}

/// The distance from the exact state, with its phase and its norm.
fn error<T: Scalar>(
    model: &Model,
    start: &State<T>,
    time: Time,
    end: Evolved<AnySector, T>,
) -> f64 {
    let exponent = match time {
        Time::Real(t) => Complex64::new(0.0, -t),
        Time::Imaginary(t) => Complex64::from(-t),
        _ => unreachable!(),
    };
    let exact = dense::exp(&model.matrix, exponent).dot(&model.vector(start));
    assert!(end.converged && (end.state.norm() - start.norm()).abs() < 1e-12);
    distance(&(model.vector(&end.state) * end.log_growth.exp()), &exact)
        / inner(&exact, &exact).re.sqrt()
}

#[test]
fn tdvp_from_a_product_state_with_far_terms() -> Result<()> {
    for (name, len) in [("fZ2", 6), ("fU1", 7)] {
        let (model, mut start) = (models::fermions(name, len, true, 2), half_filled(name, len));
        start.scale(2.0.into());
        for time in [Time::Real(0.3), Time::Real(-0.1), Time::Imaginary(0.3)] {
            let end = Tdvp::new(Truncation::max_dim(16), 0.1).run(
                &model.terms.to_mpo()?,
                start.clone(),
                time,
            )?;
            let error = error(&model, &start, time, end);
            assert!(error < 1e-8, "{name}, {time:?}: {error:e}");
        }
    }
    Ok(())
}

#[test]
fn tdvp_with_su2_and_without_hermiticity() -> Result<()> {
    let mut model = models::spins("SU2", &[2; 6], true, 1);
    let site = Spin::<AnySector>::new_with(0.5, &symmetry("SU2"))?;
    model.terms.add(Complex64::new(0.0, -0.7), site.exchange(), [1, 4])?;
    model.matrix += &(dense::exchange(&[2; 6], 1, 4) * Complex64::new(0.0, -0.7));
    let start = Mps::product([&TensorMap::isometry([site.space(); 2], [])?; 3])?;
    let end = Tdvp::new(Truncation::none(), 0.1).run(
        &model.terms.to_mpo()?,
        start.clone(),
        Time::Real(0.5),
    )?;
    assert!(error::<Complex64>(&model, &start, Time::Real(0.5), end) < 1e-5);
    Ok(())
}

#[test]
fn tebd_has_its_order() -> Result<()> {
    let site = Fermion::new_with(&symmetry("fZ2"))?;
    let (mut model, c) = (Model::new(&[&*site; 6]), site.annihilate());
    let mode = |i| dense::annihilate(6, i);
    for i in 0..5 {
        let z = Complex64::new(0.3 + 0.1 * i as f64, 0.2);
        model.add(z, c.adjoint().kron(&c), &[i, i + 1], dense::adjoint(&mode(i)).dot(&mode(i + 1)));
        model.add(z * z, c.kron(&c), &[i + 1, i], mode(i + 1).dot(&mode(i)));
        model.add(z, site.number(), &[i + 1], dense::adjoint(&mode(i + 1)).dot(&mode(i + 1)));
    }
    let (h, start) = (model.terms.to_mpo()?, half_filled("fZ2", 6));
    for (order, time) in [(2, Time::Real(0.8)), (4, Time::Real(0.8)), (2, Time::Imaginary(0.8))] {
        let [coarse, fine] = [0.2, 0.1].map(|step| {
            let end = Tebd::new(Truncation::none(), step).order(order).run(&h, start.clone(), time);
            error(&model, &start, time, end.unwrap())
        });
        assert_close((coarse / fine).log2(), order as f64, 0.1);
    }
    Ok(())
}

fn assert_thermal<T: Scalar>(model: &Model, beta: f64) {
    let levels = dense::levels(&model.matrix, |_| true);
    let partition: f64 = levels.iter().map(|e| (-beta * e).exp()).sum();
    let energy = levels.iter().map(|e| e * (-beta * e).exp()).sum::<f64>() / partition;

    let h = model.terms.with_ancillas().to_mpo::<T>().unwrap();
    let start = Mps::infinite_temperature(model.terms.sites()).unwrap();
    let end =
        Tdvp::new(Truncation::none(), 0.1).run(&h, start, Time::Imaginary(beta / 2.0)).unwrap();
    assert_close(end.state.expect_mpo(&h).unwrap(), energy, 1e-5);
    assert_close(2.0 * end.log_growth, (partition / levels.len() as f64).ln(), 1e-5);
}

#[test]
fn thermal_energies_and_partition_functions() {
    assert_thermal::<Complex64>(&models::fermions("fZ2", 4, true, 1), 1.0);
    assert_thermal::<f64>(&models::fermions("fU1", 4, false, 2), 0.6);
    assert_thermal::<f64>(&models::spins("SU2", &[2, 2, 3, 2], false, 3), 1.0);
}

#[test]
fn a_large_offset_does_not_overflow() -> Result<()> {
    let (site, mut h) = heisenberg("U1", 0.5, 2);
    h.add(-1e6, site.identity(), [0])?;
    let (h, time) = (h.to_mpo::<f64>()?, Time::Imaginary(30.0));
    let start = Mps::product(&[site.state(0)?, site.state(1)?])?;
    let tebd = Tebd::new(Truncation::none(), 10.0).run(&h, start.clone(), time)?;
    for end in [tebd, Tdvp::new(Truncation::none(), 10.0).run(&h, start, time)?] {
        assert_close(end.state.expect(site.exchange(), [0, 1])?, -0.75, 1e-9);
        assert_close(end.log_growth, 30.0 * (1e6 + 0.75) - 2_f64.ln() / 2.0, 1e-6);
    }
    Ok(())
}

#[test]
fn mistakes_with_ancillas_say_what_to_do() -> Result<()> {
    let (site, h) = heisenberg("U1", 0.5, 3);
    let hot: State<f64> = Mps::infinite_temperature(h.sites())?;
    let message = |result: Result<f64>| result.unwrap_err().to_string();
    assert!(message(hot.expect_mpo(&h.to_mpo()?)).contains("`with_ancillas`"));
    assert!(message(hot.expect(site.exchange(), [0, 1])).contains("the sites 0, 2, 4"));
    let flip = message(hot.expect(site.spin().x(), [0]));
    assert!(flip.contains("Add up the parts") && !flip.contains("project_dense"), "{flip}");
    Ok(())
}
