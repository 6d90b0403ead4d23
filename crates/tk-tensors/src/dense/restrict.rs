//! Restriction of a tensor to a subgroup. For each branch `γ` of a coupled sector `c`,
//!
//! ```text
//! new block of γ  +=  U(γ) · block_c · V(γ)†
//! ```
//!
//! `U` and `V` are sparse. Their entries are the overlaps of an old tree, applied to the states of
//! `γ`, with the new trees. So only the Clebsch-Gordan tensors of single trees are ever formed.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use tk_dense::Scalar;
use tk_fusiontrees::{FusionTree, Side};
use tk_sectors::erased::{AnyFusionTensors, Capability};
use tk_sectors::restrict::{Branch, Restriction};
use tk_sectors::{AnySector, ClebschGordan, Complex64, Result, Sector, bail};
use tk_spaces::{AnyHomSpace, AnyRestriction, AnySpace, HomSpace, PlacedBranch, RestrictedSpace};

use super::tree_states::{Sparse, TreeStates};
use crate::TensorMap;

/// An overlap below this is rounding.
const NEGLIGIBLE: f64 = 1e-14;

impl<S: ClebschGordan, T: Scalar> TensorMap<S, T> {
    /// The same map between the [restricted](tk_spaces::Space::restrict) spaces, with only the
    /// symmetry of the subgroup that the [rule](tk_sectors::restrict) names.
    ///
    /// It commutes with composition, adjoints, permutations and contraction. The dense array is
    /// never formed.
    ///
    /// ```
    /// # use {tk_sectors::{Su2, U1, restrict::ToU1}, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let swap = TensorMap::<Su2>::identity([&spin, &spin])?.permute(&[1, 0], &[2, 3])?;
    /// let swap = swap.restrict(&ToU1)?;
    /// // It takes ↑↓ to ↓↑.
    /// assert!((swap.block(&U1::new(0)).unwrap()[[0, 1]] - 1.0).abs() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a space cannot be restricted, the result is too large or is complex for a real tensor,
    /// or the rule does not respect the fusion of the two groups.
    pub fn restrict<R: Restriction<S>>(&self, rule: &R) -> Result<TensorMap<R::Subgroup, T>> {
        let states = States {
            old: TreeStates::new(AnyFusionTensors::of::<S>()),
            new: TreeStates::new(AnyFusionTensors::of::<R::Subgroup>()),
        };
        let (rule, old) = (AnyRestriction::of(rule), self.space().erased());
        let mut change = Change::new(old, &rule, states)?;
        let mut restricted = TensorMap::zeros_in(&HomSpace::typed(change.new.clone()))?;
        change.apply(&rule, self.entries(), restricted.entries_mut())?;
        Ok(restricted)
    }
}

/// The change of basis from the trees of the group to those of the subgroup.
struct Change<'a> {
    old: &'a AnyHomSpace,
    new: AnyHomSpace,
    codomain: Legs<'a>,
    domain: Legs<'a>,
    states: States,
}

struct States {
    old: TreeStates,
    new: TreeStates,
}

impl<'a> Change<'a> {
    fn new(old: &'a AnyHomSpace, rule: &AnyRestriction<'_>, states: States) -> Result<Self> {
        old.symmetry().require(Capability::DenseForm)?;
        let (codomain, domain) = (Legs::new(old.codomain(), rule)?, Legs::new(old.domain(), rule)?);
        let spaces = tk_fusiontrees::Sides { codomain: &codomain, domain: &domain }
            .map(|side| side.legs.iter().map(|leg| leg.space.clone()).collect());
        let new = AnyHomSpace::new(rule.subgroup(old.symmetry())?, spaces)?;
        Ok(Self { old, new, codomain, domain, states })
    }

    fn apply<T: Scalar>(
        &mut self,
        rule: &AnyRestriction<'_>,
        source: &[T],
        target: &mut [T],
    ) -> Result<()> {
        for block in self.old.blocks() {
            for branch in rule.branches(*block.sector)? {
                let u = narrow(self.isometry(Side::Codomain, *block.sector, &branch)?)?;
                let v = narrow(self.isometry(Side::Domain, *block.sector, &branch)?)?;
                let new = self.new.block(*branch.sector()).expect("both sides have trees for it");
                let source = (&source[block.range()], block.rows);
                add_product(&u, source, &v, (&mut target[new.range()], new.rows));
            }
        }
        Ok(())
    }

