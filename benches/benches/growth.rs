//! Ordinary jobs whose cost must grow only with the job. Each runs in a process of its own, so that
//! it starts with empty caches and its memory can be told. An argument picks jobs by name.

use std::hint::black_box;
use std::process::{Command, ExitCode};

use tensorkit::prelude::*;
use tensorkit::{ErrorKind, cache};
use tk_benches::{best_ms, timed, with_peak};

/// A measured figure, and the most that it may be.
struct Figure {
    what: String,
    value: f64,
    limit: f64,
}

type Job = fn() -> Result<Vec<Figure>>;

const JOBS: [(&str, Job); 10] = [
    ("su2_gate", su2_gate),
    ("many_sectors", many_sectors),
    ("transfer_step", transfer_step),
    ("many_spins", many_spins),
    ("repeated_gates", repeated_gates),
    ("many_trees", many_trees),
    ("dense_state", dense_state),
    ("restricted_state", restricted_state),
    ("large_spin", large_spin),
    ("large_grid", large_grid),
];

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let mut passed = true;
    if let [flag, wanted] = &arguments[..]
        && flag == "--alone"
    {
        rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build_global()
            .expect("it is the first pool");
        let (name, job) = JOBS.iter().find(|(name, _)| name == wanted).expect("it names a job");
        for Figure { what, value, limit } in job()? {
            let verdict = if value <= limit { "" } else { " **over**" };
            println!("| {name} | {what} | {value:.2}{verdict} | {limit} |");
            passed &= value <= limit;
        }
    } else {
        println!("| Job | Figure | Value | Limit |\n|---|---|--:|--:|");
        let program = std::env::current_exe().expect("the program has a path");
        for (name, _) in
            JOBS.iter().filter(|(name, _)| arguments.iter().all(|part| name.contains(part)))
        {
            let status = Command::new(&program).args(["--alone", name]).status();
            passed &= status.is_ok_and(|status| status.success());
        }
    }
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn ratio(what: &str, ms: f64, reference_ms: f64, limit: f64) -> Figure {
    Figure {
        what: format!("{what}: {ms:.3} ms over {reference_ms:.3} ms"),
        value: ms / reference_ms,
        limit,
    }
}

/// The rise of the resident memory. Where the system does not tell it, the figure fails.
fn megabytes(peak: Option<f64>, limit: f64) -> Figure {
    Figure { what: "peak memory, MB".into(), value: peak.unwrap_or(f64::NAN) / 1e6, limit }
}

fn first_ms<R>(work: impl FnOnce() -> Result<R>) -> Result<f64> {
    cache::clear();
    Ok(timed(|| work().map(black_box))?.0)
}

fn random<S: Sector>(codomain: &[&Space<S>], domain: &[&Space<S>]) -> Result<TensorMap<S>> {
    let (codomain, domain) = (codomain.iter().copied(), domain.iter().copied());
    TensorMap::random(codomain, domain, &mut StdRng::seed_from_u64(0))
}

fn state<S: Sector>(site: &Space<S>, length: usize) -> Result<TensorMap<S>> {
    random(&vec![site; length], &[])
}

/// Applies a gate to the sites `first` and `first + 1`, which keep their places.
fn apply<S: SymmetricBraiding>(
    gate: &TensorMap<S>,
    state: &TensorMap<S>,
    first: usize,
) -> Result<TensorMap<S>> {
    let mut sites: Vec<i32> = (1..=state.num_legs() as i32).map(|site| -site).collect();
    let of_gate = [sites[first], sites[first + 1], 1, 2];
    sites[first..first + 2].copy_from_slice(&[1, 2]);
    ncon(&[(gate, &of_gate), (state, &sites)], sites.len())
}

fn su2_gate() -> Result<Vec<Figure>> {
    let site: Space<Su2> = "1/2 => 1".parse()?;
    let (state, gate) = (state(&site, 18)?, random(&[&site; 2], &[&site; 2])?);
    let mut swapped: Vec<usize> = (0..18).collect();
    swapped.swap(8, 9);
    let (swap, apply) = (|| state.permute(&swapped, &[]), || apply(&gate, &state, 8));
    Ok(vec![
        ratio("first gate over first swap", first_ms(apply)?, first_ms(swap)?, 10.0),
        ratio("warm gate over warm swap", best_ms(apply)?, best_ms(swap)?, 10.0),
    ])
}

fn charges(count: i32) -> Result<Space<U1>> {
    Space::new((0..count).map(|charge| (U1::new(charge), 2)))
}

fn many_sectors() -> Result<Vec<Figure>> {
    let purity = |count| {
        let bond = charges(count)?;
        let rho = random(&[&bond], &[&bond])?;
        first_ms(|| tensor!([] = rho[i; j] * rho[j; i]))
    };
    Ok(vec![ratio("first call, 11,000 sectors over 1,100", purity(11_000)?, purity(1100)?, 20.0)])
}

