use std::fmt::Debug;

use tk_spaces::Space;

use super::*;

#[track_caller]
fn assert_says(result: Result<impl Debug>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn bad_sites() -> Result<()> {
    let under = symmetry;
    assert_says(Spin::<AnySector>::new_with(0.3, &under("SU2")), "multiple of ½");
    assert_says(Spin::<AnySector>::new_with(f64::NAN, &under("SU2")), "multiple of ½");
    assert_says(Spin::<AnySector>::new_with(0.5, &under("D4")), "no built-in sectors under D4");
    assert_says(Boson::<AnySector>::new_with(0, &under("U1")), "from 1 to 63");
    assert_says(Electron::<AnySector>::new_with(&under("U1xSU2")), "would commute");
    assert_says(Electron::<AnySector>::new_with(&under("fU1xfSU2")), "would commute");
    assert_says(
        Fermion::<AnySector>::at_filling(Filling::new(1, 2), &under("fU1")),
        "count from a filling",
    );
    assert_says(Irrep::new(under("SU2").sector("1")?), "no irrep of SU(N)");
    let spin = Spin::<AnySector>::new_with(0.5, &under("SU2"))?;
    assert_says(spin.state::<f64>(0), "part of the multiplet 1/2");
    assert_says(
        spin.operator(&ndarray::Array2::<f64>::eye(3)),
        "2 states, and the matrix is 3 × 3",
    );
    Ok(())
}

#[test]
fn bad_terms_add_nothing() -> Result<()> {
    let (site, mut h) = heisenberg("SU2", 0.5, 4);
    let other = Spin::<AnySector>::new_with(1.0, &symmetry("SU2"))?;
    assert_says(h.add(1.0, site.exchange(), [0, 4]), "site 4 is out of range");
    assert_says(h.add_consecutive(1.0, site.exchange(), usize::MAX), "out of range");
    assert_says(h.add(1.0, site.exchange(), [0]), "acts on 2 sites");
    assert_says(
        h.add(1.0, other.exchange(), [0, 1]),
        "site 0 is Su2(1/2 => 1), and the operator's leg on it is Su2(1 => 1)",
    );
    assert_says(h.add(1.0, site.spin().dot(&other.spin()), [1, 1]), "different states");
    assert_says(h.add(f64::NAN, site.exchange(), [0, 1]), "is NaN, and must be finite");
    assert_says(h.add(1.0, site.spin().z(), [0]), "symmetr");
    assert_says(
        h.add(1.0, site.exchange().to_tensor()? * f64::INFINITY, [0, 1]),
        "NaN or an infinity",
    );
    assert_says(
        h.add(1.0, site.exchange().to_tensor()?.repartition(1)?, [0, 1]),
        "map sites to themselves",
    );
    assert_says(h.to_mpo_within::<f64>(-1.0), "error of an MPO");
    assert_says(Hamiltonian::<AnySector>::new([]).to_mpo::<f64>(), "at least one site");
    assert_eq!(h.to_mpo::<f64>()?.width(), 5.0);

    h.add(Complex64::new(1.0, 1e-6), site.exchange(), [0, 2])?;
    assert_says(h.to_mpo::<f64>(), "the Hamiltonian is complex");
    let h = h.to_mpo::<Complex64>()?;
    assert_says(
        Dmrg::new(Truncation::none()).run(&h, random_state(&h, "0", 1)),
        "DMRG needs a Hermitian Hamiltonian",
    );

    let twisted = Space::parse_with("0 => 1, 1 => 1", &symmetry("TwistedZn<2, 1>"))?;
    let mut h = Hamiltonian::new([&twisted; 3]);
    h.add(1.0, TensorMap::<AnySector>::random([&twisted; 2], [&twisted; 2], &mut rng(1))?, [0, 2])?;
    assert_says(h.to_mpo::<Complex64>(), "1 cannot pass a site");
    Ok(())
}

#[test]
fn bad_states() -> Result<()> {
    let (site, h) = heisenberg("SU2", 0.5, 4);
    let h = h.to_mpo::<f64>()?;
    let random = |charge: AnySector| State::<f64>::random(h.sites(), charge, 8, &mut rng(1));
    assert_says(
        random(symmetry("SU2").sector("1/2")?),
        "no state of these 4 sites has the charge 1/2",
    );
    assert_says(random(symmetry("SU2").sector("3")?), "has the charge 3");
    assert_says(random(symmetry("U1").sector("0")?), "U1");
    let doublet = TensorMap::<AnySector>::identity([site.space()])?;
    assert_says(
        Mps::product([&doublet; 2]),
        "factor 1: its charge and those before it fuse to 0 or 1",
    );
    assert_says(State::<f64>::product([]), "at least one site");

    let mut state = random_state(&h, "0", 1);
    let before = state.clone();
    assert_says(Mps::from_tensors(state.tensors()[2..].to_vec()), "the left bond of site 0");
    assert_says(state.add_scaled(1.0, &random_state(&h, "1", 1)), "charges 0 and 1");
    assert_says(state.compress(Truncation::max_dim(1)), "not even one multiplet");
    assert_says(state.apply(0.0 * site.exchange(), [0, 2], Truncation::none()), "to zero");
    assert_says(state.expect(Complex64::I * site.exchange(), [0, 1]), "needs complex entries");
    assert_says(state.correlations(site.exchange(), 0..5), "site 4 is out of range");
    assert_says(
        state.expect_mpo(&heisenberg("SU2", 0.5, 6).1.to_mpo()?),
        "4 sites, and the MPO has 6",
    );
    assert_says(
        random_state(&heisenberg("SU2", 0.5, 26).1.to_mpo::<f64>()?, "0", 1).to_tensor(),
        "at most 2²⁴",
    );
    assert_eq!(state.tensors(), before.tensors());
    Ok(())
}

#[test]
fn bad_runs() -> Result<()> {
    let (site, mut terms) = heisenberg("U1", 0.5, 4);
    terms.add(1.0, site.exchange(), [0, 3])?;
    let (h, all) = (terms.to_mpo::<f64>()?, Truncation::none);
    let start = || random_state(&h, "0", 1);
    let mut zero = start();
    zero.scale(0.0);
    assert_says(Dmrg::new(all()).run(&h, zero), "the norm 0");
    assert_says(Dmrg::new(all()).max_sweeps(0).run(&h, start()), "at least 1");
    assert_says(
        Dmrg::new(all()).checkpoint(Checkpoint::new("no/such/file")).run(&h, start()),
        "folder does not exist",
    );
    assert_says(
        Tdvp::new(all(), 0.1).run(&h, start(), Time::Real(1.0)),
        "real time needs complex entries",
    );
    assert_says(
        Tdvp::new(all(), 0.0).run(&h, start(), Time::Imaginary(1.0)),
        "the step must be positive",
    );
    assert_says(
        Tdvp::new(all(), 0.1).run(&h, start(), Time::Imaginary(f64::NAN)),
        "the time must be finite",
    );
    assert_says(Tebd::new(all(), 0.1).run(&h, start(), Time::Imaginary(1.0)), "neighbours only");
    assert_says(Vumps::new(all()).run(&h), "`Hamiltonian::infinite`");

    let lone = Hamiltonian::infinite([site.space()]).to_mpo::<f64>()?;
    assert_says(Vumps::new(all()).run(&lone), "use a larger one");
    assert_says(Dmrg::new(all()).run(&lone, start()), "on an infinite one");
    let boson = Boson::<AnySector>::new_with(2, &symmetry("U1"))?;
    assert_says(
        Vumps::new(all()).run(&Hamiltonian::infinite([boson.space()]).to_mpo::<f64>()?),
        "`Filling`",
    );
    Ok(())
}

#[test]
fn too_many_correlations() -> Result<()> {
    let (site, h) = heisenberg("SU2", 0.5, 4);
    let state = random_state::<f64>(&h.to_mpo()?, "0", 1);
    assert_says(state.correlations(site.exchange(), vec![0; 1 << 20]), "16384 sites at most");
    Ok(())
}
