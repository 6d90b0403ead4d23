//! Growing trees from trees, and cutting them apart.

use tk_sectors::{Complex64, Result, Sector, bail};

use crate::tree::Branch;
use crate::{Combination, FusionTree, Leg};

impl<S: Sector> FusionTree<S> {
    /// Attaches `other` to leg `i`, which takes one inverse F-move for each of its vertices.
    ///
    /// # Errors
    ///
    /// Unless leg `i` carries the coupled sector of `other`, and is not dual.
    pub fn insert(&self, i: usize, other: &Self) -> Result<Combination<Self>> {
        if self.legs().nth(i) != Some(&Leg::new(other.coupled())) {
            bail!(SpaceMismatch, "the tree {other} does not fit on leg {i} of {self}");
        }
        Ok(self.graft(i, &other.branches))
    }

    fn graft(&self, i: usize, branches: &[Branch<S>]) -> Combination<Self> {
        let mut tree = self.clone();
        match branches {
            [] => drop(tree.branches.remove(i)),
            [only] => tree.branches[i].leg = only.leg.clone(),
            [.., before, last] => {
                let stem = Leg::new(before.fused.clone());
                let mut terms = Vec::new();
                for (tree, x) in self.split_leg(i, &stem, &last.leg, last.vertex as usize) {
                    let grown = tree.graft(i, &branches[..branches.len() - 1]);
                    terms.extend(grown.into_iter().map(|(tree, y)| (tree, x * y)));
                }
                return terms;
            }
        }
        vec![(tree, Complex64::ONE)]
    }

    /// Cuts the line on which the first `count` legs are fused. It gives the tree of those legs,
    /// and the rest, whose first leg is that line.
    ///
    /// # Panics
    ///
    /// If there are fewer legs.
    pub fn split(&self, count: usize) -> (Self, Self) {
        let (upper, lower) = self.branches.split_at(count);
        let mut rest = Self::of_leg(Leg::new(self.fused(count)));
        rest.branches.extend(lower.iter().cloned());
        (Self { branches: upper.into(), unit: self.unit.clone() }, rest)
    }

    /// Fuses this tree and `right`, side by side, to `coupled` through the given vertex. There are
    /// no terms if the fusion rules have no such vertex.
    pub fn merge(&self, right: &Self, coupled: &S, vertex: usize) -> Combination<Self> {
        if vertex >= S::n_symbol(&self.coupled(), &right.coupled(), coupled) {
            return Vec::new();
        }
        let joined = self.clone().with(Leg::new(right.coupled()), coupled.clone(), vertex);
        joined.graft(self.num_legs(), &right.branches)
    }
}

impl<S: Sector> FusionTree<S> {
    /// The tree of some neighbouring legs, whose first leg is the line that the legs before them
    /// fuse to. All that is done to those legs alone can be done to it.
    #[doc(hidden)]
    pub fn window(&self, legs: std::ops::Range<usize>) -> Self {
        let mut window = Self::of_leg(Leg::new(self.fused(legs.start)));
        window.branches.extend(self.branches[legs].iter().cloned());
        window
    }

    /// The tree with another [`window`](Self::window) between the same two lines.
    #[doc(hidden)]
    #[must_use]
    pub fn with_window(&self, legs: std::ops::Range<usize>, window: &Self) -> Self {
        let (before, after) = (&self.branches[..legs.start], &self.branches[legs.end..]);
        let branches = before.iter().chain(&window.branches[1..]).chain(after);
        Self { branches: branches.cloned().collect(), unit: self.unit.clone() }
    }
}
