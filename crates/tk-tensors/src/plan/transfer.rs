//! The first level of a pass: which slices mix with which, and how.
//!
//! A transfer depends on the sectors, and not on the degeneracies of the axes. So it is cached under
//! the sectors, and outlasts the changing bonds of a sweep.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_dense::{Element, Mixing};
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_sectors::{Complex64, Result};
use tk_spaces::{AnyHomSpace, SubBlock};

use super::coefficients::check_count;
use super::slices::{Slice, Slicing};

/// A sum that is this much smaller than its terms is what rounding left of a zero.
const CANCELLED: f64 = 1e-14;

pub(super) struct Transfer {
    /// The matrices of the groups. Equal ones are one *pattern*.
    pub mixing: Arc<Mixing>,
    pub source: Slicing,
    pub target: Slicing,
    pub groups: Groups,
    /// The elements of each pattern, if no target has more than one, and all are real.
    pub lone_terms: Option<Vec<Vec<Element>>>,
}

/// Slices of one shape, and the pattern by which the targets are sums of the sources.
#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub pattern: usize,
    pub sources: &'a [Slice],
    pub targets: &'a [Slice],
}

/// Groups, end to end.
#[derive(Default)]
pub(super) struct Groups {
    headers: Vec<Header>,
    slices: Vec<Slice>,
}

struct Header {
    pattern: u32,
    sources: u32,
    targets: u32,
}

/// Slice `index` of a target gains `coefficient · operator[entry] · source`.
#[derive(Clone, Copy)]
pub(super) struct Contribution {
    pub index: u32,
    pub source: Slice,
    pub entry: u32,
    pub coefficient: Complex64,
}

/// A target, and where its contributions are listed.
struct Row {
    target: Slice,
    sums: Range<usize>,
}

impl Transfer {
    /// `contribute` lists the contributions to a sub-block of the target, whose space this is. Slices
    /// that get none are set to zero.
    pub fn new(
        source: Slicing,
        target: Slicing,
        space: &AnyHomSpace,
        contribute: &mut dyn FnMut(SubBlock, &mut Vec<Contribution>) -> Result<()>,
    ) -> Result<Self> {
        let (mut mixing, mut groups, mut count) = (Mixing::default(), Groups::default(), 0);
        let (mut found, mut sums, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        let (mut columns, mut sources, mut targets) =
            (FxHashMap::default(), Vec::new(), Vec::new());
        let mut lone_terms = (source.fixed.is_empty() && target.fixed.is_empty()).then(Vec::new);
        for members in target.groups(space)? {
            // Each slice of the group's targets is a row of its matrix.
            for sub_block in members {
                contribute(sub_block, &mut found)?;
                count += found.len();
                check_count(count)?;
                let mut first = sums.len();
                merge(&mut found, &mut sums);
                for index in 0..target.num_slices(space, sub_block) as u32 {
                    let end = first + sums[first..].partition_point(|sum| sum.index == index);
                    rows.push(Row { target: Slice { sub_block, index }, sums: first..end });
                    first = end;
                }
            }
            // Rows with the same sources become neighbours, which the kernel sums together.
            rows.sort_by_key(|row| sums[row.sums.clone()].first().map(|sum| sum.source));

            // Each source is a column, numbered as it is first met.
            let mut elements = Vec::with_capacity(sums.len());
            for (row, number) in rows.drain(..).zip(0..) {
                targets.push(row.target);
                for &Contribution { source, entry, coefficient, .. } in &sums[row.sums] {
                    let column = *columns.entry(source).or_insert_with(|| {
                        sources.push(source);
                        sources.len() as u32 - 1
                    });
                    elements.push(Element { target: number, source: column, entry, coefficient });
                }
            }
            let is_lone = elements.iter().tuple_windows().all(|(x, y)| x.target != y.target)
                && elements.iter().all(|x| x.coefficient.im == 0.0 && x.coefficient.re.is_normal());
            lone_terms.take_if(|_| !is_lone);
            let pattern = mixing.pattern(sources.len(), targets.len(), &mut elements);
            if let Some(known) = lone_terms.as_mut().filter(|known| known.len() == pattern) {
                known.push(elements);
            }
            groups.push(Group { pattern, sources: &sources, targets: &targets });
            columns.clear();
            sums.clear();
            sources.clear();
            targets.clear();
        }
        mixing.shrink_to_fit();
        Ok(Self { mixing: Arc::new(mixing), source, target, groups: groups.shrunk(), lone_terms })
    }

    /// Whether each target is one source times a real number, or zero.
    pub fn has_lone_terms(&self) -> bool {
        self.lone_terms.is_some()
    }

    /// If so, each target with its source and that number.
    pub fn lone_terms(&self) -> impl Iterator<Item = (Slice, Slice, f64)> {
        self.lone_terms.iter().flat_map(|patterns| {
            self.groups.iter().flat_map(|Group { pattern, sources, targets }| {
                patterns[pattern].iter().map(|x| {
                    (targets[x.target as usize], sources[x.source as usize], x.coefficient.re)
                })
            })
        })
    }
}

/// Takes the contributions, and appends in order the sums of those that differ only in their
/// coefficients.
fn merge(contributions: &mut Vec<Contribution>, sums: &mut Vec<Contribution>) {
    let key = |x: &Contribution| (x.index, x.source, x.entry);
    contributions.sort_by_key(key);
    for terms in contributions.chunk_by(|x, y| key(x) == key(y)) {
        let coefficient: Complex64 = terms.iter().map(|x| x.coefficient).sum();
        let size: f64 = terms.iter().map(|x| x.coefficient.l1_norm()).sum();
        if coefficient.l1_norm() > CANCELLED * size || !coefficient.is_finite() {
            sums.push(Contribution { coefficient, ..terms[0] });
        }
    }
    contributions.clear();
}

impl Groups {
    pub fn push(&mut self, Group { pattern, sources, targets }: Group<'_>) {
        self.slices.extend_from_slice(sources);
        self.slices.extend_from_slice(targets);
        let [pattern, sources, targets] = [pattern, sources.len(), targets.len()].map(|n| n as u32);
        self.headers.push(Header { pattern, sources, targets });
    }

