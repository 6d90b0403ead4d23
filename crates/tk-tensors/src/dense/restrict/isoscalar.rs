//! Racah's factorization: between branches, a vertex of the group is a sum of those of the subgroup.
//!
//! ```text
//! X(a,b;c,μ) on the branch γ of c  =  Σ_{α,β,ν}  isoscalar factor · X(α,β;γ,ν)
//! ```
//!
//! Here `α` and `β` run through the branches of `a` and `b`.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use tk_fusiontrees::Leg;
use tk_sectors::erased::{Amplitude, AnyFusionTensors};
use tk_sectors::restrict::Branch;
use tk_sectors::{AnySector, Complex64, Result, Sector, Symmetry, bail, memory};
use tk_spaces::{AnyRestriction, PlacedBranch};

use crate::dense::vertices::Vertices;

/// A factor below this is rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-14;

/// A generous guess at what the tables below take, if each amplitude has branches of its own.
const BYTES_PER_AMPLITUDE: f64 = 1000.0;

/// A term of that sum. Branches are named by their numbers.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    /// `α`.
    pub line_branch: usize,
    /// `β`.
    pub leg_branch: usize,
    /// `ν`.
    pub vertex: usize,
    pub value: Complex64,
}

/// The terms, by `μ` and `γ`.
pub(super) type Factors = BTreeMap<[usize; 2], Vec<Factor>>;

/// The factors of one rule that have been met so far.
pub(super) struct Isoscalars<'a> {
    rule: &'a AnyRestriction<'a>,
    group: Symmetry,
    of_group: Vertices,
    of_subgroup: Vertices,
    branches: FxHashMap<AnySector, Rc<[Branch<AnySector>]>>,
    factors: FxHashMap<(AnySector, Leg<AnySector>, AnySector), Rc<Factors>>,
}

/// The amplitude of a state of an irrep in one state of a branch.
#[derive(Clone, Copy)]
struct Component {
    branch: usize,
    state: usize,
    value: Complex64,
}

/// For each state of an irrep, the states of branches that it is part of.
fn components<'a>(
    branches: impl Iterator<Item = &'a Branch<AnySector>> + Clone,
) -> Vec<Vec<Component>> {
    let mut all = vec![Vec::new(); branches.clone().map(|branch| branch.states().len()).sum()];
    for (branch, states) in branches.map(Branch::states).enumerate() {
        for (state, terms) in states.iter().enumerate() {
            for &(old, value) in terms.iter().filter(|term| term.1 != Complex64::ZERO) {
                all[old].push(Component { branch, state, value });
            }
        }
    }
    all
}

/// The leg of a new tree, if this leg of an old one is in that branch.
pub(super) fn branch_leg(leg: Leg<AnySector>, placed: &PlacedBranch) -> Leg<AnySector> {
    let plain = Leg::new(*placed.branch.sector());
    if leg.is_dual() { plain.dual() } else { plain }
}

impl<'a> Isoscalars<'a> {
    pub fn new(
        rule: &'a AnyRestriction<'a>,
        group: Symmetry,
        of_group: AnyFusionTensors,
        of_subgroup: AnyFusionTensors,
    ) -> Self {
        Self {
            rule,
            group,
            of_group: Vertices::new(of_group),
            of_subgroup: Vertices::new(of_subgroup),
            branches: FxHashMap::default(),
            factors: FxHashMap::default(),
        }
    }

    /// Those of an inner line or a coupled sector.
    pub fn branches(&mut self, line: AnySector) -> Result<Rc<[Branch<AnySector>]>> {
        if !self.branches.contains_key(&line) {
            self.branches.insert(line, self.rule.branches(self.group.adopt(line))?.into());
        }
        Ok(self.branches[&line].clone())
    }

    /// Those of the vertices that split `c` into `a` and a leg, which has these branches.
    pub fn factors(
        &mut self,
        (a, leg, c): (AnySector, Leg<AnySector>, AnySector),
        of_leg: &[PlacedBranch],
    ) -> Result<Rc<Factors>> {
        if !self.factors.contains_key(&(a, leg, c)) {
            let factors = self.compute((a, leg, c), of_leg)?;
            self.factors.insert((a, leg, c), Rc::new(factors));
        }
        Ok(self.factors[&(a, leg, c)].clone())
    }

    fn compute(
        &mut self,
        (a, leg, c): (AnySector, Leg<AnySector>, AnySector),
        of_leg: &[PlacedBranch],
    ) -> Result<Factors> {
        // Write the vertices over the states of the branches. A dual leg has the dual basis.
        let (of_a, of_c) = (self.branches(a)?, self.branches(c)?);
        let (in_a, in_c) = (components(of_a.iter()), components(of_c.iter()));
        let in_leg = components(of_leg.iter().map(|placed| &placed.branch));
        let mut parts = BTreeMap::<[usize; 4], FxHashMap<[usize; 3], Complex64>>::new();
        let amplitudes = self.of_group.get(a, leg, c)?;
        memory::check_room(amplitudes.len() as f64 * BYTES_PER_AMPLITUDE)?;
        for &Amplitude { states: [i, j, m], vertex, value } in amplitudes {
            for (x, y, z) in iproduct!(&in_a[i], &in_leg[j], &in_c[m]) {
                let on_leg = if leg.is_dual() { y.value } else { y.value.conj() };
                let part = parts.entry([vertex, z.branch, x.branch, y.branch]).or_default();
                *part.entry([x.state, y.state, z.state]).or_default() +=
                    x.value.conj() * on_leg * value * z.value;
            }
        }

        // By Schur's lemma every state of `γ` has the same overlap with a vertex of the subgroup.
        let vertices = iproduct!(0..AnySector::n_symbol(&a, leg.sector(), &c), 0..of_c.len());
        let mut factors: Factors =
            vertices.map(|(mu, branch)| ([mu, branch], Vec::new())).collect();
        for ([mu, branch, line_branch, leg_branch], part) in parts {
            let (alpha, gamma) = (*of_a[line_branch].sector(), *of_c[branch].sector());
            let beta = branch_leg(leg, &of_leg[leg_branch]);
            let terms = factors.entry([mu, branch]).or_default();
            for vertex in 0..AnySector::n_symbol(&alpha, beta.sector(), &gamma) {
                let amplitudes = self.of_subgroup.get(alpha, beta, gamma)?.iter();
                let overlap = |x: &Amplitude| Some(x.value.conj() * part.get(&x.states)?);
                let sum: Complex64 =
                    amplitudes.filter(|x| x.vertex == vertex).filter_map(overlap).sum();
                let factor = Factor { line_branch, leg_branch, vertex, value: sum / gamma.dim() };
                terms.extend((factor.value.norm() > NEGLIGIBLE).then_some(factor));
            }
        }

        // A vertex is an isometry, so the factors have norm 1 unless the rule is wrong.
        let weight = |terms: &[Factor]| terms.iter().map(|x| x.value.norm_sqr()).sum::<f64>();
        let wrong = factors.iter().find(|(_, terms)| (weight(terms) - 1.0).abs() > 1e-10);
        if let Some((&[_, branch], _)) = wrong {
            let gamma = of_c[branch].sector();
            bail!(
                Axiom,
                "the rule is no restriction from {} to {}: the branches of {} do not fuse to branch \
                 {gamma} of {c}",
                self.group,
                gamma.symmetry(),
                [&a, leg.sector()].iter().join(" ⊗ ")
            );
        }
        Ok(factors)
    }
}
