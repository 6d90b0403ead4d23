//! The axioms of the R symbols: unitarity, the two hexagons, and symmetry.

use std::cell::RefCell;

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::Associator;
use crate::symbol::indices;
use crate::{Result, Symbol};

/// R symbols under test.
pub(crate) struct Braiding<'a> {
    pub(super) associator: &'a Associator<'a>,
    r_symbol: &'a dyn Fn([usize; 3]) -> Symbol<2>,
    known: RefCell<FxHashMap<[usize; 3], Symbol<2>>>,
}

impl<'a> Braiding<'a> {
    pub(crate) fn new(
        associator: &'a Associator,
        r_symbol: &'a dyn Fn([usize; 3]) -> Symbol<2>,
    ) -> Self {
        Self { associator, r_symbol, known: RefCell::default() }
    }

    /// The symbol of an allowed channel, once it is known to be unitary and of the right shape.
    pub(super) fn r(&self, labels: [usize; 3]) -> Result<Symbol<2>> {
        if let Some(symbol) = self.known.borrow().get(&labels) {
            return Ok(symbol.clone());
        }
        let (ring, [a, b, c]) = (self.associator.ring, labels);
        ring.equation("commutativity of N", labels).require(
            ring.n(a, b, c) == ring.n(b, a, c),
            "a ⊗ b and b ⊗ a must hold c equally often",
        )?;
        let symbol = (self.r_symbol)(labels);
        ring.equation("the shape of R", labels).has_shape(&symbol, [ring.n(a, b, c); 2])?;
        ring.equation("unitarity of R", labels).is_scalar(&symbol.times(&symbol.adjoint()), 1.0)?;
        self.known.borrow_mut().insert(labels, symbol.clone());
        Ok(symbol)
    }

    /// The F symbols must have passed their own check.
    pub(crate) fn check(&self) -> Result<()> {
        let ring = self.associator.ring;
        for [a, b] in ring.pairs() {
            ring.product(a, b).try_for_each(|(c, _)| self.r([a, b, c]).map(drop))?;
        }
        let over = |labels| self.r(labels);
        let under = |[a, b, c]: [usize; 3]| Ok(self.r([b, a, c])?.adjoint());
        ring.triples()
            .try_for_each(|abc| self.check_hexagon("the first hexagon equation", abc, &over))?;
        ring.triples()
            .try_for_each(|abc| self.check_hexagon("the second hexagon equation", abc, &under))
    }

    /// `a` crosses `b` and then `c`, or both at once:
    ///
    /// ```text
    /// R(a,b;e) F(b,a,c,d;e,f) R(a,c;f) = Σ_x F(a,b,c,d;e,x) R(a,x;d) F(b,c,a,d;x,f)
    /// ```
    fn check_hexagon(
        &self,
        name: &'static str,
        [a, b, c]: [usize; 3],
        cross: &dyn Fn([usize; 3]) -> Result<Symbol<2>>,
    ) -> Result<()> {
        let (ring, associator) = (self.associator.ring, self.associator);
        for (e, _) in ring.product(a, b) {
            for (d, _) in ring.product(e, c) {
                for (f, _) in ring.product(a, c).filter(|&(f, _)| ring.n(b, f, d) > 0) {
                    let (before, after) = (cross([a, b, e])?, cross([a, c, f])?);
                    let between = associator.f([b, a, c, d, e, f])?;
                    let mut paths = Vec::new();
                    for (x, _) in ring.product(b, c).filter(|&(x, _)| ring.n(a, x, d) > 0) {
                        let moves =
                            (associator.f([a, b, c, d, e, x])?, associator.f([b, c, a, d, x, f])?);
                        paths.push((moves, cross([a, x, d])?));
                    }
                    let equation = ring.equation(name, [a, b, c, d, e, f]);
                    let [n_abe, _, n_acf, _] = between.shape();
                    // Vertices are named after their sectors.
                    for [abe, ecd, caf, bfd] in indices(between.shape()) {
                        let in_turn = indices([n_abe, n_acf]).map(|[bae, acf]| {
                            before[[abe, bae]] * between[[bae, ecd, acf, bfd]] * after[[acf, caf]]
                        });
                        let at_once = paths.iter().flat_map(|((first, last), r)| {
                            let [.., n_bcx, n_axd] = first.shape();
                            indices([n_bcx, n_axd, n_axd]).map(move |[bcx, axd, xad]| {
                                first[[abe, ecd, bcx, axd]]
                                    * r[[axd, xad]]
                                    * last[[bcx, xad, caf, bfd]]
                            })
                        });
                        equation.equal(in_turn.sum::<Complex64>(), at_once.sum::<Complex64>())?;
                    }
                }
            }
        }
        Ok(())
    }

    /// `R(a,b;c) R(b,a;c) = 1`.
    pub(super) fn check_symmetry(&self) -> Result<()> {
        let ring = self.associator.ring;
        for [a, b] in ring.pairs() {
            for (c, _) in ring.product(a, b) {
                let twice = self.r([a, b, c])?.times(&self.r([b, a, c])?);
                ring.equation("symmetry of the braiding", [a, b, c]).is_scalar(&twice, 1.0)?;
            }
        }
        Ok(())
    }
}
