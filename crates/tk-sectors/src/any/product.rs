//! A product of symmetries that are values. It goes factor by factor, as a tuple does.

use std::hash::BuildHasher;

use itertools::Itertools;
use num_complex::Complex64;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::symbols::{Braiding, Fusion, FusionTensors, Labels, List, Outputs};
use super::symmetry::{Hashed, Symbols};
use super::{AnySector, Capability, Symmetry};
use crate::amplitudes::{self, Amplitudes};
use crate::sectors::product::{check_outputs, kron, split_label};
use crate::{Braided, ClebschGordan, FusionStyle, Result, Sector, Symbol};

/// It has two factors at least.
pub(super) struct Product(pub Vec<Symmetry>);

type Factors = SmallVec<[AnySector; 6]>;

impl Symmetry {
    /// The sector of a product that has these in its factors.
    pub(crate) fn of_factors(self, factors: &[AnySector]) -> AnySector {
        self.find(FxBuildHasher.hash_one(factors), &|known| known.factors() == factors)
            .unwrap_or_else(|| self.intern(Box::<[AnySector]>::from(factors)))
    }
}

/// For each factor, its part of each of these sectors.
fn by_factor<const N: usize>(sectors: [AnySector; N]) -> impl Iterator<Item = [AnySector; N]> {
    let factors = sectors.map(|a| &**a.value::<Box<[AnySector]>>());
    (0..factors[0].len()).map(move |k| factors.map(|of_sector| of_sector[k]))
}

fn kron_of<const N: usize, const M: usize>(
    sectors: [AnySector; N],
    symbol: impl Fn([AnySector; N]) -> Symbol<M>,
) -> Symbol<M> {
    kron(&by_factor(sectors).map(symbol).collect::<SmallVec<[_; 4]>>())
}

impl Product {
    pub fn symbols(self) -> (Symbols, Hashed) {
        let name = format!("({})", self.0.iter().map(|x| x.name()).join(", "));
        let style = FusionStyle::common(&self.0.iter().map(|x| x.fusion_style()).collect_vec());
        let capability =
            self.0.iter().map(|x| x.symbols().capability).fold(Capability::DenseForm, Ord::min);
        let unit: Box<[AnySector]> = self.0.iter().map(|x| x.unit()).collect();
        let has_several_units = self.0.iter().any(|x| x.has_several_units());
        let symbols = Symbols::of(self, name, style).up_to(capability);
        (Symbols { has_several_units, ..symbols }, Hashed::new(unit))
    }
}

impl Fusion for Product {
    fn dual(&self, a: AnySector) -> AnySector {
        a.symmetry().of_factors(&a.factors().iter().map(AnySector::dual).collect::<Factors>())
    }

    fn units(&self, a: AnySector) -> Outputs {
        let choices = self.0.iter().map(|factor| factor.units().iter().copied());
        choices.multi_cartesian_product().map(|units| a.symmetry().of_factors(&units)).collect()
    }

    fn left_unit(&self, a: AnySector) -> AnySector {
        a.symmetry().of_factors(&a.factors().iter().map(AnySector::left_unit).collect::<Factors>())
    }

    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs {
        let choices: SmallVec<[Outputs; 6]> =
            by_factor([a, b]).map(|[x, y]| x.symmetry().symbols().fusion.outputs(x, y)).collect();
        // The last factor runs fastest.
        let output = |mut number: usize| {
            let mut factors = Factors::from_slice(a.factors());
            for (factor, choices) in factors.iter_mut().zip(&choices).rev() {
                *factor = choices[number % choices.len()];
                number /= choices.len();
            }
            a.symmetry().of_factors(&factors)
        };
        (0..choices.iter().map(Outputs::len).product()).map(output).collect()
    }

    fn n_symbol(&self, sectors: [AnySector; 3]) -> usize {
        by_factor(sectors).map(|[a, b, c]| AnySector::n_symbol(&a, &b, &c)).product()
    }

