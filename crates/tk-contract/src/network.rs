//! A network as labels and options, before it meets any tensor.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxBuildHasher;
use tk_fusiontrees::Sides;
use tk_sectors::erased::get_or_make;

use crate::indices::{Indices, Written};
use crate::label::Label;
use crate::search::{AnyStrategy, Auto, Options, Priority, Strategy};

/// Which legs of some tensors are joined, and how to find the order of contraction.
///
/// Make one with [`ncon`](Self::ncon) or [`einsum`](Self::einsum). Its operands are a slice or an
/// array of one type, or a tuple of any [`Operand`](crate::Operand)s.
///
/// ```
/// # use {tk_contract::{Network, search}, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 2, 1 => 3".parse()?;
/// let a: TensorMap<U1> = TensorMap::identity([&v])?;
/// let z = &a * Complex64::I;
///
/// let network = Network::ncon([[1, -1], [1, 2], [2, -2]], 1)?.conjugate([0]).search(search::Optimal);
/// assert_eq!(network.contract((&z, &a, &z))?, a.to_complex());
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Network(Arc<Description>);

#[derive(Clone, Debug)]
struct Description {
    indices: Arc<Indices>,
    options: Options,
    /// Of the two, since each call looks its plan up by them.
    hash: OnceLock<u64>,
}

impl Network {
    /// With integer labels alone, lines are contracted in their order. Otherwise one is searched.
    #[doc(hidden)]
    pub fn written(
        tensors: Vec<Written>,
        [codomain, domain]: [Vec<Label>; 2],
        groups: Vec<Range<usize>>,
    ) -> Self {
        let priority = match tensors.iter().flat_map(|tensor| &tensor.labels).all(Label::is_number)
        {
            true => Priority::Labels(Vec::new()),
            false => Priority::Search(AnyStrategy(Arc::new(Auto))),
        };
        let indices =
            Arc::new(Indices { tensors, result: Sides { codomain, domain }, stray: None });
        let options = Options { groups, priority, max_intermediate: None };
        Self(Arc::new(Description { indices, options, hash: OnceLock::new() }))
    }

    #[inline]
    pub(crate) fn indices(&self) -> &Arc<Indices> {
        &self.0.indices
    }

    pub(crate) fn options(&self) -> &Options {
        &self.0.options
    }

    /// The labels on the legs of each operand.
    ///
    /// ```
    /// # use tk_contract::{Label, Network};
    /// let product = Network::einsum("ij,jk->i;k")?;
    /// let [j, k] = ['j', 'k'].map(Label::from);
    /// assert_eq!(product.labels().last(), Some(&[j, k.clone()][..]));
    /// assert_eq!(product.result_labels().last(), Some(&k));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &[Label]> {
        self.indices().tensors.iter().map(|tensor| &tensor.labels[..])
    }

    /// The labels on the legs of the result. See [`labels`](Self::labels).
    pub fn result_labels(&self) -> impl Iterator<Item = &Label> {
        self.indices().of_result()
    }

    fn with(mut self, change: impl FnOnce(&mut Description)) -> Self {
        let description = Arc::make_mut(&mut self.0);
        change(description);
        description.hash.take();
        self
    }

    /// Conjugates the tensors with these numbers. Each label stays on its leg.
    pub fn conjugate(self, tensors: impl IntoIterator<Item = usize>) -> Self {
        self.with(|network| {
            let indices = Arc::make_mut(&mut network.indices);
            for k in tensors {
                match indices.tensors.get_mut(k) {
                    Some(tensor) => tensor.conjugate = true,
                    None => indices.stray = Some(k),
                }
            }
        })
    }

    /// Contracts the lines with these labels first, in this order, and then the others in
    /// ascending order. A step that is too large, or not planar where it has to be, waits.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let chain = Network::einsum("ij,jk,kl->i;l")?;
    /// let plan = chain.order(['k']).plan([&one; 3])?;
    /// assert!(plan.steps()[0].formula.contains("tensor 2"));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn order<L: Into<Label>>(self, labels: impl IntoIterator<Item = L>) -> Self {
        self.with(|network| {
            network.options.priority = Priority::Labels(labels.into_iter().map(L::into).collect())
        })
    }

    /// Lets a [`Strategy`] find the order. Plans are cached, so equal strategies must find equal
    /// orders.
    pub fn search(self, strategy: impl Strategy + Eq + Hash) -> Self {
        self.with(|network| {
            network.options.priority = Priority::Search(AnyStrategy(Arc::new(strategy)))
        })
    }

    /// Allows no intermediate result with more stored entries than this.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let chain = Network::einsum("ij,jk,kl->i;l")?;
    /// assert!(chain.max_intermediate(4).contract([&one; 3]).is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn max_intermediate(self, entries: usize) -> Self {
        self.with(|network| network.options.max_intermediate = Some(entries))
    }
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.indices(), self.options()) == (other.indices(), other.options())
    }
}

impl Eq for Network {}

impl Hash for Network {
    fn hash<H: Hasher>(&self, state: &mut H) {
        get_or_make(&self.0.hash, || FxBuildHasher.hash_one((self.indices(), self.options())))
            .hash(state);
    }
}
