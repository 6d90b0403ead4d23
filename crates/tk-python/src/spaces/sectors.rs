//! What a `Symmetry` tells of its sectors.

use itertools::Itertools;
use pyo3::prelude::*;
use tensorkit::ndarray::ArrayD;
use tensorkit::prelude::{Braided, ClebschGordan, Sector, Symbol};
use tensorkit::sectors::s_matrix;

use super::PySymmetry;
use crate::calls::compute;
use crate::convert::{Count, Label};
use crate::error::{Result, bail};
use crate::export::{Dim, Export};
use crate::types::{AnySector, Complex64, Object};

const MAX_LISTED: usize = 10_000;
const MAX_MODULAR: usize = 256;
const MAX_ENTRIES: f64 = 1e7;

fn array<const N: usize>(symbol: &Symbol<N>) -> ArrayD<Complex64> {
    ArrayD::from_shape_fn(&symbol.shape()[..], |at| symbol[std::array::from_fn(|k| at[k])])
}

impl PySymmetry {
    /// Computes with sectors of which any two can be fused.
    fn with_sectors<const N: usize, R: Export>(
        &self,
        py: Python<'_>,
        labels: [Label; N],
        work: impl FnOnce([AnySector; N]) -> tensorkit::Result<R> + Send,
    ) -> Result<Object> {
        let result = compute(py, || {
            let sectors: Vec<_> = labels.iter().map(|label| label.sector(self.0)).try_collect()?;
            sectors.iter().tuple_combinations().try_for_each(|(a, b)| a.check_fusion(b))?;
            work(std::array::from_fn(|k| sectors[k]))
        });
        result?.export(py)
    }

    fn require(&self, has_it: bool, what: &str) -> Result<()> {
        if has_it { Ok(()) } else { bail!(Unsupported, "{} has no {what}", self.0) }
    }

    fn all_sectors(&self, most: usize) -> tensorkit::Result<Vec<AnySector>> {
        let all = self.0.sectors().take(most + 1).collect_vec();
        if all.len() > most {
            bail!(TooLarge, "{} has more than {most} sectors", self.0);
        }
        Ok(all)
    }
}

#[pymethods]
impl PySymmetry {
    #[doc = stub!("Symmetry.unit")]
    #[getter]
    fn unit(&self, py: Python<'_>) -> Result<Object> {
        self.0.unit().export(py)
    }

    #[doc = stub!("Symmetry.units")]
    #[getter]
    fn units(&self, py: Python<'_>) -> Result<Object> {
        compute(py, || Ok(self.0.units().to_vec()))?.export(py)
    }

    #[doc = stub!("Symmetry.left_unit")]
    fn left_unit(&self, py: Python<'_>, a: Label) -> Result<Object> {
        self.with_sectors(py, [a], |[a]| Ok(a.left_unit()))
    }

    #[doc = stub!("Symmetry.right_unit")]
    fn right_unit(&self, py: Python<'_>, a: Label) -> Result<Object> {
        self.with_sectors(py, [a], |[a]| Ok(a.right_unit()))
    }

    #[doc = stub!("Symmetry.sector")]
    fn sector(&self, py: Python<'_>, label: Label) -> Result<Object> {
        label.sector(self.0)?.export(py)
    }

    #[doc = stub!("Symmetry.sectors")]
    #[pyo3(signature = (count = None))]
    fn sectors(&self, py: Python<'_>, count: Option<Count>) -> Result<Object> {
        let listed = compute(py, || match count {
            Some(Count(count @ ..=MAX_LISTED)) => Ok(self.0.sectors().take(count).collect()),
            _ => {
                self.all_sectors(MAX_LISTED).map_err(|error| error.context("give a lower `count`"))
            }
        });
        listed?.export(py)
    }

    #[doc = stub!("Symmetry.dim")]
    fn dim(&self, py: Python<'_>, a: Label) -> Result<Object> {
        self.with_sectors(py, [a], |[a]| Ok(Dim(a.dim())))
    }

