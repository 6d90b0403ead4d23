//! Networks in which operands are split.
//!
//! The ranks share one line: each contracts its own copies of that. An operand that is split and lacks
//! this line is *passed round*. Each rank then meets its parts one at a time, and holds no more.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;
use tk_contract::{Label, Network};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector, SymmetricBraiding};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use crate::layout::{Layout, factor, with_factor};
use crate::ranks::fingerprint;
use crate::shares::Shares;
use crate::{Ranks, SplitTensor};

/// A tensor in a network over ranks: one that is split, or one that every rank has. A reference to
/// either turns into it by `into`.
///
/// ```
/// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
/// # fn main() -> ExitCode { run(|ranks| {
/// let v: Space<U1> = "0 => 5, 1 => 4".parse()?;
/// let t: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let split = SplitTensor::from_whole(ranks, &t, 0)?;
/// let operands: [SplitOperand<U1>; 2] = [(&split).into(), (&t).into()];
/// let product = tk_contract::Network::einsum("ij,jk->i;k")?;
/// assert!((ranks.contract_planar(&product, &operands)? - &t * &t).norm() < 1e-12);
/// assert!((ranks.contract_split_planar(&product, &operands, 1)?.gather()? - &t * &t).norm() < 1e-12);
/// # Ok::<(), Error>(()) }) }
/// ```
#[derive(Clone)]
pub struct SplitOperand<'a, S: Sector, T: Scalar = f64>(Held<'a, S, T>);

#[derive(Clone)]
enum Held<'a, S: Sector, T: Scalar> {
    Whole(TensorMap<S, T>),
    Split(SplitTensor<'a, S, T>),
}

impl<S: Sector, T: Scalar> From<&TensorMap<S, T>> for SplitOperand<'_, S, T> {
    fn from(tensor: &TensorMap<S, T>) -> Self {
        Self(Held::Whole(tensor.clone()))
    }
}

impl<'a, S: Sector, T: Scalar> From<&SplitTensor<'a, S, T>> for SplitOperand<'a, S, T> {
    fn from(tensor: &SplitTensor<'a, S, T>) -> Self {
        Self(Held::Split(tensor.clone()))
    }
}

impl<S: Sector, T: Scalar> fmt::Debug for SplitOperand<'_, S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Held::Whole(tensor) => write!(f, "{} {}", T::NAME, tensor.space()),
            Held::Split(tensor) => tensor.fmt(f),
        }
    }
}

impl<'a, S: Sector, T: Scalar> SplitOperand<'a, S, T> {
    fn space(&self) -> &HomSpace<S> {
        match &self.0 {
            Held::Whole(tensor) => tensor.space(),
            Held::Split(tensor) => tensor.space(),
        }
    }

    fn as_split(&self) -> Option<&SplitTensor<'a, S, T>> {
        if let Held::Split(tensor) = &self.0 { Some(tensor) } else { None }
    }
}

/// How one rank contracts its parts.
type Kernel<S, T> = fn(&Network, &[TensorMap<S, T>]) -> Result<TensorMap<S, T>>;

