//! Named arrays in an `.npz` archive: a zip file of `.npy` members, none compressed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use crc32fast::Hasher;
use rawzip::{
    CompressionMethod, DataDescriptorOutput, FileReader, ReaderAt, ZipArchive,
    ZipArchiveEntryWayfinder, ZipArchiveWriter,
};
use tk_sectors::{Error, ErrorKind, Result, bail};

use super::npy::{Dtype, Preamble, byte_len};
use super::{from_io_error, open};

/// Bytes are checksummed in pieces that stay in the cache.
const PIECE: usize = 1 << 18;

/// A reader or a writer, with the CRC-32 of the bytes that have passed.
struct Summed<X>(X, Hasher);

impl<R: Read> Read for Summed<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = bytes.len().min(PIECE);
        self.0.read(&mut bytes[..len]).inspect(|&count| self.1.update(&bytes[..count]))
    }
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(PIECE);
        self.0.write(&bytes[..len]).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub struct Writer<'a>(ZipArchiveWriter<BufWriter<&'a File>>);

impl<'a> Writer<'a> {
    pub fn new(file: &'a File) -> Self {
        Self(ZipArchiveWriter::new(BufWriter::new(file)))
    }

    /// Adds an array whose entries `fill` writes in Fortran order, and gives their CRC-32.
    pub fn add(
        &mut self,
        name: &str,
        (dtype, shape): (Dtype, &[usize]),
        fill: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<u32> {
        let (mut member, _) =
            self.0.new_file(format!("{name}.npy")).start().map_err(to_io_error)?;
        let mut start = Summed(&mut member, Hasher::new());
        start.write_all(&Preamble::bytes(dtype, shape))?;
        let (mut whole, mut entries) = (start.1, Summed(start.0, Hasher::new()));
        fill(&mut entries)?;
        let entries = entries.1;
        whole.combine(&entries);
        let descriptor = DataDescriptorOutput::new(whole.finalize(), member.compressed_bytes());
        member.finish(descriptor).map_err(to_io_error)?;
        Ok(entries.finalize())
    }

    pub fn finish(self) -> io::Result<()> {
        self.0.finish().map_err(to_io_error)?.flush()
    }
}

fn to_io_error(error: rawzip::Error) -> io::Error {
    match error.into_kind() {
        rawzip::ErrorKind::IO(error) => error,
        other => io::Error::other(other.to_string()),
    }
}

pub struct Reader {
    zip: ZipArchive<FileReader>,
    members: BTreeMap<String, Member>,
    /// The length of the file.
    pub len: u64,
}

struct Member {
    place: ZipArchiveEntryWayfinder,
    crc32: u32,
    is_plain: bool,
}

/// An array whose preamble has been read, and fits the bytes that the file holds for it.
pub struct Array<'a> {
    name: &'a str,
    pub preamble: Preamble,
    source: Summed<rawzip::ZipReader<&'a FileReader>>,
    crc32: u32,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, len) = open(path)?;
        let mut buffer = vec![0; 1 << 12];
        let file = FileReader::from(file);
        let start = &mut [0; 4][..len.min(4) as usize];
        file.read_exact_at(start, 0).map_err(from_io_error)?;
        if start == b"\x93NUM" {
            bail!(Format, "it is a dense array, not a saved tensor: use `read_npy`");
        } else if !b"PK\x03\x04".starts_with(start) {
            bail!(Format, "it is not an .npz archive of tensors");
        }
        let zip = (rawzip::ZipLocator::new().max_search_space(1 << 17))
            .locate_in_reader(file, &mut buffer, len)
            .map_err(|(_, error)| from_zip_error(error))?;
        let (mut members, mut entries) = (BTreeMap::new(), zip.entries(&mut buffer));
        while let Some(entry) = entries.next_entry().map_err(from_zip_error)? {
            let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
            let is_plain = entry.compression_method() == CompressionMethod::STORE;
            let member = Member { place: entry.wayfinder(), crc32: entry.crc32(), is_plain };
            if members.insert(name.clone(), member).is_some() {
                bail!(Format, "the file is damaged: it lists {name:?} twice");
            }
        }
        Ok(Self { zip, members, len })
    }

    pub fn contains(&self, name: &str) -> bool {
        self.members.contains_key(&format!("{name}.npy"))
    }

    pub fn array<'a>(&'a self, name: &'a str) -> Result<Array<'a>> {
        let Some(member) = self.members.get(&format!("{name}.npy")) else {
            bail!(Format, "the file is damaged: array {name:?} is missing");
        };
        if !member.is_plain {
            bail!(Format, "array {name:?} is compressed: store it with `numpy.savez`");
        }
        let entry = self.zip.get_entry(member.place).map_err(from_zip_error)?;
        let (start, end) = entry.compressed_data_range();
        if end > self.len {
            bail!(Format, "array {name:?} claims more data than the file holds");
        }
        let mut source = Summed(entry.reader(), Hasher::new());
        let preamble = Preamble::read(&mut source, end - start)
            .map_err(|error| error.context(format_args!("array {name:?} is damaged")))?;
        Ok(Array { name, preamble, source, crc32: member.crc32 })
    }
}

impl Array<'_> {
    pub fn byte_len(&self) -> usize {
        byte_len(self.preamble.dtype, &self.preamble.shape) as usize
    }

    /// Fills `bytes` with all the entries, and gives their CRC-32 as they are stored.
    pub fn read(self, bytes: &mut [u8]) -> Result<u32> {
        let (mut whole, mut entries) = (self.source.1, Summed(self.source.0, Hasher::new()));
        entries.read_exact(bytes).map_err(from_io_error)?;
        whole.combine(&entries.1);
        if whole.finalize() != self.crc32 {
            bail!(Format, "the file is damaged: array {:?} fails its checksum", self.name);
        }
        self.preamble.to_native(bytes);
        Ok(entries.1.finalize())
    }
}

fn from_zip_error(error: rawzip::Error) -> Error {
    let message = match error.into_kind() {
        // Offsets out of range come back from the system as invalid input.
        rawzip::ErrorKind::IO(error) if error.kind() != io::ErrorKind::InvalidInput => {
            return from_io_error(error);
        }
        rawzip::ErrorKind::MissingEndOfCentralDirectory | rawzip::ErrorKind::Eof => {
            "the file is truncated or damaged: the directory at its end is not whole".to_owned()
        }
        other => format!("the file is damaged in its zip directory: {other}"),
    };
    Error::new(ErrorKind::Format, message)
}
