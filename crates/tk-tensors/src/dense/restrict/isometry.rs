//! From the trees of the group to those of the subgroup, on one side of one block.
//!
//! The legs change symmetry one by one, from the last to the first. In between, a basis state is the
//! start of an old tree, a branch of the line on which that ends, and the rest of a new tree. Each
//! leg is a sparse matrix of isoscalar factors, though their product is dense.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use tk_fusiontrees::{FusionTree, Leg, Side};
use tk_sectors::{AnySector, Complex64, Result, Sector, memory};
use tk_spaces::{AnyHomSpace, PlacedBranch, RestrictedSpace};

use super::isoscalar::{Isoscalars, NEGLIGIBLE, branch_leg};
use crate::dense::sparse::{Batch, Entry, Sparse};

/// A codomain or a domain, before and after.
pub(super) struct RestrictedSide<'a> {
    pub side: Side,
    pub old: &'a AnyHomSpace,
    pub new: &'a AnyHomSpace,
    pub legs: &'a [RestrictedSpace],
}

/// It takes the rows or the columns of an old block to some of those of a new one.
pub(super) struct Isometry {
    /// The first to be applied comes first.
    layers: Vec<Sparse>,
    /// Where each row of the last layer lies in the new block.
    pub targets: Vec<usize>,
}

/// A basis state between two layers, without its degeneracy indices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Mixed {
    /// The first tree of the group that starts like this.
    start: usize,
    branch: usize,
    /// Where the legs that have changed begin, in a list of `NewVertex`.
    rest: Option<usize>,
}

/// A leg of a new tree with its vertex, and the legs after it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NewVertex {
    leg_branch: usize,
    fused: AnySector,
    label: usize,
    rest: Option<usize>,
}

/// The number of a value, in the order in which values are first met.
fn number<X: Copy + Eq + std::hash::Hash>(
    value: X,
    numbers: &mut FxHashMap<X, usize>,
    values: &mut Vec<X>,
) -> usize {
    *numbers.entry(value).or_insert_with(|| {
        values.push(value);
        values.len() - 1
    })
}

