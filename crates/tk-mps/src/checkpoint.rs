//! The file from which a killed run goes on.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::TensorSet;

use crate::files::{is_of_first_release, note};
use crate::{Mpo, Mps};

type Load<S> = dyn Fn(&Path) -> Result<TensorSet<S>> + Send + Sync;

/// A file to which a run saves after each sweep or step, and from which it goes on if it exists.
///
/// The old file stays whole until the new one is. One of another Hamiltonian, charge or algorithm is
/// refused, and left as it is. [`Mps::load`] reads the state in it.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("run.npz");
/// let dmrg = Dmrg::new(Truncation::max_dim(10));
/// let first = dmrg.clone().checkpoint(Checkpoint::new(&path).problem("a dimer")).run(&h, start.clone())?;
/// assert_eq!(Mps::load(&path)?.tensors(), first.state.tensors());
///
/// let other = Checkpoint::new_with(&path, ()).problem("a ladder");
/// assert!(dmrg.checkpoint(other).run(&h, start).is_err());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Checkpoint<S> {
    path: PathBuf,
    problem: String,
    load: Arc<Load<S>>,
}

impl<S> fmt::Debug for Checkpoint<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut record = f.debug_struct("Checkpoint");
        record.field("path", &self.path).field("problem", &self.problem).finish_non_exhaustive()
    }
}

impl<S: Sector> Checkpoint<S> {
    /// The checkpoint in this file.
    pub fn new(path: impl Into<PathBuf>) -> Self
    where
        S::Context: Default,
    {
        Self {
            path: path.into(),
            problem: String::new(),
            load: Arc::new(|path| TensorSet::load(path)),
        }
    }

    /// As [`new`](Self::new), with the table or group of a category made at run time.
    pub fn new_with(path: impl Into<PathBuf>, context: S::Context) -> Self
    where
        S::Context: Send + Sync,
    {
        let load = Arc::new(move |path: &Path| TensorSet::load_with(path, &context));
        Self { path: path.into(), problem: String::new(), load }
    }

    /// Names the problem in your own words. A file with another name is refused, and the error
    /// quotes both.
    #[must_use]
    pub fn problem(self, name: impl Into<String>) -> Self {
        Self { problem: name.into(), ..self }
    }

    /// `notes` are what the algorithm needs beside the state.
    pub(crate) fn save<T: Scalar>(
        &self,
        algorithm: &str,
        mpo: &Mpo<S, T>,
        state: &Mps<S, T>,
        notes: impl FnOnce(&mut TensorSet<S>),
    ) -> Result<()> {
        let mut file = state.to_file();
        file.set_metadata("algorithm", algorithm);
        file.set_metadata("problem", &self.problem);
        file.set_metadata("norm_of_mpo", mpo.norm);
        notes(&mut file);
        file.save(&self.path)
    }

    /// The saved state and what `read` makes of the notes, if there is a file.
    pub(crate) fn load<T: Scalar, Notes>(
        &self,
        algorithm: &str,
        mpo: &Mpo<S, T>,
        start: &Mps<S, T>,
        read: impl FnOnce(&TensorSet<S>, &Mps<S, T>) -> Result<Notes>,
    ) -> Result<Option<(Mps<S, T>, Notes)>> {
        let path = self.path.display();
        if !self.path.try_exists().map_err(|error| error!(Io, "cannot look for {path}: {error}"))? {
            let folder = self.path.parent().filter(|folder| folder != &Path::new(""));
            if folder.is_some_and(|folder| !folder.is_dir()) {
                bail!(Io, "cannot save to {path}: its folder does not exist");
            }
            return Ok(None);
        }
        let resume = || {
            let file = (self.load)(&self.path)?;
            let state = Mps::from_file(&file)?;
            self.check(&file, algorithm, mpo)?;
            state.chain().check_same(&mpo.chain, "the Hamiltonian")?;
            if !state.has_ends_of(start) {
                let [saved, asked] = [state.show_ends(), start.show_ends()];
                bail!(Format, "its state has the charge {saved}, not {asked}");
            }
            let notes = read(&file, &state)?;
            Ok(Some((state, notes)))
        };
        resume().map_err(|error| {
            error.context(format!("cannot go on from {path}, so use another checkpoint"))
        })
    }

    fn check<T: Scalar>(
        &self,
        file: &TensorSet<S>,
        algorithm: &str,
        mpo: &Mpo<S, T>,
    ) -> Result<()> {
        let is_early = is_of_first_release(file);
        let saved = if is_early { Some("DMRG") } else { file.metadata("algorithm") };
        let problem = file.metadata("problem").unwrap_or_default();
        if saved != Some(algorithm) {
            bail!(Format, "it is no checkpoint of {algorithm}");
        } else if problem != self.problem {
            bail!(Format, "it is from {problem:.200}, not {}", self.problem);
        } else if !is_early && !agree::<T>(note(file, "norm_of_mpo")?, mpo.norm, mpo.norm) {
            bail!(Format, "it is from another Hamiltonian");
        }
        Ok(())
    }
}

/// Whether a saved number is the one that has been computed again.
pub(crate) fn agree<T: Scalar>(saved: f64, computed: f64, scale: f64) -> bool {
    (saved - computed).abs() <= T::EPSILON.powf(0.65) * scale.max(saved.abs())
}

/// Rows of numbers, as text.
pub(crate) fn table<const N: usize>(rows: impl Iterator<Item = [f64; N]>) -> String {
    rows.map(|row| row.iter().map(|x| format!("{x:e}")).join(" ")).join("\n")
}

pub(crate) fn read_table<S: Sector, const N: usize>(
    file: &TensorSet<S>,
    key: &str,
) -> Result<Vec<[f64; N]>> {
    let text: String = note(file, key)?;
    let row = |line: &str| {
        line.split(' ').map(|x| x.parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
    };
    text.lines()
        .map(row)
        .collect::<Option<_>>()
        .ok_or_else(|| error!(Format, "its entry `{key}` is damaged"))
}
