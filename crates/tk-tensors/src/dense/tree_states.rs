//! The states of a single tree, as sparse vectors over the states of its legs.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use tk_fusiontrees::FusionTree;
use tk_sectors::erased::AnyFusionTensors;
use tk_sectors::{AnySector, Complex64, Sector, Symbol};

/// The entries of a vector that are not zero.
pub(super) type Sparse<Index> = Vec<(Index, Complex64)>;

/// The fusion tensors met so far.
pub(super) struct TreeStates {
    tensors: AnyFusionTensors,
    met: FxHashMap<[AnySector; 3], Rc<Symbol<4>>>,
}

impl TreeStates {
    pub fn new(tensors: AnyFusionTensors) -> Self {
        Self { tensors, met: FxHashMap::default() }
    }

    fn get(&mut self, sectors: [AnySector; 3]) -> Rc<Symbol<4>> {
        self.met.entry(sectors).or_insert_with(|| Rc::new(self.tensors.get(sectors))).clone()
    }

    /// What a tree makes of state `m` of its coupled irrep, over the states of its legs.
    pub fn state(&mut self, tree: &FusionTree<AnySector>, m: usize) -> Sparse<Vec<usize>> {
        let mut terms = BTreeMap::from([(vec![m; tree.num_legs()], Complex64::ONE)]);
        // From the root up: slot k holds the state of what legs 0 to k fuse to, until it is split.
        let fused = (0..=tree.num_legs()).map(|count| tree.split(count).0.coupled()).collect_vec();
        for (k, vertex) in (1..tree.num_legs()).zip(tree.vertices().collect_vec()).rev() {
            let x = self.get([fused[k], *tree.uncoupled(k), fused[k + 1]]);
            let [left, right, ..] = x.shape();
            terms = substitute(terms, |states| {
                let term = |(i, j)| {
                    let y = x[[i, j, states[k], vertex]];
                    (y != Complex64::ZERO)
                        .then(|| ([&vec![i; k], &[j][..], &states[k + 1..]].concat(), y))
                };
                iproduct!(0..left, 0..right).filter_map(term).collect()
            });
        }
        // A dual leg ends in Z†, where Z: a* → ā is √d times the vertex X(a, ā; I).
        for (k, leg) in tree.legs().enumerate().filter(|(_, leg)| leg.is_dual()) {
            let x = self.get([leg.sector().dual(), *leg.sector(), AnySector::unit()]);
            let scale = leg.sector().dim().sqrt();
            terms = substitute(terms, |states| {
                let term = |i| {
                    let y = scale * x[[i, states[k], 0, 0]].conj();
                    (y != Complex64::ZERO)
                        .then(|| ([&states[..k], &[i], &states[k + 1..]].concat(), y))
                };
                (0..x.shape()[0]).filter_map(term).collect()
            });
        }
        terms.into_iter().collect()
    }
}

/// Applies the linear map that takes each basis vector to its `image`.
fn substitute(
    terms: BTreeMap<Vec<usize>, Complex64>,
    image: impl Fn(&[usize]) -> Sparse<Vec<usize>>,
) -> BTreeMap<Vec<usize>, Complex64> {
    let mut result = BTreeMap::new();
    for (states, x) in terms {
        for (states, y) in image(&states) {
            *result.entry(states).or_default() += x * y;
        }
    }
    result
}
