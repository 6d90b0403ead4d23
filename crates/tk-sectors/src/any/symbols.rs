//! The traits of sectors, as trait objects.
//!
//! Their methods are given sectors of their own symmetry only, units included.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use num_complex::Complex64;
use smallvec::{SmallVec, smallvec};

use super::sector::in_one_symmetry;
use super::{AnySector, Symmetry};
use crate::amplitudes::{self, Amplitude, Amplitudes};
use crate::sector::{a_from_f, b_from_f, snake};
use crate::{Result, Sector, Symbol};

pub(super) type Outputs = SmallVec<[AnySector; 4]>;
pub(super) type List = Box<dyn Iterator<Item = AnySector>>;

/// [`Sector`], but for what needs a context.
pub(super) trait Fusion: Sync {
    fn dual(&self, a: AnySector) -> AnySector;
    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs;
    fn f_symbol(&self, sectors: [AnySector; 6]) -> Symbol<4>;
    fn dim(&self, a: AnySector) -> f64;
    fn label(&self, a: AnySector) -> String;

    fn units(&self, a: AnySector) -> Outputs {
        smallvec![a.symmetry().unit()]
    }

    fn left_unit(&self, a: AnySector) -> AnySector {
        a.symmetry().unit()
    }

    fn n_symbol(&self, [a, b, c]: [AnySector; 3]) -> usize {
        self.outputs(a, b).contains(&c).into()
    }

    fn check_fusion(&self, _: AnySector, _: AnySector) -> Result<()> {
        Ok(())
    }

    fn frobenius_schur(&self, a: AnySector) -> Complex64 {
        let value = snake(&a);
        value / value.norm()
    }

    fn a_symbol(&self, [a, b, c]: [AnySector; 3]) -> Symbol<2> {
        a_from_f(&a, &b, &c)
    }

    fn b_symbol(&self, [a, b, c]: [AnySector; 3]) -> Symbol<2> {
        b_from_f(&a, &b, &c)
    }

    fn gauge(&self, _: &[AnySector]) -> String {
        "1".to_owned()
    }
}

/// The methods of [`Sector`] that need a context.
pub(super) trait Labels: Sync {
    fn list(&'static self, symmetry: Symmetry) -> List;
    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector>;
}

/// [`Braided`](crate::Braided).
pub(super) trait Braiding: Sync {
    fn r_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2>;

    fn twist(&self, _: AnySector) -> Complex64 {
        Complex64::ONE
    }

    /// The one entry of R, for an abelian symmetry.
    fn exchange_phase(&self, a: AnySector, b: AnySector) -> Complex64 {
        a.fusion_outputs(&b).map(|c| self.r_symbol([a, b, c])[[0, 0]]).product()
    }
}

/// [`ClebschGordan`](crate::ClebschGordan).
pub(super) trait FusionTensors: Sync {
    fn fusion_tensor(&self, sectors: [AnySector; 3]) -> Symbol<4>;

    fn fusion_amplitudes(&self, sectors: [AnySector; 3]) -> Amplitudes {
        amplitudes::from_dense(amplitudes::shape(sectors.each_ref()), &|| {
            self.fusion_tensor(sectors)
        })
    }

    fn swap_sign(&self, _: AnySector, _: AnySector) -> f64 {
        1.0
    }
}

/// The braiding of a sector type, for its sectors as [`AnySector`]s.
#[derive(Clone, Copy)]
pub struct AnyBraiding(pub(super) &'static dyn Braiding);

impl AnyBraiding {
    /// As [`Braided::r_symbol`](crate::Braided::r_symbol).
    pub fn r_symbol(self, sectors: [AnySector; 3]) -> Symbol<2> {
        match in_one_symmetry(sectors) {
            Some(own) if own[0].symmetry().is_specified() => self.0.r_symbol(own),
            units => Symbol::from_fn([units.is_some().into(); 2], |_| 1.0),
        }
    }

    /// As [`Braided::twist`](crate::Braided::twist).
    pub fn twist(self, a: AnySector) -> Complex64 {
        if a.is_sole_unit() { Complex64::ONE } else { self.0.twist(a) }
    }

    /// The one entry of `R(a,b)`, for sectors of one abelian symmetry.
    pub fn exchange_phase(self, a: AnySector, b: AnySector) -> Complex64 {
        if a.is_sole_unit() || b.is_sole_unit() {
            Complex64::ONE
        } else {
            self.0.exchange_phase(a, b)
        }
    }
}

// It is only ever used with the sectors of one type, which has one braiding.
impl PartialEq for AnyBraiding {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for AnyBraiding {}

impl std::hash::Hash for AnyBraiding {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

impl UnwindSafe for AnyBraiding {}
impl RefUnwindSafe for AnyBraiding {}

impl fmt::Debug for AnyBraiding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Braiding")
    }
}

/// The fusion tensors of a sector type, for its sectors as [`AnySector`]s.
#[derive(Clone, Copy)]
pub struct AnyFusionTensors(pub(super) &'static dyn FusionTensors);

impl AnyFusionTensors {
    /// The entries of [`ClebschGordan::fusion_tensor`](crate::ClebschGordan::fusion_tensor) that are
    /// not zero.
    pub fn amplitudes(self, sectors: [AnySector; 3]) -> Amplitudes {
        match in_one_symmetry(sectors) {
            Some(own) if own[0].symmetry().is_specified() => self.0.fusion_amplitudes(own),
            Some(_) => Ok(vec![Amplitude { states: [0; 3], vertex: 0, value: Complex64::ONE }]),
            None => Ok(Vec::new()),
        }
    }
}

impl fmt::Debug for AnyFusionTensors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("FusionTensors")
    }
}
