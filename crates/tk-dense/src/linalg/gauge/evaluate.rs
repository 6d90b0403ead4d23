//! A function of matrices that follows their gauge, computed in the gauge that serves each entry best.
//!
//! The balanced gauge is the better conditioned. But on the way back it magnifies the errors of some
//! entries, and those may be more accurate in the gauge that was given.

use num_complex::Complex64;

use super::{Sides, exponent};
use crate::linalg::Result;
use crate::linalg::matrix::Matrix;
use crate::linalg::scaling::{Scaled, exponent_of, largest_part, restore, shift, shifted};
use crate::{Error, Scalar};

/// If balancing shrinks the largest entry by two to this power, the plain result is not trusted.
const STEEP: i64 = 4;
/// A result whose error is this share of it has no right digit.
const NO_DIGIT: f64 = 0.1;

/// An argument, and the gauges that balance the problem on its two sides.
#[derive(Clone, Copy)]
pub struct Input<'a, T> {
    pub matrix: &'a Matrix<T>,
    pub sides: Sides<'a>,
}

type Function<'a, T> = &'a dyn Fn(&[Scaled<T>]) -> Result<Scaled<T>>;

/// Improves on `plain`, which is what `function` gave for the inputs as they are. Its result has the
/// gauges of the last input.
///
/// # Errors
/// [`IllConditioned`](Error::IllConditioned) also if neither gauge determines the largest entries.
pub fn evaluate<T: Scalar>(
    inputs: &[Input<'_, T>],
    plain: Result<Matrix<T>>,
    function: Function<'_, T>,
) -> Result<Matrix<T>> {
    let wide: Vec<Matrix<Complex64>> = inputs.iter().map(|input| input.matrix.cast()).collect();
    let wide: Vec<_> = wide
        .iter()
        .zip(inputs)
        .map(|(matrix, input)| Input { matrix, sides: input.sides })
        .collect();
    let function = |inputs: &[Scaled<Complex64>]| {
        Ok(function(&inputs.iter().map(Scaled::cast).collect::<Vec<_>>())?.cast())
    };
    let mut result =
        in_double(&wide, plain.map(|plain| plain.cast()), &function, T::EPSILON)?.cast();
    result.data = restore(result.data, 0)?;
    Ok(result)
}

fn in_double(
    inputs: &[Input<'_, Complex64>],
    plain: Result<Matrix<Complex64>>,
    function: Function<'_, Complex64>,
    epsilon: f64,
) -> Result<Matrix<Complex64>> {
    let (mut arguments, mut is_steep) = (Vec::new(), false);
    for (k, input) in inputs.iter().enumerate() {
        let own = exponent_of(&input.matrix.data)?;
        arguments.push(input.sides.apply(input.matrix));
        // The last of several inputs is a right-hand side, whose size means nothing.
        is_steep |= (k == 0 || k + 1 < inputs.len()) && own - arguments[k].exponent >= STEEP;
    }
    let sides = inputs[inputs.len() - 1].sides;
    let balanced = match with_errors(arguments, sides, function, epsilon) {
        Ok(balanced) => balanced,
        Err(error) => return if is_steep { Err(error) } else { plain },
    };
    let given = inputs.iter().map(|input| Scaled::copy_of(input.matrix.view()));
    let judged = plain.as_ref().ok().and_then(|plain| {
        let again = rerun(given.collect::<Result<_>>().ok()?, function, epsilon);
        let mut change = again.and_then(Scaled::into_matrix).ok()?;
        change.add_scaled(-Complex64::ONE, plain);
        Some((plain, balanced.least_error_of(plain, epsilon).max(largest_part(&change.data))))
    });
    let is_refuted = judged.is_some_and(|(plain, error)| {
        // A tiny result that has no digit in either gauge has cancelled, as the logarithm of 1 does.
        let size = largest_part(&plain.data);
        error > NO_DIGIT * size && (balanced.uncertainty < NO_DIGIT || size > epsilon.sqrt())
    });
    let is_doubted = is_steep || is_refuted;
    // The plain result is that of a nearby matrix. Only a flawless one is worth losing that.
    match merge(judged, &balanced, epsilon) {
        Ok((merged, error)) if is_doubted || error <= 64.0 * epsilon => Ok(merged),
        Err(error) if is_doubted => Err(error),
        _ => plain,
    }
}

/// The result in the balanced gauge, with its largest entry at about 1.
struct Balanced<'a> {
    result: Scaled<Complex64>,
    /// That of each entry, on that scale.
    errors: Matrix<Complex64>,
    /// The largest of them, and at least `ε`.
    uncertainty: f64,
    sides: Sides<'a>,
}

impl Balanced<'_> {
    /// The power of two that takes an entry back to the given gauge.
    fn scale(&self, (i, j): (usize, usize)) -> i64 {
        self.sides.exponent_at(i, j).saturating_add(self.result.exponent)
    }

    /// The plain result has at least the errors that this one shows up.
    fn least_error_of(&self, plain: &Matrix<Complex64>, epsilon: f64) -> f64 {
        let proven = |at| {
            let doubt = shifted(8.0 * self.uncertainty, self.scale(at));
            (plain[at] - shifted(self.result.matrix[at], self.scale(at))).norm() - doubt
        };
        plain.indices().map(proven).fold(epsilon * largest_part(&plain.data), f64::max)
    }
}

