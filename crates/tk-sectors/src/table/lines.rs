//! Lines of numbers, as programs, spreadsheets and people write them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use itertools::Itertools;

use super::files::io_error;
use crate::{Result, bail};

/// Several times what the largest table needs.
const MAX_BYTES: u64 = 128 << 20;

/// The text in UTF-8 or, after a byte-order mark, UTF-16. Other encodings differ only in comments.
pub(super) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(io_error("read", path))?;
    if bytes.len() as u64 > MAX_BYTES {
        bail!(TooLarge, "{} is above the limit of {} MiB", path.display(), MAX_BYTES >> 20);
    }
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect_vec())
    };
    Ok(match bytes[..] {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    })
}

pub(super) fn without_comment(line: &str) -> &str {
    const FAILED_CELLS: [&str; 6] = ["#N/A", "#DIV/0!", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];
    let starts = ["#", "%", "//", "```"].iter().filter_map(|mark| line.find(mark));
    let start = starts.filter(|&at| !FAILED_CELLS.iter().any(|x| line[at..].starts_with(x))).min();
    &line[..start.unwrap_or(line.len())]
}

/// U+FEFF is the byte-order mark, and U+001A ends a DOS file.
fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '"' | '\u{feff}' | '\u{1a}')
}

/// The fields between separators of any kind.
pub(super) fn words(line: &str) -> Vec<&str> {
    line.split(|c| is_padding(c) || c == ',' || c == ';').filter(|word| !word.is_empty()).collect()
}

/// The fields as a spreadsheet sees them. They may be empty, or hold spaces and commas.
fn cells(line: &str) -> Vec<&str> {
    let separator = [';', '\t'].into_iter().find(|&c| line.contains(c)).unwrap_or(',');
    let mut is_quoted = false;
    let separates = |c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    };
    line.split(separates).map(|cell| cell.trim_matches(is_padding)).collect()
}

/// A way to find the columns in a line.
pub(super) struct Layout {
    split: fn(&str) -> Vec<&str>,
    width: usize,
    places: Vec<usize>,
}

impl Layout {
    const SPLITS: [fn(&str) -> Vec<&str>; 2] = [words, cells];

    pub(super) fn in_order(width: usize) -> [Self; 2] {
        Self::SPLITS.map(|split| Self { split, width, places: (0..width).collect() })
    }

    /// Those in which this line names each of `columns` once. It may be a comment.
    pub(super) fn named_by(line: &str, columns: &[&str]) -> Vec<Self> {
        let line = line.trim_start_matches(['#', '%', '/', ' ', '\u{feff}']);
        let layout = |split: fn(&str) -> Vec<&str>| {
            let fields = split(line);
            let place = |column: &&str| {
                fields.iter().positions(|field| is_name_of(column, field)).exactly_one().ok()
            };
            let places = columns.iter().map(place).collect::<Option<_>>()?;
            Some(Self { split, width: fields.len(), places })
        };
        Self::SPLITS.into_iter().filter_map(layout).collect()
    }

    /// Each column with its place, if the line has the right number of fields.
    pub(super) fn pick<'a>(&self, line: &'a str) -> Option<Vec<(usize, &'a str)>> {
        let fields = (self.split)(line);
        (fields.len() == self.width).then(|| self.places.iter().map(|&k| (k, fields[k])).collect())
    }
}

fn is_name_of(column: &str, field: &str) -> bool {
    let others: &[&str] = match column {
        "α" => &["alpha"],
        "β" => &["beta"],
        "μ" => &["mu", "\u{b5}"],
        "ν" => &["nu"],
        "N" => &["Nabc"],
        "Re" => &["ReF", "ReR", "real"],
        "Im" => &["ImF", "ImR", "imag"],
        _ => &[],
    };
    others.iter().chain([&column]).any(|name| name.eq_ignore_ascii_case(field))
}

/// A number, perhaps with a decimal comma, or an exponent as Fortran or Mathematica writes it.
pub(super) fn parse_number(field: &str) -> Option<f64> {
    let respelled = || field.replace('−', "-").replace("*^", "e").replace(['D', 'd'], "e");
    field.parse().or_else(|_| respelled().replace(',', ".").parse()).ok()
}
