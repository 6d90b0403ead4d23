//! What a file holds, whatever its symmetry.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::storable::Erased;

#[derive(Clone, Default)]
pub struct Contents {
    pub tensors: BTreeMap<String, Arc<dyn Erased>>,
    pub metadata: BTreeMap<String, String>,
}

/// The first few names, for a message.
pub(super) fn brief<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let more = if names.len() > 8 { ", …" } else { "" };
    format!("[{:?}{more}]", names.take(8).format(", "))
}
