//! A few eigenpairs at one end of the spectrum.

mod davidson;
mod krylov_schur;
mod lanczos;
mod search;

pub use davidson::davidson;
pub use krylov_schur::{ComplexEigenpairs, krylov_schur};
pub use lanczos::lanczos;
use ndarray::{Array2, ArrayView2, Axis};
use tk_dense::{Complex64, Scalar, linalg};
use tk_sectors::{Error, ErrorKind, Result};

use crate::{Options, projection_error};

/// Which eigenvalues are wanted, and how many. They come in that order, each as often as it is
/// repeated. A space with fewer dimensions gives all that it has.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3".parse()?;
/// let a = TensorMap::from_dense(&ndarray::array![[-3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]], [&v], [&v])?;
/// let ones: TensorMap<U1> = TensorMap::from_fn([&v], [], |_, _| 1.0)?;
/// for (which, value) in [(Which::Lowest(1), -3.0), (Which::Highest(1), 2.0), (Which::Largest(1), -3.0)] {
///     let found = lanczos(|x| a.compose(x), ones.clone(), which, Options::new())?;
///     assert!((found.values[0] - value).abs() < 1e-12);
/// }
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Which {
    /// Those with the lowest real parts.
    Lowest(usize),
    /// Those with the highest real parts.
    Highest(usize),
    /// Those with the largest moduli.
    Largest(usize),
}

/// Eigenvalues of a Hermitian operator, with orthonormal eigenvectors.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3".parse()?;
/// let a = TensorMap::from_dense(&ndarray::array![[-3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]], [&v], [&v])?;
/// let ones: TensorMap<U1> = TensorMap::from_fn([&v], [], |_, _| 1.0)?;
/// let Eigenpairs { values, vectors, .. } = lanczos(|x| a.compose(x), ones, Which::Lowest(2), Options::new())?;
/// assert!((&a * &vectors[1] - values[1] * &vectors[1]).norm() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenpairs<V> {
    /// The eigenvalues, in the order of [`Which`].
    pub values: Vec<f64>,
    /// The eigenvectors.
    pub vectors: Vec<V>,
    /// `‖A x − λ x‖` for each pair, or a bound of it, but for rounding.
    pub residuals: Vec<f64>,
    /// How often the operator was applied.
    pub applications: usize,
    /// Whether all residuals meet the tolerance, and the search for further pairs has ended.
    pub converged: bool,
}

impl Which {
    fn count(self) -> usize {
        let (Self::Lowest(count) | Self::Highest(count) | Self::Largest(count)) = self;
        count
    }

    fn check(self) -> Result<()> {
        if self.count() > 0 {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Argument, format!("{self:?} asks for no eigenvalue")))
    }

    fn basis(self, options: &Options) -> usize {
        options.basis.max(self.count().saturating_mul(3))
    }

    /// The lower it is, the more the value is wanted.
    fn rank(self, value: Complex64) -> f64 {
        match self {
            Self::Lowest(_) => value.re,
            Self::Highest(_) => -value.re,
            Self::Largest(_) => -value.norm(),
        }
    }

    /// The positions of the values, the most wanted first.
    fn order<T: Scalar>(self, values: &[T]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..values.len()).collect();
        let rank = |&k: &usize| self.rank(values[k].to_c64());
        order.sort_by(|i, j| rank(i).total_cmp(&rank(j)));
        order
    }
}

/// An invariant subspace of a small matrix: orthonormal columns, and the eigenvalues within it.
struct Subspace<T> {
    values: Vec<Complex64>,
    columns: Array2<T>,
}

/// The `count` most wanted eigenvectors of a Hermitian matrix.
fn leading_eigenvectors<T: Scalar>(
    matrix: ArrayView2<'_, T>,
    which: Which,
    count: usize,
) -> Result<Subspace<T>> {
    let eigen = linalg::eigh(matrix).map_err(projection_error)?;
    let mut order = which.order(&eigen.values);
    order.truncate(count);
    Ok(Subspace {
        values: order.iter().map(|&k| eigen.values[k].to_c64()).collect(),
        columns: eigen.vectors.select(Axis(1), &order),
    })
}
