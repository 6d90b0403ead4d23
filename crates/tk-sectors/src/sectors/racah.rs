//! The F symbols of SU(2) and SU(2)_k, and the Clebsch-Gordan coefficients of SU(2).
//!
//! A row of either is an eigenvector of a Casimir operator, which is tridiagonal in the other basis.
//! So a three-term recurrence gives the whole row in a time that is linear in the spins, where
//! Racah's sum takes longer for one entry. It is that of Schulten and Gordon, J. Math. Phys. 16, 1961
//! (1975), run with 32 digits and rounded once. At level `k`, each integer `n` is replaced by
//!
//! ```text
//! [n] = sin(nπ / (k + 2)) / sin(π / (k + 2))
//! ```
//!
//! All spins are doubled.

use std::f64::consts::PI;
use std::sync::Arc;

use super::wide::Wide;
use crate::memo::Memo;

pub(crate) fn minus_one_to(power: i64) -> f64 {
    if power % 2 == 0 { 1.0 } else { -1.0 }
}

/// `F(a,b,c,d;e,f)` of SU(2), or of SU(2) at a level. Its four vertices must be allowed.
pub(super) fn f_symbol(level: Option<u32>, [a, b, c, d, e, f]: [i64; 6]) -> f64 {
    type LevelAndSpins = (Option<u32>, [i64; 5]);
    static ROWS: Memo<LevelAndSpins, Arc<[f64]>> = Memo::new(128 << 20);
    if a == 0 || b == 0 || c == 0 {
        return 1.0;
    }
    let spins = [a, b, c, d, e];
    let row = ROWS.get((level, spins), |row| size_of_val(&**row), || f_row(level, spins).into());
    let least_f = (b - c).abs().max((a - d).abs());
    row[(f - least_f) as usize / 2]
}

/// `F(a,b,c,d;e,f)` for each allowed `f`, in ascending order.
fn f_row(level: Option<u32>, [a, b, c, d, e]: [i64; 5]) -> Vec<f64> {
    let least_f = (b - c).abs().max((a - d).abs());
    let cutoff = level.map_or(i64::MAX, |k| 2 * i64::from(k) - (b + c).max(a + d));
    let greatest_f = (b + c).min(a + d).min(cutoff);

    let q_numbers = level.map(q_numbers);
    let number = |twice: i64| match &q_numbers {
        Some(table) => table[twice as usize / 2],
        None => Wide::new((twice / 2) as f64),
    };
    // A denominator vanishes only where two factors of its numerator do.
    let fraction = |above: [i64; 4], [x, y]: [i64; 2]| match above.contains(&0) {
        true => Wide::ZERO,
        false => above.into_iter().fold(Wide::ONE, |p, n| p * number(n)) / (number(x) * number(y)),
    };
    // The Casimir of `e`, counted down from that of `c + d`, generates a random walk on `f` with
    // these rates.
    let up = |f: i64| {
        fraction([b + c - f, a + d - f, f + 2 + b - c, f + 2 + a - d], [2 * f + 2, 2 * f + 4])
    };
    let down =
        |f: i64| fraction([f + 2 + b + c, f + 2 + a + d, f - b + c, f - a + d], [2 * f, 2 * f + 2]);
    let eigenvalue = number(c + d - e) * number(c + d + e + 2);
    let rates: Vec<_> = (least_f..=greatest_f).step_by(2).map(|f| (up(f), down(f))).collect();
    let diagonal: Vec<_> = rates.iter().map(|&(up, down)| up + down - eigenvalue).collect();
    let couplings: Vec<_> = rates.windows(2).map(|pair| (pair[0].0 * pair[1].1).sqrt()).collect();

    // At the least `f` Racah's sum has one term, whose sign is that of the longest triangle.
    let longest = (a + b + e).max(c + d + e).max(b + c + least_f).max(a + d + least_f);
    solve_recurrence(&diagonal, &couplings, minus_one_to((a + b + c + d + longest) / 2))
}

