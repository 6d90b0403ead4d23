//! Networks from labels and keywords, and the functions that contract one at once.

use std::cell::RefCell;

use itertools::Itertools;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use rustc_hash::FxHashMap;
use tensorkit::search::{Auto, Greedy, Optimal};
use tensorkit::{Label, Network};

use super::crossing::Operands;
use crate::convert::{Count, Counts, Keywords, List, argument};
use crate::error::{Result, bail};
use crate::types::Object;

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(einsum, module)?)?;
    module.add_function(wrap_pyfunction!(ncon, module)?)
}

/// What a network was made from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Notation {
    Ncon { labels: Vec<Vec<i32>>, codomain_len: Option<usize> },
    Einsum(String),
}

impl Notation {
    pub fn ncon(labels: List<List<NconLabel>>, codomain_len: Option<Count>) -> Self {
        let labels = labels.0.into_iter().map(|legs| legs.0.into_iter().map(|x| x.0).collect());
        Self::Ncon { labels: labels.collect(), codomain_len: codomain_len.map(|len| len.0) }
    }

    fn parse(&self) -> tensorkit::Result<Network> {
        match self {
            Self::Ncon { labels, codomain_len } => {
                let open = || labels.iter().flatten().filter(|&&label| label < 0).unique().count();
                Network::ncon(labels, codomain_len.unwrap_or_else(open))
            }
            Self::Einsum(text) if has_words(text) => Network::named(text),
            Self::Einsum(text) => Network::einsum(text),
        }
    }

    /// A loop meets the same few networks, and parsing one takes longer than a small contraction.
    fn network(self) -> tensorkit::Result<Network> {
        const MOST_KEPT: usize = 256;
        thread_local! {
            static PARSED: RefCell<FxHashMap<Notation, Network>> = RefCell::default();
        }
        PARSED.with_borrow_mut(|parsed| {
            if let Some(network) = parsed.get(&self) {
                return Ok(network.clone());
            } else if parsed.len() == MOST_KEPT {
                parsed.clear();
            }
            let network = self.parse()?;
            parsed.insert(self, network.clone());
            Ok(network)
        })
    }
}

/// Whether a space stands between two labels.
fn has_words(notation: &str) -> bool {
    let is_label = |character: char| character.is_alphanumeric() || "_'".contains(character);
    let mut pieces = notation.split_whitespace().tuple_windows();
    pieces.any(|(before, after)| before.ends_with(is_label) && after.starts_with(is_label))
}

pub struct NconLabel(i32);

argument!(NconLabel, |object| match object.extract() {
    Err(error)
        if PyErr::is_instance_of::<pyo3::exceptions::PyOverflowError>(&error, object.py()) =>
    {
        bail!(Legs, "a label must lie between ±2³¹")
    }
    label => Ok(Self(label?)),
});

struct AnyLabel(Label);

argument!(AnyLabel, |object| match object.is_instance_of::<PyString>() {
    true => Ok(Self(object.extract::<String>()?.as_str().into())),
    false => Ok(Self(object.extract::<NconLabel>()?.0.into())),
});

/// A network, and by which rules it is contracted.
#[derive(Clone)]
pub struct Diagram {
    pub network: Network,
    pub is_planar: bool,
}

impl Diagram {
    pub fn new(notation: Notation, options: Option<Keywords<'_, '_>>) -> Result<Self> {
        let (mut network, mut is_planar) = (notation.network()?, false);
        for (name, value) in options.into_iter().flatten() {
            match &*name.extract::<String>()? {
                "planar" => is_planar = value.extract()?,
                "conjugate" => network = network.conjugate(value.extract::<Counts>()?.0),
                "order" => {
                    network = network
                        .order(value.extract::<List<AnyLabel>>()?.0.into_iter().map(|x| x.0));
                }
                "search" => {
                    network = match &*value.extract::<String>()? {
                        "auto" => network.search(Auto),
                        "greedy" => network.search(Greedy),
                        "optimal" => network.search(Optimal),
                        _ => bail!(Argument, "`search` is 'auto', 'greedy' or 'optimal'"),
                    };
                }
                "max_intermediate" => {
                    network = network.max_intermediate(value.extract::<Count>()?.0)
                }
                _ => {
                    let known = "planar, conjugate, order, search and max_intermediate";
                    let message = format!("unexpected keyword {name:?}: a network takes {known}");
                    return Err(PyTypeError::new_err(message).into());
                }
            }
        }
        Ok(Self { network, is_planar })
    }

    pub fn contract(&self, py: Python<'_>, operands: Operands) -> Result<Object> {
        on_any!(py, operands, |operands| match self.is_planar {
            true => self.network.contract_planar(operands),
            false => self.network.contract(operands),
        })
    }
}

#[doc = stub!("ncon")]
#[pyfunction]
#[pyo3(signature = (operands, labels, codomain_len = None, **options))]
fn ncon(
    py: Python<'_>,
    operands: Operands,
    labels: List<List<NconLabel>>,
    codomain_len: Option<Count>,
    options: Option<Keywords<'_, '_>>,
) -> Result<Object> {
    Diagram::new(Notation::ncon(labels, codomain_len), options)?.contract(py, operands)
}

#[doc = stub!("einsum")]
#[pyfunction]
#[pyo3(signature = (notation, *operands, **options))]
fn einsum(
    py: Python<'_>,
    notation: String,
    operands: Operands,
    options: Option<Keywords<'_, '_>>,
) -> Result<Object> {
    Diagram::new(Notation::Einsum(notation), options)?.contract(py, operands)
}
