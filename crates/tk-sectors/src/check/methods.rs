//! Checks of what the methods of a sector type say beside N, F and R.

use itertools::{Itertools, iproduct};
use num_complex::Complex64;

use super::failure::Equation;
use crate::sector::snake;
use crate::symbol::indices;
use crate::text::split_outside_brackets;
use crate::{Braided, FusionStyle, Result, Sector, Symbol, bail};

/// How much of a list is read.
const LISTED: usize = 100;

const FORBIDDEN: &str = "the rule for forbidden channels";

fn equation<'a, S: Sector, const N: usize>(
    name: &'a str,
    sectors: [&'a S; N],
) -> Equation<'a, impl Fn() -> Vec<String>> {
    Equation { name, labels: move || sectors.map(S::label).into() }
}

/// `list`, `Ord`, `label` and `parse`.
pub(super) fn check_list<S: Sector>(context: &S::Context, sectors: &[S]) -> Result<()> {
    if sectors.is_empty() {
        bail!(Argument, "there are no sectors to check");
    }
    iproduct!(sectors, sectors).try_for_each(|(a, b)| a.check_fusion(b))?;
    let listed: Vec<S> = S::list(context).take(LISTED).collect();
    let unit = listed.first().and_then(|a| a.units().next()).unwrap_or_else(S::unit);
    equation("the list", [&unit])
        .require(listed.first() == Some(&unit), "it must start with the unit")?;
    for (a, b) in listed.iter().tuple_combinations() {
        equation("the list", [a, b]).require(a != b, "it must hold each sector once")?;
        let ordered = a.cmp(b).is_ne() && a.cmp(b) == b.cmp(a).reverse();
        equation("the order", [a, b]).require(ordered, "one must come before the other")?;
    }
    if listed.len() < LISTED {
        for c in iproduct!(sectors, sectors).flat_map(|(a, b)| a.fusion_outputs(b)) {
            equation("the list", [&c]).require(listed.contains(&c), "it must hold every sector")?;
        }
    }
    for a in sectors.iter().chain(&listed) {
        let (label, parsing) = (a.label(), equation("parsing", [a]));
        parsing
            .require(S::parse(&label, context).as_ref() == Ok(a), "the label must parse back")?;
        parsing.require(
            split_outside_brackets(&label, &[',']).count() == 1,
            "a comma in a label must be inside brackets, for spaces and products to parse",
        )?;
    }
    Ok(())
}

/// `fusion_outputs` against `n_symbol`.
pub(super) fn check_outputs<S: Sector>(sectors: &[S]) -> Result<()> {
    for (a, b) in iproduct!(sectors, sectors) {
        let outputs: Vec<S> = a.fusion_outputs(b).collect();
        for c in outputs.iter().chain(sectors) {
            equation("agreement of `fusion_outputs` with `n_symbol`", [a, b, c]).require(
                outputs.iter().filter(|&x| x == c).count() == S::n_symbol(a, b, c).min(1),
                "c must be listed once if N > 0, and else not",
            )?;
        }
    }
    Ok(())
}

/// The rest of `Sector`. N and F must have passed their own checks.
pub(super) fn check_planar<S: Sector>(sectors: &[S]) -> Result<()> {
    for (a, b) in iproduct!(sectors, sectors).filter(|(a, b)| a.right_unit() == b.left_unit()) {
        let total: f64 = a.fusion_outputs(b).map(|c| S::n_symbol(a, b, &c) as f64 * c.dim()).sum();
        equation("the sum rule of dimensions, Σ_c N d_c / (d_a d_b) = 1,", [a, b])
            .equal(total / (a.dim() * b.dim()), 1.0)?;
    }
    for a in sectors {
        let snake = snake(a);
        equation("the definition of `dim`", [a]).equal(1.0 / a.dim(), snake.norm())?;
        equation("the definition of `frobenius_schur`", [a])
            .equal(a.frobenius_schur(), snake / snake.norm())?;
    }
    check_forbidden(sectors)?;
    for (a, b) in iproduct!(sectors, sectors) {
        for c in a.fusion_outputs(b) {
            check_bends(a, b, &c)?;
            check_style(a, b, &c, sectors)?;
        }
    }
    Ok(())
}

