//! Lists of tracked values of mixed types, as the tape takes them.

use pyo3::prelude::*;
use tensorkit::autodiff::Tracked;

use super::Number;
use crate::convert::{Several, argument};
use crate::dispatch::Field;
use crate::error::Result;
use crate::export::Export;
use crate::tensors::{Map, PyMap};
use crate::types::*;

/// The tape has tuples and lists, and no enums. So of these six lists, one holds the one value.
pub type Slots = (
    Vec<TrackedTensor>,
    Vec<TrackedTensor<Complex64>>,
    Vec<TrackedDiagonal>,
    Vec<TrackedDiagonal<Complex64>>,
    Vec<TrackedScalar>,
    Vec<TrackedScalar<Complex64>>,
);

/// Evaluates an expression on the value that some slots hold, or their plain form.
macro_rules! on_slots {
    ($slots:expr, |$x:ident| $body:expr) => {
        on_slots!(@ $slots, |$x| $body, 0 1 2 3 4 5)
    };
    (@ $slots:expr, |$x:ident| $body:expr, $($slot:tt)+) => {
        $(if let [$x] = &$slots.$slot[..] { $body } else)+ { unreachable!("one slot is filled") }
    };
}

/// A tracked value, or a plain one as a constant.
pub struct Member(pub Slots);

argument!(Member, |object| {
    let mut slots = Slots::default();
    match object.is_instance_of::<PyMap>().then(|| object.extract()).transpose()? {
        Some(Map::Tensor(tensor)) => match tensor.into_tracked() {
            Field::Real(real) => slots.0.push(real),
            Field::Complex(complex) => slots.1.push(complex),
        },
        Some(Map::Diagonal(diagonal)) => match diagonal.into_tracked() {
            Field::Real(real) => slots.2.push(real),
            Field::Complex(complex) => slots.3.push(complex),
        },
        None => match object.extract::<Number>()?.into_tracked() {
            Field::Real(real) => slots.4.push(real),
            Field::Complex(complex) => slots.5.push(complex),
        },
    }
    Ok(Self(slots))
});

impl Member {
    pub fn export_value(self, py: Python<'_>) -> Result<Object> {
        on_slots!(self.0, |x| x.value().to_owned().export(py))
    }

    pub fn export_variable(self, py: Python<'_>) -> Result<Object> {
        let Self((a, b, c, d, e, f)) = self;
        macro_rules! renewed {
            ($($list:ident: $class:ident),+) => {
                ($($list.iter().map(|x| $class::variable(x.value().to_owned())).collect()),+)
            };
        }
        let slots = renewed!(a: TrackedTensor, b: TrackedTensor, c: TrackedDiagonal, d: TrackedDiagonal, e: TrackedScalar, f: TrackedScalar);
        Self(slots).export(py)
    }

    pub fn export_constant(self, py: Python<'_>) -> Result<Object> {
        on_slots!(self.0, |x| x.stop_gradient().export(py))
    }
}

impl Export for Member {
    fn export(self, py: Python<'_>) -> Result<Object> {
        on_slots!(self.0, |x| x.clone().export(py))
    }
}

/// One tracked value, or a list or a tuple of them.
#[derive(Clone)]
pub struct Members {
    pub form: Several,
    pub slots: Vec<Slots>,
}

argument!(Members, |object| {
    let (form, members) = Several::split::<Member>(object)?;
    Ok(Self { form, slots: members.into_iter().map(|member| member.0).collect() })
});

impl Members {
    /// Gives Python what `export` makes of each member.
    pub fn export_each(
        self,
        py: Python<'_>,
        export: fn(Member, Python<'_>) -> Result<Object>,
    ) -> Result<Object> {
        let each = self.slots.into_iter().map(|slots| export(Member(slots), py));
        self.form.join(py, each.collect::<Result<_>>()?)
    }
}

impl Export for Members {
    fn export(self, py: Python<'_>) -> Result<Object> {
        self.export_each(py, Member::export)
    }
}

pub fn export_plain(
    py: Python<'_>,
    form: Several,
    values: Vec<<Slots as Tracked>::Plain>,
) -> Result<Object> {
    let each = values.iter().map(|slots| on_slots!(slots, |x| x.to_owned().export(py)));
    form.join(py, each.collect::<Result<_>>()?)
}
