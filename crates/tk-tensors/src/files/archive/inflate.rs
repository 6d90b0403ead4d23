//! Reading a member that was compressed by deflate.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush, MZStatus};

/// Deflate spends at least two bits on 258 bytes.
pub const MAX_RATIO: u64 = 1032;

/// It unpacks at most 32 KiB more than is asked for.
pub struct Inflater<R>(BufReader<R>, InflateState);

impl<R: Read> Inflater<R> {
    pub fn new(packed: R) -> Self {
        Self(BufReader::new(packed), InflateState::new(DataFormat::Raw))
    }
}

impl<R: Read> Read for Inflater<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = inflate(&mut self.1, self.0.fill_buf()?, bytes, MZFlush::None);
            self.0.consume(step.bytes_consumed);
            match step.status {
                _ if step.bytes_written > 0 || bytes.is_empty() => return Ok(step.bytes_written),
                Ok(MZStatus::Ok) if step.bytes_consumed > 0 => {}
                _ => {
                    let message = "its compressed data are damaged, or end too soon";
                    return Err(io::Error::new(ErrorKind::InvalidData, message));
                }
            }
        }
    }
}
