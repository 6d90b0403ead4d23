//! The states of an irrep that have one weight, and the ladder operators on them.
//!
//! Everything is built one weight at a time, as most symbols need few weights of a large irrep.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use super::weight::Weight;
use super::wide::{Wide, add_scaled, scale};
use crate::memo::Memo;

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
    /// For each simple root, the rungs from here upwards.
    pub(super) rungs: Vec<Vec<Rung>>,
    /// For each state but the highest, its first root and rung. Lowering the upper end of that
    /// gives only this state and earlier ones.
    origins: Vec<(usize, Rung)>,
}

impl WeightSpace {
    pub(super) fn of(irrep: &Weight, weight: &Weight) -> Arc<Self> {
        static SPACES: Memo<[Weight; 2], Arc<WeightSpace>> = Memo::new(64 << 20);
        let bytes = |space: &Arc<Self>| {
            let rungs = space.rungs.iter().map(Vec::capacity).sum::<usize>() + space.len();
            128 + (3 + space.len()) * weight.bytes() + rungs * size_of::<Rung>()
        };
        let key = [irrep.clone(), weight.clone()];
        SPACES.get_sized(key, bytes, || Arc::new(Self::new(irrep, weight)))
    }

    fn new(irrep: &Weight, weight: &Weight) -> Self {
        let (patterns, roots) = (Pattern::all(irrep, weight), 0..irrep.rank());
        let mut origins = vec![None; patterns.len()];
        let rungs_of_root = |k| {
            let (mut rungs, mut numbers) = (Vec::new(), None::<FxHashMap<Pattern, usize>>);
            for (lower, pattern) in patterns.iter().enumerate() {
                for (raised, value) in pattern.raised(k) {
                    let numbers = numbers.get_or_insert_with(|| {
                        Pattern::all(irrep, &weight.raised(k, 1)).into_iter().zip(0..).collect()
                    });
                    let rung = Rung { upper: numbers[&raised], lower, value };
                    origins[lower].get_or_insert((k, rung));
                    rungs.push(rung);
                }
            }
            rungs
        };
        let rungs = roots.clone().map(rungs_of_root).collect();
        let excesses = |pattern: &Pattern| roots.clone().map(|k| pattern.excess(k)).collect();
        Self {
            excesses: patterns.iter().map(excesses).collect(),
            rungs,
            origins: origins.into_iter().flatten().collect(),
        }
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

    /// What a linear map does to each state here, given what it does to `F_k|upper⟩`.
    pub(super) fn images(
        &self,
        mut image_of_lowered: impl FnMut(usize, usize) -> Vec<Wide>,
    ) -> Vec<Vec<Wide>> {
        let mut images = Vec::<Vec<Wide>>::with_capacity(self.len());
        for &(k, origin) in &self.origins {
            let mut image = image_of_lowered(k, origin.upper);
            for rung in &self.rungs[k] {
                if rung.upper == origin.upper && rung.lower != origin.lower {
                    add_scaled(&mut image, -rung.value, &images[rung.lower]);
                }
            }
            scale(&mut image, Wide::ONE / origin.value);
            images.push(image);
        }
        images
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
    WEIGHTS.get_sized(irrep.clone(), |found| (found.len() + 1) * irrep.bytes(), search)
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
