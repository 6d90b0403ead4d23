//! The work of a product, from the fusion rules alone. No tree is listed.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_sectors::{AnySector, Sector, Symmetry};
use tk_spaces::AnySpace;

/// A product with more coupled sectors than this has no tensor worth planning for.
const MAX_SECTORS: usize = 1 << 16;
/// Fusing two spaces that both have more sectors than this is put off for as long as possible.
const MANY_SECTORS: usize = 24;

/// The legs of a matrix product `rows ← inner ← columns`, by the numbers of their spaces.
#[derive(Clone, Copy, Debug)]
pub struct ProductLegs<'a> {
    /// The codomain of the left factor.
    pub rows: &'a [usize],
    /// The codomain of the right factor.
    pub inner: &'a [usize],
    /// The domain of the right factor.
    pub columns: &'a [usize],
}

/// What a product takes. It is infinite if its sectors cannot be fused.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    /// `Σ m·k·n` over the blocks.
    pub multiplications: f64,
    /// The stored entries of the result.
    pub entries: f64,
}

const ENDLESS: Work = Work { multiplications: f64::INFINITY, entries: f64::INFINITY };

/// A sector, by its number among those met, with its degeneracy.
#[derive(Clone, Copy, Debug)]
struct Copies {
    sector: usize,
    count: f64,
}

/// The first of some legs, fused.
#[derive(Clone, Copy)]
struct Partial<'a> {
    product: usize,
    rest: &'a [usize],
}

/// Fuses legs, and remembers each product, since a search asks for the same ones again and again.
#[derive(Debug)]
pub struct BlockSizes<'a> {
    spaces: &'a [AnySpace],
    /// For each space, the first that equals it.
    classes: Vec<usize>,
    /// The dimension of each, if none has a sector but the unit.
    dense: Option<Vec<f64>>,
    sectors: Vec<AnySector>,
    numbers: FxHashMap<AnySector, usize>,
    /// The products met so far, each in ascending order of numbers. The first has no factor.
    products: Vec<Option<Vec<Copies>>>,
    /// What one more factor, by its class, makes of a product.
    extended: FxHashMap<[usize; 2], usize>,
}

impl<'a> BlockSizes<'a> {
    /// For legs with these spaces, which are of one symmetry.
    pub fn new(spaces: &'a [AnySpace]) -> Self {
        let units = spaces.first().map_or_else(Symmetry::default, AnySpace::symmetry).units();
        let mut first = FxHashMap::with_capacity_and_hasher(spaces.len(), Default::default());
        Self {
            spaces,
            classes: spaces
                .iter()
                .zip(0..)
                .map(|(space, k)| *first.entry(space).or_insert(k))
                .collect(),
            dense: spaces.iter().map(dense_dim).collect(),
            sectors: units.to_vec(),
            numbers: units.iter().copied().zip(0..).collect(),
            products: vec![Some(
                (0..units.len()).map(|sector| Copies { sector, count: 1.0 }).collect(),
            )],
            extended: FxHashMap::default(),
        }
    }

    /// A number that legs with equal spaces share. Products are reused best in its order.
    pub fn class(&self, leg: usize) -> usize {
        self.classes[leg]
    }

    /// The work of a product. If that is above `cap`, it may give any lower bound above `cap`.
    pub fn work(&mut self, legs: ProductLegs<'_>, cap: f64) -> Work {
        let Some(dims) = &self.dense else { return self.try_work(legs, cap).unwrap_or(ENDLESS) };
        let dim = |legs: &[usize]| legs.iter().map(|&leg| dims[leg]).product::<f64>();
        let entries = dim(legs.rows) * dim(legs.columns);
        Work { multiplications: entries * dim(legs.inner), entries }
    }

    fn try_work(&mut self, legs: ProductLegs<'_>, cap: f64) -> Option<Work> {
        let [rows, inner, columns] = [legs.rows, legs.inner, legs.columns]
            .map(|rest| self.extend(Partial { product: 0, rest }, MANY_SECTORS));
        if [rows, inner, columns].iter().all(|part| part.rest.is_empty()) {
            return Some(sum_blocks(self.fused(rows)?, self.fused(inner)?, self.fused(columns)?));
        }
        // Only the sectors of `inner` are multiplied, and those blocks bound the entries from below.
        let multiplied = self.narrowest(&[rows, inner, columns])?;
        let [m, k, n] = [rows, inner, columns].map(|part| self.degeneracies_at(part, &multiplied));
        let bound = sum_blocks(&m?, &k?, &n?);
        if bound.multiplications + bound.entries > cap {
            return Some(bound);
        }
        let stored = self.narrowest(&[rows, columns])?;
        let [m, n] = [rows, columns].map(|part| self.degeneracies_at(part, &stored));
        Some(Work { entries: sum_blocks(&m?, &[], &n?).entries, ..bound })
    }

