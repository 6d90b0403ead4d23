//! Rearrangements of legs, checked and broken into elementary moves.

use itertools::Itertools;
use smallvec::SmallVec;
use tk_sectors::erased::{AnyBraiding, Capability};
use tk_sectors::{AnySector, Result, Sector, bail};

use crate::cache::Measure;
use crate::elementary::Elementary;
use crate::{AnyRules, MAX_LEGS};

type Legs = SmallVec<[u8; 16]>;

/// A [`Move`](crate::Move) for sectors of any type, whose methods it has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct AnyMove {
    /// The sizes of the codomain and the domain at the start.
    pub(crate) start: [usize; 2],
    pub(crate) steps: SmallVec<[Elementary; 16]>,
    pub(crate) braiding: Option<AnyBraiding>,
    pub(crate) needs: Capability,
    /// The original numbers of the legs, along the codomain and back along the domain.
    pub(crate) around: Legs,
    pub(crate) codomain_len: usize,
    pub(crate) traced: SmallVec<[[u8; 2]; 4]>,
    /// Bit `k` is set if the original leg `k` has had its arrow reversed.
    pub(crate) flipped: u64,
}

impl Measure for AnyMove {}

#[doc(hidden)]
impl AnyMove {
    pub fn identity(codomain: usize, domain: usize) -> Self {
        assert!(codomain + domain <= MAX_LEGS, "the limit is {MAX_LEGS} legs");
        let (above, all) = (codomain as u8, (codomain + domain) as u8);
        Self {
            start: [codomain, domain],
            steps: SmallVec::new(),
            braiding: None,
            needs: Capability::Planar,
            around: (0..above).chain((above..all).rev()).collect(),
            codomain_len: codomain,
            traced: SmallVec::new(),
            flipped: 0,
        }
    }

