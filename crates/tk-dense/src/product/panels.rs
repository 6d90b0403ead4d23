//! A product together with the passes before and after it, a piece at a time.
//!
//! A *task* computes some rows or columns of the result. A pass may gather what it needs of one factor
//! into a *panel* that fits the cache, and another may scatter its results from a second panel. So
//! neither the moved factor nor the unmoved result is ever stored whole.

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use faer::traits::ComplexField;

use super::operands::{Left, Operands, Right, Sizes, Strided};
use super::scattered::{Bands, Scattered, SubMatrix};
use super::{BlockProduct, LeftFactor, MatrixLayout};
use crate::buffer::{aligned, with_workspace};
use crate::mix::{UNKNOWN, Weighted};
use crate::simd::{CACHE_LINE, Isa};
use crate::target::Shared;
use crate::{Axis, Error, MixPlan, Mixing, Scalar, Source, Target, parallel};

/// Which factor is read from a panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gathered {
    /// The left one, whose panel is column-major.
    Left,
    /// The right one.
    Right,
}

/// Where the entries of a right factor lie.
#[derive(Clone, Debug, PartialEq)]
pub enum RightPlaces {
    /// In one matrix.
    Strided(MatrixLayout),
    /// In the bands with these numbers. Only their columns are computed.
    Bands(Range<usize>),
}

/// One product of a task.
#[derive(Clone, Debug)]
pub struct PanelProduct {
    /// The rows of the result.
    pub rows: usize,
    /// The length of the sums. If it is 0 the result is zero.
    pub depth: usize,
    /// The columns of the result.
    pub columns: usize,
    /// The left factor.
    pub left: MatrixLayout,
    /// The right factor.
    pub right: RightPlaces,
    /// It is column-major.
    pub result: MatrixLayout,
}

/// The tasks of a product. Groups, bands and products are added to the one that is open.
#[derive(Debug)]
pub struct PanelPlan {
    /// The pass from a factor to its panel.
    pub gather: Option<(Gathered, MixPlan)>,
    /// The pass from the panel of the results to the target.
    pub scatter: Option<MixPlan>,
    scattered: Scattered,
    products: Vec<PanelProduct>,
    tasks: Vec<Task>,
    /// How many entries the results reach.
    reach: usize,
    results_are_disjoint: AtomicU8,
}

#[derive(Clone, Debug, Default)]
struct Task {
    gathered: Range<usize>,
    products: Range<usize>,
    scattered: Range<usize>,
    flops: f64,
}

/// What a [`PanelPlan`] reads.
#[derive(Clone, Copy, Debug)]
pub struct PanelInputs<'a, T> {
    /// The left factor, or what it is gathered from.
    pub left: LeftFactor<'a, T>,
    /// Likewise.
    pub right: Source<'a, T>,
    /// The operands of the pass that gathers.
    pub gathering: &'a [&'a [T]],
    /// Those of the pass that scatters.
    pub scattering: &'a [&'a [T]],
}

impl PanelPlan {
    /// A plan with no tasks, and with passes that apply these matrices.
    pub fn new(gather: Option<(Gathered, Arc<Mixing>)>, scatter: Option<Arc<Mixing>>) -> Self {
        Self {
            gather: gather.map(|(factor, mixing)| (factor, MixPlan::new(mixing))),
            scatter: scatter.map(MixPlan::new),
            scattered: Scattered::default(),
            products: Vec::new(),
            tasks: Vec::new(),
            reach: 0,
            results_are_disjoint: AtomicU8::new(UNKNOWN),
        }
    }

