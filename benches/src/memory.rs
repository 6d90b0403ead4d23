//! The peak memory of the process, as Linux tells it.

use std::fs;

fn status(field: &str) -> Option<f64> {
    let text = fs::read_to_string("/proc/self/status").ok()?;
    let kib = text.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB"))?;
    Some(1024.0 * kib.trim().parse::<f64>().ok()?)
}

/// The result, and by how many bytes the resident memory rose at most meanwhile.
pub fn with_peak<R>(work: impl FnOnce() -> R) -> (R, Option<f64>) {
    let before = fs::write("/proc/self/clear_refs", "5").ok().and_then(|()| status("VmRSS:"));
    (work(), before.and_then(|before| Some(status("VmHWM:")? - before)))
}
