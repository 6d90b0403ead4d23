//! The DMRG benchmark of tensorkit. `docs/performance.md` describes it.

mod cases;
mod memory;
mod timing;
mod workloads;

pub use cases::{Case, Size, cases};
pub use memory::with_peak;
pub use timing::{Timings, best_ms, gemm_gflops, geometric_mean, timed};
pub use workloads::{Workloads, workloads, workloads_on_any_sector};