/// `[0]` to `[k + 2]`.
fn q_numbers(level: u32) -> Arc<[Wide]> {
    static LEVELS: Memo<u32, Arc<[Wide]>> = Memo::new(1 << 20);
    let last = level as usize + 2;
    // [n + 1] = [2] [n] − [n − 1], and Newton's method finds the [2] that makes [k + 2] vanish.
    let compute = || {
        let mut two = Wide::new(2.0 * (PI / last as f64).cos());
        let mut numbers = Vec::new();
        for _ in 0..4 {
            numbers = vec![Wide::ZERO, Wide::ONE];
            let mut slopes = vec![Wide::ZERO; 2];
            for n in 1..last {
                slopes.push(numbers[n] + two * slopes[n] - slopes[n - 1]);
                numbers.push(two * numbers[n] - numbers[n - 1]);
            }
            two = two - numbers[last] / slopes[last];
        }
        numbers.into()
    };
    LEVELS.get(level, |numbers| size_of_val(&**numbers), compute)
}

/// State number `state` of `c`, over the numbers of the states of `a` and `b`. States run from the
/// highest `m` down, and the vertex must be allowed.
pub(super) fn clebsch_gordan(
    [a, b, c]: [i64; 3],
    state: usize,
) -> impl Iterator<Item = ([usize; 2], f64)> {
    let m = c - 2 * state as i64;
    let descending = (a.min(m + b) - (-a).max(m - b)) / 2;
    let weights = (0..=descending).map(move |k| a.min(m + b) - 2 * k).map(move |ma| (ma, m - ma));
    // Four times J² = A² + B² + 2 Aᶻ Bᶻ + A⁺B⁻ + A⁻B⁺.
    let gap = c * (c + 2) - a * (a + 2) - b * (b + 2);
    let diagonal: Vec<_> =
        weights.clone().map(|(ma, mb)| Wide::new((gap - 2 * ma * mb) as f64)).collect();
    let coupling = |(ma, mb): (i64, i64)| {
        (Wide::new(((a + ma) * (a - ma + 2)) as f64) * Wide::new(((b - mb) * (b + mb + 2)) as f64))
            .sqrt()
    };
    let couplings: Vec<_> = weights.clone().take(descending as usize).map(coupling).collect();
    // By the convention of Condon and Shortley, the highest state of `a` has a positive amplitude.
    let states = weights.map(move |(ma, mb)| [(a - ma) as usize / 2, (b - mb) as usize / 2]);
    states.zip(solve_recurrence(&diagonal, &couplings, 1.0))
}

/// The unit vector with `diagonal[k] v[k] = couplings[k − 1] v[k − 1] + couplings[k] v[k + 1]`,
/// whose first entry has this sign.
///
/// It grows from each end to a peak, and oscillates between the two. The recurrence is stable only
/// where it does not decay, so each tail is run towards its peak, as ratios that cannot overflow.
fn solve_recurrence(diagonal: &[Wide], couplings: &[Wide], first_sign: f64) -> Vec<f64> {
    let head = ratios_up_to_peak(diagonal.iter().zip(couplings));
    let tail = ratios_up_to_peak(diagonal.iter().rev().zip(couplings[head.len()..].iter().rev()));
    let (first_peak, last_peak) = (head.len(), couplings.len() - tail.len());

    let mut v = vec![Wide::ZERO; diagonal.len()];
    v[first_peak] = Wide::new(head.iter().fold(first_sign, |sign, x| sign * x.rounded().signum()));
    for k in (0..first_peak).rev() {
        v[k] = head[k] * v[k + 1];
    }
    for k in first_peak..last_peak {
        let behind = if k == 0 { Wide::ZERO } else { couplings[k - 1] * v[k - 1] };
        let next = (diagonal[k] * v[k] - behind) / couplings[k];
        // Some symbols vanish by accident.
        v[k + 1] = if next.narrow() == 0.0 { Wide::ZERO } else { next };
    }
    for (k, &ratio) in (last_peak..).zip(tail.iter().rev()) {
        v[k + 1] = ratio * v[k];
    }
    let scale = Wide::ONE / v.iter().fold(Wide::ZERO, |sum, &x| sum + x * x).sqrt();
    v.into_iter().map(|x| (x * scale).rounded()).collect()
}

/// Each entry over the next, from one end, for as long as the entries grow.
fn ratios_up_to_peak<'a>(rows: impl Iterator<Item = (&'a Wide, &'a Wide)>) -> Vec<Wide> {
    let (mut ratios, mut behind) = (Vec::new(), Wide::ZERO);
    for (&diagonal, &coupling) in rows {
        let ahead = diagonal - behind;
        if ahead.rounded().abs() <= coupling.rounded() {
            break;
        }
        let ratio = coupling / ahead;
        ratios.push(ratio);
        behind = coupling * ratio;
    }
    ratios
}
