//! The flags, and the problem that they describe.

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum};
use tensorkit::mps::{Hamiltonian, Lattice, Mpo};
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

use crate::flags::{Common, Outcome, has_folder};
use crate::models::{ELECTRON_SYMMETRIES, Model, SPIN_SYMMETRIES};

/// Finds the ground state of an open chain or a cylinder, with the least total charge and spin.
#[derive(Parser)]
pub struct Options {
    #[arg(long, default_value = "heisenberg")]
    pub model: ModelName,
    /// The number of sites
    #[arg(long, default_value_t = 100)]
    pub sites: usize,
    /// The sites around the cylinder: 1 is a chain, and 2 a ladder
    #[arg(long, default_value_t = 1)]
    pub width: usize,
    /// The exchange along the diagonals of the J1-J2 model [default: 0.5]
    #[arg(long, allow_negative_numbers = true)]
    j2: Option<f64>,
    /// The number of electrons in the Hubbard model [default: one for each site]
    #[arg(long)]
    electrons: Option<usize>,
    /// Go on to the K-th excited state with the same Sz and electrons, and end with its energy.
    /// Under Trivial and fZ2, every state of a multiplet counts
    #[arg(long, default_value_t = 0, value_name = "K")]
    pub excited: usize,
    /// The most sweeps to make, if the energy does not settle before
    #[arg(long, default_value_t = 50)]
    pub sweeps: usize,
    /// The seed of the random initial state
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// Save to this file after each sweep, and go on from it if it exists. Excited states go to
    /// FILE.1, FILE.2 and so on
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// The memory for environments and plans, such as 500M or 1.5G. The rest goes to --scratch
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<usize>,
    /// The folder for what exceeds --memory [default: the system's temporary folder]
    #[arg(long, value_name = "FOLDER", requires = "memory")]
    pub scratch: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum ModelName {
    /// Spin 1, with SU2, U1 or Trivial
    Heisenberg,
    /// Spin 1/2 with exchange along the diagonals too, with SU2, U1 or Trivial
    #[value(name = "j1j2")]
    J1J2,
    /// Electrons, with fZ2xU1xSU2 or fZ2xU1xU1. At half filling on two sublattices also with
    /// fZ2xSU2xSU2 or fZ2
    Hubbard,
    /// The adjoint irrep of SU(3), with SU3, U1xU1 or Trivial
    Su3,
    /// Fibonacci anyons that favour fusing to the vacuum, with Fibonacci
    Golden,
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_uppercase();
    let power = ["K", "M", "G", "T"].iter().position(|prefix| {
        ["", "B", "IB"].iter().any(|suffix| unit == format!("{prefix}{suffix}"))
    });
    match (number.trim().parse::<f64>(), power) {
        (Ok(number @ 0.0..), Some(power)) => {
            Ok((number * 1024_f64.powi(power as i32 + 1)) as usize)
        }
        _ => Err("use a number with a unit, such as 500M or 1.5G"),
    }
}

/// Links in the folder are resolved. One in the name itself is noticed when the plot is drawn.
fn place(path: &Path) -> Option<PathBuf> {
    Some(path.with_file_name(".").canonicalize().ok()?.join(path.file_name()?))
}

impl Options {
    pub fn j2(&self) -> f64 {
        self.j2.unwrap_or(if self.model == ModelName::J1J2 { 0.5 } else { 0.0 })
    }

    fn electrons(&self) -> usize {
        self.electrons.unwrap_or(self.sites)
    }