    fn fused(&self, part: Partial<'_>) -> Option<&[Copies]> {
        self.products[part.product].as_deref()
    }

    /// Fuses further legs, until both the product and the next have more sectors than this.
    fn extend<'b>(&mut self, mut part: Partial<'b>, many: usize) -> Partial<'b> {
        while let Some((&leg, rest)) = part.rest.split_first() {
            let key = [part.product, self.classes[leg]];
            if let Some(&product) = self.extended.get(&key) {
                part = Partial { product, rest };
                continue;
            }
            let (before, space) = (self.products[part.product].clone(), &self.spaces[leg]);
            if before.as_ref().is_some_and(|before| before.len().min(space.sectors().len()) > many)
            {
                break;
            }
            let fused = before.and_then(|before| self.fuse(&before, space));
            self.extended.insert(key, self.products.len());
            self.products.push(fused);
        }
        part
    }

    fn fuse(&mut self, product: &[Copies], space: &AnySpace) -> Option<Vec<Copies>> {
        let mut fused = FxHashMap::<usize, f64>::default();
        for (copies, (b, n)) in product.iter().cartesian_product(space.iter()) {
            let a = self.sectors[copies.sector];
            a.check_fusion(&b).ok().filter(|()| fused.len() <= MAX_SECTORS)?;
            for c in a.fusion_outputs(&b) {
                let number = *self.numbers.entry(c).or_insert_with(|| {
                    self.sectors.push(c);
                    self.sectors.len() - 1
                });
                *fused.entry(number).or_default() +=
                    copies.count * n as f64 * AnySector::n_symbol(&a, &b, &c) as f64;
            }
        }
        let all = fused.into_iter().map(|(sector, count)| Copies { sector, count });
        Some(all.sorted_unstable_by_key(|copies| copies.sector).collect())
    }

    /// The sectors of whichever of these is quickest to fuse, and has the fewest.
    fn narrowest(&mut self, parts: &[Partial<'_>]) -> Option<Vec<Copies>> {
        let size =
            |part: &&Partial<'_>| (part.rest.len(), self.fused(**part).map_or(0, <[_]>::len));
        let whole = self.extend(*parts.iter().min_by_key(size)?, usize::MAX);
        self.fused(whole).map(<[_]>::to_vec)
    }

    /// How often the product of all legs holds each of the wanted sectors.
    fn degeneracies_at(&mut self, part: Partial<'_>, wanted: &[Copies]) -> Option<Vec<Copies>> {
        if part.rest.is_empty() || 2 * wanted.len() > self.fused(part)?.len() {
            let whole = self.extend(part, usize::MAX);
            let mut fused = self.fused(whole)?;
            let found = |x: &Copies| Copies { count: advance_to(&mut fused, x.sector), ..*x };
            return Some(wanted.iter().map(found).collect());
        }
        // `c` is in `a ⊗ b` as often as `a` is in `c ⊗ b̄`, so the other legs are fused from `c` back.
        let backwards = |&Copies { sector, .. }: &Copies| {
            let mut back = vec![Copies { sector, count: 1.0 }];
            for &leg in part.rest.iter().rev() {
                back = self.fuse(&back, &self.spaces[leg].dual())?;
            }
            Some(Copies { sector, count: sum_blocks(&back, &[], self.fused(part)?).entries })
        };
        wanted.iter().map(backwards).collect()
    }
}

fn dense_dim(space: &AnySpace) -> Option<f64> {
    let (sector, dim) = space.iter().exactly_one().ok()?;
    sector.is_sole_unit().then_some(dim as f64)
}

fn sum_blocks(rows: &[Copies], mut inner: &[Copies], mut columns: &[Copies]) -> Work {
    let mut work = Work { multiplications: 0.0, entries: 0.0 };
    for &Copies { sector, count } in rows {
        let entries = count * advance_to(&mut columns, sector);
        work.entries += entries;
        work.multiplications += entries * advance_to(&mut inner, sector);
    }
    work
}

/// Drops the sectors before this one, and gives its degeneracy.
fn advance_to(fused: &mut &[Copies], sector: usize) -> f64 {
    *fused = &fused[fused.iter().take_while(|copies| copies.sector < sector).count()..];
    fused.first().filter(|copies| copies.sector == sector).map_or(0.0, |copies| copies.count)
}
