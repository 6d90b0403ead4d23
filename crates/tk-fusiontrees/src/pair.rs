//! A splitting tree on top of a fusion tree.

use std::cmp::Ordering;
use std::fmt;

use itertools::iproduct;
use tk_sectors::{Result, Sector, bail};

use crate::paths::units_of;
use crate::{Combination, FusionPaths, FusionTree, Leg, MAX_COEFFICIENTS};

/// A basis element of the maps from some sectors to others: fuse the domain's sectors to one
/// coupled sector, and split that into the codomain's.
///
/// Pairs are ordered by coupled sector, then fusion tree, then splitting tree.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TreePair<S> {
    pub(crate) splitting: FusionTree<S>,
    pub(crate) fusion: FusionTree<S>,
}

impl<S: Sector> TreePair<S> {
    /// The pair of a codomain tree and a domain tree.
    ///
    /// # Errors
    ///
    /// If their coupled sectors differ.
    pub fn new(splitting: FusionTree<S>, fusion: FusionTree<S>) -> Result<Self> {
        if splitting.coupled() != fusion.coupled() {
            bail!(
                SpaceMismatch,
                "the trees {splitting} and {fusion} have different coupled sectors"
            );
        }
        Ok(Self { splitting, fusion })
    }

    /// Every pair with these legs, in order.
    ///
    /// # Errors
    ///
    /// If the sectors cannot be fused, or there are too many trees.
    pub fn all(codomain: &[Leg<S>], domain: &[Leg<S>]) -> Result<Vec<Self>> {
        let paths = |legs: &[Leg<S>]| {
            let choices = legs.iter().map(|leg| vec![leg.clone()]).collect();
            FusionPaths::from_units(units_of(codomain.iter().chain(domain)), choices)
        };
        let (above, below) = (paths(codomain)?, paths(domain)?);
        Self::along(&above, &below, &above.common_sectors(&below)?)
    }

    /// The pairs of these paths that meet in the `coupled` sectors.
    pub(crate) fn along(
        above: &FusionPaths<S>,
        below: &FusionPaths<S>,
        coupled: &[S],
    ) -> Result<Vec<Self>> {
        let count: usize = coupled.iter().map(|c| above.count(c) * below.count(c)).sum();
        if count > MAX_COEFFICIENTS {
            bail!(TooLarge, "there are {count} tree pairs, and the limit is {MAX_COEFFICIENTS}");
        }
        let mut pairs = Vec::with_capacity(count);
        for c in coupled {
            let (splittings, fusions) = (above.trees(c), below.trees(c));
            pairs.extend(iproduct!(&fusions, &splittings).map(|((_, fusion), (_, splitting))| {
                Self { splitting: splitting.clone(), fusion: fusion.clone() }
            }));
        }
        Ok(pairs)
    }

    /// The tree of the codomain.
    pub fn splitting(&self) -> &FusionTree<S> {
        &self.splitting
    }

    /// The tree of the domain.
    pub fn fusion(&self) -> &FusionTree<S> {
        &self.fusion
    }

    /// The sector between the two trees.
    pub fn coupled(&self) -> S {
        self.splitting.coupled()
    }

    /// The sector on one leg. Legs are numbered from 0, codomain first.
    ///
    /// # Panics
    ///
    /// If there is no such leg.
    pub fn uncoupled(&self, leg: usize) -> &S {
        match leg.checked_sub(self.splitting.num_legs()) {
            None => self.splitting.uncoupled(leg),
            Some(leg) => self.fusion.uncoupled(leg),
        }
    }

    /// The same pair, with sectors of another type.
    #[doc(hidden)]
    pub fn map<R>(&self, convert: impl Fn(&S) -> R) -> TreePair<R> {
        TreePair { splitting: self.splitting.map(&convert), fusion: self.fusion.map(&convert) }
    }

    /// The mirror image of a move: take the adjoint, make the move, and take the adjoint again.
    pub(crate) fn mirrored(&self, moved: fn(&Self) -> Combination<Self>) -> Combination<Self> {
        let adjoint = |pair: Self| Self { splitting: pair.fusion, fusion: pair.splitting };
        moved(&adjoint(self.clone()))
            .into_iter()
            .map(|(pair, x)| (adjoint(pair), x.conj()))
            .collect()
    }

    /// The pairs whose splitting trees are the given ones.
    pub(crate) fn with_splitting(&self, trees: Combination<FusionTree<S>>) -> Combination<Self> {
        let pair = |splitting| Self { splitting, fusion: self.fusion.clone() };
        trees.into_iter().map(|(tree, x)| (pair(tree), x)).collect()
    }
}

impl<S: Sector> Ord for TreePair<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.coupled(), &self.fusion, &self.splitting).cmp(&(
            other.coupled(),
            &other.fusion,
            &other.splitting,
        ))
    }
}

impl<S: Sector> PartialOrd for TreePair<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: Sector> fmt::Display for TreePair<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}; {}]", self.splitting, self.fusion)
    }
}

impl<S: Sector> fmt::Debug for TreePair<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
