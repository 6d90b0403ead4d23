//! The unitary change of basis between dense states and the rows and columns of blocks:
//!
//! ```text
//! dense = Σ_c Σ_m  G(c, m) · block_c · H(c, m)†
//! ```
//!
//! Here `m` runs through the states of the coupled irrep `c`, and `G` and `H` are made of the
//! Clebsch-Gordan tensors of the codomain's and the domain's trees.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use tk_dense::buffer;
use tk_fusiontrees::FusionTree;
use tk_sectors::{ClebschGordan, Complex64, Result, Symbol, bail};
use tk_spaces::HomSpace;

use super::basis::{Basis, irrep_dim};
use crate::from_dense_error;

/// The entries of a vector that are not zero.
pub(super) type Sparse<Index> = Vec<(Index, Complex64)>;

pub(super) struct Coupling<S: ClebschGordan> {
    pub space: HomSpace<S>,
    pub shape: Vec<usize>,
    pub matrix_shape: [usize; 2],
    bases: [Vec<Basis<S>>; 2],
}

impl<S: ClebschGordan> Coupling<S> {
    pub fn standard(space: &HomSpace<S>) -> Result<Self> {
        // Refuse before the states are listed.
        let spaces = space.codomain().iter().chain(space.domain());
        let len = spaces.map(|v| v.dim().max(1.0)).product::<f64>();
        let context = |error| {
            from_dense_error(error)
                .context(format_args!("the dense array of {space:#} is too large"))
        };
        buffer::zeroed::<Complex64>(len as usize).map_err(context)?;
        let bases = [space.codomain(), space.domain()]
            .map(|side| side.iter().map(Basis::standard).collect_vec());
        Self::new([bases[0].iter().collect(), bases[1].iter().collect()])
    }

    pub fn new(bases: [Vec<&Basis<S>>; 2]) -> Result<Self> {
        let [codomain, domain] =
            bases.each_ref().map(|side| side.iter().map(|basis| basis.space()));
        let space = HomSpace::new(codomain, domain)?;
        let shape = bases.iter().flatten().map(|basis| basis.len()).collect_vec();
        if shape.iter().try_fold(16, |len: usize, &n| len.checked_mul(n.max(1))).is_none() {
            bail!(TooLarge, "the dense array of {space:#} is too large");
        }
        let matrix_shape =
            bases.each_ref().map(|side| side.iter().map(|basis| basis.len()).product());
        Ok(Self {
            space,
            shape,
            matrix_shape,
            bases: bases.map(|side| side.into_iter().cloned().collect()),
        })
    }

    /// The row-major dense matrix of a tensor with these entries.
    pub fn expand(&self, entries: &[Complex64]) -> Result<Vec<Complex64>> {
        let [height, width] = self.matrix_shape;
        let mut dense = buffer::zeroed::<Complex64>(height * width).map_err(from_dense_error)?;
        let mut line = vec![Complex64::ZERO; width];
        self.for_each_row(|_, g, columns| {
            line.fill(Complex64::ZERO);
            for (at, h) in columns {
                h.iter().for_each(|&(j, y)| line[j] += entries[at] * y.conj());
            }
            for &(i, x) in g {
                dense[i * width..].iter_mut().zip(&line).for_each(|(sum, y)| *sum += x * y);
            }
        });
        Ok(dense)
    }

    /// The entries of the symmetric part of a row-major dense matrix.
    pub fn project(&self, dense: &[Complex64]) -> Vec<Complex64> {
        let width = self.matrix_shape[1];
        let mut entries = vec![Complex64::ZERO; self.space.dim()];
        let mut line = vec![Complex64::ZERO; width];
        self.for_each_row(|dim, g, columns| {
            line.fill(Complex64::ZERO);
            for &(i, x) in g {
                line.iter_mut().zip(&dense[i * width..]).for_each(|(sum, y)| *sum += x.conj() * y);
            }
            for (at, h) in columns {
                entries[at] += h.iter().map(|&(j, y)| line[j] * y).sum::<Complex64>() / dim;
            }
        });
        entries
    }

