//! Davidson's method, with a block of as many vectors as are wanted.

use ndarray::{Array2, ArrayView2, s};
use tk_dense::Scalar;
use tk_sectors::Result;

use super::{Eigenpairs, Which, leading_eigenvectors};
use crate::basis::{
    Split, combine, divide, finite_norm, new_direction, normalize_start, random_direction, rotate,
    split,
};
use crate::operator::Operator;
use crate::{Options, Vector};

/// As [`lanczos`](crate::lanczos), with a preconditioner. That gets a residual `r` and an estimate
/// `λ` of its eigenvalue, and gives something like `(A − λ)⁻¹ r`, often from the diagonal of `A`.
/// A good one saves most applications. It keeps twice as many vectors as the basis has.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::Trivial, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<Trivial> = "0 => 200".parse()?;
/// let entry = |i: usize, j: usize| if i == j { i as f64 } else { 0.01 };
/// let a = TensorMap::from_fn([&v], [&v], |_, at| entry(at[0], at[1]))?;
/// let diagonal = a.diagonal()?;
/// let start = TensorMap::from_fn([&v], [], |_, at| f64::from(at[0] == 0))?;
/// let precondition =
///     |r: &TensorMap<_>, value: f64| r.scale_leg(0, &diagonal.map(|d| 1.0 / (d - value).max(0.1)));
/// let found = davidson(|x| a.compose(x), precondition, start, Which::Lowest(1), Options::new())?;
/// assert!(found.converged && found.applications < 15);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`lanczos`](crate::lanczos), or if the preconditioner fails or gives a value that is not
/// finite.
pub fn davidson<V: Vector>(
    mut operator: impl FnMut(&V) -> Result<V>,
    mut preconditioner: impl FnMut(&V, f64) -> Result<V>,
    start: V,
    which: Which,
    options: Options,
) -> Result<Eigenpairs<V>> {
    solve(Operator::new(&mut operator, options)?, &mut preconditioner, start, which)
}

/// Orthonormal vectors, their images, and the operator between them.
struct SearchSpace<'a, V: Vector> {
    operator: Operator<'a, V>,
    vectors: Vec<V>,
    images: Vec<V>,
    matrix: Array2<V::Scalar>,
}

impl<V: Vector> SearchSpace<'_, V> {
    fn push(&mut self, direction: V) -> Result<()> {
        let image = self.operator.apply(&direction)?;
        self.push_with_image(direction, image)
    }

    fn push_with_image(&mut self, direction: V, image: V) -> Result<()> {
        let last = self.vectors.len();
        self.images.push(image);
        self.vectors.push(direction);
        let mut matrix = Array2::zeros((last + 1, last + 1));
        matrix.slice_mut(s![..last, ..last]).assign(&self.matrix);
        for k in 0..=last {
            matrix[[k, last]] = self.vectors[k].inner(&self.images[last])?;
            matrix[[last, k]] = self.vectors[last].inner(&self.images[k])?;
            self.operator.check_hermitian(matrix[[k, last]], matrix[[last, k]])?;
        }
        self.matrix = matrix;
        Ok(())
    }

    /// Gives whether there was room for one.
    fn push_random(&mut self) -> Result<bool> {
        let direction = random_direction(&self.vectors, self.operator.applications)?;
        direction.map_or(Ok(false), |direction| self.push(direction).map(|()| true))
    }

    /// Keeps these combinations. They are made orthonormal again, or each restart would add its
    /// rounding errors to the residuals.
    fn shrink(&mut self, kept: ArrayView2<'_, V::Scalar>) -> Result<()> {
        let vectors = rotate(&std::mem::take(&mut self.vectors), kept)?;
        let images = rotate(&std::mem::take(&mut self.images), kept)?;
        self.matrix = Array2::zeros((0, 0));
        for (vector, mut image) in vectors.into_iter().zip(images) {
            let Split { coordinates, distance, direction } = split(vector, &self.vectors, 0.0)?;
            let Some(direction) = direction else { continue };
            for (earlier, &overlap) in self.images.iter().zip(&coordinates) {
                image.add_scaled(-overlap, earlier)?;
            }
            divide(&mut image, distance);
            self.push_with_image(direction, image)?;
        }
        Ok(())
    }
}

