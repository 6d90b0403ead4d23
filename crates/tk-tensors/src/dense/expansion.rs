//! All trees with the same legs, as one map from their states to those of the legs.
//!
//! Trees that start alike share their first vertices. So the map is a product of one sparse matrix
//! for each leg, and applying it takes a time that is linear in the size of the result.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_dense::buffer;
use tk_fusiontrees::{Leg, TreeTable};
use tk_sectors::erased::AnyFusionTensors;
use tk_sectors::{AnySector, Complex64, Result, Sector};

use super::basis::irrep_dim;
use crate::from_dense_error;

/// An entry of a fusion tensor `X(a,b;c,μ)` that is not zero, by the states of `a`, `b` and `c`.
struct Amplitude {
    states: [usize; 3],
    vertex: usize,
    value: Complex64,
}

/// The fusion tensors met so far.
pub(super) struct Vertices {
    tensors: AnyFusionTensors,
    met: FxHashMap<(AnySector, Leg<AnySector>, AnySector), Vec<Amplitude>>,
}

impl Vertices {
    pub fn new(tensors: AnyFusionTensors) -> Self {
        Self { tensors, met: FxHashMap::default() }
    }

    /// The vertex that splits `c` into `a` and a leg.
    fn get(&mut self, a: AnySector, leg: Leg<AnySector>, c: AnySector) -> &[Amplitude] {
        let (b, tensors) = (*leg.sector(), self.tensors);
        let nonzero = |sectors| -> Vec<Amplitude> {
            let amplitude = |([i, j, k, vertex], value): ([usize; 4], _)| Amplitude {
                states: [i, j, k],
                vertex,
                value,
            };
            tensors
                .get(sectors)
                .entries()
                .filter(|entry| entry.1 != Complex64::ZERO)
                .map(amplitude)
                .collect()
        };
        self.met.entry((a, leg, c)).or_insert_with(|| {
            let same = |m| Amplitude { states: [0, m, m], vertex: 0, value: Complex64::ONE };
            let plain = if a.is_unit() {
                (0..irrep_dim(&b)).map(same).collect()
            } else {
                nonzero([a, b, c])
            };
            if !leg.is_dual() {
                return plain;
            }
            // A dual leg ends in Z†, where Z: b* → b̄ is √d times the vertex X(b̄, b; I).
            let cap = nonzero([b.dual(), b, AnySector::unit()])
                .into_iter()
                .into_group_map_by(|z| z.states[1]);
            let dualized =
                plain.iter().flat_map(|&Amplitude { states: [i, j, k], vertex, value }| {
                    cap.get(&j).into_iter().flatten().map(move |z| Amplitude {
                        states: [i, z.states[0], k],
                        vertex,
                        value: value * b.dim().sqrt() * z.value.conj(),
                    })
                });
            dualized.collect()
        })
    }
}

/// It takes the states of the trees up to a leg to those of the trees before it and of that leg.
struct Layer {
    entries: Vec<Entry>,
    /// How many states there are of each of the three.
    after: usize,
    before: usize,
    leg: usize,
}

struct Entry {
    /// The state of the leg runs fastest.
    row: usize,
    column: usize,
    value: Complex64,
}

pub(super) struct Expansion {
    /// From the first leg to the last.
    layers: Vec<Layer>,
    /// The first state of each tree, and the number of all.
    pub first_states: Vec<usize>,
    pub tree_states: usize,
}

/// An array `[outer, states, inner]`, on whose middle index an expansion acts.
pub(super) struct Batch {
    pub entries: Vec<Complex64>,
    pub outer: usize,
}

impl Expansion {
    pub fn new(table: &TreeTable, group: &[u32], vertices: &mut Vertices) -> Self {
        let trees = group.iter().map(|&number| table.tree(number)).collect_vec();
        // The line that each tree has come to, and its first state.
        let mut lines = vec![AnySector::unit(); trees.len()];
        let (mut first_states, mut before, mut layers) = (vec![0; trees.len()], 1, Vec::new());
        for (k, &leg) in trees[0].legs().enumerate() {
            let mut layer =
                Layer { entries: Vec::new(), after: 0, before, leg: irrep_dim(leg.sector()) };
            let mut known = FxHashMap::default();
            for ((tree, line), first) in trees.iter().zip(&mut lines).zip(&mut first_states) {
                let branch = tree.window(k..k + 1);
                let (fused, vertex) = (branch.coupled(), branch.vertices().sum::<usize>());
                *first = *known.entry((*first, fused, vertex)).or_insert_with(|| {
                    let amplitudes =
                        vertices.get(*line, leg, fused).iter().filter(|x| x.vertex == vertex);
                    layer.entries.extend(amplitudes.map(
                        |&Amplitude { states: [i, j, m], value, .. }| Entry {
                            row: (*first + i) * layer.leg + j,
                            column: layer.after + m,
                            value,
                        },
                    ));
                    layer.after += irrep_dim(&fused);
                    layer.after - irrep_dim(&fused)
                });
                *line = fused;
            }
            before = layer.after;
            layers.push(layer);
        }
        Self { layers, first_states, tree_states: before }
    }

    /// From the states of the trees to those of the legs, of which the first runs slowest.
    pub fn apply(&self, mut batch: Batch, conjugate: bool) -> Result<Vec<Complex64>> {
        for layer in self.layers.iter().rev().filter(|layer| !layer.is_identity()) {
            let entries = layer.entries.iter().map(|x| (x.row, x.column, x.value));
            batch = batch.times(entries, [layer.before * layer.leg, layer.after], conjugate)?;
        }
        Ok(batch.entries)
    }

    /// The adjoint of [`apply`](Self::apply).
    pub fn apply_adjoint(&self, mut batch: Batch, conjugate: bool) -> Result<Vec<Complex64>> {
        for layer in self.layers.iter().filter(|layer| !layer.is_identity()) {
            let entries = layer.entries.iter().map(|x| (x.column, x.row, x.value));
            batch = batch.times(entries, [layer.after, layer.before * layer.leg], !conjugate)?;
        }
        Ok(batch.entries)
    }
}

impl Layer {
    fn is_identity(&self) -> bool {
        [self.before * self.leg, self.entries.len()] == [self.after; 2]
            && self.entries.iter().all(|x| x.row == x.column && x.value == Complex64::ONE)
    }
}

impl Batch {
    /// The product with a sparse matrix of this shape, given as rows, columns and values.
    fn times(
        &self,
        matrix: impl Iterator<Item = (usize, usize, Complex64)> + Clone,
        [rows, columns]: [usize; 2],
        conjugate: bool,
    ) -> Result<Self> {
        let inner = self.entries.len() / (self.outer * columns);
        let mut entries = buffer::zeroed(self.outer * rows * inner).map_err(from_dense_error)?;
        for (target, source) in
            entries.chunks_mut(rows * inner).zip(self.entries.chunks(columns * inner))
        {
            for (row, column, value) in matrix.clone() {
                let value = if conjugate { value.conj() } else { value };
                let pairs =
                    target[row * inner..][..inner].iter_mut().zip(&source[column * inner..]);
                pairs.for_each(|(sum, x): (&mut Complex64, _)| *sum += value * x);
            }
        }
        Ok(Self { entries, outer: self.outer })
    }
}
