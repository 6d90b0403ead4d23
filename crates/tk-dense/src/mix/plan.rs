//! Where the slices of each group lie, with their loops put in a good order.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::Mixing;
use crate::{Error, Scalar, Source, Target};

pub(super) type Axes = SmallVec<[usize; 8]>;

/// A [`Mixing`] with the places of its slices: all that a kernel needs.
#[derive(Debug)]
pub struct MixPlan {
    pub(super) mixing: Arc<Mixing>,
    pub(super) groups: Vec<Group>,
    /// For each group its shape, and then the offset and strides of each slice, sources first.
    numbers: Vec<usize>,
    /// How many entries the sources and the targets reach.
    pub(super) reach: [usize; 2],
    pub(super) targets_are_disjoint: OnceLock<bool>,
}

#[derive(Debug)]
pub(super) struct Group {
    pub pattern: usize,
    /// At least 2. The first axis has the smallest stride in the first target.
    pub rank: usize,
    first_number: usize,
    /// Whether the first axis is contiguous in every slice.
    pub has_columns: bool,
    /// The multiply-adds of this group and all before it.
    pub work_so_far: usize,
}

/// A strided array within flat entries. Its shape is that of its group.
#[derive(Clone, Copy)]
pub(super) struct Slice<'a> {
    pub offset: usize,
    pub strides: &'a [usize],
}

/// A slice this short is read entry by entry, if it has no contiguous columns.
const SHORT: usize = 4;

impl MixPlan {
    /// A plan with no groups.
    pub fn new(mixing: Arc<Mixing>) -> Self {
        let targets_are_disjoint = OnceLock::new();
        Self {
            mixing,
            groups: Vec::new(),
            numbers: Vec::new(),
            reach: [0; 2],
            targets_are_disjoint,
        }
    }

    /// Makes room for groups with this many slices in all, each with this many axes.
    pub fn reserve(&mut self, groups: usize, slices: usize, rank: usize) {
        self.groups.reserve_exact(groups);
        self.numbers.reserve_exact((groups + slices) * (1 + rank.max(2)));
    }

    /// Adds a group. `slices` has, for each source of the pattern and then each target, its offset
    /// followed by its strides.
    ///
    /// # Panics
    ///
    /// If there is no such pattern, `slices` has the wrong length, or a position overflows.
    pub fn push(&mut self, pattern: usize, shape: &[usize], slices: &[usize]) {
        let mixed = &self.mixing.patterns[pattern];
        let width = 1 + shape.len();
        assert_eq!(slices.len(), (mixed.sources + mixed.targets) * width);
        if shape.contains(&0) {
            return;
        }
        let slices = slices.chunks_exact(width);
        for (k, slice) in slices.clone().enumerate() {
            let end = (shape.iter().zip(&slice[1..]))
                .fold(slice[0].saturating_add(1), |end, (n, stride)| {
                    end.saturating_add((n - 1).saturating_mul(*stride))
                });
            let reach = &mut self.reach[usize::from(k >= mixed.sources)];
            *reach = end.max(*reach);
        }

        let first_target = &slices.clone().nth(mixed.sources).expect("a pattern has a target")[1..];
        let mut order: Axes = (0..shape.len()).filter(|&axis| shape[axis] > 1).collect();
        order.sort_unstable_by_key(|&axis| first_target[axis]);
        // Each loop has an extent, and the axis whose strides it takes. Dummy loops have none.
        let mut loops = SmallVec::<[(usize, Option<usize>); 8]>::new();
        for axis in order {
            match loops.last_mut() {
                Some((extent, Some(inner)))
                    if slices.clone().all(|s| s[1 + axis] == *extent * s[1 + *inner]) =>
                {
                    *extent *= shape[axis];
                }
                _ => loops.push((shape[axis], Some(axis))),
            }
        }
        let len = shape
            .iter()
            .copied()
            .reduce(|x, y| x.checked_mul(y).expect("a size overflows"))
            .unwrap_or(1);
        let stride = |slice: &[usize], axis: Option<usize>| axis.map_or(1, |axis| slice[1 + axis]);
        let mut has_columns =
            loops.first().is_none_or(|&(_, axis)| slices.clone().all(|s| stride(s, axis) == 1));
        if !has_columns && len <= SHORT {
            loops.insert(0, (1, None));
            has_columns = true;
        }
        loops.resize(loops.len().max(2), (1, None));

        let work = len.saturating_mul(mixed.num_weights.max(mixed.targets));
        let work_so_far = self.work().saturating_add(work);
        self.groups.push(Group {
            pattern,
            rank: loops.len(),
            first_number: self.numbers.len(),
            has_columns,
            work_so_far,
        });
        self.numbers.extend(loops.iter().map(|&(extent, _)| extent));
        for slice in slices {
            self.numbers.push(slice[0]);
            self.numbers.extend(loops.iter().map(|&(_, axis)| stride(slice, axis)));
        }
    }

    /// Sets every target slice. The operand supplies the entries that the [`Term`](crate::Term)s
    /// name. For a real type, the imaginary parts of their coefficients are ignored.
    ///
    /// # Errors
    ///
    /// If no workspace can be allocated.
    ///
    /// # Panics
    ///
    /// If a slice or an entry of the operand is out of bounds.
    pub fn run<T: Scalar>(
        &self,
        source: Source<'_, T>,
        operand: &[T],
        target: Target<'_, T>,
    ) -> Result<(), Error> {
        (T::kernels().mix)(self, source, operand, target)
    }

    /// The matrices that the plan applies.
    pub fn mixing(&self) -> &Mixing {
        &self.mixing
    }

    /// The number of multiply-adds.
    pub fn work(&self) -> usize {
        self.groups.last().map_or(0, |group| group.work_so_far)
    }

    /// The memory that it keeps alive.
    pub fn bytes(&self) -> usize {
        self.groups.capacity() * size_of::<Group>()
            + self.numbers.capacity() * size_of::<usize>()
            + self.mixing.bytes()
    }

    #[inline]
    pub(super) fn shape(&self, group: &Group) -> &[usize] {
        &self.numbers[group.first_number..][..group.rank]
    }

    /// The slices of a group are numbered with its sources first.
    #[inline]
    pub(super) fn slice(&self, group: &Group, k: usize) -> Slice<'_> {
        let numbers =
            &self.numbers[group.first_number + group.rank + k * (1 + group.rank)..][..=group.rank];
        Slice { offset: numbers[0], strides: &numbers[1..] }
    }
}

impl Slice<'_> {
    #[inline]
    pub fn position(&self, index: &[usize]) -> usize {
        self.offset + index.iter().zip(self.strides).map(|(i, stride)| i * stride).sum::<usize>()
    }
}

/// Visits every index of an array with this shape, which has no extent 0. The first axis is fastest.
#[inline]
pub(super) fn for_each_index(shape: &[usize], mut visit: impl FnMut(&[usize])) {
    let mut index = Axes::from_elem(0, shape.len());
    let index = &mut index[..];
    loop {
        visit(index);
        let Some(axis) = index.iter().zip(shape).position(|(i, extent)| i + 1 < *extent) else {
            return;
        };
        index[..axis].fill(0);
        index[axis] += 1;
    }
}
