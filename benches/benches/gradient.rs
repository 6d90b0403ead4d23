//! What a gradient costs: the one-site DMRG network with its gradient by all four operands, against
//! the network alone. It runs on one thread and on all.

use tensorkit::prelude::*;
use tk_benches::{Case, best_ms, cases};

/// Beyond this, a case takes seconds and shows nothing new.
const MAX_FLOPS: f64 = 1e10;

macro_rules! one_site {
    ($operands:expr) => {{
        let [a, fl, m, fr] = $operands;
        tensor!([-1 -2; -3] = a[1 2; 4] * fl[-1; 1 3] * m[3 -2; 2 5] * fr[5 -3; 4])
    }};
}

/// The milliseconds of the value, and of the value with the gradient.
fn measure(case: &Case) -> Result<[f64; 2]> {
    let [l, r, p, w] = &case.any_spaces()?;
    let rng = &mut StdRng::seed_from_u64(0);
    let operands: [TensorMap<_>; 4] = [
        TensorMap::random([l, p], [r], rng)?,
        TensorMap::random([l], [l, w], rng)?,
        TensorMap::random([w, p], [p, w], rng)?,
        TensorMap::random([w, &r.dual()], [&r.dual()], rng)?,
    ];
    let gradient = || {
        let variables = operands.clone().map(TrackedTensor::variable);
        one_site!(&variables)?.inner(&operands[0])?.gradient(&variables)
    };
    // In turns, so that a busy spell of the machine does not fall on one of the two.
    (0..3).try_fold([f64::INFINITY; 2], |[value, both], _| {
        Ok([value.min(best_ms(|| one_site!(&operands))?), both.min(best_ms(gradient)?)])
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("| Case | D | Size | Threads | Value, ms | With the gradient | Ratio |");
    println!("|---|--:|---|--:|--:|--:|--:|");
    for case in cases().into_iter().filter(|case| case.one_site_flops <= MAX_FLOPS) {
        let (Case { model, symmetry, dim, .. }, size) = (&case, case.size());
        for threads in [1, rayon::current_num_threads()] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let [value, both] = pool.install(|| measure(&case))?;
            let times = format!("{value:.3} | {both:.3} | {:.2}", both / value);
            println!("| {model} {symmetry} | {dim} | {size:?} | {threads} | {times} |");
        }
    }
    Ok(())
}
