//! The processes of a run, and what they do with whole tensors.

mod launch;
mod meeting;
mod messages;

use std::cell::{Cell, RefCell};
use std::fmt::{self, Display};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZero;

pub use launch::{run, run_on};
use meeting::Standing;
use mpi::topology::{Communicator, SimpleCommunicator};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;

/// The processes that work together. [`run`] and [`run_on`] lend it.
///
/// Every call that takes it, or a value that holds it, and that can fail is *collective*: all ranks
/// must make it, in the same order and with the same spaces. It then succeeds on all of them, or
/// fails on all. A rank that has not failed itself gets the error of one that has, with the number of
/// that rank before its message. Ranks that make different calls, or learn of a panic, get an error of
/// the kind [`OtherRank`](tk_sectors::ErrorKind::OtherRank).
///
/// It cannot leave its thread, so MPI is called from that one alone.
///
/// ```
/// # use {std::process::ExitCode, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// # fn main() -> ExitCode {
/// tk_mpi::run(|ranks| {
///     let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
///     let one: TensorMap<U1> = TensorMap::identity([&v])?;
///     ranks.check_same("the bond", &v)?;
///     assert_eq!(ranks.sum(&one)?, &one * ranks.size() as f64);
///
///     let mut own = &one * (ranks.rank() + 1) as f64;
///     ranks.broadcast(0, &mut own)?;
///     assert_eq!(own, one);
///     Ok::<(), Error>(())
/// })
/// # }
/// ```
pub struct Ranks {
    /// A copy of the caller's, so that no message of ours meets one of theirs.
    communicator: SimpleCommunicator,
    rank: usize,
    size: usize,
    standing: RefCell<Standing>,
    bytes_received: Cell<u64>,
    /// Some MPI libraries have handles that could be sent.
    stays_on_its_thread: std::marker::PhantomData<*const ()>,
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut record = f.debug_struct("Ranks");
        record.field("rank", &self.rank).field("size", &self.size).finish_non_exhaustive()
    }
}

impl Ranks {
    fn new(communicator: &dyn Communicator) -> Self {
        Self {
            rank: communicator.rank() as usize,
            size: communicator.size() as usize,
            communicator: communicator.duplicate(),
            standing: RefCell::default(),
            bytes_received: Cell::new(0),
            stays_on_its_thread: std::marker::PhantomData,
        }
    }

    /// The number of this process, from 0.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// How many processes there are.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The bytes that this rank has received so far, without the few by which ranks keep in step.
    pub fn bytes_received(&self) -> u64 {
        self.bytes_received.get()
    }

    /// A number of threads that leaves no core of this machine idle or shared: the cores that this
    /// rank may use, over the ranks that may use the same ones.
    ///
    /// # Errors
    ///
    /// If another rank has failed.
    pub fn cores_per_rank(&self) -> Result<NonZero<usize>> {
        // Only Linux binds a process to cores, and tells of that here.
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let cores = status.lines().find(|line| line.starts_with("Cpus_allowed:"));
        let place = fingerprint((mpi::environment::processor_name().ok(), cores));
        let places = self.together("counts its cores", || self.all_gather(place))?;
        let sharing = places.iter().filter(|&&other| other == place).count();
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Ok(NonZero::new(cores / sharing).unwrap_or(NonZero::<usize>::MIN))
    }

    /// Checks that all ranks were given the same value, as it is displayed.
    ///
    /// # Errors
    ///
    /// If they were not. The message has `name`, and two of the values.
    pub fn check_same(&self, name: &str, value: impl Display) -> Result<()> {
        self.together(format_args!("has {name} {value}"), || self.meet())
    }

    /// Gives every rank the entries of the tensor on `root`.
    ///
    /// # Errors
    ///
    /// If there is no such rank, or the tensors have different spaces.
    pub fn broadcast<S: Sector, T: Scalar>(
        &self,
        root: usize,
        tensor: &mut TensorMap<S, T>,
    ) -> Result<()> {
        let work = format!("broadcasts {} {} from rank {root}", T::NAME, tensor.space());
        self.together(work, || {
            self.check_rank(root)?;
            match self.rank == root {
                true => self.send_to_all(tensor.entries()),
                false => self.receive_from(root, tensor.entries_mut()),
            }
        })
    }

    /// The sum of one tensor from each rank. It is the same on all of them, bit for bit.
    ///
    /// # Errors
    ///
    /// If the tensors have different spaces.
    pub fn sum<S: Sector, T: Scalar>(&self, tensor: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
        self.together(format_args!("sums {} {}", T::NAME, tensor.space()), || {
            let mut sum = TensorMap::zeros_in(tensor.space())?;
            self.sum_into(tensor.entries(), sum.entries_mut()).map(|()| sum)
        })
    }

    pub(crate) fn check_rank(&self, rank: usize) -> Result<()> {
        if rank >= self.size {
            bail!(Argument, "there is no rank {rank}: there are {}, counted from 0", self.size);
        }
        Ok(())
    }
}

/// It is the same in every process of one program.
pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
