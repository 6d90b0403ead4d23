//! Lists, from any iterable.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString, PyTuple};

use super::{Count, argument};
use crate::error::{Error, Result, bail, wrong_type};
use crate::export::Export;
use crate::types::Object;

/// It also ends an iterator that would go on for ever.
pub const MAX_ITEMS: usize = 1 << 20;

pub struct List<T>(pub Vec<T>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'py, T: FromPyObjectOwned<'py>> FromPyObject<'_, 'py> for List<T> {
    type Error = Error;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> Result<Self> {
        let mut items = Vec::new();
        let mut push = |item: Bound<'py, PyAny>| {
            if items.len() == MAX_ITEMS {
                bail!(TooLarge, "a list may have {MAX_ITEMS} items at most");
            }
            items.push(item.extract::<T>().map_err(Into::<PyErr>::into)?);
            Result::Ok(())
        };
        // Lists and tuples need no iterator object, which a small contraction would notice.
        if let Ok(list) = object.cast_exact::<PyList>() {
            list.iter().try_for_each(push)?;
        } else if let Ok(tuple) = object.cast_exact::<PyTuple>() {
            tuple.iter().try_for_each(push)?;
        } else if object.is_instance_of::<PyString>() || object.is_instance_of::<PyBytes>() {
            return Err(wrong_type("a list", &object));
        } else {
            object.try_iter()?.try_for_each(|item| push(item?))?;
        }
        Ok(Self(items))
    }
}

/// The numbers of some legs or sites, or of one.
#[derive(Clone, Default)]
pub struct Counts(pub Vec<usize>);

argument!(Counts, |object| {
    let is_list = object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>();
    if !is_list && object.try_iter().is_err() {
        return Ok(Self(vec![object.extract::<Count>()?.0]));
    }
    Ok(Self(object.extract::<List<Count>>()?.0.into_iter().map(|count| count.0).collect()))
});

pub struct Pairs(pub Vec<[usize; 2]>);

argument!(Pairs, |object| {
    let pair = |Counts(numbers)| match numbers[..] {
        [first, second] => Ok([first, second]),
        _ => bail!(Legs, "a pair has two numbers, not {}", numbers.len()),
    };
    object.extract::<List<Counts>>()?.0.into_iter().map(pair).collect::<Result<_>>().map(Self)
});

/// Whether some values came as one, or in a list or a tuple. Results go back in the same way.
#[derive(Clone, Copy)]
pub enum Several {
    One,
    List,
    Tuple,
}

impl Several {
    pub fn split<'py, T: FromPyObjectOwned<'py>>(
        object: &Bound<'py, PyAny>,
    ) -> Result<(Self, Vec<T>)> {
        let form = match object.is_instance_of::<PyList>() {
            true => Self::List,
            false if object.is_instance_of::<PyTuple>() => Self::Tuple,
            false => return Ok((Self::One, vec![object.extract().map_err(Into::<PyErr>::into)?])),
        };
        Ok((form, object.extract::<List<T>>()?.0))
    }

    pub fn join(self, py: Python<'_>, values: Vec<impl Export>) -> Result<Object> {
        let list = values.export(py)?.into_bound(py);
        Ok(match self {
            Self::One => list.get_item(0)?.unbind(),
            Self::List => list.unbind(),
            Self::Tuple => py.get_type::<PyTuple>().call1((list,))?.unbind(),
        })
    }
}
