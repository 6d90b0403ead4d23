//! The MPO of a finite chain, from left to right.
//!
//! On a bond, the terms that span it are `Σ head · coefficient · tail`. A *head* is a channel of the
//! bond before, or the start of a string, followed by one piece. Only as many heads go on as the
//! coefficients have rank, and the others join those.

use std::collections::BTreeMap;

use itertools::Itertools;
use ndarray::Array2;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;

use super::assemble::{Transition, assemble};
use super::interpolate::{Tolerance, interpolate};
use super::pieces::line_after;
use super::strings::{Strings, Tail};
use crate::chain::Chain;
use crate::mpo::MpoTensor;

const MAX_COEFFICIENTS: usize = 1 << 28;

/// What must follow a channel or a head.
type Row<T> = Vec<(Tail, T)>;

/// The channels of one sector on a bond.
struct Channels<T> {
    rows: Vec<Row<T>>,
    /// Their inner products as operators on the sites to the left, if an error must be measured.
    gram: Array2<T>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    from: Option<usize>,
    piece: usize,
}

/// Beside the tensors, a bound of their relative error.
pub(super) fn tensors<S: Sector, T: Scalar>(
    chain: &Chain<S>,
    strings: &mut Strings<S, T>,
    tolerance: f64,
) -> Result<(Vec<MpoTensor<S, T>>, f64)> {
    let len = chain.sites.len();
    let mut starts = std::mem::take(&mut strings.sum).into_iter().peekable();
    let mut bond: BTreeMap<S, Channels<T>> = BTreeMap::new();
    let (mut tensors, mut left, mut error) = (Vec::new(), Space::new([])?, 0.0);
    for (site, space) in chain.sites.iter().enumerate() {
        // Take each tail over this site. Those that do not end are sorted by their next sector.
        let mut transitions = Vec::new();
        let mut heads: BTreeMap<S, BTreeMap<Head, Row<T>>> = BTreeMap::new();
        let begun = starts.peeking_take_while(|(tail, _)| tail.site == site).collect_vec();
        let channels = bond.values().flat_map(|channels| channels.rows.iter().enumerate());
        for (from, row) in channels.map(|(k, row)| (Some(k), row)).chain([(None, &begun)]) {
            let (here, later): (Row<T>, Row<T>) = row.iter().partition(|x| x.0.site == site);
            if let Some(&(tail, _)) = later.first() {
                let sector = line_after(space, strings.sector(tail));
                let piece = strings.pieces.pass(space, &sector)?;
                heads.entry(sector).or_default().insert(Head { from, piece }, later);
            }
            for (tail, coefficient) in here {
                match strings.split_first(tail) {
                    (piece, None) => {
                        transitions.push(Transition { from, piece, to: None, coefficient })
                    }
                    (piece, Some(rest)) => {
                        let rows =
                            heads.entry(line_after(space, strings.sector(rest))).or_default();
                        rows.entry(Head { from, piece }).or_default().push((rest, coefficient));
                    }
                }
            }
        }

        // The errors of different bonds may add up, and those of different sectors are orthogonal.
        let share = (tolerance * strings.norm - error) / (len - site - 1).max(1) as f64;
        let allowed = share / (heads.len() as f64).sqrt();
        let (mut next, mut bond_error) = (BTreeMap::new(), 0.0_f64);
        for (sector, rows) in heads {
            let (heads, rows): (Vec<Head>, Vec<Row<T>>) = rows.into_iter().unzip();
            let overlap = |(i, j): (usize, usize)| match (heads[i], heads[j]) {
                (a, b) if a.piece != b.piece || a.from.is_some() != b.from.is_some() => T::zero(),
                (Head { from: Some(a), piece }, Head { from: Some(b), .. }) => {
                    bond[&strings.pieces.all[piece].left].gram[[a, b]]
                }
                _ => T::one(),
            };
            let tolerance = (tolerance > 0.0).then(|| Tolerance {
                error: allowed,
                gram: Array2::from_shape_fn((heads.len(), heads.len()), overlap),
            });
            let found = interpolate(as_matrix(&rows, site)?, tolerance.as_ref());
            bond_error = bond_error.hypot(found.error);
            for ((head, to), &coefficient) in
                found.weights.indexed_iter().filter(|x| !x.1.is_zero())
            {
                let Head { from, piece } = heads[head];
                transitions.push(Transition { from, piece, to: Some(to), coefficient });
            }
            let gram = tolerance.map_or_else(
                || Array2::zeros((0, 0)),
                |tolerance| {
                    found.weights.t().mapv(T::conj).dot(&tolerance.gram).dot(&found.weights)
                },
            );
            let rows = found.kept.iter().map(|&head| rows[head].clone()).collect();
            next.insert(sector, Channels { rows, gram });
        }
        (bond, error) = (next, error + bond_error);

        let right = Space::new(bond.iter().map(|(sector, x)| (sector.clone(), x.rows.len())))?;
        let constant = strings.constant * T::from_f64(1.0 / len as f64);
        tensors.push(assemble([&left, space, &right], &strings.pieces, &transitions, constant)?);
        left = right;
    }
    Ok((tensors, if error > 0.0 { error / strings.norm } else { 0.0 }))
}

/// With a column for each tail.
fn as_matrix<T: Scalar>(rows: &[Row<T>], site: usize) -> Result<Array2<T>> {
    let mut columns = rustc_hash::FxHashMap::default();
    for &(tail, _) in rows.iter().flatten() {
        let count = columns.len();
        columns.entry(tail).or_insert(count);
    }
    if rows.len().saturating_mul(rows.len().max(columns.len())) > MAX_COEFFICIENTS {
        bail!(
            TooLarge,
            "the terms that span the bond after site {site} begin in {} ways and end in {}, \
             which is too many for an MPO",
            rows.len(),
            columns.len()
        );
    }
    let mut matrix = Array2::zeros((rows.len(), columns.len()));
    for (k, row) in rows.iter().enumerate() {
        row.iter().for_each(|(tail, coefficient)| matrix[[k, columns[tail]]] = *coefficient);
    }
    Ok(matrix)
}
