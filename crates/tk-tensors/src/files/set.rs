//! Tensors that are saved and loaded together.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use tk_sectors::{Result, Sector, Symmetry, bail};

use super::contents::Contents;
use super::header::check_form;
use super::message::{brief, cannot, in_tensor, shorten};
use super::storable::Storable;
use super::{read, write};

/// Named tensors of one symmetry, and some named strings: the contents of a file.
///
/// Full and diagonal tensors, real and complex ones, may be mixed. Putting a tensor in and taking
/// it out share its entries, as `clone` does.
///
/// ```
/// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{TensorMap, TensorSet}};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("state.npz");
/// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
/// let mut state = TensorSet::new();
/// state.insert("site 0", &TensorMap::<U1>::identity([&v])?);
/// state.set_metadata("sweep", 7);
/// state.save(&path)?;
///
/// let state = TensorSet::<U1>::load(&path)?;
/// let site: TensorMap<U1> = state.get("site 0")?;
/// assert_eq!((site.trace()?, state.metadata("sweep")), (3.0, Some("7")));
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone)]
pub struct TensorSet<S> {
    contents: Contents,
    sector: PhantomData<fn() -> S>,
}

impl<S: Sector> TensorSet<S> {
    /// The empty set.
    pub fn new() -> Self {
        Self { contents: Contents::default(), sector: PhantomData }
    }

    /// Adds a tensor, in place of any with that name. Every string is a valid name.
    pub fn insert(&mut self, name: impl Into<String>, tensor: &impl Storable<S>) {
        self.contents.tensors.insert(name.into(), Arc::new(tensor.clone()));
    }

    /// The tensor with this name.
    ///
    /// # Errors
    ///
    /// If there is none, or it is of another kind or has another type of entries than `X`.
    pub fn get<X: Storable<S>>(&self, name: &str) -> Result<X> {
        let Some(tensor) = self.contents.tensors.get(name) else {
            bail!(
                Format,
                "there is no tensor {:?} among {}",
                shorten(name, 60),
                brief(self.names())
            );
        };
        check_form(tensor.form(), X::static_form()).map_err(in_tensor(name))?;
        Ok((&**tensor as &dyn Any).downcast_ref::<X>().expect("a form has one type").clone())
    }

    /// The names of the tensors, in ascending order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.contents.tensors.keys().map(String::as_str)
    }

    /// Keeps `value` as text, in place of any under that key.
    pub fn set_metadata(&mut self, key: impl Into<String>, value: impl fmt::Display) {
        self.contents.metadata.insert(key.into(), value.to_string());
    }

    /// The text kept under `key`.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.contents.metadata.get(key).map(String::as_str)
    }

    /// Each key of the metadata with its text, in ascending order.
    ///
    /// ```
    /// let mut set = tk_tensors::TensorSet::<tk_sectors::U1>::new();
    /// set.set_metadata("sweep", 7);
    /// assert!(set.all_metadata().eq([("sweep", "7")]));
    /// ```
    pub fn all_metadata(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.contents.metadata.iter().map(|(key, text)| (key.as_str(), text.as_str()))
    }

    /// Writes the set to one file, as [`TensorMap::save`](crate::TensorMap::save) does.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::save`](crate::TensorMap::save).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        write::save(&self.contents, Symmetry::of_type::<S>(), path).map_err(cannot("save", path))
    }

    /// Reads all that a file holds. A tensor that was saved alone is named `tensor`.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::load`](crate::TensorMap::load).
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
    /// As for [`TensorMap::load_with`](crate::TensorMap::load_with).
    pub fn load_with(path: impl AsRef<Path>, context: &S::Context) -> Result<Self> {
        let contents = read::load::<S>(path.as_ref(), context, None)?;
        Ok(Self { contents, sector: PhantomData })
    }

    pub(super) fn save_one(tensor: &impl Storable<S>, path: &Path) -> Result<()> {
        let mut set = Self::new();
        set.insert("tensor", tensor);
        set.save(path)
    }

    pub(super) fn load_one<X: Storable<S>>(path: &Path, context: &S::Context) -> Result<X> {
        let set = Self {
            contents: read::load::<S>(path, context, Some(X::static_form()))?,
            sector: PhantomData,
        };
        set.get(set.names().next().expect("`load` has found one tensor"))
    }
}

impl<S: Sector> Default for TensorSet<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Sector> fmt::Debug for TensorSet<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TensorSet")
            .field("names", &self.contents.tensors.keys())
            .field("metadata", &self.contents.metadata)
            .finish()
    }
}
