//! The temporary file of a save. It is locked while in use, so a later save can tell one that a
//! killed process left.

use std::cell::RefCell;
use std::fs::{self, DirEntry, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

const PREFIX: &str = ".tensorkit-";
const RANDOM_LEN: usize = 6;
const SUFFIX: &str = ".tmp";

/// How long a file must lie unchanged to count as abandoned, where no lock can tell.
const PATIENCE: Duration = Duration::from_secs(24 * 3600);
/// On average, a save looks at about this many names of its folder at most.
const NAMES_PER_SAVE: usize = 1000;

/// Names the running kernel, since the file systems of clusters may keep locks within one node.
fn machine() -> String {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    format!("{:08x}-", crc32fast::hash(boot.as_bytes()))
}

/// A locked file that is removed if it is dropped. Unless private, it is made like any other file,
/// so that the umask applies.
pub fn create(folder: &Path, is_private: bool) -> io::Result<NamedTempFile> {
    let create = |path: &Path| {
        let mut options = File::options();
        if is_private {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let file = options.write(true).create_new(true).open(path)?;
        // Another save may have taken it for abandoned before it was locked, and then removes it.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !path.try_exists()? {
            // This makes the builder try another name.
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        Ok(file)
    };
    let prefix = format!("{PREFIX}{}", machine());
    (tempfile::Builder::new().prefix(&prefix).rand_bytes(RANDOM_LEN).suffix(SUFFIX))
        .make_in(folder, create)
}

/// Removes what killed saves left in the folder, as far as that is allowed.
pub fn remove_abandoned(folder: &Path) {
    thread_local! {
        /// The folder that was listed last, and how many saves need not list it again.
        static LISTED: RefCell<(PathBuf, usize)> = RefCell::default();
    }
    // A save from the destructor of another thread-local value may find this one gone.
    let _ = LISTED.try_with(|listed| {
        let (last, rest) = &mut *listed.borrow_mut();
        if last == folder && *rest > 0 {
            *rest -= 1;
        } else {
            let (entries, machine) = (fs::read_dir(folder).into_iter().flatten(), machine());
            let visit = |entry: &DirEntry| drop(remove_if_abandoned(entry, &machine));
            let count = entries.map_while(Result::ok).inspect(visit).count();
            (*last, *rest) = (folder.to_owned(), count / NAMES_PER_SAVE);
        }
    });
}

/// The machine in the name of a temporary file. Release 0.1.0 gave none, and took no lock.
fn maker(name: &str) -> Option<&str> {
    let middle = name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)?;
    let (machine, random) = middle.split_at_checked(middle.len().checked_sub(RANDOM_LEN)?)?;
    let is_machine = |hash: &str| hash.len() == 8 && u32::from_str_radix(hash, 16).is_ok();
    let is_ours = random.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && (machine.is_empty() || machine.strip_suffix('-').is_some_and(is_machine));
    is_ours.then_some(machine)
}

fn remove_if_abandoned(entry: &DirEntry, machine: &str) -> io::Result<()> {
    let name = entry.file_name();
    let Some(maker) = name.to_str().and_then(maker) else { return Ok(()) };
    let found = entry.metadata()?;
    if !found.is_file() {
        return Ok(());
    }
    let is_old = found.modified()?.elapsed().is_ok_and(|age| age > PATIENCE);
    // The lock is held until the file is gone, which `create` relies on.
    let file = File::open(entry.path())?;
    let is_abandoned = match file.try_lock_shared() {
        Ok(()) => is_old || maker == machine,
        Err(TryLockError::WouldBlock) => false,
        Err(TryLockError::Error(_)) => is_old,
    };
    if is_abandoned { fs::remove_file(entry.path()) } else { Ok(()) }
}
