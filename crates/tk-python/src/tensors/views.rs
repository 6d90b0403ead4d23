//! Lending the entries of a tensor to NumPy.
//!
//! Tensors share their entries until one is written to, and NumPy writes without asking. So entries
//! are unshared before they are lent, and stay so: while a view lives, all that reads the tensor
//! gets a copy. That also keeps a computation without the GIL apart from a thread that writes.

#![expect(unsafe_code, reason = "NumPy reads and writes memory that Rust owns")]

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::{Element, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use tensorkit::ndarray::ArrayView1;

use super::{Map, PyDiagonalTensor, PyMap, PyTensorMap, space};
use crate::convert::{Counts, Label, List};
use crate::dispatch::{Field, Tracking};
use crate::error::{Result, bail};
use crate::export::Export;
use crate::memory;
use crate::types::{AnySector, Complex64, DiagonalTensor, Object, TensorMap};

/// Its lock is taken only under the GIL, and never around Python code.
pub(super) struct Lender(Mutex<Owner>);

struct Owner {
    /// Each view holds it too.
    map: Arc<Map>,
    /// It is valid while `map` is shared.
    lent: Option<Entries>,
}

#[derive(Clone, Copy)]
struct Entries {
    address: usize,
    len: usize,
    is_complex: bool,
}

/// The base of a view, which keeps its entries alive.
#[pyclass(module = "tensorkit._core.tensors", frozen)]
struct Loan(#[expect(dead_code, reason = "it is only held")] Arc<Map>);

impl Lender {
    pub fn new(map: Map) -> Self {
        Self(Mutex::new(Owner { map: Arc::new(map), lent: None }))
    }

    fn lock(&self) -> MutexGuard<'_, Owner> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `look` may keep nothing that holds entries.
    pub fn peek<R>(&self, look: impl FnOnce(&Map) -> R) -> R {
        look(&self.lock().map)
    }

    /// The map as it is now. No view can change the result.
    pub fn value(&self) -> tensorkit::Result<Map> {
        let owner = self.lock();
        if Arc::strong_count(&owner.map) == 1 {
            return Ok(Map::clone(&owner.map));
        }
        unshared(&owner.map)
    }

    /// A view of all entries.
    fn lend<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        let (map, entries) = {
            let Owner { map, lent } = &mut *self.lock();
            if let Some(only) = Arc::get_mut(map) {
                *lent = Some(own_entries(only)?);
            }
            (map.clone(), lent.expect("only views share the map"))
        };
        let loan = Bound::new(py, Loan(map))?.into_any();
        // SAFETY: the entries are those of the loan's map, which no other map shares. They move or
        // are shared only through `Arc::get_mut` or a count of 1, so not while the loan lives.
        Ok(unsafe {
            if entries.is_complex {
                view::<Complex64>(entries, loan)
            } else {
                view::<f64>(entries, loan)
            }
        })
    }
}

/// # Safety
///
/// The entries must have this type, and stay in place for as long as `base` lives.
unsafe fn view<'py, T: Element>(entries: Entries, base: Bound<'py, PyAny>) -> Bound<'py, PyAny> {
    let first = std::ptr::with_exposed_provenance::<T>(entries.address);
    // SAFETY: the caller vouches for the entries, and the array holds `base`.
    unsafe { PyArray1::borrow_from_array(&ArrayView1::from_shape_ptr(entries.len, first), base) }
        .into_any()
}

fn unshared(map: &Map) -> tensorkit::Result<Map> {
    Ok(match map {
        Map::Tensor(Tracking::Plain(field)) => Map::Tensor(Tracking::Plain(either!(field, |t| {
            TensorMap::from_entries(t.space(), memory::collect(t.entries().iter().copied())?)?
                .into()
        }))),
        Map::Diagonal(Tracking::Plain(field)) => {
            Map::Diagonal(Tracking::Plain(either!(field, |d| {
                DiagonalTensor::from_entries(
                    d.space(),
                    memory::collect(d.entries().iter().copied())?,
                )?
                .into()
            })))
        }
        _ => unreachable!("tracked values lend nothing"),
    })
}

/// Makes the entries its own, by a copy if they are shared.
fn own_entries(map: &mut Map) -> Result<Entries> {
    fn of<T>(entries: &mut [T]) -> Entries {
        let (address, len) = (entries.as_mut_ptr().expose_provenance(), entries.len());
        Entries { address, len, is_complex: size_of::<T>() == size_of::<Complex64>() }
    }
    Ok(memory::catching(|| match map {
        Map::Tensor(Tracking::Plain(field)) => either!(field, |t| of(t.entries_mut())),
        Map::Diagonal(Tracking::Plain(field)) => either!(field, |d| of(d.entries_mut())),
        _ => unreachable!("tracked values lend nothing"),
    })?)
}

/// A part of a view of all entries. NumPy checks its bounds.
fn strided<'py>(
    entries: &Bound<'py, PyAny>,
    offset: usize,
    shape: &[usize],
    strides: &[usize],
) -> Result<Bound<'py, PyAny>> {
    let size: usize = entries.getattr("itemsize")?.extract()?;
    let strides = Vec::from_iter(strides.iter().map(|stride| stride * size));
    let arguments = (shape, entries.getattr("dtype")?, entries, offset * size, strides);
    Ok(entries.get_type().call1(arguments)?)
}

fn block<'py>(
    entries: &Bound<'py, PyAny>,
    block: &tensorkit::Block<'_, AnySector>,
) -> Result<Bound<'py, PyAny>> {
    strided(entries, block.offset, &[block.rows, block.columns], &[1, block.rows])
}

