//! Sharing blocks among threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::order::sort_falling;
use crate::threads;

/// Below this many floating-point operations, waking a thread costs more than it gains.
const WORTH_THREADS: f64 = 4e6;

/// How many threads should share work of this many floating-point operations.
pub fn threads_for(flops: f64) -> usize {
    if flops < WORTH_THREADS { 1 } else { threads::count() }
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
    share(threads, &flops, &|k| {
        let task = waiting[k].lock().unwrap_or_else(PoisonError::into_inner).take();
        work(task.expect("each task is taken once"));
    });
}

/// It is not generic, so that rayon's machinery is compiled once.
fn share(threads: usize, flops: &[f64], work: &(dyn Fn(usize) + Sync)) {
    let (mut order, taken) = (Vec::from_iter(0..flops.len()), AtomicUsize::new(0));
    sort_falling(&mut order, &|k| flops[k]);
    let take_turns = |_| {
        while let Some(&k) = order.get(taken.fetch_add(1, Relaxed)) {
            work(k);
        }
    };
    threads::enter(&mut || (0..threads).into_par_iter().for_each(take_turns));
}
