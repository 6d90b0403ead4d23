//! Writing a program, step by step.

use smallvec::SmallVec;
use tk_dense::{BlockProduct, MatrixLayout};
use tk_fusiontrees::{Move, Rules};
use tk_sectors::{ErrorKind, Result, Sector, bail};
use tk_spaces::{Block, HomSpace};

use super::program::{Kernel, Place, Step};
use super::thin::Pass;
use super::{Layout, Pairing, Program, chain, thin, transfer, workspace};

/// A tensor in a program that is being built: an input, or the result of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(usize);

/// A program that is being built.
pub struct Builder<S: Sector> {
    values: Vec<Layout<S>>,
    inputs: Vec<Value>,
    steps: Vec<Step<Value, Work<S>>>,
}

enum Work<S: Sector> {
    Ready(Kernel),
    /// It is placed last, since the next pass may yet be chained to it.
    Thin(Pass<S>),
}

impl<S: Sector> std::fmt::Debug for Builder<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder").field("values", &self.values).finish_non_exhaustive()
    }
}

impl<S: Sector> Default for Builder<S> {
    fn default() -> Self {
        Self { values: Vec::new(), inputs: Vec::new(), steps: Vec::new() }
    }
}

impl<S: Sector> Builder<S> {
    /// Declares the next input.
    pub fn input(&mut self, layout: Layout<S>) -> Value {
        self.values.push(layout);
        self.inputs.push(Value(self.values.len() - 1));
        Value(self.values.len() - 1)
    }

    /// The space of a value.
    pub fn space(&self, value: Value) -> &HomSpace<S> {
        &self.values[value.0].space
    }

    /// A value after a move that starts from its space's `unmoved`.
    ///
    /// # Errors
    ///
    /// If traced legs do not match, or a limit is passed.
    pub fn moved(&mut self, value: Value, moved: &Move<S>) -> Result<Value> {
        if moved.is_identity() {
            return Ok(value);
        }
        let space = self.space(value).moved(moved)?;
        let plan = transfer::plan_move(&self.values[value.0], moved, &space)?;
        Ok(self.step(Work::Ready(Kernel::Mix(plan)), &[value], space))
    }