fn lender<'a>(this: &'a Bound<'_, PyAny>) -> Result<&'a Lender> {
    Ok(&this.cast::<PyMap>().map_err(PyErr::from)?.get().0)
}

#[pymethods]
impl PyTensorMap {
    #[doc = stub!("TensorMap.entries")]
    pub fn entries<'py>(this: &Bound<'py, Self>) -> Result<Bound<'py, PyAny>> {
        lender(this)?.lend(this.py())
    }

    #[doc = stub!("TensorMap.blocks")]
    fn blocks<'py>(this: &Bound<'py, Self>) -> Result<Bound<'py, PyDict>> {
        let (entries, blocks) = (Self::entries(this)?, PyDict::new(this.py()));
        for place in space(this.as_super())?.blocks() {
            blocks.set_item(place.sector.export(this.py())?, block(&entries, &place)?)?;
        }
        Ok(blocks)
    }

    #[doc = stub!("TensorMap.block")]
    fn block<'py>(this: &Bound<'py, Self>, sector: Label) -> Result<Bound<'py, PyAny>> {
        let space = space(this.as_super())?;
        let sector = sector.sector(space.symmetry())?;
        let Some(place) = space.block(&sector) else {
            bail!(
                Argument,
                "there is no block {sector}: the codomain or the domain lacks that sector"
            );
        };
        block(&Self::entries(this)?, &place)
    }

    #[doc = stub!("TensorMap.sub_block")]
    fn sub_block<'py>(
        this: &Bound<'py, Self>,
        codomain: List<Label>,
        domain: List<Label>,
    ) -> Result<Bound<'py, PyAny>> {
        let space = space(this.as_super())?;
        let sectors = |labels: List<Label>| -> tensorkit::Result<Vec<_>> {
            labels.0.iter().map(|label| label.sector(space.symmetry())).collect()
        };
        let pair = space.tree_pair(&sectors(codomain)?, &sectors(domain)?)?;
        let entries = Self::entries(this)?;
        let (offset, shape, strides) = lender(this)?.peek(|map| {
            let Map::Tensor(Tracking::Plain(field)) = map else {
                unreachable!("it is a TensorMap")
            };
            either!(field, |t| t.sub_block(&pair).map(|part| {
                let all = t.entries();
                let offset = (part.as_ptr().addr() - all.as_ptr().addr()) / size_of_val(&all[0]);
                let strides = part.strides().iter().map(|stride| stride.unsigned_abs());
                (offset, part.shape().to_vec(), Vec::from_iter(strides))
            }))
        })?;
        strided(&entries, offset, &shape, &strides)
    }

    #[doc = stub!("TensorMap.entry")]
    fn entry(
        this: &Bound<'_, Self>,
        codomain: List<Label>,
        domain: List<Label>,
        index: Counts,
    ) -> Result<Object> {
        let (view, index) = Self::at(this, codomain, domain, index)?;
        Ok(view.call_method1("item", (index,))?.unbind())
    }

    #[doc = stub!("TensorMap.set_entry")]
    fn set_entry(
        this: &Bound<'_, Self>,
        codomain: List<Label>,
        domain: List<Label>,
        index: Counts,
        value: Field<f64>,
    ) -> Result<()> {
        let (view, index) = Self::at(this, codomain, domain, index)?;
        match value.into_complex()? {
            value if value.im == 0.0 => Ok(view.set_item(index, value.re)?),
            value if view.getattr("dtype")?.eq("complex128")? => Ok(view.set_item(index, value)?),
            value => bail!(NotReal, "a real tensor cannot hold {value}: take it `to_complex`"),
        }
    }
}

impl PyTensorMap {
    /// A sub-block, and an index that lies within it.
    fn at<'py>(
        this: &Bound<'py, Self>,
        codomain: List<Label>,
        domain: List<Label>,
        Counts(index): Counts,
    ) -> Result<(Bound<'py, PyAny>, Bound<'py, PyTuple>)> {
        let view = Self::sub_block(this, codomain, domain)?;
        let shape: Vec<usize> = view.getattr("shape")?.extract()?;
        if index.len() != shape.len() || index.iter().zip(&shape).any(|(i, n)| i >= n) {
            bail!(Argument, "the sub-block has the shape {shape:?}, and no such entry");
        }
        Ok((view, PyTuple::new(this.py(), index)?))
    }
}

#[pymethods]
impl PyDiagonalTensor {
    #[doc = stub!("DiagonalTensor.entries")]
    pub fn entries<'py>(this: &Bound<'py, Self>) -> Result<Bound<'py, PyAny>> {
        lender(this)?.lend(this.py())
    }

    #[doc = stub!("DiagonalTensor.blocks")]
    fn blocks<'py>(this: &Bound<'py, Self>) -> Result<Bound<'py, PyDict>> {
        let (entries, blocks, mut offset) = (Self::entries(this)?, PyDict::new(this.py()), 0);
        for (sector, copies) in lender(this)?.peek(Map::space)?.leg(0).iter() {
            blocks
                .set_item(sector.export(this.py())?, strided(&entries, offset, &[copies], &[1])?)?;
            offset += copies;
        }
        Ok(blocks)
    }

    #[doc = stub!("DiagonalTensor.block")]
    fn block<'py>(this: &Bound<'py, Self>, sector: Label) -> Result<Bound<'py, PyAny>> {
        let sector = sector.sector(lender(this)?.peek(Map::space)?.symmetry())?;
        match Self::blocks(this)?.get_item(sector.export(this.py())?)? {
            Some(block) => Ok(block),
            None => bail!(Argument, "there is no block {sector}: the space lacks that sector"),
        }
    }
}
