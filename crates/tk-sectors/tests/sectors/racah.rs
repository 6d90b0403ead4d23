//! The recurrences for spins, against Racah's sums in exact or in plain arithmetic.

use std::f64::consts::PI;

use itertools::iproduct;
use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;
use tk_sectors::*;

fn factorials(arguments: impl IntoIterator<Item = i64>) -> BigInt {
    arguments.into_iter().flat_map(|n| 2..=n).product()
}

/// `√(above / below)`, which is at most 1.
fn root(above: BigInt, below: BigInt) -> f64 {
    let half_shift = below.bits().saturating_sub(above.bits()) / 2 + 33;
    ((above << (2 * half_shift)) / below).to_f64().unwrap().sqrt() * (-(half_shift as f64)).exp2()
}

/// `Σ_k (−1)^k weight(k) / (Π (k − lower)! Π (upper − k)!)`, as a numerator and a denominator.
fn sum(lower: &[i64], upper: &[i64], weight: fn(i64) -> BigInt) -> (BigInt, BigInt) {
    let (first, last) = (*lower.iter().max().unwrap(), *upper.iter().min().unwrap());
    let below = |[from, to]: [i64; 2]| {
        factorials(lower.iter().map(|l| to - l).chain(upper.iter().map(|u| u - from)))
    };
    let common = below([first, last]);
    let term = |k: i64| (1 - 2 * (k % 2)) * weight(k) * (&common / below([k, k]));
    ((first..=last).map(term).sum(), common)
}

/// The sum, times the root of `factor` and of the coefficient of each triangle.
fn surd((above, below): (BigInt, BigInt), factor: BigInt, triangles: &[[i64; 3]]) -> f64 {
    let sides = triangles.iter().flat_map(|[a, b, c]| [a + b - c, a - b + c, b + c - a]);
    let perimeters = triangles.iter().map(|[a, b, c]| (a + b + c) / 2 + 1);
    let size = root(
        above.pow(2) * factor * factorials(sides.map(|n| n / 2)),
        below.pow(2) * factorials(perimeters),
    );
    if above.sign() == Sign::Minus { -size } else { size }
}

/// The triangles of an F symbol, and the bounds of its sum.
fn tetrahedron([a, b, c, d, e, f]: [i64; 6]) -> ([[i64; 3]; 4], [i64; 4], [i64; 3]) {
    let triangles = [[a, b, e], [e, c, d], [b, c, f], [a, f, d]];
    let upper = [a + b + c + d, a + c + e + f, b + d + e + f].map(|sum| sum / 2);
    (triangles, triangles.map(|[x, y, z]| (x + y + z) / 2), upper)
}

fn exact_f(spins @ [a, b, c, d, e, f]: [i64; 6]) -> f64 {
    let (triangles, lower, upper) = tetrahedron(spins);
    let six_j = sum(&lower, &upper, |k| factorials([k + 1]));
    surd(six_j, ((e + 1) * (f + 1)).into(), &triangles) * (1 - (a + b + c + d) % 4) as f64
}

#[track_caller]
fn assert_rounded_once(found: f64, exact: f64, context: impl std::fmt::Debug) {
    assert!((found - exact).abs() <= 5e-16 * exact.abs(), "{context:?}: {found}, not {exact}");
}

#[test]
fn f_symbols_equal_the_exact_sum_even_where_they_are_tiny() {
    let small = iproduct!(0..6, 0..6, 0..6, 0..8).map(|spins| (spins.into(), 1));
    let large = [[120, 119, 117, 120], [150, 20, 131, 61], [7, 200, 190, 33], [90, 3, 160, 101]];
    for (outer, step) in small.chain(large.map(|spins| (spins, 13))) {
        let [a, b, c, d] = outer.map(Su2::half);
        for e in a.fusion_outputs(&b).step_by(step) {
            for f in b.fusion_outputs(&c).step_by(step.div_ceil(2)) {
                for (_, found) in Su2::f_symbol(&a, &b, &c, &d, &e, &f).entries() {
                    let spins = [a, b, c, d, e, f].map(Su2::twice);
                    assert_rounded_once(found.re, exact_f(spins), spins);
                }
            }
        }
    }
}

