//! An operator on neighbouring legs of one side of a tensor, in the basis of that side's trees.
//!
//! F-moves make the legs of the *window* fuse with each other first. The operator then changes
//! that subtree alone, from `k` to `n`, and the legs outside keep their inner lines:
//!
//! ```text
//!   a   k…k                 a   k…k                  a   n…n
//!    \  / /     F-moves      \  \ /     operator      \  \ /
//!     \/ /         =          \  f         →           \  f
//!      \/                      \/ μ                     \/ μ
//!      d                       d                        d
//! ```
//!
//! Here `a` is what the legs before the window fuse to. So the matrix is as sparse for the middle of
//! a long chain as it is for three legs.

use std::ops::Range;

use itertools::iproduct;
use rustc_hash::{FxHashMap, FxHashSet};
use tk_fusiontrees::{FusionTree, Side};
use tk_sectors::{AnySector, Complex64, FusionStyle, Result, Sector};
use tk_spaces::{AnyHomSpace, SubBlock};

use super::coefficients::check_count;

type Tree = FusionTree<AnySector>;

/// The legs that an operator acts on. Its other side from `side` has their spaces.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Window {
    pub side: Side,
    /// Counted within that side.
    pub legs: Range<usize>,
}

/// The operator's sub-block, times `value`, takes a source to the target.
#[derive(Clone, Copy)]
pub(super) struct Action<Source> {
    pub source: Source,
    pub operator: SubBlock,
    pub value: Complex64,
}

/// For each tree of the window's side after the operator, the trees before it that contribute.
pub(super) struct WindowMatrix {
    actions: Vec<Action<u32>>,
    row_starts: Vec<usize>,
}

impl Window {
    /// The space of a tensor after the operator.
    pub fn applied(&self, tensor: &AnyHomSpace, operator: &AnyHomSpace) -> Result<AnyHomSpace> {
        let mut factors = tk_fusiontrees::Sides::from_fn(|side| tensor.side(side).to_vec());
        factors[self.side].splice(self.legs.clone(), operator.side(self.side).iter().cloned());
        AnyHomSpace::new(tensor.symmetry(), factors)
    }
}

impl WindowMatrix {
    pub fn new(
        Window { side, legs }: &Window,
        [before, operator, after]: [&AnyHomSpace; 3],
    ) -> Result<Self> {
        let new_legs = legs.start..legs.start + operator.side(*side).len();
        let (sources, targets) = (before.trees(*side), after.trees(*side));
        let mut windows = Windows {
            side: *side,
            operator,
            ends: FxHashSet::default(),
            actions: FxHashMap::default(),
        };
        let mut matrix = Self { actions: Vec::new(), row_starts: vec![0] };
        let is_abelian = before.symmetry().fusion_style() == FusionStyle::Abelian;
        let mut positions = Vec::new();
        for target in 0..targets.count() as u32 {
            // The source has the same legs and lines outside the window.
            let of_target = targets.positions(target);
            let set_positions = |positions: &mut Vec<u32>, joined: u32| {
                positions.clear();
                positions.extend_from_slice(&of_target[..legs.start]);
                positions.extend_from_slice(operator.trees(side.opposite()).positions(joined));
                positions.extend_from_slice(&of_target[new_legs.end..]);
            };
            if is_abelian {
                // The legs fix every tree, and every F symbol is 1.
                let given = operator.trees(*side);
                for &new in given.group_at(&of_target[new_legs.clone()]) {
                    for joined in operator.trees(side.opposite()).in_block(given.block_of(new)) {
                        set_positions(&mut positions, joined);
                        let operator = SubBlock::new(joined, joined).with_tree(*side, new);
                        let action = |&source| Action { source, operator, value: Complex64::ONE };
                        matrix.actions.extend(sources.group_at(&positions).iter().map(action));
                    }
                }
            } else {
                let tree = targets.tree(target);
                for &Action { ref source, operator, value } in
                    windows.actions_on(&tree.window(new_legs.clone()))
                {
                    set_positions(&mut positions, operator.tree(side.opposite()));
                    let source =
                        sources.find(&positions, &tree.with_window(new_legs.clone(), source));
                    matrix.actions.extend(source.map(|source| Action { source, operator, value }));
                }
            }
            check_count(matrix.actions.len())?;
            matrix.row_starts.push(matrix.actions.len());
        }
        Ok(matrix)
    }

    pub fn row(&self, target: u32) -> &[Action<u32>] {
        &self.actions[self.row_starts[target as usize]..self.row_starts[target as usize + 1]]
    }
}

/// The action of the operator on the trees of the window alone.
struct Windows<'a> {
    side: Side,
    operator: &'a AnyHomSpace,
    /// The lines `a` and `d` for which it has been worked out.
    ends: FxHashSet<[AnySector; 2]>,
    actions: FxHashMap<Tree, Vec<Action<Tree>>>,
}

impl Windows<'_> {
    fn actions_on(&mut self, target: &Tree) -> &[Action<Tree>] {
        if self.ends.insert([*target.uncoupled(0), target.coupled()]) {
            self.add_actions(&target.window(1..1), target.coupled());
        }
        self.actions.get(target).map_or(&[], |actions| actions)
    }

    /// Those between all windows that start on the one leg `a` of `line`, and end on `d`.
    fn add_actions(&mut self, line: &Tree, d: AnySector) {
        let (operator, side, a) = (self.operator, self.side, line.coupled());
        for block in blocks_between(operator, a, d) {
            for vertex in 0..AnySector::n_symbol(&a, &operator.coupled()[block], &d) {
                // Each tree of the operator, attached to the line, as a sum of windows.
                let attached = |side: Side| -> Vec<_> {
                    let table = operator.trees(side);
                    table
                        .in_block(block)
                        .map(|k| (k, line.merge(&table.tree(k), &d, vertex)))
                        .collect()
                };
                let (new, old) = (attached(side), attached(side.opposite()));
                for ((n, targets), (k, sources)) in iproduct!(&new, &old) {
                    let operator = SubBlock::new(*k, *k).with_tree(side, *n);
                    for ((target, x), (source, y)) in iproduct!(targets, sources) {
                        // The trees of a domain enter a tensor as their adjoints.
                        let value =
                            if side == Side::Codomain { x * y.conj() } else { x.conj() * y };
                        let action = Action { source: source.clone(), operator, value };
                        self.actions.entry(target.clone()).or_default().push(action);
                    }
                }
            }
        }
    }
}

/// The blocks of the operator whose sector may take `a` to `d`.
fn blocks_between(operator: &AnyHomSpace, a: AnySector, d: AnySector) -> Vec<usize> {
    let blocks = operator.coupled().len();
    if blocks <= 16 || a.dual().check_fusion(&d).is_err() {
        return (0..blocks).collect();
    }
    a.dual().fusion_outputs(&d).filter_map(|f| operator.block_number(f)).collect()
}
