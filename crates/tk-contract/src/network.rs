//! A network as labels, before it meets any tensor.

use std::any::Any;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxBuildHasher;
use tk_fusiontrees::Rules;
use tk_sectors::{Result, SymmetricBraiding};

use crate::operand::SectorOf;
use crate::search::{Auto, Strategy};
use crate::{Operands, Output, Plan};

/// The name of a line: an integer, a character or a string.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(Name);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Name {
    Number(i32),
    Text(Box<str>),
}

impl From<i32> for Label {
    fn from(number: i32) -> Self {
        Self(Name::Number(number))
    }
}

impl From<&str> for Label {
    fn from(text: &str) -> Self {
        Self(Name::Text(text.into()))
    }
}

impl From<char> for Label {
    fn from(character: char) -> Self {
        Self(Name::Text(character.to_string().into()))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Name::Number(number) => number.fmt(f),
            Name::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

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
pub(crate) enum Order {
    /// These labels first, and then the others in ascending order.
    Labels(Vec<Label>),
    Search(AnyStrategy),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Description {
    pub tensors: Vec<Written>,
    /// The labels of the result's codomain and domain.
    pub output: [Vec<Label>; 2],
    /// The tensors within each pair of parentheses, inner pairs first.
    pub groups: Vec<std::ops::Range<usize>>,
    pub order: Order,
    pub max_intermediate: Option<usize>,
    /// A tensor that `conjugate` named, but that does not exist.
    pub stray: Option<usize>,
}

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
pub struct Network(Arc<(Description, OnceLock<u64>)>);

impl Network {
    /// With integer labels alone, lines are contracted in their order. Otherwise one is searched.
    #[doc(hidden)]
    pub fn written(
        tensors: Vec<Written>,
        output: [Vec<Label>; 2],
        groups: Vec<std::ops::Range<usize>>,
    ) -> Self {
        let numbered = tensors
            .iter()
            .flat_map(|tensor| &tensor.labels)
            .all(|label| matches!(label.0, Name::Number(_)));
        let order = if numbered {
            Order::Labels(Vec::new())
        } else {
            Order::Search(AnyStrategy(Arc::new(Auto)))
        };
        let description =
            Description { tensors, output, groups, order, max_intermediate: None, stray: None };
        Self(Arc::new((description, OnceLock::new())))
    }

    pub(crate) fn description(&self) -> &Description {
        &self.0.0
    }

    fn with(mut self, change: impl FnOnce(&mut Description)) -> Self {
        let (description, hash) = Arc::make_mut(&mut self.0);
        change(description);
        hash.take();
        self
    }

    /// Conjugates the tensors with these numbers. Each label stays on its leg.
    pub fn conjugate(self, tensors: impl IntoIterator<Item = usize>) -> Self {
        self.with(|network| {
            for k in tensors {
                match network.tensors.get_mut(k) {
                    Some(tensor) => tensor.conjugate = true,
                    None => network.stray = Some(k),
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
            network.order = Order::Labels(labels.into_iter().map(L::into).collect())
        })
    }

    /// Lets a [`Strategy`] find the order. Plans are cached, so equal strategies must find equal
    /// orders.
    pub fn search(self, strategy: impl Strategy + Eq + Hash) -> Self {
        self.with(|network| network.order = Order::Search(AnyStrategy(Arc::new(strategy))))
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
        self.with(|network| network.max_intermediate = Some(entries))
    }

    /// Contracts the network by labels, as [`tensor!`](crate::tensor) does.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let chain = Network::einsum("ij,jk,kl->i;l")?;
    /// assert_eq!(chain.contract([&one; 3])?, one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`plan`](Self::plan), or if memory runs out.
    pub fn contract<O: Operands>(&self, operands: O) -> Result<Output<O::Kind>>
    where
        SectorOf<O::Kind>: SymmetricBraiding,
    {
        let factors = operands.factors().factors;
        Plan::cached(self, &Rules::by_labels(), factors.iter())?.evaluate(factors)
    }

    /// Contracts the network in the plane, as [`planar!`](crate::planar) does.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<FermionParity> = "even => 1, odd => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&v])?;
    /// let closed = Network::einsum("ii")?;
    /// assert_eq!(closed.contract_planar([&one])?.scalar()?, 2.0);
    /// assert_eq!(closed.contract([&one])?.scalar()?, 0.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`plan_planar`](Self::plan_planar), or if memory runs out.
    pub fn contract_planar<O: Operands>(&self, operands: O) -> Result<Output<O::Kind>> {
        let factors = operands.factors().factors;
        Plan::cached(self, &Rules::planar(), factors.iter())?.evaluate(factors)
    }

    /// The plan for contracting operands with these spaces by labels.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let chain = Network::einsum("ij,jk,kl->i;l")?;
    /// assert_eq!(chain.plan([&one; 3])?.space(), one.space());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the labels do not fit the legs, joined legs are not dual to each other, no order keeps
    /// within [`max_intermediate`](Self::max_intermediate), or there are more than 4096 tensors.
    pub fn plan<O: Operands>(&self, operands: O) -> Result<Plan<SectorOf<O::Kind>>>
    where
        SectorOf<O::Kind>: SymmetricBraiding,
    {
        Plan::cached(self, &Rules::by_labels(), operands.factors().factors.iter())
    }

    /// The plan for contracting operands with these spaces in the plane.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let crossed = Network::einsum("ac,bd->ab;dc")?.plan_planar([&one; 2]);
    /// assert_eq!(crossed.unwrap_err().kind(), ErrorKind::NotPlanar);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If lines would cross, the spaces of a crossing cannot be inferred, or as for
    /// [`plan`](Self::plan).
    pub fn plan_planar<O: Operands>(&self, operands: O) -> Result<Plan<SectorOf<O::Kind>>> {
        Plan::cached(self, &Rules::planar(), operands.factors().factors.iter())
    }

    /// How messages name a tensor.
    pub(crate) fn name(&self, tensor: usize) -> String {
        let Written { name, conjugate, .. } = &self.description().tensors[tensor];
        let name = name.map_or_else(|| format!("tensor {tensor}"), str::to_owned);
        if *conjugate { format!("conj({name})") } else { name }
    }
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.description() == other.description()
    }
}

impl Eq for Network {}

impl Hash for Network {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.1.get_or_init(|| FxBuildHasher.hash_one(self.description())).hash(state);
    }
}

/// A strategy of any type, as part of a cache key.
#[derive(Clone)]
pub(crate) struct AnyStrategy(pub Arc<dyn Comparable>);

pub(crate) trait Comparable: Strategy + Any {
    fn equals(&self, other: &dyn Any) -> bool;
    fn fingerprint(&self) -> u64;
}

impl<T: Strategy + Eq + Hash> Comparable for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one((self.type_id(), self))
    }
}

impl PartialEq for AnyStrategy {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&*other.0)
    }
}

impl Eq for AnyStrategy {}

impl Hash for AnyStrategy {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.fingerprint().hash(state);
    }
}

impl fmt::Debug for AnyStrategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Strategy")
    }
}
