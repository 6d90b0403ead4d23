//! The matrix of a move over all the pairs that share their legs.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_sectors::{AnySector, Complex64, FusionStyle, Result, Sector, Symmetry, bail};

use crate::cache::{self, Footprint, Measure};
use crate::elementary::abelian_coefficient;
use crate::{AnyMove, Channels, Combination, Leg, MAX_COEFFICIENTS, Sides, TreePair};

/// Coefficients are of order 1, so one below this size is what rounding left of a zero.
const NEGLIGIBLE: f64 = 1e-15;

/// The sparse matrix of a [`Move`](crate::Move). Its rows and columns count through [`TreePair::all`] for the
/// legs after and before the move.
#[derive(Clone, Debug)]
pub struct Recoupling(Entries);

#[derive(Clone, Debug)]
enum Entries {
    One([Entry; 1]),
    Many(Arc<Matrix>),
}

#[derive(Debug)]
struct Matrix(Vec<Entry>);

#[derive(Clone, Copy, Debug)]
struct Entry {
    row: u32,
    column: u32,
    value: Complex64,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    moved: AnyMove,
    legs: Vec<Leg<AnySector>>,
}

impl Measure for Matrix {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.add_list(&self.0);
    }
}

impl Measure for Key {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.add_list(&self.legs);
    }
}

impl Recoupling {
    /// The row, column and value of each entry that is not zero.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, Complex64)> {
        let entries = match &self.0 {
            Entries::One(entry) => &entry[..],
            Entries::Many(matrix) => &matrix.0,
        };
        let nonzero = entries.iter().filter(|entry| entry.value != Complex64::ZERO);
        nonzero.map(|entry| (entry.row as usize, entry.column as usize, entry.value))
    }
}

type Pair = TreePair<AnySector>;

/// A pair, with its coefficient in the image of each source.
type Row = (Pair, Combination<u32>);

#[doc(hidden)]
impl AnyMove {
    pub fn apply(&self, pair: &Pair) -> Result<Combination<Pair>> {
        let [codomain, domain] =
            [&pair.splitting, &pair.fusion].map(|tree| tree.legs().copied().collect_vec());
        self.check_start(Symmetry::default(), &codomain, &domain)?;
        let rows = self.apply_in_bulk(vec![pair.clone()])?;
        let terms = rows.into_iter().map(|(pair, row)| (pair, row[0].1));
        Ok(terms.sorted_unstable_by(|x, y| x.0.cmp(&y.0)).collect())
    }

    pub fn recouple(
        &self,
        symmetry: Symmetry,
        codomain: &[Leg<AnySector>],
        domain: &[Leg<AnySector>],
    ) -> Result<Recoupling> {
        let symmetry = self.check_start(symmetry, codomain, domain)?;
        if symmetry.fusion_style() == FusionStyle::Abelian {
            let value = abelian_coefficient(&self.steps, [codomain, domain], self.braiding);
            return Ok(Recoupling(Entries::One([Entry { row: 0, column: 0, value }])));
        }
        let key = Key { moved: self.clone(), legs: [codomain, domain].concat() };
        let matrix = cache::get_or_build(symmetry, key, |_| {
            self.matrix(symmetry, Sides { codomain, domain })
        })?;
        Ok(Recoupling(Entries::Many(matrix)))
    }

    /// The symmetry of the legs joined with this one, if the move can be made on them.
    fn check_start(
        &self,
        symmetry: Symmetry,
        codomain: &[Leg<AnySector>],
        domain: &[Leg<AnySector>],
    ) -> Result<Symmetry> {
        let legs = [codomain.len(), domain.len()];
        if legs != self.start {
            bail!(Legs, "a move for {:?} codomain and domain legs is given {legs:?}", self.start);
        }
        let mut own = codomain.iter().chain(domain).map(|leg| leg.sector.symmetry());
        let symmetry = own.try_fold(symmetry, Symmetry::join)?;
        symmetry.require(self.needs).map(|()| symmetry)
    }

    fn matrix(&self, symmetry: Symmetry, legs: Sides<&[Leg<AnySector>]>) -> Result<Matrix> {
        let sources = all_pairs(symmetry, legs)?;
        let (num_sources, rows) = (sources.len(), self.apply_in_bulk(sources)?);
        let Some((sample, _)) = rows.first() else {
            return Ok(Matrix(Vec::new()));
        };
        // Without a trace the matrix is unitary, so every target has its row, and none need be listed.
        let listed;
        let targets: Vec<&Pair> = if self.traced.is_empty() && rows.len() == num_sources {
            rows.iter().map(|(pair, _)| pair).sorted_unstable().collect()
        } else {
            let [above, below] =
                [&sample.splitting, &sample.fusion].map(|t| t.legs().copied().collect_vec());
            listed = all_pairs(symmetry, Sides { codomain: &above, domain: &below })?;
            listed.iter().collect()
        };
        let mut entries = Vec::with_capacity(rows.iter().map(|(_, row)| row.len()).sum());
        for (pair, terms) in &rows {
            let Ok(row) = targets.binary_search(&pair) else {
                bail!(
                    Axiom,
                    "the symbols of {symmetry} give {pair}, which its fusion rules forbid"
                );
            };
            let entry = |&(column, value)| Entry { row: row as u32, column, value };
            entries.extend(terms.iter().map(entry));
        }
        Ok(Matrix(entries))
    }

    /// Multiplies the sparse matrices of the steps, so that each step meets each pair once.
    fn apply_in_bulk(&self, sources: Vec<Pair>) -> Result<Vec<Row>> {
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
            let mut images = FxHashMap::<Pair, Image>::default();
            for (k, (pair, _)) in rows.iter().enumerate() {
                for (image, x) in step.apply(pair, self.braiding) {
                    let number = images.len();
                    images
                        .entry(image)
                        .or_insert(Image { number, terms: Vec::new() })
                        .terms
                        .push((k, x));
                }
            }
            // In the order in which they were met, so that no sum depends on a hash.
            let mut images = images.into_iter().collect_vec();
            images.sort_by_cached_key(|(_, image)| image.number);
            let mut coefficients = 0;
            let mut next = Vec::with_capacity(images.len());
            for (image, Image { terms, .. }) in images {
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

/// As [`TreePair::all`], without following the channels that only one side has.
fn all_pairs(symmetry: Symmetry, legs: Sides<&[Leg<AnySector>]>) -> Result<Vec<Pair>> {
    let channels =
        Channels::new(symmetry, legs.map(|side| side.iter().map(|&leg| vec![leg]).collect()))?;
    TreePair::along(&channels.paths.codomain, &channels.paths.domain, channels.coupled())
}

/// What one step makes a pair from: rows before that step, with their coefficients.
struct Image {
    number: usize,
    terms: Combination<usize>,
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
