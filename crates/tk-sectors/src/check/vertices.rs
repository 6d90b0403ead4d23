//! Agreement of the fusion tensors with N, F and R.
//!
//! Whole trees are compared, on every state, so this does not repeat how F and R are computed.

use std::cell::RefCell;
use std::rc::Rc;

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::Braiding;
use super::ring::Ring;
use crate::symbol::indices;
use crate::{Result, Symbol};

/// The F and R symbols must have passed their own checks.
pub(super) fn check(
    braiding: &Braiding,
    tensor: &dyn Fn([usize; 3]) -> Symbol<4>,
    dim: &dyn Fn(usize) -> f64,
    swap_sign: &dyn Fn([usize; 2]) -> f64,
) -> Result<()> {
    let ring = braiding.associator.ring;
    let vertices = Vertices { braiding, ring, tensor, dim, known: RefCell::default() };
    for [a, b, c] in ring.triples().filter(|&[a, b, c]| ring.n(a, b, c) == 0) {
        ring.equation("the rule for forbidden channels", [a, b, c])
            .require(tensor([a, b, c]).is_empty(), "the fusion tensor must be empty")?;
    }
    ring.pairs().try_for_each(|ab| vertices.check_orthonormal(ab))?;
    ring.triples().try_for_each(|abc| vertices.check_f(abc))?;
    ring.pairs().try_for_each(|ab| vertices.check_r(ab, swap_sign(ab)))
}

struct Vertices<'a> {
    braiding: &'a Braiding<'a>,
    ring: &'a Ring<'a>,
    tensor: &'a dyn Fn([usize; 3]) -> Symbol<4>,
    dim: &'a dyn Fn(usize) -> f64,
    known: RefCell<FxHashMap<[usize; 3], Rc<Symbol<4>>>>,
}

impl Vertices<'_> {
    fn states(&self, a: usize) -> usize {
        (self.dim)(a).round() as usize
    }

    /// The tensor of an allowed channel, once it is known to have the right shape.
    fn x(&self, labels: [usize; 3]) -> Result<Rc<Symbol<4>>> {
        if let Some(x) = self.known.borrow().get(&labels) {
            return Ok(x.clone());
        }
        let [a, b, c] = labels;
        let x = Rc::new((self.tensor)(labels));
        let shape = [self.states(a), self.states(b), self.states(c), self.ring.n(a, b, c)];
        self.ring.equation("the shape of the fusion tensor", labels).has_shape(&x, shape)?;
        self.known.borrow_mut().insert(labels, x.clone());
        Ok(x)
    }

    /// `X(a,b;c,μ)† X(a,b;d,ν) = δ_cd δ_μν`. As the dimensions add up, they are complete too.
    fn check_orthonormal(&self, [a, b]: [usize; 2]) -> Result<()> {
        for (c, _) in self.ring.product(a, b) {
            let x = self.x([a, b, c])?;
            if self.ring.units.contains(&a) || self.ring.units.contains(&b) {
                let equation = self.ring.equation("the unit law of fusion tensors", [a, b, c]);
                x.entries().try_for_each(|([i, j, k, _], value)| {
                    equation.equal(value, f64::from(i + j == k))
                })?;
            }
            for (d, _) in self.ring.product(a, b) {
                let y = self.x([a, b, d])?;
                let equation = self.ring.equation("orthonormality of fusion tensors", [a, b, c, d]);
                let ([da, db, dc, m], [.., dd, n]) = (x.shape(), y.shape());
                for [k, mu, l, nu] in indices([dc, m, dd, n]) {
                    let terms =
                        indices([da, db]).map(|[i, j]| x[[i, j, k, mu]].conj() * y[[i, j, l, nu]]);
                    equation
                        .equal(terms.sum::<Complex64>(), f64::from((c, k, mu) == (d, l, nu)))?;
                }
            }
        }
        Ok(())
    }

    /// Each left tree is the sum of right trees that F says.
    fn check_f(&self, [a, b, c]: [usize; 3]) -> Result<()> {
        let right_trees = self.ring.right_trees([a, b, c]);
        for (d, left) in self.ring.left_trees([a, b, c]) {
            let f_matrix =
                self.braiding.associator.matrix([a, b, c, d], &left, &right_trees[&d])?;
            let [da, db, dc, dd] = [a, b, c, d].map(|x| self.states(x));
            let at = |i, j, k, l| ((i * db + j) * dc + k) * dd + l;
            let zeros = vec![Complex64::ZERO; da * db * dc * dd];
            let mut right = Vec::new();
            for &[f, kappa, lambda] in &right_trees[&d] {
                let (inner, outer, mut tree) =
                    (self.x([b, c, f])?, self.x([a, f, d])?, zeros.clone());
                for ([j, k, m], value) in nonzero(&inner, kappa) {
                    for [i, l] in indices([da, dd]) {
                        tree[at(i, j, k, l)] += value * outer[[i, m, l, lambda]];
                    }
                }
                right.push(tree);
            }
            for (row, &[e, mu, nu]) in left.iter().enumerate() {
                let (inner, outer, mut tree) =
                    (self.x([a, b, e])?, self.x([e, c, d])?, zeros.clone());
                for ([i, j, m], value) in nonzero(&inner, mu) {
                    for [k, l] in indices([dc, dd]) {
                        tree[at(i, j, k, l)] += value * outer[[m, k, l, nu]];
                    }
                }
                let equation =
                    self.ring.equation("agreement of F with fusion tensors", [a, b, c, d, e]);
                for (state, &value) in tree.iter().enumerate() {
                    let terms = right
                        .iter()
                        .enumerate()
                        .map(|(column, tree)| f_matrix[[row, column]] * tree[state]);
                    equation.equal(terms.sum::<Complex64>(), value)?;
                }
            }
        }
        Ok(())
    }

    /// Swapping the legs of `X(a,b;c)`, with the sign of fermions, gives `R X(b,a;c)`.
    fn check_r(&self, [a, b]: [usize; 2], sign: f64) -> Result<()> {
        for (c, n) in self.ring.product(a, b) {
            let (r, swapped) = (self.braiding.r([a, b, c])?, self.x([b, a, c])?);
            let equation = self.ring.equation("agreement of R with fusion tensors", [a, b, c]);
            for ([i, j, k, mu], value) in self.x([a, b, c])?.entries() {
                let terms = (0..n).map(|nu| r[[mu, nu]] * swapped[[j, i, k, nu]]);
                equation.equal(terms.sum::<Complex64>(), sign * value)?;
            }
        }
        Ok(())
    }
}

/// The entries of one vertex that are not zero. Conservation of weights makes them few.
fn nonzero(x: &Symbol<4>, vertex: usize) -> impl Iterator<Item = ([usize; 3], Complex64)> {
    x.entries()
        .filter(move |&(index, value)| index[3] == vertex && value != Complex64::ZERO)
        .map(|([i, j, k, _], value)| ([i, j, k], value))
}
