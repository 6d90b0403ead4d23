//! Allocations that fail with an error, where those of `Vec` would abort the process.

use crate::{Result, bail};

/// Makes room for `more` items.
#[inline]
pub fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    match list.try_reserve(more) {
        Ok(()) => Ok(()),
        Err(_) => refuse((list.len() as f64 + more as f64) * size_of::<T>() as f64),
    }
}

/// The list of these items, of which there are no more than `len`.
#[inline]
pub fn collect<T>(len: usize, items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let mut list = Vec::new();
    reserve(&mut list, len)?;
    list.extend(items);
    Ok(list)
}

/// Asks whether this much can be had, before code that allocates it without asking.
pub fn check_room(bytes: f64) -> Result<()> {
    let mut room = Vec::<u8>::new();
    if bytes > 1e6 && room.try_reserve(bytes as usize).is_err() {
        return refuse(bytes);
    }
    std::hint::black_box(room);
    Ok(())
}

#[cold]
fn refuse(bytes: f64) -> Result<()> {
    bail!(TooLarge, "cannot allocate {:.3} GB", bytes / 1e9)
}
