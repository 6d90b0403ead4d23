//! The canonical tree.

use std::fmt;
use std::hash::{Hash, Hasher};

use itertools::Itertools;
use smallvec::SmallVec;
use tk_sectors::{Complex64, FusionStyle, Sector};

/// A linear combination: each term with its coefficient.
pub type Combination<T> = Vec<(T, Complex64)>;

/// The open end of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leg<S> {
    pub(crate) sector: S,
    pub(crate) is_dual: bool,
}

impl<S: Sector> Leg<S> {
    /// A leg that carries `sector`, in a space that is not dual.
    pub fn new(sector: S) -> Self {
        Self { sector, is_dual: false }
    }

    /// The sector that enters the tree.
    pub fn sector(&self) -> &S {
        &self.sector
    }

    /// Whether the leg lies in a dual space.
    pub fn is_dual(&self) -> bool {
        self.is_dual
    }

    /// The leg as it is seen after bending: the dual sector, with the arrow reversed.
    #[must_use]
    pub fn dual(&self) -> Self {
        Self { sector: self.sector.dual(), is_dual: !self.is_dual }
    }

    pub(crate) fn map<R>(&self, sector: impl FnOnce(&S) -> R) -> Leg<R> {
        Leg { sector: sector(&self.sector), is_dual: self.is_dual }
    }
}

/// A leg, and the vertex that joins it to the legs before it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Branch<S> {
    pub leg: Leg<S>,
    /// What this leg and all before it fuse to.
    pub fused: S,
    pub vertex: u32,
}

/// An isometry from one coupled sector into a product of uncoupled ones, fused from the left.
///
/// ```text
///  a   b   c   d      uncoupled
///   \ /   /   /
///    μ   /   /
///   e \ /   /         inner lines e, f
///      ν   /          vertices μ, ν, ρ
///     f \ /
///        ρ
///        |
///        g            coupled
/// ```
///
/// Without legs it is the identity of a unit. Trees with the same legs are ordered by `(e, μ, f, ν, …)`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct FusionTree<S> {
    pub(crate) branches: SmallVec<[Branch<S>; 4]>,
    /// The unit to the left of all legs.
    pub(crate) unit: S,
}

impl<S: Sector> FusionTree<S> {
    #[doc(hidden)]
    pub fn empty(unit: S) -> Self {
        Self { branches: SmallVec::new(), unit }
    }

    pub(crate) fn of_leg(leg: Leg<S>) -> Self {
        let fused = leg.sector.clone();
        Self::empty(fused.left_unit()).with(leg, fused, 0)
    }

    /// The tree with one more leg on its right.
    #[doc(hidden)]
    #[must_use]
    pub fn with(mut self, leg: Leg<S>, fused: S, vertex: usize) -> Self {
        self.branches.push(Branch { leg, fused, vertex: vertex as u32 });
        self
    }

    /// What the first `count` legs fuse to.
    #[doc(hidden)]
    pub fn fused(&self, count: usize) -> S {
        count.checked_sub(1).map_or(&self.unit, |last| &self.branches[last].fused).clone()
    }

    /// The label of the vertex that joins a leg to those before it. That of the first is 0.
    #[doc(hidden)]
    pub fn vertex_of(&self, leg: usize) -> usize {
        self.branches[leg].vertex as usize
    }

    /// The number of legs.
    pub fn num_legs(&self) -> usize {
        self.branches.len()
    }

    /// The legs, from left to right.
    pub fn legs(&self) -> impl ExactSizeIterator<Item = &Leg<S>> {
        self.branches.iter().map(|branch| &branch.leg)
    }

    /// The sector on one leg.
    ///
    /// # Panics
    ///
    /// If there is no such leg.
    pub fn uncoupled(&self, leg: usize) -> &S {
        &self.branches[leg].leg.sector
    }

    /// What all the legs fuse to.
    pub fn coupled(&self) -> S {
        self.fused(self.num_legs())
    }

    /// The sectors between the vertices: two fewer than the legs.
    pub fn inner_lines(&self) -> impl ExactSizeIterator<Item = &S> {
        let inner = self.num_legs().saturating_sub(2);
        self.branches.iter().skip(1).take(inner).map(|branch| &branch.fused)
    }

    /// The multiplicity label of each vertex, counted from 0: one fewer than the legs.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = usize> {
        self.branches.iter().skip(1).map(|branch| branch.vertex as usize)
    }

    /// The same tree, with sectors of another type.
    #[doc(hidden)]
    pub fn map<R>(&self, convert: impl Fn(&S) -> R) -> FusionTree<R> {
        let branch = |Branch { leg, fused, vertex }: &Branch<S>| Branch {
            leg: leg.map(&convert),
            fused: convert(fused),
            vertex: *vertex,
        };
        FusionTree {
            branches: self.branches.iter().map(branch).collect(),
            unit: convert(&self.unit),
        }
    }
}

// The unit follows from the first leg, if there is one.
impl<S: Hash> Hash for FusionTree<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.branches.hash(state);
    }
}

/// Shows `(a, b, c) → d`, with `*` on dual legs, then any inner lines and vertex labels.
impl<S: Sector> fmt::Display for FusionTree<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut legs =
            self.legs().map(|leg| leg.sector.label() + if leg.is_dual { "*" } else { "" });
        write!(f, "({}) → {}", legs.join(", "), self.coupled().label())?;
        let is_abelian = self.legs().all(|leg| leg.sector.fusion_style() == FusionStyle::Abelian);
        if !is_abelian && self.num_legs() > 2 {
            write!(f, " via {}", self.inner_lines().map(S::label).join(", "))?;
        }
        if self.vertices().any(|vertex| vertex > 0) {
            write!(f, " with vertices {}", self.vertices().join(", "))?;
        }
        Ok(())
    }
}

impl<S: Sector> fmt::Debug for FusionTree<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
