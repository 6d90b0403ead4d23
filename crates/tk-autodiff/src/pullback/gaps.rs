//! Dividing by the gaps of a spectrum, where rounding errors may be all that is divided.
//!
//! Each block is judged by itself, since it was factorized by itself. Indices number the values of all
//! sectors, as the entries of a diagonal tensor on the bond.

use tk_dense::{Complex64, Scalar, quotient};

use crate::broadening::Lorentzian;
use crate::walk::Walk;

const EQUAL: &str = "it depends on the basis or the order within a group of equal singular values or \
    eigenvalues. `gradient_with` a `Broadening` gives a finite stand-in";
const CUT: &str = "a truncation cuts between equal values. `Truncation::whole_multiplets` or a \
    threshold avoids that, and `gradient_with` a `Broadening` gives a finite stand-in";
pub const ZERO: &str = "a singular value is zero, and its vectors or its slope are undefined. \
    Truncate zeros away";

/// What counts as a rounding error, as fractions of the numbers that went in.
#[derive(Clone, Copy)]
pub struct Thresholds {
    /// That of one sum.
    pub rounding: f64,
    /// That of a long computation, such as gave the cotangents.
    pub drift: f64,
    /// A gap or a value that is no larger has too few digits to divide by.
    pub zero: f64,
    /// Below this gap, a drift would be magnified too far.
    narrow: f64,
}

impl Thresholds {
    pub fn of<T: Scalar>() -> Self {
        let epsilon = T::EPSILON;
        let [drift, zero, narrow] = [0.5, 0.75, 2.0 / 3.0].map(|power| epsilon.powf(power));
        Self { rounding: 8.0 * epsilon, drift, zero, narrow }
    }
}

/// A kept value, and the sizes that its terms are held against.
#[derive(Clone, Copy)]
pub struct Level {
    pub value: Complex64,
    /// The norm of its block, or a stand-in if that is zero.
    pub unit: f64,
    /// The norm of the cotangents of its vectors.
    pub of_vectors: f64,
    /// The norm of its column in the cotangent of the values.
    pub of_value: f64,
    /// The size of an ordinary gradient in its block.
    pub gradient: f64,
}

pub struct Gaps<'a> {
    pub levels: Vec<Level>,
    pub thresholds: Thresholds,
    pub broadened: Option<Lorentzian>,
    pub walk: &'a Walk,
}

impl Gaps<'_> {
    pub fn is_zero(&self, size: f64, j: usize) -> bool {
        size <= self.thresholds.zero * self.levels[j].unit
    }

    /// Whether a gap or a value has too few digits, given the `residual` of its vectors.
    pub fn is_noise(&self, size: f64, residual: f64) -> bool {
        size * self.thresholds.drift.sqrt() <= residual
    }

    /// A term of value `j` that does not exist. With a broadening it is left out.
    pub fn undefined(&self, reason: &'static str, trial: Complex64, j: usize) -> Complex64 {
        match self.broadened {
            Some(_) => Complex64::ZERO,
            None => {
                self.walk.undefined(reason, trial, self.thresholds.drift * self.levels[j].gradient)
            }
        }
    }

    /// `turn / gap`, where `turn` is how the function responds as vectors `i` and `j` mix.
    ///
    /// If it does not depend on the basis of the bond, this equals `stand_in`, the entry of the
    /// values' cotangent that joins the two. That has no small divisor, and so is taken if it fits.
    pub fn within(
        &self,
        [i, j]: [usize; 2],
        turn: Complex64,
        gap: Complex64,
        stand_in: Complex64,
    ) -> Complex64 {
        if let Some(broadened) = self.broadened {
            return turn * broadened.inverse(gap) + stand_in * broadened.overlap(gap);
        }
        let Thresholds { rounding, drift, narrow, .. } = self.thresholds;
        let (first, second, width) = (self.levels[i], self.levels[j], gap.l1_norm());
        let defect = turn - stand_in * gap;
        let noise = if width <= narrow * second.unit { drift.max(rounding) } else { rounding };
        if defect.l1_norm() <= noise * (first.of_vectors + second.of_vectors) {
            stand_in
        } else if self.is_zero(width, j) {
            stand_in + self.undefined(EQUAL, defect / second.unit * sign(i, j), j)
        } else {
            quotient(turn, gap)
        }
    }

    /// Entry `(i, j)` for a function of the values alone, from the entries `(i, i)`, `(j, j)` and
    /// `(i, j)` of their cotangent. It has a kink unless it treats equal values alike. `residual` is
    /// that of the two pairs, and tells small values from mere rounding errors.
    pub fn of_values(
        &self,
        [i, j]: [usize; 2],
        slopes: [Complex64; 2],
        joining: Complex64,
        residual: f64,
    ) -> Complex64 {
        let (first, second) = (self.levels[i].value, self.levels[j].value);
        let (gap, kink) = (second - first, (slopes[0] - slopes[1]).norm() + joining.norm());
        match self.broadened {
            Some(broadened) => joining * broadened.overlap(gap),
            None if i == j => joining,
            None if !self.is_zero(gap.l1_norm(), j) => Complex64::ZERO,
            None if gap.l1_norm() <= self.thresholds.drift * first.l1_norm() => {
                self.undefined(EQUAL, kink.into(), j)
            }
            // This is damped, since an input `x` of `x x†` still moves such values by the root of their size.
            None if self.is_noise(gap.l1_norm(), residual) => {
                self.undefined(EQUAL, (kink * self.thresholds.drift.sqrt()).into(), j)
            }
            None => Complex64::ZERO,
        }
    }

    /// `turn / gap`, as vector `j` turns towards one that was dropped.
    pub fn across_cut(&self, j: usize, turn: Complex64, gap: Complex64) -> Complex64 {
        let level = self.levels[j];
        match self.broadened {
            Some(broadened) => turn * broadened.inverse(gap),
            None if self.is_zero(gap.l1_norm(), j) => {
                // The turn may vanish by chance, in the basis that rounding chose.
                self.undefined(CUT, (level.of_vectors / level.unit + level.of_value).into(), j)
            }
            None if turn.l1_norm() <= self.thresholds.rounding * level.of_vectors => {
                Complex64::ZERO
            }
            None => quotient(turn, gap),
        }
    }
}

/// A gap changes its sign with the order of the two values, and so must a trial term.
fn sign(i: usize, j: usize) -> f64 {
    if i <= j { 1.0 } else { -1.0 }
}
