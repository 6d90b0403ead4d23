//! A left factor that is packed once, for many products.

use super::operands::{Left, Sizes, Strided};
use super::{BlockProduct, MatrixLayout};
use crate::simd::{Instructions, Isa};
use crate::{Error, Scalar, Source, backend};

/// The left factors of a list of products, as the microkernel reads them.
#[derive(Debug)]
pub struct Packed<T> {
    entries: Vec<T>,
    conjugate: bool,
    /// One for each product.
    matrices: Vec<PackedMatrix>,
}

#[derive(Clone, Copy, Debug)]
struct PackedMatrix {
    offset: usize,
    rows: usize,
    depth: usize,
}

/// The entries of the left factors of some products.
#[derive(Clone, Copy, Debug)]
pub enum LeftFactor<'a, T> {
    /// They lie where the products say.
    Plain(Source<'a, T>),
    /// They were packed for these products.
    Packed(&'a Packed<T>),
}

impl<T: Scalar> Packed<T> {
    /// It is `None` if the products would not go to a kernel that packs.
    ///
    /// # Errors
    ///
    /// If the system refuses the memory.
    ///
    /// # Panics
    ///
    /// If a matrix does not lie within the entries.
    pub fn new(products: &[BlockProduct], left: Source<'_, T>) -> Result<Option<Self>, Error> {
        (T::kernels().pack)(products, left)
    }
}

impl<'a, T> LeftFactor<'a, T> {
    /// That of the product with this number.
    #[inline(always)]
    pub(super) fn matrix(self, number: usize, sizes: Sizes, layout: MatrixLayout) -> Left<'a, T> {
        match self {
            Self::Plain(source) => {
                Left::Strided(Strided::new(source, layout, [sizes.rows, sizes.depth]))
            }
            Self::Packed(Packed { entries, conjugate, matrices }) => {
                let PackedMatrix { offset, rows, depth } = matrices[number];
                assert!((rows, depth) == (sizes.rows, sizes.depth));
                Left::Packed(Source { entries: &entries[offset..], conjugate: *conjugate })
            }
        }
    }
}

#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "faer packs for itself"))]
pub(crate) fn pack_all<T: Scalar>(
    products: &[BlockProduct],
    left: Source<'_, T>,
) -> Result<Option<Packed<T>>, Error> {
    match Isa::widest().instructions() {
        _ if backend::current::<T>().is_some() => Ok(None),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the processor has these instructions.
        Instructions::Avx512 => unsafe { pack_on::<crate::simd::Avx512, T>(products, left) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: likewise.
        Instructions::Avx2 => unsafe { pack_on::<crate::simd::Avx2, T>(products, left) },
        Instructions::Portable => Ok(None),
    }
}

/// # Safety
///
/// The processor must have the instructions of `V`.
#[cfg(target_arch = "x86_64")]
unsafe fn pack_on<V: crate::simd::Register, T: Scalar>(
    products: &[BlockProduct],
    left: Source<'_, T>,
) -> Result<Option<Packed<T>>, Error> {
    use super::pack::{Strips, pack};
    use crate::{buffer, parallel, simd::CACHE_LINE};

    // Products with the same left factor share its strips.
    let (mut offsets, mut distinct, mut len) =
        (rustc_hash::FxHashMap::default(), Vec::new(), 0_usize);
    let mut place = |&BlockProduct { rows, depth, factors: [layout, _], .. }: &BlockProduct| {
        let offset = *offsets.entry((layout, rows, depth)).or_insert_with(|| {
            distinct.push((layout, PackedMatrix { offset: len, rows, depth }));
            let after = len.strict_add(Strips::<T>::room::<V>(rows, depth));
            std::mem::replace(&mut len, after)
        });
        PackedMatrix { offset, rows, depth }
    };
    let mut matrices: Vec<_> = products.iter().map(&mut place).collect();

    let mut entries = buffer::zeroed(len + CACHE_LINE)?;
    let (all, mut rest) = (entries.len(), buffer::aligned(&mut entries));
    matrices.iter_mut().for_each(|matrix| matrix.offset += all - rest.len());
    let with_room = |(layout, matrix): (_, PackedMatrix)| {
        let room = rest.split_off_mut(..Strips::<T>::room::<V>(matrix.rows, matrix.depth));
        Some((layout, matrix, room.filter(|room| !room.is_empty())?))
    };
    parallel::heaviest_first(
        distinct.into_iter().filter_map(with_room).collect(),
        |(.., room)| parallel::FLOPS_PER_ENTRY * room.len() as f64,
        |(layout, PackedMatrix { rows, depth, .. }, room)| {
            let matrix = Strided::new(left, layout, [rows, depth]);
            // SAFETY: the matrix lies within its entries and is not empty, and the room is its own.
            unsafe { pack::<V, T>(&matrix, 0..rows, 0..depth, room.as_mut_ptr()) };
        },
    );
    Ok(Some(Packed { entries, conjugate: left.conjugate, matrices }))
}
