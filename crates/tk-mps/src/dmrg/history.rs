//! How far a run has come, and its checkpoint.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::TensorSet;

use super::penalty::Lower;
use super::{Dmrg, Sweep};
use crate::checkpoint::{agree, read_table, table};
use crate::files::{is_of_first_release, note};
use crate::{Mpo, Mps};

#[derive(Default)]
pub(super) struct History {
    /// The first release kept only the last.
    pub sweeps: Vec<Sweep>,
    /// These three hold for the present settings.
    pub sweeps_made: usize,
    pub has_settled: bool,
    /// That of a bond in the last sweep.
    pub limit: Option<f64>,
    lower_energies: Vec<[f64; 1]>,
}

impl<S: Sector, T: Scalar> Dmrg<S, T> {
    /// All that decides where the energy settles.
    fn settings(&self) -> String {
        format!("{:?}, {:?}, {:e}", self.truncation, self.update, self.tolerance)
    }
}

impl History {
    pub fn next_number(&self) -> usize {
        self.sweeps.last().map_or(1, |last| last.number + 1)
    }

    pub fn push(&mut self, sweep: Sweep, limit: f64, has_settled: bool) {
        self.sweeps.push(sweep);
        self.sweeps_made += 1;
        (self.limit, self.has_settled) = (Some(limit), has_settled);
    }

    pub fn save<S: Sector, T: Scalar>(
        &self,
        dmrg: &Dmrg<S, T>,
        mpo: &Mpo<S, T>,
        state: &Mps<S, T>,
    ) -> Result<()> {
        let Some(checkpoint) = &dmrg.checkpoint else { return Ok(()) };
        checkpoint.save("DMRG", mpo, state, |file| {
            let row =
                |x: &Sweep| [x.number as f64, x.energy, x.bond_dim, x.discarded_weight, x.entropy];
            file.set_metadata("history", table(self.sweeps.iter().map(row)));
            file.set_metadata("lower_energies", table(self.lower_energies.iter().copied()));
            file.set_metadata("settings", dmrg.settings());
            file.set_metadata("sweeps_with_settings", self.sweeps_made);
            file.set_metadata("limit", self.limit.unwrap_or_default());
            file.set_metadata("settled", self.has_settled);
        })
    }

    /// The state and the history of the checkpoint, or else the start and none.
    pub fn resume<S: Sector, T: Scalar>(
        dmrg: &Dmrg<S, T>,
        mpo: &Mpo<S, T>,
        start: Mps<S, T>,
        lower: &[Lower<S, T>],
    ) -> Result<(Mps<S, T>, Self)> {
        let lower_energies: Vec<_> = lower.iter().map(|lower| [lower.energy]).collect();
        let read = |file: &TensorSet<S>, state: &Mps<S, T>| {
            if is_of_first_release(file) {
                return Self::of_first_release(file, dmrg, state);
            }
            let sweep = |[number, energy, bond_dim, discarded_weight, entropy]: [f64; 5]| Sweep {
                number: number as usize,
                energy,
                bond_dim,
                discarded_weight,
                entropy,
            };
            let sweeps: Vec<Sweep> = read_table(file, "history")?.into_iter().map(sweep).collect();
            let energy = state.expect_mpo(mpo)?.re();
            if sweeps.last().is_none_or(|last| !agree::<T>(last.energy, energy, mpo.total_energy()))
            {
                bail!(Format, "it is from another Hamiltonian");
            }
            let saved = read_table::<S, 1>(file, "lower_energies")?;
            let is_unchanged = file.metadata("settings") == Some(&dmrg.settings())
                && saved
                    .iter()
                    .zip(lower)
                    .all(|([x], y)| agree::<T>(*x, y.energy, mpo.total_energy()));
            if saved.len() != lower.len() {
                bail!(Format, "its state lies above {} others, not {}", saved.len(), lower.len());
            }
            Ok(Self {
                sweeps,
                sweeps_made: if is_unchanged { note(file, "sweeps_with_settings")? } else { 0 },
                has_settled: is_unchanged && note(file, "settled")?,
                limit: is_unchanged.then(|| note(file, "limit")).transpose()?,
                ..Self::default()
            })
        };
        let saved =
            dmrg.checkpoint.as_ref().map(|checkpoint| checkpoint.load("DMRG", mpo, &start, read));
        let (state, history) = saved.transpose()?.flatten().unwrap_or((start, Self::default()));
        Ok((state, Self { lower_energies, ..history }))
    }

    /// It has the `--max-dim` at which the energy has settled, or 0, and no discarded weight.
    fn of_first_release<S: Sector, T: Scalar>(
        file: &TensorSet<S>,
        dmrg: &Dmrg<S, T>,
        state: &Mps<S, T>,
    ) -> Result<Self> {
        let entropies = state.entropies()?;
        let last = Sweep {
            number: note(file, "sweeps")?,
            energy: note(file, "energy")?,
            bond_dim: state.bond_dim(),
            discarded_weight: f64::NAN,
            entropy: entropies.get((state.num_sites() / 2).wrapping_sub(1)).copied().unwrap_or(0.0),
        };
        let has_settled =
            dmrg.lower.is_empty() && Some(note(file, "settled_at")?) == dmrg.truncation.dim_limit();
        Ok(Self { sweeps: vec![last], has_settled, ..Self::default() })
    }
}
