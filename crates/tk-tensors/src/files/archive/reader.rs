//! Reading an archive, as we wrote it or as another program repacked it.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::Path;

use crc32fast::Hasher;
use itertools::Itertools;
use rawzip::{CompressionMethod, FileReader, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder};
use tk_sectors::{Error, ErrorKind, Result, bail};

use super::inflate::{Inflater, MAX_RATIO};
use super::{PIECE, Summed};
use crate::files::message::brief;
use crate::files::npy::{Preamble, byte_len};
use crate::files::{from_io_error, open};

pub struct Reader {
    zip: ZipArchive<FileReader>,
    /// By the names of their arrays.
    members: BTreeMap<String, Member>,
    /// The length of the file.
    pub len: u64,
}

struct Member {
    place: ZipArchiveEntryWayfinder,
    crc32: u32,
    method: CompressionMethod,
    is_encrypted: bool,
}

impl Member {
    /// What it says that it unpacks to, as far as that can be true.
    fn unpacked_len(&self) -> u64 {
        let ratio = if self.method == CompressionMethod::STORE { 1 } else { MAX_RATIO };
        let most = self.place.compressed_size_hint().saturating_mul(ratio);
        self.place.uncompressed_size_hint().min(most)
    }
}

/// An array whose preamble has been read, and fits the bytes that the file holds for it.
pub struct Array<'a> {
    name: &'a str,
    pub preamble: Preamble,
    source: Summed<Box<dyn Read + 'a>>,
    crc32: u32,
}

impl Reader {
    /// The arrays are those in the folder of the array `landmark`.
    pub fn open(path: &Path, landmark: &str) -> Result<Self> {
        let (file, len) = open(path)?;
        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let file = FileReader::from(file);
        let start = &mut [0; 4][..len.min(4) as usize];
        file.read_exact_at(start, 0).map_err(from_io_error)?;
        if start == b"\x93NUM" {
            bail!(Format, "it is a dense array, not a saved tensor: use `read_npy`");
        } else if !b"PK".starts_with(&start[..start.len().min(2)]) {
            bail!(Format, "it is not an .npz archive of tensors");
        }
        let zip = (rawzip::ZipLocator::new().max_search_space(1 << 17))
            .locate_in_reader(file, &mut buffer, len)
            .map_err(|(_, error)| from_zip_error(error))?;
        let (mut members, mut entries) = (BTreeMap::new(), zip.entries(&mut buffer));
        while let Some(entry) = entries.next_entry().map_err(from_zip_error)? {
            let path = String::from_utf8_lossy(entry.file_path().as_ref()).replace('\\', "/");
            let Some(name) = path.strip_suffix(".npy") else { continue };
            let member = Member {
                place: entry.wayfinder(),
                crc32: entry.crc32(),
                method: entry.compression_method(),
                is_encrypted: entry.flags().is_encrypted(),
            };
            if members.insert(name.to_owned(), member).is_some() {
                bail!(Format, "the file is damaged: it lists {path:?} twice");
            }
        }
        // Members can overlap, so it is not enough that each fits.
        let packed = members.values().map(|member| member.place.compressed_size_hint());
        if packed.fold(0, u64::saturating_add) > len {
            bail!(Format, "its zip directory claims more data than the file holds");
        }
        Ok(Self { zip, members: beside(landmark, members)?, len })
    }

    pub fn contains(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    /// The length of all arrays.
    pub fn unpacked_len(&self) -> u64 {
        self.members.values().map(Member::unpacked_len).fold(0, u64::saturating_add)
    }

    pub fn array<'a>(&'a self, name: &'a str) -> Result<Array<'a>> {
        let Some(member) = self.members.get(name) else {
            bail!(Format, "the file is damaged: array {name:?} is missing");
        };
        let entry = self.zip.get_entry(member.place).map_err(from_zip_error)?;
        if entry.compressed_data_range().1 > self.len {
            bail!(Format, "array {name:?} claims more data than the file holds");
        }
        let source: Box<dyn Read> = match member.method {
            _ if member.is_encrypted => {
                bail!(Format, "array {name:?} is encrypted: repack the file without a password")
            }
            CompressionMethod::STORE => Box::new(entry.reader()),
            CompressionMethod::DEFLATE => Box::new(Inflater::new(entry.reader())),
            other => bail!(
                Format,
                "array {name:?} is compressed by method {other}: repack the file with deflate"
            ),
        };
        let mut source = Summed(source, Hasher::new());
        let preamble = Preamble::read(&mut source, member.unpacked_len())
            .and_then(|preamble| preamble.check_is_all().map(|()| preamble))
            .map_err(|error| error.context(format_args!("array {name:?} is damaged")))?;
        Ok(Array { name, preamble, source, crc32: member.crc32 })
    }
}

/// `zip -r` puts the name of a folder before those of its files.
fn beside(landmark: &str, members: BTreeMap<String, Member>) -> Result<BTreeMap<String, Member>> {
    let folders = members.keys().filter_map(|name| name.strip_suffix(landmark));
    let folder = match folders.filter(|folder| folder.ends_with('/')).collect_vec()[..] {
        [folder] if !members.contains_key(landmark) => folder.to_owned(),
        ref all @ [_, _, ..] if !members.contains_key(landmark) => {
            bail!(
                Format,
                "it holds a {landmark} in each of {}: keep one",
                brief(all.iter().copied())
            )
        }
        _ => return Ok(members),
    };
    let inside = |(name, member): (String, _)| Some((name.strip_prefix(&folder)?.into(), member));
    Ok(members.into_iter().filter_map(inside).collect())
}

impl Array<'_> {
    pub fn byte_len(&self) -> u64 {
        byte_len(self.preamble.dtype, &self.preamble.shape)
    }

    /// Fills `bytes` with all the entries, in Fortran order and in this machine's byte order, and
    /// gives their CRC-32.
    pub fn read(self, bytes: &mut [u8]) -> Result<u32> {
        let (mut whole, mut entries) = (self.source.1, Summed(self.source.0, Hasher::new()));
        let Preamble { dtype, swapped, fortran_order, ref shape, .. } = self.preamble;
        let is_by_rows = !fortran_order && matches!(shape[..], [m, n] if m > 1 && n > 1);
        let filled = if is_by_rows {
            read_rows(&mut entries, bytes, dtype.1, shape[0])
        } else {
            entries.read_exact(bytes)
        };
        filled.map_err(|e| from_io_error(e).context(format_args!("array {:?}", self.name)))?;
        whole.combine(&entries.1);
        if whole.finalize() != self.crc32 {
            bail!(Format, "the file is damaged: array {:?} fails its checksum", self.name);
        }
        self.preamble.to_native(bytes);
        Ok(if is_by_rows || swapped { crc32fast::hash(bytes) } else { entries.1.finalize() })
    }
}

/// Fills a column-major matrix, whose entries have `size` bytes, row by row.
fn read_rows(source: &mut dyn Read, matrix: &mut [u8], size: usize, rows: usize) -> io::Result<()> {
    let (len, column) = (matrix.len(), rows * size);
    let mut places = (0..column).step_by(size).flat_map(|top| (top..len).step_by(column));
    let mut buffer = vec![0; len.min(PIECE)];
    for start in (0..len).step_by(PIECE) {
        let piece = &mut buffer[..PIECE.min(len - start)];
        source.read_exact(piece)?;
        for (entry, place) in piece.chunks(size).zip(&mut places) {
            matrix[place..][..size].copy_from_slice(entry);
        }
    }
    Ok(())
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
