//! The Krylov-Schur method, in the arithmetic of the vectors.

use ndarray::{Array1, Array2, ArrayView2, Axis, s, stack};
use tk_dense::linalg::{self, Extent};
use tk_dense::{Complex64, Scalar};
use tk_sectors::Result;

use super::search::{Method, search};
use super::{Subspace, Which};
use crate::basis::{adjoint, combine, length};
use crate::operator::Operator;
use crate::{Options, Vector, projection_error};

/// Eigenvalues of any operator, with right eigenvectors of norm 1.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3".parse()?;
/// let a = TensorMap::from_dense(&ndarray::array![[-3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]], [&v], [&v])?;
/// let ones: TensorMap<U1> = TensorMap::from_fn([&v], [], |_, _| 1.0)?;
/// let found = krylov_schur(|x| a.compose(x), ones, Which::Largest(1), Options::new())?;
/// assert!(found.converged && (found.values[0] + 3.0).norm() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComplexEigenpairs<V> {
    /// The eigenvalues, in the order of [`Which`].
    pub values: Vec<Complex64>,
    /// The eigenvectors, or their real parts if the vectors are real.
    pub vectors: Vec<V>,
    /// Their imaginary parts if the vectors are real, and else empty. That of a real eigenvalue is
    /// zero.
    pub imaginary_parts: Vec<V>,
    /// `‖A x − λ x‖` for each pair.
    pub residuals: Vec<f64>,
    /// How often the operator was applied.
    pub applications: usize,
    /// Whether all residuals meet the tolerance, and the search for further pairs has ended.
    pub converged: bool,
}

/// Eigenpairs at one end of the spectrum of any operator. It finds repeated eigenvalues as
/// [`lanczos`](crate::lanczos) does, and a real operator is applied only to real vectors.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::Trivial, tk_spaces::Space, tk_tensors::TensorMap};
/// let plane: Space<Trivial> = "0 => 2".parse()?;
/// let turn = TensorMap::from_dense(&ndarray::array![[0.0, -2.0], [2.0, 0.0]], [&plane], [&plane])?;
/// let start = TensorMap::from_dense(&ndarray::array![1.0, 0.0], [&plane], [])?;
/// let found = krylov_schur(|x| turn.compose(x), start, Which::Largest(2), Options::new())?;
/// assert!((found.values[0] * found.values[1] - 4.0).norm() < 1e-12); // 2i and −2i
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If the start is zero, a value is not finite, an option is out of range, or the operator fails.
pub fn krylov_schur<V: Vector>(
    mut operator: impl FnMut(&V) -> Result<V>,
    start: V,
    which: Which,
    options: Options,
) -> Result<ComplexEigenpairs<V>> {
    solve(Operator::new(&mut operator, options)?, start, which)
}

fn solve<V: Vector>(
    mut operator: Operator<'_, V>,
    start: V,
    which: Which,
) -> Result<ComplexEigenpairs<V>> {
    let method = Method { leading: schur_vectors, is_hermitian: false };
    let found = search(&mut operator, start, which, method)?;
    let goal = found.goal.max(operator.noise());
    let basis = &found.subspace.vectors;
    let mut result = ComplexEigenpairs {
        values: Vec::new(),
        vectors: Vec::new(),
        imaginary_parts: Vec::new(),
        residuals: Vec::new(),
        applications: 0,
        converged: found.is_complete,
    };
    for Eigenvector { value, coordinates } in
        eigenvectors(found.subspace.projection(0), which, goal)?
    {
        // Real scalars drop an imaginary part, so with them `x` and `y` are the two parts.
        let x = combine(basis, coordinates.mapv(Scalar::nearest).view())?;
        let mut residual = misfit(&mut operator, &x, value)?;
        let residual = if V::Scalar::IS_COMPLEX {
            residual.norm()?
        } else {
            let y = combine(basis, coordinates.mapv(|z| Scalar::from_f64(z.im)).view())?;
            let mut imaginary = misfit(&mut operator, &y, value)?;
            residual.add_scaled(Scalar::from_f64(value.im), &y)?;
            imaginary.add_scaled(Scalar::from_f64(-value.im), &x)?;
            result.imaginary_parts.push(y);
            residual.norm()?.hypot(imaginary.norm()?)
        };
        result.converged &= residual <= goal + operator.noise();
        result.values.push(value);
        result.vectors.push(x);
        result.residuals.push(residual);
    }
    result.applications = operator.applications;
    Ok(result)
}

