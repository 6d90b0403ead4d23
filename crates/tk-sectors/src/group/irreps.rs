//! The irreps of a finite group, cut out of its regular representation.
//!
//! Multiplication from the right commutes with that from the left, so its eigenspaces are
//! representations. They are split further, by a fixed list of Hermitian operators, until they are
//! irreducible. Only whole eigenspaces are used, never the basis in which one was found.

use std::cmp::Ordering;

use itertools::{Itertools, iproduct};
use num_complex::Complex64;

use super::cayley::Cayley;
use super::conjugation::conjugation;
use super::subspace::{Vector, add_scaled, combine, dot, eigenspaces, gram_schmidt, tidy};
use crate::Symbol;

pub(super) struct Irrep {
    pub(super) dim: usize,
    /// For each element.
    pub(super) matrices: Vec<Symbol<2>>,
    pub(super) characters: Vector,
}

/// Every irrep, by dimension and then by descending characters.
pub(super) fn irreps(group: &Cayley) -> Vec<Irrep> {
    let regular = Regular { group, sigma: conjugation(group) };
    let unit = |g| (0..group.order()).map(|h| f64::from(g == h).into()).collect();
    let mut pieces = Vec::new();
    regular.split((0..group.order()).map(unit).collect(), &mut pieces);
    // The sort is stable, so of equivalent pieces the first stays.
    pieces.sort_by(|x, y| x.0.len().cmp(&y.0.len()).then_with(|| compare(&y.1, &x.1)));
    pieces.dedup_by(|x, y| compare(&x.1, &y.1).is_eq());
    pieces.iter().map(|(space, _)| regular.irrep(space)).collect()
}

/// By the first real or imaginary part that differs by more than rounding.
pub(super) fn compare(x: &[Complex64], y: &[Complex64]) -> Ordering {
    let mut differences = x.iter().zip(y).flat_map(|(x, y)| [x.re - y.re, x.im - y.im]);
    differences.find(|d| d.abs() > 1e-9).map_or(Ordering::Equal, |d| d.total_cmp(&0.0))
}

/// A combination of two elements of the group.
type Sum = [(Complex64, usize); 2];

/// Vectors have an entry for each element. One is *real* if `conj x[g] = x[σg]`.
struct Regular<'a> {
    group: &'a Cayley,
    sigma: Vec<usize>,
}