    fn f_symbol(&self, sectors: [AnySector; 6]) -> Symbol<4> {
        kron_of(sectors, |[a, b, c, d, e, f]| AnySector::f_symbol(&a, &b, &c, &d, &e, &f))
    }

    fn check_fusion(&self, a: AnySector, b: AnySector) -> Result<()> {
        by_factor([a, b]).try_for_each(|[x, y]| x.check_fusion(&y))?;
        let outputs = |[x, y]: [AnySector; 2]| x.fusion_outputs(&y).count() as f64;
        check_outputs(a.dim().min(b.dim()), &|| by_factor([a, b]).map(outputs).product())
    }

    fn dim(&self, a: AnySector) -> f64 {
        a.factors().iter().map(AnySector::dim).product()
    }

    fn frobenius_schur(&self, a: AnySector) -> Complex64 {
        a.factors().iter().map(AnySector::frobenius_schur).product()
    }

    fn b_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2> {
        kron_of(sectors, |[a, b, c]| AnySector::b_symbol(&a, &b, &c))
    }

    fn label(&self, a: AnySector) -> String {
        format!("({})", a.factors().iter().join(", "))
    }

    fn gauge(&self, sectors: &[AnySector]) -> String {
        let gauge = |(k, factor): (usize, &Symmetry)| {
            factor.gauge(&sectors.iter().map(|a| a.factors()[k]).collect_vec())
        };
        format!("({})", self.0.iter().enumerate().map(gauge).join(", "))
    }
}

impl Labels for Product {
    // Shell n holds the sectors whose latest factor is the n-th of its own list.
    fn list(&'static self, symmetry: Symmetry) -> List {
        let shell = move |n: usize| {
            let first = |factor: &Symmetry| factor.sectors().take(n + 1).enumerate().collect_vec();
            let mut shell = (self.0.iter().map(first).multi_cartesian_product())
                .filter(move |ranked| ranked.iter().any(|&(rank, _)| rank == n))
                .map(move |ranked| {
                    symmetry.of_factors(&ranked.iter().map(|&(_, a)| a).collect::<Factors>())
                })
                .peekable();
            shell.peek().is_some().then_some(shell)
        };
        Box::new((0..).map_while(shell).flatten())
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        let describe = || (symmetry.to_string(), symmetry.unit().label());
        let labels = split_label(text, self.0.len(), &describe)?;
        let factors = self.0.iter().zip(labels).map(|(factor, label)| factor.sector(label));
        Ok(symmetry.of_factors(&factors.collect::<Result<Factors>>()?))
    }
}

impl Braiding for Product {
    fn r_symbol(&self, sectors: [AnySector; 3]) -> Symbol<2> {
        kron_of(sectors, |[a, b, c]| AnySector::r_symbol(&a, &b, &c))
    }

    fn twist(&self, a: AnySector) -> Complex64 {
        a.factors().iter().map(AnySector::twist).product()
    }

    fn exchange_phase(&self, a: AnySector, b: AnySector) -> Complex64 {
        by_factor([a, b]).map(|[x, y]| x.symmetry().braiding().exchange_phase(x, y)).product()
    }
}

impl FusionTensors for Product {
    fn fusion_tensor(&self, sectors: [AnySector; 3]) -> Symbol<4> {
        kron_of(sectors, |[a, b, c]| AnySector::fusion_tensor(&a, &b, &c))
    }

    fn fusion_amplitudes(&self, sectors: [AnySector; 3]) -> Amplitudes {
        let factor = |[a, b, c]: [AnySector; 3]| {
            Ok((AnySector::fusion_amplitudes(&a, &b, &c)?, amplitudes::shape([&a, &b, &c])))
        };
        amplitudes::kron(by_factor(sectors).map(factor).collect::<Result<_>>()?)
    }

    fn swap_sign(&self, a: AnySector, b: AnySector) -> f64 {
        by_factor([a, b]).map(|[x, y]| AnySector::swap_sign(&x, &y)).product()
    }
}