#[test]
fn clebsch_gordan_coefficients_equal_the_exact_sum() {
    let small = iproduct!(0..6, 0..6, 0..10).map(<[u32; 3]>::from);
    for twice in small.chain([[40, 37, 3], [40, 37, 41], [40, 37, 77], [5, 60, 57]]) {
        let [x, y, z] = twice.map(Su2::half);
        let [a, b, c] = twice.map(i64::from);
        for ([i, j, k, _], found) in Su2::fusion_tensor(&x, &y, &z).entries() {
            let [ma, mb, mc] = [(a, i), (b, j), (c, k)].map(|(spin, n)| spin - 2 * n as i64);
            let exact = || {
                let lower = [0, (b - c - ma) / 2, (a - c + mb) / 2];
                let upper = [(a + b - c) / 2, (a - ma) / 2, (b + mb) / 2];
                let states = [a + ma, a - ma, b + mb, b - mb, c + mc, c - mc].map(|n| n / 2);
                surd(sum(&lower, &upper, |_| 1.into()), (c + 1) * factorials(states), &[[a, b, c]])
            };
            assert_rounded_once(found.re, if ma + mb == mc { exact() } else { 0.0 }, (twice, i, j));
        }
    }
}

fn check_level<const K: u32>() {
    let number = |n: i64| (n as f64 * PI / f64::from(K + 2)).sin() / (PI / f64::from(K + 2)).sin();
    let factorial = |n: i64| (1..=n).map(number).product::<f64>();
    let anyons = || (0..=K).map(|twice| Su2k::<K>::half(twice).unwrap());
    for (a, b, c, d, e, f) in iproduct!(anyons(), anyons(), anyons(), anyons(), anyons(), anyons())
    {
        for (_, found) in Su2k::f_symbol(&a, &b, &c, &d, &e, &f).entries() {
            let spins = [a, b, c, d, e, f].map(Su2k::twice);
            let (triangles, lower, upper) = tetrahedron(spins);
            let term = |k: i64| {
                let gaps = lower.map(|l| k - l).into_iter().chain(upper.map(|u| u - k));
                (1 - 2 * (k % 2)) as f64 * factorial(k + 1) / gaps.map(factorial).product::<f64>()
            };
            let terms = lower.into_iter().max().unwrap()..=upper.into_iter().min().unwrap();
            let triangle = |[x, y, z]: [i64; 3]| {
                let sides = [x + y - z, x - y + z, y + z - x].map(|n| factorial(n / 2));
                sides.iter().product::<f64>() / factorial((x + y + z) / 2 + 1)
            };
            let factor = e.dim() * f.dim() * triangles.map(triangle).iter().product::<f64>();
            let sign = (1 - spins[..4].iter().sum::<i64>() % 4) as f64;
            let plain = sign * factor.sqrt() * terms.map(term).sum::<f64>();
            assert!(
                (found.re - plain).abs() < 1e-13,
                "{spins:?} at level {K}: {found}, not {plain}"
            );
        }
    }
}

#[test]
fn f_symbols_at_a_level_equal_the_deformed_sum() {
    check_level::<1>();
    check_level::<4>();
    check_level::<7>();
}

#[test]
fn rows_are_orthogonal_at_the_largest_spins() {
    let j = Su2::spin(1000);
    let row = |e: u32| -> Vec<f64> {
        let entry = |f| Su2::f_symbol(&j, &j, &j, &j, &Su2::spin(e), &f)[[0; 4]].re;
        j.fusion_outputs(&j).map(entry).collect()
    };
    let rows = [0, 1, 2, 1001, 1999, 2000].map(row);
    for ((i, x), (k, y)) in iproduct!(rows.iter().enumerate(), rows.iter().enumerate()) {
        let overlap: f64 = x.iter().zip(y).map(|(x, y)| x * y).sum();
        assert!((overlap - f64::from(i == k)).abs() < 1e-14, "rows {i} and {k}: {overlap}");
    }
}