    #[doc = stub!("Symmetry.dual")]
    fn dual(&self, py: Python<'_>, a: Label) -> Result<Object> {
        self.with_sectors(py, [a], |[a]| Ok(a.dual()))
    }

    #[doc = stub!("Symmetry.frobenius_schur")]
    fn frobenius_schur(&self, py: Python<'_>, a: Label) -> Result<Object> {
        self.with_sectors(py, [a], |[a]| Ok(a.frobenius_schur()))
    }

    #[doc = stub!("Symmetry.frobenius_schur_indicator")]
    fn frobenius_schur_indicator(&self, py: Python<'_>, a: Label) -> Result<Object> {
        self.with_sectors(py, [a], |[a]| Ok(a.frobenius_schur_indicator()))
    }

    #[doc = stub!("Symmetry.fusion_outputs")]
    fn fusion_outputs(&self, py: Python<'_>, a: Label, b: Label) -> Result<Object> {
        self.with_sectors(py, [a, b], |[a, b]| Ok(a.fusion_outputs(&b).collect_vec()))
    }

    #[doc = stub!("Symmetry.n_symbol")]
    fn n_symbol(&self, py: Python<'_>, a: Label, b: Label, c: Label) -> Result<Object> {
        let c = c.sector(self.0)?;
        self.with_sectors(py, [a, b], |[a, b]| Ok(AnySector::n_symbol(&a, &b, &c)))
    }

    #[doc = stub!("Symmetry.f_symbol")]
    #[expect(clippy::too_many_arguments, reason = "an F symbol has six sectors")]
    fn f_symbol(
        &self,
        py: Python<'_>,
        a: Label,
        b: Label,
        c: Label,
        d: Label,
        e: Label,
        f: Label,
    ) -> Result<Object> {
        self.with_sectors(py, [a, b, c, d, e, f], |[a, b, c, d, e, f]| {
            Ok(array(&AnySector::f_symbol(&a, &b, &c, &d, &e, &f)))
        })
    }

    #[doc = stub!("Symmetry.r_symbol")]
    fn r_symbol(&self, py: Python<'_>, a: Label, b: Label, c: Label) -> Result<Object> {
        self.require(self.0.has_braiding(), "braiding")?;
        let c = c.sector(self.0)?;
        self.with_sectors(py, [a, b], |[a, b]| Ok(array(&AnySector::r_symbol(&a, &b, &c))))
    }

    #[doc = stub!("Symmetry.twist")]
    fn twist(&self, py: Python<'_>, a: Label) -> Result<Object> {
        self.require(self.0.has_braiding(), "braiding")?;
        self.with_sectors(py, [a], |[a]| Ok(a.twist()))
    }

    #[doc = stub!("Symmetry.s_matrix")]
    fn s_matrix(&self, py: Python<'_>) -> Result<Object> {
        self.require(self.0.has_braiding(), "braiding")?;
        compute(py, || Ok(array(&s_matrix(&self.all_sectors(MAX_MODULAR)?)?)))?.export(py)
    }

    #[doc = stub!("Symmetry.fusion_tensor")]
    fn fusion_tensor(&self, py: Python<'_>, a: Label, b: Label, c: Label) -> Result<Object> {
        self.require(self.0.has_dense_form(), "dense form")?;
        let c = c.sector(self.0)?;
        self.with_sectors(py, [a, b], |[a, b]| {
            if a.dim() * b.dim() * c.dim() > MAX_ENTRIES {
                bail!(TooLarge, "a fusion tensor may have {MAX_ENTRIES:e} entries for each vertex");
            }
            Ok(array(&AnySector::fusion_tensor(&a, &b, &c)))
        })
    }

    #[doc = stub!("Symmetry.generator_matrices")]
    fn generator_matrices(&self, py: Python<'_>, irrep: Label) -> Result<Object> {
        let Some(group) = self.0.finite_group() else {
            bail!(Unsupported, "{} is no point group, and was not made from generators", self.0);
        };
        let all = group.matrices(group.irrep(&irrep.sector(self.0)?.label())?)?;
        group.generators().iter().map(|&element| array(&all[element])).collect_vec().export(py)
    }
}
