//! The cache of recouplings, block structures and plans.
//!
//! All threads share it. It keeps within a budget in bytes by dropping what is used least, and
//! results never depend on what it holds.
//!
//! ```
//! tk_tensors::cache::set_budget(1 << 30);
//! let stats = tk_tensors::cache::stats();
//! println!("{} of {} bytes, {:.0}% hits", stats.bytes, stats.budget, 100.0 * stats.hit_rate());
//! ```

pub use tk_fusiontrees::cache::{DEFAULT_BUDGET, Stats, set_budget, stats};

/// Drops every entry, resets the counts of hits and misses, and frees the memory that large
/// contractions and tensors have left for reuse.
pub fn clear() {
    tk_fusiontrees::cache::clear();
    crate::pool::clear();
    tk_dense::buffer::release_workspace();
}
