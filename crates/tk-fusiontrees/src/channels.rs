//! The ways in which a codomain and a domain fuse to the same sectors.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use tk_sectors::{AnySector, Result, Sector, Symmetry};

use crate::cache::{Footprint, Measure};
use crate::paths::{Edge, Edges, Node, multiplicity};
use crate::{FusionPaths, Leg, MAX_TREES, Side, Sides};

type Paths = FusionPaths<AnySector>;

/// Fewer edges than this are quick to find from either end.
const FEW_EDGES: f64 = 64.0;

/// The fusion paths of both sides of a tensor, as far as they end in a sector that both reach.
/// They count its trees and its entries, and list none.
#[derive(Debug)]
pub struct Channels {
    pub(crate) paths: Sides<Paths>,
    coupled: Vec<AnySector>,
    /// The node of each coupled sector in the last layer.
    pub(crate) ends: Sides<Vec<usize>>,
}

impl Channels {
    /// For legs that each offer a choice of sectors.
    ///
    /// # Errors
    ///
    /// If sectors cannot be fused, or a side has more than [`MAX_TREES`] trees.
    pub fn new(symmetry: Symmetry, choices: Sides<Vec<Vec<Leg<AnySector>>>>) -> Result<Self> {
        let mut paths = Sides {
            codomain: Paths::start(symmetry.units().to_vec(), choices.codomain)?,
            domain: Paths::start(symmetry.units().to_vec(), choices.domain)?,
        };
        let mut room = Sides::from_fn(|_| MAX_TREES);
        // The side that is quicker to fuse goes ahead, until it tells which sectors are wanted.
        let complete = loop {
            if let Some(side) = Side::BOTH.into_iter().find(|&side| paths[side].is_complete()) {
                break side;
            }
            let is_codomain = paths.codomain.edges_ahead() <= paths.domain.edges_ahead();
            let side = if is_codomain { Side::Codomain } else { Side::Domain };
            paths[side].grow(&mut room[side], |_| true)?;
        };
        let wanted = paths[complete].last_layer().iter().map(|node| node.sector).collect();
        paths[complete.opposite()].grow_towards(wanted, &mut room[complete.opposite()])?;

        let common = paths.codomain.common_sectors(&paths.domain)?;
        let ends = paths.map(|paths| common.iter().filter_map(|c| paths.end_node(c)).collect());
        Ok(Self { paths, coupled: common.into_iter().map(|c| symmetry.adopt(c)).collect(), ends })
    }

    /// The sectors that both sides reach, in ascending order.
    #[inline]
    pub fn coupled(&self) -> &[AnySector] {
        &self.coupled
    }

    /// The number of trees of one side, for each coupled sector.
    pub fn trees(&self, side: Side) -> impl Iterator<Item = usize> {
        self.ends[side].iter().map(move |&node| self.paths[side].last_layer()[node].paths)
    }

    /// The rows or the columns of each block, if the choices of each leg have these degeneracies.
    /// They saturate.
    pub fn block_sizes<'a>(
        &self,
        side: Side,
        degeneracies: impl Iterator<Item = &'a [usize]>,
    ) -> Vec<usize> {
        let mut sizes = vec![1_usize; self.paths[side].layers[0].len()];
        for (layer, degeneracies) in self.paths[side].layers[1..].iter().zip(degeneracies) {
            let through = |edge: &Edge| {
                let copies = sizes[edge.from as usize].saturating_mul(edge.multiplicity as usize);
                copies.saturating_mul(degeneracies[edge.choice as usize])
            };
            let size =
                |node: &Node<_>| node.incoming.iter().map(through).fold(0, usize::saturating_add);
            sizes = layer.iter().map(size).collect();
        }
        self.ends[side].iter().map(|&node| sizes[node]).collect()
    }
}

/// An edge that was found from its end, before the layer of its start was known.
struct Backward {
    from: AnySector,
    choice: u32,
    to: AnySector,
}

/// A bound on the edges between these sectors and a leg. Two sectors have no more outputs than the
/// dimension of either.
fn most_edges<'a>(
    sectors: impl ExactSizeIterator<Item = &'a AnySector>,
    leg: &[Leg<AnySector>],
) -> f64 {
    let of_leg: f64 = leg.iter().map(|leg| leg.sector.dim()).sum();
    (sectors.len() as f64 * of_leg).min(leg.len() as f64 * sectors.map(AnySector::dim).sum::<f64>())
}

impl Paths {
    fn edges_ahead(&self) -> f64 {
        most_edges(
            self.last_layer().iter().map(|node| &node.sector),
            &self.choices[self.layers.len() - 1],
        )
    }

    /// Adds the remaining layers, leaving out what cannot end in a `wanted` sector.
    ///
    /// It works from whichever end has fewer edges. So `V ⊗ V* ← 1` takes as many steps as `V`
    /// has sectors, and not the square of that.
    fn grow_towards(&mut self, mut wanted: FxHashSet<AnySector>, room: &mut usize) -> Result<()> {
        // The layers from the last one back, and what is `wanted` before them.
        let mut behind = Vec::<Vec<Backward>>::new();
        while let gap @ 1.. = self.choices.len() + 1 - self.layers.len() - behind.len() {
            let leg = &self.choices[self.choices.len() - 1 - behind.len()];
            if self.edges_ahead() > FEW_EDGES + 2.0 * most_edges(wanted.iter(), leg)
                && let Some(edges) = edges_into(&wanted, leg)
            {
                wanted = edges.iter().map(|edge| edge.from).collect();
                behind.push(edges);
            } else {
                self.grow(room, |c| gap > 1 || wanted.contains(c))?;
            }
        }
        // Of the edges found backwards, those count whose start is reached.
        for backward in behind.into_iter().rev() {
            let reached: FxHashMap<AnySector, u32> =
                self.last_layer().iter().map(|node| node.sector).zip(0..).collect();
            let mut edges = Edges::default();
            for Backward { from: a, choice, to: c } in backward {
                if let Some(&from) = reached.get(&a) {
                    let b = self.choices[self.layers.len() - 1][choice as usize].sector;
                    a.check_fusion(&b)?;
                    let edge = Edge { from, choice, multiplicity: multiplicity(&a, &b, &c) };
                    edges.entry(c).or_default().push(edge);
                }
            }
            self.push_layer(edges);
        }
        Ok(())
    }
}

/// Every edge by which a leg leads to one of these sectors: `c` is in `a ⊗ b` if `a` is in `c ⊗ b̄`.
/// `None` if that passes a limit, which going forwards may not.
fn edges_into(sectors: &FxHashSet<AnySector>, leg: &[Leg<AnySector>]) -> Option<Vec<Backward>> {
    let mut edges = Vec::new();
    for ((b, choice), &to) in leg.iter().zip(0..).cartesian_product(sectors) {
        let dual = b.sector.dual();
        to.check_fusion(&dual).ok().filter(|()| edges.len() <= MAX_TREES)?;
        edges.extend(to.fusion_outputs(&dual).map(|from| Backward { from, choice, to }));
    }
    Some(edges)
}

impl Measure for Channels {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.add(self.coupled.len() * size_of::<(AnySector, usize, usize)>());
        for paths in self.paths.both() {
            paths.choices.iter().for_each(|leg| footprint.add_list(leg));
            for layer in &paths.layers {
                let edges: usize = layer.iter().map(|node| node.incoming.capacity()).sum();
                footprint.add(size_of_val(&layer[..]) + edges * size_of::<Edge>());
            }
        }
    }
}
