//! The labels of a network, as they were written.

use tk_fusiontrees::Sides;

use crate::label::Label;

/// One tensor of a network, as it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Written {
    /// Its source text, if there is any.
    pub name: Option<&'static str>,
    /// One for each leg.
    pub labels: Vec<Label>,
    /// The number of labels before a `;`, if there is one.
    pub codomain_len: Option<usize>,
    /// Whether it stands for its adjoint.
    pub conjugate: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Indices {
    pub tensors: Vec<Written>,
    pub result: Sides<Vec<Label>>,
    /// A tensor that was to be conjugated, but that does not exist.
    pub stray: Option<usize>,
}

impl Indices {
    /// How messages name a tensor.
    pub fn name(&self, tensor: usize) -> String {
        let Written { name, conjugate, .. } = &self.tensors[tensor];
        let name = name.map_or_else(|| format!("tensor {tensor}"), str::to_owned);
        if *conjugate { format!("conj({name})") } else { name }
    }

    /// The labels of the result, those of its codomain first.
    pub fn of_result(&self) -> impl Iterator<Item = &Label> {
        self.result.codomain.iter().chain(&self.result.domain)
    }
}
