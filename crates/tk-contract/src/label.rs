//! The names of lines.

use std::fmt;
use std::sync::Arc;

/// The name of a line: an integer, a character or a string.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(Name);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Name {
    Number(i32),
    Text(Arc<str>),
}

impl Label {
    pub(crate) fn is_number(&self) -> bool {
        matches!(self.0, Name::Number(_))
    }
}

impl From<i32> for Label {
    fn from(number: i32) -> Self {
        Self(Name::Number(number))
    }
}

impl From<&str> for Label {
    fn from(text: &str) -> Self {
        Self(Name::Text(text.into()))
    }
}

impl From<char> for Label {
    fn from(character: char) -> Self {
        Self(Name::Text(character.to_string().into()))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Name::Number(number) => number.fmt(f),
            Name::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
