//! Printing and parsing of labels.

mod brackets;
mod characters;
mod excerpt;
mod label;
mod number;

pub use self::brackets::{split_last_bracket, split_outside_brackets, unquoted};
pub use self::characters::{plain, trimmed};
pub(crate) use self::characters::{plain_character, subscript};
pub use self::excerpt::{excerpt, shortened};
pub use self::label::bare_label;
pub(crate) use self::label::{find_label, loose};
pub use self::number::parse_integer;
pub(crate) use self::number::{parse_half_integer, print_half_integer};

/// Reads a sector from its label.
#[cfg(feature = "serde")]
pub(crate) fn deserialize_label<'de, S, D>(deserializer: D) -> Result<S, D::Error>
where
    S: crate::Sector<Context: Default>,
    D: serde::Deserializer<'de>,
{
    let label: String = serde::Deserialize::deserialize(deserializer)?;
    S::parse(&label, &Default::default()).map_err(serde::de::Error::custom)
}

/// Implements `Display`, `Debug` and `Serialize` by `Sector::label`.
macro_rules! print_label {
    ($sector:ty $(, $($generics:tt)+)?) => {
        impl$(<$($generics)+>)? std::fmt::Display for $sector {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&$crate::Sector::label(self))
            }
        }

        impl$(<$($generics)+>)? std::fmt::Debug for $sector {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        #[cfg(feature = "serde")]
        impl$(<$($generics)+>)? serde::Serialize for $sector {
            fn serialize<Z: serde::Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
                serializer.collect_str(self)
            }
        }
    };
}

/// As `print_label`, and implements `FromStr` and `Deserialize` by `Sector::parse`.
macro_rules! text_from_label {
    ($sector:ty $(, $($generics:tt)+)?) => {
        $crate::text::print_label!($sector $(, $($generics)+)?);

        impl$(<$($generics)+>)? std::str::FromStr for $sector {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                <Self as $crate::Sector>::parse(text, &())
            }
        }

        #[cfg(feature = "serde")]
        impl<'de $(, $($generics)+)?> serde::Deserialize<'de> for $sector {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::text::deserialize_label(deserializer)
            }
        }
    };
}

pub(crate) use {print_label, text_from_label};
