//! Saving and loading. `docs/files.md` defines the format, which every later release must read.

mod access;
mod archive;
mod atomic;
mod contents;
mod dense;
mod header;
mod message;
mod npy;
mod read;
mod record;
mod serialize;
mod set;
mod storable;
mod temporary;
mod write;

use std::fs::File;
use std::io;
use std::path::Path;

use itertools::Itertools;
use tk_dense::Scalar;
use tk_sectors::{Error, ErrorKind, Result, Sector, bail};

pub use self::dense::{read_npy, write_npy};
pub use self::set::TensorSet;
pub use self::storable::Storable;
use crate::{DiagonalTensor, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Writes the tensor to an `.npz` archive that `numpy.load` opens too.
    ///
    /// A file at `path` is replaced only once the new one is whole and on the disk. To save several
    /// tensors together use a [`TensorSet`].
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("one.npz");
    /// let v: Space<Su2> = "0 => 2, 1/2 => 1".parse()?;
    /// let one: TensorMap<Su2> = TensorMap::identity([&v, &v])?;
    /// one.save(&path)?;
    /// assert_eq!(TensorMap::load(&path)?, one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file or its folder cannot be written, or it is read-only or not a regular file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        TensorSet::save_one(self, path.as_ref())
    }

    /// Reads a file that holds one tensor. The entries have the bits that were saved.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("one.npz");
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// one.save(&path)?;
    /// assert_eq!(TensorMap::load(&path)?, one);
    /// assert!(TensorMap::<Su2>::load(&path).is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`] if the file cannot be read. [`ErrorKind::Format`] if it is truncated or
    /// altered, is of a newer version, or holds another symmetry, gauge or type of entries. The
    /// message says which.
    pub fn load(path: impl AsRef<Path>) -> Result<Self>
    where
        S::Context: Default,
    {
        Self::load_with(path, &Default::default())
    }

    /// As [`load`](Self::load), with the table or group of a category made at run time.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("one.npz");
    /// let table = Table::from_sector::<Fibonacci>(&())?;
    /// let one: TensorMap<_> = TensorMap::identity([&Space::new([(table.sector(2)?, 3)])?])?;
    /// one.save(&path)?;
    /// assert_eq!(TensorMap::load_with(&path, &table)?, one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`load`](Self::load), and if the file was saved with another context.
    pub fn load_with(path: impl AsRef<Path>, context: &S::Context) -> Result<Self> {
        TensorSet::load_one(path.as_ref(), context)
    }

    /// As [`load`](Self::load), whatever type of entries the file has. They are [`cast`](Self::cast),
    /// so a real tensor can be loaded as a complex one. With a context, or for a diagonal tensor, use
    /// [`TensorSet::get_cast`].
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("one.npz");
    /// let one = TensorMap::<U1>::identity([&"0 => 2".parse()?])?;
    /// one.save(&path)?;
    /// assert_eq!(TensorMap::<U1, Complex64>::load_cast(&path)?, one.to_complex());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`load`](Self::load), and if an imaginary part would be lost.
    pub fn load_cast(path: impl AsRef<Path>) -> Result<Self>
    where
        S::Context: Default,
    {
        let set = TensorSet::load(&path)?;
        let tensor = match set.names().exactly_one() {
            Ok(name) => set.get_cast(name),
            Err(names) => Err(Error::new(
                ErrorKind::Format,
                format!("it holds {} tensors, and not one: use `TensorSet::load`", names.count()),
            )),
        };
        tensor.map_err(message::cannot("load", path.as_ref()))
    }
}

impl<S: Sector, T: Scalar> DiagonalTensor<S, T> {
    /// Writes the diagonal to a file, as [`TensorMap::save`] does.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("one.npz");
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// s.save(&path)?;
    /// assert_eq!(DiagonalTensor::load(&path)?, s);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        TensorSet::save_one(self, path.as_ref())
    }

    /// Reads a file that holds one diagonal tensor.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::load`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self>
    where
        S::Context: Default,
    {
        Self::load_with(path, &Default::default())
    }

    /// As [`load`](Self::load), with the table or group of a category made at run time.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::load_with`].
    pub fn load_with(path: impl AsRef<Path>, context: &S::Context) -> Result<Self> {
        TensorSet::load_one(path.as_ref(), context)
    }
}

/// A regular file with its length. Opening anything else, such as a pipe, could wait for ever.
fn open(path: &Path) -> Result<(File, u64)> {
    if !path.metadata().map_err(from_io_error)?.is_file() {
        bail!(Io, "it is not a regular file");
    }
    let file = File::open(path).map_err(from_io_error)?;
    let len = file.metadata().map_err(from_io_error)?.len();
    Ok((file, len))
}

fn from_io_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::new(ErrorKind::Format, "the file is truncated"),
        io::ErrorKind::InvalidData => Error::new(ErrorKind::Format, error.to_string()),
        _ => Error::new(ErrorKind::Io, error.to_string()),
    }
}
