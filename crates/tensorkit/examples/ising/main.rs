//! The free energy of the Ising model on the square lattice, by the tensor renormalization group
//! of Levin and Nave, with Z2 symmetry.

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
}

fn main() -> ExitCode {
    let Options { beta, max_dim } = Options::parse();
    if !beta.is_finite() {
        eprintln!("error: use --beta with a finite number");
        return ExitCode::FAILURE;
    }
    // Flipping every other spin turns β into −β.
    match ln_z_per_site(beta.abs(), max_dim.into()) {
        Ok(ln_z) => {
            println!("Onsager's value: {:.12}\nln Z per site: {ln_z:.12}", onsager(beta.abs()))
        }
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn ln_z_per_site(beta: f64, max_dim: usize) -> Result<f64> {
    // exp(β s s') = cosh β (1 + s s' tanh β). A bond that takes the second term is odd, and the sum
    // over a spin gives 2 if an even number of its bonds are.
    let bond: Space<Z2> = "0 => 1, 1 => 1".parse()?;
    let mut tensor = TensorMap::from_fn([&bond, &bond], [&bond, &bond], |pair, _| {
        let odd_bonds: u32 = (0..4).map(|leg| pair.uncoupled(leg).charge()).sum();
        2.0 * beta.tanh().powi(odd_bonds as i32 / 2)
    })?;
    let mut ln_z = 2.0 * ln_cosh(beta);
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
fn coarse_grain(t: &TensorMap<Z2>, max_dim: usize) -> Result<TensorMap<Z2>> {
    let split = |t: &TensorMap<Z2>| -> Result<_> {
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
    assert!((ln_z_per_site(CRITICAL_BETA, 24).unwrap() - 0.929695398342).abs() < 1e-5);
}

#[test]
fn extreme_temperatures() {
    assert!((ln_z_per_site(0.0, 8).unwrap() - LN_2).abs() < 1e-12);
    assert!((ln_z_per_site(1000.0, 8).unwrap() - 2000.0).abs() < 1e-9);
}
