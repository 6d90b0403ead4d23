//! Which of the passes around a product it takes in.

use tk_fusiontrees::Side;
use tk_sectors::AnySector;
use tk_spaces::Block;

use super::tasks::PANEL_ENTRIES;
use super::{Attached, Fusion, Product};
use crate::plan::price::{self, MANY_ROWS};

/// A tensor with fewer entries stays cached, so a panel would gain nothing.
const WORTH_A_PANEL: f64 = 250_000.0;
/// A factor whose blocks have no more entries is packed anew for each task at little cost.
const THIN_BLOCK: usize = 1 << 15;
/// The fewest lines of a task that repay the packing of a thin factor, and of a thick one.
const LINES_FOR_THIN: usize = 64;
const LINES_FOR_THICK: usize = 160;

/// The passes that nothing but the product needs.
pub(in crate::plan) struct Candidates<'a> {
    pub left: Option<Attached<'a>>,
    pub right: Option<Attached<'a>>,
    /// Whether that is a move, whose source is worth reading in its own order of legs.
    pub may_read_right: bool,
    pub result: Option<Attached<'a>>,
}

/// When products take in passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stream {
    /// Where that is cheaper.
    ByPrice,
    /// The same, unless both factors are large. A backend should get such blocks whole.
    ThinProducts,
}

impl Stream {
    /// The one that suits the backends as they are now.
    #[inline]
    pub fn current() -> Self {
        if tk_dense::backend::is_any_set() { Self::ThinProducts } else { Self::ByPrice }
    }
}

impl<'a> Candidates<'a> {
    /// The fusion that spares the most moved entries, if any spares some.
    pub fn choose(&self, product: Product<'a>, stream: Stream) -> Option<Fusion<'a>> {
        let mut passes = [self.left, self.right, self.result].into_iter().flatten();
        if !self.may_read_right && !passes.any(|pass| is_worth_a_panel(&pass)) {
            return None;
        }
        let sides = Side::BOTH.into_iter().filter_map(|side| self.streaming(product, side, stream));
        // Of two sides that spare the same, the one with the larger factor.
        let merit = |fusion: &Fusion<'_>| (fusion.saving(), fusion.factor().space.dim());
        sides.max_by_key(merit).filter(|best| best.saving() > 0)
    }

    fn streaming(&self, product: Product<'a>, side: Side, stream: Stream) -> Option<Fusion<'a>> {
        let Product { left, right, result } = product;
        let (factor, other) = if side == Side::Codomain { (left, right) } else { (right, left) };
        let is_thin = other.space.blocks().all(|block| block.rows * block.columns <= THIN_BLOCK);
        if other.space.dim() > 2 * factor.space.dim().max(result.dim())
            || (!is_thin && stream == Stream::ThinProducts)
        {
            return None;
        }
        let least_lines = if is_thin { LINES_FOR_THIN } else { LINES_FOR_THICK };
        let in_place = self.right.filter(|&pass| self.may_read_right && reads_well(product, pass));
        // A panel can keep the order of legs of the source, which makes the move a quick one.
        let keeps_order = |pass: &Attached<'_>| {
            self.may_read_right
                && price::has_long_sub_blocks(pass.tensor.space.size())
                && left.space.blocks().all(|block| block.rows <= MANY_ROWS)
        };
        let gather = match side {
            Side::Codomain => self.left.filter(is_worth_a_panel),
            Side::Domain if in_place.is_some() => None,
            Side::Domain => self.right.filter(|pass| is_worth_a_panel(pass) || keeps_order(pass)),
        };
        let scatter = self.result.filter(is_worth_a_panel);
        [(gather, scatter), (gather, None), (None, scatter), (None, None)]
            .into_iter()
            .map(|(gather, scatter)| Fusion {
                product,
                side,
                gather,
                in_place,
                scatter,
                least_lines,
            })
            .find(Fusion::has_small_panels)
    }
}

fn is_worth_a_panel(pass: &Attached<'_>) -> bool {
    let size = pass.tensor.space.size();
    size.entries >= WORTH_A_PANEL && price::has_long_sub_blocks(size)
}

/// Whether the kernel can read the right factor in the source of its move, at full speed.
fn reads_well(product: Product<'_>, Attached { transfer, tensor }: Attached<'_>) -> bool {
    let (size, closed) = (tensor.space.size(), product.right.space.codomain().len());
    if !transfer.has_lone_terms() || !price::has_long_sub_blocks(size) {
        return false;
    }
    // The entries of a column that are neighbours in memory.
    let is_closed = |leg: &usize| transfer.source.axes[..closed].contains(leg);
    let extent = |leg| tensor.space.factor(leg).largest_degeneracy();
    let run: usize = tensor
        .legs_in_memory()
        .filter(|&leg| extent(leg) > 1)
        .take_while(is_closed)
        .map(extent)
        .product();
    let largest = |size: fn(Block<'_, AnySector>) -> usize| {
        product.left.space.blocks().map(size).max().unwrap_or(0)
    };
    let (rows, depth) = (largest(|block| block.rows), largest(|block| block.columns));
    price::reads_in_place(size, [rows, depth], run as f64)
}

impl Fusion<'_> {
    /// The reads and writes of memory that it spares. A pass through a panel spares one of its two.
    fn saving(&self) -> usize {
        self.gather.map_or(0, |_| self.factor().space.dim())
            + self.in_place.map_or(0, |_| 2 * self.product.right.space.dim())
            + self.scatter.map_or(0, |_| self.product.result.dim())
    }

    /// Whether the least that a task must take is a small part of the tensors.
    fn has_small_panels(&self) -> bool {
        if self.gather.is_none() && self.scatter.is_none() {
            return true;
        }
        let legs = self.product.result.side(self.side);
        let volume: f64 = self
            .sliced_legs()
            .iter()
            .map(|&leg| legs[leg].degeneracies().iter().sum::<usize>() as f64)
            .product();
        let lines = |block: Block<'_, AnySector>| {
            if self.side == Side::Codomain { block.rows } else { block.columns }
        };
        let all_lines: usize = self.product.result.blocks().map(lines).sum();
        self.factor().space.dim() <= 2 * PANEL_ENTRIES
            || (volume >= 4.0 && all_lines >= 3 * self.least_lines)
    }
}
