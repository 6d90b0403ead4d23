//! Writing an archive, by sections 4.3 and 4.5.3 of PKWARE's `APPNOTE.TXT`.
//!
//! `rawzip` puts the size of a member after its data, where a reader of a stream cannot find it.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use crc32fast::Hasher;

use super::Summed;
use crate::files::npy::{Dtype, Preamble, byte_len};

/// A field with this value says that the true one is in a ZIP64 record.
const SEE_ZIP64: u64 = u32::MAX as u64;
const PLAIN_VERSION: u64 = 20;
const ZIP64_VERSION: u64 = 45;
/// 1 January 1980, the first that there is. The same tensors must give the same bytes.
const DATE: u64 = 1 << 5 | 1;

/// Numbers in little-endian order, each with its width in bytes.
fn pack(fields: &[(u64, usize)]) -> Vec<u8> {
    fields.iter().flat_map(|&(value, width)| value.to_le_bytes().into_iter().take(width)).collect()
}

struct Member {
    name: String,
    offset: u64,
    len: u64,
    crc32: u32,
}

impl Member {
    /// The fields that both headers of a member have, and the extra field that follows its name.
    fn fields(&self, large: &[u64]) -> (Vec<u8>, Vec<u8>) {
        let (mut version, mut len, mut extra) = (PLAIN_VERSION, self.len, Vec::new());
        if large.iter().any(|&value| value >= SEE_ZIP64) {
            (version, len) = (ZIP64_VERSION, SEE_ZIP64);
            extra = pack(&[(1, 2), (8 * large.len() as u64, 2)]);
            extra.extend(large.iter().flat_map(|value| value.to_le_bytes()));
        }
        // The zeros are the flags, the method "stored" and the time.
        let start = [(version, 2), (0, 6), (DATE, 2), (self.crc32.into(), 4), (len, 4), (len, 4)];
        let lengths = [(self.name.len() as u64, 2), (extra.len() as u64, 2)];
        ([pack(&start), pack(&lengths)].concat(), extra)
    }

    fn local_header(&self) -> Vec<u8> {
        let (fields, extra) = self.fields(&[self.len, self.len]);
        [b"PK\x03\x04", &fields[..], self.name.as_bytes(), &extra].concat()
    }

    fn directory_entry(&self) -> Vec<u8> {
        let (fields, extra) = self.fields(&[self.len, self.len, self.offset]);
        let offset = if extra.is_empty() { self.offset } else { SEE_ZIP64 };
        // The zeros are the length of the comment, the disk and the attributes.
        let [made_by, rest] = [pack(&[(ZIP64_VERSION, 2)]), pack(&[(0, 6), (0, 4), (offset, 4)])];
        [b"PK\x01\x02", &made_by[..], &fields, &rest, self.name.as_bytes(), &extra].concat()
    }
}

pub struct Writer<'a> {
    sink: BufWriter<&'a File>,
    members: Vec<Member>,
    len: u64,
}

impl<'a> Writer<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { sink: BufWriter::new(file), members: Vec::new(), len: 0 }
    }

    /// Adds an array whose entries `fill` writes in Fortran order, and gives their CRC-32.
    pub fn add(
        &mut self,
        name: &str,
        (dtype, shape): (Dtype, &[usize]),
        fill: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<u32> {
        let preamble = Preamble::of_block(dtype, shape);
        let len = preamble.len() as u64 + byte_len(dtype, shape);
        let mut member = Member { name: format!("{name}.npy"), offset: self.len, len, crc32: 0 };
        self.sink.write_all(&member.local_header())?;
        let mut start = Summed(&mut self.sink, Hasher::new());
        start.write_all(&preamble)?;
        let (mut whole, mut entries) = (start.1, Summed(start.0, Hasher::new()));
        fill(&mut entries)?;
        let entries = entries.1;
        whole.combine(&entries);
        member.crc32 = whole.finalize();

        self.len = self.sink.stream_position()?;
        self.sink.seek(SeekFrom::Start(member.offset))?;
        self.sink.write_all(&member.local_header())?;
        self.sink.seek(SeekFrom::Start(self.len))?;
        self.members.push(member);
        Ok(entries.finalize())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.members
            .iter()
            .try_for_each(|member| self.sink.write_all(&member.directory_entry()))?;
        let (start, end) = (self.len, self.sink.stream_position()?);
        let (count, size) = (self.members.len() as u64, end - start);
        let mut record = |signature: &[u8], fields: &[(u64, usize)]| {
            self.sink.write_all(&[signature, &pack(fields)].concat())
        };
        // The zeros are the numbers of disks, and at the very end the length of the comment.
        if count >= u16::MAX.into() || end >= SEE_ZIP64 {
            let (version, count) = ((ZIP64_VERSION, 2), (count, 8));
            let fields = [(44, 8), version, version, (0, 8), count, count, (size, 8), (start, 8)];
            record(b"PK\x06\x06", &fields)?;
            record(b"PK\x06\x07", &[(0, 4), (end, 8), (1, 4)])?;
        }
        let count = (count.min(u16::MAX.into()), 2);
        let [size, start] = [size, start].map(|value| (value.min(SEE_ZIP64), 4));
        record(b"PK\x05\x06", &[(0, 4), count, count, size, start, (0, 2)])?;
        self.sink.flush()
    }
}
