//! Writing a set: the blocks first, so that the header can hold their checksums.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::Path;

use tk_sectors::erased::has_earlier_gauge;
use tk_sectors::{Result, Symmetry, bail};
use tk_spaces::AnyHomSpace;

use super::archive::Writer;
use super::contents::Contents;
use super::header::{ArrayRecord, CHECKSUM, FORMAT, HEADER, Header, TensorRecord, VERSION};
use super::record::LayoutRecord;
use super::{atomic, from_io_error};

/// `symmetry` is that of the sector type.
pub fn save(contents: &Contents, symmetry: Symmetry, path: &Path) -> Result<()> {
    let spaces =
        contents.tensors.values().map(|tensor| tensor.hom_space()).collect::<Result<Vec<_>>>()?;
    let symmetry = spaces.iter().map(AnyHomSpace::symmetry).try_fold(symmetry, Symmetry::join)?;
    let stored = |space: AnyHomSpace| match space.spreads_in(symmetry) {
        false => space.in_symmetry(symmetry),
        true if space.num_legs() == 0 => Ok(space),
        true => bail!(Fusion, "a tensor {space:#} has one unit, and the others have several"),
    };
    let spaces = spaces.into_iter().map(stored).collect::<Result<Vec<_>>>()?;
    atomic::replace(path, |file| write(contents, symmetry, &spaces, file)).map_err(from_io_error)
}

fn write(
    contents: &Contents,
    symmetry: Symmetry,
    spaces: &[AnyHomSpace],
    file: &File,
) -> io::Result<()> {
    let mut archive = Writer::new(file);
    let mut tensors = BTreeMap::new();
    for (number, ((name, tensor), space)) in contents.tensors.iter().zip(spaces).enumerate() {
        let (kind, scalar) = tensor.form();
        let layout = LayoutRecord::of(kind, space);
        let mut arrays = Vec::with_capacity(layout.blocks.len());
        for (k, (block, record)) in space.blocks().zip(&layout.blocks).enumerate() {
            let (name, array) =
                (format!("tensor{number}_block{k}"), (scalar.dtype(), &*record.shape));
            let crc32 = archive.add(&name, array, &|sink| tensor.write_block(&block, sink))?;
            arrays.push(ArrayRecord { name, crc32 });
        }
        let exact_gauge = has_earlier_gauge(&layout.gauge);
        tensors.insert(name.clone(), TensorRecord { scalar, arrays, layout, exact_gauge });
    }
    let (format, symmetry, metadata) =
        (FORMAT.to_owned(), symmetry.name().to_owned(), contents.metadata.clone());
    let json_keys = contents.json_keys.clone();
    finish(archive, &Header { format, version: VERSION, symmetry, metadata, json_keys, tensors })
}

fn finish(mut archive: Writer, header: &Header) -> io::Result<()> {
    let text = serde_json::to_vec(header)?;
    let crc32 = archive.add(HEADER.0, (HEADER.1, &[text.len()]), &|sink| sink.write_all(&text))?;
    archive.add(CHECKSUM.0, (CHECKSUM.1, &[]), &|sink| sink.write_all(&crc32.to_ne_bytes()))?;
    archive.finish()
}
