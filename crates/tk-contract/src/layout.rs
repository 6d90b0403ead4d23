//! Choosing the order of legs and of operands, so that few entries are moved.
//!
//! A product reads `open ← closed` and `closed ← open` in place, and writes `open ← open`. Any other
//! arrangement costs a copy. Going from the result down to the operands, each step is told how its
//! own result is wanted, and picks the arrangement that is cheapest for itself and its two halves.

use itertools::{Itertools, iproduct};
use tk_sectors::{FusionStyle, Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::plan::{Legs, is_thin};

use crate::diagram::{Diagram, Shape};
use crate::search::{Graph, Joint, Origin, Part};

/// The ends in a codomain and a domain.
pub(crate) type Sides = [Legs; 2];

/// The ends along the codomain, and back along the domain.
pub(crate) fn ring([codomain, domain]: &Sides) -> Legs {
    codomain.iter().chain(domain.iter().rev()).copied().collect()
}

/// The inverse of [`ring`], for a codomain of this many ends.
pub(crate) fn cut(ring: &[usize], codomain_len: usize) -> Sides {
    [ring[..codomain_len].into(), ring[codomain_len..].iter().rev().copied().collect()]
}

/// `open` along the ring, from the end of it that is farther from the other legs. The trees of a
/// tensor grow from those two ends, so this order keeps the most of them.
pub(crate) fn from_far_end(sides: &Sides, open: &[usize]) -> Legs {
    let mut ring = ring(sides);
    let is_open = |end: &&usize| open.contains(end);
    if ring.iter().take_while(is_open).count() < ring.iter().rev().take_while(is_open).count() {
        ring.reverse();
    }
    ring.retain(|end| open.contains(end));
    ring
}

/// How one product is carried out.
pub(crate) struct Arrangement {
    pub halves: [Part; 2],
    pub joint: Joint,
    /// Whether the second half is thin, and applied to the first in one pass.
    pub fused: bool,
    /// Where the legs of the result go, if that matters.
    pub result: Option<Sides>,
}

#[derive(Clone, Default)]
enum Wish {
    #[default]
    Any,
    /// This leg should run fastest, which keeps the inner loop of a later pass contiguous.
    Leading(usize),
    Exactly(Sides),
}

/// A copy that changes the fastest leg costs this much more than one that keeps it.
const TRANSPOSING: f64 = 0.5;

/// A part as it comes about if nobody asks for another arrangement.
struct Natural<S: Sector> {
    sides: Sides,
    space: HomSpace<S>,
    /// Whether it is an operand, whose arrangement is fixed.
    is_stored: bool,
    /// Whether a pass over it is made in any case, which can leave it in any arrangement.
    is_pliable: bool,
    /// Which half is large, if the other is thin.
    large_half: Option<usize>,
}

impl<S: Sector> Natural<S> {
    fn order(&self) -> impl Iterator<Item = usize> + Clone {
        self.sides.iter().flatten().copied()
    }

    /// `ends`, in the order that is cheapest to reach for a codomain (`side` 0) or a domain. For
    /// abelian sectors that is the order in memory. For others it is the cyclic one, since a leg that
    /// passes others mixes their trees.
    fn sorted(&self, ends: &[usize], side: usize) -> Legs {
        if S::FUSION == FusionStyle::Abelian {
            return self.order().filter(|end| ends.contains(end)).collect();
        }
        let mut ring = ring(&self.sides);
        let mut neighbours = ring.iter().circular_tuple_windows();
        let before = neighbours.position(|(x, y)| !ends.contains(x) && ends.contains(y));
        ring.rotate_left(before.map_or(0, |k| k + 1));
        ring.retain(|end| ends.contains(end));
        if side == 1 {
            ring.reverse();
        }
        ring
    }

    /// The entries that are moved to have it as `codomain ← domain`.
    fn price(&self, codomain: &Legs, domain: &Legs) -> f64 {
        let is_free = match self.is_stored {
            true => self.sides[0] == *codomain && self.sides[1] == *domain,
            false => self.sides.iter().any(|side| same_ends(side, codomain)),
        };
        let transposing =
            self.is_stored && self.order().next() != codomain.iter().chain(domain).next().copied();
        let passes = if is_free || self.is_pliable {
            0.0
        } else {
            1.0 + if transposing { TRANSPOSING } else { 0.0 }
        };
        passes * self.space.dim() as f64
    }
}

fn same_ends(x: &[usize], y: &[usize]) -> bool {
    x.len() == y.len() && x.iter().all(|end| y.contains(end))
}

/// The arrangement of each product in `history`, at the number of its part.
pub(crate) fn arrange<S: Sector>(
    diagram: &Diagram<'_, S>,
    graph: &Graph<'_>,
    history: &[Part],
) -> Result<Vec<Option<Arrangement>>> {
    let mut naturals: Vec<Option<Natural<S>>> = (0..graph.num_parts()).map(|_| None).collect();
    for &part in history {
        naturals[part.0] = Some(natural(diagram, graph, part, &naturals)?);
    }
    let mut wishes = vec![Wish::Any; graph.num_parts()];
    wishes[history[history.len() - 1].0] = Wish::Exactly(diagram.result_sides());
    let mut arrangements: Vec<Option<Arrangement>> = (0..graph.num_parts()).map(|_| None).collect();
    for &part in history.iter().rev() {
        let Origin::Product(halves, joint) = &graph.part(part).origin else { continue };
        let [whole, a, b] = [part, halves[0], halves[1]].map(|part| known(&naturals, part));
        // Loops that close after the product are traced by a pass of their own.
        let closes_loops = graph.part(part).ends.len() < joint.open[0].len() + joint.open[1].len();
        let wish = if closes_loops { Wish::Any } else { std::mem::take(&mut wishes[part.0]) };
        let (swapped, joint, fused) = choose(whole, [a, b], joint, &wish, graph.is_planar);
        let halves = if swapped { [halves[1], halves[0]] } else { *halves };
        let leading = match &wish {
            Wish::Any => None,
            Wish::Leading(end) => Some(*end),
            Wish::Exactly(sides) => sides.iter().flatten().next().copied(),
        };
        if fused {
            wishes[halves[0].0] =
                leading.filter(|end| joint.open[0].contains(end)).map_or(Wish::Any, Wish::Leading);
        } else {
            wishes[halves[0].0] = Wish::Exactly([joint.open[0].clone(), joint.closed[0].clone()]);
        }
        wishes[halves[1].0] = Wish::Exactly([joint.closed[1].clone(), joint.open[1].clone()]);
        let result = match wish {
            Wish::Exactly(sides) => Some(sides),
            _ if fused && !closes_loops => Some(balanced(&joint, leading)),
            _ => None,
        };
        arrangements[part.0] = Some(Arrangement { halves, joint, fused, result });
    }
    Ok(arrangements)
}

fn known<S: Sector>(naturals: &[Option<Natural<S>>], part: Part) -> &Natural<S> {
    naturals[part.0].as_ref().expect("halves come before wholes")
}

fn natural<S: Sector>(
    diagram: &Diagram<'_, S>,
    graph: &Graph<'_>,
    part: Part,
    naturals: &[Option<Natural<S>>],
) -> Result<Natural<S>> {
    let ends = &graph.part(part).ends;
    let space_of = |[codomain, domain]: &Sides| {
        HomSpace::new(
            codomain.iter().map(|&end| &diagram.spaces[end]),
            domain.iter().map(|&end| &diagram.spaces[diagram.partner[end]]),
        )
    };
    let (mut sides, mut large_half) = (halved(ends), None);
    match &graph.part(part).origin {
        Origin::Node(k) => {
            let node = &diagram.nodes[*k];
            if let (Shape::Tensor(layout), true) = (&node.shape, ends.len() == node.ends.len()) {
                let space = layout.space().clone();
                return Ok(Natural {
                    sides: node.sides(),
                    space,
                    is_stored: true,
                    is_pliable: false,
                    large_half,
                });
            }
        }
        Origin::Product(halves, joint)
            if ends.len() == joint.open[0].len() + joint.open[1].len() =>
        {
            let halves = halves.map(|half| known(naturals, half));
            sides = if graph.is_planar { joint.open.clone() } else { natural_open(halves, joint) };
            large_half = (0..2).find(|&k| {
                let closed: Legs = halves[k]
                    .order()
                    .zip(0..)
                    .filter(|(end, _)| joint.closed[k].contains(end))
                    .map(|(_, leg)| leg)
                    .collect();
                is_thin(&halves[k].space, &closed, &halves[1 - k].space)
            });
            let is_pliable = large_half.is_some();
            return Ok(Natural {
                space: space_of(&sides)?,
                sides,
                is_stored: false,
                is_pliable,
                large_half,
            });
        }
        _ => {}
    }
    Ok(Natural { space: space_of(&sides)?, sides, is_stored: false, is_pliable: true, large_half })
}

fn natural_open<S: Sector>(halves: [&Natural<S>; 2], joint: &Joint) -> Sides {
    [0, 1].map(|k| halves[k].sorted(&joint.open[k], k))
}

/// Half of a ring on each side, which gives the fewest trees.
fn halved(ring: &[usize]) -> Sides {
    cut(ring, ring.len() / 2)
}

/// A planar arrangement of the result of a joint, which starts with `leading`.
fn balanced(joint: &Joint, leading: Option<usize>) -> Sides {
    let mut ring = ring(&joint.open);
    let first = ring.iter().position(|&end| Some(end) == leading).unwrap_or(0);
    ring.rotate_left(first);
    halved(&ring)
}

/// Whether the halves change places, their joint, and whether it is fused.
fn choose<S: Sector>(
    whole: &Natural<S>,
    halves: [&Natural<S>; 2],
    joint: &Joint,
    wish: &Wish,
    is_planar: bool,
) -> (bool, Joint, bool) {
    let size = whole.space.dim() as f64;
    let mut best: Option<(f64, bool, Joint)> = None;
    for swapped in [false, true] {
        let (halves, joint) = if swapped {
            ([halves[1], halves[0]], joint.swapped())
        } else {
            (halves, joint.clone())
        };
        for joint in if is_planar { vec![joint] } else { reorderings(halves, &joint, wish) } {
            let [open, closed] = [&joint.open, &joint.closed];
            let leading = open.iter().flatten().next();
            let result = match wish {
                Wish::Exactly(sides) if sides != open => {
                    size * (1.0
                        + if sides.iter().flatten().next() == leading { 0.0 } else { TRANSPOSING })
                }
                Wish::Leading(end) if Some(end) != leading => size * TRANSPOSING,
                _ => 0.0,
            };
            let price = halves[0].price(&open[0], &closed[0])
                + halves[1].price(&closed[1], &open[1])
                + result;
            if best.as_ref().is_none_or(|best| price < best.0) {
                best = Some((price, swapped, joint));
            }
        }
    }
    let (price, swapped, plain) = best.expect("there is an arrangement");
    let Some(large) = whole.large_half else {
        return (swapped, plain, false);
    };
    // A product that can read the large half in place and write its result in place is no worse.
    let (large_half, thin_half) = (halves[large], halves[1 - large]);
    if large_half.is_stored && price <= (1.0 + TRANSPOSING) * thin_half.space.dim() as f64 {
        return (swapped, plain, false);
    }
    let mut joint = if large == 1 { joint.swapped() } else { joint.clone() };
    if !is_planar {
        joint.open = natural_open([large_half, thin_half], &joint);
    }
    (large == 1, joint, true)
}

/// The orders of legs worth a look, where any is allowed: as either half has them, or as wished.
fn reorderings<S: Sector>(halves: [&Natural<S>; 2], joint: &Joint, wish: &Wish) -> Vec<Joint> {
    let natural = natural_open(halves, joint);
    let mut wished = natural.clone();
    match wish {
        Wish::Exactly(sides) if same_ends(&sides[0], &natural[0]) => wished.clone_from(sides),
        Wish::Exactly(sides) => {
            wished[0].sort_by_key(|end| sides.iter().flatten().next() != Some(end))
        }
        Wish::Leading(leading) => wished[0].sort_by_key(|end| end != leading),
        Wish::Any => {}
    }
    let closed = [0, 1].map(|k| {
        let order = halves[k].sorted(&joint.closed[k], 1 - k);
        let positions =
            order.iter().filter_map(|end| joint.closed[k].iter().position(|other| other == end));
        joint
            .closed
            .each_ref()
            .map(|ends| positions.clone().map(|position| ends[position]).collect())
    });
    iproduct!([wished, natural], closed).map(|(open, closed)| Joint { open, closed }).collect()
}
