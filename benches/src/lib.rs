//! The benchmarks of `cargo xtask bench`. `docs/performance.md` describes them.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

mod cases;
mod memory;
mod networks;
mod runs;
mod timing;
mod workloads;

pub use cases::{Case, Size, cases};
pub use memory::with_peak;
pub use networks::{NETWORKS, NetworkCase, NetworkTiming, network_cases};
pub use runs::{j1j2, setup};
pub use timing::{Timings, best_ms, gemm_gflops, geometric_mean, timed};
pub use workloads::{Workloads, workloads, workloads_on_any_sector};
