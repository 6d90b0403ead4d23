//! Numbers the sectors of a type as they are met.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::FusionRules;
use crate::Sector;

pub(super) struct Numbering<S> {
    sectors: RefCell<Vec<S>>,
    numbers: RefCell<FxHashMap<S, usize>>,
}

impl<S: Sector> Numbering<S> {
    pub(super) fn new(unit: &S) -> Self {
        let numbering = Self { sectors: RefCell::default(), numbers: RefCell::default() };
        numbering.number(unit);
        numbering
    }

    pub(super) fn number(&self, sector: &S) -> usize {
        *self.numbers.borrow_mut().entry(sector.clone()).or_insert_with(|| {
            let mut sectors = self.sectors.borrow_mut();
            sectors.push(sector.clone());
            sectors.len() - 1
        })
    }

    pub(super) fn sector(&self, number: usize) -> S {
        self.sectors.borrow()[number].clone()
    }

    pub(super) fn sectors<const N: usize>(&self, numbers: [usize; N]) -> [S; N] {
        numbers.map(|number| self.sector(number))
    }
}

impl<S: Sector> FusionRules for Numbering<S> {
    fn label(&self, a: usize) -> String {
        self.sector(a).label()
    }

    fn dual(&self, a: usize) -> usize {
        self.number(&self.sector(a).dual())
    }

    fn units(&self) -> Vec<usize> {
        self.sector(0).units().map(|unit| self.number(&unit)).collect()
    }

    fn left_unit(&self, a: usize) -> usize {
        self.number(&self.sector(a).left_unit())
    }

    fn right_unit(&self, a: usize) -> usize {
        self.number(&self.sector(a).right_unit())
    }

    fn product(&self, a: usize, b: usize) -> Vec<(usize, usize)> {
        let [a, b] = self.sectors([a, b]);
        let outputs = a.fusion_outputs(&b).map(|c| (self.number(&c), S::n_symbol(&a, &b, &c)));
        outputs.filter(|&(_, n)| n > 0).collect()
    }
}
