//! Tensors that are saved and loaded together.

use std::fmt;
use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tk_sectors::{Error, ErrorKind, Result, Sector, Symmetry, bail};

use super::contents::Contents;
use super::header::check_form;
use super::message::{brief, cannot, in_tensor, shorten};
use super::storable::{Erased, Storable, downcast};
use super::{read, write};

/// Named tensors of one symmetry, and some named texts or values: the contents of a file.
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
        let tensor = self.find(name)?;
        check_form(tensor.form(), X::static_form()).map_err(in_tensor(name))?;
        Ok(downcast::<X>(tensor).clone())
    }

    /// As [`get`](Self::get), whatever type of entries it has. They are [`cast`](crate::TensorMap::cast)
    /// to those of `X`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let (one, mut set) = (TensorMap::<U1>::from_scalar(1.0), TensorSet::new());
    /// set.insert("one", &one);
    /// assert_eq!(set.get_cast::<TensorMap<U1, Complex64>>("one")?, one.to_complex());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is none, it is of another kind, or an imaginary part would be lost.
    pub fn get_cast<X: Storable<S>>(&self, name: &str) -> Result<X> {
        let tensor = self.find(name)?;
        let is_of_kind = check_form(tensor.form(), (X::KIND, tensor.form().1));
        is_of_kind.and_then(|()| X::cast_from(tensor)).map_err(in_tensor(name))
    }

    fn find(&self, name: &str) -> Result<&dyn Erased> {
        let Some(tensor) = self.contents.tensors.get(name) else {
            bail!(
                Format,
                "there is no tensor {:?} among {}",
                shorten(name, 60),
                brief(self.names())
            );
        };
        Ok(&**tensor)
    }

    /// The names of the tensors, in ascending order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.contents.tensors.keys().map(String::as_str)
    }

    /// Keeps `value` as text, in place of any under that key.
    pub fn set_metadata(&mut self, key: impl Into<String>, value: impl fmt::Display) {
        let key = key.into();
        self.contents.json_keys.remove(&key);
        self.contents.metadata.insert(key, value.to_string());
    }

    /// Keeps a number, a list or anything else that serde can write, in place of any metadata under
    /// that key. Numbers come back with the same bits.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let mut set = TensorSet::<U1>::new();
    /// set.set_value("energies", [-1.5, -1.75])?;
    /// assert_eq!(set.value::<Vec<f64>>("energies")?, [-1.5, -1.75]);
    /// assert_eq!(set.metadata("energies"), Some("[-1.5,-1.75]"));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If JSON cannot hold it. That includes NaN, infinities and `None`.
    pub fn set_value(&mut self, key: impl Into<String>, value: impl Serialize) -> Result<()> {
        let key = key.into();
        let refuse = |cause: &dyn fmt::Display| {
            Error::new(ErrorKind::Argument, format!("cannot keep {:?}: {cause}", shorten(&key, 60)))
        };
        let text = serde_json::to_string(&value).map_err(|error| refuse(&error))?;
        match serde_json::from_str(&text).map_err(|error| refuse(&error))? {
            Value::String(text) => self.set_metadata(key, text),
            // That is what a NaN has become.
            value if has_null(&value) => {
                return Err(refuse(&"it holds a NaN, an infinity or a None"));
            }
            _ => {
                self.set_metadata(&key, text);
                self.contents.json_keys.insert(key);
            }
        }
        Ok(())
    }

    /// What is kept under `key`. A text is a `String`, or else is read as JSON.
    ///
    /// # Errors
    ///
    /// If there is no such key, or its value is no `X`.
    pub fn value<X: DeserializeOwned>(&self, key: &str) -> Result<X> {
        let name = shorten(key, 60);
        let Some(text) = self.metadata(key) else {
            let keys = self.all_metadata().map(|(key, _)| key);
            bail!(Format, "there is no metadata {name:?} among {}", brief(keys));
        };
        if !self.contents.json_keys.contains(key)
            && let Ok(value) = serde_json::from_value(text.into())
        {
            return Ok(value);
        }
        serde_json::from_str(text).or_else(|error| {
            bail!(Format, "the metadata {name:?} is {:?}: {error}", shorten(text, 60))
        })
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

fn has_null(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(has_null),
        Value::Object(fields) => fields.values().any(has_null),
        other => other.is_null(),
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
