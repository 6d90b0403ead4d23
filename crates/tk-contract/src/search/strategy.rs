//! Ways to find an order, of any type.

use std::any::Any;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::graph::{Graph, Part};

/// A way to find an order of contraction.
///
/// ```
/// use tk_contract::search::{Graph, Part, Strategy};
///
/// #[derive(PartialEq, Eq, Hash)]
/// struct LeftToRight;
///
/// impl Strategy for LeftToRight {
///     fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
///         parts[1..].iter().try_fold(parts[0], |joined, &next| graph.join(joined, next))
///     }
/// }
///
/// let network = tk_contract::Network::einsum("ij,jk,kl->i;l")?.search(LeftToRight);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub trait Strategy: Send + Sync + 'static {
    /// Joins all of `parts`, of which there are two at least, into one. `None` says that it found
    /// no way.
    fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part>;
}

/// A strategy of any type, as part of a cache key.
#[derive(Clone)]
pub(crate) struct AnyStrategy(pub Arc<dyn Comparable>);

pub(crate) trait Comparable: Strategy + Any {
    fn equals(&self, other: &dyn Any) -> bool;
    fn fingerprint(&self) -> u64;
}

impl<T: Strategy + Eq + Hash> Comparable for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one((self.type_id(), self))
    }
}

impl PartialEq for AnyStrategy {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&*other.0)
    }
}

impl Eq for AnyStrategy {}

impl Hash for AnyStrategy {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.fingerprint().hash(state);
    }
}

impl fmt::Debug for AnyStrategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Strategy")
    }
}
