//! Warm calls on `AnySector` against those on the static type, for the DMRG workloads.

use std::time::Instant;

use tensorkit::Result;
use tk_benches::{
    Size, Workloads, cases, geometric_mean, timed, workloads, workloads_on_any_sector,
};

/// The two take turns, so that a busy spell of the machine falls on both.
fn ratio(
    on_value: &dyn Workloads,
    on_type: &dyn Workloads,
    work: fn(&dyn Workloads) -> Result<()>,
) -> Result<f64> {
    work(on_value).and_then(|()| work(on_type))?;
    let (start, mut ratios) = (Instant::now(), Vec::new());
    while ratios.len() < 5 || start.elapsed().as_secs_f64() < 0.5 {
        ratios.push(timed(|| work(on_value))?.0 / timed(|| work(on_type))?.0);
    }
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[ratios.len() / 2])
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("it is the first pool");
    println!("| Model | Symmetry | D | One site | Two sites and SVD |\n|---|---|--:|--:|--:|");
    let mut all = Vec::new();
    // In large cases, the products of blocks hide any difference.
    for case in cases().iter().filter(|case| case.size() != Size::Large) {
        let (on_value, on_type) = (workloads_on_any_sector(case)?, workloads(case)?);
        let one = ratio(&*on_value, &*on_type, |tensors| tensors.one_site(5))?;
        let two = ratio(&*on_value, &*on_type, |tensors| tensors.two_site()?())?;
        println!("| {} | {} | {} | {one:.3} | {two:.3} |", case.model, case.symmetry, case.dim);
        all.extend([one, two]);
    }
    let worst = all.iter().copied().fold(0.0, f64::max);
    println!("\nGeometric mean {:.3}, worst {worst:.3}", geometric_mean(all.into_iter()));
    Ok(())
}
