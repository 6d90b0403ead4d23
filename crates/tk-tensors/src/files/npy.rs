//! The preamble of NumPy's `.npy` format, which says what array follows.
//!
//! The crates for this format allocate whatever a damaged preamble claims, so it is read here.

use std::fmt;
use std::io::Read;

use serde::Deserialize;
use tk_sectors::{Result, bail};

use super::from_io_error;

const MAGIC: &[u8] = b"\x93NUMPY";

/// A type of numbers: NumPy's letter for its kind, and its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dtype(pub char, pub usize);

impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0, self.1)
    }
}

pub struct Preamble {
    pub dtype: Dtype,
    /// Whether the bytes of a number are in the opposite order to this machine's.
    pub swapped: bool,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
}

impl Preamble {
    /// The preamble of an array in Fortran order and in this machine's byte order.
    pub fn bytes(dtype: Dtype, shape: &[usize]) -> Vec<u8> {
        let order = if cfg!(target_endian = "big") { '>' } else { '<' };
        let shape: String = shape.iter().map(|n| format!("{n},")).collect();
        let text = format!("{{'descr':'{order}{dtype}','fortran_order':True,'shape':({shape})}}");
        // With the ten bytes before it and a newline, it fills a multiple of 64.
        let width = (text.len() + 11).next_multiple_of(64) - 11;
        let text = format!("{text:width$}\n");
        [MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
    }

    /// Reads the preamble of an array that takes `len` bytes with it, and checks that it does.
    pub fn read(source: &mut impl Read, len: u64) -> Result<Self> {
        let mut take = |count: usize| {
            let mut bytes = vec![0; count];
            source.read_exact(&mut bytes).map(|()| bytes).map_err(from_io_error)
        };
        let width = match take(8)?.strip_prefix(MAGIC) {
            Some([1, 0]) => 2,
            Some([2 | 3, 0]) => 4,
            Some([major, minor]) => bail!(Format, "version {major}.{minor} of .npy is not known"),
            _ => bail!(Format, "it is not an .npy array"),
        };
        let text_len = take(width)?.iter().rev().fold(0, |n, &byte| n << 8 | usize::from(byte));
        if text_len > usize::from(u16::MAX) {
            bail!(Format, "the array is damaged: it claims a description of {text_len} bytes");
        }
        let preamble = Self::parse(&String::from_utf8_lossy(&take(text_len)?))?;
        let held = len.saturating_sub((8 + width + text_len) as u64);
        let (shape, claimed) = (&preamble.shape, byte_len(preamble.dtype, &preamble.shape));
        if claimed != held {
            let amount = if claimed > held { "more" } else { "less" };
            bail!(Format, "the shape {shape:?} claims {amount} data than the {held} bytes held");
        }
        Ok(preamble)
    }

    fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Description {
            descr: serde_json::Value,
            fortran_order: bool,
            shape: Vec<usize>,
        }
        const PYTHON_TO_JSON: [(&str, &str); 7] = [
            ("'", "\""),
            (",)", ")"),
            (",}", "}"),
            ("(", "["),
            (")", "]"),
            ("True", "true"),
            ("False", "false"),
        ];
        let python: String = text.split_whitespace().collect();
        let json = PYTHON_TO_JSON.iter().fold(python, |text, (from, to)| text.replace(from, to));
        let Ok(Description { descr, fortran_order, shape }) = serde_json::from_str(&json) else {
            bail!(Format, "the array is damaged: it is described as {:.200?}", text.trim());
        };
        let mut letters = descr.as_str().unwrap_or_default().chars();
        let (Some(order @ ('<' | '>' | '|' | '=')), Some(kind), Ok(size)) =
            (letters.next(), letters.next(), letters.as_str().parse())
        else {
            bail!(Format, "the dtype {descr} is not a type of numbers");
        };
        if !matches!(
            (kind, size),
            ('b', 1) | ('i' | 'u', 1 | 2 | 4 | 8) | ('f', 4 | 8) | ('c', 8 | 16)
        ) {
            bail!(Format, "the dtype {descr} is not read: convert it to float64 or complex128");
        }
        let swapped = order == if cfg!(target_endian = "big") { '<' } else { '>' };
        Ok(Self { dtype: Dtype(kind, size), swapped, fortran_order, shape })
    }

    /// Puts whole numbers of the array into this machine's byte order.
    pub fn to_native(&self, bytes: &mut [u8]) {
        let Dtype(kind, size) = self.dtype;
        if self.swapped {
            bytes.chunks_mut(if kind == 'c' { size / 2 } else { size }).for_each(<[u8]>::reverse);
        }
    }
}

/// The size of an array's entries. It saturates.
pub fn byte_len(Dtype(_, size): Dtype, shape: &[usize]) -> u64 {
    shape.iter().fold(size as u64, |len, &n| len.saturating_mul(n as u64))
}
