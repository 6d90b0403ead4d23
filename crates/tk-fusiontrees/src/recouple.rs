//! The matrix of a move over all the pairs that share their legs.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_sectors::{Complex64, FusionStyle, Result, Sector, bail};

use crate::step::abelian_coefficient;
use crate::{Combination, Leg, MAX_COEFFICIENTS, Move, TreePair, cache};

/// Coefficients are of order 1, so one below this size is what rounding left of a zero.
const NEGLIGIBLE: f64 = 1e-15;

/// The sparse matrix of a [`Move`]. Its rows and columns count through [`TreePair::all`] for the
/// legs after and before the move.
#[derive(Clone, Debug)]
pub struct Recoupling(Entries);

#[derive(Clone, Debug)]
enum Entries {
    One([Entry; 1]),
    Many(Arc<Vec<Entry>>),
}

type Entry = (u32, u32, Complex64);

impl Recoupling {
    /// The row, column and value of each entry that is not zero.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, Complex64)> {
        let entries = match &self.0 {
            Entries::One(entry) => &entry[..],
            Entries::Many(entries) => entries,
        };
        let nonzero = entries.iter().filter(|entry| entry.2 != Complex64::ZERO);
        nonzero.map(|&(row, column, x)| (row as usize, column as usize, x))
    }
}

/// A pair, with its coefficient in the image of each source.
type Row<S> = (TreePair<S>, Combination<u32>);

impl<S: Sector> Move<S> {
    /// What the move makes of one pair, in the order of pairs.
    ///
    /// # Errors
    ///
    /// If the pair has other numbers of legs than the move starts from, its sectors cannot be
    /// fused, or the result has more than [`MAX_COEFFICIENTS`] terms.
    pub fn apply(&self, pair: &TreePair<S>) -> Result<Combination<TreePair<S>>> {
        self.check_start([pair.splitting.num_legs(), pair.fusion.num_legs()])?;
        let rows = self.apply_in_bulk(vec![pair.clone()])?;
        let terms = rows.into_iter().map(|(pair, row)| (pair, row[0].1));
        Ok(terms.sorted_unstable_by(|x, y| x.0.cmp(&y.0)).collect())
    }

    /// The matrix of the move on all pairs with these legs, of which there must be one at least.
    /// It is cached.
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply).
    pub fn recouple(&self, codomain: &[Leg<S>], domain: &[Leg<S>]) -> Result<Recoupling> {
        self.check_start([codomain.len(), domain.len()])?;
        if S::FUSION == FusionStyle::Abelian {
            let x = abelian_coefficient(&self.steps, [codomain, domain], self.braiding.as_ref());
            return Ok(Recoupling(Entries::One([(0, 0, x)])));
        }
        let key = (self.clone(), [codomain, domain].concat());
        let entries = cache::get_or_build(key, |(_, legs)| {
            let entries = self.matrix(codomain, domain)?;
            let bytes = size_of_val(&entries[..]) + size_of_val(&legs[..]);
            Ok((entries, bytes))
        })?;
        Ok(Recoupling(Entries::Many(entries)))
    }

    fn check_start(&self, legs: [usize; 2]) -> Result<()> {
        if legs != self.start {
            bail!(Legs, "a move for {:?} codomain and domain legs is given {legs:?}", self.start);
        }
        Ok(())
    }

    fn matrix(&self, codomain: &[Leg<S>], domain: &[Leg<S>]) -> Result<Vec<Entry>> {
        let rows = self.apply_in_bulk(TreePair::all(codomain, domain)?)?;
        let Some((sample, _)) = rows.first() else {
            return Ok(Vec::new());
        };
        let [above, below] =
            [&sample.splitting, &sample.fusion].map(|t| t.legs().cloned().collect_vec());
        let targets = TreePair::all(&above, &below)?;
        let mut entries = Vec::with_capacity(rows.iter().map(|(_, row)| row.len()).sum());
        for (pair, row) in rows {
            let Ok(target) = targets.binary_search(&pair) else {
                bail!(
                    Axiom,
                    "the symbols of {} give {pair}, which its fusion rules forbid",
                    S::name()
                );
            };
            entries.extend(row.into_iter().map(|(source, x)| (target as u32, source, x)));
        }
        Ok(entries)
    }

    /// Multiplies the sparse matrices of the steps, so that each step meets each pair once.
    fn apply_in_bulk(&self, sources: Vec<TreePair<S>>) -> Result<Vec<Row<S>>> {
        if let Some(pair) = sources.first().filter(|_| !self.is_identity()) {
            // Legs that change sides may meet any other.
            let bends = self.steps.iter().any(|step| step.changes_sides());
            let legs =
                pair.splitting.legs().chain(pair.fusion.legs().filter(|_| bends)).collect_vec();
            for (a, b) in legs.iter().tuple_combinations() {
                a.sector.check_fusion(&b.sector)?;
            }
        }
        let mut sum = SparseSum::new(sources.len());
        let mut rows =
            sources.into_iter().zip(0..).map(|(p, k)| (p, vec![(k, Complex64::ONE)])).collect_vec();
        for step in &self.steps {
            let mut images = FxHashMap::<TreePair<S>, Combination<usize>>::default();
            for (k, (pair, _)) in rows.iter().enumerate() {
                for (image, x) in step.apply(pair, self.braiding.as_ref()) {
                    images.entry(image).or_default().push((k, x));
                }
            }
            let mut coefficients = 0;
            let mut next = Vec::with_capacity(images.len());
            for (image, terms) in images {
                terms.into_iter().for_each(|(k, x)| sum.add(&rows[k].1, x));
                let row = sum.take();
                coefficients += row.len();
                if coefficients > MAX_COEFFICIENTS {
                    bail!(
                        TooLarge,
                        "moving these legs needs more than the limit of {MAX_COEFFICIENTS} coefficients"
                    );
                }
                next.extend((!row.is_empty()).then_some((image, row)));
            }
            rows = next;
        }
        Ok(rows)
    }
}

/// Adds sparse vectors at a cost that does not depend on their full length.
struct SparseSum {
    values: Vec<Option<Complex64>>,
    touched: Vec<u32>,
}

impl SparseSum {
    fn new(len: usize) -> Self {
        Self { values: vec![None; len], touched: Vec::new() }
    }

    fn add(&mut self, vector: &[(u32, Complex64)], factor: Complex64) {
        for &(k, x) in vector {
            *self.values[k as usize].get_or_insert_with(|| {
                self.touched.push(k);
                Complex64::ZERO
            }) += factor * x;
        }
    }

    fn take(&mut self) -> Combination<u32> {
        let terms =
            self.touched.drain(..).filter_map(|k| Some((k, self.values[k as usize].take()?)));
        terms.filter(|(_, x)| x.l1_norm() > NEGLIGIBLE || x.is_nan()).collect()
    }
}
