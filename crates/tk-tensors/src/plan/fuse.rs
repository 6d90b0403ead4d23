//! Joining the calls of a program, so that the tensors between them are never stored.

use smallvec::SmallVec;
use tk_fusiontrees::Side;

use super::builder::Draft;
use super::panels::{Attached, Candidates, Product, Stream};
use super::price;
use super::program::{Call, Kernel};
use super::storage::Storage;

/// Lets each product take in the passes that write its factors and read its result, where that pays.
/// It leaves alone the tensors that are `held` between runs.
pub(super) fn fuse(
    tensors: &[Storage],
    held: &[bool],
    calls: Vec<Call<usize, Draft>>,
    stream: Stream,
    is_batch: bool,
) -> Vec<Call<usize, Draft>> {
    let (mut writers, mut readers) = (vec![None; tensors.len()], vec![Reader::None; tensors.len()]);
    for (number, call) in calls.iter().enumerate() {
        writers[call.target] = Some(number);
        for &source in &call.sources {
            let is_first = readers[source] == Reader::None && held[source] == held[call.target];
            readers[source] = if is_first { Reader::Only(number) } else { Reader::Several };
        }
    }
    let mut calls: Vec<_> = calls.into_iter().map(Some).collect();
    // A pass between two products goes to the later one if it can, which may read it in place.
    for number in (0..calls.len()).rev() {
        let Some(Call { kernel: Draft::Placed(Kernel::Multiply(_)), sources, target }) =
            &calls[number]
        else {
            continue;
        };
        let (factors, result) = ([sources[0], sources[1]], *target);
        let pass = |number: usize| match &calls[number] {
            Some(call @ Call { kernel: Draft::Pass(pass), .. }) => {
                Some((number, call, &*pass.transfer))
            }
            _ => None,
        };
        let [left, right] = factors.map(|factor| {
            pass(writers[factor].filter(|_| readers[factor] == Reader::Only(number))?)
        });
        let after = match readers[result] {
            Reader::Only(reader) => pass(reader).filter(|(_, call, _)| call.sources[0] == result),
            _ => None,
        };
        let before = |(_, call, transfer): (_, &Call<usize, _>, _)| Attached {
            transfer,
            tensor: &tensors[call.sources[0]],
        };
        let candidates = Candidates {
            left: left.map(before),
            right: right.map(before),
            may_read_right: right.is_some_and(|(_, call, _)| call.sources.len() == 1)
                && (is_batch || price::repays_planning(tensors[factors[1]].space.dim() as f64)),
            result: after
                .map(|(_, call, transfer)| Attached { transfer, tensor: &tensors[call.target] }),
        };
        let [a, b] = factors.map(|factor| &tensors[factor]);
        let product = Product { left: a, right: b, result: &tensors[result].space };
        let Some(fusion) = candidates.choose(product, stream) else { continue };

        // The one call reads the factors or their sources, and then the operators of the passes.
        let gathered = if fusion.side == Side::Codomain { left } else { right };
        let gathered = gathered.filter(|_| fusion.gather.is_some());
        let left = gathered.filter(|_| fusion.side == Side::Codomain);
        let right =
            right.filter(|_| fusion.in_place.is_some() || (left.is_none() && gathered.is_some()));
        let after = after.filter(|_| fusion.scatter.is_some());
        let read = [left, right].into_iter().zip(factors);
        let mut sources: SmallVec<_> = read
            .map(|(pass, factor)| pass.map_or(factor, |(_, call, _)| call.sources[0]))
            .collect();
        for (_, call, _) in [gathered, after].into_iter().flatten() {
            sources.extend_from_slice(&call.sources[1..]);
        }
        let gathering = gathered.map_or(0, |(_, call, _)| call.sources.len() - 1);
        let kernel = Draft::Placed(Kernel::Panels { plan: Box::new(fusion.plan()), gathering });
        let (last, target) = after.map_or((number, result), |(last, call, _)| (last, call.target));
        let taken = [left, right].map(|pass| pass.map(|(number, ..)| number));
        taken.into_iter().flatten().chain([number]).for_each(|number| calls[number] = None);
        calls[last] = Some(Call { kernel, sources, target });
    }
    calls.into_iter().flatten().collect()
}

/// The calls that read a tensor. One that is held counts as read by several.
#[derive(Clone, Copy, PartialEq)]
enum Reader {
    None,
    Only(usize),
    Several,
}
