//! Each factorization, with its guard, against the bare faer call that gives the same factors.

use std::hint::black_box;
use std::time::Instant;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::{Auto, Mat, MatRef, Par};
use ndarray::{Array2, ArrayView2, ShapeBuilder};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use tk_benches::timed;
use tk_dense::linalg::{self, Extent};

/// faer is faster with this than with its default.
const LEAF_SIZE: usize = 64;

fn bare_qr(a: MatRef<f64>) -> impl Sized + use<> {
    let qr = a.qr();
    (qr.compute_thin_Q(), qr)
}

fn bare_svd(a: MatRef<f64>) -> impl Sized + use<> {
    let (n, thin) = (a.nrows(), ComputeSvdVectors::Thin);
    let params = SvdParams { recursion_threshold: LEAF_SIZE, ..Auto::<f64>::auto() };
    let (mut u, mut s, mut v) = (Mat::zeros(n, n), Diag::zeros(n), Mat::zeros(n, n));
    let mut buffer =
        MemBuffer::new(svd::svd_scratch::<f64>(n, n, thin, thin, Par::Seq, params.into()));
    let stack = MemStack::new(&mut buffer);
    svd::svd(a, s.as_mut(), Some(u.as_mut()), Some(v.as_mut()), Par::Seq, stack, params.into())
        .unwrap();
    (u, s, v)
}

fn bare_eigh(a: MatRef<f64>) -> impl Sized + use<> {
    let (n, yes) = (a.nrows(), ComputeEigenvectors::Yes);
    let params = SelfAdjointEvdParams { recursion_threshold: LEAF_SIZE, ..Auto::<f64>::auto() };
    let (mut u, mut s) = (Mat::zeros(n, n), Diag::zeros(n));
    let mut buffer =
        MemBuffer::new(evd::self_adjoint_evd_scratch::<f64>(n, yes, Par::Seq, params.into()));
    let stack = MemStack::new(&mut buffer);
    evd::self_adjoint_evd(a, s.as_mut(), Some(u.as_mut()), Par::Seq, stack, params.into()).unwrap();
    (u, s)
}

fn ms<R>(work: impl FnOnce() -> R) -> f64 {
    timed(|| Ok(black_box(work()))).unwrap().0
}

/// The two take turns, so that a busy spell of the machine falls on both.
fn compare<B, G>(
    name: &str,
    bare: impl Fn(MatRef<f64>) -> B,
    guarded: impl Fn(ArrayView2<f64>) -> G,
) {
    let mut rng = StdRng::seed_from_u64(0);
    for n in [8, 30, 128, 256, 512] {
        let half = Mat::from_fn(n, n, |_, _| rng.random_range(-1.0..1.0));
        let ours = Array2::from_shape_fn((n, n).f(), |(i, j)| half[(i, j)] + half[(j, i)]);
        let theirs = Mat::from_fn(n, n, |i, j| ours[[i, j]]);
        let (start, mut ratios) = (Instant::now(), Vec::new());
        while start.elapsed().as_secs() < 3 {
            ratios.push(ms(|| guarded(ours.view())) / ms(|| bare(theirs.as_ref())));
        }
        ratios.sort_by(f64::total_cmp);
        println!("| {name} | {n} | {:.3} |", ratios[ratios.len() / 2]);
    }
}

fn main() {
    println!("| Factorization | Size | Guarded over bare, median |\n|---|--:|--:|");
    compare("qr", bare_qr, |a| linalg::qr(a, Extent::Compact).unwrap());
    compare("svd", bare_svd, |a| linalg::svd(a, Extent::Compact).unwrap());
    compare("eigh", bare_eigh, |a| linalg::eigh(a).unwrap());
}
