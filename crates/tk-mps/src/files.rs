//! States and MPOs as sets of tensors. `docs/files.md` describes the format.

use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::{TensorMap, TensorSet};

use crate::chain::Chain;
use crate::mpo::MpoTensor;
use crate::{Mpo, Mps};

const VERSION: u32 = 1;
const MPS: &str = "MPS";
const MPO: &str = "MPO";

pub(crate) fn new_file<S: Sector>(kind: &str, sites: usize) -> TensorSet<S> {
    let mut file = TensorSet::new();
    file.set_metadata("kind", kind);
    file.set_metadata("version", VERSION);
    file.set_metadata("sites", sites);
    file
}

pub(crate) fn note<S: Sector, X: FromStr>(file: &TensorSet<S>, key: &str) -> Result<X> {
    let value = file.metadata(key).and_then(|text| text.parse().ok());
    value.ok_or_else(|| error!(Format, "its entry `{key}` is missing or damaged"))
}

/// Checks what a file holds, and gives its number of sites.
pub(crate) fn open_as<S: Sector>(file: &TensorSet<S>, kind: &str) -> Result<usize> {
    match file.metadata("kind") {
        Some(found) if found == kind => {}
        Some(found) => bail!(Format, "it holds an {found:.20}, and not an {kind}"),
        // The checkpoints of the first release's `dmrg` example hold nothing but the sites.
        None if kind == MPS && is_of_first_release(file) => return Ok(file.names().len()),
        None => bail!(Format, "it holds tensors, and not an {kind}"),
    }
    if note::<S, u32>(file, "version")? > VERSION {
        bail!(Format, "it comes from a newer version of tensorkit");
    }
    note(file, "sites")
}

pub(crate) fn is_of_first_release<S: Sector>(file: &TensorSet<S>) -> bool {
    file.metadata("kind").is_none() && file.metadata("settled_at").is_some()
}

pub(crate) fn insert_each<'a, S: Sector, T: Scalar>(
    file: &mut TensorSet<S>,
    name: &str,
    tensors: impl IntoIterator<Item = &'a TensorMap<S, T>>,
) {
    tensors.into_iter().enumerate().for_each(|(site, x)| file.insert(format!("{name}{site}"), x));
}

pub(crate) fn get_each<S: Sector, T: Scalar>(
    file: &TensorSet<S>,
    name: &str,
    sites: usize,
) -> Result<Vec<TensorMap<S, T>>> {
    (0..sites).map(|site| file.get(&format!("{name}{site}"))).collect()
}

pub(crate) fn cannot_load(path: &Path) -> impl Display {
    format!("cannot load {}", path.display())
}

/// Gives a type `save`, `load`, `load_with`, `to_set` and `from_set`, from its `to_file` and `from_file`.
macro_rules! saved_as_file {
    ($name:ident) => {
        impl<S: Sector, T: Scalar> $name<S, T> {
            /// Writes it to an `.npz` archive, as [`TensorMap::save`] does.
            ///
            /// # Errors
            ///
            /// If the file cannot be written. An old file is then left whole.
            pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
                self.to_file().save(path)
            }

            /// Reads what [`save`](Self::save) wrote.
            ///
            /// # Errors
            ///
            /// As for [`TensorMap::load`], or if the file holds something else.
            pub fn load(path: impl AsRef<std::path::Path>) -> Result<Self>
            where
                S::Context: Default,
            {
                Self::load_with(path, &Default::default())
            }

            /// As [`load`](Self::load), with the table or group of a category made at run time.
            ///
            /// # Errors
            ///
            /// As for [`load`](Self::load).
            pub fn load_with(
                path: impl AsRef<std::path::Path>,
                context: &S::Context,
            ) -> Result<Self> {
                Self::from_file(&TensorSet::load_with(&path, context)?)
                    .map_err(|error| error.context($crate::files::cannot_load(path.as_ref())))
            }

            /// What [`save`](Self::save) would write. It shares the entries of the tensors.
            pub fn to_set(&self) -> TensorSet<S> {
                self.to_file()
            }

            /// The inverse of [`to_set`](Self::to_set). The set may hold more.
            ///
            /// # Errors
            ///
            /// If it holds something else, or another type of entries.
            pub fn from_set(set: &TensorSet<S>) -> Result<Self> {
                Self::from_file(set)
            }
        }
    };
}
pub(crate) use saved_as_file;

saved_as_file!(Mps);
saved_as_file!(Mpo);

impl<S: Sector, T: Scalar> Mps<S, T> {
    pub(crate) fn to_file(&self) -> TensorSet<S> {
        let mut file = new_file(MPS, self.num_sites());
        insert_each(&mut file, "site", &self.tensors);
        file.set_metadata("centre", self.centre);
        file
    }

    pub(crate) fn from_file(file: &TensorSet<S>) -> Result<Self> {
        let tensors = get_each(file, "site", open_as(file, MPS)?)?;
        Self::with_centre(
            tensors,
            if is_of_first_release(file) { 0 } else { note(file, "centre")? },
        )
    }
}

impl<S: Sector, T: Scalar> Mpo<S, T> {
    fn to_file(&self) -> TensorSet<S> {
        let mut file = new_file(MPO, self.tensors.len());
        insert_each(&mut file, "local", self.tensors.iter().map(|site| &site.local));
        insert_each(&mut file, "opening", self.tensors.iter().map(|site| &site.opening));
        insert_each(&mut file, "passing", self.tensors.iter().map(|site| &site.passing));
        insert_each(&mut file, "closing", self.tensors.iter().map(|site| &site.closing));
        file.set_metadata("infinite", self.is_infinite());
        file.set_metadata("norm", self.norm);
        file.set_metadata("asymmetry", self.asymmetry);
        file.set_metadata("error", self.error);
        file
    }

    fn from_file(file: &TensorSet<S>) -> Result<Self> {
        let len = open_as(file, MPO)?;
        let [local, opening, passing, closing] =
            ["local", "opening", "passing", "closing"].map(|name| get_each(file, name, len));
        let tensors: Vec<_> = itertools::izip!(local?, opening?, passing?, closing?)
            .map(|(local, opening, passing, closing)| MpoTensor {
                local,
                opening,
                passing,
                closing,
            })
            .collect();
        let mut sites = Vec::new();
        for (site, tensor) in tensors.iter().enumerate() {
            if !tensor.is_followed_by(&tensors[(site + 1) % len]) {
                bail!(Format, "the tensors of site {site} do not fit together");
            }
            sites.push(tensor.local.leg(0));
        }
        let chain = Chain { sites, is_infinite: note(file, "infinite")? };
        chain.check_sites()?;
        let [norm, asymmetry, error] = ["norm", "asymmetry", "error"].map(|key| note(file, key));
        Ok(Self { chain, tensors, norm: norm?, asymmetry: asymmetry?, error: error? })
    }
}

impl<S: Sector, T: Scalar> MpoTensor<S, T> {
    /// Whether its blocks have the right legs, and those on the right are the left ones of `next`.
    fn is_followed_by(&self, next: &Self) -> bool {
        let ([left, site], [right, ..]) =
            (&self.passing.codomain()[..], &next.passing.codomain()[..])
        else {
            return false;
        };
        let is = |tensor: &TensorMap<S, T>, codomain: &[_], domain: &[_]| {
            tensor.codomain().iter().eq(codomain.iter().copied())
                && tensor.domain().iter().eq(domain.iter().copied())
        };
        is(&self.local, &[site], &[site])
            && is(&self.opening, &[site], &[site, right])
            && is(&self.passing, &[left, site], &[site, right])
            && is(&self.closing, &[left, site], &[site])
    }
}