    /// The sectors of the states at a dense index, as text.
    pub fn sectors_at(&self, index: &[usize]) -> String {
        let mut labels = self.bases.iter().flatten().zip(index).filter_map(|(basis, i)| {
            Some(
                basis.space().sectors()
                    [basis.states.iter().position(|states| states.contains(i))?]
                .label(),
            )
        });
        format!(
            "({}) ← ({})",
            labels.by_ref().take(self.bases[0].len()).join(", "),
            labels.join(", ")
        )
    }

    /// For each `c`, `m` and row of the block, gives `d_c`, that row's column of `G`, and for each
    /// entry in the row its position and its column of `H`.
    fn for_each_row(
        &self,
        mut visit: impl FnMut(f64, &Sparse<usize>, &mut dyn Iterator<Item = (usize, &Sparse<usize>)>),
    ) {
        let mut vertices = Vertices::default();
        for block in self.space.blocks() {
            let trees = self.space.block_trees(block.sector);
            for m in 0..irrep_dim(block.sector) {
                let [g, h] = [0, 1].map(|side| {
                    let vectors = |tree: &FusionTree<S>| {
                        copies(tree, &vertices.state(tree, m), &self.bases[side])
                    };
                    trees[side].0.iter().flat_map(vectors).collect_vec()
                });
                for (row, g) in g.iter().enumerate() {
                    visit(
                        block.sector.dim(),
                        g,
                        &mut (block.offset + row..).step_by(block.rows).zip(&h),
                    );
                }
            }
        }
    }
}

/// A state of a tree's irreps, as a dense vector for each degeneracy index, the first leg fastest.
fn copies<S: ClebschGordan>(
    tree: &FusionTree<S>,
    state: &Sparse<Vec<usize>>,
    bases: &[Basis<S>],
) -> Vec<Sparse<usize>> {
    let mut vectors = vec![state.iter().map(|&(_, x)| (0, x)).collect_vec()];
    for (leg, basis) in bases.iter().enumerate() {
        let (sector, len) = (tree.uncoupled(leg), basis.len());
        let states =
            &basis.states[basis.space().position(sector).expect("the tree is of this space")];
        let extend = |(copy, vector): (&[usize], &Sparse<usize>)| {
            vector.iter().zip(state).map(|(&(i, x), (m, _))| (i * len + copy[m[leg]], x)).collect()
        };
        vectors = iproduct!(states.chunks(irrep_dim(sector)), &vectors).map(extend).collect();
    }
    vectors
}

/// The fusion tensors met so far.
pub(super) struct Vertices<S>(FxHashMap<[S; 3], Rc<Symbol<4>>>);

impl<S> Default for Vertices<S> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<S: ClebschGordan> Vertices<S> {
    fn get(&mut self, sectors: [S; 3]) -> Rc<Symbol<4>> {
        self.0
            .entry(sectors)
            .or_insert_with_key(|[a, b, c]| Rc::new(S::fusion_tensor(a, b, c)))
            .clone()
    }

    /// What a tree makes of state `m` of its coupled irrep, over the states of its legs.
    pub fn state(&mut self, tree: &FusionTree<S>, m: usize) -> Sparse<Vec<usize>> {
        let mut terms = BTreeMap::from([(vec![m; tree.num_legs()], Complex64::ONE)]);
        // From the root up: slot k holds the state of what legs 0 to k fuse to, until it is split.
        let fused = (0..=tree.num_legs()).map(|count| tree.split(count).0.coupled()).collect_vec();
        for (k, vertex) in (1..tree.num_legs()).zip(tree.vertices().collect_vec()).rev() {
            let x = self.get([fused[k].clone(), tree.uncoupled(k).clone(), fused[k + 1].clone()]);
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
            let x = self.get([leg.sector().dual(), leg.sector().clone(), S::unit()]);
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