impl Regular<'_> {
    fn elements(&self) -> std::ops::Range<usize> {
        0..self.group.order()
    }

    /// `g + σg` and `i(g − σg)` for each `g`. They keep real vectors real.
    fn real_sums(&self) -> impl Iterator<Item = Sum> {
        iproduct!(self.elements(), [Complex64::ONE, Complex64::I])
            .map(|(g, z)| [(z, g), (z.conj(), self.sigma[g])])
    }

    /// `g x`.
    fn left(&self, g: usize, x: &[Complex64]) -> Vector {
        self.group.products[self.group.inverses[g]].iter().map(|&h| x[h]).collect()
    }

    /// `x (s + s†)`.
    fn right(&self, x: &[Complex64], sum: Sum) -> Vector {
        let entry = |products: &Vec<usize>| {
            let term = |(z, g): (Complex64, usize)| {
                z * x[products[self.group.inverses[g]]] + z.conj() * x[products[g]]
            };
            term(sum[0]) + term(sum[1])
        };
        self.group.products.iter().map(entry).collect()
    }

    /// The character of an invariant subspace. Its projector is a multiplication from the right, by
    /// the projection `p` of the identity, so `χ(g) = Σ_h conj p[h g h⁻¹]`.
    fn characters(&self, space: &[Vector]) -> Vector {
        let (p, Cayley { products, inverses, .. }) = (projected_identity(space), self.group);
        let character = |g: usize| {
            self.elements().map(|h| p[products[products[h][g]][inverses[h]]].conj()).sum()
        };
        self.elements().map(character).collect()
    }

    /// Adds the irreducible pieces of an invariant subspace, with their characters.
    fn split(&self, space: Vec<Vector>, pieces: &mut Vec<(Vec<Vector>, Vector)>) {
        let characters = self.characters(&space);
        let is_reducible = dot(&characters, &characters).re > 1.5 * self.group.order() as f64;
        // These are reached only for irreps that have no real basis.
        let other_sums = self.real_sums().map(|[first, _]| [first, (Complex64::ZERO, 0)]);
        let parts = (self.real_sums().chain(other_sums))
            .take_while(|_| is_reducible)
            .map(|sum| {
                eigenspaces(
                    space.iter().map(|x| coordinates(&space, &self.right(x, sum))).collect(),
                )
            })
            .find(|parts| parts.len() > 1);
        let Some(parts) = parts else { return pieces.push((space, characters)) };
        for part in parts {
            self.split(part.iter().map(|x| combine(&space, x)).collect(), pieces);
        }
    }

    /// The basis is Gram-Schmidt on the real sums times the projection of the identity.
    fn irrep(&self, space: &[Vector]) -> Irrep {
        let (dim, p) = (space.len(), projected_identity(space));
        let candidate = |sum: Sum| {
            let mut x = vec![Complex64::ZERO; p.len()];
            sum.iter()
                .for_each(|&(z, g)| add_scaled(&mut x, z / p[0].re.sqrt(), &self.left(g, &p)));
            combine(space, &coordinates(space, &x))
        };
        let mut basis = gram_schmidt(self.real_sums().map(candidate), dim);
        let real_part = |x: &Vector| {
            self.elements().map(|g| (x[g] + x[self.sigma[g]].conj()) / 2.0).collect_vec()
        };
        if basis.iter().all(|x| compare(x, &real_part(x)).is_eq()) {
            basis = basis.iter().map(real_part).collect();
        }
        let matrix = |g| {
            let columns = basis.iter().map(|x| coordinates(&basis, &self.left(g, x))).collect_vec();
            Symbol::from_fn([dim; 2], |[i, j]| tidy(columns[j][i]))
        };
        let matrices = self.elements().map(matrix).collect_vec();
        let characters = matrices.iter().map(|m| tidy((0..dim).map(|i| m[[i, i]]).sum())).collect();
        Irrep { dim, matrices, characters }
    }
}

fn coordinates(space: &[Vector], x: &[Complex64]) -> Vector {
    space.iter().map(|unit| dot(unit, x)).collect()
}

fn projected_identity(space: &[Vector]) -> Vector {
    combine(space, &space.iter().map(|x| x[0].conj()).collect_vec())
}

/// The `count` vertices of `c` in `a ⊗ b`, by the projectors
/// `P_m = (d_c / |G|) Σ_g conj c(g)[m,0] g`.
///
/// Gram-Schmidt on the columns of `P_0` gives the first state of each copy, and `P_m` the others.
pub(super) fn fusion_tensor([a, b, c]: [&Irrep; 3], count: usize) -> Symbol<4> {
    let project = |m: usize, x: &[Complex64]| {
        let x = Symbol::from_fn([a.dim, b.dim], |[i, j]| x[i * b.dim + j]);
        let mut sum = vec![Complex64::ZERO; a.dim * b.dim];
        for ((in_a, in_b), in_c) in a.matrices.iter().zip(&b.matrices).zip(&c.matrices) {
            let factor = in_c[[m, 0]].conj() * c.dim as f64 / c.matrices.len() as f64;
            if factor != Complex64::ZERO {
                let moved =
                    in_a.times(&x).times(&Symbol::from_fn([b.dim; 2], |[i, j]| in_b[[j, i]]));
                sum.iter_mut().zip(moved.entries()).for_each(|(sum, (_, z))| *sum += factor * z);
            }
        }
        sum
    };
    let states = 0..a.dim * b.dim;
    let column = |k| project(0, &states.clone().map(|i| f64::from(i == k).into()).collect_vec());
    let copy = |first: &Vector| (0..c.dim).map(|m| project(m, first)).collect_vec();
    let copies = gram_schmidt(states.clone().map(column), count).iter().map(copy).collect_vec();
    Symbol::from_fn([a.dim, b.dim, c.dim, count], |[i, j, m, mu]| {
        tidy(copies[mu][m][i * b.dim + j])
    })
}
