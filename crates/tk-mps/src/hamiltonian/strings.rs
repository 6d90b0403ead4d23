//! A Hamiltonian as a sum of orthonormal products of pieces, which share their tails.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;

use super::Hamiltonian;
use super::pieces::{Pieces, Product};
use crate::term::noise;

/// What is left of a string, and the site of its next piece. Passes are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Tail {
    pub site: usize,
    link: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Link {
    piece: usize,
    /// Its site is counted from this one.
    next: Option<Tail>,
}

pub(super) struct Strings<S: Sector, T: Scalar> {
    pub pieces: Pieces<S, T>,
    links: Vec<Link>,
    link_numbers: FxHashMap<Link, usize>,
    /// The coefficient of each whole string. On an infinite chain they begin in the first cell.
    pub sum: BTreeMap<Tail, T>,
    pub constant: T,
    /// As in [`Mpo`](crate::Mpo).
    pub norm: f64,
    pub asymmetry: f64,
}

/// The coefficient of a string in `H` and in `H†`.
#[derive(Clone, Copy, Default)]
struct Coefficients {
    direct: Complex64,
    adjoint: Complex64,
    /// The moduli of all that was added to `direct`.
    magnitude: f64,
}

/// `operator = real + i · imaginary`, where the parts have entries of type `T`.
struct Expansion<T> {
    parts: Vec<(Complex64, Vec<Product<T>>)>,
}

impl<T: Scalar> Expansion<T> {
    fn new<S: Sector>(
        operator: &TensorMap<S, Complex64>,
        pieces: &mut Pieces<S, T>,
    ) -> Result<Self> {
        let (norm, mut parts) = (operator.norm(), Vec::new());
        let factors =
            if T::IS_COMPLEX { &[Complex64::ONE][..] } else { &[Complex64::ONE, Complex64::I] };
        for factor in factors.iter().filter(|_| norm > 0.0) {
            let part = operator.map(|z| T::nearest(z * factor.conj() / norm));
            if part.norm() > noise::<T>() {
                parts.push((factor * norm, pieces.expand(&part)?));
            }
        }
        Ok(Self { parts })
    }

    fn products(&self) -> impl Iterator<Item = (Complex64, &[usize])> {
        self.parts.iter().flat_map(|(factor, products)| {
            products.iter().map(move |x| (factor * x.coefficient.to_c64(), &x.pieces[..]))
        })
    }
}

impl<S: Sector, T: Scalar> Strings<S, T> {
    pub fn new(hamiltonian: &Hamiltonian<S>) -> Result<Self> {
        let mut strings = Self {
            pieces: Pieces::new(hamiltonian.cross),
            links: Vec::new(),
            link_numbers: FxHashMap::default(),
            sum: BTreeMap::new(),
            constant: T::zero(),
            norm: 0.0,
            asymmetry: 0.0,
        };
        let mut expansions = Vec::new();
        for operator in &hamiltonian.operators {
            let direct = Expansion::new(operator, &mut strings.pieces)?;
            expansions.push((direct, Expansion::new(&operator.adjoint(), &mut strings.pieces)?));
        }

        let cell = hamiltonian.sites().len();
        let mut sums: BTreeMap<Option<Tail>, Coefficients> = BTreeMap::new();
        for term in &hamiltonian.terms {
            let (direct, adjoint) = &expansions[term.operator];
            for (value, pieces) in direct.products() {
                let sum = sums.entry(strings.intern(pieces, &term.sites, cell)).or_default();
                sum.direct += term.coefficient * value;
                sum.magnitude += (term.coefficient * value).norm();
            }
            for (value, pieces) in adjoint.products() {
                let sum = sums.entry(strings.intern(pieces, &term.sites, cell)).or_default();
                sum.adjoint += term.coefficient.conj() * value;
            }
        }
        strings.keep(sums)?;
        Ok(strings)
    }

    /// Takes the coefficients that have not cancelled, and measures them.
    fn keep(&mut self, sums: BTreeMap<Option<Tail>, Coefficients>) -> Result<()> {
        let (mut defect, mut imaginary, mut magnitude) = (0.0_f64, 0.0_f64, 0.0_f64);
        for (string, sum) in sums {
            defect = defect.hypot((sum.direct - sum.adjoint).norm() / 2.0);
            imaginary = imaginary.hypot(sum.direct.im);
            magnitude = magnitude.hypot(sum.magnitude);
            let coefficient = T::nearest(sum.direct);
            match string {
                None => self.constant = coefficient,
                Some(_) if coefficient.modulus() <= noise::<T>() * sum.magnitude => {}
                Some(string) => {
                    self.norm = self.norm.hypot(coefficient.modulus());
                    self.sum.insert(string, coefficient);
                }
            }
        }
        let rounding = 100.0 * noise::<T>() * magnitude;
        if !T::from_f64(magnitude).modulus().is_finite() {
            bail!(Numerical, "the coefficients of the Hamiltonian overflow {}", T::NAME);
        } else if !T::IS_COMPLEX && imaginary > rounding {
            bail!(NotReal, "the Hamiltonian is complex: ask for `to_mpo::<Complex64>()`");
        }
        self.asymmetry = if defect > rounding { defect / self.norm.max(defect) } else { 0.0 };
        Ok(())
    }

    /// It is `None` for the identity.
    fn intern(&mut self, pieces: &[usize], sites: &[usize], cell: usize) -> Option<Tail> {
        let mut tail: Option<Tail> = None;
        for (&piece, &site) in pieces.iter().zip(sites).rev() {
            if !self.pieces.all[piece].is_pass {
                let next = tail.map(|tail| Tail { site: tail.site - site, ..tail });
                let link = *self.link_numbers.entry(Link { piece, next }).or_insert_with(|| {
                    self.links.push(Link { piece, next });
                    self.links.len() - 1
                });
                tail = Some(Tail { site, link });
            }
        }
        tail.map(|tail| Tail { site: tail.site % cell, ..tail })
    }

    /// The next piece of a tail, and what follows that.
    pub fn split_first(&self, tail: Tail) -> (usize, Option<Tail>) {
        let Link { piece, next } = self.links[tail.link];
        (piece, next.map(|next| Tail { site: tail.site + next.site, ..next }))
    }

    /// The sector that reaches a tail.
    pub fn sector(&self, tail: Tail) -> &S {
        &self.pieces.all[self.links[tail.link].piece].left
    }
}

impl Tail {
    /// With its site counted from another.
    pub fn seen_from(self, site: usize) -> Self {
        Self { site: self.site - site, ..self }
    }
}
