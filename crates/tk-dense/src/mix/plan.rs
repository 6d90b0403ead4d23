//! Where the slices of each group lie, with their loops put in a good order.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use smallvec::SmallVec;

use super::{Mixing, disjoint, packed};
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
    pub(crate) reach: [usize; 2],
    /// The room that the panel of any box needs.
    pub(super) panel_bytes: usize,
    pub(super) targets_are_disjoint: AtomicU8,
}

#[derive(Debug)]
pub(super) struct Group {
    pub pattern: usize,
    /// At least 2. The first axis has the smallest stride in the first target.
    pub rank: usize,
    first_number: usize,
    /// The entries of a slice.
    pub len: usize,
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

/// Slices of one rank, each as its offset and its strides.
#[derive(Clone, Copy)]
pub(super) struct Slices<'a> {
    numbers: &'a [usize],
    rank: usize,
    pub count: usize,
}

/// A slice this short is read entry by entry, if it has no contiguous columns.
const SHORT: usize = 4;

impl MixPlan {
    /// A plan with no groups.
    pub fn new(mixing: Arc<Mixing>) -> Self {
        let targets_are_disjoint = AtomicU8::new(disjoint::UNKNOWN);
        Self {
            mixing,
            groups: Vec::new(),
            numbers: Vec::new(),
            reach: [0; 2],
            panel_bytes: 0,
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
        // The new targets may overlap the old.
        *self.targets_are_disjoint.get_mut() = disjoint::UNKNOWN;
        let count = mixed.sources + mixed.targets;
        let slices = Slices { numbers: slices, rank: shape.len(), count };
        let mut loops = SmallVec::new();
        let has_columns = slices.find_loops(shape, slices.get(mixed.sources), &mut loops);
        let loops = &loops[..];
        let len = loops.iter().try_fold(1_usize, |len, each| len.checked_mul(each.0));
        let len = len.expect("a size overflows");
        // Lines of one entry are contiguous. A group has two loops at least.
        let skipped = usize::from(!has_columns && (loops.len() == 1 || len <= SHORT));
        let rank = (skipped + loops.len()).max(2);

        let first_number = self.numbers.len();
        self.numbers.resize(first_number + rank + count * (1 + rank), 1);
        let (extents, numbers) = self.numbers[first_number..].split_at_mut(rank);
        extents[skipped..].iter_mut().zip(loops).for_each(|(extent, each)| *extent = each.0);
        for k in 0..count {
            let (slice, numbers) = (slices.get(k), &mut numbers[k * (1 + rank)..]);
            numbers[0] = slice.offset;
            let mut end = slice.offset.saturating_add(1);
            for (stride, &(extent, axis)) in numbers[1 + skipped..].iter_mut().zip(loops) {
                *stride = slice.strides[axis];
                end = end.saturating_add((extent - 1).saturating_mul(*stride));
            }
            let reach = &mut self.reach[usize::from(k >= mixed.sources)];
            *reach = end.max(*reach);
        }

        if mixed.only_weight.is_none() {
            self.panel_bytes = self.panel_bytes.max(packed::room(mixed.slots, len));
        }
        let work = len.saturating_mul(mixed.multiply_adds.max(mixed.targets));
        let (has_columns, work_so_far) =
            (has_columns || skipped > 0, self.work().saturating_add(work));
        self.groups.push(Group { pattern, rank, first_number, len, has_columns, work_so_far });
    }

    /// Sets every target slice. The operands supply the entries that the [`Element`](crate::Element)s
    /// name. For a real type, the imaginary parts of their coefficients are ignored.
    ///
    /// # Errors
    ///
    /// If no workspace can be allocated.
    ///
    /// # Panics
    ///
    /// If a slice or an entry of an operand is out of bounds.
    pub fn run<T: Scalar>(
        &self,
        source: Source<'_, T>,
        operands: &[&[T]],
        target: Target<'_, T>,
    ) -> Result<(), Error> {
        (T::kernels().mix)(self, source, operands, target)
    }

    /// The matrices that the plan applies.
    pub fn mixing(&self) -> &Arc<Mixing> {
        &self.mixing
    }

    /// How many groups that are not empty were added.
    pub fn num_groups(&self) -> usize {
        self.groups.len()
    }

    /// Frees the room for more groups.
    pub fn shrink_to_fit(&mut self) {
        self.groups.shrink_to_fit();
        self.numbers.shrink_to_fit();
    }

    /// The number of multiply-adds.
    pub fn work(&self) -> usize {
        self.groups.last().map_or(0, |group| group.work_so_far)
    }

    /// The memory that it owns, beside its mixing.
    pub fn bytes(&self) -> usize {
        self.groups.capacity() * size_of::<Group>() + self.numbers.capacity() * size_of::<usize>()
    }

    #[inline]
    pub(super) fn shape(&self, group: &Group) -> &[usize] {
        &self.numbers[group.first_number..][..group.rank]
    }

    /// Some slices of a group. They are numbered with its sources first.
    #[inline]
    pub(super) fn slices(&self, group: &Group, range: Range<usize>) -> Slices<'_> {
        let numbers =
            &self.numbers[group.first_number + group.rank + range.start * (1 + group.rank)..];
        Slices { numbers, rank: group.rank, count: range.len() }
    }

