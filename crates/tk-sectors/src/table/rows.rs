//! The entries of a table as they were given, before any is trusted.

use std::collections::hash_map::Entry;
use std::fmt::Display;

use itertools::Itertools;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::symbol::indices;
use crate::{Error, ErrorKind, Result, Symbol, bail};

/// Symbols with `V` vertices, by their `L` sectors, which count from 0.
pub(super) type Symbols<const L: usize, const V: usize> = FxHashMap<[u8; L], Symbol<V>>;

/// Rows by their sectors and vertices, which count from 0.
type Index<'a, const L: usize, const V: usize> = FxHashMap<([u8; L], [usize; V]), &'a Row<L, V>>;

/// One entry of a symbol. Sectors and vertices count from 1.
#[derive(Clone, Debug)]
pub(super) struct Row<const L: usize, const V: usize> {
    /// Its line in a file, or its place among the entries given to a builder.
    pub(super) number: usize,
    pub(super) sectors: [usize; L],
    pub(super) vertices: [usize; V],
    pub(super) value: Complex64,
}

/// The entries of N, F or R.
#[derive(Clone, Debug)]
pub(super) struct Rows<const L: usize, const V: usize> {
    /// The file or the symbol, for messages.
    pub(super) source: String,
    /// What a row is called there.
    noun: &'static str,
    pub(super) rows: Vec<Row<L, V>>,
    /// Whether the row `a b c` holds the symbol of `b ⊗ a`, as in `R.txt`.
    pub(super) exchanged: bool,
}

impl<const L: usize, const V: usize> Rows<L, V> {
    pub(super) fn in_file(path: impl Display) -> Self {
        Self { source: path.to_string(), noun: "line", rows: Vec::new(), exchanged: false }
    }

    pub(super) fn in_memory(symbol: impl Display) -> Self {
        Self { noun: "entry", ..Self::in_file(symbol) }
    }

    pub(super) fn push(
        &mut self,
        sectors: [usize; L],
        vertices: [usize; V],
        value: impl Into<Complex64>,
    ) {
        self.rows.push(Row { number: self.rows.len() + 1, sectors, vertices, value: value.into() });
    }

    /// Adds every entry of a symbol whose sectors count from 0.
    pub(super) fn push_symbol(&mut self, channel: [u8; L], symbol: &Symbol<V>) {
        for (index, value) in symbol.entries() {
            self.push(channel.map(|a| usize::from(a) + 1), index.map(|mu| mu + 1), value);
        }
    }

    pub(super) fn error(&self, kind: ErrorKind, number: usize, message: impl Display) -> Error {
        Error::new(kind, format!("{}, {} {number}: {message}", self.source, self.noun))
    }

    /// Refuses a row that is out of range, or that contradicts another.
    pub(super) fn index(
        &self,
        rank: usize,
        shape: impl Fn([u8; L]) -> [usize; V],
    ) -> Result<Index<'_, L, V>> {
        let mut found = Index::default();
        for row in &self.rows {
            let refuse = |message: String| Err(self.error(ErrorKind::Format, row.number, message));
            if let Some(label) = row.sectors.iter().find(|&&a| a == 0 || a > rank) {
                return refuse(format!(
                    "label {label} is out of range: the rules that fuse with the unit have labels 1 to {rank}"
                ));
            }
            let channel = row.sectors.map(|a| (a - 1) as u8);
            let shape = shape(channel);
            if shape.contains(&0) {
                return refuse("the fusion rules forbid this channel".to_owned());
            }
            if let Some((mu, n)) =
                row.vertices.into_iter().zip(shape).find(|&(mu, n)| mu == 0 || mu > n)
            {
                return refuse(format!("vertex label {mu} is out of range: it runs from 1 to {n}"));
            }
            if !row.value.is_finite() {
                return refuse(format!("{} is not a finite number", row.value));
            }
            match found.entry((channel, row.vertices.map(|mu| mu - 1))) {
                Entry::Vacant(place) => drop(place.insert(row)),
                Entry::Occupied(earlier) if earlier.get().value == row.value => {}
                Entry::Occupied(earlier) => {
                    let number = earlier.get().number;
                    return refuse(format!(
                        "{} {number} has the same labels and another value",
                        self.noun
                    ));
                }
            }
        }
        Ok(found)
    }

    /// The symbol of each of `channels`, whose every entry must have a row.
    pub(super) fn symbols(
        &self,
        rank: usize,
        channels: impl Iterator<Item = [u8; L]>,
        shape: impl Fn([u8; L]) -> [usize; V],
    ) -> Result<Symbols<L, V>> {
        if self.rows.is_empty() {
            bail!(Format, "{}: it holds no rows", self.source);
        }
        let found = self.index(rank, &shape)?;
        let symbol = |channel: [u8; L]| {
            if let Some(index) =
                indices(shape(channel)).find(|&index| !found.contains_key(&(channel, index)))
            {
                let sectors =
                    ('a'..).zip(channel).map(|(name, a)| format!("{name} = {}", a + 1)).join(", ");
                let vertices = index.iter().map(|mu| mu + 1).join(" ");
                let message =
                    format!("the row for {sectors} with vertex labels {vertices} is missing");
                return Err(Error::new(ErrorKind::Format, message).context(&self.source));
            }
            // Adding zero turns −0 into 0, so that equal numbers have equal bits.
            let value = |index| found[&(channel, index)].value + Complex64::ZERO;
            Ok((channel, Symbol::from_fn(shape(channel), value)))
        };
        channels.map(symbol).collect()
    }
}
