//! A slope that may be out of range by itself, though not once it multiplies a cotangent.

use tk_dense::{Complex64, quotient};

/// `rise / run`.
#[derive(Clone, Copy)]
pub struct Ratio {
    pub rise: Complex64,
    pub run: Complex64,
}

impl From<Complex64> for Ratio {
    fn from(rise: Complex64) -> Self {
        Self { rise, run: Complex64::ONE }
    }
}

impl Ratio {
    /// The derivative of `x^exponent`, which has this `value`.
    pub fn of_power(x: Complex64, exponent: f64, value: Complex64) -> Self {
        match exponent {
            0.0 => Complex64::ZERO.into(),
            1.0 => Complex64::ONE.into(),
            _ if value.l1_norm().is_normal() => Self { rise: value, run: x / exponent },
            _ if x.im == 0.0 && exponent.fract() == 0.0 => {
                Complex64::from(exponent * x.re.powf(exponent - 1.0)).into()
            }
            _ if x == Complex64::ZERO && exponent < 1.0 => Self { rise: Complex64::ONE, run: x },
            _ => (exponent * x.powf(exponent - 1.0)).into(),
        }
    }

    pub fn conj(self) -> Self {
        Self { rise: self.rise.conj(), run: self.run.conj() }
    }

    /// Takes the two steps in an order that stays in range, if there is one.
    pub fn times(self, factor: Complex64) -> Complex64 {
        let (slope, product) = (quotient(self.rise, self.run), factor * self.rise);
        if slope.l1_norm().is_normal() {
            factor * slope
        } else if product.l1_norm().is_normal() || self.rise == Complex64::ZERO {
            quotient(product, self.run)
        } else {
            quotient(factor, self.run) * self.rise
        }
    }
}
