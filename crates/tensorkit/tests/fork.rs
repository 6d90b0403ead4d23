//! Children of `fork`. It is one test, since the order matters and the harness must start no thread.

#![cfg(unix)]

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use fork::Fork;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use tensorkit::backend::{self, Backend, Product};
use tensorkit::cache;
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

/// Asserts that a child finds `holds` true.
#[track_caller]
fn in_child(holds: impl FnOnce() -> bool) {
    let Fork::Parent(child) = fork::fork().unwrap() else {
        let held = std::panic::catch_unwind(std::panic::AssertUnwindSafe(holds));
        std::process::exit(i32::from(!held.unwrap_or(false)));
    };
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(120) {
        if let Some(status) = fork::waitpid_nohang(child).unwrap() {
            return assert_eq!(status, 0, "the child failed");
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let _ = std::process::Command::new("kill").args(["-9", &child.to_string()]).status();
    panic!("the child hangs");
}

/// Notes the size of the pool in which each product runs, and leaves the work to the library.
struct Spy(std::sync::Mutex<Vec<usize>>);

impl Backend<f64> for Spy {
    fn multiply(&self, _: &mut Product<'_, f64>) -> bool {
        let size = rayon::current_thread_index().map_or(0, |_| rayon::current_num_threads());
        self.0.lock().unwrap().push(size);
        false
    }
}

fn large() -> TensorMap<U1> {
    let (bond, site) = ("0 => 120, 1 => 130".parse().unwrap(), "0 => 3, 1 => 3".parse().unwrap());
    TensorMap::random([&bond, &site], [&bond], &mut StdRng::seed_from_u64(1)).unwrap()
}

/// A product, a pass and a factorization, each large enough for threads.
fn threaded_work() -> [TensorMap<U1>; 3] {
    let t = large();
    [t.adjoint() * &t, t.permute(&[2, 1], &[0]).unwrap(), t.qr().unwrap().1]
}

fn threads_of_a_product() -> usize {
    let (spy, t) = (Box::leak(Box::new(Spy(Default::default()))), large());
    backend::set::<f64>(Some(spy));
    drop(t.adjoint() * &t);
    backend::set::<f64>(None);
    spy.0.lock().unwrap().iter().copied().min().unwrap()
}

/// It reads and writes the table of sectors, the cache and the tables of symbols.
fn plan_anew(k: usize) -> bool {
    let symmetry: Symmetry = "U1xSU2".parse().unwrap();
    let v =
        Space::parse_with(&format!("({k}, 1/2) => 1, (0, {}) => 1", k % 50), &symmetry).unwrap();
    let one = TensorMap::<AnySector>::identity([&v, &v]).unwrap();
    (one.permute(&[1, 0], &[2, 3]).unwrap().norm() / v.dim() - 1.0).abs() < 1e-12
}

#[test]
fn a_child_computes_what_its_parent_does() {
    let own_pool = ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    own_pool.broadcast(|_| ());

    // Before any use of the global pool, a child may still choose its size.
    in_child(|| {
        ThreadPoolBuilder::new().num_threads(5).build_global().is_ok()
            && threads_of_a_product() == 5
    });

    // The pool is lost even if only the caller has used it.
    ThreadPoolBuilder::new().num_threads(3).build_global().unwrap();
    assert_eq!((0..100).into_par_iter().sum::<i32>(), 4950);
    in_child(|| threads_of_a_product() == 3);

    let expected = threaded_work();
    in_child(|| {
        let same = threaded_work() == expected;
        in_child(|| threaded_work() == expected && threads_of_a_product() == 3);
        same
    });
    in_child(|| {
        ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(threads_of_a_product) == 4
    });
    own_pool.install(|| in_child(|| (&threaded_work()[0] - &expected[0]).norm() < 1e-9));
    assert_eq!([threads_of_a_product(), own_pool.install(threads_of_a_product)], [3, 2]);

    // Other threads are amid the cache at each of these forks.
    let (done, started) = (AtomicBool::new(false), std::sync::Barrier::new(3));
    let keep_busy = |work: fn(usize)| {
        started.wait();
        (0..).take_while(|_| !done.load(Relaxed)).for_each(work);
    };
    std::thread::scope(|scope| {
        scope.spawn(|| keep_busy(|k| assert!(plan_anew(k))));
        scope.spawn(|| keep_busy(|_| cache::clear()));
        started.wait();
        let forks =
            std::panic::catch_unwind(|| (0..50).for_each(|k| in_child(|| plan_anew(k << 20))));
        done.store(true, Relaxed);
        forks.unwrap();
    });
}
