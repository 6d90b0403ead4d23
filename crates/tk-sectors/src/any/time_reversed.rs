//! `TimeReversed`, of a symmetry that is a value. The value of a sector is the original one.

use num_complex::Complex64;

use super::symbols::{Braiding, Fusion, FusionTensors, Labels, List, Outputs};
use super::symmetry::{Hashed, Symbols};
use super::{AnySector, Symmetry};
use crate::amplitudes::Amplitudes;
use crate::{Braided, ClebschGordan, Result, Sector, Symbol};

pub(super) struct Reversed(pub Symmetry);

fn original(a: AnySector) -> AnySector {
    *a.value()
}

impl Reversed {
    pub fn symbols(self) -> (Symbols, Hashed) {
        let original = self.0;
        let name = format!("TimeReversed<{}>", original.name());
        let symbols = Symbols::of(self, name, original.fusion_style());
        (symbols.up_to(original.symbols().capability), Hashed::new(original.unit()))
    }

    fn fusion(&self) -> &dyn Fusion {
        self.0.symbols().fusion
    }
}

impl Fusion for Reversed {
    fn dual(&self, a: AnySector) -> AnySector {
        a.symmetry().intern(original(a).dual())
    }

    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs {
        original(a).fusion_outputs(&original(b)).map(|c| a.symmetry().intern(c)).collect()
    }

    fn n_symbol(&self, sectors: [AnySector; 3]) -> usize {
        self.fusion().n_symbol(sectors.map(original))
    }

    fn f_symbol(&self, sectors: [AnySector; 6]) -> Symbol<4> {
        self.fusion().f_symbol(sectors.map(original))
    }

    fn check_fusion(&self, a: AnySector, b: AnySector) -> Result<()> {
        original(a).check_fusion(&original(b))
    }

    fn dim(&self, a: AnySector) -> f64 {
        original(a).dim()
    }

    fn frobenius_schur(&self, a: AnySector) -> Complex64 {
        original(a).frobenius_schur()
    }

    fn a_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2> {
        self.fusion().a_symbol(sectors.map(original))
    }

    fn b_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2> {
        self.fusion().b_symbol(sectors.map(original))
    }

    fn label(&self, a: AnySector) -> String {
        original(a).label()
    }

    fn gauge(&self, sectors: &[AnySector]) -> String {
        self.0.gauge(&sectors.iter().copied().map(original).collect::<Vec<_>>())
    }
}

impl Labels for Reversed {
    fn list(&'static self, symmetry: Symmetry) -> List {
        Box::new(self.0.sectors().map(move |original| symmetry.intern(original)))
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        Ok(symmetry.intern(self.0.sector(text)?))
    }
}

impl Braiding for Reversed {
    fn r_symbol(&self, [a, b, c]: [AnySector; 3]) -> Symbol<2> {
        self.0.braiding().r_symbol([b, a, c].map(original)).adjoint()
    }

    fn twist(&self, a: AnySector) -> Complex64 {
        original(a).twist().conj()
    }
}

impl FusionTensors for Reversed {
    fn fusion_tensor(&self, sectors: [AnySector; 3]) -> Symbol<4> {
        self.0.fusion_tensors().fusion_tensor(sectors.map(original))
    }

    fn fusion_amplitudes(&self, sectors: [AnySector; 3]) -> Amplitudes {
        self.0.fusion_tensors().fusion_amplitudes(sectors.map(original))
    }

    fn swap_sign(&self, a: AnySector, b: AnySector) -> f64 {
        AnySector::swap_sign(&original(a), &original(b))
    }
}
