//! `Sun`. The value of a sector is its Dynkin labels.

use std::iter::successors;

use num_complex::Complex64;
use smallvec::{SmallVec, smallvec};

use crate::amplitudes::Amplitudes;
use crate::any::symbols::{Braiding, Fusion, FusionTensors, Labels, List, Outputs};
use crate::any::symmetry::{Hashed, Symbols};
use crate::any::{AnySector, Symmetry};
use crate::sectors::sun::{irrep, symbols};
use crate::{FusionStyle, Result, Symbol};

/// SU(N), for this N.
pub(in crate::any) struct SpecialUnitary(pub usize);

type Dynkin = SmallVec<[u16; 8]>;

impl AnySector {
    /// Those of an irrep of SU(N).
    pub(crate) fn dynkin_labels(self) -> &'static [u16] {
        self.value::<Dynkin>()
    }
}

impl SpecialUnitary {
    pub fn symbols(self) -> (Symbols, Hashed) {
        let (name, unit) = (format!("Sun<{}>", self.0), self.unit());
        (Symbols::of(self, name, FusionStyle::General), Hashed::new(unit))
    }

    fn unit(&self) -> Dynkin {
        smallvec![0; self.0 - 1]
    }
}

impl Fusion for SpecialUnitary {
    fn dual(&self, a: AnySector) -> AnySector {
        a.symmetry().intern(a.dynkin_labels().iter().rev().copied().collect::<Dynkin>())
    }

    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs {
        let outputs = symbols::outputs(a.dynkin_labels(), b.dynkin_labels());
        outputs.chunks(self.0 - 1).map(|c| a.symmetry().intern(Dynkin::from_slice(c))).collect()
    }

    fn n_symbol(&self, sectors: [AnySector; 3]) -> usize {
        symbols::n(sectors.map(AnySector::dynkin_labels))
    }

    fn f_symbol(&self, sectors: [AnySector; 6]) -> Symbol<4> {
        symbols::f(sectors.map(AnySector::dynkin_labels))
    }

    fn check_fusion(&self, a: AnySector, b: AnySector) -> Result<()> {
        irrep::check_fusion(a.dynkin_labels(), b.dynkin_labels())
    }

    fn dim(&self, a: AnySector) -> f64 {
        irrep::dim(a.dynkin_labels())
    }

    fn frobenius_schur(&self, a: AnySector) -> Complex64 {
        irrep::frobenius_schur(a.dynkin_labels())
    }

    fn label(&self, a: AnySector) -> String {
        irrep::label(a.dynkin_labels())
    }
}

impl Labels for SpecialUnitary {
    fn list(&'static self, symmetry: Symmetry) -> List {
        let next = |labels: &Dynkin| {
            let mut next = labels.clone();
            irrep::advance(&mut next).map(|()| next)
        };
        Box::new(successors(Some(self.unit()), next).map(move |labels| symmetry.intern(labels)))
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        Ok(symmetry.intern(Dynkin::from_vec(irrep::parse(text, self.0)?)))
    }
}

impl Braiding for SpecialUnitary {
    fn r_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2> {
        symbols::r(sectors.map(AnySector::dynkin_labels))
    }
}

impl FusionTensors for SpecialUnitary {
    fn fusion_tensor(&self, sectors: [AnySector; 3]) -> Symbol<4> {
        symbols::fusion_tensor(sectors.map(AnySector::dynkin_labels))
    }

    fn fusion_amplitudes(&self, sectors: [AnySector; 3]) -> Amplitudes {
        symbols::fusion_amplitudes(sectors.map(AnySector::dynkin_labels))
    }
}
