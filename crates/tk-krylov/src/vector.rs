//! What the solvers need of a vector.

use tk_dense::Scalar;
use tk_sectors::{Error, ErrorKind, Result, Sector};
use tk_tensors::TensorMap;

/// An element of a space with an inner product. Tensors are vectors, and so are lists and pairs of
/// vectors.
///
/// ```
/// use tk_krylov::Vector;
/// use tk_sectors::Result;
///
/// #[derive(Clone)]
/// struct Plain(Vec<f64>);
///
/// impl Vector for Plain {
///     type Scalar = f64;
///
///     fn inner(&self, other: &Self) -> Result<f64> {
///         Ok(self.0.iter().zip(&other.0).map(|(x, y)| x * y).sum())
///     }
///     fn add_scaled(&mut self, factor: f64, other: &Self) -> Result<()> {
///         Ok(self.0.iter_mut().zip(&other.0).for_each(|(x, y)| *x += factor * y))
///     }
///     fn scale(&mut self, factor: f64) {
///         self.0.iter_mut().for_each(|x| *x *= factor);
///     }
///     fn fill(&mut self, next: &mut dyn FnMut() -> f64) {
///         self.0.fill_with(next);
///     }
/// }
/// assert_eq!(Plain(vec![3.0, 4.0]).norm()?, 5.0);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub trait Vector: Clone {
    /// The numbers that scale it.
    type Scalar: Scalar;

    /// The inner product, which conjugates `self`.
    ///
    /// # Errors
    ///
    /// If the two lie in different spaces.
    fn inner(&self, other: &Self) -> Result<Self::Scalar>;

    /// Adds `factor · other`.
    ///
    /// # Errors
    ///
    /// If the two lie in different spaces.
    fn add_scaled(&mut self, factor: Self::Scalar, other: &Self) -> Result<()>;

    /// Multiplies by `factor`.
    fn scale(&mut self, factor: Self::Scalar);

    /// Sets each coordinate to the next number. Eigensolvers make random vectors this way, to look
    /// beyond what the start can reach.
    fn fill(&mut self, next: &mut dyn FnMut() -> Self::Scalar);

    /// The norm of the inner product.
    ///
    /// # Errors
    ///
    /// As for [`inner`](Self::inner).
    fn norm(&self) -> Result<f64> {
        Ok(self.inner(self)?.re().sqrt())
    }
}

impl<S: Sector, T: Scalar> Vector for TensorMap<S, T> {
    type Scalar = T;

    fn inner(&self, other: &Self) -> Result<T> {
        TensorMap::inner(self, other)
    }

    fn add_scaled(&mut self, factor: T, other: &Self) -> Result<()> {
        TensorMap::add_scaled(self, factor, other)
    }

    fn scale(&mut self, factor: T) {
        TensorMap::scale(self, factor);
    }

    fn fill(&mut self, next: &mut dyn FnMut() -> T) {
        self.entries_mut().fill_with(next);
    }

    fn norm(&self) -> Result<f64> {
        Ok(TensorMap::norm(self))
    }
}

fn check_lengths<V>(x: &[V], y: &[V]) -> Result<()> {
    if x.len() == y.len() {
        return Ok(());
    }
    let message = format!("cannot combine lists of {} and of {} vectors", x.len(), y.len());
    Err(Error::new(ErrorKind::SpaceMismatch, message))
}

impl<V: Vector> Vector for Vec<V> {
    type Scalar = V::Scalar;

    fn inner(&self, other: &Self) -> Result<V::Scalar> {
        check_lengths(self, other)?;
        self.iter().zip(other).map(|(x, y)| x.inner(y)).sum()
    }

    fn add_scaled(&mut self, factor: V::Scalar, other: &Self) -> Result<()> {
        check_lengths(self, other)?;
        self.iter_mut().zip(other).try_for_each(|(x, y)| x.add_scaled(factor, y))
    }

    fn scale(&mut self, factor: V::Scalar) {
        self.iter_mut().for_each(|x| x.scale(factor));
    }

    fn fill(&mut self, next: &mut dyn FnMut() -> V::Scalar) {
        self.iter_mut().for_each(|x| x.fill(next));
    }

    fn norm(&self) -> Result<f64> {
        self.iter().try_fold(0.0, |norm: f64, x| Ok(norm.hypot(x.norm()?)))
    }
}

impl<V: Vector, W: Vector<Scalar = V::Scalar>> Vector for (V, W) {
    type Scalar = V::Scalar;

    fn inner(&self, other: &Self) -> Result<V::Scalar> {
        Ok(self.0.inner(&other.0)? + self.1.inner(&other.1)?)
    }

    fn add_scaled(&mut self, factor: V::Scalar, other: &Self) -> Result<()> {
        self.0.add_scaled(factor, &other.0)?;
        self.1.add_scaled(factor, &other.1)
    }

    fn scale(&mut self, factor: V::Scalar) {
        self.0.scale(factor);
        self.1.scale(factor);
    }

    fn fill(&mut self, next: &mut dyn FnMut() -> V::Scalar) {
        self.0.fill(next);
        self.1.fill(next);
    }

    fn norm(&self) -> Result<f64> {
        Ok(self.0.norm()?.hypot(self.1.norm()?))
    }
}