    #[inline]
    pub(super) fn slice(&self, group: &Group, k: usize) -> Slice<'_> {
        self.slices(group, k..k + 1).get(0)
    }
}

impl<'a> Slices<'a> {
    #[inline(always)]
    pub fn get(&self, k: usize) -> Slice<'a> {
        let numbers = &self.numbers[k * (1 + self.rank)..][..1 + self.rank];
        Slice { offset: numbers[0], strides: &numbers[1..] }
    }

    /// # Safety
    ///
    /// `k` must be less than the count.
    #[inline(always)]
    pub unsafe fn get_unchecked(&self, k: usize) -> Slice<'a> {
        // SAFETY: `numbers` has an offset and the strides for each slice.
        unsafe {
            let first = k * (1 + self.rank);
            let strides = self.numbers.get_unchecked(first + 1..first + 1 + self.rank);
            Slice { offset: *self.numbers.get_unchecked(first), strides }
        }
    }

    /// Lists the extent of each loop and the axis whose strides it takes, by rising stride in
    /// `leader`. Axes that follow on in every slice share a loop. It says whether the first loop is
    /// contiguous in all.
    #[inline]
    fn find_loops(
        &self,
        shape: &[usize],
        leader: Slice<'_>,
        loops: &mut SmallVec<[(usize, usize); 8]>,
    ) -> bool {
        let all =
            |holds: &dyn Fn(&[usize]) -> bool| (0..self.count).all(|k| holds(self.get(k).strides));
        for (axis, &extent) in shape.iter().enumerate().filter(|(_, extent)| **extent > 1) {
            loops.push((extent, axis));
        }
        if !loops.is_sorted_by_key(|&(_, axis)| leader.strides[axis]) {
            loops.sort_unstable_by_key(|&(_, axis)| leader.strides[axis]);
        }
        for k in (1..loops.len()).rev() {
            let ((extent, inner), (more, outer)) = (loops[k - 1], loops[k]);
            if all(&|strides| extent.checked_mul(strides[inner]) == Some(strides[outer])) {
                loops[k - 1].0 = extent.checked_mul(more).expect("a size overflows");
                loops.remove(k);
            }
        }
        loops.first().is_none_or(|&(_, axis)| all(&|strides| strides[axis] == 1))
    }
}

impl Slice<'_> {
    #[inline(always)]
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

/// Visits the corner of every plane that the first two axes span.
#[inline]
pub(super) fn for_each_plane(shape: &[usize], mut visit: impl FnMut(&[usize])) {
    if shape.len() == 2 {
        return visit(&[]);
    }
    if let [_, _, count] = *shape {
        return (0..count).for_each(|k| visit(&[0, 0, k]));
    }
    let mut outer = Axes::from_slice(shape);
    outer[..2].fill(1);
    for_each_index(&outer, visit);
}
