//! The states of `a ⊗ b` that have one weight, and the highest-weight vectors among them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::vectors::{dot, orthonormalize, project_out, scale};
use super::weight::Weight;
use super::weight_space::{Rung, WeightSpace, weights};
use crate::sectors::wide::Wide;

/// The states in which `a` and `b` each have one weight. Those of `b` run fastest.
#[derive(Clone, Copy)]
pub(super) struct Part {
    start: usize,
    pub(super) shape: [usize; 2],
}

impl Part {
    pub(super) fn at(self, i: usize, j: usize) -> usize {
        self.start + i * self.shape[1] + j
    }

    /// The states in which `a` is in state `i`.
    pub(super) fn row(self, i: usize) -> Range<usize> {
        self.at(i, 0)..self.at(i + 1, 0)
    }
}

pub(super) struct ProductSpace {
    factors: [Weight; 2],
    weight: Weight,
    /// By the weight in `a`.
    pub(super) parts: BTreeMap<Weight, Part>,
    pub(super) len: usize,
}

impl ProductSpace {
    pub(super) fn new(a: &Weight, b: &Weight, weight: &Weight) -> Self {
        let (mut parts, mut len) = (BTreeMap::new(), 0);
        let a_is_smaller = a.dim() <= b.dim();
        for (known, _) in weights(if a_is_smaller { a } else { b }).iter() {
            let in_a = if a_is_smaller { known.clone() } else { weight - known };
            let shape =
                [(a, &in_a), (b, &(weight - &in_a))].map(|(x, w)| WeightSpace::of(x, w).len());
            if !shape.contains(&0) {
                parts.insert(in_a, Part { start: len, shape });
                len += shape[0] * shape[1];
            }
        }
        Self { factors: [a.clone(), b.clone()], weight: weight.clone(), parts, len }
    }

    /// The rungs of `E_k ⊗ 1 + 1 ⊗ E_k`, from here to the space `above`.
    pub(super) fn rungs(&self, k: usize, above: &Self) -> Vec<Rung> {
        let ([a, b], mut rungs) = (&self.factors, Vec::new());
        for (in_a, part) in &self.parts {
            if let Some(target) = above.parts.get(&in_a.raised(k, 1)) {
                for &Rung { upper, lower, value } in &WeightSpace::of(a, in_a).rungs[k] {
                    let rung =
                        |j| Rung { upper: target.at(upper, j), lower: part.at(lower, j), value };
                    rungs.extend((0..part.shape[1]).map(rung));
                }
            }
            if let Some(target) = above.parts.get(in_a) {
                for &Rung { upper, lower, value } in
                    &WeightSpace::of(b, &(&self.weight - in_a)).rungs[k]
                {
                    let rung =
                        |i| Rung { upper: target.at(i, upper), lower: part.at(i, lower), value };
                    rungs.extend((0..part.shape[0]).map(rung));
                }
            }
        }
        rungs
    }

    /// The orthonormal vectors that every `E_k` annihilates, in the gauge of [`Sun`](super::Sun).
    pub(super) fn highest_vectors(&self) -> Vec<Vec<Wide>> {
        orthonormalize(self.leading_parts().iter().map(|u| self.continued(u)), self.len)
    }

    /// A highest vector is `Σ_x |x⟩ ⊗ φ(x)` with `φ(F_k x) = −E_k φ(x)`, so it follows from its
    /// leading part: `φ` of the highest state of `a`.
    fn continued(&self, leading: &[Wide]) -> Vec<Wide> {
        let ([a, b], mut vector) = (&self.factors, vec![Wide::ZERO; self.len]);
        vector[self.parts[a].row(0)].copy_from_slice(leading);
        for (in_a, part) in self.parts.iter().rev().skip(1) {
            let length = part.shape[1];
            let rows = WeightSpace::of(a, in_a).images(length, |k, upper| {
                let higher = in_a.raised(k, 1);
                let Some(source) = self.parts.get(&higher) else { return vec![Wide::ZERO; length] };
                let negated: Vec<Wide> = vector[source.row(upper)].iter().map(|&x| -x).collect();
                WeightSpace::of(b, &(&self.weight - &higher)).raise(k, &negated, length)
            });
            for (i, row) in rows.iter().enumerate() {
                vector[part.row(i)].copy_from_slice(row);
            }
        }
        vector
    }

    /// The leading parts are the solutions of `E_k^(a_k + 1) u = 0`. Their coefficients on the
    /// admissible states are free, so no rank is judged from rounded numbers. Solution `μ` is 1 on
    /// admissible state `μ`, and 0 on the others.
    fn leading_parts(&self) -> Vec<Vec<Wide>> {
        let [a, b] = &self.factors;
        let in_b = &self.weight - a;
        let space = WeightSpace::of(b, &in_b);
        let (free, states) = (space.admissible(a), 0..space.len());
        let unit = |i| states.clone().map(|j| Wide::new(f64::from(i == j))).collect::<Vec<_>>();

        // Each column holds the conditions on a state, and then the state itself.
        let mut columns = vec![Vec::new(); space.len()];
        for (k, label) in a.labels().enumerate() {
            if WeightSpace::of(b, &in_b.raised(k, label + 1)).len() == 0 {
                continue;
            }
            let mut powers: Vec<Vec<Wide>> = states.clone().map(unit).collect();
            for steps in 0..=label {
                let [from, to] = [steps, steps + 1].map(|n| WeightSpace::of(b, &in_b.raised(k, n)));
                powers = powers.iter().map(|x| from.raise(k, x, to.len())).collect();
                // Or else the conditions of one root would drown those of another.
                let norm = powers.iter().fold(Wide::ZERO, |sum, x| sum + dot(x, x)).sqrt();
                powers.iter_mut().for_each(|x| scale(x, Wide::ONE / norm));
            }
            columns.iter_mut().zip(powers).for_each(|(column, power)| column.extend(power));
        }
        let conditions = columns[0].len();
        let column = |i: usize| [&columns[i][..], &unit(i)].concat();
        let bound =
            orthonormalize(states.clone().filter(|i| !free.contains(i)).map(column), conditions);
        let solve = |&i: &usize| {
            let mut x = column(i);
            project_out(&mut x, &bound, conditions);
            x.split_off(conditions)
        };
        free.iter().map(solve).collect()
    }
}
