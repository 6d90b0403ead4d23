//! Fusion tensors as lists of the entries that are not zero. Those of large irreps fit only so.

use itertools::iproduct;
use num_complex::Complex64;

use crate::memory::{check_room, collect, reserve};
use crate::{Result, Sector, Symbol};

/// An entry of a fusion tensor `X(a,b;c,μ)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amplitude {
    /// Those of `a`, `b` and `c`.
    pub states: [usize; 3],
    /// `μ`.
    pub vertex: usize,
    /// The entry.
    pub value: Complex64,
}

/// In the order of the dense array.
pub type Amplitudes = Result<Vec<Amplitude>>;

/// Gives each entry of a real fusion tensor that may not be zero, in any order.
pub(crate) type Entries<'a> = &'a dyn Fn(&mut dyn FnMut([usize; 4], f64));

pub(crate) fn shape<S: Sector>([a, b, c]: [&S; 3]) -> [usize; 4] {
    let [da, db, dc] = [a, b, c].map(|sector| sector.dim().round() as usize);
    [da, db, dc, S::n_symbol(a, b, c)]
}

pub(crate) fn to_dense(shape: [usize; 4], entries: Entries<'_>) -> Symbol<4> {
    let mut tensor = Symbol::from_fn(shape, |_| 0.0);
    entries(&mut |index, value| tensor.set(index, value));
    tensor
}

pub(crate) fn from_entries(entries: Entries<'_>) -> Amplitudes {
    let (mut list, mut room) = (Vec::new(), Ok(()));
    entries(&mut |[i, j, k, vertex], value| {
        if value != 0.0 && room.is_ok() {
            room = reserve(&mut list, 1)
                .map(|()| list.push(Amplitude { states: [i, j, k], vertex, value: value.into() }));
        }
    });
    room.map(|()| sorted(list))
}

pub(crate) fn from_dense(shape: [usize; 4], dense: &dyn Fn() -> Symbol<4>) -> Amplitudes {
    check_room(shape.iter().map(|&n| n as f64).product::<f64>() * size_of::<Complex64>() as f64)?;
    let tensor = dense();
    let nonzero = || tensor.entries().filter(|entry| entry.1 != Complex64::ZERO);
    let amplitude = |([i, j, k, vertex], value): ([usize; 4], _)| Amplitude {
        states: [i, j, k],
        vertex,
        value,
    };
    collect(nonzero().count(), nonzero().map(amplitude))
}

/// The Kronecker product of tensors with these shapes. In each index the last runs fastest.
pub(crate) fn kron(factors: Vec<(Vec<Amplitude>, [usize; 4])>) -> Amplitudes {
    let mut factors = factors.into_iter();
    let first = factors.next().expect("a product has factors").0;
    let product = factors.try_fold(first, |product, (factor, shape)| {
        let both = |(x, y): (&Amplitude, &Amplitude)| Amplitude {
            states: [0, 1, 2].map(|k| x.states[k] * shape[k] + y.states[k]),
            vertex: x.vertex * shape[3] + y.vertex,
            value: x.value * y.value,
        };
        collect(product.len().saturating_mul(factor.len()), iproduct!(&product, &factor).map(both))
    });
    product.map(sorted)
}

fn sorted(mut list: Vec<Amplitude>) -> Vec<Amplitude> {
    list.sort_unstable_by_key(|x| (x.states, x.vertex));
    list
}
