//! `Dihedral`. The value of a sector is its `Irrep`.

use crate::any::symbols::{Braiding, Fusion, FusionTensors, Labels, List, Outputs};
use crate::any::symmetry::{Hashed, Symbols};
use crate::any::{AnySector, Symmetry};
use crate::sectors::dihedral;
use crate::sectors::reflection::Irrep;
use crate::{ClebschGordan, FusionStyle, Result, Symbol};

/// The symmetries of a regular polygon with this many corners.
pub(in crate::any) struct Polygon(pub u32);

fn irrep(a: AnySector) -> Irrep {
    *a.value()
}

impl Polygon {
    pub fn symbols(self) -> (Symbols, Hashed) {
        let (name, unit) = (format!("D{}", self.0), Irrep::even(0, self.0));
        (Symbols::of(self, name, FusionStyle::MultiplicityFree), Hashed::new(unit))
    }
}

impl Fusion for Polygon {
    fn dual(&self, a: AnySector) -> AnySector {
        a
    }

    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs {
        irrep(a).outputs(irrep(b)).map(|c| a.symmetry().intern(c)).collect()
    }

    fn f_symbol(&self, [a, b, c, d, e, f]: [AnySector; 6]) -> Symbol<4> {
        AnySector::f_from_fusion_tensors(&a, &b, &c, &d, &e, &f)
    }

    fn dim(&self, a: AnySector) -> f64 {
        irrep(a).states() as f64
    }

    fn label(&self, a: AnySector) -> String {
        dihedral::label(irrep(a))
    }
}

impl Labels for Polygon {
    fn list(&'static self, symmetry: Symmetry) -> List {
        Box::new(dihedral::irreps(self.0).map(move |irrep| symmetry.intern(irrep)))
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        Ok(symmetry.intern(dihedral::parse(text, self.0)?))
    }
}

impl Braiding for Polygon {
    fn r_symbol(&self, [a, b, c]: [AnySector; 3]) -> Symbol<2> {
        AnySector::r_from_fusion_tensors(&a, &b, &c)
    }
}

impl FusionTensors for Polygon {
    fn fusion_tensor(&self, [a, b, c]: [AnySector; 3]) -> Symbol<4> {
        Irrep::fusion_tensor(irrep(a), irrep(b), irrep(c))
    }
}
