//! Dense arrays from NumPy.

use std::io::{BufReader, Read};
use std::path::Path;

use bytemuck::pod_read_unaligned as number;
use ndarray::{ArrayD, IxDyn, ShapeBuilder};
use tk_dense::{Complex32, Complex64, Scalar, buffer};
use tk_sectors::{Result, bail};

use super::npy::{Dtype, Preamble, byte_len};
use super::{cannot, from_io_error, open};
use crate::from_dense_error;

/// Reads an array that `numpy.save` wrote, for [`from_dense`](crate::TensorMap::from_dense).
///
/// It may be in C or Fortran order, and in either byte order. It may hold booleans, integers, or
/// real or complex numbers of single or double precision, as long as `T` holds each value exactly.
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
