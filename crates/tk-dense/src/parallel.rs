//! Sharing blocks among threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::order::sort_falling;
use crate::threads;

/// Below this many floating-point operations, waking a thread costs more than it gains.
const WORTH_THREADS: f64 = 4e6;

/// Moving an entry takes about as long as so many operations of a matrix product.
pub(crate) const FLOPS_PER_ENTRY: f64 = 48.0;

/// How many threads should share work of this many floating-point operations.
pub fn threads_for(flops: f64) -> usize {
    if flops < WORTH_THREADS { 1 } else { threads::num_threads() }
}

/// Does `work` on each task, starting the heaviest first.
pub fn heaviest_first<Task: Send>(
    tasks: Vec<Task>,
    flops: impl Fn(&Task) -> f64,
    work: impl Fn(Task) + Sync,
) {
    let threads = threads_for(tasks.iter().map(&flops).sum()).min(tasks.len());
    if threads <= 1 {
        return tasks.into_iter().for_each(work);
    }
    let flops: Vec<f64> = tasks.iter().map(flops).collect();
    let waiting: Vec<_> = tasks.into_iter().map(|task| Mutex::new(Some(task))).collect();
    let mut order = Vec::from_iter(0..flops.len());
    sort_falling(&mut order, &|k| flops[k]);
    in_order(order.len(), &|k| {
        let task = waiting[order[k]].lock().unwrap_or_else(PoisonError::into_inner).take();
        work(task.expect("each task is taken once"));
    });
}

/// Does two halves of work of this many operations, on two threads if that pays.
pub(crate) fn join<R: Send>(
    flops: f64,
    first: impl FnOnce() -> R + Send,
    second: impl FnOnce() -> R + Send,
) -> (R, R) {
    if threads_for(flops) == 1 {
        return (first(), second());
    }
    let mut results = [None, None];
    let [one, other] = &mut results;
    let halves: Vec<Box<dyn FnOnce() + Send>> =
        vec![Box::new(|| *one = Some(first())), Box::new(|| *other = Some(second()))];
    heaviest_first(halves, |_| flops, |half| half());
    results.map(|result| result.expect("both halves are done")).into()
}

/// Does work of this many operations on a thread of the pool. From there it can share many short
/// steps: a thread outside the pool would go to sleep and be woken for each.
pub(crate) fn within_pool<R: Send>(flops: f64, work: impl FnOnce() -> R + Send) -> R {
    fn enter(work: &mut (dyn FnMut() + Send)) {
        threads::enter(&mut || rayon::scope(|_| work()));
    }
    let (mut work, mut result) = (Some(work), None);
    let once = &mut || result = work.take().map(|work| work());
    if threads_for(flops) > 1 {
        enter(once)
    } else {
        once()
    }
    result.expect("the work is done once")
}

/// Does `work` on each number below `count`, on all threads. It is not generic, so that rayon's
/// machinery is compiled once.
pub(crate) fn in_order(count: usize, work: &(dyn Fn(usize) + Sync)) {
    let (threads, taken) = (threads::num_threads().min(count), AtomicUsize::new(0));
    if threads <= 1 {
        return (0..count).for_each(work);
    }
    let take_turns = |_| {
        while let next = taken.fetch_add(1, Relaxed)
            && next < count
        {
            work(next);
        }
    };
    threads::enter(&mut || (0..threads).into_par_iter().for_each(take_turns));
}
