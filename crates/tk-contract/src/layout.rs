//! The third step of planning: the order of legs and of operands, so that few entries are moved.
//!
//! A product reads `open ← closed` and `closed ← open` in place, and writes `open ← open`. Any other
//! arrangement costs a copy. Going from the result down to the operands, each product is told how
//! its own result is wanted, and picks the arrangement that is cheapest for itself and its factors.

use itertools::Itertools;
use tk_fusiontrees::{Side, Sides};
use tk_sectors::Result;
use tk_tensors::plan::price::{self, Demand, Outline};
use tk_tensors::plan::{Cut, Joint, Legs, Method, cyclic_order, into_sides, places};

use crate::diagram::{Diagram, Shape};
use crate::search::{Order, Origin};

/// How each product of an order is carried out, at its place in that order.
pub(crate) struct Layout {
    pub products: Vec<Option<Arrangement>>,
    pub demand: Demand,
}

pub(crate) struct Arrangement {
    pub left: usize,
    pub right: usize,
    pub joint: Joint,
    pub method: Method,
    pub result: Destination,
}

/// Where the ends of a product's result go.
pub(crate) enum Destination {
    /// The new ends take the place of the joined ones on the left tensor.
    InPlace,
    Sides(Sides<Legs>),
}

/// What a product asks of one of its factors.
#[derive(Clone, Default)]
enum Request {
    #[default]
    Nothing,
    /// This end should run fastest, which keeps the inner loop of a later pass contiguous.
    Fastest(usize),
    Exactly(Sides<Legs>),
}

impl Request {
    fn fastest(&self) -> Option<usize> {
        match self {
            Self::Nothing => None,
            Self::Fastest(end) => Some(*end),
            Self::Exactly(sides) => in_memory(sides).next(),
        }
    }
}

/// A tensor as it comes about if nothing is asked of it.
struct Unasked {
    sides: Sides<Legs>,
    outline: Outline,
    freedom: Freedom,
    /// If one of its factors is a local operator on the other, that other.
    large_factor: Option<usize>,
}

/// Which arrangements of a tensor cost no copy.
#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    /// It is an operand, and stored as it is.
    None,
    /// It is a matrix product: either factor may come first, and order its own ends.
    WithinSides,
    /// A pass writes it in any case, and can leave it in any arrangement.
    Any,
}

/// The ends from the one that runs fastest to the one that runs slowest.
fn in_memory(sides: &Sides<Legs>) -> impl Iterator<Item = usize> + Clone {
    sides.codomain.iter().chain(&sides.domain).copied()
}

fn same_ends(x: &[usize], y: &[usize]) -> bool {
    x.len() == y.len() && x.iter().all(|end| y.contains(end))
}

/// Half of the ends on each side, which gives the fewest trees.
fn halved(cyclic: &[usize]) -> Sides<Legs> {
    into_sides(cyclic, cyclic.len() / 2)
}

impl Layout {
    pub fn choose(diagram: &Diagram, order: &Order, is_planar: bool) -> Result<Self> {
        // From the operands up: how each tensor would come about by itself.
        let mut chooser =
            Chooser { diagram, is_planar, unasked: Vec::with_capacity(order.0.len()) };
        for tensor in &order.0 {
            chooser.unasked.push(chooser.unasked(&tensor.origin, &tensor.ends)?);
        }

        // From the result down: each product meets the request for it, and makes those for its factors.
        let mut requests = vec![Request::Nothing; order.0.len()];
        requests[order.0.len() - 1] = Request::Exactly(diagram.result_sides());
        let mut layout =
            Self { products: order.0.iter().map(|_| None).collect(), demand: Demand::default() };
        for (place, tensor) in order.0.iter().enumerate().rev() {
            let Origin::Product { left, right, ref joint } = tensor.origin else { continue };
            // Loops that close after the product are traced by a pass of their own.
            let closes_loops = tensor.ends.len() < joint.num_open();
            let request =
                if closes_loops { Request::Nothing } else { std::mem::take(&mut requests[place]) };
            let product = Product { left, right, joint: joint.clone() };
            let (Product { left, right, joint }, method) =
                chooser.cheapest(place, product, &request);

            requests[right] = Request::Exactly(as_right_factor(&joint.right));
            requests[left] = match (method, request.fastest()) {
                (Method::Product, _) => Request::Exactly(as_left_factor(&joint.left)),
                (Method::LocalOperator, Some(end)) if joint.left.open.contains(&end) => {
                    Request::Fastest(end)
                }
                (Method::LocalOperator, _) => Request::Nothing,
            };
            let result = destination(&joint, method, request);
            let is_product_in_place = method == Method::Product
                && matches!(&result, Destination::Sides(sides) if *sides == joint.open());
            layout.demand.add(&chooser.unasked[place].outline, !is_product_in_place);
            layout.products[place] = Some(Arrangement { left, right, joint, method, result });
        }
        Ok(layout)
    }
}

