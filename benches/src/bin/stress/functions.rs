//! Functions of small matrices and their gradients, against the same in 32 digits.
//!
//! An error may be as large as the change that a rounding error of the input makes, times a margin.

use qd::Quad;
use rand::prelude::*;
use tensorkit::autodiff::TrackedTensor;
use tensorkit::ndarray::{Axis, s};
use tk_dense::Scalar;
use tk_sectors::{Result, U1, bail};
use tk_tensors::{TensorMap, Truncation};

use crate::exact::{self, Matrix, adjoint, norm, of_tensor, scaled, weighted};
use crate::matrices;
use crate::tally::{Check, Verdict, for_each_type, ratio};

pub const VALUES: [Check; 4] = for_each_type!(value);
pub const GRADIENTS: [Check; 4] = for_each_type!(gradient);

/// How many rounding errors of the input a result may be off by.
const MARGIN: f64 = 1000.0;
/// Within so many rounding errors, an eigenvalue may be taken to lie on the negative axis.
const BAND: f64 = 30.0;
/// The step of a difference. It is far below the rounding errors of the input, and far above ours.
const STEP: f64 = 1e-20;

type Tracked<T> = TrackedTensor<U1, T>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// It follows a change of basis, and is computed for ill-conditioned maps too.
    Analytic,
    /// It goes through a factorization of a square map, or of any. An answer must have some digits.
    Square,
    Rectangular,
    Eigen,
}

struct Function<T: Scalar> {
    name: &'static str,
    kind: Kind,
    ours: fn(&Tracked<T>) -> Result<Tracked<T::Complex>>,
    exact: fn(&Matrix) -> Option<Matrix>,
}

/// The first half of the values, rounded up.
fn half<T: Scalar>(a: &Tracked<T>) -> Truncation<U1> {
    Truncation::max_dim((a.leg(0).dim().min(a.leg(1).dim()) / 2.0).ceil() as usize)
}

/// `u f(s) v†` over all singular values, or over their first half.
fn of_singular(a: &Matrix, is_halved: bool, f: fn(Quad) -> Quad) -> Option<Matrix> {
    let exact::Svd { u, s, v } = exact::svd(a)?;
    let kept = if is_halved { s.len().div_ceil(2) } else { s.len() };
    Some(weighted(&u, &s[..kept].iter().copied().map(f).collect::<Vec<_>>(), &v))
}

/// `v f(λ) v†` over the half of the eigenvalues that are largest in modulus.
fn of_leading(a: &Matrix, f: fn(Quad) -> Quad) -> Option<Matrix> {
    let (values, v) = exact::eigh(a)?;
    let rank = |k: usize| {
        (0..values.len()).filter(|&j| (values[j].abs(), k) > (values[k].abs(), j)).count()
    };
    let (kept, dropped): (Vec<usize>, Vec<usize>) =
        (0..values.len()).partition(|&k| rank(k) < values.len().div_ceil(2));
    // Between λ and −λ either choice is right, and has a gradient of its own.
    let is_tied = |k: usize| {
        dropped.iter().any(|&j| (values[k] + values[j]).0.abs() < 1e-5 * values[k].0.abs())
    };
    let weights: Vec<Quad> = kept.iter().map(|&k| f(values[k])).collect();
    let v = v.select(Axis(1), &kept);
    (!kept.iter().any(|&k| is_tied(k))).then(|| weighted(&v, &weights, &v))
}

fn diagonal(values: Vec<Quad>) -> Matrix {
    weighted(&Matrix::eye(values.len()), &values, &Matrix::eye(values.len()))
}

macro_rules! functions {
    ($($kind:ident $name:literal: |$a:ident| $ours:expr, $exact:expr;)+) => {
        [$(Function {
            name: $name,
            kind: Kind::$kind,
            ours: |$a| Ok($ours.to_complex()),
            exact: |$a| Some($exact),
        }),+]
    };
}

