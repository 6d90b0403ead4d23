use std::f64::consts::{SQRT_2, TAU};

use approx::assert_abs_diff_eq;
use itertools::iproduct;
use tk_sectors::*;

fn product(x: &Symbol<2>, y: &Symbol<2>) -> Symbol<2> {
    Symbol::from_fn(x.shape(), |[i, j]| -> Complex64 {
        (0..x.shape()[0]).map(|k| x[[i, k]] * y[[k, j]]).sum()
    })
}

/// `S²` is charge conjugation, and `(ST)³ = exp(2πi c/8) S²`.
fn is_modular<S: Braided>(context: &S::Context, central_charge: f64) {
    let sectors: Vec<S> = S::list(context).collect();
    let s = s_matrix(&sectors).unwrap();
    let st = product(&s, &t_matrix(&sectors));
    let cube = product(&st, &product(&st, &st));
    for ([i, j], value) in product(&s, &s).entries() {
        assert!((value - f64::from(sectors[i].dual() == sectors[j])).norm() < 1e-13);
        assert!((cube[[i, j]] - Complex64::cis(TAU * central_charge / 8.0) * value).norm() < 1e-13);
    }
}

#[test]
fn central_charges() -> Result<()> {
    is_modular::<Ising>(&(), 0.5);
    is_modular::<TimeReversed<Ising>>(&(), -0.5);
    is_modular::<Fibonacci>(&(), -2.8);
    is_modular::<Su2k<6>>(&(), 3.0 * 6.0 / 8.0);

    // SU(3)_1, whose anyons are not their own duals.
    let label = |charge: usize| charge % 3 + 1;
    let mut builder = Table::builder(3);
    for (a, b) in iproduct!(0..3, 0..3) {
        let vertex = [a, b, a + b].map(label);
        builder.n(vertex, 1).r(vertex, [1; 2], Complex64::cis(TAU * (a * b) as f64 / 3.0));
        for c in 0..3 {
            builder.f([a, b, c, a + b + c, a + b, b + c].map(label), [1; 4], 1.0);
        }
    }
    is_modular::<BraidedTableSector>(&builder.build()?.try_into()?, 2.0);
    Ok(())
}

#[test]
fn an_s_matrix_needs_a_whole_category() {
    assert!(s_matrix(&[Ising::One, Ising::Sigma]).unwrap_err().to_string().contains("ψ"));
    assert!(s_matrix(&[Ising::One, Ising::One]).is_err());
}

#[test]
fn the_figure_eight_knot_of_ising() {
    let (sigma, channels) = (Ising::Sigma, [Ising::One, Ising::Psi]);
    let f = Symbol::from_fn([2, 2], |[e, f]| {
        Ising::f_symbol(&sigma, &sigma, &sigma, &sigma, &channels[e], &channels[f])[[0; 4]]
    });
    let r = |power| {
        let phase = |c| Ising::r_symbol(&sigma, &sigma, c)[[0, 0]].powi(power);
        Symbol::from_fn([2, 2], |[i, j]| phase(&channels[i]) * f64::from(i == j))
    };
    let half = product(&product(&r(1), &f), &product(&r(-1), &f));
    let knot = product(&half, &half);
    assert!((sigma.dim() * (knot[[0, 0]] + knot[[1, 1]]) + SQRT_2).norm() < 1e-14);
}

fn f<const K: u32>(twice: [u32; 6]) -> f64 {
    let [a, b, c, d, e, f] = twice.map(|j| Su2k::<K>::half(j).unwrap());
    Su2k::f_symbol(&a, &b, &c, &d, &e, &f)[[0; 4]].re
}

#[test]
fn su2k_is_accurate_at_high_levels() {
    // The textbook sum, term by term in decimal arithmetic of 700 digits.
    assert_abs_diff_eq!(
        f::<1000>([400, 399, 397, 400, 401, 398]),
        -0.06596896444304873,
        epsilon = 1e-15
    );
    assert_abs_diff_eq!(
        f::<1000>([700, 650, 600, 550, 300, 350]),
        -0.0283569959801903,
        epsilon = 1e-15
    );

    let row =
        |e| -> Vec<f64> { (2..=80).step_by(2).map(|x| f::<100>([40, 41, 43, 40, e, x])).collect() };
    let rows = [3, 39, 81].map(row);
    for (i, j) in iproduct!(0..3, 0..3) {
        let overlap: f64 = rows[i].iter().zip(&rows[j]).map(|(x, y)| x * y).sum();
        assert_abs_diff_eq!(overlap, f64::from(i == j), epsilon = 1e-14);
    }
}
