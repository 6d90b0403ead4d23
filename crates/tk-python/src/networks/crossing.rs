//! The class `Crossing`, and the other operands of a network.

use pyo3::prelude::*;

use crate::convert::{Dtype, List, argument};
use crate::dispatch::{Field, Tracking};
use crate::error::{Result, wrong_type};
use crate::export::{Export, Recipe};
use crate::spaces::OneSpace;
use crate::tensors::{Map, PyMap};
use crate::types::{AnySector, Factor, Object, TrackedFactor};

type Crossing = tensorkit::Crossing<AnySector>;

#[doc = stub!("Crossing")]
#[pyclass(name = "Crossing", module = "tensorkit", frozen)]
pub struct PyCrossing {
    crossing: Crossing,
    is_over: bool,
    recipe: Recipe,
}

#[pymethods]
impl PyCrossing {
    #[doc = stub!("Crossing.over")]
    #[staticmethod]
    fn over(py: Python<'_>) -> Result<Self> {
        let recipe = Recipe::method(&py.get_type::<Self>(), "over", vec![])?;
        Ok(Self { crossing: Crossing::over(), is_over: true, recipe })
    }

    #[doc = stub!("Crossing.under")]
    #[staticmethod]
    fn under(py: Python<'_>) -> Result<Self> {
        let recipe = Recipe::method(&py.get_type::<Self>(), "under", vec![])?;
        Ok(Self { crossing: Crossing::under(), is_over: false, recipe })
    }

    #[doc = stub!("Crossing.of")]
    fn of(this: &Bound<'_, Self>, v: OneSpace, w: OneSpace) -> Result<Self> {
        let crossing = this.get().crossing.clone().of(&v.0, &w.0);
        let spaces = vec![v.0.export(this.py())?, w.0.export(this.py())?];
        Ok(Self {
            crossing,
            is_over: this.get().is_over,
            recipe: Recipe::method(this, "of", spaces)?,
        })
    }

    #[doc = stub!("Crossing.adjoint")]
    fn adjoint(this: &Bound<'_, Self>) -> Result<Self> {
        let recipe = Recipe::method(this, "adjoint", vec![])?;
        Ok(Self { crossing: this.get().crossing.adjoint(), is_over: !this.get().is_over, recipe })
    }

    #[doc = stub!("Crossing.to_tensor")]
    fn to_tensor(&self, py: Python<'_>) -> Result<Object> {
        let crossing = &self.crossing;
        in_dtype!(py, Dtype::Real, |T| crossing.to_tensor::<T>())
    }

    fn __repr__(&self) -> &'static str {
        if self.is_over { "<Crossing over>" } else { "<Crossing under>" }
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}

pub type Operand = Tracking<Factor>;

argument!(Operand, |object| {
    if !object.is_instance_of::<PyMap>() {
        let crossing = object.cast::<PyCrossing>();
        let crossing = crossing.map_err(|_| wrong_type("a tensor or a Crossing", object))?;
        return Ok(Self::Plain(Field::Real(Factor::new(&crossing.get().crossing))));
    }
    macro_rules! factor {
        ($value:expr) => {
            match $value {
                Tracking::Plain(Field::Real(x)) => Self::Plain(Field::Real(Factor::new(&x))),
                Tracking::Plain(Field::Complex(x)) => Self::Plain(Field::Complex(Factor::new(&x))),
                Tracking::Tracked(Field::Real(x)) => {
                    Self::Tracked(Field::Real(TrackedFactor::new(&x)))
                }
                Tracking::Tracked(Field::Complex(x)) => {
                    Self::Tracked(Field::Complex(TrackedFactor::new(&x)))
                }
            }
        };
    }
    Ok(match object.extract()? {
        Map::Tensor(tensor) => factor!(tensor),
        Map::Diagonal(diagonal) => factor!(diagonal),
    })
});

/// All operands of a network, in the one type that holds them.
pub type Operands = Tracking<Vec<Factor>>;

argument!(Operands, |object| Ok(Tracking::all(object.extract::<List<Operand>>()?.0)?));
