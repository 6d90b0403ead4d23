//! Rearrangements of legs, checked and broken into elementary steps.

use itertools::Itertools;
use smallvec::SmallVec;
use tk_sectors::{Braided, Complex64, Result, Sector, SymmetricBraiding, bail};

use crate::MAX_LEGS;
use crate::braid::Braiding;
use crate::step::Step;

/// How a diagram is read: as drawn in the plane, or as a graph of labels.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rules<S>(Option<Braiding<S>>);

impl<S: Sector> Rules<S> {
    /// Lines may not cross, and loops have no fermion sign.
    pub fn planar() -> Self {
        Self(None)
    }

    /// Lines cross freely, and a closed loop is a supertrace.
    pub fn by_labels() -> Self
    where
        S: SymmetricBraiding,
    {
        Self(Some(Braiding::new()))
    }

    /// Whether these are the planar rules.
    pub fn is_planar(&self) -> bool {
        self.0.is_none()
    }

    /// Whether a line of this sector gives a sign when it is joined against its arrow.
    pub fn is_graded(&self, sector: &S) -> bool {
        self.0
            .as_ref()
            .is_some_and(|braiding| ((braiding.twist)(sector) - Complex64::ONE).norm() > 1.0)
    }
}

type Legs = SmallVec<[u8; 16]>;

/// A sequence of rearrangements of the legs of a tensor. It knows no sectors.
///
/// Legs are numbered from 0, codomain first, as they stand after the rearrangements so far.
/// Methods that take `codomain` and `domain` put those legs there, in that order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Move<S> {
    /// The sizes of the codomain and the domain at the start.
    pub(crate) start: [usize; 2],
    pub(crate) steps: SmallVec<[Step; 16]>,
    pub(crate) braiding: Option<Braiding<S>>,
    /// The original numbers of the legs, along the codomain and back along the domain.
    pub(crate) around: Legs,
    pub(crate) codomain_len: usize,
    pub(crate) traced: SmallVec<[[u8; 2]; 4]>,
    /// Bit `k` is set if the original leg `k` has had its arrow reversed.
    pub(crate) flipped: u64,
}

impl<S: Sector> Move<S> {
    /// The move that does nothing to a tensor with this many legs in its codomain and its domain.
    ///
    /// # Panics
    ///
    /// If there are more than [`MAX_LEGS`], which no tensor has.
    pub fn identity(codomain: usize, domain: usize) -> Self {
        assert!(codomain + domain <= MAX_LEGS, "the limit is {MAX_LEGS} legs");
        let (above, all) = (codomain as u8, (codomain + domain) as u8);
        Self {
            start: [codomain, domain],
            steps: SmallVec::new(),
            braiding: None,
            around: (0..above).chain((above..all).rev()).collect(),
            codomain_len: codomain,
            traced: SmallVec::new(),
            flipped: 0,
        }
    }

    /// Whether the move does nothing.
    pub fn is_identity(&self) -> bool {
        self.steps.is_empty()
    }

    /// The original number of each leg of the result, codomain first.
    pub fn origins(&self) -> impl Iterator<Item = usize> {
        (0..self.around.len()).map(|leg| self.around[self.position(leg)].into())
    }

    /// The number of legs in the result's codomain.
    pub fn codomain_len(&self) -> usize {
        self.codomain_len
    }

    /// The pairs of original legs that are joined.
    pub fn traced(&self) -> impl Iterator<Item = [usize; 2]> {
        self.traced.iter().map(|pair| pair.map(usize::from))
    }

    /// Whether this original leg has had its arrow reversed.
    pub fn is_flipped(&self, origin: usize) -> bool {
        origin < MAX_LEGS && (self.flipped >> origin) & 1 == 1
    }

    /// Turns the legs around the tensor, without crossing them.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, and their cyclic order is kept.
    pub fn transpose(self, codomain: &[usize], domain: &[usize]) -> Result<Self> {
        self.rearrange(&Rules::planar(), &[], codomain, domain)
    }

    /// Puts the legs in any order.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once.
    pub fn permute(self, codomain: &[usize], domain: &[usize]) -> Result<Self>
    where
        S: SymmetricBraiding,
    {
        self.rearrange(&Rules::by_labels(), &[], codomain, domain)
    }

