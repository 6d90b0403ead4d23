//! Writing a set: the blocks first, so that the header can hold their checksums.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;

use tk_sectors::Sector;

use super::TensorSet;
use super::archive::Writer;
use super::header::{ArrayRecord, CHECKSUM, FORMAT, HEADER, Header, TensorRecord, VERSION};
use super::layout::Layout;

pub fn write<S: Sector>(set: &TensorSet<S>, file: &File) -> io::Result<()> {
    let mut archive = Writer::new(file);
    let mut tensors = BTreeMap::new();
    for (number, (name, tensor)) in set.tensors.iter().enumerate() {
        let ((kind, scalar), space) =
            (tensor.form(), tensor.hom_space().map_err(io::Error::other)?);
        let layout = Layout::of(kind, &space);
        let mut arrays = Vec::with_capacity(layout.blocks.len());
        for (k, (block, record)) in space.blocks().zip(&layout.blocks).enumerate() {
            let (name, array) =
                (format!("tensor{number}_block{k}"), (scalar.dtype(), &*record.shape));
            let crc32 = archive.add(&name, array, &|sink| tensor.write_block(&block, sink))?;
            arrays.push(ArrayRecord { name, crc32 });
        }
        tensors.insert(name.clone(), TensorRecord { scalar, arrays, layout });
    }
    let (format, metadata) = (FORMAT.to_owned(), set.metadata.clone());
    finish(archive, &Header { format, version: VERSION, symmetry: S::name(), metadata, tensors })
}

fn finish(mut archive: Writer, header: &Header) -> io::Result<()> {
    let text = serde_json::to_vec(header)?;
    let crc32 = archive.add(HEADER.0, (HEADER.1, &[text.len()]), &|sink| sink.write_all(&text))?;
    archive.add(CHECKSUM.0, (CHECKSUM.1, &[]), &|sink| sink.write_all(&crc32.to_ne_bytes()))?;
    archive.finish()
}
