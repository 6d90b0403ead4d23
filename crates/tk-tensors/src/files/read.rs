//! Reading a set. All that the header says is checked before any tensor is allocated.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use serde::Deserialize;
use tk_dense::{Complex32, Complex64, Scalar, buffer};
use tk_sectors::erased::AnyContext;
use tk_sectors::{Error, ErrorKind, Result, Sector, bail};
use tk_spaces::{AnyHomSpace, HomSpace};

use super::archive::Reader;
use super::cannot;
use super::contents::{Contents, brief};
use super::header::{
    CHECKSUM, FORMAT, Form, HEADER, Header, NamedSymmetry, ScalarType, Signature, TensorRecord,
    check_form, check_version,
};
use super::npy::{Dtype, byte_len};
use super::record::Kind;
use super::storable::{Erased, Typed};
use crate::{DiagonalTensor, TensorMap, from_dense_error};

type ReadTensor = fn(&Reader, &TensorRecord, &AnyHomSpace) -> Result<Arc<dyn Erased>>;

/// If a form is `wanted`, the file must hold one tensor, of that form.
pub fn load<S: Sector>(
    path: &Path,
    context: &S::Context,
    wanted: Option<Form>,
) -> Result<Contents> {
    let read_tensor: ReadTensor = |archive, record, space| match record.scalar {
        ScalarType::Float32 => read_tensor::<S, f32>(archive, record, space),
        ScalarType::Float64 => read_tensor::<S, f64>(archive, record, space),
        ScalarType::Complex64 => read_tensor::<S, Complex32>(archive, record, space),
        ScalarType::Complex128 => read_tensor::<S, Complex64>(archive, record, space),
    };
    read(path, &AnyContext::of::<S>(context), wanted, read_tensor).map_err(cannot("load", path))
}

fn read(
    path: &Path,
    context: &AnyContext<'_>,
    wanted: Option<Form>,
    read_tensor: ReadTensor,
) -> Result<Contents> {
    let archive = Reader::open(path)?;
    let (header, crc32) = read_header(&archive)?;
    let symmetry = NamedSymmetry::new(&header.symmetry, context)?;
    check_contents(&archive, &header, wanted)?;
    let spaces = (header.tensors.iter())
        .map(|(name, record)| symmetry.space(&record.layout).map_err(in_tensor(name)))
        .collect::<Result<Vec<_>>>()?;
    // Last, so that an edit that one of the checks above can name is named.
    if read_small(&archive, CHECKSUM)?.0 != crc32.to_ne_bytes() {
        bail!(Format, "the header was altered: it fails its checksum");
    }
    let mut set = Contents { metadata: header.metadata, ..Contents::default() };
    for ((name, record), space) in header.tensors.into_iter().zip(spaces) {
        let tensor = read_tensor(&archive, &record, &space).map_err(in_tensor(&name))?;
        set.tensors.insert(name, tensor);
    }
    Ok(set)
}

fn in_tensor(name: &str) -> impl FnOnce(Error) -> Error {
    move |error| error.context(format_args!("tensor {name:?}"))
}

/// The bytes of the header or of its checksum, and their CRC-32.
fn read_small(archive: &Reader, (name, dtype): (&str, Dtype)) -> Result<(Vec<u8>, u32)> {
    let array = archive.array(name)?;
    if array.preamble.dtype != dtype {
        bail!(Format, "array {name:?} has the dtype {}, not {dtype}", array.preamble.dtype);
    }
    let mut bytes = buffer::zeroed(array.byte_len()).map_err(from_dense_error)?;
    let crc32 = array.read(&mut bytes)?;
    Ok((bytes, crc32))
}

fn read_header(archive: &Reader) -> Result<(Header, u32)> {
    fn parse<'a, X: Deserialize<'a>>(text: &'a [u8]) -> Result<X> {
        serde_json::from_slice(text).map_err(|error| {
            Error::new(ErrorKind::Format, format!("the header is not valid: {error}"))
        })
    }
    if !archive.contains(HEADER.0) {
        bail!(Format, "the archive has no header, so it is damaged or was not saved by tensorkit");
    }
    let (text, crc32) = read_small(archive, HEADER)?;
    let Signature { format, version } = parse(&text)?;
    if format != FORMAT {
        bail!(Format, "its format is {format:?}, not {FORMAT:?}");
    }
    check_version(version)?;
    Ok((parse(&text)?, crc32))
}

