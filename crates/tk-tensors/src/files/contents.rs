//! What a file holds, whatever its symmetry.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::storable::Erased;

#[derive(Clone, Default)]
pub struct Contents {
    pub tensors: BTreeMap<String, Arc<dyn Erased>>,
    pub metadata: BTreeMap<String, String>,
    /// The keys whose text is JSON.
    pub json_keys: BTreeSet<String>,
}