impl RestrictedSide<'_> {
    /// That of one branch of the sector of this old block.
    pub fn isometry(
        &self,
        block: usize,
        branch: usize,
        isoscalars: &mut Isoscalars<'_>,
    ) -> Result<Isometry> {
        let layers = (0..=self.legs.len()).map(|_| Sparse::default()).collect();
        let mut isometry = Isometry { layers, targets: Vec::new() };
        let table = self.old.trees(self.side);
        let trees = table.in_block(block).collect_vec();
        for group in trees.chunk_by(|&x, &y| table.positions(x) == table.positions(y)) {
            self.add_group(group, branch, isoscalars, &mut isometry)?;
        }
        isometry.layers.retain(|layer| !layer.is_identity());
        Ok(isometry)
    }

    /// Adds the trees that have the same legs, as a diagonal block of each layer.
    fn add_group(
        &self,
        group: &[u32],
        branch: usize,
        isoscalars: &mut Isoscalars<'_>,
        isometry: &mut Isometry,
    ) -> Result<()> {
        let table = self.old.trees(self.side);
        let trees = group.iter().map(|&number| table.tree(number)).collect_vec();
        let positions = table.positions(group[0]).iter().map(|&position| position as usize);
        let legs = (trees[0].legs().zip(positions).zip(self.legs).zip(self.old.side(self.side)))
            .map(|(((&leg, position), restricted), old)| OldLeg {
                leg,
                copies: old.degeneracies()[position],
                branches: &restricted.branches[position],
            })
            .collect_vec();
        let copies: usize = legs.iter().map(|leg| leg.copies).product();

        // The trees are sorted, so those that start alike are neighbours.
        let shared_legs = |pair: &[FusionTree<AnySector>]| {
            let vertex = |tree: &FusionTree<_>, k| (tree.fused(k + 1), tree.vertex_of(k));
            (0..legs.len()).take_while(|&k| vertex(&pair[0], k) == vertex(&pair[1], k)).count()
        };
        let shared_with_previous =
            [0].into_iter().chain(trees.windows(2).map(shared_legs)).collect_vec();

        let mut states =
            (0..trees.len()).map(|start| Mixed { start, branch, rest: None }).collect_vec();
        let (mut vertex_numbers, mut vertices) = (FxHashMap::default(), Vec::new());
        let (last_layer, of_legs) =
            isometry.layers.split_last_mut().expect("there is one more than legs");
        for ((k, leg), layer) in legs.iter().enumerate().rev().zip(of_legs) {
            // Without leg `k`, more trees start alike.
            let mut starts = vec![0; trees.len()];
            for tree in 1..trees.len() {
                starts[tree] =
                    if shared_with_previous[tree] >= k { starts[tree - 1] } else { tree };
            }
            let (mut numbers, mut next, mut entries) =
                (FxHashMap::default(), Vec::new(), Vec::new());
            for (column, state) in states.iter().enumerate() {
                let tree = &trees[state.start];
                let (line, fused) = (tree.fused(k), tree.fused(k + 1));
                let factors = isoscalars.factors((line, leg.leg, fused), leg.branches)?;
                let fused = *isoscalars.branches(fused)?[state.branch].sector();
                for x in &factors[&[tree.vertex_of(k), state.branch]] {
                    let vertex = NewVertex {
                        leg_branch: x.leg_branch,
                        fused,
                        label: x.vertex,
                        rest: state.rest,
                    };
                    let rest = Some(number(vertex, &mut vertex_numbers, &mut vertices));
                    let mixed = Mixed { start: starts[state.start], branch: x.line_branch, rest };
                    entries.push(Entry {
                        row: number(mixed, &mut numbers, &mut next),
                        column,
                        value: x.value,
                    });
                }
            }
            append(layer, Sparse { rows: next.len(), columns: states.len(), entries }, copies)?;
            states = next;
        }

        // Nothing is left of the old trees but the branch of the unit, which may have a phase.
        let phase =
            isoscalars.branches(AnySector::unit())?[0].states()[0].iter().map(|term| term.1).sum();
        let entries =
            (0..states.len()).map(|k| Entry { row: k, column: k, value: phase }).collect();
        append(last_layer, Sparse { rows: states.len(), columns: states.len(), entries }, copies)?;
        memory::reserve(&mut isometry.targets, states.len() * copies)?;
        for state in states {
            let at = |number: Option<usize>| number.map(|number| vertices[number]);
            let new_tree = std::iter::successors(at(state.rest), |vertex| at(vertex.rest));
            isometry.targets.extend(self.places(&legs, new_tree)?);
        }
        Ok(())
    }

    /// Where each degeneracy index of an old tree lies in the new block, if it becomes this tree.
    fn places(
        &self,
        legs: &[OldLeg<'_>],
        vertices: impl Iterator<Item = NewVertex>,
    ) -> Result<impl Iterator<Item = usize>> {
        let (mut tree, mut positions) = (FusionTree::empty(self.new.symmetry().unit()), Vec::new());
        let (mut places, mut stride) = (vec![0], 1);
        for ((old, vertex), space) in legs.iter().zip(vertices).zip(self.new.side(self.side)) {
            let placed = &old.branches[vertex.leg_branch];
            let leg = branch_leg(old.leg, placed);
            let position = space.position(*leg.sector()).expect("a branch is in the new space");
            tree = tree.with(leg, vertex.fused, vertex.label);
            positions.push(position as u32);
            let place =
                |(n, before): (usize, &usize)| before + stride * (placed.first + n * placed.step);
            places = memory::collect(
                old.copies * places.len(),
                iproduct!(0..old.copies, &places).map(place),
            )?;
            stride *= space.degeneracies()[position];
        }
        let number =
            self.new.trees(self.side).find(&positions, &tree).expect("the fusion rules allow it");
        let start = self.new.starts(self.side)[number as usize];
        Ok(places.into_iter().map(move |place| start + place))
    }
}

/// A leg of the old trees of one group.
struct OldLeg<'a> {
    leg: Leg<AnySector>,
    copies: usize,
    branches: &'a [PlacedBranch],
}

/// Extends a matrix along its diagonal by `block ⊗ 1`, where the identity has this many copies.
fn append(matrix: &mut Sparse, block: Sparse, copies: usize) -> Result<()> {
    memory::reserve(&mut matrix.entries, block.entries.len().saturating_mul(copies))?;
    let entry = |(x, copy): (&Entry, usize)| Entry {
        row: matrix.rows + x.row * copies + copy,
        column: matrix.columns + x.column * copies + copy,
        value: x.value,
    };
    matrix.entries.extend(iproduct!(&block.entries, 0..copies).map(entry));
    matrix.rows += block.rows * copies;
    matrix.columns += block.columns * copies;
    Ok(())
}

impl Isometry {
    /// The product with it, or with its complex conjugate.
    pub fn apply(&self, batch: Batch, conjugate: bool) -> Result<Batch> {
        self.layers.iter().try_fold(batch, |batch, layer| layer.apply(batch, conjugate))
    }

    /// The phases of inner lines cancel, so complex layers may have a real product. A real vector
    /// with no special entries tells.
    pub fn is_real(&self) -> Result<bool> {
        let is_real = |x: &Complex64| x.im.abs() <= 100.0 * NEGLIGIBLE;
        if self.layers.iter().flat_map(|layer| &layer.entries).all(|x| is_real(&x.value)) {
            return Ok(true);
        }
        let len = self.layers[0].columns;
        let entries = memory::collect(len, (1..=len).map(|k| ((k * k) as f64).cos().into()))?;
        Ok(self.apply(Batch { entries, outer: 1 }, false)?.entries.iter().all(is_real))
    }
}