fn solve<V: Vector>(
    operator: Operator<'_, V>,
    preconditioner: &mut dyn FnMut(&V, f64) -> Result<V>,
    mut start: V,
    which: Which,
) -> Result<Eigenpairs<V>> {
    which.check()?;
    normalize_start(&mut start)?;
    let (count, options) = (which.count(), operator.options);
    let mut space =
        SearchSpace { operator, vectors: vec![], images: vec![], matrix: Array2::zeros((0, 0)) };
    space.push(start)?;
    let mut first_residual = space.images[0].clone();
    first_residual.add_scaled(-space.matrix[[0, 0]], &space.vectors[0])?;
    let first_residual = first_residual.norm()?;

    // An eigenspace is reached in as many directions as there are random starts.
    let (mut block, mut has_random_starts) = (count, count > 1);
    if has_random_starts {
        block = count.saturating_add(1);
        while space.vectors.len() < block && !space.operator.is_spent() && space.push_random()? {}
    }
    loop {
        let best = leading_eigenvectors(space.matrix.view(), which, block)?;
        let values: Vec<f64> = best.values.iter().map(|value| value.re).collect();
        let mut vectors = rotate(&space.vectors, best.columns.view())?;
        let mut misfits = Vec::new();
        for (k, column) in best.columns.columns().into_iter().enumerate() {
            let misfit = misfits.push_mut(combine(&space.images, column)?);
            misfit.add_scaled(Scalar::from_f64(-values[k]), &vectors[k])?;
        }
        let mut residuals = misfits.iter().map(V::norm).collect::<Result<Vec<_>>>()?;
        let noise = space.operator.noise();
        let goal = options.goal::<V::Scalar>(space.operator.norm, first_residual).max(noise);
        let mut converged = residuals.iter().all(|&residual| residual <= goal);

        // An exact answer may be the best of an invariant subspace only.
        let len = space.vectors.len();
        if !has_random_starts && residuals[0] <= noise && space.push_random()? {
            (block, has_random_starts) = (2, true);
            continue;
        }
        if !converged && !space.operator.is_spent() {
            let max_len = which.basis(&options).max(2 * block + 1);
            if len + block > max_len {
                let kept = leading_eigenvectors(space.matrix.view(), which, max_len / 2)?;
                space.shrink(kept.columns.view())?;
            }
            let mut has_grown = false;
            for k in (0..values.len()).filter(|&k| residuals[k] > goal) {
                let direction = correction(&space.vectors, &misfits[k], values[k], preconditioner)?;
                if let Some(direction) = direction.filter(|_| !space.operator.is_spent()) {
                    space.push(direction)?;
                    has_grown = true;
                }
            }
            if has_grown {
                continue;
            }
        }
        converged &= values.len() == block || !space.operator.is_spent();
        vectors.truncate(count);
        residuals.truncate(count);
        let (values, applications) =
            (values[..vectors.len()].to_vec(), space.operator.applications);
        return Ok(Eigenpairs { values, vectors, residuals, applications, converged });
    }
}

/// The direction in which to look next.
fn correction<V: Vector>(
    basis: &[V],
    misfit: &V,
    value: f64,
    preconditioner: &mut dyn FnMut(&V, f64) -> Result<V>,
) -> Result<Option<V>> {
    let proposal = preconditioner(misfit, value)?;
    finite_norm(&proposal, "the result of the preconditioner")?;
    // An exact preconditioner gives back the estimate, and so a direction that the residual lacks.
    let residual = misfit.norm()?;
    match new_direction(proposal, basis)? {
        Some(direction) if direction.inner(misfit)?.modulus() > 1e-3 * residual => {
            Ok(Some(direction))
        }
        _ => new_direction(misfit.clone(), basis),
    }
}
