//! Functions with a branch cut, and the eigenvalues that lie on it or at zero within rounding errors.

use num_complex::Complex64;

use crate::linalg::components::components;
use crate::linalg::guard::{probed_norm, probes};
use crate::linalg::matrix::Matrix;
use crate::linalg::scaling::Scaled;
use crate::linalg::schur::Schur;
use crate::linalg::{Cutoff, Result, sylvester};
use crate::{Error, Scalar};

/// What the caller's scalar type can tell, where the work is done in a wider one.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    pub epsilon: f64,
    pub real: bool,
}

impl Precision {
    pub fn of<T: Scalar>() -> Self {
        Self { epsilon: T::EPSILON, real: !T::IS_COMPLEX }
    }
}

#[derive(Clone, Copy)]
pub enum Function {
    Log,
    Power(f64, Option<Cutoff>),
}

impl Function {
    pub(super) fn has_branch_cut(self) -> bool {
        !matches!(self, Self::Power(p, _) if p.fract() == 0.0)
    }

    /// Products are as accurate in one gauge as in another, unless they underflow.
    pub(super) fn is_polynomial(self) -> bool {
        matches!(self, Self::Power(0.0.., None)) && !self.has_branch_cut()
    }

    fn is_infinite_at_zero(self) -> bool {
        !matches!(self, Self::Power(0.0.., _))
    }

    pub(super) fn at(self, x: f64) -> Complex64 {
        match self {
            Self::Log => Complex64::from(x).ln(),
            Self::Power(p, _) if x >= 0.0 || !self.has_branch_cut() => x.powf(p).into(),
            Self::Power(p, _) => (-x).powf(p) * Complex64::from(-1.0).powf(p % 2.0),
        }
    }
}

/// What becomes of the eigenvalues of one scaled matrix.
pub(super) struct EigenvalueMap {
    pub function: Function,
    /// Up to this modulus the function is replaced by zero.
    pub cutoff: Option<f64>,
    /// How far rounding may have moved an eigenvalue.
    noise: f64,
    pub real: bool,
}

impl EigenvalueMap {
    pub fn new<T: Scalar>(
        a: &Scaled<T>,
        function: Function,
        largest: f64,
        Precision { epsilon, real }: Precision,
    ) -> Result<Self> {
        let Scaled { matrix, exponent } = a;
        let cutoff = match function {
            Function::Power(_, Some(cutoff)) => {
                Some(cutoff.threshold::<T>(largest, *exponent, matrix.rows)?)
            }
            _ => None,
        };
        let is_exact = components(matrix).len() == matrix.rows;
        let noise = if is_exact { 0.0 } else { 2.0 * epsilon * matrix.norm() };
        Ok(Self { function, cutoff, noise, real })
    }

    /// Puts the eigenvalues near the cut on it, and those where the function vanishes first. It gives
    /// the number of the latter.
    pub fn settle(&self, schur: &mut Schur) -> Result<usize> {
        for i in 0..schur.t.rows {
            if !self.vanishes(schur.t[(i, i)])? && self.is_on_cut(schur.t[(i, i)]) {
                schur.t[(i, i)].im = 0.0;
            }
        }
        Ok(schur.move_to_front(|value| self.vanishes(value) == Ok(true)))
    }

    /// Whether the function is taken to be zero at this eigenvalue.
    pub fn vanishes(&self, value: Complex64) -> Result<bool> {
        let noise = if value.re < 0.0 { self.cut_width() } else { self.noise };
        match value.norm() {
            modulus if self.cutoff.is_some_and(|cutoff| modulus <= cutoff) => Ok(true),
            modulus if modulus <= noise && self.function.is_infinite_at_zero() => {
                Err(Error::Singular)
            }
            modulus if modulus <= noise => Ok(true),
            _ if self.real && self.is_on_cut(value) => Err(Error::NoRealResult),
            _ => Ok(false),
        }
    }

    /// The function jumps at the cut, so around it the benefit of the doubt is wider.
    fn cut_width(&self) -> f64 {
        10.0 * self.noise
    }

    fn is_on_cut(&self, value: Complex64) -> bool {
        self.function.has_branch_cut() && value.re < 0.0 && value.im.abs() <= self.cut_width()
    }
}

/// Refuses a matrix that rounding errors could give an eigenvalue at zero or across the cut, though
/// none seems to be there. They split a defective eigenvalue of multiplicity `m` by `ε^(1/m)`.
pub(super) fn check_conditioning(t: &Matrix<Complex64>, rules: &EigenvalueMap) -> Result<()> {
    // `z` is an eigenvalue of a matrix within `δ` of `T` if `‖(T − z)⁻¹‖ ≥ 1/δ`.
    let is_within_reach = |z: f64, distance: f64| {
        let mut x = probes::<Complex64>(t.rows);
        (0..x.cols).for_each(|j| sylvester::back_substitute(t, (-z).into(), x.col_mut(j)));
        let reach = probed_norm(&x) * distance;
        reach.is_nan() || reach > 1.0
    };
    if rules.noise == 0.0 {
        return Ok(());
    }
    // Many eigenvalues just above the noise add up in the estimate; they are harmless if `T` is normal.
    let normal_reach = t.diagonal().map(|z| rules.noise.powi(2) / z.norm_sqr()).sum::<f64>();
    if normal_reach < 0.1 && is_within_reach(0.0, rules.noise) {
        let infinite = rules.function.is_infinite_at_zero();
        return Err(if infinite { Error::Singular } else { Error::IllConditioned });
    }
    let mut below_cut = t.diagonal().filter(|z| z.re < 0.0 && z.im < 0.0);
    if rules.function.has_branch_cut()
        && below_cut.any(|z| is_within_reach(z.re, rules.cut_width()))
    {
        return Err(if rules.real { Error::NoRealResult } else { Error::IllConditioned });
    }
    Ok(())
}
