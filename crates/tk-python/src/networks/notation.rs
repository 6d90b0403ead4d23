//! Networks from labels and keywords, and the functions that contract one at once.

use std::cell::RefCell;

use itertools::Itertools;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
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
}

/// Whether a space stands between two labels.
fn has_words(notation: &str) -> bool {
    let is_label = |character: char| character.is_alphanumeric() || "_'".contains(character);
    let mut pieces = notation.split_whitespace().tuple_windows();
    pieces.any(|(before, after)| before.ends_with(is_label) && after.starts_with(is_label))
}

pub struct NconLabel(i32);

argument!(NconLabel, |object| match object.extract::<i32>() {
    Err(error) if error.is_instance_of::<PyOverflowError>(object.py()) => {
        bail!(Legs, "a label must lie between ±2³¹")
    }
    label => Ok(Self(label?)),
});

#[derive(Clone, PartialEq, Eq, Hash, IntoPyObject)]
enum AnyLabel {
    Number(i32),
    Word(String),
}

argument!(AnyLabel, |object| match object.is_instance_of::<PyString>() {
    true => Ok(Self::Word(object.extract()?)),
    false => Ok(Self::Number(object.extract::<NconLabel>()?.0)),
});

/// The keywords of a network. As a Python object it is the dictionary of them.
#[derive(Clone, Default, PartialEq, Eq, Hash, IntoPyObject)]
pub struct Options {
    planar: bool,
    conjugate: Vec<usize>,
    order: Option<Vec<AnyLabel>>,
    search: Option<String>,
    max_intermediate: Option<usize>,
}

impl Options {
    pub fn new(keywords: Option<Keywords<'_, '_>>) -> Result<Self> {
        let mut options = Self::default();
        for (name, value) in keywords.into_iter().flatten() {
            match name.extract::<&str>()? {
                "planar" => options.planar = value.extract()?,
                "conjugate" => options.conjugate = value.extract::<Counts>()?.0,
                "order" => options.order = value.extract::<Option<List<_>>>()?.map(|list| list.0),
                "search" => options.search = value.extract()?,
                "max_intermediate" => {
                    options.max_intermediate = value.extract::<Option<Count>>()?.map(|most| most.0);
                }
                _ => {
                    let known = "planar, conjugate, order, search and max_intermediate";
                    let message = format!("unexpected keyword {name:?}: a network takes {known}");
                    return Err(PyTypeError::new_err(message).into());
                }
            }
        }
        Ok(options)
    }

    fn apply(&self, network: Network) -> tensorkit::Result<Network> {
        let label = |label: &AnyLabel| match label {
            AnyLabel::Number(number) => Label::from(*number),
            AnyLabel::Word(word) => Label::from(&**word),
        };
        let network = network.conjugate(self.conjugate.iter().copied());
        let network = self.max_intermediate.into_iter().fold(network, Network::max_intermediate);
        Ok(match (&self.order, self.search.as_deref()) {
            (None, None) => network,
            (Some(order), None) => network.order(order.iter().map(label)),
            (None, Some("auto")) => network.search(Auto),
            (None, Some("greedy")) => network.search(Greedy),
            (None, Some("optimal")) => network.search(Optimal),
            (None, Some(_)) => bail!(Argument, "`search` is 'auto', 'greedy' or 'optimal'"),
            (Some(_), Some(_)) => bail!(Argument, "give `order` or `search`, and not both"),
        })
    }
}

/// A network, and by which rules it is contracted.
#[derive(Clone)]
pub struct Diagram {
    pub network: Network,
    pub is_planar: bool,
}

impl Diagram {
    /// A loop meets the same few networks, and making one takes longer than a small contraction.
    pub fn new(notation: Notation, options: Options) -> Result<Self> {
        const MOST_KEPT: usize = 256;
        thread_local! {
            static MADE: RefCell<FxHashMap<(Notation, Options), Diagram>> = RefCell::default();
        }
        let key = (notation, options);
        MADE.with_borrow_mut(|made| {
            if let Some(diagram) = made.get(&key) {
                return Ok(diagram.clone());
            } else if made.len() == MOST_KEPT {
                made.clear();
            }
            let (notation, options) = &key;
            let diagram =
                Self { network: options.apply(notation.parse()?)?, is_planar: options.planar };
            made.insert(key, diagram.clone());
            Ok(diagram)
        })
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
    Diagram::new(Notation::ncon(labels, codomain_len), Options::new(options)?)?
        .contract(py, operands)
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
    Diagram::new(Notation::Einsum(notation), Options::new(options)?)?.contract(py, operands)
}
