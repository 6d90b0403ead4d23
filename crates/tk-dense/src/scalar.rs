//! The four types of entries, and how they mix.

use std::fmt::{Debug, Display, LowerExp};
use std::iter::Sum;
use std::ops::Neg;

use num_complex::{Complex, Complex32, Complex64};
use num_traits::NumAssign;

mod sealed {
    pub trait Sealed {}
}

/// The type of a tensor's entries: `f32`, `f64`, `Complex32` or `Complex64`.
///
/// Magnitudes are `f64` for all four, so that generic code can compare them with literals.
pub trait Scalar:
    sealed::Sealed
    + crate::linalg::HasFactorizer
    + bytemuck::Pod
    + NumAssign
    + Neg<Output = Self>
    + Sum
    + Default
    + Debug
    + Display
    + LowerExp
    + Send
    + Sync
    + Promote<Self, Output = Self>
    + Promote<Self::Real, Output = Self>
    + Times<Self, Output = Self>
    + Times<f64, Output = Self>
    + crate::kernels::HasKernels
{
    /// The real type of the same precision.
    type Real: Real + Promote<Self, Output = Self> + Times<Self, Output = Self>;
    /// The complex type of the same precision.
    type Complex: Scalar<Real = Self::Real, Complex = Self::Complex>;

    /// The name of the type in Rust.
    const NAME: &'static str;
    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;
    /// The distance from 1 to the next larger number.
    const EPSILON: f64;

    /// The same number in double precision.
    fn to_c64(self) -> Complex64;

    /// The nearest number of this type. A real type drops the imaginary part.
    fn nearest(z: Complex64) -> Self;

    /// The complex conjugate.
    fn conj(self) -> Self;

    /// The nearest number of this type.
    #[inline]
    fn from_f64(x: f64) -> Self {
        Self::nearest(x.into())
    }

    /// The real part.
    #[inline]
    fn re(self) -> f64 {
        self.to_c64().re
    }

    /// The absolute value.
    #[inline]
    fn modulus(self) -> f64 {
        if Self::IS_COMPLEX { self.to_c64().norm() } else { self.re().abs() }
    }
}

/// `x / y`. The operator of complex numbers squares `y`, which overflows or underflows far sooner.
#[inline]
pub fn quotient(x: Complex64, y: Complex64) -> Complex64 {
    if y.im == 0.0 {
        return x / y.re;
    }
    // The divisor's modulus is then between 1 and √2.
    let scale = y.re.abs().max(y.im.abs());
    let y = y / scale;
    x * (y.conj() / y.norm_sqr()) / scale
}

/// `f32` or `f64`.
pub trait Real: Scalar<Real = Self> + PartialOrd {}

/// Entries of the same precision mix: real with complex gives complex.
#[diagnostic::on_unimplemented(
    message = "tensors of `{Self}` and of `{Other}` do not mix",
    note = "convert one of them with `cast`"
)]
pub trait Promote<Other>: sealed::Sealed {
    /// The type that holds both.
    type Output: Scalar;
}

/// What entries can be scaled by: their own type, `f64`, or the complex type of their precision.
#[diagnostic::on_unimplemented(
    message = "a tensor of `{Self}` cannot be scaled by `{Factor}`",
    note = "use a float such as `2.0`, or a complex number of the tensor's precision",
    note = "if this is a `Result`, add `?`"
)]
pub trait Times<Factor>: sealed::Sealed {
    /// The type of the scaled entries.
    type Output: Scalar;
}

macro_rules! mix {
    ($trait:ident: $($left:ty, $right:ty => $output:ty;)*) => {
        $(impl $trait<$right> for $left {
            type Output = $output;
        })*
    };
}

macro_rules! precision {
    ($real:ident, $complex:ident) => {
        impl sealed::Sealed for $real {}
        impl sealed::Sealed for $complex {}
        impl Real for $real {}

        impl Scalar for $real {
            type Real = $real;
            type Complex = $complex;
            const NAME: &'static str = stringify!($real);
            const IS_COMPLEX: bool = false;
            const EPSILON: f64 = $real::EPSILON as f64;

            #[inline]
            fn to_c64(self) -> Complex64 {
                f64::from(self).into()
            }
            #[inline]
            fn nearest(z: Complex64) -> Self {
                z.re as $real
            }
            #[inline]
            fn conj(self) -> Self {
                self
            }
        }

        impl Scalar for $complex {
            type Real = $real;
            type Complex = $complex;
            const NAME: &'static str = stringify!($complex);
            const IS_COMPLEX: bool = true;
            const EPSILON: f64 = $real::EPSILON as f64;

            #[inline]
            fn to_c64(self) -> Complex64 {
                Complex::new(self.re.into(), self.im.into())
            }
            #[inline]
            fn nearest(z: Complex64) -> Self {
                Complex::new(z.re as $real, z.im as $real)
            }
            #[inline]
            fn conj(self) -> Self {
                Complex::new(self.re, -self.im)
            }
        }

        precision!(Promote, $real, $complex);
        precision!(Times, $real, $complex);
    };
    ($trait:ident, $real:ident, $complex:ident) => {
        mix!($trait:
            $real, $real => $real;
            $real, $complex => $complex;
            $complex, $real => $complex;
            $complex, $complex => $complex;
        );
    };
}

precision!(f32, Complex32);
precision!(f64, Complex64);
mix!(Times: f32, f64 => f32; Complex32, f64 => Complex32;);
