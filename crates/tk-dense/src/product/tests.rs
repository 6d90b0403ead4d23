//! Every instruction set against plain loops.

use num_complex::{Complex32, Complex64};
use rand::prelude::*;

use super::*;

pub(super) fn numbers<T: Scalar>(len: usize, rng: &mut StdRng) -> Vec<T> {
    let mut part = || rng.random_range(-1.0..1.0);
    (0..len).map(|_| T::nearest(Complex64::new(part(), part()))).collect()
}

fn check_one<T: Scalar + ComplexField>(rng: &mut StdRng, longest: [usize; 3]) {
    let [rows, depth, columns] = longest.map(|most| rng.random_range(0..=most));
    let layouts = [[rows, depth], [depth, columns]].map(|[m, n]| {
        let gap = rng.random_range(0..2);
        let strides = if rng.random() { [1, m + gap] } else { [n + gap, 1] };
        MatrixLayout { offset: rng.random_range(0..3), strides }
    });
    let (conjugate, overwrite): ([bool; 2], bool) = (rng.random(), rng.random());
    let stride = rows + rng.random_range(0..2);
    let [a, b, mut before] =
        [(rows + 1) * (depth + 1) + 2, (depth + 1) * (columns + 1) + 2, stride * columns]
            .map(|len| numbers::<T>(len, rng));
    let [alpha, beta] =
        [true, !overwrite].map(|is_used| numbers::<T>(1, rng)[0] * T::from_f64(is_used.into()));

    let entry = |k: usize, i: usize, j: usize| {
        let MatrixLayout { offset, strides } = layouts[k];
        let x = [&a, &b][k][offset + i * strides[0] + j * strides[1]].to_c64();
        if conjugate[k] { x.conj() } else { x }
    };
    let sum = |i: usize, j: usize| (0..depth).map(|k| entry(0, i, k) * entry(1, k, j)).sum();
    let mut expected = before.clone();
    for at in (0..stride * columns).filter(|at| at % stride < rows) {
        expected[at] = alpha * T::nearest(sum(at % stride, at / stride)) + beta * before[at];
        if overwrite {
            before[at] = T::from_f64(f64::NAN);
        }
    }
    let product = BlockProduct { rows, depth, columns, factors: layouts };
    let [left, right] = [0, 1].map(|k| Source { entries: [&a, &b][k], conjugate: conjugate[k] });
    let (backends, packed) = ([None, backend::current()], Packed::new(&[product], left).unwrap());
    let ways = Isa::available()
        .flat_map(|isa| backends.map(|backend| (isa, backend, LeftFactor::Plain(left))))
        .chain(packed.iter().map(|packed| (Isa::widest(), None, LeftFactor::Packed(packed))));
    for (isa, backend, left) in ways {
        let (mut found, left) = (before.clone(), left.matrix(0, product.sizes(), layouts[0]));
        let target = Target { entries: &mut found, alpha, beta };
        multiply_one(isa, backend, product, left, right, (target, stride));
        let bound = 4.0 * (2 + depth) as f64 * T::EPSILON;
        let close = found.iter().zip(&expected).all(|(&x, &y)| (x - y).modulus() < bound);
        assert!(close, "{isa:?} {} {product:?} {conjugate:?}", T::NAME);
    }
}

#[test]
fn products_equal_plain_loops() {
    let rng = &mut StdRng::seed_from_u64(1);
    for (cases, longest) in [
        (200, [5, 5, 5]),
        (200, [70, 20, 15]),
        (12, [500, 1200, 30]),
        (8, [2, 900, 200]),
        (4, [60, 150, 700]),
    ] {
        for _ in 0..cases {
            check_one::<f32>(rng, longest);
            check_one::<f64>(rng, longest);
            check_one::<Complex32>(rng, longest);
            check_one::<Complex64>(rng, longest);
        }
    }
}

#[test]
fn threads_share_blocks_and_the_columns_of_a_large_one() {
    let (rng, mut products, mut ends) = (&mut StdRng::seed_from_u64(2), Vec::new(), [0, 0]);
    for [rows, depth, columns] in [[3, 4, 5], [90, 110, 300], [7, 0, 2], [40, 30, 20], [1, 50, 9]] {
        let factors = [(0, rows), (1, depth)]
            .map(|(k, height)| MatrixLayout { offset: ends[k], strides: [1, height] });
        products.push(BlockProduct { rows, depth, columns, factors });
        ends = [ends[0] + rows * depth, ends[1] + depth * columns];
    }
    let [a, b] = ends.map(|len| numbers::<f64>(len, rng));
    let mut expected = Vec::new();
    for &BlockProduct { rows, depth, columns, factors: [left, right] } in &products {
        let term = |at: usize, k| {
            a[left.offset + at % rows + k * rows] * b[right.offset + k + at / rows * depth]
        };
        expected.extend((0..rows * columns).map(|at| (0..depth).map(|k| term(at, k)).sum::<f64>()));
    }
    rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(|| {
        assert_eq!(parallel::threads_for(products[1].flops()), 4);
        let [left, right] = [&a, &b].map(|entries| Source { entries, conjugate: false });
        let packed = Packed::new(&products, left).unwrap();
        for left in packed.iter().map(LeftFactor::Packed).chain([LeftFactor::Plain(left)]) {
            let mut found = vec![f64::NAN; expected.len()];
            multiply(&products, left, right, Target::overwrite(&mut found));
            assert!(found.iter().zip(&expected).all(|(x, y)| (x - y).abs() < 1e-13));
        }
    });
}
