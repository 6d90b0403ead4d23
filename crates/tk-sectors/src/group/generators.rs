//! Permutations and matrices as elements of a group.

use num_complex::Complex64;

use super::cayley::{Cayley, Element, MAX_ORDER};
use crate::precision::{single_precision_advice, were_single};
use crate::{Error, Result, Symbol, bail};

const MAX_POINTS: usize = 4096;
const MAX_ROWS: usize = 64;

/// How near `g⁻¹h` must be to the identity for `g = h`. In a finite group it is otherwise far from
/// it in any basis, as an eigenvalue is at least `1 / MAX_ORDER` of a turn from 1.
const TOLERANCE: f64 = 1e-6;

pub(super) fn from_permutations(generators: &[&[usize]]) -> Result<Cayley> {
    let points = generators.first().map_or(0, |first| first.len());
    if points > MAX_POINTS {
        bail!(TooLarge, "generator 0 permutes {points} points, and the limit is {MAX_POINTS}");
    }
    for (k, images) in generators.iter().enumerate() {
        if images.len() != points {
            bail!(
                Argument,
                "generator {k} permutes {} points, and generator 0 permutes {points}",
                images.len()
            );
        }
        let mut reached = vec![false; points];
        for &image in *images {
            match reached.get_mut(image) {
                None => bail!(
                    Argument,
                    "generator {k} holds {image}, but its points are 0 to {}",
                    points - 1
                ),
                Some(true) => {
                    bail!(Argument, "generator {k} is no permutation: it holds {image} twice")
                }
                Some(slot) => *slot = true,
            }
        }
    }
    let identity: Vec<usize> = (0..points).collect();
    Cayley::generate(identity, generators.iter().map(|images| Ok(images.to_vec())))
}

impl Element for Vec<usize> {
    const TOO_MANY: &str = "";

    fn times(&self, other: &Self) -> Self {
        other.iter().map(|&point| self[point]).collect()
    }

    fn equals(&self, other: &Self) -> bool {
        self == other
    }
}

pub(super) fn from_matrices(generators: &[Vec<Vec<Complex64>>]) -> Result<Cayley> {
    let size = generators.first().map_or(1, Vec::len);
    if size > MAX_ROWS {
        bail!(TooLarge, "generator 0 has {size} rows, and the limit is {MAX_ROWS}");
    }
    for (k, rows) in generators.iter().enumerate() {
        if rows.is_empty() || rows.iter().any(|row| row.len() != rows.len()) {
            bail!(Argument, "generator {k} is not a square matrix with at least one row");
        }
        if rows.len() != size {
            bail!(Argument, "generator {k} has {} rows, and generator 0 has {size}", rows.len());
        }
        if !rows.iter().flatten().all(|entry| entry.is_finite()) {
            bail!(Argument, "generator {k} has an entry that is not finite");
        }
    }
    let identity = Symbol::from_fn([size; 2], |[i, j]| f64::from(i == j));
    let invert = |(k, rows): (usize, &Vec<Vec<Complex64>>)| {
        // An element of a finite group has its inverse among its powers.
        let (matrix, mut power) =
            (Symbol::from_fn([size; 2], |[i, j]| rows[i][j]), identity.clone());
        for _ in 0..MAX_ORDER {
            if are_inverse(&power, &matrix) {
                return Ok(Invertible { matrix, inverse: power });
            }
            power = power.times(&matrix);
        }
        bail!(
            Argument,
            "no power of generator {k} up to the limit of {MAX_ORDER} is the identity: \
             it is singular, of infinite or too high order, or given to too few digits"
        )
    };
    let one = Invertible { matrix: identity.clone(), inverse: identity.clone() };
    Cayley::generate(one, generators.iter().enumerate().map(invert)).map_err(|error| {
        let is_single = generators.iter().any(|rows| were_single(rows.iter().flatten().copied()));
        Error::new(error.kind(), format!("{error}{}", single_precision_advice(is_single)))
    })
}

#[derive(Clone)]
struct Invertible {
    matrix: Symbol<2>,
    inverse: Symbol<2>,
}

impl Element for Invertible {
    const TOO_MANY: &str = ": it is larger or infinite, or the matrices have too few digits";

    fn times(&self, other: &Self) -> Self {
        Self {
            matrix: self.matrix.times(&other.matrix),
            inverse: other.inverse.times(&self.inverse),
        }
    }

    fn equals(&self, other: &Self) -> bool {
        are_inverse(&self.inverse, &other.matrix)
    }
}

fn are_inverse(x: &Symbol<2>, y: &Symbol<2>) -> bool {
    let size = x.shape()[0];
    let agrees = |i, j| {
        let entry: Complex64 = (0..size).map(|k| x[[i, k]] * y[[k, j]]).sum();
        (entry - f64::from(i == j)).norm_sqr() < TOLERANCE * TOLERANCE
    };
    // The diagonal comes first, as it tells elements of a finite group apart.
    (0..size).all(|shift| (0..size).all(|i| agrees(i, (i + shift) % size)))
}
