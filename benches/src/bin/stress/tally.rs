//! Running numbered cases under a time limit, and counting how they end.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rand::prelude::*;
use rayon::prelude::*;
use tk_dense::linalg::fallback_count;
use tk_sectors::Result;

const TIME_LIMIT: Duration = Duration::from_secs(120);

pub enum Verdict {
    /// The error, over what is allowed.
    Measured(f64),
    /// The library gave an error, as it may for this input.
    Refused,
    /// The reference has no answer to compare with.
    Undecided,
}

/// Draws an operation and its input. An error is a refusal that the input does not excuse.
pub type Check = fn(&mut StdRng) -> (&'static str, Result<Verdict>);

/// One check for each scalar type.
macro_rules! for_each_type {
    ($check:ident) => {
        [$check::<f64>, $check::<tk_dense::Complex64>, $check::<f32>, $check::<tk_dense::Complex32>]
    };
}
pub(crate) use for_each_type;

#[derive(Clone, Copy, Default)]
struct Counts {
    cases: u64,
    wrong: u64,
    refused: u64,
    undecided: u64,
    /// Among those that are right.
    largest_error: f64,
}

/// Prints a row for each operation, and gives the number of wrong results. A case that hangs ends the process.
pub fn run(title: &str, cases: Range<u64>, checks: [Check; 4]) -> u64 {
    let (running, counts) = (Mutex::new(BTreeMap::new()), Mutex::new(BTreeMap::<_, Counts>::new()));
    let (fallbacks, start) = (fallback_count(), Instant::now());
    let judge = |case: u64| {
        running.lock().unwrap().insert(case, Instant::now());
        let (name, verdict) = checks[case as usize % 4](&mut StdRng::seed_from_u64(case));
        running.lock().unwrap().remove(&case);
        let mut counts = counts.lock().unwrap();
        let own = counts.entry(name).or_default();
        own.cases += 1;
        let failure = match verdict {
            Ok(Verdict::Measured(error)) if error <= 1.0 => {
                return own.largest_error = own.largest_error.max(error);
            }
            Ok(Verdict::Refused) => return own.refused += 1,
            Ok(Verdict::Undecided) => return own.undecided += 1,
            Ok(Verdict::Measured(error)) => format!("off by {error:.2e} times the tolerance"),
            Err(error) => error.to_string(),
        };
        own.wrong += 1;
        eprintln!("{title}, case {case}, {name}: {failure}");
    };
    std::thread::scope(|scope| {
        let (_alive, ended) = channel::<()>();
        let running = &running;
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                if let Some((case, _)) =
                    running.lock().unwrap().iter().find(|(_, start)| start.elapsed() > TIME_LIMIT)
                {
                    eprintln!("{title}, case {case}: it hangs");
                    std::process::exit(1);
                }
            }
        });
        cases.into_par_iter().for_each(judge);
    });

    let counts = counts.into_inner().unwrap();
    println!("{title:24}    cases    wrong  refused undecided  largest error over tolerance");
    for (name, Counts { cases, wrong, refused, undecided, largest_error }) in &counts {
        println!("  {name:22} {cases:8} {wrong:8} {refused:8} {undecided:9}  {largest_error:.2}");
    }
    let total = |count: fn(&Counts) -> u64| counts.values().map(count).sum::<u64>();
    println!(
        "{title}: {}, wrong: {}, refused: {}, blocks redone by the fallback: {}, in {:.0} s\n",
        total(|own| own.cases),
        total(|own| own.wrong),
        total(|own| own.refused),
        fallback_count() - fallbacks,
        start.elapsed().as_secs_f64()
    );
    total(|own| own.wrong)
}

/// `error / scale`, where no error is small even against a scale of zero.
pub fn ratio(error: f64, scale: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / scale }
}

/// The largest modulus, or NaN if there is one.
pub fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}
