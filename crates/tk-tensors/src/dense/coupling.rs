//! The unitary change of basis between dense states and the rows and columns of blocks:
//!
//! ```text
//! dense = Σ_c Σ_m  G(c, m) · block_c · H(c, m)†
//! ```
//!
//! Here `m` runs through the states of the coupled irrep `c`, and `G` and `H` are made of the
//! Clebsch-Gordan tensors of the codomain's and the domain's trees. Each choice of a sector for every
//! leg is a *tile* of the dense array, which only the sub-blocks with those sectors reach.

use std::rc::Rc;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use tk_fusiontrees::{Side, Sides};
use tk_sectors::erased::{AnyFusionTensors, Capability};
use tk_sectors::{Complex64, Error, Result, Symmetry, bail, memory};
use tk_spaces::{AnyHomSpace, SubBlock};

use super::basis::{AnyBasis, irrep_dim};
use super::expansion::Expansion;
use super::sparse::{Batch, zeros};
use super::vertices::Vertices;

pub(super) struct Coupling {
    pub space: AnyHomSpace,
    pub shape: Vec<usize>,
    pub matrix_shape: [usize; 2],
    bases: Sides<Vec<AnyBasis>>,
    tensors: AnyFusionTensors,
}

/// The trees of one side that have the same legs.
struct Group {
    expansion: Expansion,
    /// The product of the degeneracies of those legs.
    copies: usize,
    /// The row or column of the dense matrix, for each state of the legs and fastest each copy.
    dense: Vec<usize>,
}

/// Its entries are held as `[row states, column states, row copies, column copies]`, where the
/// states are those of the trees or those of the legs.
struct Tile<'a> {
    space: &'a AnyHomSpace,
    first: SubBlock,
    rows: &'a Group,
    columns: &'a Group,
}

impl Coupling {
    pub fn standard(space: &AnyHomSpace, tensors: AnyFusionTensors) -> Result<Self> {
        space.symmetry().require(Capability::DenseForm)?;
        // Refuse before the states are listed.
        let len = space
            .codomain()
            .iter()
            .chain(space.domain())
            .map(|v| v.dim().max(1.0))
            .product::<f64>();
        memory::check_room(len * size_of::<Complex64>() as f64).map_err(too_large(space))?;
        let of_side = |side| space.side(side).iter().map(AnyBasis::standard).try_collect();
        let bases = Sides { codomain: of_side(Side::Codomain)?, domain: of_side(Side::Domain)? };
        Self::new(space.symmetry(), bases, tensors)
    }

    pub fn new(
        symmetry: Symmetry,
        bases: Sides<Vec<AnyBasis>>,
        tensors: AnyFusionTensors,
    ) -> Result<Self> {
        let space = AnyHomSpace::new(
            symmetry,
            bases.map(|side| side.iter().map(|basis| basis.space.clone()).collect()),
        )?;
        let shape = bases.both().into_iter().flatten().map(AnyBasis::len).collect_vec();
        if shape.iter().try_fold(16, |len: usize, &n| len.checked_mul(n.max(1))).is_none() {
            bail!(TooLarge, "the dense array of {space:#} is too large");
        }
        let matrix_shape = bases.both().map(|side| side.iter().map(AnyBasis::len).product());
        Ok(Self { space, shape, matrix_shape, bases, tensors })
    }

    /// Gives each entry of the row-major dense matrix of a tensor with these entries, with its
    /// position. Some that are zero are left out.
    pub fn expand(
        &self,
        entries: &[Complex64],
        visit: &mut dyn FnMut(usize, Complex64),
    ) -> Result<()> {
        self.for_each_tile(&mut |tile| {
            let (rows, columns) = (&tile.rows.expansion, &tile.columns.expansion);
            let mut values = zeros(rows.tree_states * columns.tree_states * tile.copies())?;
            tile.for_each_stored(|at, stored, _| values[at] = entries[stored]);
            let values = columns.apply(Batch { entries: values, outer: rows.tree_states }, true)?;
            let values = rows.apply(Batch { entries: values, outer: 1 }, false)?;
            tile.for_each_dense(self.matrix_shape[1], |at, position| visit(position, values[at]));
            Ok(())
        })
    }

    /// The entries of the symmetric part of a row-major dense matrix.
    pub fn project(&self, dense: &[Complex64]) -> Result<Vec<Complex64>> {
        let mut entries = zeros(self.space.dim())?;
        self.for_each_tile(&mut |tile| {
            let (rows, columns) = (&tile.rows.expansion, &tile.columns.expansion);
            let mut values = zeros(tile.rows.dense.len() * tile.columns.dense.len())?;
            tile.for_each_dense(self.matrix_shape[1], |at, position| values[at] = dense[position]);
            let values = rows.apply_adjoint(Batch { entries: values, outer: 1 }, false)?;
            let values =
                columns.apply_adjoint(Batch { entries: values, outer: rows.tree_states }, true)?;
            tile.for_each_stored(|at, stored, dim| entries[stored] += values[at] / dim as f64);
            Ok(())
        })?;
        Ok(entries)
    }

