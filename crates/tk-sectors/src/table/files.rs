//! The published text format of category tables.

use std::path::{Path, PathBuf};
use std::{fs, io};

use itertools::Itertools;
use num_complex::Complex64;

use super::data::{Data, assemble, exchange};
use super::folder::{create, refuse_existing};
use super::lines::{Layout, parse_number, read_text, without_comment, words};
use super::rows::{Row, Rows, Symbols};
use super::{Table, first_release};
use crate::{Error, ErrorKind, Result, bail};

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
    let n = N.read(&near(&f_path, N.name)?)?;
    let Some(r_path) = r_path else { return assemble(&n, |_| Ok((F.read(&f_path)?, None))) };
    let r_text = read_text(&r_path)?;
    let braided = |exchanged| {
        assemble(&n, |_| {
            let (f, mut r) = (F.read(&f_path)?, R.rows(&r_path, &r_text)?);
            r.exchanged = exchanged;
            Ok((f, Some(r)))
        })
    };
    // With real F symbols both readings pass the axioms, so the spelling has to decide.
    if first_release::wrote(&r_text) {
        return braided(false).or_else(|_| braided(true));
    }
    match braided(true) {
        Err(error) if error.kind() == ErrorKind::Axiom && braided(false).is_ok() => bail!(
            Axiom,
            "{error}. It holds with the columns a and b exchanged: the vertex α must be on b ⊗ a"
        ),
        outcome => outcome,
    }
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
    let rule =
        |[a, b, c]: [u8; 3]| format!("{} {} {} {}\n", a + 1, b + 1, c + 1, data.rules.n([a, b, c]));
    let mut others = vec![(f_path, F.print(&data.f, |z| format!("{:?} {:?}", z.re, z.im)))];
    match &data.r {
        // The `0` that ends the first row tells it from a file of `first_release`.
        Some(r) => others.push((r_path, R.print(&exchange(r), |z| format!("{:?} {}", z.re, z.im)))),
        None => refuse_existing(&r_path)?,
    }
    create(&others, &(n_path, data.rules.vertices().map(rule).collect()))?;
    Ok(if data.r.is_some() { braiding } else { category })
}

impl<const L: usize, const V: usize> Columns<L, V> {
    fn read(&self, path: &Path) -> Result<Rows<L, V>> {
        self.rows(path, &read_text(path)?)
    }

    fn rows(&self, path: &Path, text: &str) -> Result<Rows<L, V>> {
        let mut rows = Rows::in_file(path.display());
        let columns = self.columns.split(' ').collect_vec();
        let (mut named, in_order) = (Vec::new(), Layout::in_order(columns.len()));
        let mut doubtful = None;
        for (number, whole) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            if rows.rows.is_empty() {
                named.splice(..0, Layout::named_by(whole, &columns));
                named.truncate(2);
            }
            let line = without_comment(whole);
            let words = words(line);
            let Some(first) = words.first() else { continue };
            let numbers = || words.iter().filter_map(|word| parse_number(word)).count();
            let row = match named.iter().chain(&in_order).find_map(|layout| layout.pick(line)) {
                Some(fields) => self.parse(number, &fields),
                None => Err(self.miscounted(line, words.len())),
            };
            match row {
                Ok(row) => rows.rows.push(row),
                // No row is optional, so a damaged one that is taken for a header is missed later.
                Err(cause) if rows.rows.is_empty() && parse_number(first).is_none() => {
                    if 2 * numbers() > columns.len() {
                        doubtful = Some(format!("line {number} was skipped, since {cause}"));
                    }
                }
                // A title may start with a number.
                Err(_) if rows.rows.is_empty() && 2 * numbers() < words.len() => {}
                Err(cause) => return Err(rows.error(ErrorKind::Format, number, cause)),
            }
        }
        if let Some(doubt) = doubtful {
            rows.source = format!("{doubt}: {}", rows.source);
        }
        Ok(rows)
    }

    fn miscounted(&self, line: &str, found: usize) -> String {
        let (columns, width) = (self.columns, self.columns.split(' ').count());
        let hint = match found > width {
            true if line.contains(',') && V > 0 => " (decimals take a point, or columns a `;`)",
            true => " (others are skipped only under a header that names them all)",
            false => "",
        };
        format!("a row has the {width} columns `{columns}`, and this has {found}{hint}")
    }

    fn parse(&self, number: usize, fields: &[(usize, &str)]) -> Result<Row<L, V>, String> {
        let mut values = Vec::with_capacity(fields.len());
        for (column, (place, field)) in fields.iter().enumerate() {
            // The labels are whole numbers, and so is the one value of N.
            let whole = column < L + V || V == 0;
            match parse_number(field) {
                Some(value) if !whole || (value >= 0.0 && value.fract() == 0.0) => {
                    values.push(value)
                }
                _ => {
                    let kind = if whole { "a whole number from 0 up" } else { "a number" };
                    return Err(format!("`{field:.40}` in column {} is not {kind}", place + 1));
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
    fn print(&self, symbols: &Symbols<L, V>, spell: fn(&Complex64) -> String) -> String {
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
            .map(|(labels, z)| format!("{} {}\n", labels.iter().join(" "), spell(z)))
            .join("")
    }
}

pub(super) fn io_error(verb: &str, path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::new(ErrorKind::Io, format!("cannot {verb} {}: {error}", path.display()))
}
