//! The method of measurement.

use std::hint::black_box;
use std::time::Instant;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use serde::{Deserialize, Serialize};
use tensorkit::{Result, cache};

use crate::memory::with_peak;
use crate::workloads::APPLICATIONS;
use crate::{Case, workloads};

/// The results for one case. Times are in milliseconds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[expect(missing_docs, reason = "docs/performance.md explains the fields")]
pub struct Timings {
    pub model: String,
    pub symmetry: String,
    #[serde(rename = "D")]
    pub dim: usize,
    pub threads: usize,
    pub one_site_ms: f64,
    pub one_site_bound_ms: f64,
    pub two_site_ms: f64,
    pub svd_ms: f64,
    pub cold_ms: f64,
    pub first_over_warm: f64,
    pub gemm_gflops: f64,
    pub one_site_limit: f64,
    pub one_site_bound_limit: f64,
    pub two_site_limit: f64,
    pub memory: Option<f64>,
    pub cold_memory: Option<f64>,
}

/// The milliseconds that `work` takes, and its result.
///
/// # Errors
///
/// Those of `work`.
pub fn timed<R>(work: impl FnOnce() -> Result<R>) -> Result<(f64, R)> {
    let start = Instant::now();
    let result = work()?;
    Ok((1e3 * start.elapsed().as_secs_f64(), result))
}

/// After one run to warm up, the results of as many as fit in 0.6 s, and of two at least.
fn repeated<R>(mut run: impl FnMut() -> Result<R>) -> Result<Vec<R>> {
    run()?;
    let (start, mut results) = (Instant::now(), Vec::new());
    while results.len() < 2 || start.elapsed().as_secs_f64() < 0.6 {
        results.push(run()?);
    }
    Ok(results)
}

/// The least time that `work` takes when warm.
///
/// # Errors
///
/// Those of `work`.
pub fn best_ms<R>(mut work: impl FnMut() -> Result<R>) -> Result<f64> {
    Ok(repeated(|| Ok(timed(|| work().map(|result| drop(black_box(result))))?.0))?
        .into_iter()
        .fold(f64::INFINITY, f64::min))
}

/// The geometric mean.
pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

/// faer's best rate for a product of 512 × 512 matrices, on one thread.
pub fn gemm_gflops() -> f64 {
    const N: usize = 512;
    let factor = Mat::from_fn(N, N, |i, j| ((i * N + j) as f64).sin());
    let (other, mut product) = (factor.transpose().to_owned(), Mat::zeros(N, N));
    let mut multiply = || {
        matmul(black_box(&mut product), Accum::Replace, &factor, &other, 1.0, Par::Seq);
        Ok(())
    };
    // A busy spell of the machine would flatter every case, so it gets seconds to pass.
    let rounds = (0..10).map(|_| best_ms(&mut multiply).expect("the product cannot fail"));
    2.0 * N.pow(3) as f64 / (1e6 * rounds.fold(f64::INFINITY, f64::min))
}

impl Timings {
    /// Times a case in the current rayon pool.
    ///
    /// # Errors
    ///
    /// If a workload fails.
    pub fn measure(case: &Case, gemm_gflops: f64) -> Result<Self> {
        let tensors = workloads(case)?;
        cache::clear();
        let (cold_ms, ()) = timed(|| tensors.one_site(APPLICATIONS))?;
        let one_site_ms = best_ms(|| tensors.one_site(APPLICATIONS))?;
        let one_site_bound_ms = best_ms(|| tensors.one_site_bound(APPLICATIONS))?;
        let first_over_warm = first_over_warm(case)?;
        cache::clear();
        let (outcome, cold_peak) = with_peak(|| tensors.two_site().map(drop));
        outcome?;
        tk_dense::buffer::release_workspace();
        let mut peak = None;
        let runs = repeated(|| {
            let (outcome, rise) = with_peak(|| timed(|| tensors.two_site()));
            peak = peak.or(rise);
            let (contractions_ms, svd) = outcome?;
            let (svd_ms, ()) = timed(svd)?;
            Ok((contractions_ms + svd_ms, svd_ms))
        })?;
        let (two_site_ms, svd_ms) =
            runs.into_iter().min_by(|x, y| x.0.total_cmp(&y.0)).expect("there are runs");
        let limit = |flops: f64, ms: f64| APPLICATIONS as f64 * flops / (gemm_gflops * 1e6 * ms);
        let [theta, intermediate] = tensors.two_site_sizes()?.map(|entries| 8.0 * entries as f64);
        let in_intermediates = |peak: f64| (peak - 2.0 * theta).max(0.0) / intermediate;
        Ok(Self {
            model: case.model.clone(),
            symmetry: case.symmetry.clone(),
            dim: case.dim,
            threads: rayon::current_num_threads(),
            one_site_ms,
            one_site_bound_ms,
            two_site_ms,
            svd_ms,
            cold_ms,
            first_over_warm,
            gemm_gflops,
            one_site_limit: limit(case.one_site_flops, one_site_ms),
            one_site_bound_limit: limit(case.one_site_flops, one_site_bound_ms),
            two_site_limit: limit(case.two_site_flops, two_site_ms - svd_ms),
            memory: peak.map(in_intermediates),
            cold_memory: cold_peak.map(in_intermediates),
        })
    }
}

/// The first one-site application on degeneracies that are new, over the best of the next two. It is
/// the median over several such degeneracies.
fn first_over_warm(case: &Case) -> Result<f64> {
    let ratio = |more| {
        let tensors = workloads(&case.widened(more))?;
        let once = || Ok(timed(|| tensors.one_site(1))?.0);
        Ok(once()? / once()?.min(once()?))
    };
    let mut ratios = (1..=if case.one_site_flops < 1e9 { 7 } else { 1 })
        .map(ratio)
        .collect::<Result<Vec<f64>>>()?;
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[ratios.len() / 2])
}
