//! Keeping messages short, whatever they quote from a file.

use std::path::Path;

use itertools::Itertools;
use tk_sectors::Error;

/// The text without its middle, if it has more than `limit` characters.
pub fn shorten(text: &str, limit: usize) -> String {
    let mut starts = text.char_indices().map(|(at, _)| at);
    match (starts.nth(limit * 2 / 3), starts.nth_back(limit / 3)) {
        (Some(head), Some(tail)) => format!("{}…{}", &text[..head], &text[tail..]),
        _ => text.to_owned(),
    }
}

/// Long words go first, so that the cause around them stays.
pub fn bounded(error: Error) -> Error {
    let words = error.to_string().split(' ').map(|word| shorten(word, 60)).join(" ");
    Error::new(error.kind(), shorten(&words, 600))
}

pub fn cannot(action: &str, path: &Path) -> impl FnOnce(Error) -> Error {
    move |error| bounded(error).context(format_args!("cannot {action} {}", path.display()))
}

pub fn in_tensor(name: &str) -> impl FnOnce(Error) -> Error {
    move |error| error.context(format_args!("tensor {:?}", shorten(name, 60)))
}

/// The first few names.
pub fn brief<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let more = if names.len() > 8 { ", …" } else { "" };
    format!("[{:?}{more}]", names.take(8).map(|name| shorten(name, 40)).format(", "))
}
