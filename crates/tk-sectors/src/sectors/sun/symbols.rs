//! N, F, R and the fusion tensors, for irreps given by their Dynkin labels.
//!
//! Nothing here is generic, so it is compiled once and its tables serve every N.

use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::vectors::{add_scaled, dot};
use super::vertex::Vertex;
use super::weight::Weight;
use super::weight_space::{WeightSpace, first_states, weights};
use crate::Symbol;
use crate::amplitudes::{self, Amplitudes};
use crate::memo::Memo;
use crate::sectors::wide::Wide;
use crate::symbol::indices;

/// The labels of several irreps, end to end.
type Key = SmallVec<[u16; 24]>;

fn key(irreps: &[&[u16]]) -> Key {
    let mut key = Key::new();
    irreps.iter().copied().flatten().for_each(|&label| key.push(label));
    key
}

/// Fusion rules are symmetric, and cheaper from the tableaux of the smaller factor.
fn larger_first(a: &[u16], b: &[u16]) -> [Weight; 2] {
    let [a, b] = [a, b].map(Weight::new);
    if a.dim() >= b.dim() { [a, b] } else { [b, a] }
}

/// The labels of the irreps in `a ⊗ b`, end to end.
pub(crate) fn outputs(a: &[u16], b: &[u16]) -> Arc<[u16]> {
    static OUTPUTS: Memo<Key, Arc<[u16]>> = Memo::new(16 << 20);
    let compute = || {
        let [a, b] = larger_first(a, b);
        let output = |(weight, _): &(Weight, usize)| {
            let labels: Key = (&a + weight).labels().map(u16::try_from).try_collect().ok()?;
            (!WeightSpace::of(&b, weight).admissible(&a).is_empty()).then_some(labels)
        };
        weights(&b).iter().filter_map(output).sorted().flatten().collect()
    };
    OUTPUTS.get(key(&[a, b]), |labels| size_of_val(&**labels), compute)
}

pub(crate) fn n(labels @ [a, b, c]: [&[u16]; 3]) -> usize {
    static N: Memo<Key, usize> = Memo::new(32 << 20);
    N.get(
        key(&labels),
        |_| 0,
        || {
            let [a, b] = larger_first(a, b);
            WeightSpace::of(&b, &(&Weight::new(c) - &a)).admissible(&a).len()
        },
    )
}

pub(crate) fn f(labels: [&[u16]; 6]) -> Symbol<4> {
    static F: Memo<Key, Symbol<4>> = Memo::new(64 << 20);
    F.get(key(&labels), Symbol::bytes, || {
        let [a, b, c, d, e, f] = labels;
        let shape = [[a, b, e], [e, c, d], [b, c, f], [a, f, d]].map(n);
        if shape.contains(&0) || [a, b, c].iter().any(|x| x.iter().all(|&label| label == 0)) {
            return Symbol::from_fn(shape, |[mu, nu, kappa, lambda]| {
                f64::from(mu + nu == kappa + lambda)
            });
        }
        recouple(labels.map(Weight::new).each_ref(), shape)
    })
}

