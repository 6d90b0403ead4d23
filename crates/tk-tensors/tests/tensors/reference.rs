//! Contraction of dense arrays by plain loops, with the signs of the graded swap.

use std::collections::BTreeMap;

use ndarray::{ArrayD, Dimension, indices};
use tk_dense::Scalar;
use tk_sectors::{ClebschGordan, Complex64};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::draw::around;

fn dense<S: ClebschGordan, T: Scalar>(t: &TensorMap<S, T>) -> ArrayD<Complex64> {
    t.to_dense().unwrap().mapv(Scalar::to_c64)
}

/// Checks `found` against the network whose open labels go to its legs in the order `output`.
///
/// All legs are written in one row: each tensor's codomain, then its domain backwards. The row is
/// reordered into that of the result, followed by the joined pairs, and each swap of two odd states
/// gives −1. So does an odd pair whose left leg is not dual.
#[track_caller]
pub fn assert_network<S: ClebschGordan, T: Scalar>(
    found: &TensorMap<S, T>,
    network: &[(&TensorMap<S, T>, Vec<usize>)],
    output: &[usize],
) {
    let row: Vec<(usize, Space<S>)> = network
        .iter()
        .flat_map(|(t, labels)| around(t).into_iter().map(|k| (labels[k], t.leg(k))))
        .collect();
    let mut states = BTreeMap::<usize, Vec<S>>::new();
    for (label, space) in &row {
        let sectors = space
            .iter()
            .flat_map(|(s, n)| std::iter::repeat_n(s.clone(), n * s.dim().round() as usize));
        states.entry(*label).or_insert_with(|| sectors.collect());
    }
    for (k, label) in output.iter().enumerate() {
        assert_eq!(Some(&found.leg(k)), row.iter().find(|leg| leg.0 == *label).map(|leg| &leg.1));
    }
    let axis = |label: &usize| states.keys().position(|l| l == label).unwrap();
    let new_order = around(found);
    let place = |label: usize| {
        new_order.iter().position(|&k| output[k] == label).unwrap_or(output.len() + label)
    };
    let mut swaps = Vec::new();
    for (i, (left, space)) in row.iter().enumerate() {
        for (right, _) in &row[i + 1..] {
            if place(*left) > place(*right) || (left == right && !space.is_dual()) {
                let sign =
                    |(i, j): (usize, usize)| S::swap_sign(&states[left][i], &states[right][j]);
                let signs =
                    ndarray::Array2::from_shape_fn((states[left].len(), states[right].len()), sign);
                swaps.extend(
                    signs.iter().any(|&sign| sign < 0.0).then(|| (axis(left), axis(right), signs)),
                );
            }
        }
    }
    let axes = |labels: &[usize]| labels.iter().map(axis).collect::<Vec<_>>();
    let arrays: Vec<_> = network.iter().map(|(t, labels)| (dense(t), axes(labels))).collect();
    let (mut rest, output) = (dense(found), axes(output));
    let scale = 1.0 + network.iter().map(|(t, _)| t.norm()).product::<f64>();
    let mut picked = Vec::new();
    'terms: for index in indices(states.values().map(Vec::len).collect::<Vec<_>>()) {
        let index = index.slice();
        let mut term = Complex64::ONE;
        for (array, axes) in &arrays {
            picked.clear();
            picked.extend(axes.iter().map(|&axis| index[axis]));
            term *= array[&picked[..]];
            if term == Complex64::ZERO {
                continue 'terms;
            }
        }
        let sign: f64 =
            swaps.iter().map(|(left, right, signs)| signs[[index[*left], index[*right]]]).product();
        rest[&output.iter().map(|&axis| index[axis]).collect::<Vec<_>>()[..]] -= sign * term;
    }
    let error = rest.iter().map(|x| x.norm_sqr()).sum::<f64>().sqrt();
    assert!(error <= 200.0 * T::EPSILON * scale, "off by {error:e}: {found}");
}
