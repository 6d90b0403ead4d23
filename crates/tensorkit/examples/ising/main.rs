//! The free energy of the Ising model on the square lattice, by the tensor renormalization group
//! of Levin and Nave, with Z2 symmetry. The tensors are tracked, so the same code gives d ln Z / dβ.

use std::f64::consts::{LN_2, PI};
use std::process::ExitCode;

use clap::Parser;
use tensorkit::prelude::*;

const CRITICAL_BETA: f64 = 0.440_686_793_509_771_5;
/// Each step halves the number of tensors, so the last stands for 2³⁶ sites.
const STEPS: i32 = 36;

/// Computes ln Z per site of the infinite square lattice.
#[derive(Parser)]
struct Options {
    /// The inverse temperature
    #[arg(long, default_value_t = CRITICAL_BETA, allow_negative_numbers = true)]
    beta: f64,
    /// The largest dimension of a bond
    #[arg(long, default_value_t = 24, value_parser = clap::value_parser!(u16).range(1..))]
    max_dim: u16,
    /// Also print d ln Z / dβ, by differentiating through all the steps
    #[arg(long)]
    derivative: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    if !options.beta.is_finite() {
        eprintln!("error: use --beta with a finite number");
        return ExitCode::FAILURE;
    }
    if let Err(error) = run(&options) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(&Options { beta, max_dim, derivative }: &Options) -> Result<()> {
    let beta = if derivative { TrackedScalar::variable(beta) } else { beta.into() };
    // Flipping every other spin turns β into −β.
    let ln_z = ln_z_per_site(&beta.modulus(), max_dim.into())?;
    if derivative {
        println!("d ln Z / dβ per site: {:.12}", ln_z.gradient(&beta)?);
    }
    println!("Onsager's value: {:.12}", onsager(beta.value().abs()));
    println!("ln Z per site: {:.12}", ln_z.value());
    Ok(())
}

/// The tensor of one site, and the logarithm of the factor that it leaves out.
fn site(beta: &TrackedScalar) -> Result<(TrackedTensor<Z2>, TrackedScalar)> {
    // exp(β s s') = cosh β (1 + s s' tanh β). A bond that takes the second term is odd, and the sum
    // over a spin gives 2 if an even number of its bonds are.
    let bond: Space<Z2> = "0 => 1, 1 => 1".parse()?;
    let with_odd_bonds = |count: u32| {
        TensorMap::from_fn([&bond, &bond], [&bond, &bond], |pair, _| {
            2.0 * f64::from(count == (0..4).map(|leg| pair.uncoupled(leg).charge()).sum::<u32>())
        })
    };
    let tanh = beta.map(f64::tanh, |x| x.cosh().powi(-2));
    let tensor =
        with_odd_bonds(0)? + with_odd_bonds(2)? * &tanh + with_odd_bonds(4)? * tanh.powi(2);
    Ok((tensor, 2.0 * beta.map(ln_cosh, f64::tanh)))
}

fn ln_z_per_site(beta: &TrackedScalar, max_dim: usize) -> Result<TrackedScalar> {
    let (mut tensor, mut ln_z) = site(beta)?;
    for step in 0..STEPS {
        let norm = tensor.norm();
        ln_z += norm.ln() * 0.5_f64.powi(step);
        tensor = coarse_grain(&(tensor / norm), max_dim)?;
    }
    let torus = tensor!([] = tensor[x, y; y, x])?.scalar()?;
    Ok(ln_z + torus.ln() * 0.5_f64.powi(STEPS))
}

/// Splits the tensors `[left, down; up, right]` along alternate diagonals, and joins the four
/// halves around every other plaquette.
fn coarse_grain(t: &TrackedTensor<Z2>, max_dim: usize) -> Result<TrackedTensor<Z2>> {
    let split = |t: &TrackedTensor<Z2>| -> Result<_> {
        let svd = t.svd_truncated(Truncation::max_dim(max_dim).relative_threshold(1e-12))?;
        let root = svd.s.sqrt()?;
        Ok((svd.u * &root, root * svd.vh))
    };
    let (left_down, up_right) = split(t)?;
    let (left_up, down_right) = split(&tensor!([l, u; d, r] = t[l, d; u, r])?)?;
    tensor!([l, d; u, r] = down_right[l; a, b] * left_down[b, c; u] * left_up[e, c; r] * up_right[d; a, e])
}

fn ln_cosh(x: f64) -> f64 {
    x + (-2.0 * x).exp().ln_1p() - LN_2
}

fn onsager(beta: f64) -> f64 {
    const POINTS: usize = 1_000_000;
    let k = 2.0 * (2.0 * beta).tanh() / (2.0 * beta).cosh();
    let integrand =
        |angle: f64| ((1.0 + (1.0 - (k * angle.sin()).powi(2)).max(0.0).sqrt()) / 2.0).ln();
    let mean = (0..POINTS).map(|n| integrand(PI * (n as f64 + 0.5) / POINTS as f64)).sum::<f64>()
        / POINTS as f64;
    LN_2 + ln_cosh(2.0 * beta) + mean / 2.0
}

#[test]
fn the_critical_point_agrees_with_onsager() {
    assert!((onsager(0.4) - 0.879363820775).abs() < 1e-11);
    assert!((onsager(CRITICAL_BETA) - 0.929695398342).abs() < 1e-11);
    assert!(
        (ln_z_per_site(&CRITICAL_BETA.into(), 24).unwrap().value() - 0.929695398342).abs() < 1e-5
    );
}

#[test]
fn extreme_temperatures() {
    assert!((ln_z_per_site(&0.0.into(), 8).unwrap().value() - LN_2).abs() < 1e-12);
    assert!((ln_z_per_site(&1000.0.into(), 8).unwrap().value() - 2000.0).abs() < 1e-9);
}

#[test]
fn the_derivative_through_the_truncations_is_that_of_the_plane() -> Result<()> {
    let beta = TrackedScalar::variable(0.4);
    let derivative = ln_z_per_site(&beta, 24)?.gradient(&beta)?;
    assert!((derivative - 1.1060792).abs() < 1e-4, "{derivative}");
    Ok(())
}

#[test]
fn the_derivative_on_a_torus_is_that_of_enumeration() -> Result<()> {
    let beta = TrackedScalar::variable(0.4);
    let (t, ln_factor) = site(&beta)?;
    let row = tensor!([a, b, c, d; e, f, g, h] = t[w, a; e, x] * t[x, b; f, y] * t[y, c; g, z] * t[z, d; h, w])?;
    let ln_z = (&row * &row * &row * &row).trace()?.ln() + 16.0 * ln_factor;
    let derivative = ln_z.gradient(&beta)?;
    assert!((ln_z.value() - 14.561093023844).abs() < 1e-9);
    assert!((derivative - 22.065863716150).abs() < 1e-9, "{derivative}");
    Ok(())
}
