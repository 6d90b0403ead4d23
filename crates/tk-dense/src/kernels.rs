//! The kernels for each scalar type, compiled here once and not again in every user's crate.

use num_complex::{Complex32, Complex64};

use crate::backend::Slot;
use crate::{BlockProduct, Error, MixPlan, Source, Target, mix, product, vector};

type Mix<T> = fn(&MixPlan, Source<'_, T>, &[&[T]], Target<'_, T>) -> Result<(), Error>;
type Multiply<T> = fn(&[BlockProduct], [Source<'_, T>; 2], Target<'_, T>);
type MultiplyStrided<T> = fn(BlockProduct, [Source<'_, T>; 2], (Target<'_, T>, usize));

#[derive(Debug)]
pub struct Kernels<T: 'static> {
    pub(crate) backend: Slot<T>,
    pub(crate) mix: Mix<T>,
    pub(crate) multiply: Multiply<T>,
    pub(crate) multiply_strided: MultiplyStrided<T>,
    pub(crate) dot: fn(&[T], &[T]) -> Complex64,
    pub(crate) add: fn(&[T], Target<'_, T>),
    pub(crate) scale: fn(&mut [T], T),
}

pub trait HasKernels: Sized + 'static {
    #[doc(hidden)]
    fn kernels() -> &'static Kernels<Self>;
}

macro_rules! kernels {
    ($($scalar:ty),+) => {$(
        impl HasKernels for $scalar {
            fn kernels() -> &'static Kernels<Self> {
                static KERNELS: Kernels<$scalar> = Kernels {
                    backend: Slot::new(),
                    mix: mix::run,
                    multiply: product::run,
                    multiply_strided: product::run_strided,
                    dot: vector::run_dot,
                    add: vector::run_add,
                    scale: vector::run_scale,
                };
                &KERNELS
            }
        }
    )+};
}

kernels!(f32, f64, Complex32, Complex64);
