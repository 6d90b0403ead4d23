//! The class `Symmetry`, and the ways to make one.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyString};
use tensorkit::ndarray::{Array3, Dimension, Ix3, IxDyn};
use tensorkit::prelude::{BraidedTable, FiniteGroup, Table};

use crate::calls::compute;
use crate::convert::{Count, Counts, Dense, List, argument};
use crate::dispatch::Field;
use crate::error::{Result, bail, wrong_type};
use crate::export::{Export, Recipe, exports};
use crate::types::{AnySector, Complex64, Object, Symmetry};

/// It bounds how deeply symmetries nest.
const MAX_NAME: usize = 256;
const MAX_UNITS: f64 = 1024.0;

#[doc = stub!("Symmetry")]
#[pyclass(name = "Symmetry", module = "tensorkit", frozen, eq, hash)]
#[derive(PartialEq, Eq, Hash)]
pub struct PySymmetry(pub Symmetry);

exports!(Symmetry => PySymmetry);

/// A symmetry, or its name.
#[derive(Clone, Copy)]
pub struct OneSymmetry(pub Symmetry);

argument!(OneSymmetry, |object| {
    if let Ok(symmetry) = object.cast::<PySymmetry>() {
        return Ok(Self(symmetry.get().0));
    } else if !object.is_instance_of::<PyString>() {
        return Err(wrong_type("a Symmetry or its name", object));
    }
    Ok(Self(object.extract::<String>()?.parse()?))
});

/// How each symmetry was made that has no name. Like the symmetries, the recipes are never freed.
fn recipes(py: Python<'_>) -> &Bound<'_, PyDict> {
    static RECIPES: PyOnceLock<Py<PyDict>> = PyOnceLock::new();
    RECIPES.get_or_init(py, || PyDict::new(py).unbind()).bind(py)
}

impl PySymmetry {
    fn made_by(
        py: Python<'_>,
        symmetry: Symmetry,
        method: &str,
        from: Vec<Object>,
    ) -> Result<Self> {
        if symmetry.name().len() > MAX_NAME {
            bail!(TooLarge, "the name of a symmetry has at most {MAX_NAME} bytes");
        }
        let recipe = Recipe::method(&py.get_type::<Self>(), method, from)?;
        recipes(py).call_method1("setdefault", (Self(symmetry), recipe.get(py)))?;
        Ok(Self(symmetry))
    }

    fn of_table(table: Table) -> Self {
        Self(BraidedTable::try_from(table).map_or_else(|_| table.into(), Symmetry::from))
    }

    /// The text that gives it back, if there is one.
    fn spelled(&self) -> Option<String> {
        Some(self.0.to_string()).filter(|text| text.parse() == Ok(self.0))
    }
}

/// The items of a dictionary whose keys are `N` sectors of a table.
fn by_sectors<'py, const N: usize>(
    symbols: &Bound<'py, PyDict>,
) -> Result<Vec<([usize; N], Bound<'py, PyAny>)>> {
    let item = |(key, value): (Bound<'py, PyAny>, _)| match key.extract::<Counts>()?.0.try_into() {
        Ok(sectors) => Ok((sectors, value)),
        Err(_) => bail!(Argument, "the key of this symbol must be {N} sectors"),
    };
    symbols.copy()?.iter().map(item).collect()
}

/// The entries of a symbol with `N` vertices, each counted from 1. A number stands for one entry.
fn by_vertices<const N: usize>(symbol: &Bound<'_, PyAny>) -> Result<Vec<([usize; N], Complex64)>> {
    let array = symbol.extract::<Field<Dense>>()?.into_complex()?;
    if array.ndim() != 0 && array.ndim() != N {
        bail!(Argument, "this symbol is a number or has {N} axes, not {}", array.ndim());
    }
    let vertex = |index: &IxDyn, k: usize| index.slice().get(k).map_or(1, |i| i + 1);
    Ok(array.indexed_iter().map(|(at, &x)| (std::array::from_fn(|k| vertex(&at, k)), x)).collect())
}

#[pymethods]
impl PySymmetry {
    #[new]
    #[pyo3(signature = (name = None))]
    fn new(name: Option<OneSymmetry>) -> Self {
        Self(name.map_or_else(Symmetry::default, |name| name.0))
    }

    #[doc = stub!("Symmetry.product")]
    #[staticmethod]
    fn product(py: Python<'_>, factors: List<OneSymmetry>) -> Result<Self> {
        if factors.0.len() > MAX_NAME {
            bail!(TooLarge, "a product has too many factors: {}", factors.0.len());
        }
        let factors = Vec::from_iter(factors.0.iter().map(|factor| factor.0));
        if factors.iter().map(|x| x.units().len() as f64).product::<f64>() > MAX_UNITS {
            bail!(TooLarge, "a product has at most {MAX_UNITS} units");
        }
        match factors[..] {
            [only] => Ok(Self(Symmetry::product([only]))),
            _ => {
                let product = Symmetry::product(factors.iter().copied());
                Self::made_by(py, product, "product", vec![factors.export(py)?])
            }
        }
    }