#[rustfmt::skip]
fn all<T: Scalar>() -> [Function<T>; 29] {
    functions! {
        Analytic "exp": |a| a.exp()?, exact::exp(a)?;
        Analytic "log": |a| a.log()?, exact::log(a)?;
        Analytic "sqrt": |a| a.sqrt()?, exact::power(a, 0.5)?;
        Analytic "inverse": |a| a.inverse()?, exact::inverse(a)?;
        Analytic "power 3": |a| a.power(3.0)?, exact::power(a, 3.0)?;
        Analytic "power -2": |a| a.power(-2.0)?, exact::power(a, -2.0)?;
        Analytic "power 1.25": |a| a.power(1.25)?, exact::power(a, 1.25)?;
        Analytic "power -0.5": |a| a.power(-0.5)?, exact::power(a, -0.5)?;
        Rectangular "qr: q": |a| a.qr()?.0, exact::qr(a).0;
        // No pullback can tell whether a function of one real row sees its sign.
        Rectangular "qr: r": |a| a.qr()?.1, (a.nrows() > 1 || a[[0, 0]].re.0 != 0.0).then(|| exact::qr(a).1)?;
        Rectangular "qr: q r": |a| a.qr().map(|(q, r)| q * r)?, a.clone();
        Rectangular "qr: r† r": |a| a.qr().map(|(_, r)| r.adjoint() * r)?, adjoint(a).dot(a);
        Rectangular "lq: q": |a| a.lq()?.1, adjoint(&exact::qr(&adjoint(a)).0);
        Rectangular "lq: l q": |a| a.lq().map(|(l, q)| l * q)?, a.clone();
        Rectangular "polar: w": |a| a.left_polar()?.0, of_singular(a, false, |_| Quad::ONE)?;
        Rectangular "polar: p": |a| a.left_polar()?.1, exact::svd(a).map(|f| weighted(&f.v, &f.s, &f.v))?;
        Rectangular "polar: w p": |a| a.left_polar().map(|(w, p)| w * p)?, a.clone();
        Rectangular "polar: p w": |a| a.right_polar().map(|(p, w)| p * w)?, a.clone();
        Rectangular "svd: s": |a| a.svd_values()?.to_full()?, diagonal(exact::svd(a)?.s);
        Rectangular "svd: u vh": |a| a.svd().map(|f| f.u * f.vh)?, of_singular(a, false, |_| Quad::ONE)?;
        Rectangular "svd: u s vh": |a| a.svd().map(|f| f.u * f.s * f.vh)?, a.clone();
        Rectangular "svd: truncated": |a| a.svd_truncated(half(a)).map(|f| f.u * f.s * f.vh)?, of_singular(a, true, |s| s)?;
        Rectangular "svd: kept range": |a| a.svd_truncated(half(a)).map(|f| &f.u * f.u.adjoint())?,
            exact::svd(a).map(|f| f.u.slice(s![.., ..f.s.len().div_ceil(2)]).to_owned()).map(|u| u.dot(&adjoint(&u)))?;
        Square "eigh: values": |a| a.project_hermitian()?.eigh_values()?.to_full()?, diagonal(exact::eigh(a)?.0);
        Square "eigh: exp": |a| { let f = a.project_hermitian()?.eigh()?; &f.vectors * f.values.exp()? * f.vectors.adjoint() },
            exact::exp(&scaled(&(a + adjoint(a)), 0.5))?;
        Square "eigh: truncated": |a| a.project_hermitian()?.eigh_truncated(half(a)).map(|f| &f.vectors * f.values * f.vectors.adjoint())?,
            of_leading(a, |x| x)?;
        Square "eigh: kept range": |a| a.project_hermitian()?.eigh_truncated(half(a)).map(|f| &f.vectors * f.vectors.adjoint())?,
            of_leading(a, |_| Quad::ONE)?;
        Eigen "eig: square": |a| { let f = a.eig()?; &f.vectors * &f.values * &f.values * f.vectors.inverse()? }, a.dot(a);
        Eigen "eig: leading": |a| a.eig_truncated(Truncation::max_dim(1)).map(|f| &f.vectors * f.values * f.vectors.adjoint())?, {
            let range = exact::dominant_projector(a).map(|p| p.dot(&adjoint(&p)))?;
            exact::divided(&a.dot(&range), range.diag().sum())
        };
    }
}

