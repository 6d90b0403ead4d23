//! Tensors, diagonals and numbers with their type erased, so that one tape holds them all.

use std::any::Any;
use std::fmt::Debug;

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_tensors::{DiagonalTensor, TensorMap};

pub type Erased = Box<dyn Vector>;

/// An element of a real vector space. The other operand of a method has the same type.
pub trait Vector: Any + Debug + Send + Sync {
    fn boxed(&self) -> Erased;
    /// Adds `factor · other`, unless that has another space.
    fn add(&mut self, factor: f64, other: &dyn Vector) -> Result<()>;
    /// The real part of the inner product.
    fn dot(&self, other: &dyn Vector) -> Result<f64>;
    fn norm(&self) -> f64;
    /// Another vector in the same space.
    fn filled(&self, entry: &mut dyn FnMut() -> Complex64) -> Erased;
    fn epsilon(&self) -> f64;
    /// Lets `visit` read and change each real coordinate of an orthonormal basis.
    fn coordinates(&mut self, visit: &mut dyn FnMut(&mut f64));

    /// This vector in the form that its cotangents have.
    fn to_cotangent(&self) -> Result<Erased> {
        Ok(self.boxed())
    }

    /// The part of a cotangent that lies in the space of this vector.
    fn project(&self, cotangent: Erased) -> Result<Erased> {
        Ok(cotangent)
    }
}

impl dyn Vector {
    pub fn zero(&self) -> Erased {
        self.filled(&mut || Complex64::ZERO)
    }

    pub fn get<V: Vector>(&self) -> &V {
        (self as &dyn Any).downcast_ref().expect("a value keeps its type")
    }

    pub fn take<V: Vector>(self: Box<Self>) -> V {
        *(self as Box<dyn Any>).downcast().expect("a value keeps its type")
    }

    /// Refuses a user's cotangent that does not belong to this value.
    pub fn check_cotangent(&self, cotangent: &dyn Vector, input: usize) -> Result<()> {
        match self.to_cotangent()?.dot(cotangent) {
            Ok(_) => Ok(()),
            Err(error) => {
                bail!(SpaceMismatch, "the pullback's result does not fit input {input}: {error}")
            }
        }
    }
}

impl Clone for Erased {
    fn clone(&self) -> Self {
        self.boxed()
    }
}

macro_rules! tensor_methods {
    () => {
        fn boxed(&self) -> Erased {
            Box::new(self.clone())
        }

        fn add(&mut self, factor: f64, other: &dyn Vector) -> Result<()> {
            self.add_scaled(factor, other.get::<Self>())
        }

        fn dot(&self, other: &dyn Vector) -> Result<f64> {
            Ok(self.inner(other.get::<Self>())?.re())
        }

        fn norm(&self) -> f64 {
            self.norm()
        }

        fn filled(&self, entry: &mut dyn FnMut() -> Complex64) -> Erased {
            Box::new(self.map(|_| T::nearest(entry())))
        }

        fn epsilon(&self) -> f64 {
            T::EPSILON
        }
    };
}

impl<S: Sector, T: Scalar> Vector for TensorMap<S, T> {
    tensor_methods!();

    fn coordinates(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        for (sector, block) in self.blocks_mut() {
            block.reversed_axes().iter_mut().for_each(|x| visit_parts(x, sector.dim(), visit));
        }
    }
}

impl<S: Sector, T: Scalar> Vector for DiagonalTensor<S, T> {
    tensor_methods!();

    fn coordinates(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        let space = self.space().clone();
        let dims =
            space.iter().flat_map(|(sector, copies)| std::iter::repeat_n(sector.dim(), copies));
        self.entries_mut().iter_mut().zip(dims).for_each(|(x, dim)| visit_parts(x, dim, visit));
    }

    fn to_cotangent(&self) -> Result<Erased> {
        Ok(Box::new(self.to_full()?))
    }

    fn project(&self, cotangent: Erased) -> Result<Erased> {
        Ok(Box::new(cotangent.get::<TensorMap<S, T>>().diagonal()?))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Number<T>(pub T);

impl<T: Scalar> Vector for Number<T> {
    fn boxed(&self) -> Erased {
        Box::new(*self)
    }

    fn add(&mut self, factor: f64, other: &dyn Vector) -> Result<()> {
        self.0 += T::from_f64(factor) * other.get::<Self>().0;
        Ok(())
    }

    fn dot(&self, other: &dyn Vector) -> Result<f64> {
        Ok((self.0.to_c64().conj() * other.get::<Self>().0.to_c64()).re)
    }

    fn norm(&self) -> f64 {
        self.0.modulus()
    }

    fn filled(&self, entry: &mut dyn FnMut() -> Complex64) -> Erased {
        Box::new(Self(T::nearest(entry())))
    }

    fn epsilon(&self) -> f64 {
        T::EPSILON
    }

    fn coordinates(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        visit_parts(&mut self.0, 1.0, visit);
    }
}

/// The coordinates of an entry that counts `dim` times in an inner product.
fn visit_parts<T: Scalar>(entry: &mut T, dim: f64, visit: &mut dyn FnMut(&mut f64)) {
    let mut z = entry.to_c64() * dim.sqrt();
    visit(&mut z.re);
    if T::IS_COMPLEX {
        visit(&mut z.im);
    }
    *entry = T::nearest(z / dim.sqrt());
}

/// The norm of several vectors together.
pub fn norm<'a>(vectors: impl IntoIterator<Item = &'a Erased>) -> f64 {
    vectors.into_iter().fold(0.0, |norm, vector| norm.hypot(vector.norm()))
}