fn transfer_step() -> Result<Vec<Figure>> {
    let step = |count| {
        let (bond, site) = (charges(count)?, "-1 => 1, 0 => 1, 1 => 1".parse()?);
        let (a, left) = (random(&[&bond, &site], &[&bond])?, random(&[&bond], &[&bond])?);
        first_ms(|| tensor!([q; r] = left[k; l] * a[l, s; r] * conj(a[k, s; q])))
    };
    step(10)?;
    Ok(vec![
        ratio("first call, 1,000 sectors over 100", step(1000)?, step(100)?, 20.0),
        ratio("first call, 10,000 sectors over 1,000", step(10_000)?, step(1000)?, 20.0),
    ])
}

fn many_spins() -> Result<Vec<Figure>> {
    let step = |count| {
        let bond = Space::new((0..count).map(|twice| (Su2::half(twice), 2)))?;
        let site = "0 => 1, 1/2 => 1".parse()?;
        let (a, left) = (random(&[&bond, &site], &[&bond])?, random(&[&bond], &[&bond, &site])?);
        let w = random(&[&site; 2], &[&site; 2])?;
        first_ms(
            || tensor!([q; r, x] = left[k; l, y] * a[l, s; r] * w[y, t; s, x] * conj(a[k, t; q])),
        )
    };
    Ok(vec![ratio("first call with an MPO, 1,000 spins over 100", step(1000)?, step(100)?, 20.0)])
}

fn repeated_gates() -> Result<Vec<Figure>> {
    let site: Space<U1> = "-1 => 1, 0 => 1, 1 => 1".parse()?;
    let (times, peak) = with_peak(|| {
        let (state, gate) = (state(&site, 11)?, random(&[&site; 2], &[&site; 2])?);
        let pass = || (0..10).try_fold(state.clone(), |state, first| apply(&gate, &state, first));
        Result::Ok([timed(pass)?.0, best_ms(pass)?])
    });
    let ([first, warm], counted) = (times?, cache::stats().bytes as f64);
    let resident = peak.unwrap_or(f64::NAN);
    let what = format!(
        "{:.0} MB counted by the cache, over {:.0} MB resident",
        counted / 1e6,
        resident / 1e6
    );
    Ok(vec![
        ratio("warm pass over the first", warm, first, 0.1),
        Figure { what, value: counted / resident, limit: 2.0 },
    ])
}

fn many_trees() -> Result<Vec<Figure>> {
    let site: Space<U1> = "-1 => 1, 0 => 1, 1 => 1".parse()?;
    let (outcome, peak) =
        with_peak(|| apply(&random(&[&site; 2], &[&site; 2])?, &state(&site, 13)?, 6));
    outcome?;
    Ok(vec![megabytes(peak, 200.0)])
}

fn dense_state() -> Result<Vec<Figure>> {
    let site: Space<Su2> = "1 => 1".parse()?;
    let (small, large) = (state(&site, 9)?, state(&site, 11)?);
    Ok(vec![
        ratio(
            "first call, 11 spins 1 over 9",
            first_ms(|| large.to_dense())?,
            first_ms(|| small.to_dense())?,
            25.0,
        ),
        ratio("warm call", best_ms(|| large.to_dense())?, best_ms(|| small.to_dense())?, 25.0),
    ])
}

fn restricted_state() -> Result<Vec<Figure>> {
    let site: Space<Su2> = "1 => 1".parse()?;
    let restrict = |length| {
        let state = state(&site, length)?;
        best_ms(|| state.restrict(&ToU1))
    };
    Ok(vec![ratio("11 spins 1 over 9", restrict(11)?, restrict(9)?, 25.0)])
}

fn large_spin() -> Result<Vec<Figure>> {
    let permute = |spin| {
        let v = Space::new([(Su2::spin(spin), 1)])?;
        let tensor = random(&[&v; 2], &[&v; 2])?;
        first_ms(|| tensor.permute(&[0, 2], &[1, 3]))
    };
    Ok(vec![ratio("first call, spin 200 over 50", permute(200)?, permute(50)?, 40.0)])
}

fn large_grid() -> Result<Vec<Figure>> {
    const SIDE: i32 = 20;
    let bond: Space<U1> = "-1 => 1, 0 => 2, 1 => 1".parse()?;
    let (mut tensors, mut labels) = (Vec::new(), Vec::new());
    for site in 0..SIDE * SIDE {
        // Site `k` sends the line `2k + 1` to its right, and `2k + 2` down.
        let (row, column) = (site / SIDE, site % SIDE);
        let sent =
            [(column + 1 < SIDE).then_some(2 * site + 1), (row + 1 < SIDE).then_some(2 * site + 2)];
        let taken =
            [(column > 0).then_some(2 * site - 1), (row > 0).then_some(2 * (site - SIDE) + 2)];
        let [codomain, domain] =
            [sent, taken].map(|lines| vec![&bond; lines.iter().flatten().count()]);
        tensors.push(random(&codomain, &domain)?);
        labels.push(sent.into_iter().chain(taken).flatten().collect::<Vec<_>>());
    }
    let (outcome, peak) = with_peak(|| timed(|| Ok(Network::ncon(&labels, 0)?.contract(&tensors))));
    let (ms, refusal) = outcome?;
    assert_eq!(refusal.expect_err("no machine holds it").kind(), ErrorKind::TooLarge);
    Ok(vec![
        Figure { what: "seconds to refuse".into(), value: ms / 1e3, limit: 1.0 },
        megabytes(peak, 200.0),
    ])
}