    pub fn shrunk(mut self) -> Self {
        self.headers.shrink_to_fit();
        self.slices.shrink_to_fit();
        self
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Group<'_>> {
        let mut slices = &self.slices[..];
        self.headers.iter().map(move |header| {
            let mut take =
                |count: u32| slices.split_off(..count as usize).expect("a group has its slices");
            Group {
                pattern: header.pattern as usize,
                sources: take(header.sources),
                targets: take(header.targets),
            }
        })
    }

    pub fn num_slices(&self) -> usize {
        self.slices.len()
    }
}

impl Measure for Transfer {
    fn measure(&self, footprint: &mut Footprint) {
        measure_mixing(&self.mixing, footprint);
        self.lone_terms.iter().flatten().for_each(|elements| footprint.add_list(elements));
        footprint.add_list(&self.groups.headers);
        footprint.add_list(&self.groups.slices);
    }
}

pub(super) fn measure_mixing(mixing: &Arc<Mixing>, footprint: &mut Footprint) {
    for each in mixing.parts().iter().chain([mixing]) {
        footprint.share_bytes(each, each.bytes());
    }
}

#[test]
fn only_what_rounding_leaves_of_a_zero_is_dropped() {
    let source = Slice { sub_block: SubBlock::new(0, 0), index: 0 };
    let merged = |terms: &[f64]| {
        let term = |&x: &f64| Contribution { index: 0, source, entry: 0, coefficient: x.into() };
        let mut sums = Vec::new();
        merge(&mut terms.iter().map(term).collect(), &mut sums);
        sums.first().map(|sum| sum.coefficient.re)
    };
    assert_eq!(merged(&[0.1, 0.2, -0.3]), None);
    assert_eq!(merged(&[1e-30]), Some(1e-30));
    assert_eq!(merged(&[1.0, 2_f64.powi(-40), -1.0]), Some(2_f64.powi(-40)));
    assert!(merged(&[1.0, f64::NAN]).unwrap().is_nan());
}
