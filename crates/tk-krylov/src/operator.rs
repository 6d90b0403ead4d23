//! The user's operator, counted and checked.

use tk_dense::Scalar;
use tk_sectors::{Error, ErrorKind, Result};

use crate::basis::finite_norm;
use crate::{Options, Vector};

pub(crate) struct Operator<'a, V> {
    closure: &'a mut dyn FnMut(&V) -> Result<V>,
    pub options: Options,
    pub applications: usize,
    /// The largest image so far. It is a lower bound of the norm, where all vectors have norm 1.
    pub norm: f64,
}

impl<'a, V: Vector> Operator<'a, V> {
    pub fn new(closure: &'a mut dyn FnMut(&V) -> Result<V>, options: Options) -> Result<Self> {
        options.check()?;
        Ok(Self { closure, options, applications: 0, norm: 0.0 })
    }

    pub fn apply(&mut self, vector: &V) -> Result<V> {
        let image = (self.closure)(vector)?;
        self.applications += 1;
        self.norm = self.norm.max(finite_norm(&image, "the result of the operator")?);
        Ok(image)
    }

    pub fn is_spent(&self) -> bool {
        self.applications >= self.options.max_applications
    }

    /// What rounding leaves of an image that should vanish.
    pub fn noise(&self) -> f64 {
        16.0 * V::Scalar::EPSILON * self.norm
    }

    /// Compares `⟨x|A y⟩` with `⟨y|A x⟩`, for unit vectors.
    pub fn check_hermitian(&self, entry: V::Scalar, mirrored: V::Scalar) -> Result<()> {
        let defect = (entry - mirrored.conj()).modulus();
        let allowed = V::Scalar::EPSILON.powf(0.4) * self.norm;
        if defect <= allowed.max(self.options.absolute_tolerance) || self.options.assumes_hermitian
        {
            return Ok(());
        }
        let message = format!(
            "the operator is not Hermitian: ⟨x|A y⟩ and ⟨A x|y⟩ differ by {:.1e} of its norm",
            defect / self.norm
        );
        Err(Error::new(ErrorKind::Numerical, message))
    }
}
