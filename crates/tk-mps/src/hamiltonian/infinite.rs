//! The MPO of a unit cell. Each tail of a string has a channel, which all cells share.

use std::collections::BTreeMap;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;

use super::assemble::{Transition, assemble};
use super::pieces::line_after;
use super::strings::{Strings, Tail};
use crate::chain::Chain;
use crate::mpo::MpoTensor;

/// The channels to the left of a site. The sites of their tails are counted from it.
#[derive(Clone)]
struct Bond<S> {
    channels: BTreeMap<Tail, usize>,
    degeneracies: BTreeMap<S, usize>,
}

pub(super) fn tensors<S: Sector, T: Scalar>(
    chain: &Chain<S>,
    strings: &mut Strings<S, T>,
) -> Result<Vec<MpoTensor<S, T>>> {
    let cell = chain.sites.len();
    let mut bonds = vec![Bond { channels: BTreeMap::new(), degeneracies: BTreeMap::new() }; cell];
    let mut transitions: Vec<Vec<Transition<T>>> = (0..cell).map(|_| Vec::new()).collect();
    for (mut tail, mut coefficient) in std::mem::take(&mut strings.sum) {
        // Follow the string until it ends, or joins one that has been followed.
        let mut from = None;
        for site in tail.site.. {
            let (piece, rest) = if tail.site == site {
                strings.split_first(tail)
            } else {
                let sector = strings.sector(tail).clone();
                (strings.pieces.pass(chain.site(site), &sector)?, Some(tail))
            };
            let (bond, mut is_new) = (&mut bonds[(site + 1) % cell], false);
            let to = rest.map(|rest| {
                *bond.channels.entry(rest.seen_from(site + 1)).or_insert_with(|| {
                    let sector = line_after(chain.site(site), strings.sector(rest));
                    let count = bond.degeneracies.entry(sector).or_default();
                    (*count, is_new) = (*count + 1, true);
                    *count - 1
                })
            });
            transitions[site % cell].push(Transition { from, piece, to, coefficient });
            let Some(rest) = rest.filter(|_| is_new) else { break };
            (tail, coefficient, from) = (rest, T::one(), to);
        }
    }

    let spaces = bonds.into_iter().map(|bond| Space::new(bond.degeneracies));
    let spaces = spaces.collect::<Result<Vec<_>>>()?;
    let constant = strings.constant * T::from_f64(1.0 / cell as f64);
    let tensor = |site: usize| {
        let spaces = [&spaces[site], chain.site(site), &spaces[(site + 1) % cell]];
        assemble(spaces, &strings.pieces, &transitions[site], constant)
    };
    (0..cell).map(tensor).collect()
}