    pub fn check(&self) -> Outcome<()> {
        use ModelName::*;
        let may_be_odd = matches!(self.model, Golden | J1J2) || self.electrons.is_some();
        let fault = if !(2..=1_000_000).contains(&self.sites) {
            "use --sites with a number from 2 to 1000000"
        } else if self.electrons.is_some() && self.model != Hubbard {
            "--electrons belongs to the Hubbard model: add --model hubbard, or leave it out"
        } else if self.electrons() > 2 * self.sites {
            "use at most two --electrons for each site"
        } else if self.sites % 2 == 1 && self.model == Hubbard && !may_be_odd {
            "the ground state of an odd chain has a spin: use an even number of --sites, or give --electrons"
        } else if self.sites % 2 == 1 && !may_be_odd {
            "the ground state of an odd chain has a total charge: use an even number of --sites"
        } else if !(1..=1000).contains(&self.width) || !self.sites.is_multiple_of(self.width) {
            "use a --width from 1 to 1000 that divides the number of --sites"
        } else if self.width > 1 && self.model == Golden {
            "the golden chain has no --width: leave it out"
        } else if self.j2.is_some() && self.model != J1J2 {
            "--j2 belongs to the J1-J2 model: add --model j1j2, or leave it out"
        } else if !(-1e6..=1e6).contains(&self.j2()) {
            "use --j2 with a number from -1e6 to 1e6"
        } else if self.sweeps == 0 {
            "use --sweeps with a number of 1 or more"
        } else if self.excited > 1000 {
            "use --excited with at most 1000"
        } else if self.checkpoint.as_deref().is_some_and(|path| !has_folder(path)) {
            "use --checkpoint with a file in a folder that exists"
        } else if let (Some(plot), Some(checkpoint)) = (&self.common.plot, &self.checkpoint)
            && place(plot) == place(checkpoint)
        {
            "the plot would overwrite the checkpoint: use --plot with another name"
        } else {
            return self.common.check(self.model == Hubbard);
        };
        Err(fault.into())
    }

    /// Those that fix the problem's charge, the largest first.
    pub fn symmetries(&self) -> &'static [&'static str] {
        let is_bipartite = self.width == 1 || self.width.is_multiple_of(2);
        match self.model {
            ModelName::Heisenberg | ModelName::J1J2 => SPIN_SYMMETRIES,
            ModelName::Hubbard if is_bipartite && self.electrons() == self.sites => {
                ELECTRON_SYMMETRIES
            }
            ModelName::Hubbard => &ELECTRON_SYMMETRIES[1..3],
            ModelName::Su3 => &["SU3", "U1xU1", "Trivial"],
            ModelName::Golden => &["Fibonacci"],
        }
    }

    /// The flags that define the problem. Checkpoints hold this text, so it must not change.
    pub fn problem(&self) -> String {
        let flags = [
            (self.width > 1, format!(" --width {}", self.width)),
            (self.model == ModelName::J1J2, format!(" --j2 {}", self.j2())),
            (self.model == ModelName::Hubbard, format!(" --u {}", self.common.u())),
            (self.electrons() != self.sites, format!(" --electrons {}", self.electrons())),
        ];
        let flags: String =
            flags.into_iter().filter_map(|(applies, flag)| applies.then_some(flag)).collect();
        format!("--model {:?} --sites {}{flags}", self.model, self.sites).to_lowercase()
    }

    pub fn hamiltonian(&self, symmetry: Symmetry) -> Result<Mpo<AnySector>> {
        let model = match self.model {
            ModelName::Heisenberg => Model::heisenberg(1.0, symmetry),
            ModelName::J1J2 => Model::heisenberg(0.5, symmetry),
            ModelName::Hubbard => Model::hubbard(self.common.u(), symmetry),
            ModelName::Su3 => Model::su3(symmetry),
            ModelName::Golden => Model::golden(symmetry),
        }?;
        let lattice = Lattice::square(self.sites / self.width, self.width)?;
        let diagonals = lattice.second_neighbours().filter(|_| self.j2() != 0.0);
        let pairs = lattice
            .neighbours()
            .map(|pair| (pair, 1.0))
            .chain(diagonals.map(|pair| (pair, self.j2())));
        let mut h = Hamiltonian::new(vec![&model.site; self.sites]);
        model.add_to(&mut h, pairs, |site| (site / self.width + site % self.width) % 2)?;
        h.to_mpo()
    }

    /// That of the ground state.
    pub fn charge(&self, symmetry: Symmetry) -> Result<AnySector> {
        let (parity, doping) = (self.electrons() % 2, self.electrons() as i64 - self.sites as i64);
        let spin = parity as f64 / 2.0;
        match (self.model, symmetry.factors().len()) {
            (ModelName::Hubbard, 1) => symmetry.sector(&parity.to_string()),
            (ModelName::Hubbard, _) => symmetry.sector(&format!("({parity}, {doping}, {spin})")),
            (ModelName::J1J2, _) if symmetry.name() != "Trivial" => {
                symmetry.sector(&spin.to_string())
            }
            _ => Ok(symmetry.unit()),
        }
    }
}
