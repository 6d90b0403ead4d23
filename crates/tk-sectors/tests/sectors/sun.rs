use std::collections::BTreeMap;

use approx::assert_abs_diff_eq;
use itertools::{Itertools, iproduct};
use tk_sectors::*;

const OCTET: Su3 = Su3::new([1, 1]);

#[test]
fn su2_passes_the_kit() -> Result<()> {
    check_sector!(Sun<2>)
}

#[test]
fn su3_passes_the_kit() -> Result<()> {
    check_sector!(Su3)
}

#[test]
fn su4_and_su6_pass_the_kit() -> Result<()> {
    check_sector!(Sun<4>, sectors = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1]].map(Sun::new))?;
    check_sector!(Sun<6>, sectors = [[1, 0, 0, 0, 0], [0, 0, 0, 0, 1]].map(Sun::new))
}

fn assert_close<const N: usize>(x: &Symbol<N>, y: &Symbol<N>) {
    assert_eq!(x.shape(), y.shape());
    assert!(x.entries().all(|(index, value)| (value - y[index]).norm() < 1e-13), "{x:?} {y:?}");
}

/// The gauges agree too, so whole symbols are compared with exact arithmetic, up to the limit.
#[test]
fn n_equal_to_two_is_su2() {
    let spin = |a: Sun<2>| Su2::half(a.dynkin_labels()[0].into());
    let small = iproduct!(0..5, 0..5, 0..5);
    for (a, b, c) in small.chain([(32, 32, 1), (21, 22, 21), (1, 62, 1)]) {
        let [a, b, c] = [a, b, c].map(|twice| Sun::new([twice]));
        let [x, y, z] = [a, b, c].map(spin);
        assert_eq!((a.dim(), a.frobenius_schur()), (x.dim(), x.frobenius_schur()));
        assert!(a.fusion_outputs(&b).map(spin).eq(x.fusion_outputs(&y)));
        assert_close(&Sun::fusion_tensor(&a, &b, &c), &Su2::fusion_tensor(&x, &y, &z));
        for e in a.fusion_outputs(&b) {
            assert_close(&Sun::r_symbol(&a, &b, &e), &Su2::r_symbol(&x, &y, &spin(e)));
            assert_close(&Sun::b_symbol(&a, &b, &e), &Su2::b_symbol(&x, &y, &spin(e)));
            assert_close(&Sun::a_symbol(&a, &b, &e), &Su2::a_symbol(&x, &y, &spin(e)));
            for (d, f) in e.fusion_outputs(&c).cartesian_product(b.fusion_outputs(&c).collect_vec())
            {
                let exact = Su2::f_symbol(&x, &y, &z, &spin(d), &spin(e), &spin(f));
                assert_close(&Sun::f_symbol(&a, &b, &c, &d, &e, &f), &exact);
            }
        }
    }
}

type Matrix = Vec<Vec<f64>>;

/// A vertex as its entries that are not zero.
fn entries<const N: usize>([a, b, c]: [Sun<N>; 3], vertex: usize) -> Vec<([usize; 3], f64)> {
    (Sun::fusion_tensor(&a, &b, &c).entries())
        .filter(|&(index, x)| index[3] == vertex && x != Complex64::ZERO)
        .map(|([i, j, k, _], x)| ([i, j, k], x.re))
        .collect()
}

/// `(x ⊗ 1 + 1 ⊗ y) X`.
fn act(x: &Matrix, y: &Matrix, vertex: &[([usize; 3], f64)]) -> BTreeMap<[usize; 3], f64> {
    let mut sum = BTreeMap::new();
    for &([i, j, k], value) in vertex {
        let on_a = (0..x.len()).map(|p| ([p, j, k], x[p][i]));
        let on_b = (0..y.len()).map(|q| ([i, q, k], y[q][j]));
        for (index, factor) in on_a.chain(on_b).filter(|&(_, factor)| factor != 0.0) {
            *sum.entry(index).or_default() += factor * value;
        }
    }
    sum
}