    /// Puts the legs in any order. All are bent up into the codomain, where neighbours `i` and
    /// `i + 1` cross by R if the level of `i` is lower, and by its inverse otherwise.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, and has a level of its own.
    pub fn braid(mut self, codomain: &[usize], domain: &[usize], levels: &[usize]) -> Result<Self>
    where
        S: Braided,
    {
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
        self.braiding = Some(Braiding::new());
        self.sort(&goal, |left, right| level_of[left] > level_of[right]);
        self.repartition(codomain.len());
        Ok(self)
    }

    /// Joins the legs of each pair in `traced`, and arranges the others.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, or if the rules are planar and lines would cross.
    pub fn rearrange(
        mut self,
        rules: &Rules<S>,
        traced: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
    ) -> Result<Self> {
        let goal = self.goal(traced, codomain, domain)?;
        let (open, loops) = goal.split_at(codomain.len() + domain.len());
        if rules.is_planar() {
            if let Some(&first) = open.first() {
                self.rotate_to(first);
            }
        } else {
            self.braiding.clone_from(&rules.0);
            self.sort(&goal, |_, _| false);
        }
        let joined =
            |x: &u8, y: &u8| loops.chunks(2).any(|pair| pair.contains(x) && pair.contains(y));
        while let Some(at) = self.around.iter().tuple_windows().position(|(x, y)| joined(x, y)) {
            self.repartition(self.codomain_len.max(at + 2));
            self.steps.push(Step::Tadpole { at: at as u8, graded: !rules.is_planar() });
            self.traced.push([self.around.remove(at), self.around.remove(at)]);
            self.codomain_len -= 2;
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

    /// Multiplies by the twist of the sector on `leg`, or by its inverse.
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn twist(self, leg: usize, inverse: bool) -> Result<Self>
    where
        S: Braided,
    {
        self.on_leg(leg, Some(Braiding::new()), |at| Step::Twist { at, inverse })
    }

    /// Multiplies by the sign that `rules` give to the sector on `leg`.
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn grade(self, rules: &Rules<S>, leg: usize) -> Result<Self> {
        if rules.is_planar() {
            return Ok(self);
        }
        self.on_leg(leg, rules.0.clone(), |at| Step::Twist { at, inverse: false })
    }

    /// Reverses the arrow of `leg`, or undoes that.
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn flip(self, leg: usize, inverse: bool) -> Result<Self>
    where
        S: Braided,
    {
        let mut moved = self.on_leg(leg, Some(Braiding::new()), |at| Step::Flip { at, inverse })?;
        moved.flipped ^= 1 << moved.around[moved.position(leg)];
        Ok(moved)
    }

    fn on_leg(
        mut self,
        leg: usize,
        braiding: Option<Braiding<S>>,
        step: impl Fn(u8) -> Step,
    ) -> Result<Self> {
        self.check_exists(leg)?;
        self.braiding = braiding;
        self.steps.push(step(self.position(leg) as u8));
        Ok(self)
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
        let step = if count < self.codomain_len { Step::BendDown } else { Step::BendUp };
        self.steps.extend(std::iter::repeat_n(step, count.abs_diff(self.codomain_len)));
        self.codomain_len = count;
    }

    /// Folds legs around the left side, the shorter way, until `first` comes first.
    fn rotate_to(&mut self, first: u8) {
        let all = self.around.len();
        let forwards = self.around.iter().take_while(|&&leg| leg != first).count();
        if forwards <= all - forwards {
            self.repartition(self.codomain_len.max(forwards));
            self.steps.extend(std::iter::repeat_n(Step::FoldDown, forwards));
            self.codomain_len -= forwards;
        } else {
            self.repartition(self.codomain_len.min(forwards));
            self.steps.extend(std::iter::repeat_n(Step::FoldUp, all - forwards));
            self.codomain_len += all - forwards;
        }
        self.around.rotate_left(forwards);
    }

    /// Reaches `goal` by crossing neighbours, each pair of legs at most once.
    fn sort(&mut self, goal: &[u8], is_inverse: impl Fn(usize, usize) -> bool) {
        for (place, &leg) in goal.iter().enumerate() {
            let from = self.around.iter().take_while(|&&other| other != leg).count();
            for at in (place..from).rev() {
                self.repartition(self.codomain_len.max(at + 2));
                let inverse = is_inverse(self.around[at].into(), leg.into());
                self.steps.push(Step::Swap { at: at as u8, inverse });
                self.around.swap(at, at + 1);
            }
        }
    }
}