fn as_left_factor(cut: &Cut) -> Sides<Legs> {
    Sides { codomain: cut.open.clone(), domain: cut.closed.clone() }
}

fn as_right_factor(cut: &Cut) -> Sides<Legs> {
    Sides { codomain: cut.closed.clone(), domain: cut.open.clone() }
}

fn destination(joint: &Joint, method: Method, request: Request) -> Destination {
    match (method, request) {
        (_, Request::Exactly(sides)) => Destination::Sides(sides),
        (Method::Product, _) => Destination::Sides(joint.open()),
        (Method::LocalOperator, _) if price::prefers_legs_in_place(joint.left.open.len()) => {
            Destination::InPlace
        }
        // Any turn of the result is free, so the end that should run fastest comes first.
        (Method::LocalOperator, request) => {
            let mut cyclic = cyclic_order(&joint.open());
            let first = cyclic.iter().position(|&end| Some(end) == request.fastest()).unwrap_or(0);
            cyclic.rotate_left(first);
            Destination::Sides(halved(&cyclic))
        }
    }
}

/// Two tensors, by their places in the order, and how they meet.
#[derive(Clone)]
struct Product {
    left: usize,
    right: usize,
    joint: Joint,
}

impl Product {
    fn swapped(&self) -> Self {
        Self { left: self.right, right: self.left, joint: self.joint.swapped() }
    }
}

struct Chooser<'a> {
    diagram: &'a Diagram,
    is_planar: bool,
    unasked: Vec<Unasked>,
}

