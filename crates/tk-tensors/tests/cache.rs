//! The cache is global, so its tests are one test in a process of its own.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rand::prelude::*;
use rayon::prelude::*;
use tk_sectors::Su2;
use tk_spaces::Space;
use tk_tensors::{TensorMap, cache};

fn permuted(degeneracies: [usize; 2]) -> TensorMap<Su2> {
    let v = Space::new([0, 1].map(Su2::half).into_iter().zip(degeneracies)).unwrap();
    let t = TensorMap::random([&v, &v], [&v, &v], &mut StdRng::seed_from_u64(1)).unwrap();
    t.permute(&[3, 1, 0], &[2]).unwrap()
}

fn repeated_calls_add_no_entry() {
    let expected = permuted([2, 3]);
    let first = cache::stats();
    (0..1000).for_each(|_| assert_eq!(permuted([2, 3]), expected));
    let last = cache::stats();
    assert_eq!((last.entries, last.misses), (first.entries, first.misses));
    assert!(first.entries > 0 && last.hit_rate() > 0.9);
}

fn the_budget_holds_and_changes_no_result() {
    let expected = permuted([2, 3]);
    cache::set_budget(1 << 20);
    for n in 0..10_000 {
        let v = Space::new([(Su2::spin(0), 1 + n % 100), (Su2::spin(1), 1 + n / 100)]).unwrap();
        TensorMap::<Su2>::zeros([&v], []).unwrap().permute(&[], &[0]).unwrap();
        assert!(cache::stats().bytes <= 1 << 20);
    }
    assert!(cache::stats().bytes > 1 << 19);
    cache::set_budget(0);
    assert_eq!(permuted([2, 3]), expected);
    assert_eq!(cache::stats().entries, 0);
    cache::set_budget(cache::DEFAULT_BUDGET);
}

fn threads_agree_while_another_clears() {
    // The last is large enough to be shared among threads itself.
    let cases = [[1, 2], [3, 1], [2, 2], [16, 15]];
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let expected = one_thread.install(|| cases.map(permuted));
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Relaxed) {
                cache::clear();
                std::thread::sleep(std::time::Duration::from_micros(200));
            }
        });
        let agree = |k: usize| permuted(cases[k % 4]) == expected[k % 4];
        let threads: Vec<_> = (0..8).map(|k| scope.spawn(move || (k..k + 3).all(agree))).collect();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(8).build().unwrap();
        let in_pool = scope.spawn(move || pool.install(|| (0..16).into_par_iter().all(agree)));
        let outcomes: Vec<_> =
            threads.into_iter().chain([in_pool]).map(|thread| thread.join()).collect();
        done.store(true, Relaxed);
        assert!(outcomes.into_iter().all(|outcome| outcome.unwrap()));
    });
}

#[test]
fn the_cache() {
    repeated_calls_add_no_entry();
    the_budget_holds_and_changes_no_result();
    threads_agree_while_another_clears();
}
