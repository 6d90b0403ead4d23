//! A network meets its operands.

use tk_fusiontrees::AnyRules;
use tk_sectors::{Result, SymmetricBraiding};

use crate::compile::Purpose;
use crate::network::Network;
use crate::operand::Operands;
use crate::plan::Plan;
use crate::value::{Output, SectorOf};

impl Network {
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
        Plan::cached(
            self,
            AnyRules::by_labels::<SectorOf<O::Kind>>(),
            factors.iter(),
            Purpose::Run,
        )?
        .evaluate(factors)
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
        Plan::cached(self, AnyRules::Planar, factors.iter(), Purpose::Run)?.evaluate(factors)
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
        Plan::cached(
            self,
            AnyRules::by_labels::<SectorOf<O::Kind>>(),
            operands.factors().factors.iter(),
            Purpose::Keep,
        )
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
        Plan::cached(self, AnyRules::Planar, operands.factors().factors.iter(), Purpose::Keep)
    }
}
