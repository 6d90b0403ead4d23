//! An operator as it was written, and its matrix once its legs have been placed on sites.
//!
//! The order of the factors is kept, since it matters if two legs are on one site: `c₂† c₁` then
//! becomes `n`, and `−c₁ c₂†`, which is the same on two sites, becomes `n − 1`.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::iproduct;
use rustc_hash::FxHashMap;
use tk_dense::Complex64;
use tk_sectors::ClebschGordan;

use super::{Operator, Site};

/// The entries of a matrix, by `(row, column)`.
pub(super) type Sparse = BTreeMap<(usize, usize), Complex64>;

#[derive(Debug)]
pub(super) enum Formula<S: ClebschGordan> {
    OnSite(Sparse),
    Adjoint(Operator<S>),
    Kron([Operator<S>; 2]),
    Product([Operator<S>; 2]),
    /// No term is a sum itself, so that a long sum is no deep tree.
    Sum(Vec<(Complex64, Operator<S>)>),
}

/// Matrices on some sites, in the basis `(c₁†)ⁿ¹ (c₂†)ⁿ² … |0⟩`.
pub(super) struct Evaluator<'a, S: ClebschGordan> {
    sites: &'a [&'a Site<S>],
    /// A part that is used several times is evaluated once.
    known: FxHashMap<(*const Formula<S>, Vec<usize>), Rc<Sparse>>,
}

impl<'a, S: ClebschGordan> Evaluator<'a, S> {
    pub fn new(sites: &'a [&'a Site<S>]) -> Self {
        Self { sites, known: FxHashMap::default() }
    }

    /// `places` has the site of each leg.
    pub fn matrix(&mut self, operator: &Operator<S>, places: &[usize]) -> Rc<Sparse> {
        let key = (std::ptr::from_ref(operator.formula()), places.to_vec());
        if let Some(matrix) = self.known.get(&key) {
            return matrix.clone();
        }
        let matrix = match operator.formula() {
            Formula::OnSite(entries) => self.embedded(entries, places[0]),
            Formula::Adjoint(x) => {
                self.matrix(x, places).iter().map(|(&(i, j), x)| ((j, i), x.conj())).collect()
            }
            Formula::Kron([x, y]) => {
                let (first, second) = places.split_at(x.num_legs());
                product(&self.matrix(x, first), &self.matrix(y, second))
            }
            Formula::Product([x, y]) => product(&self.matrix(x, places), &self.matrix(y, places)),
            Formula::Sum(terms) => {
                let mut sum = Sparse::new();
                for (factor, term) in terms {
                    for (&at, x) in self.matrix(term, places).iter() {
                        *sum.entry(at).or_default() += factor * x;
                    }
                }
                sum
            }
        };
        self.known.entry(key).or_insert(Rc::new(matrix)).clone()
    }

    /// A matrix on one site, with the string of Jordan and Wigner on those before it.
    fn embedded(&self, entries: &Sparse, place: usize) -> Sparse {
        let own = &self.sites[place].sectors;
        let after: usize = self.sites[place + 1..].iter().map(|site| site.sectors.len()).product();
        let mut matrix = Sparse::new();
        for (&(row, column), &value) in entries {
            let sign =
                |passed| S::swap_sign(passed, &own[row]) * S::swap_sign(passed, &own[column]);
            let signs = self.sites[..place].iter().fold(vec![1.0], |signs, site| {
                iproduct!(signs, site.sectors.iter()).map(|(x, passed)| x * sign(passed)).collect()
            });
            for ((before, sign), k) in iproduct!(signs.into_iter().enumerate(), 0..after) {
                let index = |state| (before * own.len() + state) * after + k;
                matrix.insert((index(row), index(column)), sign * value);
            }
        }
        matrix
    }
}

fn product(left: &Sparse, right: &Sparse) -> Sparse {
    let mut product = Sparse::new();
    for (&(row, inner), x) in left {
        for (&(_, column), y) in right.range((inner, 0)..(inner + 1, 0)) {
            *product.entry((row, column)).or_default() += x * y;
        }
    }
    product
}
