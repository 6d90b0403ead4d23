//! The kernels for each scalar type, compiled here once and not again in every user's crate.

use num_complex::{Complex32, Complex64};

use crate::backend::Slot;
use crate::mix::parts::MakePart;
use crate::simd::Isa;
use crate::{BlockProduct, Cotangent, Error, LeftFactor, MixPlan, Packed, PanelInputs, PanelPlan};
use crate::{Source, Target, mix, product, vector};

type Mix<T> = fn(&MixPlan, Source<'_, T>, &[&[T]], Target<'_, T>) -> Result<(), Error>;
type PullBack<T> =
    fn(Isa, &MixPlan, Source<'_, T>, Cotangent<'_, T>, &mut [T]) -> Result<(), Error>;
type MixInParts<T> = fn(&MixPlan, &[usize], Target<'_, T>, MakePart<'_, T>) -> Result<(), Error>;
type Multiply<T> = fn(&[BlockProduct], LeftFactor<'_, T>, Source<'_, T>, Target<'_, T>);
type MultiplyInPanels<T> = fn(&PanelPlan, PanelInputs<'_, T>, Target<'_, T>) -> Result<(), Error>;
type Pack<T> = fn(&[BlockProduct], Source<'_, T>) -> Result<Option<Packed<T>>, Error>;
type MultiplyStrided<T> = fn(BlockProduct, [Source<'_, T>; 2], (Target<'_, T>, usize));

#[derive(Debug)]
pub struct Kernels<T: 'static> {
    pub(crate) backend: Slot<T>,
    pub(crate) mix: Mix<T>,
    pub(crate) mix_in_parts: MixInParts<T>,
    pub(crate) pull_back: PullBack<T>,
    pub(crate) multiply: Multiply<T>,
    pub(crate) multiply_strided: MultiplyStrided<T>,
    pub(crate) multiply_in_panels: MultiplyInPanels<T>,
    pub(crate) pack: Pack<T>,
    pub(crate) dot: fn(&[T], &[T]) -> Complex64,
    pub(crate) add: fn(&[T], Target<'_, T>),
    pub(crate) copy: fn(&[T], &mut [T]),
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
                    mix_in_parts: mix::parts::run,
                    pull_back: mix::pullback::run,
                    multiply: product::run,
                    multiply_strided: product::run_strided,
                    multiply_in_panels: product::run_panels,
                    pack: product::pack_all,
                    dot: vector::run_dot,
                    add: vector::run_add,
                    copy: vector::run_copy,
                    scale: vector::run_scale,
                };
                &KERNELS
            }
        }
    )+};
}

kernels!(f32, f64, Complex32, Complex64);
