//! What is kept of a finite group, once for each process.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use itertools::Itertools;
use num_complex::Complex64;
use once_cell::race::OnceBox;

use super::cayley::Cayley;
use super::irreps::{Irrep, compare, irreps};
use super::point::PointGroup;
use super::subspace::dot;
use crate::lock::Lock;
use crate::sector::fingerprint;

/// It is ordered and hashed by what it was made from, never by its address.
pub(super) struct Data {
    pub(super) cayley: Cayley,
    pub(super) point_group: Option<PointGroup>,
    pub(super) irreps: Vec<Irrep>,
    pub(super) labels: Vec<String>,
    pub(super) duals: Vec<usize>,
    /// For each pair of irreps, made when it is first asked for.
    products: Vec<OnceBox<Vec<(usize, usize)>>>,
    /// Of the multiplication table, which fixes the gauge.
    pub(super) fingerprint: u64,
}

impl Data {
    pub(super) fn intern(cayley: Cayley, point_group: Option<PointGroup>) -> &'static Self {
        static GROUPS: Lock<Vec<&'static Data>> = Lock::new(Vec::new());
        let name = point_group.as_ref().map(|point_group| point_group.name);
        let find = |groups: &[&'static Self], cayley: &Cayley| {
            groups.iter().copied().find(|known| known.name() == name && known.cayley == *cayley)
        };
        if let Some(known) = find(&GROUPS.read(), &cayley) {
            return known;
        }
        let data = Self::new(cayley, point_group);
        // Another thread may have come first while the lock was free.
        let mut groups = GROUPS.write();
        find(&groups, &data.cayley).unwrap_or_else(|| *groups.push_mut(Box::leak(Box::new(data))))
    }

    fn new(cayley: Cayley, point_group: Option<PointGroup>) -> Self {
        let irreps = irreps(&cayley);
        let by_dimension =
            |k: usize| match irreps[..k].iter().filter(|x| x.dim == irreps[k].dim).count() {
                0 => irreps[k].dim.to_string(),
                earlier => format!("{}_{}", irreps[k].dim, earlier + 1),
            };
        let label =
            |k| point_group.as_ref().map_or_else(|| by_dimension(k), |p| p.mulliken(&irreps[k]));
        let dual = |irrep: &Irrep| {
            let conjugate = irrep.characters.iter().map(Complex64::conj).collect_vec();
            irreps.iter().take_while(|x| compare(&x.characters, &conjugate).is_ne()).count()
        };
        Self {
            labels: (0..irreps.len()).map(label).collect(),
            duals: irreps.iter().map(dual).collect(),
            products: (0..irreps.len().pow(2)).map(|_| OnceBox::new()).collect(),
            fingerprint: fingerprint(cayley.products.iter().flatten().map(|&g| g as i64)),
            cayley,
            point_group,
            irreps,
        }
    }

    /// Each irrep in `a ⊗ b`, with its multiplicity.
    pub(super) fn product(&self, a: usize, b: usize) -> &[(usize, usize)] {
        self.products[a.min(b) * self.irreps.len() + a.max(b)].get_or_init(|| {
            let [x, y] = [a, b].map(|k| &self.irreps[k].characters);
            let product = x.iter().zip(y).map(|(x, y)| x * y).collect_vec();
            let count =
                |c: &Irrep| (dot(&c.characters, &product).re / x.len() as f64).round() as usize;
            Box::new(self.irreps.iter().map(count).enumerate().filter(|&(_, n)| n > 0).collect())
        })
    }

    pub(super) fn name(&self) -> Option<&'static str> {
        self.point_group.as_ref().map(|point_group| point_group.name)
    }
}

impl Ord for Data {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        (self.name(), &self.cayley).cmp(&(other.name(), &other.cayley))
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
        std::ptr::eq(self, other)
    }
}

impl Eq for Data {}

impl Hash for Data {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}
