//! The published text format of category tables.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use num_complex::Complex64;

use super::Table;
use super::data::{Data, assemble};
use super::rows::{Row, Rows, Symbols};
use crate::{Error, ErrorKind, Result, bail};

/// Several times what the largest table needs.
const MAX_BYTES: u64 = 128 << 20;

/// A file, and the columns that hold the sectors and the vertices. The value comes after them.
struct Columns<const L: usize, const V: usize> {
    name: &'static str,
    columns: &'static str,
    sectors: [usize; L],
    vertices: [usize; V],
}

const N: Columns<3, 0> =
    Columns { name: "Nabc.txt", columns: "a b c N", sectors: [0, 1, 2], vertices: [] };
const F: Columns<6, 4> = Columns {
    name: "F.txt",
    columns: "a b c d α e β μ f ν Re Im",
    sectors: [0, 1, 2, 3, 5, 8],
    vertices: [4, 6, 7, 9],
};
const R: Columns<3, 2> =
    Columns { name: "R.txt", columns: "a b c α μ Re Im", sectors: [0, 1, 2], vertices: [3, 4] };

pub(super) fn read(path: &Path) -> Result<Table> {
    fs::metadata(path).map_err(io_error("read", path))?;
    let is = |path: &Path, name| path.ends_with(name) && path.is_file();
    let (r_path, f_path) = match [path.to_owned(), path.join(R.name), path.join(F.name)] {
        [r, ..] | [_, r, _] if is(&r, R.name) => (Some(r.clone()), near(&r, F.name)?),
        [f, ..] | [.., f] if is(&f, F.name) => (None, f),
        _ => bail!(
            Io,
            "{} is not an F.txt, an R.txt or a folder that holds one, such as FR_2_0_2/0",
            path.display()
        ),
    };
    assemble(&N.read(&near(&f_path, N.name)?)?, |_| {
        Ok((F.read(&f_path)?, r_path.map(|path| R.read(&path)).transpose()?))
    })
}

/// The file of this name beside `file`, or one folder up.
fn near(file: &Path, name: &str) -> Result<PathBuf> {
    let beside = file.with_file_name(name);
    let folder = fs::canonicalize(file.with_file_name(".")).map_err(io_error("read", file))?;
    match [beside, folder.with_file_name(name)].into_iter().find(|path| path.is_file()) {
        Some(path) => Ok(path),
        None => bail!(Io, "{} needs the file {name} beside it or one folder up", file.display()),
    }
}

pub(super) fn write(data: &Data, folder: &Path) -> Result<PathBuf> {
    let (category, braiding) = (folder.join("0"), folder.join("0").join("0"));
    let [n_path, f_path, r_path] =
        [folder.join(N.name), category.join(F.name), braiding.join(R.name)];
    if let Some(path) = [&n_path, &f_path, &r_path].into_iter().find(|path| path.exists()) {
        bail!(Io, "{} exists already: write each table to a folder of its own", path.display());
    }
    let rule =
        |[a, b, c]: [u8; 3]| format!("{} {} {} {}\n", a + 1, b + 1, c + 1, data.rules.n([a, b, c]));
    let mut files =
        vec![(n_path, data.rules.vertices().map(rule).collect()), (f_path, F.print(&data.f))];
    files.extend(data.r.as_ref().map(|r| (r_path, R.print(r))));
    let innermost = if data.r.is_some() { braiding } else { category };
    fs::create_dir_all(&innermost).map_err(io_error("create", &innermost))?;
    for (path, text) in files {
        fs::write(&path, text).map_err(io_error("write", &path))?;
    }
    Ok(innermost)
}

impl<const L: usize, const V: usize> Columns<L, V> {
    fn read(&self, path: &Path) -> Result<Rows<L, V>> {
        let mut rows = Rows::in_file(path.display());
        for (number, line) in (1..).zip(read_text(path)?.replace("\r\n", "\n").split(['\n', '\r']))
        {
            let fields = fields(line);
            // No row is optional, so a damaged one that is taken for a header is missed later.
            let is_header = |first: &&str| rows.rows.is_empty() && parse_number(first).is_none();
            if !fields.first().is_none_or(is_header) {
                let row = self.parse(number, &fields);
                rows.rows
                    .push(row.map_err(|message| rows.error(ErrorKind::Format, number, message))?);
            }
        }
        Ok(rows)
    }

    fn parse(&self, number: usize, fields: &[&str]) -> Result<Row<L, V>, String> {
        let width = self.columns.split(' ').count();
        if fields.len() != width {
            let hint =
                if fields.len() > width { " (decimals take a point, not a comma)" } else { "" };
            return Err(format!(
                "a row has the {width} columns `{}`, and this has {}{hint}",
                self.columns,
                fields.len()
            ));
        }
        let mut values = Vec::with_capacity(width);
        for (column, field) in fields.iter().enumerate() {
            // The labels are whole numbers, and so is the one value of N.
            let whole = column < L + V || V == 0;
            match parse_number(field) {
                Some(value) if !whole || (value >= 0.0 && value.fract() == 0.0) => {
                    values.push(value)
                }
                _ => {
                    let kind = if whole { "a whole number from 0 up" } else { "a number" };
                    return Err(format!("`{field:.40}` in column {} is not {kind}", column + 1));
                }
            }
        }
        Ok(Row {
            number,
            sectors: self.sectors.map(|column| values[column] as usize),
            vertices: self.vertices.map(|column| values[column] as usize),
            value: Complex64::new(values[L + V], values.get(L + V + 1).copied().unwrap_or(0.0)),
        })
    }

    /// The rows in ascending order, with digits enough to read back the same bits.
    fn print(&self, symbols: &Symbols<L, V>) -> String {
        let mut rows = Vec::new();
        for (channel, symbol) in symbols {
            for (index, value) in symbol.entries() {
                let mut labels = vec![0; L + V];
                let sectors = self.sectors.into_iter().zip(channel.map(usize::from));
                for (column, label) in sectors.chain(self.vertices.into_iter().zip(index)) {
                    labels[column] = label + 1;
                }
                rows.push((labels, value));
            }
        }
        rows.sort_unstable_by(|x, y| x.0.cmp(&y.0));
        rows.iter()
            .map(|(labels, z)| format!("{} {:?} {:?}\n", labels.iter().join(" "), z.re, z.im))
            .join("")
    }
}

/// The text in UTF-8 or, after a byte-order mark, UTF-16. Other encodings differ only in comments.
fn read_text(path: &Path) -> Result<String> {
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

/// The fields of a line, without its comment.
fn fields(line: &str) -> Vec<&str> {
    let end =
        ["#", "%", "//"].iter().filter_map(|mark| line.find(mark)).min().unwrap_or(line.len());
    // U+FEFF is the byte-order mark, and U+001A ends a DOS file.
    let separates =
        |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\u{feff}' | '\u{1a}');
    line[..end].split(separates).filter(|field| !field.is_empty()).collect()
}

/// A number, whose exponent may also be written as Fortran or Mathematica does.
fn parse_number(field: &str) -> Option<f64> {
    let respelled = || field.replace('−', "-").replace("*^", "e").replace(['D', 'd'], "e").parse();
    field.parse().or_else(|_| respelled()).ok()
}

fn io_error(verb: &str, path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::new(ErrorKind::Io, format!("cannot {verb} {}: {error}", path.display()))
}
