//! From the channels of two bonds, and the pieces between them, to the tensors of a site.

use std::collections::BTreeMap;

use ndarray::s;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use super::pieces::Pieces;
use crate::mpo::MpoTensor;

/// A multiple of a piece. Channels are numbered within their sector, and `None` stands for a term
/// that begins or ends on this site.
pub(super) struct Transition<T> {
    pub from: Option<usize>,
    pub piece: usize,
    pub to: Option<usize>,
    pub coefficient: T,
}

/// The spaces are those of the left bond, the site and the right bond.
pub(super) fn assemble<S: Sector, T: Scalar>(
    [left, site, right]: [&Space<S>; 3],
    pieces: &Pieces<S, T>,
    transitions: &[Transition<T>],
    constant: T,
) -> Result<MpoTensor<S, T>> {
    let (left_unit, right_unit) = (site.left_unit(), site.right_unit());
    let part = |has_left: bool, has_right: bool| {
        let (left, right) =
            (if has_left { left } else { &left_unit }, if has_right { right } else { &right_unit });
        let mut tensor = TensorMap::<S, T>::zeros([left, site], [site, right])?;
        let mut by_piece: BTreeMap<usize, Vec<&Transition<T>>> = BTreeMap::new();
        for x in transitions
            .iter()
            .filter(|x| [x.from, x.to].map(|end| end.is_some()) == [has_left, has_right])
        {
            by_piece.entry(x.piece).or_default().push(x);
        }
        for (piece, uses) in by_piece {
            let piece = &pieces.all[piece].tensor;
            for trees in piece.space().tree_pairs() {
                let (source, mut target) =
                    (piece.sub_block(&trees)?, tensor.sub_block_mut(&trees)?);
                let source = source.slice(s![0, .., .., 0]);
                for Transition { from, to, coefficient, .. } in &uses {
                    let place = s![from.unwrap_or(0), .., .., to.unwrap_or(0)];
                    target.slice_mut(place).scaled_add(*coefficient, &source);
                }
            }
        }
        Result::Ok(tensor)
    };
    let mut local = part(false, false)?.remove_unit(3)?.remove_unit(0)?;
    local.add_scaled(constant, &TensorMap::<S, T>::identity([site])?)?;
    Ok(MpoTensor {
        local,
        opening: part(false, true)?.remove_unit(0)?,
        passing: part(true, true)?,
        closing: part(true, false)?.remove_unit(3)?,
    })
}