/// Starts from `|p⟩⟨q|` on the fundamental irrep alone, and carries it to each irrep by the first
/// vertex that leads there. Every vertex must then intertwine it.
fn intertwine_the_generators<const N: usize>(products: &[[&str; 2]]) -> Result<()> {
    let fundamental = Sun::<N>::list(&()).nth(1).unwrap();
    for (p, q) in iproduct!(0..N, 0..N).filter(|(p, q)| p.abs_diff(*q) == 1) {
        let unit = (0..N).map(|i| (0..N).map(|j| f64::from((i, j) == (p, q))).collect()).collect();
        let mut known = BTreeMap::<Sun<N>, Matrix>::from([(fundamental, unit)]);
        for [a, b] in products {
            let (a, b): (Sun<N>, Sun<N>) = (a.parse()?, b.parse()?);
            for c in a.fusion_outputs(&b) {
                for mu in 0..Sun::n_symbol(&a, &b, &c) {
                    let (vertex, dc) = (entries([a, b, c], mu), c.dim() as usize);
                    let mut moved = act(&known[&a], &known[&b], &vertex);
                    let on_c = known.entry(c).or_insert_with(|| {
                        let mut on_c = vec![vec![0.0; dc]; dc];
                        for (&([i, j, k], value), l) in iproduct!(&vertex, 0..dc) {
                            on_c[k][l] += value * moved.get(&[i, j, l]).unwrap_or(&0.0);
                        }
                        on_c
                    });
                    for (&([i, j, k], value), l) in iproduct!(&vertex, 0..dc) {
                        if on_c[k][l] != 0.0 {
                            *moved.entry([i, j, l]).or_default() -= value * on_c[k][l];
                        }
                    }
                    assert!(moved.values().all(|x| x.abs() < 1e-13), "{a} ⊗ {b} → {c}");
                }
            }
        }
        // `[|p⟩⟨q|, |q⟩⟨p|]` is diagonal, with the weights.
        for (irrep, x) in known.iter().filter(|_| p < q) {
            for (i, weight) in irrep.weights()?.iter().enumerate() {
                let commutator: f64 = (0..x.len()).map(|j| x[i][j].powi(2) - x[j][i].powi(2)).sum();
                assert_abs_diff_eq!(commutator, f64::from(weight[p]), epsilon = 1e-12);
            }
        }
    }
    Ok(())
}

#[test]
fn fusion_tensors_intertwine_the_generators() -> Result<()> {
    let (three, eight) = ("[1,0]", "[1,1]");
    intertwine_the_generators::<3>(&[
        [three, three],
        [three, "[0,1]"],
        [eight, eight],
        [eight, "[2,2]"],
        ["[2,2]", "[3,0]"],
    ])?;
    let (four, six, fifteen) = ("[1,0,0]", "[0,1,0]", "[1,0,1]");
    intertwine_the_generators::<4>(&[
        [four, four],
        [six, four],
        ["[0,0,1]", four],
        [fifteen, fifteen],
        [six, "[1,1,0]"],
    ])
}

#[test]
fn f_is_unitary_for_large_irreps_with_multiplicities() {
    let [a, b, c, d] = [[30, 25], [2, 2], [1, 1], [30, 25]].map(Su3::new);
    let mut rows = Vec::new();
    for e in a.fusion_outputs(&b) {
        let blocks = b.fusion_outputs(&c).map(|f| Su3::f_symbol(&a, &b, &c, &d, &e, &f));
        let entries = blocks.flat_map(|f| f.entries().collect_vec());
        let by_row = entries.map(|([mu, nu, ..], x)| ((mu, nu), x.re)).into_group_map();
        rows.extend(by_row.into_values());
    }
    // As `a` is large, these are the states of weight 0 in 27 ⊗ 8.
    assert_eq!(rows.len(), 18);
    for ((i, x), (j, y)) in iproduct!(rows.iter().enumerate(), rows.iter().enumerate()) {
        let overlap: f64 = x.iter().zip(y).map(|(x, y)| x * y).sum();
        assert_abs_diff_eq!(overlap, f64::from(i == j), epsilon = 1e-14);
    }
}

/// A bend lowers through all 15,625 states, which shows up an unstable recursion.
#[test]
fn bends_of_large_irreps_are_unitary() {
    let a = Su3::new([24, 24]);
    let x = Su3::a_symbol(&a, &OCTET, &a);
    let square = Symbol::from_fn([2, 2], |[i, j]| x[[i, 0]] * x[[j, 0]] + x[[i, 1]] * x[[j, 1]]);
    assert_close(&square, &Symbol::from_fn([2, 2], |[i, j]| f64::from(i == j)));
}

#[test]
fn octets_have_two_and_eight_singlets() {
    let singlets = |legs| {
        let fuse = |paths: Vec<Su3>, _| {
            let vertices = |a: &Su3| {
                let copies = |c| vec![c; Su3::n_symbol(a, &OCTET, &c)];
                a.fusion_outputs(&OCTET).flat_map(copies).collect_vec()
            };
            paths.iter().flat_map(vertices).collect()
        };
        (0..legs).fold(vec![Su3::unit()], fuse).iter().filter(|&&c| c == Su3::unit()).count()
    };
    assert_eq!([singlets(3), singlets(4)], [2, 8]);
}

