//! Memory for tensors, and workspace that is kept between operations.

use std::cell::RefCell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::simd::CACHE_LINE;
use crate::{Error, Scalar};

/// From this many bytes a buffer asks for huge pages, and workspace is shared between threads.
const LARGE: usize = 4 << 20;

/// `len` zeros.
///
/// # Errors
///
/// If the system refuses the memory.
pub fn zeroed<T: bytemuck::Pod>(len: usize) -> Result<Vec<T>, Error> {
    let bytes = len as u128 * size_of::<T>() as u128;
    let mut buffer = bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory { bytes })?;
    advise_huge_pages(buffer.as_mut_slice());
    Ok(buffer)
}

/// Strided access to a large tensor otherwise spends most of its time on page faults and walks.
#[cfg(target_os = "linux")]
#[inline]
pub(crate) fn advise_huge_pages<T>(buffer: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (buffer.as_mut_ptr().cast::<u8>(), size_of_val(buffer));
    if bytes >= LARGE {
        let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
        let whole_pages = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies in a buffer that we own, and this advice changes no contents.
        unsafe { libc::madvise(start.add(skipped).cast(), whole_pages, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn advise_huge_pages<T>(_: &mut [T]) {}

thread_local! {
    static SMALL_SPARES: RefCell<Vec<Vec<u64>>> = const { RefCell::new(Vec::new()) };
}

fn large_spares() -> MutexGuard<'static, Vec<Vec<u64>>> {
    static SPARES: Mutex<Vec<Vec<u64>>> = Mutex::new(Vec::new());
    SPARES.lock().unwrap_or_else(PoisonError::into_inner)
}

crate::lock_across_fork!(large_spares);

/// Lends `len` entries of unspecified value to `work`. The memory is kept for later calls.
///
/// # Errors
///
/// If the system refuses the memory.
#[inline]
pub fn with_workspace<T: Scalar, R>(
    len: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> Result<R, Error> {
    if len == 0 {
        return Ok(work(&mut []));
    }
    let needed = len.saturating_mul(size_of::<T>()).div_ceil(size_of::<u64>());
    let mut words = take(needed)?;
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut words);
    let result = work(bytemuck::cast_slice_mut(&mut bytes[..len * size_of::<T>()]));
    with_spares(needed, |spares| spares.push(words));
    Ok(result)
}

/// The entries from the first that starts a cache line on. It skips less than a line.
#[inline]
pub(crate) fn aligned<T>(room: &mut [T]) -> &mut [T] {
    let skipped = room.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
    let skipped = skipped.min(room.len());
    &mut room[skipped..]
}

/// Frees the large workspaces that are not in use. Each thread keeps a few below 5 MiB.
pub fn release_workspace() {
    with_spares(usize::MAX, Vec::clear);
}

fn take(words: usize) -> Result<Vec<u64>, Error> {
    match with_spares(words, Vec::pop).filter(|spare| spare.len() >= words) {
        // Room to spare would hide an overrun from valgrind. These bits are NaN in both precisions.
        _ if cfg!(test) => Ok(vec![u64::MAX; words]),
        Some(spare) => Ok(spare),
        // The next call often needs a little more, and pages that are never touched cost nothing.
        None => zeroed(words.saturating_add(words / 4)).or_else(|_| zeroed(words)),
    }
}

fn with_spares<R>(words: usize, access: impl FnOnce(&mut Vec<Vec<u64>>) -> R) -> R {
    if words < LARGE / size_of::<u64>() {
        SMALL_SPARES.with_borrow_mut(access)
    } else {
        access(&mut large_spares())
    }
}
