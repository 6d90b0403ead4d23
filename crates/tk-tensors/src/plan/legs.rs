//! Lists of legs, and the order in which they surround a tensor.

use smallvec::SmallVec;
use tk_fusiontrees::Sides;
use tk_spaces::AnyHomSpace;

/// A list of leg numbers.
pub type Legs = SmallVec<[usize; 8]>;

/// Where the sector on each leg stands in that leg's space.
pub(super) type Positions = SmallVec<[u32; 8]>;

/// The legs along the codomain, and back along the domain.
pub fn cyclic_order(sides: &Sides<Legs>) -> Legs {
    sides.codomain.iter().chain(sides.domain.iter().rev()).copied().collect()
}

/// The inverse of [`cyclic_order`], for a codomain of this many legs.
pub fn into_sides(cyclic: &[usize], codomain_len: usize) -> Sides<Legs> {
    let (codomain, rest) = cyclic.split_at(codomain_len);
    Sides { codomain: codomain.into(), domain: rest.iter().rev().copied().collect() }
}

/// The legs of a space, in cyclic order.
pub(crate) fn legs_around(space: &AnyHomSpace) -> Legs {
    let above = space.codomain().len();
    (0..above).chain((above..space.num_legs()).rev()).collect()
}

/// Where each of some legs stands among all, those of the codomain first.
pub fn places(all: &Sides<Legs>, some: &[usize]) -> Legs {
    let place =
        |leg| all.codomain.iter().chain(&all.domain).take_while(|&other| other != leg).count();
    some.iter().map(place).collect()
}