/// Checks that the header lists what is wanted, and that the archive holds what is listed.
fn check_contents(archive: &Reader, header: &Header, wanted: Option<Form>) -> Result<()> {
    if wanted.is_some() && header.tensors.len() != 1 {
        let names = brief(header.tensors.keys().map(String::as_str));
        bail!(Format, "it holds the tensors {names}, not just one: use `TensorSet::load`");
    }
    // Members of an archive can overlap, so it is not enough that each fits.
    let claimed = header.tensors.values().map(entry_bytes).fold(0, u64::saturating_add);
    if claimed > archive.len {
        bail!(
            Format,
            "the header claims more data than the {} bytes that the file holds",
            archive.len
        );
    }
    header.tensors.iter().try_for_each(|(name, record)| {
        let form = (record.layout.kind, record.scalar);
        check_form(form, wanted.unwrap_or(form))
            .and_then(|()| check_arrays(archive, record))
            .map_err(in_tensor(name))
    })
}

fn entry_bytes(record: &TensorRecord) -> u64 {
    let blocks = record.layout.blocks.iter();
    blocks.map(|block| byte_len(record.scalar.dtype(), &block.shape)).fold(0, u64::saturating_add)
}

fn check_arrays(archive: &Reader, record: &TensorRecord) -> Result<()> {
    let (arrays, blocks) = (&record.arrays, &record.layout.blocks);
    if arrays.len() != blocks.len() {
        bail!(Format, "the header lists {} arrays for {} blocks", arrays.len(), blocks.len());
    }
    for (name, shape) in arrays.iter().zip(blocks).map(|(array, block)| (&array.name, &block.shape))
    {
        let (found, dtype) = (archive.array(name)?.preamble, record.scalar.dtype());
        if found.dtype != dtype {
            bail!(
                Format,
                "array {name:?} has the scalar type {}, and the header says {dtype}",
                found.dtype
            );
        }
        if found.shape != *shape {
            bail!(
                Format,
                "array {name:?} has the shape {:?}, and the header claims {shape:?}",
                found.shape
            );
        }
        // NumPy calls an array with one long axis C-ordered.
        if !found.fortran_order && shape.iter().filter(|&&n| n > 1).count() > 1 {
            bail!(Format, "array {name:?} is not in Fortran order");
        }
    }
    Ok(())
}

fn read_tensor<S: Sector, T: Scalar>(
    archive: &Reader,
    record: &TensorRecord,
    space: &AnyHomSpace,
) -> Result<Arc<dyn Erased>> {
    let len = entry_bytes(record) as usize / size_of::<T>();
    let mut entries = buffer::zeroed::<T>(len).map_err(from_dense_error)?;
    read_blocks(archive, record, space, bytemuck::cast_slice_mut(&mut entries))?;
    let space = HomSpace::<S>::typed(space.clone());
    Ok(match record.layout.kind {
        Kind::Full => Arc::new(TensorMap::from_parts(&space, entries)?),
        Kind::Diagonal => Arc::new(DiagonalTensor::from_parts(&space, entries)?),
    })
}

fn read_blocks(
    archive: &Reader,
    record: &TensorRecord,
    space: &AnyHomSpace,
    mut bytes: &mut [u8],
) -> Result<()> {
    let mut order = (0..record.arrays.len()).collect_vec();
    if record.layout.kind == Kind::Diagonal {
        // Its entries follow the sectors of its space, which for a dual space do not ascend.
        order.sort_by_cached_key(|&block| space.factor(0).position(space.coupled()[block]));
    }
    for (listed, block) in order.iter().map(|&k| (&record.arrays[k], &record.layout.blocks[k])) {
        let len = byte_len(record.scalar.dtype(), &block.shape) as usize;
        let part = bytes.split_off_mut(..len).expect("there is room for every block");
        if archive.array(&listed.name)?.read(part)? != listed.crc32 {
            bail!(
                Format,
                "array {:?} was altered: it fails the header's checksum for it",
                listed.name
            );
        }
    }
    Ok(())
}
