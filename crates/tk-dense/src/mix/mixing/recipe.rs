//! How the weights of a mixing follow from the entries of its operand.

use num_complex::Complex64;

use crate::Scalar;
use crate::simd::vectorized;

/// Each weight is a sum of coefficients times entries. Nearly all are one real term or none.
#[derive(Debug, Default)]
pub(super) struct Recipe {
    /// That term of each weight. Without one its coefficient is 0.
    entries: Vec<u32>,
    coefficients: Vec<f64>,
    others: Vec<Term>,
    /// How many entries the terms reach.
    reach: usize,
}

#[derive(Debug)]
struct Term {
    weight: u32,
    entry: u32,
    coefficient: Complex64,
}

impl Recipe {
    /// Appends weights without terms.
    pub fn add_zeros(&mut self, count: usize) {
        self.entries.resize(self.entries.len() + count, 0);
        self.coefficients.resize(self.entries.len(), 0.0);
    }

    pub fn add(&mut self, weight: u32, entry: u32, coefficient: Complex64) {
        self.reach = self.reach.max(entry as usize + 1);
        if self.coefficients[weight as usize] == 0.0 && coefficient.im == 0.0 {
            (self.entries[weight as usize], self.coefficients[weight as usize]) =
                (entry, coefficient.re);
        } else {
            self.others.push(Term { weight, entry, coefficient });
        }
    }

    pub fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
        self.coefficients.shrink_to_fit();
        self.others.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + size_of_val(&self.coefficients[..])
            + size_of_val(&self.others[..])
    }

    /// The adjoint of [`fill`](Self::fill).
    pub fn pull_back<T: Scalar>(&self, weights: &[T], operand: &mut [T]) {
        for ((&weight, &entry), &coefficient) in
            weights.iter().zip(&self.entries).zip(&self.coefficients)
        {
            if coefficient != 0.0 {
                operand[entry as usize] += weight * T::from_f64(coefficient);
            }
        }
        for &Term { weight, entry, coefficient } in &self.others {
            operand[entry as usize] += T::nearest(coefficient.conj()) * weights[weight as usize];
        }
    }

    pub fn fill<T: Scalar>(&self, weights: &mut [T], operand: &[T], alpha: T) {
        let Some(last) = self.reach.checked_sub(1) else { return weights.fill(T::zero()) };
        let operand = &operand[..=last];
        // A weight without a term stays 0 beside an entry that is not finite.
        let term = |x: T, coefficient: f64| match coefficient {
            0.0 => T::zero(),
            _ => T::nearest((alpha * x).to_c64() * coefficient),
        };
        vectorized(
            #[inline(always)]
            || {
                let weights = weights.iter_mut().zip(&self.coefficients);
                match *operand {
                    [only] => {
                        weights.for_each(|(weight, &coefficient)| *weight = term(only, coefficient))
                    }
                    _ => weights.zip(&self.entries).for_each(|((weight, &coefficient), &entry)| {
                        *weight = term(operand[last.min(entry as usize)], coefficient)
                    }),
                }
            },
        );
        for &Term { weight, entry, coefficient } in &self.others {
            weights[weight as usize] += alpha * T::nearest(coefficient) * operand[entry as usize];
        }
    }
}
