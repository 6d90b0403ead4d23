//! An orthonormal basis of MPO tensors on one site, which grows as operators need it.

use ndarray::{Array1, ArrayView1};
use rustc_hash::FxHashMap;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use crate::term::{Cross, as_mpo_tensor, first_site_apart, narrow, noise};

/// An MPO tensor with one copy of a sector on each side. A product of pieces has the norm of the
/// identity.
pub(super) struct Piece<S: Sector, T: Scalar> {
    pub tensor: TensorMap<S, T>,
    pub left: S,
    /// Whether it takes its line over the site, and does nothing else.
    pub is_pass: bool,
    /// Its one block as `site* ⊗ left ⊗ site ← right`, with norm 1.
    column: Array1<T>,
}

/// A multiple of a product of pieces, one for each site of an operator.
pub(super) struct Product<T> {
    pub coefficient: T,
    pub pieces: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Family<S: Sector> {
    site: Space<S>,
    left: S,
    right: S,
}

pub(super) struct Pieces<S: Sector, T: Scalar> {
    pub all: Vec<Piece<S, T>>,
    families: FxHashMap<Family<S>, Vec<usize>>,
    cross: Cross<S>,
}

fn dot<T: Scalar>(x: ArrayView1<'_, T>, y: ArrayView1<'_, T>) -> T {
    x.iter().zip(y).map(|(x, &y)| x.conj() * y).sum()
}

fn length<T: Scalar>(x: ArrayView1<'_, T>) -> f64 {
    dot(x, x).re().sqrt()
}

pub(super) fn line<S: Sector>(sector: &S) -> Result<Space<S>> {
    Space::new([(sector.clone(), 1)])
}

/// What a line of this sector is on the right of a site. Only a unit changes, to that of the bond.
pub(super) fn line_after<S: Sector>(site: &Space<S>, sector: &S) -> S {
    if sector.is_unit() { site.sectors()[0].right_unit() } else { sector.clone() }
}

impl<S: Sector, T: Scalar> Pieces<S, T> {
    pub fn new(cross: Cross<S>) -> Self {
        Self { all: Vec::new(), families: FxHashMap::default(), cross }
    }

    /// The piece that takes a sector over a site.
    pub fn pass(&mut self, site: &Space<S>, sector: &S) -> Result<usize> {
        let (left, right) = (line_after(&site.dual(), sector), line_after(site, sector));
        let family = Family { site: site.clone(), left, right };
        match self.members(&family)?.first() {
            Some(&first) if self.all[first].is_pass => Ok(first),
            _ => Err(self.crossing(&family).expect_err("the pass comes first if there is one")),
        }
    }

    fn crossing(&self, Family { site, left, .. }: &Family<S>) -> Result<TensorMap<S, T>> {
        let crossing = (self.cross)(&line(left)?, site).and_then(|crossing| narrow(&crossing));
        crossing.map_err(|error| error.context(format!("{} cannot pass a site", left.label())))
    }

    /// The pass comes first, so that a string is the same with it and without it.
    fn members(&mut self, family: &Family<S>) -> Result<Vec<usize>> {
        if !self.families.contains_key(family) {
            self.families.insert(family.clone(), Vec::new());
            if line_after(&family.site, &family.left) == family.right
                && let Ok(crossing) = self.crossing(family)
            {
                let column = crossing.transpose(&[2, 0, 1], &[3])?;
                self.push(family, Array1::from(column.entries().to_vec()), true)?;
            }
        }
        Ok(self.families[family].clone())
    }

    fn push(&mut self, family: &Family<S>, column: Array1<T>, is_pass: bool) -> Result<usize> {
        let Family { site, left, right } = family.clone();
        let norm = length(column.view());
        let column = column.mapv(|x| x * T::from_f64(1.0 / norm));
        let space = HomSpace::new([&site.dual(), &line(&left)?, &site], [&line(&right)?])?;
        let unit = TensorMap::from_entries(&space, column.to_vec())?;
        let tensor = as_mpo_tensor(&unit)? * site.dim().sqrt();
        self.all.push(Piece { tensor, left, is_pass, column });
        self.families.entry(family.clone()).or_default().push(self.all.len() - 1);
        Ok(self.all.len() - 1)
    }

    /// Writes an operator of norm about 1 as a sum of products.
    pub fn expand(&mut self, operator: &TensorMap<S, T>) -> Result<Vec<Product<T>>> {
        let mut products = Vec::new();
        let negligible = noise::<T>() * operator.norm();
        if negligible > 0.0 {
            let rest = operator.insert_unit_in_codomain(0)?;
            self.expand_rest(&rest, negligible, &mut Vec::new(), &mut products)?;
        }
        let identity_norm = operator.domain().dim().sqrt();
        products.iter_mut().for_each(|x| x.coefficient *= T::from_f64(1.0 / identity_norm));
        Ok(products)
    }

    /// `rest` is `left ⊗ sites ← sites`, and follows the pieces `before`.
    fn expand_rest(
        &mut self,
        rest: &TensorMap<S, T>,
        negligible: f64,
        before: &mut Vec<usize>,
        products: &mut Vec<Product<T>>,
    ) -> Result<()> {
        let Some(site) = rest.domain().first() else {
            products.push(Product { coefficient: rest.entries()[0], pieces: before.clone() });
            return Ok(());
        };
        let (left, apart) = (&rest.codomain()[0].sectors()[0], first_site_apart(rest)?);
        for (right, block) in apart.blocks() {
            // Gram-Schmidt adds what the family lacks of each column.
            let family = Family { site: site.clone(), left: left.clone(), right: right.clone() };
            let mut members = self.members(&family)?;
            for column in block.columns().into_iter().filter(|&x| length(x) > negligible) {
                let mut lacking = column.to_owned();
                for known in members.iter().chain(&members).map(|&k| &self.all[k].column) {
                    let overlap = dot(known.view(), lacking.view());
                    lacking.scaled_add(-overlap, known);
                }
                if length(lacking.view()) > negligible {
                    members.push(self.push(&family, lacking, false)?);
                }
            }

            // Each piece is followed by its share of the other sites.
            for piece in members {
                let known = self.all[piece].column.view();
                let row = Array1::from_iter(block.columns().into_iter().map(|x| dot(known, x)));
                if length(row.view()) > negligible {
                    let space = HomSpace::new([&line(right)?], apart.domain())?;
                    let share = TensorMap::from_entries(&space, row.to_vec())?;
                    before.push(piece);
                    let share = share.repartition(rest.domain().len())?;
                    self.expand_rest(&share, negligible, before, products)?;
                    before.pop();
                }
            }
        }
        Ok(())
    }
}
