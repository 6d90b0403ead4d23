//! `serde` for tensors: what the header of a file says about one, and its entries.

use std::borrow::Cow;

use bytemuck::{cast_slice, cast_vec};
use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};

use super::header::{ScalarType, VERSION, check_form, check_symmetry, check_version};
use super::layout::Layout;
use super::storable::Typed;
use crate::{DiagonalTensor, TensorMap};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tensor")]
struct Record<'a> {
    version: u64,
    symmetry: String,
    layout: Layout,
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
        let layout = Layout::of(X::KIND, &tensor.hom_space()?);
        Ok(Self { version: VERSION, symmetry: S::name(), layout, entries })
    }

    fn tensor<S: Sector, X: Typed<S>>(self, context: &S::Context) -> Result<X> {
        check_version(self.version)?;
        check_symmetry::<S>(&self.symmetry)?;
        let check = |scalar| check_form((self.layout.kind, scalar), X::static_form());
        let entries: Vec<X::Entry> = match self.entries {
            Entries::Float32(x) => check(ScalarType::Float32).map(|()| cast_vec(x.into())),
            Entries::Float64(x) => check(ScalarType::Float64).map(|()| cast_vec(x.into())),
            Entries::Complex64(x) => check(ScalarType::Complex64).map(|()| cast_vec(x.into())),
            Entries::Complex128(x) => check(ScalarType::Complex128).map(|()| cast_vec(x.into())),
        }?;
        X::from_parts(&self.layout.space(context)?, entries)
    }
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
                (Record::deserialize(deserializer)?.tensor(context))
                    .map_err(|error| D::Error::custom(error.context("cannot read a tensor")))
            }
        }
    )+};
}

serde_for!(TensorMap, DiagonalTensor);
