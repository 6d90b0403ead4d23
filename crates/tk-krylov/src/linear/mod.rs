//! Linear equations.

mod conjugate_gradients;
mod gmres;

pub use conjugate_gradients::conjugate_gradients;
pub use gmres::gmres;
use tk_dense::Scalar;
use tk_sectors::Result;

use crate::Vector;
use crate::basis::{divide, finite_norm};
use crate::operator::Operator;

/// The solution of `A x = b`.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3".parse()?;
/// let a = TensorMap::from_dense(&ndarray::array![[-3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]], [&v], [&v])?;
/// let ones: TensorMap<U1> = TensorMap::from_fn([&v], [], |_, _| 1.0)?;
/// let Solution { vector, residual, .. } = gmres(|x| a.compose(x), &ones, None, Options::new())?;
/// assert!(residual < 1e-10 && (vector.entries()[2] - 0.5).abs() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<V> {
    /// `x`.
    pub vector: V,
    /// `‖b − A x‖`, measured by one more application.
    pub residual: f64,
    /// How often the operator was applied.
    pub applications: usize,
    /// Whether the residual meets the tolerance.
    pub converged: bool,
}

/// One cycle of a method: from a right-hand side of norm 1, towards a residual.
type Cycle<V> = fn(&mut Operator<'_, V>, V, f64) -> Result<V>;

/// Corrects a guess by cycles. The residual is measured after each, since their own ones drift.
fn refine<V: Vector>(
    mut operator: Operator<'_, V>,
    right: &V,
    guess: Option<V>,
    cycle: Cycle<V>,
) -> Result<Solution<V>> {
    let scale = finite_norm(right, "the right-hand side")?;
    if let Some(guess) = &guess {
        finite_norm(guess, "the guess")?;
    }
    let misfit_of = |operator: &mut Operator<'_, V>, x: &V| {
        // It is no unit vector, so its image says nothing of the operator's norm.
        let (norm, mut misfit) = (operator.norm, right.clone());
        misfit.add_scaled(Scalar::from_f64(-1.0), &operator.apply(x)?)?;
        operator.norm = norm;
        Result::Ok(misfit)
    };
    let (mut misfit, mut vector) = match guess.filter(|_| scale > 0.0) {
        Some(guess) => (misfit_of(&mut operator, &guess)?, guess),
        None => {
            let mut zero = right.clone();
            zero.scale(Scalar::from_f64(0.0));
            (right.clone(), zero)
        }
    };
    let mut residual = misfit.norm()?;
    let goal = operator.options.goal::<V::Scalar>(scale, residual);
    while residual > goal && !operator.is_spent() {
        divide(&mut misfit, residual);
        let mut corrected = cycle(&mut operator, misfit, goal / residual)?;
        corrected.scale(Scalar::from_f64(residual));
        corrected.add_scaled(Scalar::from_f64(1.0), &vector)?;
        misfit = misfit_of(&mut operator, &corrected)?;
        // After a cycle that gains nothing, the next would be the same.
        let new_residual = misfit.norm()?;
        if new_residual >= residual {
            break;
        }
        (vector, residual) = (corrected, new_residual);
    }
    let applications = operator.applications;
    Ok(Solution { vector, residual, applications, converged: residual <= goal })
}