/// An input, and the steep gauge that it is handed over in.
struct Case<T: Scalar> {
    function: Function<T>,
    at: TensorMap<U1, T>,
    /// It is well-conditioned, so that a refusal is wrong.
    is_benign: bool,
    gauge: Option<TensorMap<U1, T>>,
}

impl<T: Scalar> Case<T> {
    fn draw(function: Function<T>, rng: &mut StdRng) -> Result<Self> {
        let m = rng.random_range(1..=6);
        let n = if function.kind == Kind::Rectangular { rng.random_range(1..=6) } else { m };
        let mut at = matrices::normalized::<T>(m, n, rng)?;
        let (mut is_benign, mut gauge) = (false, None);
        if function.kind == Kind::Eigen {
            // The squares of the values must not underflow.
            at = at.map(|x| if x.modulus() < T::EPSILON.powi(2) { T::zero() } else { x });
        }
        if function.kind == Kind::Analytic {
            match rng.random_range(0..4) {
                0 => at = &at * at.adjoint(),
                1 => (at, is_benign) = (at.power(0.0)? + &at * (0.7 / at.norm().max(1.0)), true),
                2 => {
                    let noise = TensorMap::<U1, T>::random(at.codomain(), at.domain(), rng)?;
                    (at, is_benign) = (at.power(0.0)? + &noise * (0.7 / noise.norm()), true);
                    gauge = Some(matrices::gauge::<T>(&at.leg(0), rng)?.to_full()?);
                }
                _ => {}
            }
        }
        Ok(Self { function, at, is_benign, gauge })
    }

    fn ours(&self, a: &Tracked<T>) -> Result<Tracked<T::Complex>> {
        let Some(gauge) = &self.gauge else { return (self.function.ours)(a) };
        let inverse = gauge.diagonal()?.inverse()?.to_full()?;
        Ok(inverse.to_complex()
            * (self.function.ours)(&(gauge * a * &inverse))?
            * gauge.to_complex())
    }

    fn direction(&self, rng: &mut StdRng) -> Result<TensorMap<U1, T>> {
        let direction = TensorMap::<U1, T>::random(self.at.codomain(), self.at.domain(), rng)?;
        Ok(&direction / direction.norm())
    }

    /// The input, two others within a rounding error of it, and one whose eigenvalues have moved up
    /// across the band that counts as the negative axis.
    fn nearby(&self, rng: &mut StdRng) -> Result<[Matrix; 4]> {
        let (at, rounding) = (of_tensor(&self.at), T::EPSILON * self.at.norm());
        let mut moved =
            || self.direction(rng).map(|direction| &at + scaled(&of_tensor(&direction), rounding));
        let mut raised = at.clone();
        if self.function.kind == Kind::Analytic {
            raised.diag_mut().map_inplace(|x| x.im += Quad::from(BAND * rounding));
        }
        Ok([at.clone(), moved()?, moved()?, raised])
    }

    /// By how much the factors magnify rounding errors, even if the function itself does not.
    fn condition(&self) -> Result<f64> {
        match self.function.kind {
            Kind::Eigen => Ok(self.at.eig()?.vectors.condition_number()?.powi(2)),
            _ if self.at.codomain() != self.at.domain() => self.at.condition_number(),
            _ => Ok(1.0),
        }
    }

    fn refusal(&self, error: &tk_sectors::Error) -> Result<Verdict> {
        // A gauge may make an entry the largest that has cancelled to a few digits.
        let has_cancelled =
            |exact: Matrix| exact.iter().any(|x| x.norm_sqr().0.sqrt() < 1e3 * T::EPSILON);
        let is_excused = self.gauge.is_some()
            && (self.function.exact)(&of_tensor(&self.at)).is_some_and(has_cancelled);
        if self.is_benign && !is_excused {
            bail!(Numerical, "refused without need: {error}");
        }
        Ok(Verdict::Refused)
    }
}