    /// `U` or `V`, for one branch of the coupled sector.
    fn isometry(
        &mut self,
        side: Side,
        coupled: AnySector,
        branch: &Branch<AnySector>,
    ) -> Result<Vec<Entry<Complex64>>> {
        let legs = if side == Side::Codomain { &self.codomain } else { &self.domain };
        let (old, new) =
            (Trees::of(self.old, side, coupled), Trees::of(&self.new, side, *branch.sector()));
        legs.isometry(old, new, branch, &mut self.states)
    }
}

/// An entry of `U` or `V`: its new index, its old index and its value.
type Entry<T> = (usize, usize, T);

/// The trees of one side of a block, and the first row or column of each.
struct Trees {
    trees: Vec<FusionTree<AnySector>>,
    starts: Vec<usize>,
}

impl Trees {
    fn of(space: &AnyHomSpace, side: Side, coupled: AnySector) -> Self {
        let numbers =
            space.block_number(coupled).map_or(0..0, |block| space.trees(side).in_block(block));
        let (trees, starts) =
            numbers.map(|k| (space.trees(side).tree(k), space.starts(side)[k as usize])).unzip();
        Self { trees, starts }
    }
}

/// A codomain or a domain, before and after.
struct Legs<'a> {
    old: &'a [AnySpace],
    legs: Vec<RestrictedSpace>,
    /// By leg, old sector and old state: that state over the branches and their states.
    inverses: Vec<Vec<Vec<Sparse<[usize; 2]>>>>,
}

impl<'a> Legs<'a> {
    fn new(old: &'a [AnySpace], rule: &AnyRestriction<'_>) -> Result<Self> {
        let legs: Vec<_> = old.iter().map(|v| RestrictedSpace::new(v, rule)).try_collect()?;
        let inverses = legs
            .iter()
            .map(|leg| leg.branches.iter().map(|b| invert(b, leg.space.is_dual())).collect())
            .collect();
        Ok(Self { old, legs, inverses })
    }

    fn isometry(
        &self,
        Trees { trees: old_trees, starts: old_starts }: Trees,
        Trees { trees: new_trees, starts: new_starts }: Trees,
        coupled: &Branch<AnySector>,
        vertices: &mut States,
    ) -> Result<Vec<Entry<Complex64>>> {
        let by_sectors = (0..new_trees.len())
            .into_group_map_by(|&k| new_trees[k].legs().map(|leg| *leg.sector()).collect_vec());
        let mut new_states = FxHashMap::default();
        let mut entries = Vec::new();
        for (tree, old_start) in old_trees.iter().zip(old_starts) {
            let positions = (self.old.iter().zip(tree.legs()))
                .map(|(v, leg)| v.position(*leg.sector()).expect("the tree is of this space"))
                .collect_vec();
            // By the branch on each leg and the new tree. By Schur's lemma every state of the
            // coupled branch gives the same overlap, so the mean has norm 1 unless the rule is wrong.
            let mut overlaps = BTreeMap::<(Vec<usize>, usize), Complex64>::new();
            for (m, combination) in coupled.states().iter().enumerate() {
                let old = combination.iter().flat_map(|&(i, x)| {
                    vertices.old.state(tree, i).into_iter().map(move |(states, y)| (states, x * y))
                });
                for (pairs, x) in self.in_branches(old.collect(), &positions) {
                    let (branches, states): (Vec<_>, Vec<_>) =
                        pairs.iter().map(|&[branch, state]| (branch, state)).unzip();
                    let sectors = self.new_sectors(&positions, &branches);
                    for &new in by_sectors.get(&sectors).into_iter().flatten() {
                        let state = (new_states.entry((new, m)))
                            .or_insert_with(|| vertices.new.state(&new_trees[new], m));
                        if let Ok(at) = state.binary_search_by(|term| term.0.cmp(&states)) {
                            *overlaps.entry((branches.clone(), new)).or_default() +=
                                state[at].1.conj() * x / coupled.sector().dim();
                        }
                    }
                }
            }
            let weight: f64 = overlaps.values().map(Complex64::norm_sqr).sum();
            if (weight - 1.0).abs() > 1e-10 {
                bail!(
                    Axiom,
                    "the rule is no restriction from {} to {}: in the tree {tree}, the branches of \
                     the legs do not fuse to branch {} of the coupled sector",
                    tree.coupled().symmetry(),
                    coupled.sector().symmetry(),
                    coupled.sector().label()
                );
            }
            overlaps.retain(|_, x| x.norm() > NEGLIGIBLE);
            for ((branches, new), x) in overlaps {
                let copies = self.new_copies(&positions, &branches).into_iter().zip(old_start..);
                entries.extend(copies.map(|(copy, old)| (new_starts[new] + copy, old, x)));
            }
        }
        Ok(entries)
    }