impl Ranks {
    /// Contracts a network as [`Network::contract`] does, and gives every rank the whole result. The
    /// ranks share the line that the first split operand is split along. If that is contracted, their
    /// results are summed.
    ///
    /// Nothing else is sent if all split operands are split along that line in the same shares. Those
    /// that have it on another leg are moved there first. Those that lack it are sent part by part.
    ///
    /// ```
    /// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # use tk_contract::Network;
    /// # fn main() -> ExitCode { run(|ranks| {
    /// let v: Space<Su2> = "0 => 5, 1/2 => 4, 1 => 1".parse()?;
    /// let a: TensorMap<Su2> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// let split = SplitTensor::from_whole(ranks, &a, 1)?;
    ///
    /// let product = Network::einsum("ij,jk->i;k")?;
    /// let whole = ranks.contract(&product, &[(&split).into(), (&a).into()])?;
    /// let by_rows = ranks.contract_split(&product, &[(&split).into(), (&split).into()], 0)?;
    /// assert!((&whole - &a * &a).norm() < 1e-12 && (by_rows.gather()? - whole).norm() < 1e-12);
    /// # Ok::<(), Error>(()) }) }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Network::contract`].
    pub fn contract<S: SymmetricBraiding, T: Scalar>(
        &self,
        network: &Network,
        operands: &[SplitOperand<'_, S, T>],
    ) -> Result<TensorMap<S, T>> {
        Job { ranks: self, network, operands, kernel: |network, parts| network.contract(parts) }
            .whole()
    }

    /// The same as [`contract`](Self::contract), in the plane.
    ///
    /// # Errors
    ///
    /// As for [`Network::contract_planar`].
    pub fn contract_planar<S: Sector, T: Scalar>(
        &self,
        network: &Network,
        operands: &[SplitOperand<'_, S, T>],
    ) -> Result<TensorMap<S, T>> {
        let kernel: Kernel<S, T> = |network, parts| network.contract_planar(parts);
        Job { ranks: self, network, operands, kernel }.whole()
    }

    /// As [`contract`](Self::contract), but the ranks share the line of this leg of the result, which
    /// stays split. No rank holds the whole of it.
    ///
    /// # Errors
    ///
    /// As for [`Network::contract`], or if the result has no such leg.
    pub fn contract_split<S: SymmetricBraiding, T: Scalar>(
        &self,
        network: &Network,
        operands: &[SplitOperand<'_, S, T>],
        leg: usize,
    ) -> Result<SplitTensor<'_, S, T>> {
        let kernel: Kernel<S, T> = |network, parts| network.contract(parts);
        Job { ranks: self, network, operands, kernel }.split(leg)
    }

    /// The same as [`contract_split`](Self::contract_split), in the plane.
    ///
    /// # Errors
    ///
    /// As for [`Network::contract_planar`], or if the result has no such leg.
    pub fn contract_split_planar<S: Sector, T: Scalar>(
        &self,
        network: &Network,
        operands: &[SplitOperand<'_, S, T>],
        leg: usize,
    ) -> Result<SplitTensor<'_, S, T>> {
        let kernel: Kernel<S, T> = |network, parts| network.contract_planar(parts);
        Job { ranks: self, network, operands, kernel }.split(leg)
    }
}

struct Job<'r, 'a, S: Sector, T: Scalar> {
    ranks: &'r Ranks,
    network: &'a Network,
    operands: &'a [SplitOperand<'a, S, T>],
    kernel: Kernel<S, T>,
}

/// A line that is taken share by share.
struct Cut<S: Sector> {
    line: Label,
    shares: Shares<S>,
    /// The layouts of the operands that are split along it, by their numbers.
    layouts: BTreeMap<usize, Layout<S>>,
}

impl<S: Sector> Cut<S> {
    fn new(line: &Label, shares: &Shares<S>) -> Self {
        Self { line: line.clone(), shares: shares.clone(), layouts: BTreeMap::new() }
    }

    fn layout_of(&self, space: &HomSpace<S>, leg: usize) -> Result<Layout<S>> {
        let (end, line) = (factor(space, leg)?, &self.line);
        let shares = self.shares.with_arrow_of(end);
        if shares.whole() != end {
            bail!(SpaceMismatch, "the line {line} joins {:#} with {end:#}", self.shares.whole());
        }
        Ok(Layout { space: space.clone(), leg, shares })
    }
}

impl<'r, S: Sector, T: Scalar> Job<'r, '_, S, T> {
    fn whole(&self) -> Result<TensorMap<S, T>> {
        self.together("whole", || {
            let Some((line, layout)) = self.split_lines().next() else {
                let mut result = (self.kernel)(self.network, &self.parts())?;
                return self.ranks.adopt_first(result.entries_mut()).map(|()| result);
            };
            let part = self.own_share(Cut::new(line, &layout.shares))?;
            match self.leg_of_result(line) {
                Some(leg) => self.joined(part, leg, &layout.shares)?.gather(),
                None => self.ranks.sum(&part),
            }
        })
    }

