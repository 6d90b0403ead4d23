//! An operator on a few sites, as an argument.

use pyo3::prelude::*;

use super::sites::{Operator, PyOperator};
use crate::convert::argument;
use crate::dispatch::Field;
use crate::error::wrong_type;
use crate::tensors::PyMap;
use crate::types::{Complex64, TensorMap};

pub enum Term {
    Operator(Operator),
    Tensor(TensorMap<Complex64>),
}

argument!(Term, |object| match object.cast::<PyOperator>() {
    Ok(operator) => Ok(Self::Operator(operator.get().operator.clone())),
    Err(_) if object.is_instance_of::<PyMap>() => {
        Ok(Self::Tensor(object.extract::<Field<TensorMap>>()?.into_complex()?))
    }
    Err(_) => Err(wrong_type(
        "an Operator, which `Site.operator` makes of a matrix, or a TensorMap",
        object
    )),
});

/// Evaluates an expression on either kind of [`Term`].
macro_rules! with_term {
    ($term:expr, |$x:ident| $body:expr) => {
        match &$term {
            $crate::mps::term::Term::Operator($x) => $body,
            $crate::mps::term::Term::Tensor($x) => $body,
        }
    };
}
pub(super) use with_term;
