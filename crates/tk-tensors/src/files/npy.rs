//! The preamble of NumPy's `.npy` format, which says what array follows.
//!
//! The crates for this format allocate whatever a damaged preamble claims, so it is read here.

use std::fmt;
use std::io::Read;

use itertools::Itertools;
use serde::Deserialize;
use tk_sectors::{Result, bail};

use super::from_io_error;

pub const MAGIC: &[u8] = b"\x93NUMPY";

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
    /// The number of bytes that follow the preamble.
    held: u64,
}

impl Preamble {
    /// The preamble of an array in this machine's byte order. It is spelled as by NumPy, since some
    /// readers know nothing else.
    pub fn of_array(dtype: Dtype, shape: &[usize], fortran_order: bool) -> Vec<u8> {
        Self::frame(&Self::describe(dtype, shape, fortran_order))
    }

    /// The same for Fortran order, in half the bytes.
    pub fn of_block(dtype: Dtype, shape: &[usize]) -> Vec<u8> {
        Self::frame(&Self::describe(dtype, shape, true).replace(' ', "").replace(",}", "}"))
    }

    fn describe(dtype: Dtype, shape: &[usize], fortran_order: bool) -> String {
        let order = if cfg!(target_endian = "big") { '>' } else { '<' };
        let shape = shape.iter().join(", ") + if shape.len() == 1 { "," } else { "" };
        let fortran = if fortran_order { "True" } else { "False" };
        format!("{{'descr': '{order}{dtype}', 'fortran_order': {fortran}, 'shape': ({shape}), }}")
    }

    fn frame(text: &str) -> Vec<u8> {
        // With the ten bytes before it and a newline, it fills a multiple of 64.
        let width = (text.len() + 11).next_multiple_of(64) - 11;
        let text = format!("{text:width$}\n");
        [MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
    }

    /// Reads the preamble of an array, and checks that both fit in `len` bytes.
    pub fn read(source: &mut impl Read, len: u64) -> Result<Self> {
        let mut take = |count: usize| {
            let mut bytes = vec![0; count];
            source.read_exact(&mut bytes).map(|()| bytes).map_err(from_io_error)
        };
        let width = match take(8)?.strip_prefix(MAGIC) {
            Some([1, 0]) => 2,
            Some([2 | 3, 0]) => 4,
            Some([major, minor]) => bail!(Format, "version {major}.{minor} of .npy is not known"),
            _ => bail!(Format, "it is not an .npy array, as `numpy.save` writes it"),
        };
        let text_len = take(width)?.iter().rev().fold(0, |n, &byte| n << 8 | usize::from(byte));
        if text_len > usize::from(u16::MAX) {
            bail!(Format, "the array is damaged: it claims a description of {text_len} bytes");
        }
        let held = len.saturating_sub((8 + width + text_len) as u64);
        let preamble = Self::parse(&String::from_utf8_lossy(&take(text_len)?), held)?;
        let shape = &preamble.shape;
        if byte_len(preamble.dtype, shape) > held {
            bail!(Format, "the shape {shape:?} claims more data than the {held} bytes held");
        }
        Ok(preamble)
    }

    /// Checks that nothing follows the array.
    pub fn check_is_all(&self) -> Result<()> {
        let Self { dtype, shape, held, .. } = self;
        if byte_len(*dtype, shape) < *held {
            bail!(Format, "the shape {shape:?} claims less data than the {held} bytes held");
        }
        Ok(())
    }

    fn parse(text: &str, held: u64) -> Result<Self> {
        #[derive(Deserialize)]
        struct Description {
            descr: serde_json::Value,
            fortran_order: bool,
            shape: Vec<usize>,
        }
        const PYTHON_TO_JSON: [(&str, &str); 9] = [
            // Python 2 marked long integers.
            ("L,", ","),
            ("L)", ")"),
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
            bail!(Format, "the array is damaged: it is described as {:?}", text.trim());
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
        Ok(Self { dtype: Dtype(kind, size), swapped, fortran_order, shape, held })
    }

    /// Puts whole numbers of the array into this machine's byte order.
    pub fn to_native(&self, bytes: &mut [u8]) {
        if self.swapped {
            swap_bytes(self.dtype, bytes);
        }
    }
}

pub fn swap_bytes(Dtype(kind, size): Dtype, bytes: &mut [u8]) {
    bytes.chunks_mut(if kind == 'c' { size / 2 } else { size }).for_each(<[u8]>::reverse);
}

/// The size of an array's entries. It saturates.
pub fn byte_len(Dtype(_, size): Dtype, shape: &[usize]) -> u64 {
    shape.iter().fold(size as u64, |len, &n| len.saturating_mul(n as u64))
}