fn value<T: Scalar>(rng: &mut StdRng) -> (&'static str, Result<Verdict>) {
    let analytic = all::<T>().into_iter().filter(|function| function.kind == Kind::Analytic);
    let function = analytic.choose(rng).expect("there are some");
    (function.name, Case::draw(function, rng).and_then(|case| judge_value(&case, rng)))
}

fn judge_value<T: Scalar>(case: &Case<T>, rng: &mut StdRng) -> Result<Verdict> {
    let found = match case.ours(&(&case.at).into()) {
        Ok(found) => of_tensor(found.value()),
        Err(error) => return case.refusal(&error),
    };
    let [Some(exact), Some(first), Some(second), Some(raised)] =
        case.nearby(rng)?.each_ref().map(case.function.exact)
    else {
        return Ok(Verdict::Undecided);
    };
    let change =
        norm(&(first - &exact)) + norm(&(second - &exact)) + norm(&(raised - &exact)) / BAND;
    let size = norm(&exact);
    // A mild gauge is not balanced, and costs the small entries some digits.
    let least = if case.gauge.is_some() { T::EPSILON.powf(0.65) } else { MARGIN * T::EPSILON };
    Ok(Verdict::Measured(ratio(norm(&(found - exact)), MARGIN * change + least * size + 1e-37)))
}

fn gradient<T: Scalar>(rng: &mut StdRng) -> (&'static str, Result<Verdict>) {
    let function = all::<T>().into_iter().choose(rng).expect("there are some");
    (function.name, Case::draw(function, rng).and_then(|case| judge_gradient(&case, rng)))
}

fn judge_gradient<T: Scalar>(case: &Case<T>, rng: &mut StdRng) -> Result<Verdict> {
    let a = Tracked::variable(case.at.clone());
    let mut ours = || {
        let result = case.ours(&a)?;
        let weights = TensorMap::<U1, T::Complex>::random(result.codomain(), result.domain(), rng)?;
        Ok((result.inner(&weights)?.re().gradient(&a)?, of_tensor(&weights)))
    };
    let (gradient, weights) = match ours() {
        Ok(both) => both,
        Err(error) => return case.refusal(&error),
    };
    // The difference is one-sided, so that a kink shows.
    let (direction, nearby) = (case.direction(rng)?, case.nearby(rng)?);
    let slope = |at: &Matrix, step: f64| {
        let [here, there] = [0.0, step]
            .map(|step| (case.function.exact)(&(at + scaled(&of_tensor(&direction), step))));
        let rise = there? - here?;
        Some([exact::inner(&weights, &rise) / step, norm(&rise) / STEP])
    };
    let [Some([exact, rise]), Some([first, _]), Some([second, _]), Some([raised, _])] =
        nearby.each_ref().map(|at| slope(at, STEP))
    else {
        return Ok(Verdict::Undecided);
    };
    let scale = gradient.norm().max(rise).max(1e-3);
    let change = (first - exact).abs() + (second - exact).abs() + (raised - exact).abs() / BAND;
    let mut allowed = MARGIN * change;
    if case.function.kind != Kind::Analytic {
        // A slope is about one over a gap, which magnifies rounding errors too.
        allowed += 100.0 * T::EPSILON * case.condition()?.max(rise) * scale;
        allowed = allowed.min(30.0 * T::EPSILON.powf(0.25) * scale);
    }
    let error =
        (gradient.inner(&direction)?.re() - exact).abs() / (allowed + T::EPSILON.powf(0.4) * scale);
    // A nearby pole or tiny entries can give a function exact features that are finer than the step.
    let tiny = if gradient.norm() * STEP > 1e-6 { 1e-7 } else { STEP.sqrt() };
    let is_fine = case.function.kind == Kind::Analytic
        || case.at.entries().iter().any(|x| !x.is_zero() && x.modulus() < tiny);
    let is_straight =
        || slope(&nearby[0], -STEP).is_some_and(|[back, _]| (back - exact).abs() < 1e-8 * rise);
    Ok(if error > 1.0 && is_fine && !is_straight() {
        Verdict::Undecided
    } else {
        Verdict::Measured(error)
    })
}
