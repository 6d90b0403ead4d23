//! Transfers of plain numbers. Each begins with a meeting.
//!
//! MPI's reductions are not used. It does not promise the order of their sums, nor that all ranks get
//! the same one.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use itertools::Itertools;
use mpi::request::{Request, Scope};
use mpi::traits::{Communicator, Destination, Root, Source};
use tk_dense::Scalar;
use tk_sectors::Result;

use super::Ranks;

/// The bytes of one message. MPI counts them in 32 bits.
const PIECE: usize = 1 << 24;
/// Up to so many ranks, a broadcast's tree is no shorter than a message to each, and copies more.
const FEW: usize = 3;

impl Ranks {
    /// Sends and receives these slices, each with its rank, which may be this one. Those between two
    /// ranks are paired in order, and must have equal lengths.
    pub(crate) fn exchange<'a, X: Pod>(
        &self,
        outgoing: impl IntoIterator<Item = (usize, &'a [X])>,
        incoming: impl IntoIterator<Item = (usize, &'a mut [X])>,
    ) -> Result<()> {
        let outgoing = outgoing.into_iter().map(|(rank, data)| (rank, cast_slice(data)));
        let incoming = incoming.into_iter().map(|(rank, data)| (rank, cast_slice_mut(data)));
        self.exchange_bytes(outgoing.collect(), incoming.collect())
    }

    fn exchange_bytes(
        &self,
        mut outgoing: Vec<(usize, &[u8])>,
        mut incoming: Vec<(usize, &mut [u8])>,
    ) -> Result<()> {
        let kept = outgoing.extract_if(.., |(rank, _)| *rank == self.rank);
        for ((_, source), (_, target)) in
            kept.zip_eq(incoming.extract_if(.., |(rank, _)| *rank == self.rank))
        {
            target.copy_from_slice(source);
        }
        self.meet()?;
        self.count(incoming.iter().map(|(_, data)| data.len()).sum());
        let process = |rank: usize| self.communicator.process_at_rank(rank as i32);
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for (rank, data) in incoming {
                let receive = |piece| process(rank).immediate_receive_into(scope, piece);
                requests.extend(data.chunks_mut(PIECE).map(receive));
            }
            // Each rank begins with the next one, so that they do not all begin with the same.
            outgoing.sort_by_key(|&(rank, _)| (rank + self.size - self.rank) % self.size);
            for (rank, data) in outgoing {
                let send = |piece| process(rank).immediate_send(scope, piece);
                requests.extend(data.chunks(PIECE).map(send));
            }
            requests.into_iter().for_each(wait);
        });
        Ok(())
    }

    /// The other ranks [`receive_from`](Self::receive_from) this one.
    pub(crate) fn send_to_all<X: Pod>(&self, data: &[X]) -> Result<()> {
        if self.size <= FEW {
            let others = (0..self.size).filter(|&rank| rank != self.rank);
            return self.exchange(others.map(|rank| (rank, data)), []);
        }
        self.meet()?;
        // MPI wants to write to the buffer of a broadcast, even on its root.
        let pieces = cast_slice::<X, u8>(data).chunks(PIECE);
        pieces.for_each(|piece| self.spread(self.rank, &mut piece.to_vec()));
        Ok(())
    }

    pub(crate) fn receive_from<X: Pod>(&self, root: usize, data: &mut [X]) -> Result<()> {
        if self.size <= FEW {
            return self.exchange([], [(root, data)]);
        }
        self.meet()?;
        self.count(size_of_val(data));
        cast_slice_mut(data).chunks_mut(PIECE).for_each(|piece| self.spread(root, piece));
        Ok(())
    }

    /// Rank 0's numbers, on all ranks.
    pub(crate) fn adopt_first<X: Pod>(&self, data: &mut [X]) -> Result<()> {
        if self.rank == 0 { self.send_to_all(data) } else { self.receive_from(0, data) }
    }

    /// The value of each rank.
    pub(crate) fn all_gather<X: Pod>(&self, value: X) -> Result<Vec<X>> {
        let (own, mut all) = ([value], vec![value; self.size]);
        self.exchange((0..self.size).map(|rank| (rank, &own[..])), all.chunks_mut(1).enumerate())?;
        Ok(all)
    }

    /// The norm of all parts, from that of each.
    pub(crate) fn norm_of_all(&self, own: f64) -> Result<f64> {
        let norms = self.all_gather(own)?;
        // `hypot` may round differently on another machine, and these operations cannot.
        let largest = norms.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(f64::MAX);
        Ok(largest * norms.iter().map(|x| (x / largest) * (x / largest)).sum::<f64>().sqrt())
    }

    /// Each entry is summed on one rank, in the order of the ranks, and then sent to all.
    pub(crate) fn sum_into<T: Scalar>(&self, terms: &[T], sum: &mut [T]) -> Result<()> {
        let stretch = terms.len().div_ceil(self.size).max(1);
        let len = terms.chunks(stretch).nth(self.rank).map_or(0, <[T]>::len);
        let mut received = vec![T::zero(); self.size * len];
        let incoming = received.chunks_mut(len.max(1)).enumerate();
        self.exchange(terms.chunks(stretch).enumerate(), incoming)?;

        let (own, others) = received.split_at_mut(len);
        for other in others.chunks(len.max(1)) {
            own.iter_mut().zip(other).for_each(|(sum, &term)| *sum += term);
        }
        let receivers = 0..if len > 0 { self.size } else { 0 };
        self.exchange(receivers.map(|rank| (rank, &*own)), sum.chunks_mut(stretch).enumerate())
    }

    /// A broadcast of one piece, without a meeting.
    pub(super) fn spread(&self, root: usize, piece: &mut [u8]) {
        let root = self.communicator.process_at_rank(root as i32);
        mpi::request::scope(|scope| wait(root.immediate_broadcast_into(scope, piece)));
    }

    fn count(&self, bytes: usize) {
        self.bytes_received.update(|received| received + bytes as u64);
    }
}

/// It yields, since the other side of the transfer may need this core.
fn wait<'a, D: ?Sized, S: Scope<'a>>(mut request: Request<'a, D, S>) {
    while let Err(pending) = request.test() {
        request = pending;
        std::thread::yield_now();
    }
}
