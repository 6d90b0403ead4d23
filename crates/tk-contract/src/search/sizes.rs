//! The sizes of blocks, from the fusion rules alone. No tree is listed.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_sectors::Sector;
use tk_spaces::Space;

use super::Cost;

pub(super) trait Sizes: Send + Sync {
    /// A number that ends with equal spaces share.
    fn class(&self, end: usize) -> usize;
    /// The price of the product `rows ← inner ← columns` of the spaces of these ends. It is
    /// infinite if they cannot be fused.
    fn cost(&mut self, ends: [&[usize]; 3]) -> Cost;
}

/// The degeneracy of each coupled sector, by its number, in ascending order.
type Fused = Vec<(usize, f64)>;

/// A product with more coupled sectors than this has no tensor worth planning for.
const MAX_SECTORS: usize = 1 << 16;

pub(super) struct BlockSizes<'a, S> {
    spaces: &'a [Space<S>],
    /// For each end, the first that has its space.
    classes: Vec<usize>,
    sectors: Vec<S>,
    numbers: FxHashMap<S, usize>,
    /// The products met so far. The first has no factor.
    products: Vec<Option<Fused>>,
    /// The product that one more factor makes of another.
    extended: FxHashMap<(usize, usize), usize>,
}

impl<'a, S: Sector> BlockSizes<'a, S> {
    pub fn new(spaces: &'a [Space<S>]) -> Self {
        let mut first = FxHashMap::with_capacity_and_hasher(spaces.len(), Default::default());
        Self {
            spaces,
            classes: spaces
                .iter()
                .enumerate()
                .map(|(end, space)| *first.entry(space).or_insert(end))
                .collect(),
            sectors: vec![S::unit()],
            numbers: FxHashMap::from_iter([(S::unit(), 0)]),
            products: vec![Some(vec![(0, 1.0)])],
            extended: FxHashMap::default(),
        }
    }

    fn product(&mut self, ends: &[usize]) -> usize {
        ends.iter().fold(0, |product, &end| {
            let key = (product, self.classes[end]);
            self.extended.get(&key).copied().unwrap_or_else(|| {
                let fused = self.fuse(product, end);
                self.products.push(fused);
                *self.extended.entry(key).or_insert(self.products.len() - 1)
            })
        })
    }

    fn fuse(&mut self, product: usize, end: usize) -> Option<Fused> {
        let mut fused = FxHashMap::<usize, f64>::default();
        for (&(number, m), (b, n)) in
            self.products[product].as_ref()?.iter().cartesian_product(self.spaces[end].iter())
        {
            let a = self.sectors[number].clone();
            a.check_fusion(b).ok().filter(|()| fused.len() <= MAX_SECTORS)?;
            for c in a.fusion_outputs(b) {
                let copies = m * n as f64 * S::n_symbol(&a, b, &c) as f64;
                let number = *self.numbers.entry(c).or_insert_with_key(|c| {
                    self.sectors.push(c.clone());
                    self.sectors.len() - 1
                });
                *fused.entry(number).or_default() += copies;
            }
        }
        Some(fused.into_iter().sorted_unstable_by_key(|&(number, _)| number).collect())
    }
}

impl<S: Sector> Sizes for BlockSizes<'_, S> {
    fn class(&self, end: usize) -> usize {
        self.classes[end]
    }

    fn cost(&mut self, ends: [&[usize]; 3]) -> Cost {
        let products = ends.map(|ends| self.product(ends));
        let [Some(rows), Some(inner), Some(columns)] =
            products.map(|product| self.products[product].as_deref())
        else {
            return Cost { multiplications: f64::INFINITY, entries: f64::INFINITY };
        };
        let mut cost = Cost { multiplications: 0.0, entries: 0.0 };
        let (mut inner, mut columns) = (inner, columns);
        for &(sector, m) in rows {
            let entries = m * advance_to(&mut columns, sector);
            cost.entries += entries;
            cost.multiplications += entries * advance_to(&mut inner, sector);
        }
        cost
    }
}

/// Drops the sectors before this one, and gives its degeneracy.
fn advance_to(fused: &mut &[(usize, f64)], sector: usize) -> f64 {
    *fused = &fused[fused.iter().take_while(|entry| entry.0 < sector).count()..];
    fused.first().filter(|entry| entry.0 == sector).map_or(0.0, |entry| entry.1)
}
