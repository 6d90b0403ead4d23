//! The states of an irrep that have one weight, and the ladder operators on them.
//!
//! Everything is built one weight at a time, as most symbols need few weights of a large irrep.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use super::vectors::{add_scaled, scale};
use super::weight::Weight;
use crate::memo::Memo;
use crate::sectors::wide::Wide;

/// `⟨upper|E_k|lower⟩ = ⟨lower|F_k|upper⟩`. States are numbered within their weights.
#[derive(Clone, Copy)]
pub(super) struct Rung {
    pub(super) upper: usize,
    pub(super) lower: usize,
    pub(super) value: Wide,
}

pub(super) struct WeightSpace {
    /// For each state, [`Pattern::excess`] of each simple root.
    excesses: Vec<Vec<i64>>,
    /// For each simple root, the rungs from here upwards, sorted by their upper ends.
    pub(super) rungs: Vec<Vec<Rung>>,
}

impl WeightSpace {
    pub(super) fn of(irrep: &Weight, weight: &Weight) -> Arc<Self> {
        static SPACES: Memo<[Weight; 2], Arc<WeightSpace>> = Memo::new(64 << 20);
        let bytes = |space: &Arc<Self>| {
            let rungs = space.rungs.iter().map(Vec::capacity).sum::<usize>();
            128 + (3 + space.len()) * weight.bytes() + rungs * size_of::<Rung>()
        };
        let key = [irrep.clone(), weight.clone()];
        SPACES.get(key, bytes, || Arc::new(Self::new(irrep, weight)))
    }

    fn new(irrep: &Weight, weight: &Weight) -> Self {
        let (patterns, roots) = (Pattern::all(irrep, weight), 0..irrep.rank());
        let rungs_of_root = |k| {
            let (mut rungs, mut numbers) = (Vec::new(), None::<FxHashMap<Pattern, usize>>);
            for (lower, pattern) in patterns.iter().enumerate() {
                for (raised, value) in pattern.raised(k) {
                    let numbers = numbers.get_or_insert_with(|| {
                        Pattern::all(irrep, &weight.raised(k, 1)).into_iter().zip(0..).collect()
                    });
                    rungs.push(Rung { upper: numbers[&raised], lower, value });
                }
            }
            rungs.sort_by_key(|rung| rung.upper);
            rungs
        };
        let rungs = roots.clone().map(rungs_of_root).collect();
        let excesses = |pattern: &Pattern| roots.clone().map(|k| pattern.excess(k)).collect();
        Self { excesses: patterns.iter().map(excesses).collect(), rungs }
    }

    pub(super) fn len(&self) -> usize {
        self.excesses.len()
    }

    /// The Littlewood-Richardson rule. If this is weight `w` of `b`, then `a ⊗ b` holds the irrep
    /// `a + w` once for each of these states.
    pub(super) fn admissible(&self, a: &Weight) -> Vec<usize> {
        let fits = |&state: &usize| a.labels().zip(&self.excesses[state]).all(|(a, &x)| x <= a);
        (0..self.len()).filter(fits).collect()
    }

    /// What a linear map does to each state here, given what it does to each `F_k|upper⟩`: a vector
    /// of this `length`. The weight must not be the highest.
    ///
    /// Some of these equations would do, but only their least-squares solution is stable. Its
    /// matrix `Σ_k F_k E_k` is positive and sparse, and is eliminated without pivoting.
    pub(super) fn images(
        &self,
        length: usize,
        mut image_of_lowered: impl FnMut(usize, usize) -> Vec<Wide>,
    ) -> Vec<Vec<Wide>> {
        // Each row holds its right side, and then its part of the matrix.
        let mut rows = vec![vec![Wide::ZERO; length + self.len()]; self.len()];
        for (k, rungs) in self.rungs.iter().enumerate() {
            for terms in rungs.chunk_by(|x, y| x.upper == y.upper) {
                let mut equation = image_of_lowered(k, terms[0].upper);
                equation.resize(length + self.len(), Wide::ZERO);
                terms.iter().for_each(|term| equation[length + term.lower] = term.value);
                terms
                    .iter()
                    .for_each(|term| add_scaled(&mut rows[term.lower], term.value, &equation));
            }
        }
        let eliminate = |rows: &mut [Vec<Wide>], pivot: &[Wide], column: usize| {
            for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
                let factor = -row[column];
                add_scaled(row, factor, pivot);
            }
        };
        for i in 0..self.len() {
            let (done, later) = rows.split_at_mut(i + 1);
            let factor = Wide::ONE / done[i][length + i];
            scale(&mut done[i], factor);
            done[i][length..length + i].fill(Wide::ZERO);
            eliminate(later, &done[i], length + i);
        }
        for i in (0..self.len()).rev() {
            let (earlier, done) = rows.split_at_mut(i);
            done[0].truncate(length);
            done[0].shrink_to_fit();
            eliminate(earlier, &done[0], length + i);
        }
        rows
    }

    /// `E_k x`, where the weight above has `length` states.
    pub(super) fn raise(&self, k: usize, x: &[Wide], length: usize) -> Vec<Wide> {
        let mut raised = vec![Wide::ZERO; length];
        for rung in &self.rungs[k] {
            raised[rung.upper] = raised[rung.upper] + rung.value * x[rung.lower];
        }
        raised
    }
}

/// The weights of an irrep in descending order, each with its number of states.
pub(super) fn weights(irrep: &Weight) -> Arc<[(Weight, usize)]> {
    static WEIGHTS: Memo<Weight, Arc<[(Weight, usize)]>> = Memo::new(16 << 20);
    let search = || {
        let (mut found, mut pending) = (Vec::new(), BTreeSet::from([irrep.clone()]));
        while let Some(weight) = pending.pop_last() {
            // The string of weights along a root is unbroken, and symmetric about label 0.
            for k in 0..irrep.rank() {
                pending.extend((1..=weight.label(k)).map(|steps| weight.raised(k, -steps)));
            }
            let states = Pattern::all(irrep, &weight).len();
            found.push((weight, states));
        }
        found.into()
    };
    WEIGHTS.get(irrep.clone(), |found| (found.len() + 1) * irrep.bytes(), search)
}

/// The number of the first state of each weight, within the whole irrep.
pub(super) fn first_states(irrep: &Weight) -> BTreeMap<Weight, usize> {
    let mut next = 0;
    let number = |(weight, states): &(Weight, usize)| {
        next += states;
        (weight.clone(), next - states)
    };
    weights(irrep).iter().map(number).collect()
}