    #[doc = stub!("Symmetry.from_table")]
    #[staticmethod]
    fn from_table(py: Python<'_>, path: PathBuf) -> Result<Self> {
        compute(py, || Table::read(path)).map(Self::of_table)
    }

    #[doc = stub!("Symmetry.from_symbols")]
    #[staticmethod]
    #[pyo3(signature = (n, f, r = None))]
    fn from_symbols(
        n: &Bound<'_, PyDict>,
        f: &Bound<'_, PyDict>,
        r: Option<&Bound<'_, PyDict>>,
    ) -> Result<Self> {
        let rules = by_sectors::<3>(n)?;
        let rank = rules.iter().flat_map(|(sectors, _)| *sectors).max().unwrap_or(0);
        let mut builder = Table::builder(rank);
        for (sectors, multiplicity) in rules {
            builder.n(sectors, multiplicity.extract::<Count>()?.0);
        }
        for (sectors, symbol) in by_sectors(f)? {
            for (vertices, value) in by_vertices(&symbol)? {
                builder.f(sectors, vertices, value);
            }
        }
        for (sectors, symbol) in r.map(by_sectors).transpose()?.into_iter().flatten() {
            for (vertices, value) in by_vertices(&symbol)? {
                builder.r(sectors, vertices, value);
            }
        }
        compute(n.py(), || builder.build()).map(Self::of_table)
    }

    #[doc = stub!("Symmetry.from_permutations")]
    #[staticmethod]
    fn from_permutations(py: Python<'_>, generators: List<Counts>) -> Result<Self> {
        let generators = Vec::from_iter(generators.0.into_iter().map(|images| images.0));
        let group = compute(py, || FiniteGroup::from_permutations(&generators))?;
        Self::made_by(py, group.into(), "from_permutations", vec![generators.export(py)?])
    }

    #[doc = stub!("Symmetry.from_matrices")]
    #[staticmethod]
    fn from_matrices(py: Python<'_>, generators: Field<Dense>) -> Result<Self> {
        let generators = generators.into_complex()?.into_owned().into_dimensionality::<Ix3>();
        let Some(generators): Option<Array3<_>> = generators.ok().filter(|all| !all.is_empty())
        else {
            bail!(Argument, "the generators must be a list of matrices of one size");
        };
        let matrices = generators
            .outer_iter()
            .map(|matrix| matrix.outer_iter().map(|row| row.to_vec()).collect::<Vec<_>>());
        let matrices: Vec<_> = matrices.collect();
        let group = compute(py, || FiniteGroup::from_matrices(&matrices))?;
        Self::made_by(py, group.into(), "from_matrices", vec![generators.export(py)?])
    }

    #[doc = stub!("Symmetry.time_reversed")]
    fn time_reversed(&self, py: Python<'_>) -> Result<Self> {
        Self::made_by(py, self.0.time_reversed()?, "time_reversed", vec![self.0.export(py)?])
    }

    #[doc = stub!("Symmetry.multi_fusion")]
    fn multi_fusion(&self, py: Python<'_>, grades: Counts) -> Result<Self> {
        let table = || Table::from_sector::<AnySector>(&self.0)?.multi_fusion(&grades.0);
        compute(py, table).map(Self::of_table)
    }

    #[doc = stub!("Symmetry.factors")]
    #[getter]
    fn factors(&self, py: Python<'_>) -> Result<Object> {
        self.0.factors().to_vec().export(py)
    }

    #[doc = stub!("Symmetry.has_braiding")]
    #[getter]
    fn has_braiding(&self) -> bool {
        self.0.has_braiding()
    }

    #[doc = stub!("Symmetry.has_symmetric_braiding")]
    #[getter]
    fn has_symmetric_braiding(&self) -> bool {
        self.0.has_symmetric_braiding()
    }

    #[doc = stub!("Symmetry.has_dense_form")]
    #[getter]
    fn has_dense_form(&self) -> bool {
        self.0.has_dense_form()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        match self.spelled() {
            _ if self.0 == Symmetry::default() => "Symmetry()".to_owned(),
            Some(name) => format!("Symmetry('{name}')"),
            None => format!("<Symmetry {}>", self.0),
        }
    }

    fn __reduce__(&self, py: Python<'_>) -> Result<Object> {
        let class = py.get_type::<Self>().into_any();
        let recipe = if self.0 == Symmetry::default() {
            Recipe::new(class, ((),))?
        } else if let Some(name) = self.spelled() {
            Recipe::new(class, (name,))?
        } else if let Some(recipe) = recipes(py).get_item(Self(self.0))? {
            return Ok(recipe.unbind());
        } else {
            let symbols =
                py.import("tensorkit._tables")?.call_method1("symbols", (Self(self.0),))?;
            Recipe::new(class.getattr("from_symbols")?, symbols.unbind())?
        };
        Ok(recipe.get(py))
    }
}
