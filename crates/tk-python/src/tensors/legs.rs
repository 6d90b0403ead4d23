//! The legs of a tensor, and their rearrangement.

use pyo3::prelude::*;

use super::{PyTensor, PyTensorMap, plain, space, tensor};
use crate::convert::{Count, Counts, Pairs};
use crate::error::{Result, bail};
use crate::export::Export;
use crate::spaces::Spaces;
use crate::types::Object;

#[pymethods]
impl PyTensor {
    #[doc = stub!("_Tensor.space")]
    #[getter]
    fn space(this: &Bound<'_, Self>) -> Result<Object> {
        space(this)?.export(this.py())
    }

    #[doc = stub!("_Tensor.codomain")]
    #[getter]
    fn codomain(this: &Bound<'_, Self>) -> Result<Object> {
        space(this)?.codomain().to_vec().export(this.py())
    }

    #[doc = stub!("_Tensor.domain")]
    #[getter]
    fn domain(this: &Bound<'_, Self>) -> Result<Object> {
        space(this)?.domain().to_vec().export(this.py())
    }

    #[doc = stub!("_Tensor.num_legs")]
    #[getter]
    fn num_legs(this: &Bound<'_, Self>) -> Result<Object> {
        space(this)?.num_legs().export(this.py())
    }

    #[doc = stub!("_Tensor.leg")]
    fn leg(this: &Bound<'_, Self>, leg: Count) -> Result<Object> {
        let space = space(this)?;
        if leg.0 >= space.num_legs() {
            bail!(
                Legs,
                "there is no leg {}: the tensor has {}, numbered from 0",
                leg.0,
                space.num_legs()
            );
        }
        space.leg(leg.0).export(this.py())
    }

    #[doc = stub!("_Tensor.permute")]
    fn permute(this: &Bound<'_, Self>, codomain: Counts, domain: Counts) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.permute(&codomain.0, &domain.0))
    }

    #[doc = stub!("_Tensor.transpose")]
    fn transpose(this: &Bound<'_, Self>, codomain: Counts, domain: Counts) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.transpose(&codomain.0, &domain.0))
    }

    #[doc = stub!("_Tensor.repartition")]
    fn repartition(this: &Bound<'_, Self>, codomain_len: Count) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.repartition(codomain_len.0))
    }

    #[doc = stub!("_Tensor.reshape")]
    fn reshape(this: &Bound<'_, Self>, codomain: Spaces, domain: Spaces) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.reshape(&codomain.0, &domain.0))
    }

    #[doc = stub!("_Tensor.fuse_legs")]
    fn fuse_legs(this: &Bound<'_, Self>, legs: Counts) -> Result<Object> {
        let range = legs.0.first().map_or(0..0, |&first| first..first + legs.0.len());
        if !range.clone().eq(legs.0.iter().copied()) {
            bail!(
                Legs,
                "only neighbouring legs can be fused, in ascending order: `permute` them first"
            );
        }
        on_any!(this.py(), tensor(this)?, |t| t.fuse_legs(range.clone()))
    }

    #[doc = stub!("_Tensor.split_leg")]
    fn split_leg(this: &Bound<'_, Self>, leg: Count, factors: Spaces) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.split_leg(leg.0, &factors.0))
    }

    #[doc = stub!("_Tensor.braid")]
    fn braid(
        this: &Bound<'_, Self>,
        codomain: Counts,
        domain: Counts,
        levels: Counts,
    ) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.braid(&codomain.0, &domain.0, &levels.0))
    }

    #[doc = stub!("_Tensor.partial_trace")]
    fn partial_trace(
        this: &Bound<'_, Self>,
        pairs: Pairs,
        codomain: Counts,
        domain: Counts,
    ) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.partial_trace(&pairs.0, &codomain.0, &domain.0))
    }

    #[doc = stub!("_Tensor.planar_trace")]
    fn planar_trace(
        this: &Bound<'_, Self>,
        pairs: Pairs,
        codomain: Counts,
        domain: Counts,
    ) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.planar_trace(&pairs.0, &codomain.0, &domain.0))
    }

    #[doc = stub!("_Tensor.twist")]
    fn twist(this: &Bound<'_, Self>, legs: Counts) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.twist(&legs.0))
    }

    #[doc = stub!("_Tensor.untwist")]
    fn untwist(this: &Bound<'_, Self>, legs: Counts) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.untwist(&legs.0))
    }

    #[doc = stub!("_Tensor.flip")]
    fn flip(this: &Bound<'_, Self>, legs: Counts) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.flip(&legs.0))
    }

    #[doc = stub!("_Tensor.unflip")]
    fn unflip(this: &Bound<'_, Self>, legs: Counts) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.unflip(&legs.0))
    }
}

#[pymethods]
impl PyTensorMap {
    #[doc = stub!("TensorMap.insert_unit_in_codomain")]
    fn insert_unit_in_codomain(this: &Bound<'_, Self>, position: Count) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.insert_unit_in_codomain(position.0))
    }

    #[doc = stub!("TensorMap.insert_unit_in_domain")]
    fn insert_unit_in_domain(this: &Bound<'_, Self>, position: Count) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.insert_unit_in_domain(position.0))
    }

    #[doc = stub!("TensorMap.remove_unit")]
    fn remove_unit(this: &Bound<'_, Self>, leg: Count) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.remove_unit(leg.0))
    }
}
