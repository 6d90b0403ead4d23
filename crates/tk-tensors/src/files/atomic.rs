//! Replacing a file so that, whatever happens, the old one or the new one is there whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{access, temporary};

/// Lets `write` fill a temporary file beside the target, syncs that, and renames it.
pub fn replace(path: &Path, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let target = follow_links(&std::path::absolute(path)?)?;
    let (old, Some(folder)) = (open_old(path)?, target.parent()) else {
        return Err(io::Error::other("it is not a regular file"));
    };
    temporary::remove_abandoned(folder);
    let mut new = temporary::create(folder, old.is_some())
        .map_err(explain("a new file cannot be made in its folder"))?;
    if let Some(old) = old {
        access::inherit((new.as_file(), new.path()), (&old, &target))
            .map_err(explain("its permissions cannot be kept"))?;
    }
    write(new.as_file())?;
    sync(new.as_file())?;
    // Unlike `persist`, this gets past those readers on Windows that allow it.
    fs::rename(new.path(), &target).map_err(|error| refused_rename(error, cfg!(windows)))?;
    new.disable_cleanup(true);
    drop(new);
    // This makes the rename durable. Not every system can open a folder.
    File::open(folder).map_or(Ok(()), |folder| sync(&folder))
}

/// Where a chain of symbolic links ends.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        if !path.is_symlink() {
            return Ok(path);
        }
        path.set_file_name(fs::read_link(&path)?);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// The file that is there, if any. A rename asks only the folder for permission, so it is opened
/// for writing: only the system knows all the rules for that.
fn open_old(path: &Path) -> io::Result<Option<File>> {
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
        Ok(old) if !old.is_file() => Err(io::Error::other("it is not a regular file")),
        // The system would let root write it.
        Ok(old) if old.permissions().readonly() => Err(io::Error::other("the file is read-only")),
        Ok(_) => match File::options().write(true).open(path) {
            Ok(old) => Ok(Some(old)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) if cfg!(windows) && is_held(&error) => Err(explain(OPEN_ELSEWHERE)(error)),
            Err(error) => Err(explain("the file may not be written")(error)),
        },
    }
}

const OPEN_ELSEWHERE: &str =
    "another program seems to have it open, as `numpy.load` does: close it there, and save again";

/// Windows' `ERROR_SHARING_VIOLATION`, `ERROR_LOCK_VIOLATION` and `ERROR_USER_MAPPED_FILE`.
fn is_held(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(32 | 33 | 1224))
}

fn refused_rename(error: io::Error, on_windows: bool) -> io::Error {
    // The file was found writable, so `ERROR_ACCESS_DENIED` points to an open handle too.
    if on_windows && (is_held(&error) || error.raw_os_error() == Some(5)) {
        return explain(OPEN_ELSEWHERE)(error);
    }
    explain("the new file cannot take its place in the folder")(error)
}

fn explain(cause: &str) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{cause}: {error}"))
}

#[cfg(unix)]
fn sync(file: &File) -> io::Result<()> {
    or_plain_sync(file.sync_all(), || Ok(rustix::fs::fsync(file)?))
}

#[cfg(not(unix))]
fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// On macOS `sync_all` is `F_FULLFSYNC`, which SMB shares lack. Some file systems have no sync at
/// all. Any other failure is final, since a second sync may hide that data were lost.
#[cfg(unix)]
fn or_plain_sync(full: io::Result<()>, plain: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    use rustix::io::Errno;
    let lacking = [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP, Errno::NOTTY, Errno::OPNOTSUPP];
    let is_lacking = |error: &_| Errno::from_io_error(error).is_some_and(|e| lacking.contains(&e));
    full.or_else(|error| if is_lacking(&error) { plain() } else { Err(error) })
        .or_else(|error| if is_lacking(&error) { Ok(()) } else { Err(error) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_says_that_the_file_is_open() {
        let says_open = |code, on_windows| {
            let error = refused_rename(io::Error::from_raw_os_error(code), on_windows);
            error.to_string().contains("have it open")
        };
        assert!(says_open(5, true) && says_open(32, true));
        assert!(!says_open(112, true) && !says_open(5, false));
    }

    #[cfg(unix)]
    #[test]
    fn only_a_sync_that_is_lacking_falls_back() {
        use rustix::io::Errno;
        let outcome = |full: Errno, plain: Result<(), Errno>| {
            or_plain_sync(Err(full.into()), || Ok(plain?)).map_err(|e| Errno::from_io_error(&e))
        };
        assert_eq!(outcome(Errno::NOTSUP, Ok(())), Ok(()));
        assert_eq!(outcome(Errno::NOTTY, Err(Errno::NOSPC)), Err(Some(Errno::NOSPC)));
        assert_eq!(outcome(Errno::INVAL, Err(Errno::INVAL)), Ok(()));
        assert_eq!(outcome(Errno::IO, Ok(())), Err(Some(Errno::IO)));
    }
}
