//! The method of conjugate gradients.

use tk_dense::Scalar;
use tk_sectors::{Error, ErrorKind, Result};

use super::{Solution, refine};
use crate::basis::divide;
use crate::operator::Operator;
use crate::{Options, Vector};

/// Solves `A x = b` for a Hermitian and positive operator, from a guess or from zero. It keeps no
/// basis.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
/// let a = TensorMap::from_fn([&v], [&v], |_, at| if at[0] == at[1] { 3.0 } else { 1.0 })?;
/// let one: TensorMap<U1> = TensorMap::identity([&v])?;
/// let solution = conjugate_gradients(|x| a.compose(x), &one, None, Options::new())?;
/// assert!(solution.converged && (solution.vector - a.inverse()?).norm() < 1e-10);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`gmres`](crate::gmres), or if the operator shows that it is not Hermitian or not
/// positive.
pub fn conjugate_gradients<V: Vector>(
    mut operator: impl FnMut(&V) -> Result<V>,
    b: &V,
    guess: Option<V>,
    options: Options,
) -> Result<Solution<V>> {
    refine(Operator::new(&mut operator, options)?, b, guess, cycle)
}

fn cycle<V: Vector>(operator: &mut Operator<'_, V>, mut misfit: V, goal: f64) -> Result<V> {
    let (mut direction, mut solution) = (misfit.clone(), misfit.clone());
    solution.scale(Scalar::from_f64(0.0));
    // Directions have norm 1, and `stretch` is the norm that the usual recurrence gives them.
    let (mut residual, mut stretch) = (1.0, 1.0);
    let mut image = operator.apply(&direction)?;
    loop {
        // Go to the minimum along the direction.
        let curvature = direction.inner(&image)?.re();
        if curvature <= 0.0 {
            let message = format!("the operator is not positive: ⟨x|A x⟩ is {curvature:.1e}");
            return Err(Error::new(ErrorKind::Numerical, message));
        }
        let step = residual * residual / (stretch * curvature);
        solution.add_scaled(Scalar::from_f64(step), &direction)?;
        misfit.add_scaled(Scalar::from_f64(-step), &image)?;
        let before = std::mem::replace(&mut residual, misfit.norm()?);
        if residual <= goal.max(V::Scalar::EPSILON) || operator.is_spent() {
            return Ok(solution);
        }

        // The next direction is conjugate to all earlier ones.
        let mut next = misfit.clone();
        next.add_scaled(Scalar::from_f64(stretch * (residual / before).powi(2)), &direction)?;
        stretch = next.norm()?;
        divide(&mut next, stretch);
        let next_image = operator.apply(&next)?;
        operator.check_hermitian(direction.inner(&next_image)?, next.inner(&image)?)?;
        (direction, image) = (next, next_image);
    }
}