/// `A x − λ x`, with the real part of `λ` for a real vector.
fn misfit<V: Vector>(operator: &mut Operator<'_, V>, x: &V, value: Complex64) -> Result<V> {
    let mut image = operator.apply(x)?;
    image.add_scaled(Scalar::nearest(-value), x)?;
    Ok(image)
}

/// Splits off one eigenvector after another, or for a real matrix the plane of a conjugate pair.
fn schur_vectors<T: Scalar>(
    matrix: ArrayView2<'_, T>,
    which: Which,
    count: usize,
) -> Result<Subspace<T>> {
    let noise = 16.0 * T::EPSILON * length(matrix);
    let (mut values, mut columns) = (Vec::new(), Array2::<T>::eye(matrix.nrows()));
    while values.len() < count.min(matrix.nrows()) {
        let mut rest = columns.slice_mut(s![.., values.len()..]);
        let deflated = adjoint(rest.view()).dot(&matrix).dot(&rest);
        let eigen = linalg::eig(deflated.view()).map_err(projection_error)?;
        let best = which.order(&eigen.values)[0];
        let (value, vector) = (eigen.values[best].to_c64(), eigen.vectors.column(best));
        let first = vector.mapv(|z| T::nearest(z.to_c64()));
        let second = vector.mapv(|z| T::from_f64(z.to_c64().im));
        values.push(value);
        let span = if T::IS_COMPLEX || value.im.abs() * length(&second) <= noise {
            first.insert_axis(Axis(1))
        } else {
            values.push(value.conj());
            stack![Axis(1), first, second]
        };
        let (unitary, _) = linalg::qr(span.view(), Extent::Full).map_err(projection_error)?;
        let turned = rest.dot(&unitary);
        rest.assign(&turned);
    }
    Ok(Subspace { columns: columns.slice_move(s![.., ..values.len()]), values })
}

struct Eigenvector {
    value: Complex64,
    coordinates: Array1<Complex64>,
}

/// Eigenvalues within `tolerance` of each other get orthogonal vectors, unless they are defective.
fn eigenvectors<T: Scalar>(
    matrix: ArrayView2<'_, T>,
    which: Which,
    tolerance: f64,
) -> Result<Vec<Eigenvector>> {
    let eigen = linalg::eig(matrix).map_err(projection_error)?;
    let mut found: Vec<Eigenvector> = Vec::new();
    for k in which.order(&eigen.values).into_iter().take(which.count()) {
        let mut value = eigen.values[k].to_c64();
        let is_real = !T::IS_COMPLEX && value.im.abs() <= tolerance;
        value.im = if is_real { 0.0 } else { value.im };
        // A repeated value takes the next null vector of the matrix that its first copy shifts.
        let mut copies = found.iter().map(|x| x.value).filter(|x| (x - value).norm() <= tolerance);
        let shift = copies.next();
        let earlier = shift.map_or(0, |_| 1 + copies.count());
        let shifted =
            matrix.mapv(T::to_c64) - Array2::from_diag_elem(matrix.nrows(), shift.unwrap_or(value));
        let coordinates = if is_real {
            null_vector(shifted.mapv(|z| z.re), earlier, tolerance)?
        } else {
            null_vector(shifted, earlier, tolerance)?
        };
        found.push(Eigenvector { value, coordinates });
    }
    Ok(found)
}

/// The right singular vector that follows the `earlier` least ones, or the least if it is not null.
fn null_vector<T: Scalar>(
    matrix: Array2<T>,
    earlier: usize,
    tolerance: f64,
) -> Result<Array1<Complex64>> {
    let svd = linalg::svd(matrix.view(), Extent::Compact).map_err(projection_error)?;
    let last = svd.s.len() - 1;
    let row = if svd.s[last - earlier].re() <= tolerance { last - earlier } else { last };
    Ok(svd.vh.row(row).mapv(|z| z.to_c64().conj()))
}
