//! Saving and loading stream. This has its own process, whose peak memory it reads from Linux.

#![cfg(target_os = "linux")]

use std::fs;

use tk_sectors::U1;
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

fn status(field: &str) -> f64 {
    let text = fs::read_to_string("/proc/self/status").unwrap();
    let kib = text.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB"));
    1024.0 * kib.unwrap().trim().parse::<f64>().unwrap()
}

/// The result, and how far the memory in use rose meanwhile.
fn with_peak<X>(work: impl FnOnce() -> X) -> (X, f64) {
    fs::write("/proc/self/clear_refs", "5").unwrap();
    let before = status("VmRSS:");
    (work(), status("VmHWM:") - before)
}

/// Maps with one block of about `n × n` entries, and a small one after it.
fn one_large_block(n: usize) -> HomSpace<U1> {
    let [v, w] = [n, n + 1].map(|n| Space::new([(U1::new(0), n), (U1::new(1), 9)]).unwrap());
    HomSpace::new([&v], [&w]).unwrap()
}

fn streams(space: &HomSpace<U1>) {
    let mut t = TensorMap::<U1>::zeros_in(space).unwrap();
    t.entries_mut().iter_mut().zip(0_u64..).for_each(|(x, k)| *x = k as f64);
    let size = size_of_val(t.entries()) as f64;
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("large.npz");

    let ((), adjoint) = with_peak(|| t.adjoint().save(&path).unwrap());
    let ((), plain) = with_peak(|| t.save(&path).unwrap());
    let (loaded, loading) = with_peak(|| TensorMap::<U1>::load(&path).unwrap());
    assert!(loaded == t);
    let shares = [plain, adjoint, loading - size].map(|extra| 100.0 * extra / size);
    println!("{size:.2e} bytes; extra percent to save, to save an adjoint, to load: {shares:.2?}");
    assert!(shares.iter().all(|&share| share < 10.0));
}

#[test]
fn thousands_of_trees_or_one_large_block() {
    let v = Space::new((0..40).map(|charge| (U1::new(charge), 3))).unwrap();
    streams(&HomSpace::new([&v, &v], [&v, &v]).unwrap());
    streams(&one_large_block(2500));
}

#[test]
#[ignore = "needs 9 GB of memory and of disk"]
fn a_block_of_more_than_4_gigabytes() {
    streams(&one_large_block(23_500));
}