    /// Adds a band of a right factor. Its `axes` step through the columns from `first_column` on.
    ///
    /// # Panics
    ///
    /// If the arrays do not come from the top down, an axis is empty, or a position overflows.
    pub fn push_band<'a>(
        &mut self,
        first_column: usize,
        axes: &[Axis],
        arrays: &mut dyn Iterator<Item = SubMatrix<'a>>,
    ) {
        self.scattered.push(first_column, axes, arrays);
    }

    /// How many bands were added.
    pub fn num_bands(&self) -> usize {
        self.scattered.num_bands()
    }

    /// Adds a product.
    ///
    /// # Panics
    ///
    /// If a position overflows.
    pub fn push_product(&mut self, product: PanelProduct) {
        let PanelProduct { rows, columns, result, .. } = product;
        let last = columns.saturating_sub(1).strict_mul(result.strides[1]);
        self.reach = self.reach.max(result.offset.strict_add(last).strict_add(rows));
        *self.results_are_disjoint.get_mut() = UNKNOWN;
        self.products.push(product);
    }

    /// Closes the open task.
    pub fn end_task(&mut self) {
        let last = self.tasks.last().cloned().unwrap_or_default();
        let products = last.products.end..self.products.len();
        let flops = |product: &PanelProduct| {
            let columns: usize = self.columns(product).map(|run| run.len()).sum();
            (product.rows * columns) as f64 * (2 * product.depth + 16) as f64
        };
        self.tasks.push(Task {
            gathered: last.gathered.end..self.gather.as_ref().map_or(0, |(_, x)| x.num_groups()),
            scattered: last.scattered.end..self.scatter.as_ref().map_or(0, MixPlan::num_groups),
            flops: self.products[products.clone()].iter().map(flops).sum(),
            products,
        });
    }

    /// The columns that a product computes.
    fn columns(&self, product: &PanelProduct) -> impl Iterator<Item = Range<usize>> {
        let (all, bands) = match &product.right {
            RightPlaces::Strided(_) => (Some(0..product.columns), 0..0),
            RightPlaces::Bands(bands) => (None, bands.clone()),
        };
        all.into_iter().chain(self.scattered.columns(bands))
    }

    /// Frees what is needed only to add tasks.
    pub fn shrink_to_fit(&mut self) {
        self.gather.iter_mut().for_each(|(_, plan)| plan.shrink_to_fit());
        self.scatter.iter_mut().for_each(MixPlan::shrink_to_fit);
        self.scattered.shrink_to_fit();
        self.products.shrink_to_fit();
        self.tasks.shrink_to_fit();
    }

    /// The passes that it has.
    pub fn passes(&self) -> impl Iterator<Item = &MixPlan> {
        self.gather.iter().map(|(_, plan)| plan).chain(&self.scatter)
    }

    /// The entries of the panel of the factor, and of that of the results.
    pub fn room(&self) -> [usize; 2] {
        let for_factor = self.gather.as_ref().map_or(0, |(_, pass)| pass.reach[1]);
        let for_results = self.scatter.as_ref().map_or(0, |pass| pass.reach[0].max(self.reach));
        [for_factor.next_multiple_of(CACHE_LINE), for_results]
    }

    /// The memory that it owns, beside its passes.
    pub fn bytes(&self) -> usize {
        self.scattered.bytes() + size_of_val(&self.products[..]) + size_of_val(&self.tasks[..])
    }

    /// The products, as far as packing their left factors needs them.
    pub fn left_factors(&self) -> Vec<BlockProduct> {
        let of = |&PanelProduct { rows, depth, columns, left, .. }: &PanelProduct| BlockProduct {
            rows,
            depth,
            columns,
            factors: [left, MatrixLayout::default()],
        };
        self.products.iter().map(of).collect()
    }

    /// Carries out all tasks.
    ///
    /// # Errors
    ///
    /// If no workspace can be allocated.
    ///
    /// # Panics
    ///
    /// If a matrix, a slice or an entry of an operand is out of bounds, or a packed factor is to be
    /// gathered.
    pub fn run<T: Scalar>(
        &self,
        inputs: PanelInputs<'_, T>,
        target: Target<'_, T>,
    ) -> Result<(), Error> {
        (T::kernels().multiply_in_panels)(self, inputs, target)
    }

    /// Whether no entry of the target is written twice. It is found once.
    fn targets_are_disjoint(&self) -> bool {
        if let Some(scatter) = &self.scatter {
            return scatter.targets_are_disjoint();
        }
        if self.results_are_disjoint.load(Relaxed) == UNKNOWN {
            let mut results = MixPlan::new(Arc::new(Mixing::copy()));
            for product in &self.products {
                let MatrixLayout { offset, strides: [_, stride] } = product.result;
                for columns in self.columns(product) {
                    let slice = [offset + columns.start * stride, 1, stride];
                    results.push(0, &[product.rows, columns.len()], [slice; 2].as_flattened());
                }
            }
            self.results_are_disjoint.store(results.targets_are_disjoint().into(), Relaxed);
        }
        self.results_are_disjoint.load(Relaxed) == u8::from(true)
    }
}

pub(crate) fn run<T: Scalar + ComplexField>(
    plan: &PanelPlan,
    inputs: PanelInputs<'_, T>,
    target: Target<'_, T>,
) -> Result<(), Error> {
    run_on(Isa::widest(), plan, inputs, target)
}

