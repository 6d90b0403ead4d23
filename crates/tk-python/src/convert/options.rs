//! Options that come as keywords.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tensorkit::Cutoff;

use super::Count;
use crate::calls::call_back;
use crate::error::{Result, bail};
use crate::export::Export;
use crate::types::{Object, Truncation};

pub type Keywords<'a, 'py> = &'a Bound<'py, PyDict>;

const RULES: &str = "max_dim, min_dim, threshold, relative_threshold, error, relative_error, \
    discarded_weight, whole_multiplets, within and keep_if";

/// A keyword that is `None` sets no rule.
pub fn truncation(keywords: Option<Keywords<'_, '_>>) -> Result<Truncation> {
    keywords.into_iter().flatten().try_fold(Truncation::none(), |rules, (name, value)| {
        let add: fn(Truncation, &Bound<'_, PyAny>) -> Result<Truncation> = match &*name
            .extract::<String>()?
        {
            "max_dim" => |t, x| Ok(t.and(Truncation::max_dim(x.extract::<Count>()?.0))),
            "min_dim" => |t, x| Ok(t.min_dim(x.extract::<Count>()?.0)),
            "threshold" => |t, x| Ok(t.threshold(x.extract()?)),
            "relative_threshold" => |t, x| Ok(t.relative_threshold(x.extract()?)),
            "error" => |t, x| Ok(t.error(x.extract()?)),
            "relative_error" => |t, x| Ok(t.relative_error(x.extract()?)),
            "discarded_weight" => |t, x| Ok(t.discarded_weight(x.extract()?)),
            "whole_multiplets" => |t, x| Ok(t.whole_multiplets(x.extract()?)),
            "within" => |t, x| Ok(t.within(&x.extract::<crate::spaces::OneSpace>()?.0)),
            "keep_if" => |t, x| Ok(keep_if(t, x.clone().unbind())),
            _ => {
                let message = format!("unexpected keyword {name:?}: a truncation takes {RULES}");
                return Err(PyTypeError::new_err(message).into());
            }
        };
        if value.is_none() { Ok(rules) } else { add(rules, &value) }
    })
}

fn keep_if(truncation: Truncation, rule: Object) -> Truncation {
    truncation.keep_if(move |sector, value| {
        let is_kept =
            call_back(|py| Ok(rule.call1(py, (sector.export(py)?, value))?.is_truthy(py)?));
        // After an exception the result is dropped.
        is_kept.unwrap_or(true)
    })
}

pub fn cutoff(threshold: Option<f64>, relative_threshold: Option<f64>) -> Result<Cutoff> {
    Ok(match (threshold, relative_threshold) {
        (None, None) => Cutoff::Rounding,
        (Some(threshold), None) => Cutoff::Absolute(threshold),
        (None, Some(fraction)) => Cutoff::Relative(fraction),
        _ => bail!(Argument, "give `threshold` or `relative_threshold`, and not both"),
    })
}
