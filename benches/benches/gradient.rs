//! What a gradient costs: the one-site DMRG network with its gradient by all four operands, against
//! the network alone. The cases are those of `heisenberg SU2`, on one thread and on all.

use tensorkit::prelude::*;
use tk_benches::{Case, best_ms, cases};

/// Beyond this, a case takes seconds and shows nothing new.
const MAX_DIM: usize = 12_000;

macro_rules! one_site {
    ($operands:expr) => {{
        let [a, fl, m, fr] = $operands;
        tensor!([-1 -2; -3] = a[1 2; 4] * fl[-1; 1 3] * m[3 -2; 2 5] * fr[5 -3; 4])
    }};
}

/// The milliseconds of the value, and of the value with the gradient.
fn measure(case: &Case) -> Result<[f64; 2]> {
    let [l, r, p, w] = &case.spaces(|labels| Su2::half(labels[0].unsigned_abs()))?;
    let rng = &mut StdRng::seed_from_u64(0);
    let operands: [TensorMap<Su2>; 4] = [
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
    println!(
        "{:>6} {:>8} {:>10} {:>14} {:>6}",
        "D", "threads", "value, ms", "with gradient", "ratio"
    );
    let is_chosen =
        |case: &Case| case.model == "heisenberg" && case.symmetry == "SU2" && case.dim <= MAX_DIM;
    for case in cases().into_iter().filter(is_chosen) {
        for threads in [1, rayon::current_num_threads()] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let [value, both] = pool.install(|| measure(&case))?;
            println!(
                "{:>6} {threads:>8} {value:>10.3} {both:>14.3} {:>6.2}",
                case.dim,
                both / value
            );
        }
    }
    Ok(())
}
