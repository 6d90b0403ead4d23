use approx::{assert_abs_diff_eq, assert_relative_eq};
use itertools::iproduct;
use tk_sectors::*;

fn f(labels: [Su2; 6]) -> f64 {
    let [a, b, c, d, e, f] = labels;
    Su2::f_symbol(&a, &b, &c, &d, &e, &f).entries().map(|(_, value)| value.re).sum()
}

#[test]
fn six_j_of_spin_100() {
    assert_relative_eq!(
        f([Su2::spin(100); 6]) / 201.0,
        -4.698416232987442e-4,
        max_relative = 1e-14
    );
}

#[test]
fn f_is_orthogonal_at_spin_200() {
    let [a, b, c, d] = [400, 399, 397, 400].map(Su2::half);
    let row = |e| -> Vec<f64> { b.fusion_outputs(&c).map(|x| f([a, b, c, d, e, x])).collect() };
    let rows = [3, 401, 795].map(|e| row(Su2::half(e)));
    for (i, j) in iproduct!(0..3, 0..3) {
        let overlap: f64 = rows[i].iter().zip(&rows[j]).map(|(x, y)| x * y).sum();
        assert_abs_diff_eq!(overlap, f64::from(i == j), epsilon = 1e-14);
    }
}

#[test]
fn clebsch_gordan_follows_condon_and_shortley() {
    let half = Su2::half(1);
    let singlet = Su2::fusion_tensor(&half, &half, &Su2::spin(0));
    assert_abs_diff_eq!(singlet[[0, 1, 0, 0]].re, 0.5_f64.sqrt());
    assert_abs_diff_eq!(singlet[[1, 0, 0, 0]].re, -(0.5_f64.sqrt()));
    // ⟨j m, 1 0 | j m⟩ = m / √(j (j + 1))
    let j = Su2::spin(200);
    let x = Su2::fusion_tensor(&j, &Su2::spin(1), &j);
    for i in 0..401 {
        let expected = (200.0 - i as f64) / (200.0_f64 * 201.0).sqrt();
        assert_abs_diff_eq!(x[[i, 1, i, 0]].re, expected, epsilon = 1e-15);
    }
}

#[test]
fn closed_forms_equal_their_definitions() {
    let spins: Vec<Su2> = Su2::list(&()).take(4).collect();
    for (a, b, c) in iproduct!(&spins, &spins, &spins) {
        for e in a.fusion_outputs(b) {
            let r = Su2::r_from_fusion_tensors(a, b, &e)[[0, 0]].re;
            assert_abs_diff_eq!(Su2::r_symbol(a, b, &e)[[0, 0]].re, r, epsilon = 1e-14);
            let bend = (a.dim() * b.dim() / e.dim()).sqrt() * f([*a, *b, *b, *a, e, Su2::unit()]);
            assert_abs_diff_eq!(Su2::b_symbol(a, b, &e)[[0, 0]].re, bend, epsilon = 1e-14);
            for (d, x) in iproduct!(e.fusion_outputs(c), b.fusion_outputs(c).collect::<Vec<_>>()) {
                let overlap = Su2::f_from_fusion_tensors(a, b, c, &d, &e, &x);
                let overlap: f64 = overlap.entries().map(|(_, value)| value.re).sum();
                assert_abs_diff_eq!(f([*a, *b, *c, d, e, x]), overlap, epsilon = 1e-14);
            }
        }
    }
}
