//! The JSON header of a file. The names of these fields are part of the format.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};

use super::layout::{Kind, Layout};
use super::npy::Dtype;

pub const FORMAT: &str = "tensorkit";
pub const VERSION: u64 = 1;

/// The names and types of the array that holds the header, and of the one with its CRC-32.
pub const HEADER: (&str, Dtype) = ("header", Dtype('u', 1));
pub const CHECKSUM: (&str, Dtype) = ("checksum", Dtype('u', 4));

/// What the header of every version starts with.
#[derive(Deserialize)]
pub struct Signature {
    pub format: String,
    pub version: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub format: String,
    pub version: u64,
    pub symmetry: String,
    pub metadata: BTreeMap<String, String>,
    pub tensors: BTreeMap<String, TensorRecord>,
}

#[derive(Serialize, Deserialize)]
pub struct TensorRecord {
    pub scalar: ScalarType,
    /// One for each block.
    pub arrays: Vec<ArrayRecord>,
    pub layout: Layout,
}

#[derive(Serialize, Deserialize)]
pub struct ArrayRecord {
    pub name: String,
    /// Of the entries. It ties the array to this header, which the archive's own checksum does not.
    pub crc32: u32,
}

/// A type of entries, by NumPy's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ScalarType {
    Float32,
    Float64,
    Complex64,
    Complex128,
}

impl ScalarType {
    pub fn of<T: Scalar>() -> Self {
        match (T::IS_COMPLEX, size_of::<T::Real>()) {
            (false, 4) => Self::Float32,
            (false, _) => Self::Float64,
            (true, 4) => Self::Complex64,
            (true, _) => Self::Complex128,
        }
    }

    pub fn dtype(self) -> Dtype {
        match self {
            Self::Float32 => Dtype('f', 4),
            Self::Float64 => Dtype('f', 8),
            Self::Complex64 => Dtype('c', 8),
            Self::Complex128 => Dtype('c', 16),
        }
    }
}

/// Shows the name in Rust.
impl fmt::Display for ScalarType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Float32 => "f32",
            Self::Float64 => "f64",
            Self::Complex64 => "Complex32",
            Self::Complex128 => "Complex64",
        })
    }
}

/// Which Rust type a tensor has, given its symmetry.
pub type Form = (Kind, ScalarType);

pub fn check_form((kind, scalar): Form, wanted: Form) -> Result<()> {
    if kind != wanted.0 {
        bail!(Format, "it is a {kind}, not a {}", wanted.0);
    }
    if scalar != wanted.1 {
        bail!(
            Format,
            "its scalar type is {scalar}, not {}: take it as it is, then `cast`",
            wanted.1
        );
    }
    Ok(())
}

pub fn check_version(version: u64) -> Result<()> {
    match version {
        VERSION => Ok(()),
        0 => bail!(Format, "there is no version 0 of the format"),
        _ => bail!(
            Format,
            "it has the newer version {version} of the format, and this release of tensorkit reads version {VERSION}"
        ),
    }
}

pub fn check_symmetry<S: Sector>(symmetry: &str) -> Result<()> {
    if symmetry != S::name() {
        bail!(Format, "its symmetry is {symmetry}, not {}", S::name());
    }
    Ok(())
}
