//! Functions of a tracked number.

use tk_dense::{Complex64, Scalar, quotient};

use super::TrackedScalar;
use crate::ratio::Ratio;
use crate::vector::Number;

impl<T: Scalar> TrackedScalar<T> {
    /// The plain number. No gradient flows through what is computed from it.
    pub fn value(&self) -> T {
        self.value
    }

    /// Any function, given with its derivative. For a complex number it must be analytic.
    ///
    /// ```
    /// # use tk_autodiff::TrackedScalar;
    /// let x = TrackedScalar::variable(0.0);
    /// assert_eq!(x.map(f64::sin, f64::cos).gradient(&x)?, 1.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[must_use]
    pub fn map(&self, function: impl FnOnce(T) -> T, derivative: impl FnOnce(T) -> T) -> Self {
        let slope = derivative(self.value).to_c64().into();
        self.with_slope(function(self.value), slope)
    }

    /// The exponential.
    #[must_use]
    pub fn exp(&self) -> Self {
        let value = either(self.value, f64::exp, Complex64::exp);
        self.map(|_| value, |_| value)
    }

    /// The principal logarithm.
    #[must_use]
    pub fn ln(&self) -> Self {
        let slope = Ratio { rise: Complex64::ONE, run: self.value.to_c64() };
        self.with_slope(either(self.value, f64::ln, Complex64::ln), slope)
    }

    /// The principal square root.
    #[must_use]
    pub fn sqrt(&self) -> Self {
        let root = either(self.value, f64::sqrt, Complex64::sqrt);
        self.with_slope(root, Ratio { rise: 0.5.into(), run: root.to_c64() })
    }

    /// A whole power.
    #[must_use]
    pub fn powi(&self, exponent: i32) -> Self {
        let base = |z| if exponent < 0 { quotient(Complex64::ONE, z) } else { z };
        let value =
            either(self.value, |x| x.powi(exponent), |z| base(z).powu(exponent.unsigned_abs()));
        self.with_slope(
            value,
            Ratio::of_power(self.value.to_c64(), exponent.into(), value.to_c64()),
        )
    }

    /// The complex conjugate.
    #[must_use]
    pub fn conj(&self) -> Self {
        self.then(self.value.conj(), |y| y.conj())
    }

    /// The real part.
    pub fn re(&self) -> TrackedScalar<f64> {
        self.then(self.value.re(), |y| y)
    }

    /// The imaginary part.
    pub fn im(&self) -> TrackedScalar<f64> {
        self.then(self.value.to_c64().im, |y| y * Complex64::I)
    }

    /// The absolute value. At 0 its gradient is taken to be 0, which is right for its square.
    pub fn modulus(&self) -> TrackedScalar<f64> {
        let modulus = self.value.modulus();
        let phase = if modulus > 0.0 { self.value.to_c64() / modulus } else { Complex64::ZERO };
        self.then(modulus, move |y| y * phase)
    }

    /// The same number as a complex one. A real input still gets a real gradient.
    pub fn to_complex(&self) -> TrackedScalar<T::Complex> {
        self.convert()
    }

    pub(super) fn convert<U: Scalar>(&self) -> TrackedScalar<U> {
        self.then(U::nearest(self.value.to_c64()), |y| y)
    }

    /// A function of this number and another, with its value and its two derivatives.
    pub(super) fn combine(&self, other: &Self, value: T, [first, second]: [T; 2]) -> Self {
        let times = |slope: T| move |y: &Number<T>| Ok(Number(y.0 * slope.conj()));
        Self { value, history: self.history.and(&other.history, times(first), times(second)) }
    }

    pub(super) fn over(&self, divisor: &Self) -> Self {
        let run = divisor.value.to_c64();
        let value = quotient(self.value.to_c64(), run);
        let times = |rise| {
            let slope = Ratio { rise, run }.conj();
            move |y: &Number<T>| Ok(Number(T::nearest(slope.times(y.0.to_c64()))))
        };
        let history = self.history.and(&divisor.history, times(Complex64::ONE), times(-value));
        Self { value: T::nearest(value), history }
    }

    fn with_slope(&self, value: T, slope: Ratio) -> Self {
        self.then(value, move |y| slope.conj().times(y))
    }

    fn then<U: Scalar>(
        &self,
        value: U,
        pullback: impl Fn(Complex64) -> Complex64 + Send + Sync + 'static,
    ) -> TrackedScalar<U> {
        let pullback = move |y: &Number<U>| Ok(Number(T::nearest(pullback(y.0.to_c64()))));
        TrackedScalar { value, history: self.history.then(pullback) }
    }
}

/// A real number takes the real function, which gives NaN where the complex one leaves the axis.
fn either<T: Scalar>(
    x: T,
    real: impl Fn(f64) -> f64,
    complex: impl Fn(Complex64) -> Complex64,
) -> T {
    if T::IS_COMPLEX { T::nearest(complex(x.to_c64())) } else { T::from_f64(real(x.re())) }
}
