//! All trees with the same legs, as one map from their states to those of the legs.
//!
//! Trees that start alike share their first vertices. So the map is a product of one sparse matrix
//! for each leg, and applying it takes a time that is linear in the size of the result.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_fusiontrees::TreeTable;
use tk_sectors::erased::Amplitude;
use tk_sectors::{Complex64, Result, memory};

use super::basis::irrep_dim;
use super::sparse::{Batch, Entry, Sparse};
use super::vertices::Vertices;

pub(super) struct Expansion {
    /// From the first leg to the last. Each takes the states of the trees up to its leg to those of
    /// the trees before it and, running fastest, of that leg.
    layers: Vec<Sparse>,
    /// The first state of each tree, and the number of all.
    pub first_states: Vec<usize>,
    pub tree_states: usize,
}

impl Expansion {
    pub fn new(table: &TreeTable, group: &[u32], vertices: &mut Vertices) -> Result<Self> {
        let trees = group.iter().map(|&number| table.tree(number)).collect_vec();
        let (mut first_states, mut tree_states) = (vec![0; trees.len()], 1);
        let mut layers = Vec::new();
        for (k, &leg) in trees[0].legs().enumerate() {
            let leg_states = irrep_dim(leg.sector());
            let mut layer = Sparse { rows: tree_states * leg_states, ..Sparse::default() };
            // Trees that agree up to this leg share their states.
            let mut known = FxHashMap::default();
            for (tree, first) in trees.iter().zip(&mut first_states) {
                let (fused, vertex) = (tree.fused(k + 1), tree.vertex_of(k));
                let start = *known.entry((*first, fused, vertex)).or_insert(layer.columns);
                if start == layer.columns {
                    let entry = |&Amplitude { states: [i, j, m], value, .. }| Entry {
                        row: (*first + i) * leg_states + j,
                        column: start + m,
                        value,
                    };
                    let amplitudes = vertices.get(tree.fused(k), leg, fused)?;
                    memory::reserve(&mut layer.entries, amplitudes.len())?;
                    layer
                        .entries
                        .extend(amplitudes.iter().filter(|x| x.vertex == vertex).map(entry));
                    layer.columns += irrep_dim(&fused);
                }
                *first = start;
            }
            tree_states = layer.columns;
            layers.extend((!layer.is_identity()).then_some(layer));
        }
        Ok(Self { layers, first_states, tree_states })
    }

    /// From the states of the trees to those of the legs, of which the first runs slowest.
    pub fn apply(&self, batch: Batch, conjugate: bool) -> Result<Vec<Complex64>> {
        let mut layers = self.layers.iter().rev();
        Ok(layers.try_fold(batch, |batch, layer| layer.apply(batch, conjugate))?.entries)
    }

    /// The adjoint of [`apply`](Self::apply).
    pub fn apply_adjoint(&self, batch: Batch, conjugate: bool) -> Result<Vec<Complex64>> {
        let mut layers = self.layers.iter();
        Ok(layers.try_fold(batch, |batch, layer| layer.apply_adjoint(batch, conjugate))?.entries)
    }
}
