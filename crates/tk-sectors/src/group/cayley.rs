//! A finite group as a multiplication table. All else is computed from these integers, so it cannot
//! depend on how the generators were written or rounded.

use crate::{Result, bail};

pub(super) const MAX_ORDER: usize = 256;

pub(super) trait Element: Clone {
    /// Ends the message for a group past the limit.
    const TOO_MANY: &str;

    fn times(&self, other: &Self) -> Self;

    fn equals(&self, other: &Self) -> bool;
}

/// Elements are numbered by their shortest words, from the identity at 0.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cayley {
    /// `products[g][h]` is `g h`.
    pub(super) products: Vec<Vec<usize>>,
    pub(super) inverses: Vec<usize>,
    /// The element that each of the caller's generators is.
    pub(super) generators: Vec<usize>,
    /// The positions of the generators that do not follow from earlier ones.
    pub(super) needed: Vec<usize>,
    /// Each element as a product of needed generators, by their positions.
    pub(super) words: Vec<Vec<usize>>,
}

impl Cayley {
    pub(super) fn generate<E: Element>(
        identity: E,
        generators: impl Iterator<Item = Result<E>>,
    ) -> Result<Self> {
        let (mut given, mut needed) = (Vec::new(), Vec::new());
        let mut graph = Graph::explore(&identity, &given, &needed)?;
        for generator in generators {
            given.push(generator?);
            if graph.find(&given[given.len() - 1]).is_none() {
                needed.push(given.len() - 1);
                graph = Graph::explore(&identity, &given, &needed)?;
            }
        }
        let order = graph.elements.len();
        let follow = |g, word: &Vec<usize>| word.iter().fold(g, |g: usize, &k| graph.edges[g][k]);
        let row = |g| graph.words.iter().map(|word| follow(g, word)).collect::<Vec<_>>();
        let products: Vec<_> = (0..order).map(row).collect();
        let inverses: Option<_> =
            products.iter().map(|row| row.iter().position(|&g| g == 0)).collect();
        let generators: Option<_> = given.iter().map(|generator| graph.find(generator)).collect();
        // Only matrices that lie within the tolerance of each other can fail here.
        let associates = |g: usize, h: usize| {
            (0..needed.len())
                .all(|k| graph.edges[products[g][h]][k] == products[g][graph.edges[h][k]])
        };
        let is_group = (0..order).all(|g| (0..order).all(|h| associates(g, h)));
        let (Some(inverses), Some(generators), true) = (inverses, generators, is_group) else {
            bail!(Numerical, "the generators are too inexact to tell their products apart");
        };
        let words =
            graph.words.iter().map(|word| word.iter().map(|&k| needed[k]).collect()).collect();
        Ok(Self { products, inverses, generators, needed, words })
    }

    pub(super) fn order(&self) -> usize {
        self.products.len()
    }

    /// For each element, the first that is conjugate to it.
    pub(super) fn classes(&self) -> Vec<usize> {
        let conjugate = |g: usize, h: usize| self.products[self.products[h][g]][self.inverses[h]];
        let first = |g| (0..self.order()).map(|h| conjugate(g, h)).fold(g, usize::min);
        (0..self.order()).map(first).collect()
    }
}

/// The Cayley graph, searched breadth first. Here generators are numbered among the needed ones.
struct Graph<E> {
    elements: Vec<E>,
    words: Vec<Vec<usize>>,
    /// `edges[g][k]` is `g` times generator `k`.
    edges: Vec<Vec<usize>>,
}

impl<E: Element> Graph<E> {
    fn explore(identity: &E, given: &[E], needed: &[usize]) -> Result<Self> {
        let mut graph =
            Self { elements: vec![identity.clone()], words: vec![vec![]], edges: vec![] };
        while graph.edges.len() < graph.elements.len() {
            let (g, mut edges) = (graph.edges.len(), Vec::new());
            for (k, &position) in needed.iter().enumerate() {
                let product = graph.elements[g].times(&given[position]);
                edges.push(graph.find(&product).unwrap_or_else(|| {
                    graph.elements.push(product);
                    graph.words.push([&graph.words[g][..], &[k]].concat());
                    graph.elements.len() - 1
                }));
            }
            if graph.elements.len() > MAX_ORDER {
                bail!(
                    TooLarge,
                    "the group has more than the limit of {MAX_ORDER} elements{}",
                    E::TOO_MANY
                );
            }
            graph.edges.push(edges);
        }
        Ok(graph)
    }

    fn find(&self, element: &E) -> Option<usize> {
        self.elements.iter().position(|known| known.equals(element))
    }
}