impl Chooser<'_> {
    fn unasked(&self, origin: &Origin, ends: &[usize]) -> Result<Unasked> {
        let (sides, freedom, large_factor) = match *origin {
            Origin::Node(node) => match &self.diagram.nodes[node] {
                node if let Shape::Tensor(storage) = &node.shape
                    && ends.len() == node.ends.len() =>
                {
                    let (sides, outline) = (node.sides(), Outline::of(&storage.space));
                    return Ok(Unasked {
                        sides,
                        outline,
                        freedom: Freedom::None,
                        large_factor: None,
                    });
                }
                _ => (halved(ends), Freedom::Any, None),
            },
            Origin::Product { left, right, ref joint } if ends.len() == joint.num_open() => {
                let product = Product { left, right, joint: joint.clone() };
                let large = [&product, &product.swapped()]
                    .into_iter()
                    .find(|x| self.is_local(x))
                    .map(|x| x.left);
                let freedom = if large.is_some() { Freedom::Any } else { Freedom::WithinSides };
                (self.unasked_open(&product), freedom, large)
            }
            // A trace or a braid is a pass.
            _ => (halved(ends), Freedom::Any, None),
        };
        let outline =
            Outline::new(self.diagram.symmetry, self.diagram.factors(&sides)).map_err(|error| {
                error.context(format_args!("a contraction leaves {} legs", ends.len()))
            })?;
        Ok(Unasked { sides, outline, freedom, large_factor })
    }

    /// Whether the right factor is a local operator on the left.
    fn is_local(&self, Product { left, right, joint }: &Product) -> bool {
        let (large, operator) = (&self.unasked[*left], &self.unasked[*right]);
        price::is_local(
            &large.outline,
            &places(&large.sides, &joint.left.closed),
            &operator.outline,
        )
    }

    /// The open ends of a product, as its factors have them.
    fn unasked_open(&self, Product { left, right, joint }: &Product) -> Sides<Legs> {
        if self.is_planar {
            return joint.open();
        }
        Sides {
            codomain: self.in_order_of(*left, &joint.left.open, Side::Codomain),
            domain: self.in_order_of(*right, &joint.right.open, Side::Domain),
        }
    }

    /// Some ends of a tensor, in the order in which they are cheapest to bring to one side.
    fn in_order_of(&self, tensor: usize, ends: &[usize], side: Side) -> Legs {
        let sides = &self.unasked[tensor].sides;
        if !price::prefers_cyclic_order(self.diagram.symmetry) {
            return in_memory(sides).filter(|end| ends.contains(end)).collect();
        }
        // Go around from where these ends begin.
        let mut cyclic = cyclic_order(sides);
        let mut neighbours = cyclic.iter().circular_tuple_windows();
        let before = neighbours.position(|(x, y)| !ends.contains(x) && ends.contains(y));
        cyclic.rotate_left(before.map_or(0, |k| k + 1));
        cyclic.retain(|end| ends.contains(end));
        if side == Side::Domain {
            cyclic.reverse();
        }
        cyclic
    }

    /// The cheapest way to make the tensor at this place.
    fn cheapest(&self, place: usize, product: Product, request: &Request) -> (Product, Method) {
        let Some(large) = self.unasked[place].large_factor else {
            return (self.cheapest_product(place, &product, request).1, Method::Product);
        };
        // A local operator is best, unless a product reads a large operand and writes its result in place.
        let mut local = if product.left == large { product.clone() } else { product.swapped() };
        if self.unasked[large].freedom == Freedom::None
            && let (price, multiplied) = self.cheapest_product(place, &product, request)
            && price <= self.unasked[local.right].outline.copy(false)
        {
            return (multiplied, Method::Product);
        }
        let open = self.unasked_open(&local);
        (local.joint.left.open, local.joint.right.open) = (open.codomain, open.domain);
        (local, Method::LocalOperator)
    }

    /// The cheapest matrix product, with either factor first, and its price.
    fn cheapest_product(
        &self,
        place: usize,
        product: &Product,
        request: &Request,
    ) -> (f64, Product) {
        let mut best = (f64::INFINITY, product.clone());
        for product in [product, &product.swapped()] {
            self.for_each_reordering(product, request, |candidate| {
                let price = self.price(place, candidate, request);
                if price < best.0 {
                    best = (price, candidate.clone());
                }
            });
        }
        best
    }

    /// The orders of ends worth a look: as either factor has them, or as is requested.
    fn for_each_reordering(
        &self,
        product: &Product,
        request: &Request,
        mut visit: impl FnMut(&Product),
    ) {
        if self.is_planar {
            return visit(product);
        }
        let unasked = self.unasked_open(product);
        let mut requested = unasked.clone();
        match request {
            Request::Exactly(sides) if same_ends(&sides.codomain, &unasked.codomain) => {
                requested.clone_from(sides)
            }
            _ => requested.codomain.sort_by_key(|&end| Some(end) != request.fastest()),
        }
        let &Product { left, right, ref joint } = product;
        let partners =
            |ends: &Legs| -> Legs { ends.iter().map(|&end| self.diagram.partner[end]).collect() };
        let as_left_has_them = self.in_order_of(left, &joint.left.closed, Side::Domain);
        let as_right_has_them =
            partners(&self.in_order_of(right, &joint.right.closed, Side::Codomain));
        for open in [&requested, &unasked].into_iter().dedup() {
            for closed in [&as_left_has_them, &as_right_has_them].into_iter().dedup() {
                let joint = Joint {
                    left: Cut { open: open.codomain.clone(), closed: closed.clone() },
                    right: Cut { open: open.domain.clone(), closed: partners(closed) },
                };
                visit(&Product { left, right, joint });
            }
        }
    }

    /// The entries that a matrix product moves: of both its factors, and of its result.
    fn price(
        &self,
        place: usize,
        Product { left, right, joint }: &Product,
        request: &Request,
    ) -> f64 {
        let (result, open) = (&self.unasked[place].outline, joint.open());
        let keeps_fastest = request.fastest() == in_memory(&open).next();
        let of_result = match request {
            Request::Exactly(sides) if *sides != open => result.copy(keeps_fastest),
            Request::Fastest(_) if !keeps_fastest => result.transposing(),
            _ => 0.0,
        };
        self.unasked[*left].price(&as_left_factor(&joint.left))
            + self.unasked[*right].price(&as_right_factor(&joint.right))
            + of_result
    }
}

impl Unasked {
    /// The entries that are moved to have it on these sides.
    fn price(&self, sides: &Sides<Legs>) -> f64 {
        match self.freedom {
            Freedom::None if self.sides != *sides => {
                self.outline.copy(in_memory(&self.sides).next() == in_memory(sides).next())
            }
            Freedom::WithinSides
                if !self.sides.both().iter().any(|own| same_ends(own, &sides.codomain)) =>
            {
                self.outline.copy(true)
            }
            _ => 0.0,
        }
    }
}