/// Takes the equation that defines F on the highest states of `a` and `d` alone, and projects it on
/// the admissible states of `f`. In our gauge that leaves a triangular system in `λ`.
///
/// Only these four channels are computed, so a bend never decomposes `a ⊗ ā`.
fn recouple([a, b, c, d, e, f]: [&Weight; 6], shape: [usize; 4]) -> Symbol<4> {
    let in_f = d - a;
    let pivots = WeightSpace::of(f, &in_f).admissible(a);
    let (abe, ecd) = (Vertex::of([a, b, e]), Vertex::of([e, c, d]).top());
    let (bcf, afd) = (Vertex::of([b, c, f]).block(&in_f), Vertex::of([a, f, d]).top());

    // The left trees, as vectors in `b ⊗ c`.
    let mut left = vec![vec![vec![Wide::ZERO; bcf.space.len]; shape[1]]; shape[0]];
    for (in_b, bc) in &bcf.space.parts {
        let in_e = a + in_b;
        let Some(ec) = ecd.space.parts.get(&in_e) else { continue };
        let upper = abe.block(&in_e);
        let ab = upper.space.parts[a];
        for [mu, nu, m, j] in indices([shape[0], shape[1], ec.shape[0], bc.shape[0]]) {
            let factor = upper.vectors[mu][m][ab.at(0, j)];
            add_scaled(&mut left[mu][nu][bc.row(j)], factor, &ecd.vectors[nu][0][ec.row(m)]);
        }
    }

    let af = afd.space.parts[a];
    let triangle = |row: usize, lambda: usize| afd.vectors[lambda][0][af.at(0, pivots[row])];
    let mut solution = vec![Wide::ZERO; shape[3]];
    Symbol::from_fn(shape, |[mu, nu, kappa, lambda]| {
        if lambda == 0 {
            for row in (0..shape[3]).rev() {
                let overlap = dot(&left[mu][nu], &bcf.vectors[kappa][pivots[row]]);
                let rest =
                    (row + 1..shape[3]).fold(overlap, |x, k| x - triangle(row, k) * solution[k]);
                solution[row] = rest / triangle(row, row);
            }
        }
        solution[lambda].narrow()
    })
}

/// The overlap of the highest vectors of `a ⊗ b`, swapped, with those of `b ⊗ a`.
pub(crate) fn r(labels: [&[u16]; 3]) -> Symbol<2> {
    static R: Memo<Key, Symbol<2>> = Memo::new(16 << 20);
    R.get(key(&labels), Symbol::bytes, || {
        let (multiplicity, [a, b, c]) = (n(labels), labels.map(Weight::new));
        Symbol::from_fn([multiplicity; 2], |[mu, nu]| {
            let [ab, ba] = [[&a, &b, &c], [&b, &a, &c]].map(|irreps| Vertex::of(irreps).top());
            let (x, y, mut overlap) = (&ab.vectors[mu][0], &ba.vectors[nu][0], Wide::ZERO);
            for (in_a, part) in &ab.space.parts {
                let swapped = ba.space.parts[&(&c - in_a)];
                for [i, j] in indices(part.shape) {
                    overlap = overlap + x[part.at(i, j)] * y[swapped.at(j, i)];
                }
            }
            overlap.narrow()
        })
    })
}

pub(crate) fn fusion_tensor(labels: [&[u16]; 3]) -> Symbol<4> {
    amplitudes::to_dense(fusion_shape(labels), &|visit| fusion_entries(labels, visit))
}

pub(crate) fn fusion_amplitudes(labels: [&[u16]; 3]) -> Amplitudes {
    amplitudes::from_entries(&|visit| fusion_entries(labels, visit))
}

fn fusion_shape(labels: [&[u16]; 3]) -> [usize; 4] {
    let [da, db, dc] = labels.map(|labels| Weight::new(labels).dim() as usize);
    [da, db, dc, n(labels)]
}

fn fusion_entries(labels: [&[u16]; 3], visit: &mut dyn FnMut([usize; 4], f64)) {
    let (irreps, shape) = (labels.map(Weight::new), fusion_shape(labels));
    if shape[3] == 0 || shape[..2].contains(&1) {
        return indices([shape[0], shape[1], shape[3]])
            .for_each(|[i, j, _]| visit([i, j, i + j, 0], 1.0));
    }
    let vertex = Vertex::of(irreps.each_ref());
    let [first_a, first_b, first_c] = irreps.each_ref().map(first_states);
    for (weight, k0) in &first_c {
        let block = vertex.block(weight);
        for (in_a, part) in &block.space.parts {
            let (i0, j0) = (first_a[in_a], first_b[&(weight - in_a)]);
            for [mu, k, i, j] in
                indices([shape[3], block.vectors[0].len(), part.shape[0], part.shape[1]])
            {
                let value = block.vectors[mu][k][part.at(i, j)];
                visit([i0 + i, j0 + j, k0 + k, mu], value.narrow());
            }
        }
    }
}