/// A packed factor needs the widest instructions.
fn run_on<T: Scalar + ComplexField>(
    isa: Isa,
    plan: &PanelPlan,
    inputs: PanelInputs<'_, T>,
    target: Target<'_, T>,
) -> Result<(), Error> {
    let (target, gather) = (Shared::from(target), plan.gather.as_ref().map(|(_, plan)| plan));
    weighted(isa, gather, inputs.gathering, T::one(), &|gather| {
        weighted(isa, plan.scatter.as_ref(), inputs.scattering, target.alpha, &|scatter| {
            let (job, failure) =
                (Job { isa, plan, inputs, gather, scatter, target }, OnceLock::new());
            let work = |task: &Task| {
                // SAFETY: threads share the tasks only if their targets are disjoint.
                if let Err(error) = unsafe { job.run(task) } {
                    let _ = failure.set(error);
                }
            };
            let flops = plan.tasks.iter().map(|task| task.flops).sum();
            if parallel::threads_for(flops) > 1 && plan.targets_are_disjoint() {
                parallel::heaviest_first(plan.tasks.iter().collect(), |task| task.flops, work);
            } else {
                plan.tasks.iter().for_each(work);
            }
            failure.into_inner().map_or(Ok(()), Err)
        })
    })
}

type WithPass<'a, T> = &'a dyn Fn(Option<&Weighted<'_, T>>) -> Result<(), Error>;

fn weighted<T: Scalar>(
    isa: Isa,
    pass: Option<&MixPlan>,
    operands: &[&[T]],
    alpha: T,
    work: WithPass<'_, T>,
) -> Result<(), Error> {
    match pass {
        Some(plan) => Weighted::with(isa, plan, operands, alpha, |pass| work(Some(pass))),
        None => work(None),
    }
}

struct Job<'a, T> {
    isa: Isa,
    plan: &'a PanelPlan,
    inputs: PanelInputs<'a, T>,
    gather: Option<&'a Weighted<'a, T>>,
    scatter: Option<&'a Weighted<'a, T>>,
    target: Shared<'a, T>,
}

impl<T: Scalar + ComplexField> Job<'_, T> {
    /// # Safety
    ///
    /// Nothing else may touch the task's part of the target meanwhile.
    unsafe fn run(&self, task: &Task) -> Result<(), Error> {
        let Self { plan, inputs, target, .. } = self;
        let gathered = plan.gather.as_ref().map(|(factor, _)| *factor);
        let [for_factor, for_results] = plan.room();
        with_workspace(for_factor + for_results + CACHE_LINE, |room| {
            let (panel, results) = aligned(room).split_at_mut(for_factor);
            if let Some(pass) = self.gather {
                let source = match (gathered, inputs.left) {
                    (Some(Gathered::Right), _) => inputs.right,
                    (_, LeftFactor::Plain(left)) => left,
                    (_, LeftFactor::Packed(_)) => panic!("a packed factor cannot be gathered"),
                };
                // SAFETY: the panel is ours.
                unsafe { pass.run_groups(task.gathered.clone(), source, panel, T::zero()) }?;
            }

            let panel = Source { entries: panel, conjugate: false };
            let right = if gathered == Some(Gathered::Right) { panel } else { inputs.right };
            let written = self.scatter.map_or(*target, |_| Target::overwrite(results).into());
            for number in task.products.clone() {
                let product @ &PanelProduct { rows, depth, columns, .. } = &plan.products[number];
                let sizes = Sizes { rows, depth, columns };
                let left = if gathered == Some(Gathered::Left) {
                    assert_eq!(product.left.strides[0], 1);
                    Left::Panel(Strided::new(panel, product.left, [rows, depth]))
                } else {
                    inputs.left.matrix(number, sizes, product.left)
                };
                let right = match &product.right {
                    &RightPlaces::Strided(layout) => {
                        Right::Strided(Strided::new(right, layout, [depth, columns]))
                    }
                    RightPlaces::Bands(bands) => {
                        let bands = Bands::new(&plan.scattered, bands.clone(), right);
                        assert!(bands.fit(depth, columns));
                        Right::Scattered(bands)
                    }
                };
                // SAFETY: the factors were made for these sizes. The result is in our own panel, or
                // the caller vouches for it.
                unsafe { Operands::new(sizes, left, right, written, product.result) }
                    .multiply(self.isa);
            }

            let Some(pass) = self.scatter else { return Ok(()) };
            let results = Source { entries: results, conjugate: false };
            // SAFETY: the target is borrowed, and the caller vouches for the task's part of it.
            unsafe { pass.run_groups(task.scattered.clone(), results, target.entries, target.beta) }
        })?
    }
}
