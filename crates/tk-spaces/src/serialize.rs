//! `serde` for spaces. A space is the text that it displays as, so any sector type will do.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tk_sectors::Sector;

use crate::{HomSpace, ProductSpace, Space};

impl<S: Sector> Serialize for Space<S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        serializer.collect_str(self)
    }
}

/// For a category made at run time, read a `String` and call [`Space::parse_with`].
impl<'de, S: Sector<Context: Default>> Deserialize<'de> for Space<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

impl<S: Sector> Serialize for ProductSpace<S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        serializer.collect_seq(self)
    }
}

impl<'de, S: Sector<Context: Default>> Deserialize<'de> for ProductSpace<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::from_iter)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "HomSpace")]
struct Sides<P> {
    codomain: P,
    domain: P,
}

impl<S: Sector> Serialize for HomSpace<S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        Sides { codomain: self.codomain(), domain: self.domain() }.serialize(serializer)
    }
}

impl<'de, S: Sector<Context: Default>> Deserialize<'de> for HomSpace<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Sides { codomain, domain } = Sides::<ProductSpace<S>>::deserialize(deserializer)?;
        Self::new(&codomain, &domain).map_err(D::Error::custom)
    }
}
