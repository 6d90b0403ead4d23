//! The axes of a strided array.

/// One loop over an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Axis {
    /// The number of its indices.
    pub extent: usize,
    /// The step from one to the next.
    pub stride: usize,
}

impl Axis {
    /// Those of a column-major array, whose first stride is `step`.
    pub fn dense(extents: impl Iterator<Item = usize>, step: usize) -> impl Iterator<Item = Self> {
        extents.scan(step, |next, extent| {
            let stride = std::mem::replace(next, *next * extent);
            Some(Self { extent, stride })
        })
    }

    /// Whether they step through neighbouring entries, the first axis fastest.
    pub(crate) fn are_dense(axes: impl Iterator<Item = Self>) -> bool {
        let mut long = axes.filter(|axis| axis.extent != 1);
        long.try_fold(1, |len, axis| (axis.stride == len).then(|| len * axis.extent)).is_some()
    }
}
