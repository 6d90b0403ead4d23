//! Printing and parsing of labels.

/// Splits at each `separator` that no bracket encloses.
pub fn split_outside_brackets(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut depth = 0_isize;
    text.split(move |character| {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        character == separator && depth == 0
    })
}

/// `twice / 2` as `3` or `3/2`.
pub(crate) fn print_half_integer(twice: i64) -> String {
    if twice % 2 == 0 { (twice / 2).to_string() } else { format!("{twice}/2") }
}

/// Twice the value of `3`, `3/2`, `1.5` or `½`, with an optional sign.
pub(crate) fn parse_half_integer(text: &str) -> Option<i64> {
    let text = text.trim().replace('−', "-").replace('½', " 1/2");
    let (sign, digits) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(&text)),
    };
    let natural = |part: &str| part.trim().parse::<u64>().ok().and_then(|n| i64::try_from(n).ok());
    let twice = match (digits.split_once('/'), digits.split_once('.')) {
        (Some((numerator, denominator)), _) if denominator.trim() == "2" => natural(numerator)?,
        (_, Some((whole, "5"))) => natural(whole)?.checked_mul(2)? + 1,
        (_, Some((whole, "0"))) => natural(whole)?.checked_mul(2)?,
        _ => natural(digits)?.checked_mul(2)?,
    };
    Some(sign * twice)
}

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
