//! What follows from the Dynkin labels of an irrep alone.

use std::iter::repeat_n;

use itertools::Itertools;
use num_complex::Complex64;

use super::weight::{Weight, dimension};
use super::weight_space;
use crate::sectors::racah::minus_one_to;
use crate::text::{bare_label, excerpt, parse_integer, plain, split_last_bracket};
use crate::{Result, bail};

/// Bounds the time and memory of a symbol.
const MAX_STATES: f64 = 1e6;
/// Bounds the digits that are lost in lowering. It leaves room for the products that a move meets
/// between two trees, which nobody checks.
const MAX_LABEL_SUM: u64 = 64;

/// Steps to the next irrep: by the sum of the labels, and then in descending order.
pub(crate) fn advance(labels: &mut [u16]) -> Option<()> {
    let gathered = std::mem::take(labels.last_mut()?).checked_add(1)?;
    match labels.iter().rposition(|&label| label > 0) {
        Some(k) => (labels[k], labels[k + 1]) = (labels[k] - 1, gathered),
        None => labels[0] = gathered,
    }
    Some(())
}

#[inline]
pub(crate) fn dim(labels: &[u16]) -> f64 {
    dimension(labels.len(), |k| labels[k].into())
}

/// The singlet changes its sign with each step from the highest weight to the lowest.
pub(crate) fn frobenius_schur(labels: &[u16]) -> Complex64 {
    let n = labels.len() + 1;
    let steps = |k: usize| i64::from(labels[k - 1]) * (k * (n - k)) as i64;
    minus_one_to((1..n).map(steps).sum()).into()
}

pub(crate) fn weights(labels: &[u16]) -> Result<Vec<Vec<i32>>> {
    if dim(labels) > MAX_STATES {
        let (irrep, n) = (label(labels), labels.len() + 1);
        bail!(TooLarge, "{irrep} of SU({n}) has more than the limit of {MAX_STATES} states");
    }
    let of_states = |(weight, states): &(Weight, usize)| {
        repeat_n(weight.labels().map(|label| label as i32).collect(), *states)
    };
    Ok(weight_space::weights(&Weight::new(labels)).iter().flat_map(of_states).collect())
}

pub(crate) fn check_fusion(a: &[u16], b: &[u16]) -> Result<()> {
    let sums = [a, b].map(|labels| labels.iter().map(|&label| u64::from(label)).sum::<u64>());
    if sums.contains(&0) {
        return Ok(());
    }
    let product = || format!("{} ⊗ {} of SU({})", label(a), label(b), a.len() + 1);
    if sums[0] + sums[1] > MAX_LABEL_SUM {
        bail!(
            Fusion,
            "the labels of {} add up to more than the limit of {MAX_LABEL_SUM}",
            product()
        );
    }
    if dim(a) * dim(b) > MAX_STATES {
        bail!(Fusion, "{} has more than the limit of {MAX_STATES} states", product());
    }
    Ok(())
}

pub(crate) fn label(labels: &[u16]) -> String {
    format!("[{}]", labels.iter().join(","))
}

pub(crate) fn parse(text: &str, n: usize) -> Result<Vec<u16>> {
    let (whole, example) = (plain(text), || format!("[1{}]", ",0".repeat(n - 2)));
    let list = bare_label(&whole, &|| format!("Sun<{n}>"))?;
    // NumPy prints no commas.
    let labels: Option<Vec<u16>> = match list.contains(',') {
        true => list.split(',').map(parse_integer).collect(),
        false => list.split_whitespace().map(parse_integer).collect(),
    };
    // For SU(2), only plain brackets around it tell a Dynkin label from a spin.
    let is_marked = || {
        split_last_bracket(&whole)
            .is_some_and(|(name, inside)| name.is_empty() || inside.contains('['))
    };
    match labels {
        Some(labels) if labels.len() == n - 1 && (n > 2 || is_marked()) => Ok(labels),
        Some(labels) if labels.len() == 1 => bail!(
            Parse,
            "{} is ambiguous as an irrep of SU({n}): write its Dynkin labels, like {}, and not a \
             dimension or a spin",
            excerpt(text),
            example()
        ),
        _ => bail!(
            Parse,
            "{} is not an irrep of SU({n}): write Dynkin labels from 0 to {}, like {}",
            excerpt(text),
            u16::MAX,
            example()
        ),
    }
}
