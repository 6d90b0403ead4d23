//! The labels of sectors. They pass through the text that the library reads and writes.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};
use tensorkit::prelude::Sector;

use super::{List, argument};
use crate::error::{Result, bail, wrong_type};
use crate::export::Export;
use crate::types::{AnySector, Object, Symmetry};

/// No symmetry's name nests as deeply, and a list may hold itself.
const MAX_PARTS: usize = 1024;
const MAX_DEPTH: usize = 32;

/// A label whose symmetry is not yet known.
pub struct Label(String);

argument!(Label, |object| text_of(object, 0, &mut 0).map(Self));

impl Label {
    pub fn sector(&self, symmetry: Symmetry) -> tensorkit::Result<AnySector> {
        symmetry.sector(&self.0)
    }
}

fn text_of(label: &Bound<'_, PyAny>, depth: usize, parts: &mut usize) -> Result<String> {
    *parts += 1;
    if depth > MAX_DEPTH || *parts > MAX_PARTS {
        bail!(Parse, "a label has at most {MAX_PARTS} parts, nested {MAX_DEPTH} deep");
    } else if label.is_instance_of::<PyString>() {
        return Ok(label.extract()?);
    } else if label.is_instance_of::<PyTuple>() || label.is_instance_of::<PyList>() {
        let List(items) = label.extract::<List<Bound<'_, PyAny>>>()?;
        let texts = items.iter().map(|item| text_of(item, depth + 1, parts));
        return Ok(format!("({})", texts.collect::<Result<Vec<_>>>()?.join(", ")));
    } else if let Ok(whole) = label.extract::<i64>() {
        return Ok(whole.to_string());
    } else if label.is_instance(&label.py().import("numbers")?.getattr("Real")?)? {
        // A float shows all its digits, and a fraction shows as `1/2`.
        return Ok(label.str()?.to_string());
    }
    Err(wrong_type("a label: a number, a string or a tuple of them", label))
}

impl Export for AnySector {
    fn export(self, py: Python<'_>) -> Result<Object> {
        if self.factors().len() > 1 {
            let parts = self.factors().iter().map(|part| part.export(py));
            return Ok(PyTuple::new(py, parts.collect::<Result<Vec<_>>>()?)?.into_any().unbind());
        }
        let text = self.label();
        let whole = |text: &str| text.parse::<i64>().ok().filter(|n| n.to_string() == text);
        let dynkin = || text.strip_prefix('[')?.strip_suffix(']')?.split(',').map(whole).collect();
        Ok(if let Some(number) = whole(&text) {
            number.into_py_any(py)?
        } else if let Some(twice) = text.strip_suffix("/2").and_then(whole) {
            (twice as f64 / 2.0).into_py_any(py)?
        } else if let Some::<Vec<i64>>(labels) = dynkin() {
            PyTuple::new(py, labels)?.into_any().unbind()
        } else {
            text.into_py_any(py)?
        })
    }
}

/// The `repr` of a sector's label.
pub fn sector_label(py: Python<'_>, sector: AnySector) -> Result<String> {
    Ok(sector.export(py)?.bind(py).repr()?.to_string())
}
