//! Tables made in memory: entry by entry, or from a sector type.

use itertools::iproduct;
use num_complex::Complex64;
use rustc_hash::FxHashSet;

use super::Table;
use super::data::assemble;
use super::rows::Rows;
use super::rules::{MAX_RANK, other_units};
use crate::any::Capability;
use crate::{Result, Sector, Symbol, Symmetry, bail};

/// Gathers the entries of a [`Table`].
///
/// Sectors and vertices count from 1, as in files, and sector 1 is the unit. Entries with the unit
/// among the sectors that fuse may be left out. Every other allowed entry of F must be given, zeros
/// too, and so must those of R if there is any.
///
/// A table with several units needs all its fusion rules, `[1, 1, 1]` among them.
///
/// ```
/// use tk_sectors::{Braided, BraidedTable, Complex64, Table};
///
/// let table = Table::builder(2)
///     .n([2, 2, 1], 1)
///     .f([2, 2, 2, 2, 1, 1], [1; 4], -1.0)
///     .r([2, 2, 1], [1; 2], Complex64::I)
///     .build()?;
/// let semion = BraidedTable::try_from(table)?.sector(2)?;
/// assert_eq!(semion.twist(), Complex64::I);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TableBuilder {
    rank: usize,
    n: Rows<3, 0>,
    f: Rows<6, 4>,
    r: Rows<3, 2>,
}

impl TableBuilder {
    pub(super) fn new(rank: usize) -> Self {
        Self { rank, n: Rows::in_memory("N"), f: Rows::in_memory("F"), r: Rows::in_memory("R") }
    }

    /// Sets how often `c` appears in `a ⊗ b`, for `[a, b, c]`. It is 0 unless set.
    pub fn n(&mut self, sectors: [usize; 3], multiplicity: usize) -> &mut Self {
        self.n.push(sectors, [], multiplicity as f64);
        self
    }

    /// Sets an entry of [`Sector::f_symbol`], for `[a, b, c, d, e, f]` and `[μ, ν, κ, λ]`.
    pub fn f(
        &mut self,
        sectors: [usize; 6],
        vertices: [usize; 4],
        value: impl Into<Complex64>,
    ) -> &mut Self {
        self.f.push(sectors, vertices, value);
        self
    }

    /// Sets an entry of [`Braided::r_symbol`](crate::Braided::r_symbol), for `[a, b, c]` and
    /// `[μ, ν]`.
    pub fn r(
        &mut self,
        sectors: [usize; 3],
        vertices: [usize; 2],
        value: impl Into<Complex64>,
    ) -> &mut Self {
        self.r.push(sectors, vertices, value);
        self
    }

    /// Checks the entries, and makes the table.
    ///
    /// # Errors
    ///
    /// If an entry is out of range or missing, an axiom fails, or a limit of [`Table`] is passed.
    pub fn build(&self) -> Result<Table> {
        if self.rank == 0 {
            bail!(Argument, "a table needs a rank of at least 1, for the unit");
        } else if self.rank > MAX_RANK {
            bail!(TooLarge, "rank {} is above the limit on rank, {MAX_RANK}", self.rank);
        }
        let is_whole =
            self.n.rows.iter().any(|row| row.sectors == [1; 3]) && !other_units(&self.n).is_empty();
        let with_unit = (0..self.rank as u8).flat_map(|a| [[0, a, a], [a, 0, a]]);
        assemble(
            &with_identities(&self.n, with_unit.clone().filter(|_| !is_whole), |_| []),
            |rules| {
                if is_whole && rules.rank != self.rank {
                    bail!(
                        Argument,
                        "the rank is {}, and the units fuse with {} sectors",
                        self.rank,
                        rules.rank
                    );
                }
                let has_unit =
                    |labels: &[u8; 6]| labels[..3].iter().any(|a| rules.units.contains(a));
                let channels = rules.f_channels().filter(has_unit);
                let f = with_identities(&self.f, channels, |labels| rules.f_shape(labels));
                let braided = !self.r.rows.is_empty();
                Ok((f, braided.then(|| with_identities(&self.r, with_unit, |_| [1; 2]))))
            },
        )
    }
}

/// `given`, and the identity for each of `channels` that has no entry in it.
fn with_identities<const L: usize, const V: usize>(
    given: &Rows<L, V>,
    channels: impl Iterator<Item = [u8; L]>,
    shape: impl Fn([u8; L]) -> [usize; V],
) -> Rows<L, V> {
    let present: FxHashSet<[usize; L]> = given.rows.iter().map(|row| row.sectors).collect();
    // Each half of the indices has at most one that runs, since a vertex with the unit is unique.
    let identity = |index: [usize; V]| {
        f64::from(2 * index[..V / 2].iter().sum::<usize>() == index.iter().sum())
    };
    let mut rows = given.clone();
    for channel in channels.filter(|labels| !present.contains(&labels.map(|a| usize::from(a) + 1)))
    {
        rows.push_symbol(channel, &Symbol::from_fn(shape(channel), identity));
    }
    rows
}

type RSymbol<S> = fn(&S, &S, &S) -> Symbol<2>;

pub(super) fn tabulate<S: Sector>(
    context: &S::Context,
    r_symbol: Option<RSymbol<S>>,
) -> Result<Table> {
    let sectors: Vec<S> = S::list(context).take(MAX_RANK + 1).collect();
    let name = S::name_in(context);
    if sectors.len() > MAX_RANK {
        bail!(TooLarge, "{name} has more sectors than the limit on rank, {MAX_RANK}");
    }
    if r_symbol.is_some() {
        Symmetry::of_sectors(&sectors)?.require(Capability::Braiding)?;
    }
    let mut n = Rows::in_memory(format_args!("N of {name}"));
    for (a, b, c) in iproduct!(0..sectors.len(), 0..sectors.len(), 0..sectors.len()) {
        n.push(
            [a + 1, b + 1, c + 1],
            [],
            S::n_symbol(&sectors[a], &sectors[b], &sectors[c]) as f64,
        );
    }
    let sector = |a: u8| &sectors[usize::from(a)];
    assemble(&n, |rules| {
        let mut f_rows = Rows::in_memory(format_args!("F of {name}"));
        for channel in rules.f_channels() {
            let [a, b, c, d, e, f] = channel.map(sector);
            f_rows.push_symbol(channel, &S::f_symbol(a, b, c, d, e, f));
        }
        let r_rows = r_symbol.map(|r_symbol| {
            let mut rows = Rows::in_memory(format_args!("R of {name}"));
            for channel @ [a, b, c] in rules.vertices() {
                rows.push_symbol(channel, &r_symbol(sector(a), sector(b), sector(c)));
            }
            rows
        });
        Ok((f_rows, r_rows))
    })
}