    /// The sectors of the states at a dense index, as text.
    pub fn sectors_at(&self, index: &[usize]) -> String {
        let mut sectors =
            self.bases.both().into_iter().flatten().zip(index).filter_map(|(basis, i)| {
                Some(
                    basis.space.sectors()
                        [basis.states.iter().position(|states| states.contains(i))?],
                )
            });
        format!(
            "({}) ← ({})",
            sectors.by_ref().take(self.bases.codomain.len()).join(", "),
            sectors.join(", ")
        )
    }

    fn for_each_tile(&self, visit: &mut dyn FnMut(Tile<'_>) -> Result<()>) -> Result<()> {
        let (space, mut vertices) = (&self.space, Vertices::new(self.tensors));
        let mut known = Sides::<FxHashMap<u32, Rc<Group>>>::default();
        for first in space.sub_blocks().filter(|&x| space.group_of(x).next() == Some(x)) {
            let [rows, columns] = Side::BOTH.map(|side| {
                let trees = space.trees(side).group_of(first.tree(side));
                if let Some(group) = known[side].get(&trees[0]) {
                    return Ok(group.clone());
                }
                let group = Rc::new(self.group(side, trees, &mut vertices)?);
                // A group can come again only with another of the other side.
                if space.trees(side.opposite()).count() > 1 {
                    known[side].insert(trees[0], group.clone());
                }
                Ok(group)
            });
            let tile =
                |rows: Rc<Group>| visit(Tile { space, first, rows: &rows, columns: &*columns? });
            rows.and_then(tile).map_err(too_large(space))?;
        }
        Ok(())
    }

    fn group(&self, side: Side, trees: &[u32], vertices: &mut Vertices) -> Result<Group> {
        let table = self.space.trees(side);
        // Leg by leg, each state runs faster than those before, and each copy slower.
        let (mut dense, mut copies) = (vec![0], 1);
        for (basis, &position) in self.bases[side].iter().zip(table.positions(trees[0])) {
            let states = &basis.states[position as usize];
            let (dim, len) = (irrep_dim(&basis.space.sectors()[position as usize]), basis.len());
            let combined = iproduct!(dense.chunks(copies), 0..dim, states.chunks(dim));
            let indices = combined
                .flat_map(|(before, m, copy)| before.iter().map(move |i| i * len + copy[m]));
            dense = memory::collect(dense.len() * states.len(), indices)?;
            copies *= states.len() / dim;
        }
        Ok(Group { expansion: Expansion::new(table, trees, vertices)?, copies, dense })
    }
}

pub(super) fn too_large(space: &AnyHomSpace) -> impl FnOnce(Error) -> Error {
    move |error| error.context(format_args!("the dense array of {space:#} is too large"))
}

impl Tile<'_> {
    fn copies(&self) -> usize {
        self.rows.copies * self.columns.copies
    }

    /// Gives each entry's place over the states of the trees, its place in the tensor, and the
    /// dimension of its coupled irrep. It comes once for each state of that.
    fn for_each_stored(&self, mut visit: impl FnMut(usize, usize, usize)) {
        let Self { space, first, rows, columns } = *self;
        for sub_block in space.group_of(first) {
            let block = space
                .block_at(space.trees(Side::Codomain).block_of(sub_block.tree(Side::Codomain)));
            let [top, left] =
                Side::BOTH.map(|side| space.starts(side)[sub_block.tree(side) as usize]);
            let [row, column] =
                [(Side::Codomain, rows), (Side::Domain, columns)].map(|(side, group)| {
                    let tree = sub_block.tree(side);
                    let rank =
                        space.trees(side).group_of(tree).partition_point(|&other| other < tree);
                    group.expansion.first_states[rank]
                });
            let dim = irrep_dim(block.sector);
            for m in 0..dim {
                let corner =
                    ((row + m) * columns.expansion.tree_states + column + m) * self.copies();
                for j in 0..columns.copies {
                    let stored = block.offset + top + (left + j) * block.rows;
                    (0..rows.copies)
                        .for_each(|i| visit(corner + i * columns.copies + j, stored + i, dim));
                }
            }
        }
    }

    /// Gives each entry's place over the states of the legs, and its place in the dense matrix.
    fn for_each_dense(&self, width: usize, mut visit: impl FnMut(usize, usize)) {
        let [rows, columns] =
            [self.rows, self.columns].map(|group| group.dense.chunks(group.copies));
        let mut at = 0;
        for (rows, columns) in iproduct!(rows, columns) {
            for row in rows {
                columns.iter().zip(at..).for_each(|(column, at)| visit(at, row * width + column));
                at += columns.len();
            }
        }
    }
}
