//! Assembling a table: its entries are gathered, checked against the axioms, and interned.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use super::Table;
use super::rows::{Rows, Symbols};
use super::rules::Multiplicities;
use crate::check::{Associator, Braiding, FusionRules, Ring};
use crate::lock::Lock;
use crate::sector::fingerprint;
use crate::{Result, bail};

/// The contents of a table. It is compared, ordered and hashed by them, never by its address.
pub(super) struct Data {
    pub(super) rules: Multiplicities,
    pub(super) f: Symbols<6, 4>,
    pub(super) r: Option<Symbols<3, 2>>,
    pub(super) duals: Vec<u8>,
    pub(super) dims: Vec<f64>,
    /// Files store it, so it must not change.
    pub(super) fingerprint: u64,
}

static TABLES: Lock<BTreeSet<&Data>> = Lock::new(BTreeSet::new());

/// Makes a table. `symbols` is asked for F and R only once the fusion rules have passed.
pub(super) fn assemble(
    n_rows: &Rows<3, 0>,
    symbols: impl FnOnce(&Multiplicities) -> Result<(Rows<6, 4>, Option<Rows<3, 2>>)>,
) -> Result<Table> {
    let rules = Multiplicities::new(n_rows)?;
    let rank = rules.rank;
    Ring::new(&rules, (0..rank).collect())
        .check()
        .map_err(|error| error.context(&n_rows.source))?;

    let (f_rows, r_rows) = symbols(&rules)?;
    if let Some(rows) = r_rows.as_ref().filter(|_| rules.units.len() > 1) {
        bail!(Axiom, "{}: a table with several units cannot have a braiding", rows.source);
    }
    let f = f_rows.symbols(rank, rules.f_channels(), |labels| rules.f_shape(labels))?;
    let gather_r = |rows: &Rows<3, 2>| {
        let r = rows.symbols(rank, rules.vertices(), |labels| rules.r_shape(labels));
        r.map(|r| if rows.exchanged { exchange(&r) } else { r })
    };
    let r = r_rows.as_ref().map(gather_r).transpose()?;
    let data = Data::new(rules, f, r);

    if let Some(known) = TABLES.read().get(&data) {
        return Ok(Table(known));
    }
    data.check(&f_rows.source, r_rows.as_ref().map_or("", |rows| &rows.source))?;
    // Another thread may have come first while the lock was free.
    let mut tables = TABLES.write();
    let data = tables.get(&data).copied().unwrap_or_else(|| Box::leak(Box::new(data)));
    tables.insert(data);
    Ok(Table(data))
}

/// The symbols with `a` and `b` exchanged. Rules that do not commute are left to the axioms.
pub(super) fn exchange(r: &Symbols<3, 2>) -> Symbols<3, 2> {
    r.iter()
        .map(|(&[a, b, c], own)| ([a, b, c], r.get(&[b, a, c]).unwrap_or(own).clone()))
        .collect()
}

/// For the braided table that was made with this fingerprint, what [`exchange`] would turn it into.
pub(super) fn fingerprint_with_r_exchanged(fingerprint: u64) -> Option<u64> {
    let data = *TABLES.read().iter().find(|data| data.fingerprint == fingerprint)?;
    Some(data.fingerprint_with(Some(&exchange(data.r.as_ref()?))))
}

impl Data {
    fn new(rules: Multiplicities, f: Symbols<6, 4>, r: Option<Symbols<3, 2>>) -> Self {
        let duals: Vec<u8> = (0..rules.rank).map(|a| rules.dual(a) as u8).collect();
        let snake = |a| [a, rules.dual(a), a, a, rules.left_unit(a), rules.right_unit(a)];
        let dim = |a| 1.0 / f[&snake(a).map(|x| x as u8)][[0; 4]].norm();
        let dims = (0..rules.rank).map(dim).collect();
        let mut data = Self { rules, f, r, duals, dims, fingerprint: 0 };
        data.fingerprint = data.fingerprint_with(data.r.as_ref());
        data
    }

    fn fingerprint_with(&self, r: Option<&Symbols<3, 2>>) -> u64 {
        // Rounding keeps it the same where sines and cosines differ in their last bit.
        fingerprint(self.numbers(r).map(|x| (x * f64::from(1 << 30)).round() as i64))
    }

    fn check(&self, f_source: &str, r_source: &str) -> Result<()> {
        let ring = Ring::new(&self.rules, (0..self.rules.rank).collect());
        let f_symbol = |labels: [usize; 6]| self.f[&labels.map(|a| a as u8)].clone();
        let associator = Associator::new(&ring, &f_symbol);
        associator.check().map_err(|error| error.context(f_source))?;
        let Some(r) = &self.r else { return Ok(()) };
        let r_symbol = |labels: [usize; 3]| r[&labels.map(|a| a as u8)].clone();
        Braiding::new(&associator, &r_symbol).check().map_err(|error| error.context(r_source))
    }

    /// The rank and all of N, F and `r`, in a fixed order.
    fn numbers(&self, r: Option<&Symbols<3, 2>>) -> impl Iterator<Item = f64> {
        let f = self.rules.f_channels().flat_map(|labels| self.f[&labels].entries());
        let r = r
            .into_iter()
            .flat_map(|r| self.rules.vertices().flat_map(|labels| r[&labels].entries()));
        let values = f.map(|entry| entry.1).chain(r.map(|entry| entry.1));
        let n = self.rules.multiplicities.iter().map(|&n| n.into());
        [self.rules.rank as f64].into_iter().chain(n).chain(values.flat_map(|z| [z.re, z.im]))
    }
}

impl Ord for Data {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        let by_contents = || {
            let [ours, theirs] =
                [self, other].map(|data| data.numbers(data.r.as_ref()).map(f64::to_bits));
            ours.cmp(theirs)
        };
        self.fingerprint.cmp(&other.fingerprint).then_with(by_contents)
    }
}

impl PartialOrd for Data {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Data {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Data {}

impl Hash for Data {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}
