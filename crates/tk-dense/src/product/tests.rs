//! Every instruction set against plain loops.

use num_complex::{Complex32, Complex64};
use rand::prelude::*;

use super::*;

fn check_one<T: Scalar + ComplexField>(rng: &mut StdRng, longest: [usize; 3]) {
    let [rows, depth, columns] = longest.map(|most| rng.random_range(0..=most));
    let layouts = [[rows, depth], [depth, columns]].map(|[m, n]| {
        let gap = rng.random_range(0..2);
        let strides = if rng.random() { [1, m + gap] } else { [n + gap, 1] };
        MatrixLayout { offset: rng.random_range(0..3), strides }
    });
    let (conjugate, overwrite): ([bool; 2], bool) = (rng.random(), rng.random());
    let stride = rows + rng.random_range(0..2);
    let mut number =
        || T::nearest(Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0)));
    let [a, b, mut before] =
        [(rows + 1) * (depth + 1) + 2, (depth + 1) * (columns + 1) + 2, stride * columns]
            .map(|len| (0..len).map(|_| number()).collect::<Vec<T>>());
    let (alpha, beta) = (number(), if overwrite { T::zero() } else { number() });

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
    let factors = [0, 1].map(|k| Source { entries: [&a, &b][k], conjugate: conjugate[k] });
    let backends = [None, backend::current()];
    for (isa, backend) in Isa::available().flat_map(|isa| backends.map(|backend| (isa, backend))) {
        let mut found = before.clone();
        Operands::new(product, factors, (Target { entries: &mut found, alpha, beta }, stride))
            .multiply(isa, backend);
        let bound = 4.0 * (2 + depth) as f64 * T::EPSILON;
        let close = found.iter().zip(&expected).all(|(&x, &y)| (x - y).modulus() < bound);
        assert!(close, "{isa:?} {} {product:?} {conjugate:?}", T::NAME);
    }
}

#[test]
fn products_equal_plain_loops() {
    let rng = &mut StdRng::seed_from_u64(1);
    for (cases, longest) in
        [(200, [5, 5, 5]), (200, [70, 20, 15]), (12, [500, 1200, 30]), (8, [2, 900, 200])]
    {
        for _ in 0..cases {
            check_one::<f32>(rng, longest);
            check_one::<f64>(rng, longest);
            check_one::<Complex32>(rng, longest);
            check_one::<Complex64>(rng, longest);
        }
    }
}
