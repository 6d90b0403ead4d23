//! Named arrays in an `.npz` archive: a zip file of `.npy` members.

mod inflate;
mod reader;
mod writer;

use std::io::{self, Read, Write};

use crc32fast::Hasher;

pub use self::reader::Reader;
pub use self::writer::Writer;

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
