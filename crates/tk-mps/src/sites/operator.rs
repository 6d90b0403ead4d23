//! Operators on a few sites, and their arithmetic.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;
use once_cell::race::OnceBox;
use tk_dense::Complex64;
use tk_sectors::{ClebschGordan, Error, Result};
use tk_tensors::TensorMap;

use super::Site;
use super::formula::{Evaluator, Formula, Sparse};

/// The most rows of a matrix that is made dense.
const MAX_ROWS: usize = 4096;

/// An operator on one site or on several, which need not have the symmetry.
///
/// `+`, `-` and `*` are those of matrices, and `*` takes numbers too. They panic if two operators
/// are on different sites. Where several legs are put on one site, the factors act in the order in
/// which they were written.
///
/// ```
/// # use {tk_mps::sites::Fermion, tk_sectors::*};
/// let c = Fermion::<FermionParity>::new()?.annihilate();
/// // c₁ c₂† = −c₂† c₁, which is minus the adjoint of c₁† c₂.
/// let sum = c.kron(&c.adjoint()) + c.adjoint().kron(&c).adjoint();
/// assert!(sum.to_matrix()?.iter().all(|entry| entry.norm() == 0.0));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Operator<S: ClebschGordan>(Arc<Node<S>>);

#[derive(Debug)]
struct Node<S: ClebschGordan> {
    /// That of each leg.
    sites: Vec<Site<S>>,
    formula: Formula<S>,
    tensors: OnceBox<Converted<S>>,
}

/// A list of the tensors for each placement of the legs so far. It grows without a lock.
#[derive(Debug)]
struct Converted<S: ClebschGordan> {
    places: Vec<usize>,
    tensor: TensorMap<S, Complex64>,
    next: OnceBox<Self>,
}

impl<S: ClebschGordan> Operator<S> {
    fn new(sites: Vec<Site<S>>, formula: Formula<S>) -> Self {
        Self(Arc::new(Node { sites, formula, tensors: OnceBox::new() }))
    }

    pub(super) fn on_site(
        site: &Site<S>,
        entries: impl Iterator<Item = ((usize, usize), Complex64)>,
    ) -> Self {
        let entries: Sparse = entries.filter(|(_, value)| *value != Complex64::ZERO).collect();
        Self::new(vec![site.clone()], Formula::OnSite(entries))
    }

    pub(super) fn formula(&self) -> &Formula<S> {
        &self.0.formula
    }

    /// The site of each leg.
    pub fn sites(&self) -> &[Site<S>] {
        &self.0.sites
    }

    pub(crate) fn num_legs(&self) -> usize {
        self.0.sites.len()
    }

    /// The product of this operator on the first sites and `other` on those that follow, as it
    /// would be written with creation and annihilation operators. It has their signs.
    pub fn kron(&self, other: &Self) -> Self {
        let sites = [&self.0.sites[..], &other.0.sites].concat();
        Self::new(sites, Formula::Kron([self.clone(), other.clone()]))
    }

    /// The adjoint.
    pub fn adjoint(&self) -> Self {
        Self::new(self.0.sites.clone(), Formula::Adjoint(self.clone()))
    }

