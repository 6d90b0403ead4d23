//! Writing a program, step by step.

use smallvec::SmallVec;
use tk_dense::{BlockProduct, MatrixLayout};
use tk_fusiontrees::{Move, Rules};
use tk_sectors::{ErrorKind, Result, Sector, bail};
use tk_spaces::{Block, HomSpace};

use super::program::{Kernel, Place, Step};
use super::{Layout, Pairing, Program, thin, transfer, workspace};

/// A tensor in a program that is being built: an input, or the result of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(usize);

/// A program that is being built.
#[derive(Debug)]
pub struct Builder<S: Sector> {
    values: Vec<Layout<S>>,
    inputs: Vec<Value>,
    steps: Vec<Step<Value>>,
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
        Ok(self.step(Kernel::Mix(plan), &[value], space))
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
        Ok(self.step(Kernel::Multiply(products), &[left, right], space))
    }

    /// The contraction of two values.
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
                Ok((plan, space)) => {
                    return Ok(self.step(Kernel::Mix(plan), &[left, right], space));
                }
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
        let placed = |Step { kernel, sources, target }: Step<Value>| Step {
            kernel,
            sources: sources.into_iter().map(place).collect(),
            target: place(target),
        };
        Program {
            inputs: self.inputs.iter().map(|value| self.values[value.0].clone()).collect(),
            output: self.space(output).clone(),
            is_real: self
                .steps
                .iter()
                .all(|step| !matches!(&step.kernel, Kernel::Mix(plan) if !plan.mixing().is_real())),
            steps: self.steps.into_iter().map(placed).collect(),
            workspace,
        }
    }

    fn copy(&mut self, value: Value) -> Value {
        let Layout { space, lazy } = self.values[value.0].clone();
        self.step(Kernel::Mix(transfer::copy_blocks(&space, lazy)), &[value], space)
    }

    fn step(&mut self, kernel: Kernel, sources: &[Value], space: HomSpace<S>) -> Value {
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
