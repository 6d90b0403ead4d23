//! The fusion tensors of O(2) and the dihedral groups commute with the groups' own matrices.

use std::f64::consts::TAU;

use itertools::iproduct;
use tk_sectors::*;

/// `charge` gives the angle by which a rotation turns the first state of an irrep.
fn commute<S: ClebschGordan>(irreps: &[S], angle: impl Fn(&S) -> f64) {
    let rotation = |a: &S, i: usize| (i, Complex64::cis([1.0, -1.0][i] * angle(a)));
    let reflection = |a: &S, i: usize| {
        let sign = if a.label().ends_with('-') { -1.0 } else { 1.0 };
        (a.dim() as usize - 1 - i, Complex64::from(sign))
    };
    // Each generator takes a state to one state, times a phase.
    let generators: [&dyn Fn(&S, usize) -> _; 2] = [&rotation, &reflection];
    for (a, b, g) in iproduct!(irreps, irreps, generators) {
        for c in a.fusion_outputs(b) {
            let x = S::fusion_tensor(a, b, &c);
            for ([i, j, k, _], value) in x.entries() {
                let ((i, p), (j, q), (k, r)) = (g(a, i), g(b, j), g(&c, k));
                assert!((p * q * value - r * x[[i, j, k, 0]]).norm() < 1e-14, "{a:?} {b:?} {c:?}");
            }
        }
    }
}

fn dihedral<const N: u32>() {
    let irreps: Vec<_> = Dihedral::<N>::list(&()).collect();
    assert_eq!(irreps.iter().map(|a| a.dim().powi(2)).sum::<f64>(), f64::from(2 * N));
    commute(&irreps, |a| TAU * f64::from(a.charge()) / f64::from(N));
}

#[test]
fn fusion_tensors_commute_with_the_generators() {
    dihedral::<5>();
    dihedral::<8>();
    commute(&check::sample::<O2>(&()), |a| 0.3 * a.twice() as f64);
}
