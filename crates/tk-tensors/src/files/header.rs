//! The JSON header of a file. The names of these fields are part of the format.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};
use tk_dense::Scalar;
use tk_sectors::erased::AnyContext;
use tk_sectors::{Error, ErrorKind, Result, Symmetry, bail};
use tk_spaces::AnyHomSpace;

use super::npy::Dtype;
use super::record::{Kind, LayoutRecord};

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
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub json_keys: BTreeSet<String>,
    pub tensors: BTreeMap<String, TensorRecord>,
}

#[derive(Serialize, Deserialize)]
pub struct TensorRecord {
    pub scalar: ScalarType,
    /// One for each block.
    pub arrays: Vec<ArrayRecord>,
    pub layout: LayoutRecord,
    /// Set where the gauge could be taken for the one that release 0.1.0 gave to another table.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact_gauge: bool,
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
            "its scalar type is {scalar}, not {}: to `cast` it, use `load_cast` or `get_cast`",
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

/// The symmetry that a file names, as the reader's context understands it.
pub struct NamedSymmetry<'a> {
    context: &'a AnyContext<'a>,
    /// What the labels are read in, if that is not the context.
    named: Option<AnyContext<'a>>,
}

impl<'a> NamedSymmetry<'a> {
    pub fn new(name: &str, context: &'a AnyContext<'a>) -> Result<Self> {
        let (ours, open) = (context.symmetry(), Symmetry::default());
        let named = if name == ours.name() {
            None
        } else if name == open.name() {
            // It holds only the unit, which every symmetry has.
            Some(open)
        } else if ours == open {
            let advice = |error| format!("pass its symmetry to `load_with`: {error}");
            Some(name.parse().map_err(|error| Error::new(ErrorKind::Format, advice(error)))?)
        } else {
            bail!(Format, "its symmetry is {name}, not {}", ours.name());
        };
        Ok(Self { context, named: named.map(AnyContext::from) })
    }

    /// The space whose layout this is.
    pub fn space(&self, layout: &LayoutRecord, exact_gauge: bool) -> Result<AnyHomSpace> {
        let context = self.named.as_ref().unwrap_or(self.context);
        let symmetry = context.symmetry().join(self.context.symmetry());
        let has_several_units = symmetry.is_ok_and(Symmetry::has_several_units);
        if has_several_units && layout.is_one_number() {
            return AnyHomSpace::new(self.context.open(), Default::default());
        }
        let space = layout.space(context, exact_gauge)?;
        let symmetry = space.symmetry().join(self.context.symmetry())?;
        if space.spreads_in(symmetry) {
            bail!(Format, "it has one unit, and {symmetry} has several");
        }
        space.in_symmetry(symmetry)
    }
}
