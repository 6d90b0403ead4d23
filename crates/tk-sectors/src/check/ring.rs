//! The axioms of the fusion rules: unit, duals and associativity.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::failure::Equation;
use crate::Result;

/// Fusion rules between numbered sectors, of which 0 is a unit.
pub(crate) trait FusionRules {
    fn label(&self, a: usize) -> String;

    fn dual(&self, a: usize) -> usize;

    fn units(&self) -> Vec<usize>;

    fn left_unit(&self, a: usize) -> usize;

    fn right_unit(&self, a: usize) -> usize;

    /// Each sector in `a ⊗ b`, with its multiplicity.
    fn product(&self, a: usize, b: usize) -> Vec<(usize, usize)>;
}

type Product = Rc<[(usize, usize)]>;

/// Fusion rules under test.
pub(crate) struct Ring<'a> {
    rules: &'a dyn FusionRules,
    /// The sectors that the outer legs of an equation run over.
    pub(super) sectors: Vec<usize>,
    pub(super) units: Vec<usize>,
    products: RefCell<FxHashMap<(usize, usize), Product>>,
}

impl<'a> Ring<'a> {
    pub(crate) fn new(rules: &'a dyn FusionRules, mut sectors: Vec<usize>) -> Self {
        let units = rules.units();
        sectors.extend(&units);
        sectors.sort_unstable();
        sectors.dedup();
        Self { rules, sectors, units, products: RefCell::default() }
    }

    /// Each sector in `a ⊗ b`, with its multiplicity.
    pub(super) fn product(
        &self,
        a: usize,
        b: usize,
    ) -> impl Iterator<Item = (usize, usize)> + Clone + use<> {
        let mut products = self.products.borrow_mut();
        let product =
            products.entry((a, b)).or_insert_with(|| self.rules.product(a, b).into()).clone();
        (0..product.len()).map(move |k| product[k])
    }

    pub(super) fn n(&self, a: usize, b: usize, c: usize) -> usize {
        self.product(a, b).find(|&(output, _)| output == c).map_or(0, |(_, n)| n)
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        iproduct!(&self.sectors, &self.sectors).map(|(&a, &b)| [a, b])
    }

    pub(super) fn triples(&self) -> impl Iterator<Item = [usize; 3]> {
        iproduct!(self.pairs(), &self.sectors).map(|([a, b], &c)| [a, b, c])
    }

    /// The trees `(a b → e, μ) (e c → d, ν)` as `[e, μ, ν]`, for each `d`.
    pub(super) fn left_trees(&self, [a, b, c]: [usize; 3]) -> BTreeMap<usize, Vec<[usize; 3]>> {
        self.trees(a, b, |e| (e, c))
    }

    /// The trees `(b c → f, κ) (a f → d, λ)` as `[f, κ, λ]`, for each `d`.
    pub(super) fn right_trees(&self, [a, b, c]: [usize; 3]) -> BTreeMap<usize, Vec<[usize; 3]>> {
        self.trees(b, c, |f| (a, f))
    }

    fn trees(
        &self,
        x: usize,
        y: usize,
        next: impl Fn(usize) -> (usize, usize),
    ) -> BTreeMap<usize, Vec<[usize; 3]>> {
        let mut trees = BTreeMap::<_, Vec<_>>::new();
        for (inner, first) in self.product(x, y) {
            let (left, right) = next(inner);
            for (d, second) in self.product(left, right) {
                let vertices = iproduct!(0..first, 0..second);
                trees.entry(d).or_default().extend(vertices.map(|(i, j)| [inner, i, j]));
            }
        }
        trees
    }

    pub(super) fn equation<const N: usize>(
        &self,
        name: &'static str,
        sectors: [usize; N],
    ) -> Equation<'static, impl Fn() -> Vec<String>> {
        Equation { name, labels: move || sectors.map(|a| self.rules.label(a)).into() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.sectors.iter().try_for_each(|&a| self.check_units(a))?;
        self.sectors.iter().try_for_each(|&a| self.check_dual(a))?;
        for [a, b] in self.pairs() {
            let meet = self.rules.right_unit(a) == self.rules.left_unit(b);
            self.equation("the unit law", [a, b]).require(
                meet || self.product(a, b).next().is_none(),
                "a ⊗ b must be empty unless the right unit of a is the left unit of b",
            )?;
        }
        self.triples().try_for_each(|abc| self.check_associativity(abc))
    }

    fn check_units(&self, a: usize) -> Result<()> {
        let (left, right) = (self.rules.left_unit(a), self.rules.right_unit(a));
        let (law, keeps) =
            (self.equation("the unit law", [a]), |x, y| self.product(x, y).eq([(a, 1)]));
        law.require(keeps(left, a) && keeps(a, right), "a fused with the unit must be just a")?;
        law.require(
            self.units.contains(&left) && self.units.contains(&right),
            "the left and the right unit of a must be among its `units`",
        )?;
        law.require(
            !self.units.contains(&a) || [left, right] == [a; 2],
            "a unit must be its own left and right unit",
        )
    }

    fn check_dual(&self, a: usize) -> Result<()> {
        let (left, right) = (self.rules.left_unit(a), self.rules.right_unit(a));
        let dual = self.rules.dual(a);
        self.equation("the law of duals", [a])
            .require(self.rules.dual(dual) == a, "the dual of the dual of a must be a")?;
        for &b in self.sectors.iter().chain([&dual]) {
            self.equation("the law of duals", [a, b]).require(
                [self.n(a, b, left), self.n(b, a, right)] == [usize::from(b == dual); 2],
                "a ⊗ b and b ⊗ a must hold the unit once if b is the dual of a, and else not",
            )?;
        }
        Ok(())
    }

    fn check_associativity(&self, [a, b, c]: [usize; 3]) -> Result<()> {
        let sides = [self.left_trees([a, b, c]), self.right_trees([a, b, c])];
        for &d in sides.iter().flat_map(BTreeMap::keys) {
            let [left, right] = sides.each_ref().map(|trees| trees.get(&d).map_or(0, Vec::len));
            if left != right {
                let detail =
                    format!("d is {left} times in (a ⊗ b) ⊗ c, and {right} in a ⊗ (b ⊗ c)");
                return Err(self.equation("associativity of N", [a, b, c, d]).failure(&detail));
            }
        }
        Ok(())
    }
}
