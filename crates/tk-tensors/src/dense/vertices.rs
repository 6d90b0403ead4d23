//! The fusion tensors of the vertices of trees, as sparse arrays.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_fusiontrees::Leg;
use tk_sectors::erased::{Amplitude, AnyFusionTensors};
use tk_sectors::{AnySector, Complex64, Result, Sector, memory};

use super::basis::irrep_dim;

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
    pub fn get(&mut self, a: AnySector, leg: Leg<AnySector>, c: AnySector) -> Result<&[Amplitude]> {
        Ok(match self.met.entry((a, leg, c)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(vertex(self.tensors, (a, leg, c))?),
        })
    }
}

fn vertex(
    tensors: AnyFusionTensors,
    (a, leg, c): (AnySector, Leg<AnySector>, AnySector),
) -> Result<Vec<Amplitude>> {
    let b = *leg.sector();
    let same = |m| Amplitude { states: [0, m, m], vertex: 0, value: Complex64::ONE };
    let plain = match a.is_unit() {
        true => memory::collect(irrep_dim(&b), (0..irrep_dim(&b)).map(same))?,
        false => tensors.amplitudes([a, b, c])?,
    };
    if !leg.is_dual() {
        return Ok(plain);
    }
    // A dual leg ends in Z†, where Z: b* → b̄ is √d times the vertex X(b̄, b; I).
    let cap = tensors.amplitudes([b.dual(), b, AnySector::unit()])?;
    let cap = cap.into_iter().into_group_map_by(|z| z.states[1]);
    let dualized = plain.iter().flat_map(|&Amplitude { states: [i, j, k], vertex, value }| {
        cap.get(&j).into_iter().flatten().map(move |z| Amplitude {
            states: [i, z.states[0], k],
            vertex,
            value: value * b.dim().sqrt() * z.value.conj(),
        })
    });
    memory::collect(dualized.clone().count(), dualized)
}
