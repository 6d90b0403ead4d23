//! The kinds of tensors that files hold.

use std::any::Any;
use std::io::{self, Write};

use tk_dense::{Complex32, Complex64, Scalar};
use tk_sectors::{AnySector, Result, Sector};
use tk_spaces::{AnyHomSpace, Block, HomSpace};

use super::header::{Form, ScalarType};
use super::record::Kind;
use crate::{DiagonalTensor, TensorMap};

/// What a [`TensorSet`](crate::TensorSet) can hold: a [`TensorMap`] or a
/// [`DiagonalTensor`] over `S`, with any type of entries. It is sealed.
pub trait Storable<S>: Typed<S> {}

/// A tensor whose type is known.
pub trait Typed<S>: Erased + Clone {
    type Entry: Scalar;
    const KIND: Kind;

    /// The tensor with these `entries`, in a space that suits its kind.
    fn from_parts(space: &HomSpace<S>, entries: Vec<Self::Entry>) -> Result<Self>;

    /// A tensor of this kind with any type of entries, as one with these.
    fn cast_from(tensor: &dyn Erased) -> Result<Self>;

    fn static_form() -> Form {
        (Self::KIND, ScalarType::of::<Self::Entry>())
    }
}

/// A tensor of any kind, symmetry and type of entries.
pub trait Erased: Any + Send + Sync {
    fn form(&self) -> Form;

    fn hom_space(&self) -> Result<AnyHomSpace>;

    /// Writes the entries of a block, column by column.
    fn write_block(&self, block: &Block<'_, AnySector>, sink: &mut dyn Write) -> io::Result<()>;
}

/// An erased tensor as the type that its form names.
pub fn downcast<X: Any>(tensor: &dyn Erased) -> &X {
    (tensor as &dyn Any).downcast_ref().expect("a form has one type")
}

macro_rules! cast {
    ($tensor:ident as $kind:ident) => {
        match $tensor.form().1 {
            ScalarType::Float32 => downcast::<$kind<S, f32>>($tensor).cast(),
            ScalarType::Float64 => downcast::<$kind<S, f64>>($tensor).cast(),
            ScalarType::Complex64 => downcast::<$kind<S, Complex32>>($tensor).cast(),
            ScalarType::Complex128 => downcast::<$kind<S, Complex64>>($tensor).cast(),
        }
    };
}

impl<S: Sector, T: Scalar> Storable<S> for TensorMap<S, T> {}

impl<S: Sector, T: Scalar> Typed<S> for TensorMap<S, T> {
    type Entry = T;
    const KIND: Kind = Kind::Full;

    fn from_parts(space: &HomSpace<S>, entries: Vec<T>) -> Result<Self> {
        Self::from_entries(space, entries)
    }

    fn cast_from(tensor: &dyn Erased) -> Result<Self> {
        cast!(tensor as TensorMap)
    }
}

impl<S: Sector, T: Scalar> Erased for TensorMap<S, T> {
    fn form(&self) -> Form {
        Self::static_form()
    }

    fn hom_space(&self) -> Result<AnyHomSpace> {
        Ok(self.space().erased().clone())
    }

    fn write_block(&self, block: &Block<'_, AnySector>, sink: &mut dyn Write) -> io::Result<()> {
        let stored = &self.source().entries[block.range()];
        if self.stores_adjoint() {
            write_adjoint(stored, block.rows, sink)
        } else {
            sink.write_all(bytemuck::cast_slice(stored))
        }
    }
}

impl<S: Sector, T: Scalar> Storable<S> for DiagonalTensor<S, T> {}

impl<S: Sector, T: Scalar> Typed<S> for DiagonalTensor<S, T> {
    type Entry = T;
    const KIND: Kind = Kind::Diagonal;

    fn from_parts(space: &HomSpace<S>, entries: Vec<T>) -> Result<Self> {
        Self::from_entries(space.factor(0), entries)
    }

    fn cast_from(tensor: &dyn Erased) -> Result<Self> {
        cast!(tensor as DiagonalTensor)
    }
}

impl<S: Sector, T: Scalar> Erased for DiagonalTensor<S, T> {
    fn form(&self) -> Form {
        Self::static_form()
    }

    fn hom_space(&self) -> Result<AnyHomSpace> {
        Ok(HomSpace::new([self.space()], [self.space()])?.erased().clone())
    }

    fn write_block(&self, block: &Block<'_, AnySector>, sink: &mut dyn Write) -> io::Result<()> {
        sink.write_all(bytemuck::cast_slice(self.block_of(*block.sector)))
    }
}

/// Writes the adjoint of a column-major matrix, through a buffer of a small part of its size.
fn write_adjoint<T: Scalar>(stored: &[T], rows: usize, sink: &mut dyn Write) -> io::Result<()> {
    let columns = stored.len() / rows;
    let room = (stored.len() / 64).clamp(1 << 9, 1 << 18);
    // A panel is some whole columns of the adjoint, or a piece of one.
    let (height, width) = (rows.min(room), (room / rows).clamp(1, columns));
    let mut buffer = vec![T::zero(); height * width];
    for (left, top) in itertools::iproduct!((0..columns).step_by(width), (0..rows).step_by(height))
    {
        let (height, width) = (height.min(rows - top), width.min(columns - left));
        for i in 0..height {
            for (j, x) in stored[(top + i) * columns + left..][..width].iter().enumerate() {
                // Adding zero turns −0 into 0, as it is in the `entries` of an adjoint.
                buffer[j * height + i] = x.conj() + T::zero();
            }
        }
        sink.write_all(bytemuck::cast_slice(&buffer[..height * width]))?;
    }
    Ok(())
}