    /// `left ∘ right`.
    ///
    /// # Errors
    ///
    /// If the spaces do not match, or a limit is passed.
    pub fn compose(&mut self, left: Value, right: Value) -> Result<Value> {
        let factors = [&self.values[left.0], &self.values[right.0]];
        let [a, b] = factors.map(Layout::space);
        check_composable(a, b)?;
        let space = HomSpace::new(a.codomain(), b.domain())?;
        let product = |block: Block<'_, S>| {
            let mut product = BlockProduct {
                rows: block.rows,
                depth: 0,
                columns: block.columns,
                factors: Default::default(),
            };
            if let (Some(a), Some(b)) = (a.block(block.sector), b.block(block.sector)) {
                product.depth = a.columns;
                product.factors =
                    [matrix_layout(&a, factors[0].lazy), matrix_layout(&b, factors[1].lazy)];
            }
            product
        };
        let products = space.blocks().map(product).collect();
        Ok(self.step(Work::Ready(Kernel::Multiply(products)), &[left, right], space))
    }

    /// The contraction of two values. If it is fused, no later step may read `left`.
    ///
    /// # Errors
    ///
    /// If the pairing does not suit the legs, the spaces or the rules, or a limit is passed.
    pub fn contract(
        &mut self,
        rules: &Rules<S>,
        left: Value,
        right: Value,
        pairing: &Pairing,
    ) -> Result<Value> {
        let [move_left, move_right, move_result] =
            pairing.moves(rules, [self.space(left), self.space(right)])?;
        let right = self.moved(right, &move_right)?;
        if pairing.fused {
            let right = if self.values[right.0].lazy { self.copy(right) } else { right };
            match thin::plan(&self.values[left.0], &move_left, self.space(right), &move_result) {
                Ok((pass, space)) => return self.thin_step(pass, [left, right], space),
                // The three passes have fewer coefficients than their product.
                Err(error) if error.kind() == ErrorKind::TooLarge => {}
                Err(error) => return Err(error),
            }
        }
        let left = self.moved(left, &move_left)?;
        let product = self.compose(left, right)?;
        self.moved(product, &move_result)
    }

    /// The program that computes `output`.
    pub fn finish(mut self, mut output: Value) -> Program<S> {
        if self.steps.last().is_none_or(|last| last.target != output) {
            output = self.copy(output);
        }
        let mut last_use = vec![0; self.values.len()];
        for (k, step) in self.steps.iter().enumerate() {
            step.sources.iter().chain([&step.target]).for_each(|value| last_use[value.0] = k);
        }
        let intermediates = self.steps[..self.steps.len() - 1].iter().map(|step| step.target);
        let needs: Vec<_> = intermediates
            .clone()
            .zip(0..)
            .map(|(v, k)| (self.space(v).dim(), k..=last_use[v.0]))
            .collect();
        let ranges = workspace::allocate(&needs);
        let workspace = ranges.iter().map(|range| range.end).max().unwrap_or(0);

        let mut places = vec![Place::Output; self.values.len()];
        self.inputs.iter().zip(0..).for_each(|(value, k)| places[value.0] = Place::Input(k));
        intermediates
            .zip(ranges)
            .for_each(|(value, range)| places[value.0] = Place::Workspace(range));
        let place = |value: Value| places[value.0].clone();
        let placed = |Step { kernel, sources, target }: Step<Value, Work<S>>| Step {
            kernel: match kernel {
                Work::Ready(kernel) => kernel,
                Work::Thin(Pass { transfer, .. }) => Kernel::Mix(
                    transfer.place(&self.values[sources[0].0], &self.values[target.0].space),
                ),
            },
            sources: sources.into_iter().map(place).collect(),
            target: place(target),
        };
        let steps: Vec<_> = self.steps.into_iter().map(placed).collect();
        Program {
            inputs: self.inputs.iter().map(|value| self.values[value.0].clone()).collect(),
            output: self.values[output.0].space.clone(),
            is_real: steps
                .iter()
                .all(|step| !matches!(&step.kernel, Kernel::Mix(plan) if !plan.mixing().is_real())),
            steps,
            workspace,
        }
    }

    fn copy(&mut self, value: Value) -> Value {
        let Layout { space, lazy } = self.values[value.0].clone();
        self.step(Work::Ready(Kernel::Mix(transfer::copy_blocks(&space, lazy))), &[value], space)
    }

    /// Takes in the thin pass that made `large`, where that pays.
    fn thin_step(
        &mut self,
        pass: Pass<S>,
        [large, operator]: [Value; 2],
        space: HomSpace<S>,
    ) -> Result<Value> {
        if let Some(k) = self.steps.iter().rposition(|step| step.target == large)
            && let Step { kernel: Work::Thin(first), sources, .. } = &self.steps[k]
            && let spaces = [self.space(sources[0]), self.space(large), &space]
            && let Some(both) = chain::plan([first, &pass], spaces)?
        {
            let (plan, sources) = (
                both.place(&self.values[sources[0].0], &space),
                [sources[0], sources[1], operator],
            );
            self.steps.remove(k);
            return Ok(self.step(Work::Ready(Kernel::Mix(plan)), &sources, space));
        }
        Ok(self.step(Work::Thin(pass), &[large, operator], space))
    }

    fn step(&mut self, kernel: Work<S>, sources: &[Value], space: HomSpace<S>) -> Value {
        let target = Value(self.values.len());
        self.values.push(Layout::plain(space));
        self.steps.push(Step { kernel, sources: SmallVec::from_slice(sources), target });
        target
    }
}

pub(super) fn matrix_layout<S>(block: &Block<'_, S>, lazy: bool) -> MatrixLayout {
    MatrixLayout {
        offset: block.offset,
        strides: if lazy { [block.columns, 1] } else { [1, block.rows] },
    }
}

pub(super) fn check_composable<S: Sector>(left: &HomSpace<S>, right: &HomSpace<S>) -> Result<()> {
    let (from, to) = (left.domain(), right.codomain());
    if from.len() != to.len() {
        let (m, n) = (from.len(), to.len());
        bail!(
            SpaceMismatch,
            "cannot compose: the domain of the left tensor and the codomain of the right one have {m} and {n} legs"
        );
    }
    if let Some(k) = (0..to.len()).find(|&k| from[k] != to[k]) {
        bail!(
            SpaceMismatch,
            "cannot compose: the left tensor maps from {} on leg {}, but the right one maps to {} on leg {k}",
            from[k],
            left.codomain().len() + k,
            to[k]
        );
    }
    Ok(())
}
