//! Saving a run after each sweep, and going on from there.

use std::path::Path;

use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

use crate::Outcome;
use crate::sweep::State;

/// How far a run has come.
pub struct Progress {
    pub sweeps: usize,
    pub energy: f64,
    /// The `--max-dim` at which the energy has settled, or 0.
    pub settled_at: usize,
}

/// `problem` names the Hamiltonian. The old file stays whole until the new one is.
pub fn save(path: &Path, problem: &str, state: &State, progress: &Progress) -> Result<()> {
    let mut file = TensorSet::new();
    state.iter().enumerate().for_each(|(site, tensor)| file.insert(format!("site{site}"), tensor));
    file.set_metadata("problem", problem);
    file.set_metadata("sweeps", progress.sweeps);
    file.set_metadata("energy", progress.energy);
    file.set_metadata("settled_at", progress.settled_at);
    file.save(path)
}

pub fn load(path: &Path, problem: &str, symmetry: Symmetry) -> Outcome<(State, Progress)> {
    let advice = "Use the same options as then, or another --checkpoint.";
    let file = TensorSet::<AnySector>::load_with(path, &symmetry)
        .map_err(|error| format!("{error}. {advice}"))?;
    let note = |key| {
        file.metadata(key)
            .ok_or_else(|| format!("{} is no checkpoint of this program", path.display()))
    };
    if note("problem")? != problem {
        return Err(format!(
            "{} is from {}, not {problem}. {advice}",
            path.display(),
            note("problem")?
        )
        .into());
    }
    let state = (0..file.names().len())
        .map(|site| file.get(&format!("site{site}")))
        .collect::<Result<_>>()?;
    Ok((
        state,
        Progress {
            sweeps: note("sweeps")?.parse()?,
            energy: note("energy")?.parse()?,
            settled_at: note("settled_at")?.parse()?,
        },
    ))
}