    /// Rewrites a vector over the old states of the legs as one over their branches and states.
    fn in_branches(
        &self,
        old: Sparse<Vec<usize>>,
        positions: &[usize],
    ) -> BTreeMap<Vec<[usize; 2]>, Complex64> {
        let mut terms = BTreeMap::new();
        for (states, x) in old {
            let legs = (0..states.len()).map(|k| &self.inverses[k][positions[k]][states[k]]);
            for choice in legs.multi_cartesian_product() {
                let amplitude: Complex64 = choice.iter().map(|term| term.1).product();
                *terms.entry(choice.iter().map(|term| term.0).collect()).or_default() +=
                    x * amplitude;
            }
        }
        terms
    }

    /// What enters a new tree if the legs are in these branches.
    fn new_sectors(&self, positions: &[usize], branches: &[usize]) -> Vec<AnySector> {
        let sector = |(k, leg): (usize, &RestrictedSpace)| {
            let sector = leg.branches[positions[k]][branches[k]].branch.sector();
            if leg.space.is_dual() { sector.dual() } else { *sector }
        };
        self.legs.iter().enumerate().map(sector).collect()
    }

    /// For each degeneracy index of an old tree, that of a new tree with these branches.
    fn new_copies(&self, positions: &[usize], branches: &[usize]) -> Vec<usize> {
        let (mut copies, mut stride) = (vec![0], 1);
        for (k, sector) in self.new_sectors(positions, branches).iter().enumerate() {
            let PlacedBranch { first, step, .. } = self.legs[k].branches[positions[k]][branches[k]];
            copies = iproduct!(0..self.old[k].degeneracies()[positions[k]], &copies)
                .map(|(n, before)| before + stride * (first + n * step))
                .collect();
            stride *= self.legs[k].space.degeneracy(*sector);
        }
        copies
    }
}

/// Each old state over the branches and their states. A dual leg has the dual basis.
fn invert(branches: &[PlacedBranch], is_dual: bool) -> Vec<Sparse<[usize; 2]>> {
    let mut inverse = vec![Vec::new(); branches.iter().map(|b| b.branch.states().len()).sum()];
    for (k, placed) in branches.iter().enumerate() {
        for (m, state) in placed.branch.states().iter().enumerate() {
            for &(old, x) in state.iter().filter(|term| term.1 != Complex64::ZERO) {
                inverse[old].push(([k, m], if is_dual { x } else { x.conj() }));
            }
        }
    }
    inverse
}

/// The entries in the tensor's type, in the order of their new indices.
fn narrow<T: Scalar>(mut entries: Vec<Entry<Complex64>>) -> Result<Vec<Entry<T>>> {
    if !T::IS_COMPLEX && entries.iter().any(|entry| entry.2.im.abs() > 100.0 * NEGLIGIBLE) {
        bail!(NotReal, "this restriction has complex coefficients, so use complex entries");
    }
    entries.sort_by_key(|entry| entry.0);
    Ok(entries.into_iter().map(|(new, old, x)| (new, old, T::nearest(x))).collect())
}

/// `target += u · source · v†`, for column-major matrices with their numbers of rows.
fn add_product<T: Scalar>(
    u: &[Entry<T>],
    (source, old_rows): (&[T], usize),
    v: &[Entry<T>],
    (target, new_rows): (&mut [T], usize),
) {
    let mut line = vec![T::zero(); old_rows];
    for terms in v.chunk_by(|x, y| x.0 == y.0) {
        line.fill(T::zero());
        for &(_, old, y) in terms {
            line.iter_mut()
                .zip(&source[old * old_rows..])
                .for_each(|(sum, &x)| *sum += x * y.conj());
        }
        let column = &mut target[terms[0].0 * new_rows..];
        u.iter().for_each(|&(new, old, x)| column[new] += x * line[old]);
    }
}
