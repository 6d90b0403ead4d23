//! `serde` for tensors: what the header of a file says about one, and its entries.

use std::borrow::Cow;

use bytemuck::{cast_slice, cast_vec};
use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tk_dense::Scalar;
use tk_sectors::erased::AnyContext;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;

use super::header::{NamedSymmetry, ScalarType, VERSION, check_form, check_version};
use super::message::{bounded, shorten};
use super::record::LayoutRecord;
use super::storable::Typed;
use crate::{DiagonalTensor, TensorMap};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tensor")]
struct Record<'a> {
    version: u64,
    symmetry: String,
    layout: LayoutRecord,
    entries: Entries<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Entries<'a> {
    Float32(Cow<'a, [f32]>),
    Float64(Cow<'a, [f64]>),
    Complex64(Cow<'a, [[f32; 2]]>),
    Complex128(Cow<'a, [[f64; 2]]>),
}

impl<'a> Record<'a> {
    fn of<S: Sector, X: Typed<S>>(tensor: &X, entries: &'a [X::Entry]) -> Result<Self> {
        let entries = match ScalarType::of::<X::Entry>() {
            ScalarType::Float32 => Entries::Float32(cast_slice(entries).into()),
            ScalarType::Float64 => Entries::Float64(cast_slice(entries).into()),
            ScalarType::Complex64 => Entries::Complex64(cast_slice(entries).into()),
            ScalarType::Complex128 => Entries::Complex128(cast_slice(entries).into()),
        };
        let space = tensor.hom_space()?;
        let (symmetry, layout) =
            (space.symmetry().name().to_owned(), LayoutRecord::of(X::KIND, &space));
        Ok(Self { version: VERSION, symmetry, layout, entries })
    }

    fn tensor<S: Sector, X: Typed<S>>(self, context: &S::Context) -> Result<X> {
        check_version(self.version)?;
        let context = AnyContext::of::<S>(context);
        let symmetry = NamedSymmetry::new(&self.symmetry, &context)?;
        let check = |scalar| check_form((self.layout.kind, scalar), X::static_form());
        let entries: Vec<X::Entry> = match self.entries {
            Entries::Float32(x) => check(ScalarType::Float32).map(|()| cast_vec(x.into())),
            Entries::Float64(x) => check(ScalarType::Float64).map(|()| cast_vec(x.into())),
            Entries::Complex64(x) => check(ScalarType::Complex64).map(|()| cast_vec(x.into())),
            Entries::Complex128(x) => check(ScalarType::Complex128).map(|()| cast_vec(x.into())),
        }?;
        X::from_parts(&HomSpace::typed(symmetry.space(&self.layout, false)?), entries)
    }
}

/// A short error stays as it is, since a new one would lose its category.
fn shorten_if_long<E: serde::de::Error>(error: E) -> E {
    let message = error.to_string();
    if message.len() > 600 { E::custom(shorten(&message, 300)) } else { error }
}

macro_rules! serde_for {
    ($($tensor:ident),+) => {$(
        impl<S: Sector, T: Scalar> Serialize for $tensor<S, T> {
            fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
                Record::of(self, self.entries()).map_err(Z::Error::custom)?.serialize(serializer)
            }
        }

        impl<'de, S: Sector<Context: Default>, T: Scalar> Deserialize<'de> for $tensor<S, T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::deserialize_with(deserializer, &Default::default())
            }
        }

        impl<S: Sector, T: Scalar> $tensor<S, T> {
            /// As `Deserialize`, with the table or group of a category made at run time.
            ///
            /// # Errors
            ///
            /// If the data are not a tensor of this symmetry, gauge and type of entries.
            pub fn deserialize_with<'de, D: Deserializer<'de>>(
                deserializer: D,
                context: &S::Context,
            ) -> Result<Self, D::Error> {
                let record = Record::deserialize(deserializer).map_err(shorten_if_long)?;
                let describe = |error| bounded(error).context("cannot read a tensor");
                record.tensor(context).map_err(|error| D::Error::custom(describe(error)))
            }
        }
    )+};
}

serde_for!(TensorMap, DiagonalTensor);