    pub fn is_identity(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn origins(&self) -> impl Iterator<Item = usize> {
        (0..self.around.len()).map(|leg| self.around[self.position(leg)].into())
    }

    pub fn codomain_len(&self) -> usize {
        self.codomain_len
    }

    pub fn traced(&self) -> impl Iterator<Item = [usize; 2]> {
        self.traced.iter().map(|pair| pair.map(usize::from))
    }

    pub fn is_flipped(&self, origin: usize) -> bool {
        origin < MAX_LEGS && (self.flipped >> origin) & 1 == 1
    }

    pub fn transpose(self, codomain: &[usize], domain: &[usize]) -> Result<Self> {
        self.rearrange(AnyRules::Planar, &[], codomain, domain)
    }

    pub fn braid(
        mut self,
        braiding: AnyBraiding,
        codomain: &[usize],
        domain: &[usize],
        levels: &[usize],
    ) -> Result<Self> {
        let goal = self.goal(&[], codomain, domain)?;
        if levels.len() != goal.len() || !levels.iter().all_unique() {
            bail!(
                Legs,
                "a braid of {} legs needs a distinct level for each, not {levels:?}",
                goal.len()
            );
        }
        let mut level_of = [0; MAX_LEGS];
        self.origins().zip(levels).for_each(|(origin, &level)| level_of[origin] = level);
        self.use_braiding(braiding, Capability::Braiding);
        self.sort(&goal, |left, right| level_of[left] > level_of[right]);
        self.repartition(codomain.len());
        Ok(self)
    }

    pub fn rearrange(
        mut self,
        rules: AnyRules,
        traced: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
    ) -> Result<Self> {
        let goal = self.goal(traced, codomain, domain)?;
        let (open, loops) = goal.split_at(codomain.len() + domain.len());
        if let AnyRules::ByLabels(braiding) = rules {
            self.use_braiding(braiding, rules.needs());
            self.sort(&goal, |_, _| false);
        } else if let Some(&first) = open.first() {
            self.rotate_to(first);
        }
        let joined =
            |x: &u8, y: &u8| loops.chunks(2).any(|pair| pair.contains(x) && pair.contains(y));
        while let Some(at) = self.around.iter().tuple_windows().position(|(x, y)| joined(x, y)) {
            self.repartition(self.codomain_len.max(at + 2));
            self.push(Elementary::Tadpole { at: at as u8, graded: !rules.is_planar() });
        }
        if self.around[..] != *open {
            let loops = if traced.is_empty() {
                String::new()
            } else {
                format!(", and joining {traced:?},")
            };
            bail!(
                NotPlanar,
                "putting legs {codomain:?} in the codomain and {domain:?} in the domain{loops} \
                 would cross legs: use `permute` or `braid` for that"
            );
        }
        self.repartition(codomain.len());
        Ok(self)
    }

    pub fn twist(self, braiding: AnyBraiding, leg: usize, inverse: bool) -> Result<Self> {
        self.on_leg(leg, braiding, |at| Elementary::Twist { at, inverse })
    }

    pub fn grade(self, rules: AnyRules, leg: usize) -> Result<Self> {
        match rules {
            AnyRules::Planar => Ok(self),
            AnyRules::ByLabels(braiding) => self.twist(braiding, leg, false),
        }
    }

    pub fn flip(self, braiding: AnyBraiding, leg: usize, inverse: bool) -> Result<Self> {
        self.on_leg(leg, braiding, |at| Elementary::Flip { at, inverse })
    }

    /// Makes a number of a tensor that has no legs left: every unit gets the sum over all units. It
    /// then multiplies another tensor alike, whichever region of that it is put in.
    pub fn sum_over_units(mut self) -> Self {
        self.push(Elementary::SumOverUnits);
        self
    }

    /// Keeps the value of one unit, in a tensor that has no legs left.
    pub fn keep_unit(mut self, unit: AnySector) -> Result<Self> {
        let number = unit.units().position(|other| other == unit).map(u16::try_from);
        let Some(Ok(number)) = number else {
            bail!(TooLarge, "a closed network takes a symmetry of 65,536 units at most");
        };
        self.push(Elementary::KeepUnit(number.to_ne_bytes()));
        Ok(self)
    }

    /// What a symmetry must have for it.
    pub fn needs(&self) -> Capability {
        self.needs
    }

    fn use_braiding(&mut self, braiding: AnyBraiding, needs: Capability) {
        (self.braiding, self.needs) = (Some(braiding), needs.max(self.needs));
    }

    fn on_leg(
        mut self,
        leg: usize,
        braiding: AnyBraiding,
        step: impl Fn(u8) -> Elementary,
    ) -> Result<Self> {
        self.check_exists(leg)?;
        self.use_braiding(braiding, Capability::Braiding);
        self.push(step(self.position(leg) as u8));
        Ok(self)
    }

    /// Appends an elementary move, and follows the legs through it.
    pub(crate) fn push(&mut self, step: Elementary) {
        match step {
            Elementary::BendDown => self.codomain_len -= 1,
            Elementary::BendUp => self.codomain_len += 1,
            Elementary::FoldDown => {
                self.around.rotate_left(1);
                self.codomain_len -= 1;
            }
            Elementary::FoldUp => {
                self.around.rotate_right(1);
                self.codomain_len += 1;
            }
            Elementary::Swap { at, .. } => self.around.swap(at.into(), usize::from(at) + 1),
            Elementary::Tadpole { at, .. } => {
                self.traced.push([self.around.remove(at.into()), self.around.remove(at.into())]);
                self.codomain_len -= 2;
            }
            Elementary::Twist { .. } | Elementary::SumOverUnits | Elementary::KeepUnit(_) => {}
            Elementary::Flip { at, .. } => self.flipped ^= 1 << self.around[usize::from(at)],
        }
        self.steps.push(step);
    }

    /// The move that does nothing, with the braiding of this one.
    pub(crate) fn restart(&self, codomain: usize, legs: usize) -> Self {
        Self {
            braiding: self.braiding,
            needs: self.needs,
            ..Self::identity(codomain, legs - codomain)
        }
    }

    /// The same move as several, one after another, none of which has more crossings than this. A
    /// fold takes a leg past all others, so it fills a piece alone.
    pub fn in_pieces(&self, max_crossings: usize) -> Vec<Self> {
        let [above, below] = self.start;
        let (mut pieces, mut piece, mut crossings) =
            (Vec::new(), self.restart(above, above + below), 0);
        for &step in &self.steps {
            let more = match step {
                Elementary::Swap { .. } => 1,
                Elementary::FoldDown | Elementary::FoldUp => max_crossings,
                _ => 0,
            };
            if crossings + more > max_crossings {
                let next = self.restart(piece.codomain_len, piece.around.len());
                pieces.push(std::mem::replace(&mut piece, next));
                crossings = 0;
            }
            crossings += more;
            piece.push(step);
        }
        pieces.push(piece);
        pieces
    }

    fn check_exists(&self, leg: usize) -> Result<()> {
        if leg >= self.around.len() {
            bail!(
                Legs,
                "there is no leg {leg}: the tensor has {}, numbered from 0",
                self.around.len()
            );
        }
        Ok(())
    }

    /// Where a leg stands in `around`.
    fn position(&self, leg: usize) -> usize {
        if leg < self.codomain_len {
            leg
        } else {
            self.around.len() - 1 - (leg - self.codomain_len)
        }
    }

    /// What `around` should become, with the traced legs at its end.
    fn goal(&self, traced: &[[usize; 2]], codomain: &[usize], domain: &[usize]) -> Result<Legs> {
        let mut named = 0_u64;
        let mut goal = Legs::new();
        for &leg in codomain.iter().chain(domain.iter().rev()).chain(traced.as_flattened()) {
            self.check_exists(leg)?;
            if (named >> leg) & 1 == 1 {
                bail!(Legs, "leg {leg} is named twice");
            }
            named |= 1 << leg;
            goal.push(self.around[self.position(leg)]);
        }
        if goal.len() < self.around.len() {
            bail!(
                Legs,
                "leg {} is missing: name each of the {} legs once",
                named.trailing_ones(),
                self.around.len()
            );
        }
        Ok(goal)
    }

    /// Bends legs around the right side until the codomain has `count`.
    fn repartition(&mut self, count: usize) {
        let step =
            if count < self.codomain_len { Elementary::BendDown } else { Elementary::BendUp };
        (0..count.abs_diff(self.codomain_len)).for_each(|_| self.push(step));
    }

    /// Folds legs around the left side, the shorter way, until `first` comes first.
    fn rotate_to(&mut self, first: u8) {
        let all = self.around.len();
        let forwards = self.around.iter().take_while(|&&leg| leg != first).count();
        if forwards <= all - forwards {
            self.repartition(self.codomain_len.max(forwards));
            (0..forwards).for_each(|_| self.push(Elementary::FoldDown));
        } else {
            self.repartition(self.codomain_len.min(forwards));
            (forwards..all).for_each(|_| self.push(Elementary::FoldUp));
        }
    }

    /// Reaches `goal` by crossing neighbours, each pair of legs at most once.
    fn sort(&mut self, goal: &[u8], is_inverse: impl Fn(usize, usize) -> bool) {
        for (place, &leg) in goal.iter().enumerate() {
            let from = self.around.iter().take_while(|&&other| other != leg).count();
            for at in (place..from).rev() {
                self.repartition(self.codomain_len.max(at + 2));
                let inverse = is_inverse(self.around[at].into(), leg.into());
                self.push(Elementary::Swap { at: at as u8, inverse });
            }
        }
    }
}