    /// The sum of the operator and its adjoint.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let c = Fermion::<FermionParity>::new()?.annihilate();
    /// let pairing = c.kron(&c).plus_adjoint();
    /// assert!(pairing.sites().len() == 2 && pairing.to_tensor()?.is_hermitian(1e-14)?);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn plus_adjoint(&self) -> Self {
        self + &self.adjoint()
    }

    /// The matrix in the basis `(c₁†)ⁿ¹ (c₂†)ⁿ² … |0⟩`. The state of the first site runs slowest.
    ///
    /// # Errors
    ///
    /// If it would have more than 4096 rows.
    pub fn to_matrix(&self) -> Result<Array2<Complex64>> {
        self.matrix_on(&self.0.sites.iter().collect_vec(), &(0..self.num_legs()).collect_vec())
    }

    fn matrix_on(&self, sites: &[&Site<S>], places: &[usize]) -> Result<Array2<Complex64>> {
        let rows = sites.iter().map(|site| site.sectors.len()).fold(1, usize::saturating_mul);
        if rows > MAX_ROWS {
            bail!(
                TooLarge,
                "an operator's sites may have {MAX_ROWS} states in all, and have {rows}"
            );
        }
        let mut matrix = Array2::zeros((rows, rows));
        Evaluator::new(sites).matrix(self, places).iter().for_each(|(&at, &x)| matrix[at] = x);
        Ok(matrix)
    }

    /// The operator as a map from its sites to themselves.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let energies = Spin::<Su2>::new(0.5)?.exchange().to_tensor()?.eigh_values()?;
    /// assert!((energies.entries()[0] + 0.75).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it lacks the symmetry, an entry is not finite, or as for [`to_matrix`](Self::to_matrix).
    pub fn to_tensor(&self) -> Result<TensorMap<S, Complex64>> {
        self.tensor_on(&(0..self.num_legs()).collect_vec())
    }

    /// `places` has the site of each leg, from 0 and with none left out.
    pub(crate) fn tensor_on(&self, places: &[usize]) -> Result<TensorMap<S, Complex64>> {
        let convert = || {
            let legs = places.iter().zip(&self.0.sites).sorted_by_key(|(place, _)| **place);
            let legs = legs.dedup_by(|x, y| x.0 == y.0 && x.1.sectors == y.1.sectors).collect_vec();
            if !legs.iter().map(|(place, _)| place).all_unique() {
                bail!(SpaceMismatch, "legs with different states are on one site");
            }
            let sites = legs.into_iter().map(|(_, site)| site).collect_vec();
            let bases = || sites.iter().map(|site| site.basis());
            let tensor =
                TensorMap::from_dense_in(&self.matrix_on(&sites, places)?, bases(), bases())
                    .map_err(with_advice_for_terms)?;
            Ok(Box::new(Converted { places: places.to_vec(), tensor, next: OnceBox::new() }))
        };
        let mut converted = self.0.tensors.get_or_try_init(convert)?;
        while converted.places != places {
            converted = converted.next.get_or_try_init(convert)?;
        }
        Ok(converted.tensor.clone())
    }

    fn terms(&self) -> Vec<(Complex64, Self)> {
        match self.formula() {
            Formula::Sum(terms) => terms.clone(),
            _ => vec![(Complex64::ONE, self.clone())],
        }
    }

    fn scaled(&self, factor: Complex64) -> Self {
        let terms = self.terms().into_iter().map(|(x, term)| (factor * x, term));
        Self::new(self.0.sites.clone(), Formula::Sum(terms.collect()))
    }

    #[track_caller]
    fn common_sites(&self, other: &Self) -> Vec<Site<S>> {
        let [ours, theirs] = [self, other].map(|x| x.0.sites.iter().map(|site| &site.sectors));
        assert!(ours.eq(theirs), "these operators are on different sites: did you mean `kron`?");
        self.0.sites.clone()
    }

    #[track_caller]
    fn sum(&self, other: &Self) -> Self {
        let mut terms = self.terms();
        for (factor, term) in other.terms() {
            match terms.iter_mut().find(|(_, known)| Arc::ptr_eq(&known.0, &term.0)) {
                Some((sum, _)) => *sum += factor,
                None => terms.push((factor, term)),
            }
        }
        Self::new(self.common_sites(other), Formula::Sum(terms))
    }

    #[track_caller]
    fn product(&self, other: &Self) -> Self {
        Self::new(self.common_sites(other), Formula::Product([self.clone(), other.clone()]))
    }
}

/// What is advised for an array that lacks the symmetry does not suit an operator.
fn with_advice_for_terms(error: Error) -> Error {
    let message = error.to_string();
    let Some((cause, _)) = message.split_once("Check the order of the states") else {
        return error;
    };
    let advice = "Add up the parts that are symmetric only together, such as the two directions of \
                  a spin. Or check the order of the site's states, or choose a smaller symmetry.";
    Error::new(error.kind(), format!("{cause}{advice}"))
}

macro_rules! arithmetic {
    ($left:ty: $($right:ty),+) => {
        $(
            impl<S: ClebschGordan> Add<$right> for $left {
                type Output = Operator<S>;

                #[track_caller]
                fn add(self, other: $right) -> Operator<S> {
                    self.sum(&other)
                }
            }

            impl<S: ClebschGordan> Sub<$right> for $left {
                type Output = Operator<S>;

                #[track_caller]
                fn sub(self, other: $right) -> Operator<S> {
                    self.sum(&other.neg())
                }
            }

            impl<S: ClebschGordan> Mul<$right> for $left {
                type Output = Operator<S>;

                #[track_caller]
                fn mul(self, other: $right) -> Operator<S> {
                    self.product(&other)
                }
            }
        )+

        impl<S: ClebschGordan> Neg for $left {
            type Output = Operator<S>;

            fn neg(self) -> Operator<S> {
                self.scaled((-1.0).into())
            }
        }

        arithmetic!($left, scaled by f64, Complex64);
    };
    ($operator:ty, scaled by $($number:ty),+) => {
        $(
            impl<S: ClebschGordan> Mul<$number> for $operator {
                type Output = Operator<S>;

                fn mul(self, factor: $number) -> Operator<S> {
                    self.scaled(factor.into())
                }
            }

            impl<S: ClebschGordan> Mul<$operator> for $number {
                type Output = Operator<S>;

                fn mul(self, operator: $operator) -> Operator<S> {
                    operator.scaled(self.into())
                }
            }
        )+
    };
}

arithmetic!(Operator<S>: Operator<S>, &Operator<S>);
arithmetic!(&Operator<S>: Operator<S>, &Operator<S>);