/// The better of the two for each entry, and the largest error over the largest entry.
fn merge(
    plain: Option<(&Matrix<Complex64>, f64)>,
    balanced: &Balanced<'_>,
    epsilon: f64,
) -> Result<(Matrix<Complex64>, f64)> {
    let &Balanced { ref errors, uncertainty, .. } = balanced;
    // The largest entry and the largest error are kept as exponents, since both may overflow.
    let (mut result, mut largest, mut largest_error) = (errors.clone(), None, None);
    for at in errors.indices() {
        let (value, error, scale) = match plain {
            Some((plain, error)) if error < shifted(uncertainty, balanced.scale(at)) => {
                (plain[at], error.into(), 0)
            }
            _ => (balanced.result.matrix[at], errors[at], balanced.scale(at)),
        };
        result[at] = shifted(value, scale);
        let restored = |x| exponent(x).map(|own| scale.saturating_add(own));
        (largest, largest_error) =
            (largest.max(restored(value)), largest_error.max(restored(error)));
    }
    let error = largest_error
        .map_or(0.0, |error| shifted(1.0, error.saturating_sub(largest.unwrap_or(i64::MIN))));
    if error > (128.0 * uncertainty).clamp(epsilon.cbrt(), NO_DIGIT) {
        return Err(Error::IllConditioned);
    }
    Ok((result, error))
}

/// The same function with other rounding errors, which measures them: all indices are in reverse order.
fn rerun(
    mut arguments: Vec<Scaled<Complex64>>,
    function: Function<'_, Complex64>,
    epsilon: f64,
) -> Result<Scaled<Complex64>> {
    arguments.iter_mut().for_each(|argument| argument.matrix.data.reverse());
    // A result may also be small by cancellation, as the logarithm is near 1. A nudge shows that.
    arguments[0].matrix.scale((1.0 + 2.0 * epsilon).into());
    let mut result = function(&arguments)?;
    result.matrix.data.reverse();
    Ok(result)
}

fn with_errors<'a>(
    arguments: Vec<Scaled<Complex64>>,
    sides: Sides<'a>,
    function: Function<'_, Complex64>,
    epsilon: f64,
) -> Result<Balanced<'a>> {
    let Scaled { matrix, exponent } = function(&arguments)?;
    let result = Scaled::normalize(matrix, exponent).map_err(|_| Error::Overflow)?;
    let is_faint = |x: &Complex64| *x != Complex64::ZERO && x.l1_norm() < epsilon.sqrt();
    let faint: Vec<bool> =
        arguments[arguments.len() - 1].matrix.data.iter().map(is_faint).collect();
    let Scaled { matrix: mut errors, exponent } = rerun(arguments, function, epsilon)?;
    shift(&mut errors.data, exponent.saturating_sub(result.exponent));
    errors.add_scaled(-Complex64::ONE, &result.matrix);
    exponent_of(&errors.data).map_err(|_| Error::Overflow)?;
    // What both runs drop as noise does not show in their difference.
    for ((error, &value), is_faint) in errors.data.iter_mut().zip(&result.matrix.data).zip(faint) {
        if (value != Complex64::ZERO || is_faint) && error.l1_norm() < epsilon {
            *error = epsilon.into();
        }
    }
    Ok(Balanced { result, uncertainty: largest_part(&errors.data).max(epsilon), errors, sides })
}