    fn split(&self, leg: usize) -> Result<SplitTensor<'r, S, T>> {
        self.together(format_args!("split along leg {leg}"), || {
            let Some(line) = self.network.result_labels().nth(leg) else {
                bail!(Legs, "the result has no leg {leg} to split");
            };
            let shares = match self.split_lines().find(|(split, _)| *split == line) {
                Some((_, layout)) => layout.shares.clone(),
                None => {
                    let mut operands = self.operands.iter().zip(self.network.labels());
                    let end =
                        operands.find_map(|(x, labels)| Some((x, legs_on(line, labels).next()?)));
                    let (operand, leg) =
                        end.ok_or_else(|| error!(Legs, "no operand has {line}"))?;
                    Layout::balanced(self.ranks, operand.space(), leg)?.shares
                }
            };
            self.joined(self.own_share(Cut::new(line, &shares))?, leg, &shares)
        })
    }

    fn together<R>(
        &self,
        result: impl fmt::Display,
        call: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let Self { network, operands, .. } = self;
        let name = fingerprint(network) as u32;
        let work = format_args!("contracts the network {name:08x} of {operands:?}, {result}");
        self.ranks.together(work, || {
            let labels = network.labels().map(<[Label]>::len).collect_vec();
            let legs = operands.iter().map(|operand| operand.space().num_legs()).collect_vec();
            if labels != legs {
                bail!(
                    Legs,
                    "the operands have {legs:?} legs, and the network has {labels:?} labels"
                );
            }
            operands
                .iter()
                .filter_map(SplitOperand::as_split)
                .try_for_each(|x| x.check_on(self.ranks))?;
            call()
        })
    }

    fn parts(&self) -> Vec<TensorMap<S, T>> {
        let part = |operand: &SplitOperand<'_, S, T>| match &operand.0 {
            Held::Whole(part) | Held::Split(SplitTensor { part, .. }) => part.clone(),
        };
        self.operands.iter().map(part).collect()
    }

    /// The line that each split operand is split along.
    fn split_lines(&self) -> impl Iterator<Item = (&Label, &Layout<S>)> {
        let operands = self.operands.iter().zip(self.network.labels());
        operands.filter_map(|(x, labels)| x.as_split().map(|x| (&labels[x.leg()], &*x.layout)))
    }

    fn leg_of_result(&self, line: &Label) -> Option<usize> {
        self.network.result_labels().position(|label| label == line)
    }

    /// The network with only this rank's copies on the shared line.
    fn own_share(&self, shared: Cut<S>) -> Result<TensorMap<S, T>> {
        let (mut cuts, mut parts) = (vec![shared], self.parts());
        // Each split operand moves to the first line that it has among those that are cut.
        for (k, (operand, labels)) in self.operands.iter().zip(self.network.labels()).enumerate() {
            let Some(tensor) = operand.as_split() else { continue };
            if !cuts.iter().any(|cut| labels.contains(&cut.line)) {
                cuts.push(Cut::new(&labels[tensor.leg()], &tensor.layout.shares));
            }
            let leg_on =
                |line: &Label| legs_on(line, labels).min_by_key(|&leg| leg != tensor.leg());
            let found = cuts.iter_mut().find_map(|cut| Some((leg_on(&cut.line)?, cut)));
            let (leg, cut) = found.expect("one of its lines is cut");
            let layout = cut.layout_of(tensor.space(), leg)?;
            parts[k] = tensor.layout.move_to(&layout, self.ranks, &tensor.part)?;
            cut.layouts.insert(k, layout);
        }
        self.passing_round(&cuts[1..], self.narrowed(parts, &cuts[0], self.ranks.rank())?)
    }

    /// Takes the shares of each of these lines in turn.
    fn passing_round(
        &self,
        cuts: &[Cut<S>],
        parts: Vec<TensorMap<S, T>>,
    ) -> Result<TensorMap<S, T>> {
        let Some((cut, later)) = cuts.split_first() else {
            return (self.kernel)(self.network, &parts);
        };
        let mut results = (0..self.ranks.size()).map(|rank| {
            let mut parts = parts.clone();
            for (&k, layout) in &cut.layouts {
                if rank != self.ranks.rank() {
                    parts[k] = TensorMap::zeros_in(&layout.space_of(rank)?)?;
                }
                self.ranks.broadcast(rank, &mut parts[k])?;
            }
            self.passing_round(later, self.narrowed(parts, cut, rank)?)
        });
        if let Some(leg) = self.leg_of_result(&cut.line) {
            return TensorMap::concatenate(leg, &results.collect::<Result<Vec<_>>>()?);
        }
        let mut sum = results.next().expect("there is a rank")?;
        results.try_for_each(|term| sum.add_scaled(T::one(), &term?)).map(|()| sum)
    }

    /// Keeps one rank's copies on the ends of a line that still have all.
    fn narrowed(
        &self,
        mut parts: Vec<TensorMap<S, T>>,
        cut: &Cut<S>,
        rank: usize,
    ) -> Result<Vec<TensorMap<S, T>>> {
        for (k, (part, labels)) in parts.iter_mut().zip(self.network.labels()).enumerate() {
            let split_leg = cut.layouts.get(&k).map(|layout| layout.leg);
            for leg in legs_on(&cut.line, labels).filter(|&leg| Some(leg) != split_leg) {
                *part = cut.layout_of(part.space(), leg)?.part_of(rank, part)?;
            }
        }
        Ok(parts)
    }

    /// The result whose parts have these shares on a leg, or their duals.
    fn joined(
        &self,
        part: TensorMap<S, T>,
        leg: usize,
        shares: &Shares<S>,
    ) -> Result<SplitTensor<'r, S, T>> {
        let shares = shares.with_arrow_of(factor(part.space(), leg)?);
        let space = with_factor(part.space(), leg, shares.whole())?;
        Ok(SplitTensor::new(self.ranks, Layout { space, leg, shares }, part))
    }
}

fn legs_on(line: &Label, labels: &[Label]) -> impl Iterator<Item = usize> {
    labels.iter().positions(move |label| label == line)
}