#[test]
fn a_forbidden_channel_has_empty_symbols() {
    let (odd, even) = ((FermionParity::Odd, OCTET), (FermionParity::Even, OCTET));
    assert_eq!(Sector::n_symbol(&odd, &even, &even), 0);
    assert!(Braided::r_symbol(&odd, &even, &even).is_empty());
    assert!(Sector::f_symbol(&odd, &even, &even, &even, &even, &even).is_empty());
}

/// Saved tensors depend on these numbers.
#[test]
fn the_gauge_is_pinned() {
    // The rule: states 3 and 4 have weight 0, and both are Littlewood-Richardson patterns.
    let x = Su3::fusion_tensor(&OCTET, &OCTET, &OCTET);
    assert!(x[[0, 3, 0, 0]].re > 0.0 && x[[0, 4, 0, 0]].re == 0.0 && x[[0, 4, 0, 1]].re > 0.0);

    let r = Su3::r_symbol(&OCTET, &OCTET, &OCTET);
    // Trace 0 and determinant −1: the eigenvalues are +1 and −1.
    let (cosine, sine) = (2.0 / 3.0, 5_f64.sqrt() / 3.0);
    assert_close(&r, &Symbol::from_fn([2, 2], |[i, j]| [[cosine, sine], [sine, -cosine]][i][j]));

    let mut sum = 0.0;
    let irreps = [[1, 0], [1, 1], [0, 2], [2, 2]].map(Su3::new);
    for (a, b) in iproduct!(&irreps, &irreps) {
        for c in a.fusion_outputs(b) {
            let values = Su3::fusion_tensor(a, b, &c);
            sum +=
                values.entries().zip(1..).map(|((_, x), k)| x.re * f64::from(k).sin()).sum::<f64>();
        }
    }
    assert_abs_diff_eq!(sum, 57.836_556_570_31, epsilon = 1e-10);
}

#[test]
fn threads_and_order_do_not_change_a_bit() {
    // No other test uses these, so the threads race to compute them.
    let a = Sun::<5>::new([1, 0, 0, 1]);
    let all = |shift: usize| {
        let mut channels = a.fusion_outputs(&a).collect_vec();
        channels.rotate_left(shift);
        let pairs = iproduct!(&channels, &channels);
        pairs
            .map(|(e, f)| ((*e, *f), Sun::f_symbol(&a, &a, &a, &a, e, f)))
            .collect::<BTreeMap<_, _>>()
    };
    let results = std::thread::scope(|scope| {
        [0, 2, 4, 6]
            .map(|shift| scope.spawn(move || all(shift)))
            .map(|thread| thread.join().unwrap())
    });
    assert!(results.iter().all_equal());
}

#[test]
fn any_irrep_fuses_with_the_unit() -> Result<()> {
    // The first has the highest weight (7,6,4,2,0).
    for a in [[1, 2, 2, 2], [u16::MAX; 4]].map(Sun::<5>::new) {
        let (unit, one) = (Sun::unit(), Symbol::from_fn([1, 1], |_| 1.0));
        for (x, y) in [(a, unit), (unit, a)] {
            x.check_fusion(&y)?;
            assert!(x.fusion_outputs(&y).eq([a]));
            assert_eq!(Sun::r_symbol(&x, &y, &a), one);
        }
        assert_eq!(Sun::b_symbol(&a, &unit, &a), one);
        assert_eq!(Sun::f_symbol(&a, &unit, &unit, &a, &a, &unit)[[0; 4]], Complex64::ONE);
    }
    Ok(())
}

#[test]
fn large_products_are_refused() {
    assert!(Su3::new([9, 9]).check_fusion(&Su3::new([9, 9])).is_ok());
    let refusal = |a, b| Su3::new(a).check_fusion(&Su3::new(b)).unwrap_err().to_string();
    assert!(refusal([9, 9], [9, 10]).contains("limit of 1000000 states"));
    assert!(refusal([64, 0], [1, 0]).contains("limit of 64"));
    assert_eq!(Su3::new([999, 999]).weights().unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn labels_are_dynkin_labels() {
    assert_eq!(Su3::list(&()).take(7).join(" "), "[0,0] [1,0] [0,1] [2,0] [1,1] [0,2] [3,0]");
    assert_eq!(" [ 1, 1 ] ".parse(), Ok(OCTET));
    for text in ["8", "[1]", "[1,1,0]", "[1,-1]", "[1,65536]", "[]", "[1,1", ""] {
        assert_eq!(text.parse::<Su3>().unwrap_err().kind(), ErrorKind::Parse, "{text}");
    }
}
