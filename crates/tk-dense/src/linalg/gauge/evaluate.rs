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
    let merged = with_errors(arguments, function, epsilon).and_then(|(balanced, errors)| {
        merge(plain.as_ref().ok(), &balanced, &errors, sides, epsilon)
    });
    // The plain result is that of a nearby matrix. Only a flawless one is worth losing that.
    match merged {
        Ok((merged, error)) if is_steep || error <= 64.0 * epsilon => Ok(merged),
        Err(error) if is_steep => Err(error),
        _ => plain,
    }
}

/// The better of the two for each entry, and the largest error over the largest entry.
fn merge(
    plain: Option<&Matrix<Complex64>>,
    balanced: &Scaled<Complex64>,
    errors: &Matrix<Complex64>,
    sides: Sides<'_>,
    epsilon: f64,
) -> Result<(Matrix<Complex64>, f64)> {
    let uncertainty = largest_part(&errors.data).max(epsilon);
    let scale = |(i, j)| sides.exponent_at(i, j).saturating_add(balanced.exponent);
    // The plain result has at least the errors that the balanced one shows up.
    let plain = plain.map(|plain| {
        let proven = |at| {
            let (value, doubt) = (balanced.matrix[at], shifted(8.0 * uncertainty, scale(at)));
            (plain[at] - shifted(value, scale(at))).norm() - doubt
        };
        (plain, errors.indices().map(proven).fold(epsilon * largest_part(&plain.data), f64::max))
    });
    // The largest entry and the largest error are kept as exponents, since both may overflow.
    let (mut result, mut largest, mut largest_error) = (errors.clone(), None, None);
    for at in errors.indices() {
        let (value, error, scale) = match plain {
            Some((plain, error)) if error < shifted(uncertainty, scale(at)) => {
                (plain[at], error.into(), 0)
            }
            _ => (balanced.matrix[at], errors[at], scale(at)),
        };
        result[at] = shifted(value, scale);
        let restored = |x| exponent(x).map(|own| scale.saturating_add(own));
        (largest, largest_error) =
            (largest.max(restored(value)), largest_error.max(restored(error)));
    }
    let error = largest_error
        .map_or(0.0, |error| shifted(1.0, error.saturating_sub(largest.unwrap_or(i64::MIN))));
    if error > epsilon.sqrt().max(128.0 * uncertainty) {
        return Err(Error::IllConditioned);
    }
    Ok((result, error))
}

/// The result with its largest entry at about 1, and the error of each entry on that scale. The
/// errors are measured: with all indices in reverse order, the same method rounds in another way.
fn with_errors(
    mut arguments: Vec<Scaled<Complex64>>,
    function: Function<'_, Complex64>,
    epsilon: f64,
) -> Result<(Scaled<Complex64>, Matrix<Complex64>)> {
    let Scaled { matrix, exponent } = function(&arguments)?;
    let result = Scaled::normalize(matrix, exponent).map_err(|_| Error::Overflow)?;
    arguments.iter_mut().for_each(|argument| argument.matrix.data.reverse());
    let Scaled { matrix: mut errors, exponent } = function(&arguments)?;
    errors.data.reverse();
    shift(&mut errors.data, exponent.saturating_sub(result.exponent));
    errors.add_scaled(-Complex64::ONE, &result.matrix);
    exponent_of(&errors.data).map_err(|_| Error::Overflow)?;
    // What both runs drop as noise does not show in their difference.
    for (error, &value) in errors.data.iter_mut().zip(&result.matrix.data) {
        if value != Complex64::ZERO && error.l1_norm() < epsilon {
            *error = epsilon.into();
        }
    }
    Ok((result, errors))
}
