//! The pentagon equation. It is by far the largest check, so F is first laid out as sparse rows.
//!
//! Here a vertex is named by its place among all vertices of its two upper legs, and so a tree by
//! one number for each vertex.

use std::ops::Range;
use std::rc::Rc;

use itertools::iproduct;
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Associator;
use super::ring::Ring;
use crate::Result;

pub(super) fn check(associator: &Associator) -> Result<()> {
    let mut pentagon = Pentagon { associator, moves: FxHashMap::default(), sums: Sums::default() };
    // With the unit on a leg, the pentagon follows from the triangle.
    let Ring { sectors, units, .. } = associator.ring;
    let others = || sectors.iter().filter(|a| !units.contains(a));
    iproduct!(others(), others(), others(), others())
        .try_for_each(|(&a, &b, &c, &d)| pentagon.check([a, b, c, d]))
}

/// Each vertex of `a ⊗ b`, as its lower sector and its multiplicity label.
fn vertices(ring: &Ring, a: usize, b: usize) -> impl Iterator<Item = (usize, usize)> {
    ring.product(a, b).flat_map(|(c, n)| (0..n).map(move |mu| (c, mu)))
}

/// The F move from `(a b) c` to `a (b c)`.
#[derive(Default)]
struct Move {
    /// For each vertex of `a ⊗ b`, its sector and its trees among `rows`.
    left: Vec<(usize, Range<usize>)>,
    /// For each vertex of `b ⊗ c`, its sector.
    right: Vec<usize>,
    /// For each left tree, its lowest sector and its part of `terms`.
    rows: Vec<(usize, Range<usize>)>,
    /// The upper and lower vertex of a right tree, and its coefficient.
    terms: Vec<(usize, usize, Complex64)>,
    /// A bound on the lower vertices of right trees.
    width: usize,
}

impl Move {
    fn new(associator: &Associator, [a, b, c]: [usize; 3]) -> Result<Self> {
        let (ring, mut this, mut columns) = (associator.ring, Self::default(), Vec::new());
        for (upper, (f, kappa)) in vertices(ring, b, c).enumerate() {
            this.right.push(f);
            for (lower, (d, lambda)) in vertices(ring, a, f).enumerate() {
                columns.push((d, [upper, lower], [f, kappa, lambda]));
                this.width = this.width.max(lower + 1);
            }
        }
        for (e, mu) in vertices(ring, a, b) {
            let first_row = this.rows.len();
            for (d, nu) in vertices(ring, e, c) {
                let first_term = this.terms.len();
                for &(_, [upper, lower], [f, kappa, lambda]) in
                    columns.iter().filter(|column| column.0 == d)
                {
                    let value = associator.f([a, b, c, d, e, f])?[[mu, nu, kappa, lambda]];
                    if value != Complex64::ZERO {
                        this.terms.push((upper, lower, value));
                    }
                }
                this.rows.push((d, first_term..this.terms.len()));
            }
            this.left.push((e, first_row..this.rows.len()));
        }
        Ok(this)
    }

    /// What the left tree with these two vertices becomes.
    fn of(&self, upper: usize, lower: usize) -> &[(usize, usize, Complex64)] {
        &self.terms[self.rows[self.left[upper].1.start + lower].1.clone()]
    }
}

/// The coefficient of each final tree on the two sides of the equation.
#[derive(Default)]
struct Sums {
    sides: Vec<Option<[Complex64; 2]>>,
    reached: Vec<usize>,
}

impl Sums {
    #[inline]
    fn add(&mut self, side: usize, tree: usize, value: Complex64) {
        self.sides[tree].get_or_insert_with(|| {
            self.reached.push(tree);
            [Complex64::ZERO; 2]
        })[side] += value;
    }

    fn drain(&mut self) -> impl Iterator<Item = [Complex64; 2]> {
        self.reached.drain(..).filter_map(|tree| self.sides[tree].take())
    }
}

struct Pentagon<'a> {
    associator: &'a Associator<'a>,
    moves: FxHashMap<[usize; 3], Rc<Move>>,
    sums: Sums,
}

impl Pentagon<'_> {
    fn get(&mut self, legs: [usize; 3]) -> Result<Rc<Move>> {
        if let Some(known) = self.moves.get(&legs) {
            return Ok(known.clone());
        }
        let new = Rc::new(Move::new(self.associator, legs)?);
        self.moves.insert(legs, new.clone());
        Ok(new)
    }

    fn get_all(
        &mut self,
        legs: impl Iterator<Item = [usize; 3]>,
    ) -> Result<SmallVec<[Rc<Move>; 8]>> {
        legs.map(|legs| self.get(legs)).collect()
    }

    /// The two ways from `((a b → f) c → g) d → e` to `a (b (c d → i) → h) → e`:
    ///
    /// ```text
    /// F(f,c,d,e;g,i) F(a,b,i,e;f,h) = Σ_x F(a,b,c,g;f,x) F(a,x,d,e;g,h) F(b,c,d,h;x,i)
    /// ```
    fn check(&mut self, [a, b, c, d]: [usize; 4]) -> Result<()> {
        let (abc, bcd) = (self.get([a, b, c])?, self.get([b, c, d])?);
        let abi = self.get_all(bcd.right.iter().map(|&i| [a, b, i]))?;
        let axd = self.get_all(abc.right.iter().map(|&x| [a, x, d]))?;
        let width = abi.iter().chain(&axd).map(|last| last.width).max().unwrap_or(0);
        let tree = |cd, bi, ah| (cd * bcd.width + bi) * width + ah;
        let trees = self.sums.sides.len().max(tree(bcd.right.len(), 0, 0));
        self.sums.sides.resize(trees, None);

        // Vertices are named after their upper legs.
        for (ab, &(f, _)) in abc.left.iter().enumerate() {
            let fcd = self.get([f, c, d])?;
            for (fc, (g, rows)) in fcd.left.iter().enumerate() {
                for (gd, &(e, _)) in fcd.rows[rows.clone()].iter().enumerate() {
                    for &(cd, fi, first) in fcd.of(fc, gd) {
                        for &(bi, ah, second) in abi[cd].of(ab, fi) {
                            self.sums.add(0, tree(cd, bi, ah), first * second);
                        }
                    }
                    for &(bc, ax, first) in abc.of(ab, fc) {
                        for &(xd, ah, second) in axd[bc].of(ax, gd) {
                            for &(cd, bi, third) in bcd.of(bc, xd) {
                                self.sums.add(1, tree(cd, bi, ah), first * second * third);
                            }
                        }
                    }
                    let equation = self
                        .associator
                        .ring
                        .equation("the pentagon equation", [a, b, c, d, e, f, *g]);
                    self.sums.drain().try_for_each(|[two, three]| equation.equal(two, three))?;
                }
            }
        }
        Ok(())
    }
}
