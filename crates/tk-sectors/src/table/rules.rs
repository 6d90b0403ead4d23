//! The fusion rules of a table, and the limits on its size.

use itertools::{Itertools, iproduct};

use super::rows::Rows;
use crate::check::FusionRules;
use crate::{ErrorKind, Result, bail};

pub(super) const MAX_RANK: usize = 32;
const MAX_MULTIPLICITY: u8 = 16;
/// Checking the pentagon takes up to `entries^(3/2)` steps.
const MAX_F_ENTRIES: usize = 1 << 18;

/// Fusion rules within the limits. Sectors count from 0.
pub(super) struct Multiplicities {
    pub(super) rank: usize,
    /// `N(a,b;c)`, with `c` running fastest.
    pub(super) multiplicities: Vec<u8>,
    /// The sectors in `a ⊗ b`, with `b` running fastest.
    outputs: Vec<Vec<u8>>,
    /// In ascending order, so the first is 0.
    pub(super) units: Vec<u8>,
}

/// The labels of the units beside 1. Each fuses with itself to just itself, and not with 1.
pub(super) fn other_units(rows: &Rows<3, 0>) -> Vec<usize> {
    let rules = || rows.rows.iter().filter(|row| row.value.re > 0.0).map(|row| row.sectors);
    let is_unit = |&u: &usize| {
        rules().contains(&[u; 3])
            && !rules()
                .any(|[a, b, c]| [[1, u], [u, 1]].contains(&[a, b]) || ([a, b] == [u; 2] && c != u))
    };
    (2..=MAX_RANK).filter(is_unit).collect()
}

impl Multiplicities {
    pub(super) fn new(rows: &Rows<3, 0>) -> Result<Self> {
        let (mut rank, units) = (0, [vec![1], other_units(rows)].concat());
        for row in &rows.rows {
            let refuse = |kind, message: String| Err(rows.error(kind, row.number, message));
            let n = row.value.re;
            if let Some(label) = row.sectors.iter().find(|&&a| a > MAX_RANK) {
                return refuse(
                    ErrorKind::TooLarge,
                    format!("label {label} is above the limit on rank, {MAX_RANK}"),
                );
            } else if n > MAX_MULTIPLICITY.into() {
                return refuse(
                    ErrorKind::TooLarge,
                    format!("multiplicity {n} is above the limit of {MAX_MULTIPLICITY}"),
                );
            }
            // Taking the rank from `1 ⊗ a = a` lets a stray label be blamed on its own line.
            let [a, b, c] = row.sectors;
            if (units.contains(&a) && b == c) || (units.contains(&b) && a == c) {
                rank = rank.max(c);
            }
        }
        if rank == 0 {
            bail!(
                Format,
                "{}: there is no rule `1 1 1 1`, and label 1 must be the unit",
                rows.source
            );
        }
        let found = rows.index(rank, |_| [])?;
        let all = 0..rank as u8;
        let multiplicities: Vec<u8> = iproduct!(all.clone(), all.clone(), all.clone())
            .map(|abc| found.get(&(abc.into(), [])).map_or(0, |row| row.value.re as u8))
            .collect();
        let outputs = multiplicities
            .chunks(rank)
            .map(|n| all.clone().filter(|&c| n[usize::from(c)] > 0).collect())
            .collect();
        let units = units.iter().map(|&label| label as u8 - 1).collect();
        let rules = Self { rank, multiplicities, outputs, units };
        // Each left tree has an entry, and counting them first bounds the time of the full count.
        let entries =
            rules.f_channels().map(|labels| rules.f_shape(labels).iter().product::<usize>());
        if rules.left_trees().nth(MAX_F_ENTRIES).is_some() || entries.sum::<usize>() > MAX_F_ENTRIES
        {
            bail!(
                TooLarge,
                "{}: these rules need more entries of F than the limit of {MAX_F_ENTRIES}",
                rows.source
            );
        }
        Ok(rules)
    }

    #[inline]
    fn pair(&self, a: u8, b: u8) -> usize {
        usize::from(a) * self.rank + usize::from(b)
    }

    #[inline]
    pub(super) fn n(&self, [a, b, c]: [u8; 3]) -> usize {
        self.multiplicities[self.pair(a, b) * self.rank + usize::from(c)].into()
    }

    #[inline]
    pub(super) fn outputs(&self, a: u8, b: u8) -> &[u8] {
        &self.outputs[self.pair(a, b)]
    }

    pub(super) fn f_shape(&self, [a, b, c, d, e, f]: [u8; 6]) -> [usize; 4] {
        [[a, b, e], [e, c, d], [b, c, f], [a, f, d]].map(|vertex| self.n(vertex))
    }

    pub(super) fn r_shape(&self, vertex: [u8; 3]) -> [usize; 2] {
        [self.n(vertex); 2]
    }

    /// Every allowed `[a, b, c]`, in ascending order.
    pub(super) fn vertices(&self) -> impl Iterator<Item = [u8; 3]> {
        iproduct!(0..self.rank as u8, 0..self.rank as u8)
            .flat_map(|(a, b)| self.outputs(a, b).iter().map(move |&c| [a, b, c]))
    }

    fn left_trees(&self) -> impl Iterator<Item = [u8; 5]> {
        self.vertices().flat_map(move |[a, b, e]| {
            (0..self.rank as u8)
                .flat_map(move |c| self.outputs(e, c).iter().map(move |&d| [a, b, c, d, e]))
        })
    }

    /// Every allowed `[a, b, c, d, e, f]`, in a fixed order.
    pub(super) fn f_channels(&self) -> impl Iterator<Item = [u8; 6]> {
        self.left_trees().flat_map(move |[a, b, c, d, e]| {
            let allowed = self.outputs(b, c).iter().filter(move |&&f| self.n([a, f, d]) > 0);
            allowed.map(move |&f| [a, b, c, d, e, f])
        })
    }
}

impl FusionRules for Multiplicities {
    fn label(&self, a: usize) -> String {
        (a + 1).to_string()
    }

    /// A sector without a dual gives itself, and the law of duals then fails.
    fn dual(&self, a: usize) -> usize {
        let unit = self.left_unit(a);
        (0..self.rank).find(|&b| self.n([a, b, unit].map(|x| x as u8)) > 0).unwrap_or(a)
    }

    fn units(&self) -> Vec<usize> {
        self.units.iter().map(|&unit| unit.into()).collect()
    }

    /// A sector without a unit gives the first, and the unit law then fails.
    fn left_unit(&self, a: usize) -> usize {
        let keeps = |&&unit: &&u8| self.n([unit, a as u8, a as u8]) > 0;
        self.units.iter().find(keeps).map_or(0, |&unit| unit.into())
    }

    fn right_unit(&self, a: usize) -> usize {
        let keeps = |&&unit: &&u8| self.n([a as u8, unit, a as u8]) > 0;
        self.units.iter().find(keeps).map_or(0, |&unit| unit.into())
    }

    fn product(&self, a: usize, b: usize) -> Vec<(usize, usize)> {
        let (a, b) = (a as u8, b as u8);
        self.outputs(a, b).iter().map(|&c| (c.into(), self.n([a, b, c]))).collect()
    }
}
