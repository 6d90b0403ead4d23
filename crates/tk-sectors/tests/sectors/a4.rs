use std::f64::consts::TAU;

use itertools::iproduct;
use tk_sectors::{A4, ClebschGordan, Complex64, Sector};

type Generator = fn(A4, usize, usize) -> Complex64;

const T: Generator = |irrep, i, j| {
    let power = if irrep == A4::Three { i } else { irrep as usize };
    Complex64::cis(TAU * power as f64 / 3.0) * f64::from(i == j)
};
const S: Generator =
    |irrep, i, j| if irrep == A4::Three { 2.0 / 3.0 - f64::from(i == j) } else { 1.0 }.into();

#[test]
fn fusion_tensors_commute_with_the_generators() {
    let irreps: Vec<A4> = A4::list(&()).collect();
    for (&a, &b, &c, g) in iproduct!(&irreps, &irreps, &irreps, [S, T]) {
        let x = A4::fusion_tensor(&a, &b, &c);
        let [da, db, dc, _] = x.shape();
        for ([i, j, k, mu], _) in x.entries() {
            let after: Complex64 = iproduct!(0..da, 0..db)
                .map(|(p, q)| g(a, i, p) * g(b, j, q) * x[[p, q, k, mu]])
                .sum();
            let before: Complex64 = (0..dc).map(|r| x[[i, j, r, mu]] * g(c, r, k)).sum();
            assert!((after - before).norm() < 1e-14, "{a} ⊗ {b} → {c}");
        }
    }
    assert_eq!(A4::n_symbol(&A4::Three, &A4::Three, &A4::Three), 2);
}
