//! Dense arrays from and for NumPy.

use std::io::{BufReader, BufWriter, Read, Write};
use std::path::Path;

use bytemuck::pod_read_unaligned as number;
use ndarray::{ArrayD, ArrayRef, ArrayViewD, Dimension, IxDyn, ShapeBuilder};
use tk_dense::{Complex32, Complex64, Scalar, buffer};
use tk_sectors::{Result, bail};

use super::header::ScalarType;
use super::message::cannot;
use super::npy::{Dtype, MAGIC, Preamble, byte_len};
use super::{atomic, from_io_error, open};
use crate::from_dense_error;

/// Reads an array that `numpy.save` wrote, for [`from_dense`](crate::TensorMap::from_dense).
///
/// It may be in C or Fortran order, and in either byte order. It may hold booleans, integers, or
/// real or complex numbers of single or double precision, as long as `T` holds each value exactly.
/// Of several arrays that were saved to one file, it reads the first.
///
/// ```no_run
/// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::{TensorMap, read_npy}};
/// let spin: Space<Su2> = "1/2 => 1".parse()?;
/// let array = read_npy::<f64>("exchange.npy")?;
/// let exchange = TensorMap::from_dense(&array, [&spin, &spin], [&spin, &spin])?;
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read or is damaged, has another dtype, or holds a value that would be
/// rounded or lose its imaginary part.
pub fn read_npy<T: Scalar>(path: impl AsRef<Path>) -> Result<ArrayD<T>> {
    read(path.as_ref()).map_err(cannot("read", path.as_ref()))
}

/// Writes an array for `numpy.load` or [`read_npy`], such as that of
/// [`to_dense`](crate::TensorMap::to_dense).
///
/// A file at `path` is replaced as by [`TensorMap::save`](crate::TensorMap::save): only once the
/// new one is whole and on the disk.
///
/// ```
/// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::{TensorMap, read_npy, write_npy}};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("one.npy");
/// let spin: Space<Su2> = "1/2 => 1".parse()?;
/// let array = TensorMap::<Su2>::identity([&spin, &spin])?.to_dense()?;
/// write_npy(&path, &array)?;
/// assert_eq!(read_npy::<f64>(&path)?, array);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`TensorMap::save`](crate::TensorMap::save), and if the array has more than the 64 axes
/// that NumPy allows.
pub fn write_npy<T: Scalar, D: Dimension>(
    path: impl AsRef<Path>,
    array: &ArrayRef<T, D>,
) -> Result<()> {
    write(path.as_ref(), array.view().into_dyn()).map_err(cannot("write", path.as_ref()))
}

fn write<T: Scalar>(path: &Path, array: ArrayViewD<'_, T>) -> Result<()> {
    if array.ndim() > 64 {
        bail!(TooLarge, "the array has {} axes, and NumPy allows 64", array.ndim());
    }
    let fortran_order = !array.is_standard_layout() && array.t().is_standard_layout();
    let preamble = Preamble::of_array(ScalarType::of::<T>().dtype(), array.shape(), fortran_order);
    let array = if fortran_order { array.reversed_axes() } else { array };
    let written = atomic::replace(path, |file| {
        let mut sink = BufWriter::new(file);
        sink.write_all(&preamble)?;
        match array.as_slice() {
            Some(entries) => sink.write_all(bytemuck::cast_slice(entries))?,
            None => array.iter().try_for_each(|entry| sink.write_all(bytemuck::bytes_of(entry)))?,
        }
        sink.flush()
    });
    written.map_err(from_io_error)
}

fn read<T: Scalar>(path: &Path) -> Result<ArrayD<T>> {
    let (file, len) = open(path)?;
    let mut source = BufReader::new(file);
    let preamble = Preamble::read(&mut source, len)?;
    let Preamble { dtype, ref shape, fortran_order, .. } = preamble;
    let count = byte_len(dtype, shape) as usize / dtype.1;
    let mut entries = buffer::zeroed::<T>(count).map_err(from_dense_error)?;
    let mut bytes = vec![0; dtype.1];
    for entry in &mut entries {
        source.read_exact(&mut bytes).map_err(from_io_error)?;
        preamble.to_native(&mut bytes);
        *entry = exactly(decode(dtype, &bytes)?)?;
    }
    // NumPy ignores whatever follows, but it may be the rest of an array whose shape is damaged.
    let mut next = Vec::new();
    source.take(MAGIC.len() as u64).read_to_end(&mut next).map_err(from_io_error)?;
    let is_zip_or_pickle = matches!(next[..], [b'P', b'K', 3, 4, ..] | [0x80, 2..=5, ..]);
    if !MAGIC.starts_with(&next) && !is_zip_or_pickle {
        preamble.check_is_all()?;
    }
    match ArrayD::from_shape_vec(IxDyn(shape).set_f(fortran_order), entries) {
        Ok(array) => Ok(array),
        Err(_) => bail!(TooLarge, "no array can have the shape {shape:?}"),
    }
}

fn decode(dtype: Dtype, bytes: &[u8]) -> Result<Complex64> {
    let integer: i128 = match dtype {
        Dtype('f', 4) => return Ok(number::<f32>(bytes).to_c64()),
        Dtype('f', _) => return Ok(number::<f64>(bytes).to_c64()),
        Dtype('c', 8) => return Ok(number::<Complex32>(bytes).to_c64()),
        Dtype('c', _) => return Ok(number(bytes)),
        Dtype('i', 1) => number::<i8>(bytes).into(),
        Dtype('i', 2) => number::<i16>(bytes).into(),
        Dtype('i', 4) => number::<i32>(bytes).into(),
        Dtype('i', _) => number::<i64>(bytes).into(),
        Dtype('b', _) => (bytes[0] != 0).into(),
        Dtype(_, 1) => bytes[0].into(),
        Dtype(_, 2) => number::<u16>(bytes).into(),
        Dtype(_, 4) => number::<u32>(bytes).into(),
        Dtype(..) => number::<u64>(bytes).into(),
    };
    if integer as f64 as i128 != integer {
        bail!(Format, "the entry {integer} would be rounded as a float");
    }
    Ok((integer as f64).into())
}

fn exactly<T: Scalar>(z: Complex64) -> Result<T> {
    if !T::IS_COMPLEX && z.im != 0.0 {
        bail!(NotReal, "the entry {z} is not real: read the array as Complex64");
    }
    let nearest = T::nearest(z);
    if nearest.to_c64() != z && !z.is_nan() {
        let shown = if T::IS_COMPLEX { z.to_string() } else { z.re.to_string() };
        bail!(
            Format,
            "the entry {shown} would be rounded as {}: read it in double precision",
            T::NAME
        );
    }
    Ok(nearest)
}
