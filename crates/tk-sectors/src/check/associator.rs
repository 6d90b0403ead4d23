//! The axioms of the F symbols: triangle, unitarity and pentagon.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::pentagon;
use super::ring::Ring;
use crate::{Result, Symbol};

/// F symbols under test.
pub(crate) struct Associator<'a> {
    pub(super) ring: &'a Ring<'a>,
    f_symbol: &'a dyn Fn([usize; 6]) -> Symbol<4>,
    known: RefCell<FxHashMap<[u32; 6], Rc<Symbol<4>>>>,
}

impl<'a> Associator<'a> {
    pub(crate) fn new(ring: &'a Ring, f_symbol: &'a dyn Fn([usize; 6]) -> Symbol<4>) -> Self {
        Self { ring, f_symbol, known: RefCell::default() }
    }

    /// The symbol, with the shape that the fusion rules give it.
    pub(super) fn f(&self, labels: [usize; 6]) -> Result<Rc<Symbol<4>>> {
        let key = labels.map(|x| x as u32);
        if let Some(symbol) = self.known.borrow().get(&key) {
            return Ok(symbol.clone());
        }
        let [a, b, c, d, e, f] = labels;
        let shape =
            [(a, b, e), (e, c, d), (b, c, f), (a, f, d)].map(|(x, y, z)| self.ring.n(x, y, z));
        let allowed = !shape.contains(&0);
        let symbol = Rc::new(if allowed {
            (self.f_symbol)(labels)
        } else {
            Symbol::from_fn(shape, |_| 0.0)
        });
        self.ring.equation("the shape of F", labels).has_shape(&symbol, shape)?;
        self.known.borrow_mut().insert(key, symbol.clone());
        Ok(symbol)
    }

    /// `F(a,b,c,d)` as a matrix from the left trees to the right ones.
    pub(super) fn matrix(
        &self,
        [a, b, c, d]: [usize; 4],
        left: &[[usize; 3]],
        right: &[[usize; 3]],
    ) -> Result<Symbol<2>> {
        let entries = iproduct!(left, right)
            .map(|(&[e, mu, nu], &[f, kappa, lambda])| {
                Ok(self.f([a, b, c, d, e, f])?[[mu, nu, kappa, lambda]])
            })
            .collect::<Result<Vec<_>>>()?;
        Ok(Symbol::from_fn([left.len(), right.len()], |[i, j]| entries[i * right.len() + j]))
    }

    /// The fusion rules must have passed their own check.
    pub(crate) fn check(&self) -> Result<()> {
        for [a, b, c] in self.ring.triples() {
            let right = self.ring.right_trees([a, b, c]);
            for (d, left) in self.ring.left_trees([a, b, c]) {
                let f = self.matrix([a, b, c, d], &left, &right[&d])?;
                if [a, b, c].iter().any(|x| self.ring.units.contains(x)) {
                    let name = "the triangle equation (F is the identity if a, b or c is the unit)";
                    self.ring.equation(name, [a, b, c, d]).is_scalar(&f, 1.0)?;
                }
                self.ring
                    .equation("unitarity of F", [a, b, c, d])
                    .is_scalar(&f.times(&f.adjoint()), 1.0)?;
            }
        }
        pentagon::check(self)
    }
}
