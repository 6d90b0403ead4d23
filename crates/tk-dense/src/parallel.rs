//! Sharing blocks among the threads of the caller's rayon pool.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Below this many floating-point operations, waking a thread costs more than it gains.
const WORTH_THREADS: f64 = 4e6;

/// How many threads should share work of this many floating-point operations.
pub fn threads_for(flops: f64) -> usize {
    if flops < WORTH_THREADS { 1 } else { rayon::current_num_threads() }
}

/// Maps `work` over the tasks, starting the heaviest first. The results are in the tasks' order.
pub fn heaviest_first<Task: Send, R: Send>(
    tasks: Vec<Task>,
    flops: impl Fn(&Task) -> f64,
    work: impl Fn(Task) -> R + Sync,
) -> Vec<R> {
    let threads = threads_for(tasks.iter().map(&flops).sum()).min(tasks.len());
    if threads <= 1 {
        return tasks.into_iter().map(work).collect();
    }
    let mut queue: Vec<(usize, Task)> = tasks.into_iter().enumerate().collect();
    queue.sort_by(|x, y| flops(&x.1).total_cmp(&flops(&y.1)));
    let queue = Mutex::new(queue);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).pop();
    let drain = |_| std::iter::from_fn(next).map(|(k, task)| (k, work(task)));
    let mut results: Vec<(usize, R)> = (0..threads).into_par_iter().flat_map_iter(drain).collect();
    results.sort_by_key(|(k, _)| *k);
    results.into_iter().map(|(_, result)| result).collect()
}
