//! Printing a tensor.

use std::fmt;

use itertools::Itertools;
use tk_dense::Scalar;
use tk_sectors::Sector;

use crate::{DiagonalTensor, TensorMap};

/// The most legs and blocks that are listed.
const MAX_LINES: usize = 12;
/// Entries are shown if there are no more than this in all.
const MAX_ENTRIES: usize = 100;

/// Shows the legs and the shapes of the blocks, and the entries of a small tensor. The precision,
/// as in `{:.3}`, applies to those.
impl<S: Sector, T: Scalar> fmt::Display for TensorMap<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = self.space();
        let (above, below, entries) = (self.codomain().len(), self.domain().len(), space.dim());
        write!(
            f,
            "TensorMap<{}, {}>, legs {above} ← {below}, entries {entries}",
            space.erased().symmetry().name(),
            T::NAME
        )?;
        for leg in 0..self.num_legs().min(MAX_LINES) {
            write!(
                f,
                "\n  leg {leg}, {}: {:#}",
                if leg < above { "codomain" } else { "domain" },
                space.factor(leg)
            )?;
        }
        write_omitted(f, self.num_legs(), "legs")?;
        let digits = f.precision().unwrap_or(5);
        for block in space.blocks().take(MAX_LINES) {
            write!(f, "\n  block {}: {} × {}", block.sector.label(), block.rows, block.columns)?;
            if entries <= MAX_ENTRIES
                && let Some(matrix) = self.block(block.sector)
            {
                let texts = matrix.map(|&x| number(x, digits));
                let width = texts.iter().map(String::len).max().unwrap_or(0);
                for row in texts.rows() {
                    write!(
                        f,
                        "\n    {}",
                        row.iter().map(|text| format!("{text:>width$}")).join("  ")
                    )?;
                }
            }
        }
        write_omitted(f, space.blocks().len(), "blocks")
    }
}

/// Shows the space, and the first entries of each sector. The precision, as in `{:.3}`, applies to
/// those.
impl<S: Sector, T: Scalar> fmt::Display for DiagonalTensor<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symmetry = self.space().erased().symmetry().name();
        write!(f, "DiagonalTensor<{symmetry}, {}> on {:#}", T::NAME, self.space())?;
        let digits = f.precision().unwrap_or(5);
        for (sector, values) in self.blocks().take(MAX_LINES) {
            let shown = values.iter().take(MAX_LINES).map(|&x| number(x, digits)).join("  ");
            write!(f, "\n  block {}: {shown}", sector.label())?;
            if values.len() > MAX_LINES {
                write!(f, "  … {} more", values.len() - MAX_LINES)?;
            }
        }
        write_omitted(f, self.blocks().len(), "blocks")
    }
}

fn number<T: Scalar>(x: T, digits: usize) -> String {
    let plain = x.is_zero() || (1e-3..1e5).contains(&x.modulus());
    if plain { format!("{x:.digits$}") } else { format!("{x:.digits$e}") }
}

fn write_omitted(f: &mut fmt::Formatter<'_>, count: usize, what: &str) -> fmt::Result {
    if count > MAX_LINES { write!(f, "\n  … {} more {what}", count - MAX_LINES) } else { Ok(()) }
}

impl<S: Sector, T: Scalar> fmt::Debug for TensorMap<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<S: Sector, T: Scalar> fmt::Debug for DiagonalTensor<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
