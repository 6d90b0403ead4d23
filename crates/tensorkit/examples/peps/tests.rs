use std::f64::consts::TAU;

use super::*;

/// A Néel state with U(1) symmetry, stored without it. Bond states carry the charges 0, 1 and −1.
fn neel_site(bond: usize, seed: u64) -> Result<Tensor> {
    let random = site::random(bond, seed)?;
    let weights = Tensor::from_fn(random.codomain(), [], |_, at| {
        let charges = at[1..].iter().map(|&k| [0, 1, -1][k]);
        let is_allowed = charges.clone().sum::<i32>() == at[0] as i32;
        f64::from(is_allowed) * 0.35_f64.powi(charges.map(i32::abs).sum())
    })?;
    let entries =
        random.entries().iter().zip(weights.entries()).map(|(x, weight)| (0.5 + x) * weight);
    Tensor::from_entries(random.space(), entries.collect())
}

/// A site that is invariant as states 1 and 2 of each bond turn into each other. That is U(1) in a
/// real basis, so the corner has a pair of equal values for each charge. The less the
/// `neutral` state 0 weighs, the longer the correlations are.
fn rotation_invariant_site(neutral: f64, seed: u64) -> Result<Tensor> {
    let a = site::random(3, seed)?.map(|x| x - 0.4);
    let (bond, mut sum) = (a.leg(1), &a * 0.0);
    for angle in (0..5).map(|k| TAU * f64::from(k) / 5.0) {
        let (sin, cos) = angle.sin_cos();
        let matrix = [[neutral, 0.0, 0.0], [0.0, cos, -sin], [0.0, sin, cos]];
        let g = Tensor::from_fn([&bond], [&bond], |_, at| matrix[at[0]][at[1]])?;
        tensor!(sum[s, u, l, d, r] += a[s, i, j, k, m] * g[u; i] * g[l; j] * g[d; k] * g[r; m])?;
    }
    Ok(sum)
}

/// The steps of the differences split a multiplet by far less than this gap.
fn keep() -> Truncation<Trivial> {
    Truncation::max_dim(18).relative_threshold(1e-6).whole_multiplets(1e-3)
}

fn after_40_steps(site: &DoubleLayer) -> Result<Environment> {
    (0..40)
        .try_fold(ctmrg::boundary(site)?, |environment, _| ctmrg::grow(&environment, site, &keep()))
}

/// The error of the energy's gradient in a random direction, against central differences.
fn gradient_error(
    at: &Tensor,
    environment: fn(&DoubleLayer) -> Result<Environment>,
    step: f64,
) -> Result<f64> {
    let energy =
        |site: &Tracked| DoubleLayer::of(site).and_then(|site| energy(&environment(&site)?, &site));
    let direction = Tensor::random(at.codomain(), [], &mut StdRng::seed_from_u64(0))?;
    let (at, direction) = (Tracked::variable(at / at.norm()), &direction / direction.norm());
    let moved =
        |distance: f64| energy(&(at.value() + &direction * distance).into()).map(|x| x.value());
    let slope = (moved(step)? - moved(-step)?) / (2.0 * step);
    Ok((energy(&at)?.gradient(&at)?.inner(&direction)? - slope).abs())
}

fn check_gradients(seeds: std::ops::Range<u64>) -> Result<()> {
    for seed in seeds {
        let at = match seed % 4 {
            0 => site::random(2, seed)?.map(|x| x - 0.25),
            1 => neel_site(2, seed)?,
            2 => neel_site(3, seed)?,
            _ => rotation_invariant_site(2.0, seed)?,
        };
        let corner = after_40_steps(&DoubleLayer::of(&(&at).into())?)?[0].value().svd_values()?;
        let has_pairs = corner.entries().array_windows().any(|[x, y]| x - y < 1e-8 * x);
        assert_eq!(has_pairs, seed % 4 > 0, "seed {seed}");

        let unrolled = gradient_error(&at, after_40_steps, 1e-6)?;
        let implicit = gradient_error(&at, |site| ctmrg::converge(site, &keep()), 1e-6)?;
        println!("seed {seed}: {unrolled:.0e} unrolled, {implicit:.0e} through the fixed point");
        assert!(unrolled < 1e-7 && implicit < 1e-7);
    }
    Ok(())
}

#[test]
fn gradients_agree_with_differences() -> Result<()> {
    check_gradients(0..4)
}

#[test]
#[ignore = "slow: run it with --release"]
fn gradients_agree_with_differences_from_many_starts() -> Result<()> {
    check_gradients(4..44)
}

/// Here each step magnifies what splits the pairs, so their gaps pass through all sizes of noise.
#[test]
fn pairs_that_drift_apart_do_not_spoil_the_gradient() -> Result<()> {
    for seed in [3, 71, 96] {
        let error =
            gradient_error(&rotation_invariant_site(1.5 / 1.3, seed)?, after_40_steps, 1e-10)?;
        assert!(error < 2e-5, "seed {seed}: {error:e}");
    }
    Ok(())
}

fn run(flags: &str) -> Result<f64, Error> {
    minimize(&Options::try_parse_from(["peps"].into_iter().chain(flags.split(' ')))?)
}

#[test]
fn it_reaches_the_known_energies() {
    // A product state is the classical Néel state.
    assert!((run("--bond 1 --chi 1").unwrap() + 0.5).abs() < 1e-9);
    assert!((run("--bond 2 --chi 16 --seed 8").unwrap() + 0.660231).abs() < 1e-6);
}

#[test]
fn bad_flags_name_their_cause() {
    for (flags, cause) in [
        ("--bond 0", "--bond"),
        ("--chi 0", "--chi"),
        ("--bond 3 --chi 8", "--chi 9 or more"),
        ("--bond 4 --chi 1000", "--chi 625 or less"),
    ] {
        assert!(run(flags).unwrap_err().to_string().contains(cause), "{flags}");
    }
}
