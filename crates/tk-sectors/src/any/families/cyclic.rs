//! `Zn` and `TwistedZn`. The value of a sector is its charge.

use num_complex::Complex64;
use smallvec::smallvec;

use crate::any::symbols::{Braiding, Fusion, FusionTensors, Labels, List, Outputs};
use crate::any::symmetry::{Hashed, Symbols};
use crate::any::{AnySector, Capability, Symmetry};
use crate::sectors::twisted_zn::cocycle;
use crate::sectors::zn::parse_charge;
use crate::{FusionStyle, Result, Sector, Symbol};

pub(in crate::any) struct Cyclic {
    pub order: u32,
    /// That of the 3-cocycle, if it is twisted.
    pub class: Option<u32>,
}

fn charge(a: AnySector) -> u32 {
    *a.value()
}

impl Cyclic {
    pub fn symbols(self) -> (Symbols, Hashed) {
        let order = self.order;
        let symbols = match self.class {
            None => Symbols::of(self, format!("Z{order}"), FusionStyle::Abelian),
            Some(class) => {
                let name = format!("TwistedZn<{order}, {class}>");
                Symbols::of(self, name, FusionStyle::MultiplicityFree).up_to(Capability::Planar)
            }
        };
        (symbols, Hashed::new(0_u32))
    }

    fn sum(&self, a: AnySector, b: AnySector) -> u32 {
        ((u64::from(charge(a)) + u64::from(charge(b))) % u64::from(self.order)) as u32
    }
}

impl Fusion for Cyclic {
    fn dual(&self, a: AnySector) -> AnySector {
        a.symmetry().intern((self.order - charge(a)) % self.order)
    }

    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs {
        smallvec![a.symmetry().intern(self.sum(a, b))]
    }

    fn n_symbol(&self, [a, b, c]: [AnySector; 3]) -> usize {
        (self.sum(a, b) == charge(c)).into()
    }

    fn f_symbol(&self, [a, b, c, d, e, f]: [AnySector; 6]) -> Symbol<4> {
        Symbol::from_fn(AnySector::f_shape(&a, &b, &c, &d, &e, &f), |_| {
            cocycle(self.order, self.class.unwrap_or(0), [a, b, c].map(charge))
        })
    }

    fn dim(&self, _: AnySector) -> f64 {
        1.0
    }

    fn label(&self, a: AnySector) -> String {
        charge(a).to_string()
    }
}

impl Labels for Cyclic {
    fn list(&'static self, symmetry: Symmetry) -> List {
        Box::new((0..self.order).map(move |charge| symmetry.intern(charge)))
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        Ok(symmetry.intern(parse_charge(text, self.order)?))
    }
}

impl Braiding for Cyclic {
    fn r_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2> {
        Symbol::from_fn([self.n_symbol(sectors); 2], |_| 1.0)
    }

    fn exchange_phase(&self, _: AnySector, _: AnySector) -> Complex64 {
        Complex64::ONE
    }
}

impl FusionTensors for Cyclic {
    fn fusion_tensor(&self, sectors: [AnySector; 3]) -> Symbol<4> {
        Symbol::from_fn([1, 1, 1, self.n_symbol(sectors)], |_| 1.0)
    }
}
