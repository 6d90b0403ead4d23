//! The fusion tensors of the vertices of trees, as sparse arrays.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_fusiontrees::Leg;
use tk_sectors::erased::AnyFusionTensors;
use tk_sectors::{AnySector, Complex64, Sector};

use super::basis::irrep_dim;

/// An entry of a fusion tensor `X(a,b;c,μ)` that is not zero, by the states of `a`, `b` and `c`.
pub(super) struct Amplitude {
    pub states: [usize; 3],
    pub vertex: usize,
    pub value: Complex64,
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

    /// The vertex that splits `c` into `a` and a leg. The fusion rules must allow it.
    pub fn get(&mut self, a: AnySector, leg: Leg<AnySector>, c: AnySector) -> &[Amplitude] {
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
