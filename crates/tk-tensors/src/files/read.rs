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
use super::contents::Contents;
use super::header::{
    CHECKSUM, FORMAT, Form, HEADER, Header, NamedSymmetry, ScalarType, Signature, TensorRecord,
    check_form, check_version,
};
use super::message::{brief, cannot, in_tensor};
use super::npy::{Dtype, byte_len, swap_bytes};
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
    let archive = Reader::open(path, HEADER.0)?;
    let (header, crc32) = read_header(&archive)?;
    let symmetry = NamedSymmetry::new(&header.symmetry, context)?;
    check_contents(&archive, &header, wanted)?;
    let spaces = (header.tensors.iter())
        .map(|(name, record)| {
            symmetry.space(&record.layout, record.exact_gauge).map_err(in_tensor(name))
        })
        .collect::<Result<Vec<_>>>()?;
    // Last, so that an edit that one of the checks above can name is named.
    if read_small(&archive, CHECKSUM, 4)?.0 != crc32.to_ne_bytes() {
        bail!(Format, "the header was altered: it fails its checksum");
    }
    let mut set =
        Contents { metadata: header.metadata, json_keys: header.json_keys, ..Contents::default() };
    for ((name, record), space) in header.tensors.into_iter().zip(spaces) {
        let tensor = read_tensor(&archive, &record, &space).map_err(in_tensor(&name))?;
        set.tensors.insert(name, tensor);
    }
    Ok(set)
}

/// The bytes of the header or of its checksum, and their CRC-32.
fn read_small(
    archive: &Reader,
    (name, dtype): (&str, Dtype),
    limit: u64,
) -> Result<(Vec<u8>, u32)> {
    let array = archive.array(name)?;
    if array.preamble.dtype != dtype {
        bail!(Format, "array {name:?} has the dtype {}, not {dtype}", array.preamble.dtype);
    }
    let len = array.byte_len();
    if len > limit {
        bail!(Format, "array {name:?} unpacks to {len} bytes, above its limit of {limit}");
    }
    let mut bytes = buffer::zeroed(len as usize).map_err(from_dense_error)?;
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
    // Unlike a block, the header has nothing that says how large it should be.
    let limit = archive.len.saturating_mul(100).max(64 << 20);
    let (text, crc32) = read_small(archive, HEADER, limit)?;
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
    // Blocks can name the same array, so it is not enough that each fits.
    let claimed = header.tensors.values().map(entry_bytes).fold(0, u64::saturating_add);
    let held = archive.unpacked_len();
    if claimed > held {
        bail!(Format, "the header claims more data than the {held} bytes that the file holds");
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
    }
    Ok(())
}

fn read_tensor<S: Sector, T: Scalar>(
    archive: &Reader,
    record: &TensorRecord,
    space: &AnyHomSpace,
) -> Result<Arc<dyn Erased>> {
    let len = usize::try_from(entry_bytes(record)).unwrap_or(usize::MAX) / size_of::<T>();
    let mut entries = buffer::zeroed::<T>(len).map_err(from_dense_error)?;
    read_blocks(archive, record, space, bytemuck::cast_slice_mut(&mut entries))?;
    let space = HomSpace::<S>::typed(space.clone());
    Ok(match record.layout.kind {
        Kind::Full => Arc::new(TensorMap::from_parts(&space, entries)?),
        Kind::Diagonal => Arc::new(DiagonalTensor::from_parts(&space, entries)?),
    })
}

/// The CRC-32 of the entries in the other byte order, if the machine that saved them may have had
/// that. Otherwise a block whose bytes were swapped, and not its dtype, would pass.
fn swapped_crc32(archive: &Reader, dtype: Dtype, entries: &mut [u8]) -> Result<Option<u32>> {
    if cfg!(target_endian = "little") && !archive.array(CHECKSUM.0)?.preamble.swapped {
        return Ok(None);
    }
    swap_bytes(dtype, entries);
    let crc32 = crc32fast::hash(entries);
    swap_bytes(dtype, entries);
    Ok(Some(crc32))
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
        let is_native = archive.array(&listed.name)?.read(part)? == listed.crc32;
        if !is_native && swapped_crc32(archive, record.scalar.dtype(), part)? != Some(listed.crc32)
        {
            bail!(
                Format,
                "array {:?} was altered: it fails the header's checksum for it",
                listed.name
            );
        }
    }
    Ok(())
}
