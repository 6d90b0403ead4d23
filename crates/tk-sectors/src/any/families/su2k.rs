//! `Su2k`. The value of a sector is twice its spin.

use num_complex::Complex64;

use crate::any::symbols::{Braiding, Fusion, Labels, List, Outputs};
use crate::any::symmetry::{Hashed, Symbols};
use crate::any::{AnySector, Symmetry};
use crate::sectors::racah::minus_one_to;
use crate::sectors::su2k::Level;
use crate::text::print_half_integer;
use crate::{FusionStyle, Result, Symbol};

fn twice(a: AnySector) -> i64 {
    *a.value()
}

impl Level {
    pub(in crate::any) fn symbols(self) -> (Symbols, Hashed) {
        let (level, name) = (Box::leak(Box::new(self)), format!("Su2k<{}>", self.0));
        (Symbols::braided(level, name, FusionStyle::MultiplicityFree), Hashed::new(0_i64))
    }
}

impl Fusion for Level {
    fn dual(&self, a: AnySector) -> AnySector {
        a
    }

    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs {
        Level::outputs(*self, twice(a), twice(b)).map(|c| a.symmetry().intern(c)).collect()
    }

    fn n_symbol(&self, sectors: [AnySector; 3]) -> usize {
        self.n(sectors.map(twice))
    }

    fn f_symbol(&self, sectors: [AnySector; 6]) -> Symbol<4> {
        self.f(sectors.map(twice))
    }

    fn dim(&self, a: AnySector) -> f64 {
        Level::dim(*self, twice(a))
    }

    fn frobenius_schur(&self, a: AnySector) -> Complex64 {
        minus_one_to(twice(a)).into()
    }

    fn label(&self, a: AnySector) -> String {
        print_half_integer(twice(a))
    }
}

impl Labels for Level {
    fn list(&'static self, symmetry: Symmetry) -> List {
        Box::new((0..=self.0).map(move |twice| symmetry.intern(twice)))
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        Ok(symmetry.intern(Level::parse(*self, text)?))
    }
}

impl Braiding for Level {
    fn r_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2> {
        self.r(sectors.map(twice))
    }

    fn twist(&self, a: AnySector) -> Complex64 {
        Level::twist(*self, twice(a))
    }
}
