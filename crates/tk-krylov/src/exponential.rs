//! The action of an exponential, by Arnoldi's method in as many steps as it needs.

use ndarray::{Array1, Array2, s};
use tk_dense::{Scalar, linalg};
use tk_sectors::{Error, ErrorKind, Result};

use crate::arnoldi::Decomposition;
use crate::basis::{combine, finite_norm, length, normalize_start};
use crate::operator::Operator;
use crate::{Options, Vector};

/// The result of [`exponential`].
///
/// ```
/// # use {tk_krylov::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3".parse()?;
/// let a = TensorMap::from_dense(&ndarray::array![[-3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]], [&v], [&v])?;
/// let ones: TensorMap<U1> = TensorMap::from_fn([&v], [], |_, _| 1.0)?;
/// let Exponential { vector, converged, .. } = exponential(|x| a.compose(x), 0.5, ones, Options::new())?;
/// assert!(converged && (vector.entries()[2] - 1_f64.exp()).abs() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exponential<V> {
    /// `exp(t A) v`.
    pub vector: V,
    /// An estimate of the norm of its error, from the residuals of all steps. It leaves out
    /// rounding, and takes early errors to grow as the result does.
    pub error: f64,
    /// How often the operator was applied.
    pub applications: usize,
    /// Whether every step met the tolerance.
    pub converged: bool,
}

/// `exp(t A) v` for any operator, and a real or complex `t`.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let spin: Space<Su2> = "1/2 => 1".parse()?;
/// let one: TensorMap<Su2, Complex64> = TensorMap::identity([&spin, &spin])?;
/// let swap = one.permute(&[1, 0], &[2, 3])?;
/// let time = Complex64::new(0.0, std::f64::consts::FRAC_PI_2);
/// let turned = exponential(|x| swap.compose(x), time, one, Options::new())?;
/// assert!((turned.vector - &swap * Complex64::I).norm() < 1e-12);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If `v` is zero, a value is not finite, `t` is complex and the vectors are real, the result
/// overflows, an option is out of range, or the operator fails.
pub fn exponential<V: Vector>(
    mut operator: impl FnMut(&V) -> Result<V>,
    t: impl Scalar,
    v: V,
    options: Options,
) -> Result<Exponential<V>> {
    let t = t.to_c64();
    if !t.is_finite() {
        return Err(Error::new(ErrorKind::Argument, format!("the time {t} is not finite")));
    }
    if t.im != 0.0 && !V::Scalar::IS_COMPLEX {
        let message = format!("the time {t} is complex, and the vector is real: convert it first");
        return Err(Error::new(ErrorKind::NotReal, message));
    }
    integrate(Operator::new(&mut operator, options)?, Scalar::nearest(t), v)
}

fn integrate<V: Vector>(
    mut operator: Operator<'_, V>,
    time: V::Scalar,
    mut vector: V,
) -> Result<Exponential<V>> {
    let overflow = || Error::new(ErrorKind::Numerical, "the exponential overflows");
    let options = operator.options;
    // The norm is kept apart as its logarithm, since it may pass the range on the way.
    let mut log_norm = normalize_start(&mut vector)?.ln();
    let (mut remaining, mut relative_error, mut converged) = (1.0, 0.0, true);
    while remaining > 0.0 {
        // Each share of the time may have that share of the error.
        let is_accurate = |step: &Step<V::Scalar>| {
            let absolute = options.absolute_tolerance / (log_norm + step.log_growth).exp();
            let goal = options.absolute_tolerance(0.0).goal::<V::Scalar>(1.0, 0.0).max(absolute);
            step.relative_error <= (goal * step.share).max(V::Scalar::EPSILON)
        };
        let mut subspace = Decomposition::new(vector);
        let step = loop {
            subspace.expand(&mut operator)?;
            let mut step = Step::new(&subspace, time, remaining);
            if step.as_ref().is_some_and(is_accurate) {
                break step;
            } else if operator.is_spent() {
                converged = false;
                break step;
            } else if subspace.is_invariant() || subspace.len() >= options.basis {
                // The basis is full, so the step must be shorter.
                let mut share = remaining;
                while !step.as_ref().is_some_and(is_accurate) && share > f64::EPSILON {
                    share *= 0.7;
                    step = Step::new(&subspace, time, share);
                }
                converged &= step.as_ref().is_some_and(is_accurate);
                break step;
            }
        };
        let step = step.ok_or_else(overflow)?;
        vector = combine(&subspace.vectors[..subspace.len()], step.coordinates.view())?;
        log_norm += step.log_growth;
        relative_error += step.relative_error;
        remaining -= step.share;
    }
    vector.scale(Scalar::from_f64(log_norm.exp()));
    let error = relative_error * finite_norm(&vector, "").map_err(|_| overflow())?;
    Ok(Exponential { vector, error, applications: operator.applications, converged })
}

/// A share of the time, within a Krylov space.
struct Step<T> {
    share: f64,
    /// They have norm 1.
    coordinates: Array1<T>,
    log_growth: f64,
    relative_error: f64,
}

impl<T: Scalar> Step<T> {
    /// It is `None` if the numbers leave their range.
    fn new<V: Vector<Scalar = T>>(
        subspace: &Decomposition<V>,
        time: T,
        share: f64,
    ) -> Option<Self> {
        // The mean of the operator gives only a factor, and would spoil the estimate.
        let (len, time, mean) =
            (subspace.len(), time * T::from_f64(share), subspace.matrix[[0, 0]]);
        let mut matrix = Array2::zeros((len + 1, len + 1));
        matrix.slice_mut(s![.., ..len]).assign(&subspace.matrix);
        matrix.diag_mut().slice_mut(s![..len]).mapv_inplace(|entry| entry - mean);
        matrix.mapv_inplace(|entry| entry * time);
        let exponential = linalg::exp(matrix.view()).ok()?;
        let coordinates = exponential.slice(s![..len, 0]);
        let norm = Some(length(coordinates)).filter(|norm| norm.is_normal())?;

        // The last row holds the integral of the residual (Saad, 1992). That may vanish by chance,
        // so the residual at the end, which grows like a power of the time, is consulted too.
        let integral = exponential[[len, 0]].modulus();
        let at_end = (matrix[[len, len - 1]] * coordinates[len - 1]).modulus() / len as f64;
        let error = if subspace.is_invariant() { 0.0 } else { integral.max(at_end) };
        let exponent = (time * mean).to_c64();
        let factor = T::nearest(tk_dense::Complex64::from_polar(1.0 / norm, exponent.im));
        Some(Self {
            share,
            coordinates: coordinates.mapv(|x| x * factor),
            log_growth: exponent.re + norm.ln(),
            relative_error: error / norm,
        })
    }
}