fn check_forbidden<S: Sector>(sectors: &[S]) -> Result<()> {
    // All six labels run freely, so only over the first few sectors.
    for index in indices([sectors.len().min(5); 6]) {
        let labels @ [a, b, c, d, e, f] = index.map(|k| &sectors[k]);
        let shape =
            [(a, b, e), (e, c, d), (b, c, f), (a, f, d)].map(|(x, y, z)| S::n_symbol(x, y, z));
        equation("the definition of `f_shape`", labels)
            .require(S::f_shape(a, b, c, d, e, f) == shape, "it must be N of the four vertices")?;
        if shape.contains(&0) {
            equation(FORBIDDEN, labels).require(
                S::f_symbol(a, b, c, d, e, f).is_empty(),
                "F must be empty: give it the shape `f_shape`",
            )?;
        }
    }
    for (a, b, c) in forbidden(sectors) {
        let empty = S::a_symbol(a, b, c).is_empty() && S::b_symbol(a, b, c).is_empty();
        equation(FORBIDDEN, [a, b, c]).require(empty, "A and B must be empty")?;
    }
    Ok(())
}

fn forbidden<S: Sector>(sectors: &[S]) -> impl Iterator<Item = (&S, &S, &S)> {
    iproduct!(sectors, sectors, sectors).filter(|(a, b, c)| S::n_symbol(a, b, c) == 0)
}

fn check_bends<S: Sector>(a: &S, b: &S, c: &S) -> Result<()> {
    let (unit, n) = (a.right_unit(), S::n_symbol(a, b, c));
    let scale = (a.dim() * b.dim() / c.dim()).sqrt();

    let definition = equation("the definition of `b_symbol`", [a, b, c]);
    let f = S::f_symbol(a, b, &b.dual(), a, c, &unit);
    definition.has_shape(&f, [n, n, 1, 1])?;
    let bend = Symbol::from_fn([n, n], |[mu, nu]| scale * f[[mu, nu, 0, 0]]);
    definition.equal_symbols(&S::b_symbol(a, b, c), &bend)?;

    let definition = equation("the definition of `a_symbol`", [a, b, c]);
    let f = S::f_symbol(&a.dual(), a, b, b, &unit, c);
    definition.has_shape(&f, [1, 1, n, n])?;
    let scale = scale * a.frobenius_schur();
    let fold = Symbol::from_fn([n, n], |[mu, nu]| (scale * f[[0, 0, mu, nu]]).conj());
    definition.equal_symbols(&S::a_symbol(a, b, c), &fold)
}

/// `FUSION`, where `e` is in `a ⊗ b`.
fn check_style<S: Sector>(a: &S, b: &S, e: &S, sectors: &[S]) -> Result<()> {
    const PROMISE: &str = "the promise of `FUSION`";
    if a.fusion_style() != FusionStyle::General {
        equation(PROMISE, [a, b, e])
            .require(S::n_symbol(a, b, e) == 1, "c is in a ⊗ b more than once")?;
    }
    if a.fusion_style() == FusionStyle::Abelian {
        equation(PROMISE, [a, b])
            .require(a.fusion_outputs(b).count() == 1, "a ⊗ b is not one sector")?;
        equation(PROMISE, [a]).require(a.units().count() == 1, "there are several units")?;
        for c in sectors {
            for (d, f) in e.fusion_outputs(c).zip(b.fusion_outputs(c)) {
                equation("the promise of `FUSION`, that F is 1,", [a, b, c]).equal_symbols(
                    &S::f_symbol(a, b, c, &d, e, &f),
                    &Symbol::from_fn([1; 4], |_| 1.0),
                )?;
            }
        }
    }
    Ok(())
}

/// Twists, and forbidden channels. R must have passed its own checks.
pub(super) fn check_braided<S: Braided>(sectors: &[S]) -> Result<()> {
    for (a, b, c) in forbidden(sectors) {
        equation(FORBIDDEN, [a, b, c])
            .require(S::r_symbol(a, b, c).is_empty(), "R must be empty")?;
    }
    let twisted: Vec<(&S, Complex64)> = sectors.iter().map(|a| (a, a.twist())).collect();
    for (&(a, theta_a), &(b, theta_b), &(c, theta_c)) in iproduct!(&twisted, &twisted, &twisted) {
        if S::n_symbol(a, b, c) > 0 {
            equation("the law of twists, R(a,b;c) R(b,a;c) = θ_c / (θ_a θ_b),", [a, b, c])
                .is_scalar(
                    &S::r_symbol(a, b, c).times(&S::r_symbol(b, a, c)),
                    theta_c / (theta_a * theta_b),
                )?;
        }
    }
    for (a, theta) in twisted {
        let mut trace = Complex64::ZERO;
        for c in a.fusion_outputs(a) {
            let r = S::r_symbol(a, a, &c);
            trace += (0..r.shape()[0]).map(|mu| c.dim() * r[[mu, mu]]).sum::<Complex64>();
        }
        equation("the definition of `twist`", [a]).equal(theta, trace / a.dim())?;
    }
    Ok(())
}
