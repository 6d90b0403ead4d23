//! Adding the files of a table to a folder, so that none is ever cut and a retry always works.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::files::io_error;
use crate::{Result, bail};

/// A path, and its text.
pub(super) type Text = (PathBuf, String);

/// Writes each file under a hidden name, and then renames them. `last` completes the table: as long
/// as it is absent, the others may be there already, with the same text.
pub(super) fn create(others: &[Text], last: &Text) -> Result<()> {
    refuse_existing(&last.0)?;
    let lock = open_staged(&last.0).map_err(io_error("write", &last.0))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        bail!(Io, "{} is being written: write each table to a folder of its own", last.0.display());
    }
    let all = || others.iter().chain([last]);
    let publish = || {
        refuse_existing(&last.0)?;
        for (path, text) in others {
            let is_as_long = path.metadata().is_ok_and(|found| found.len() == text.len() as u64);
            if !(is_as_long && fs::read(path).is_ok_and(|found| found == text.as_bytes())) {
                refuse_existing(path)?;
            }
        }
        for (path, text) in others {
            let written = open_staged(path).and_then(|file| fill(&file, text));
            written.map_err(io_error("write", path))?;
        }
        fill(&lock, &last.1).map_err(io_error("write", &last.0))?;
        all().try_for_each(|(to, _)| fs::rename(staged(to), to).map_err(io_error("write", to)))
    };
    publish().inspect_err(|_| all().for_each(|(path, _)| drop(fs::remove_file(staged(path)))))
}

pub(super) fn refuse_existing(path: &Path) -> Result<()> {
    if path.symlink_metadata().is_ok() {
        bail!(Io, "{} exists already: write each table to a folder of its own", path.display());
    }
    Ok(())
}

/// The name is always the same, so a retry takes over what a killed process left.
fn staged(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.tmp", path.file_name().unwrap_or_default().display()))
}

fn open_staged(path: &Path) -> io::Result<File> {
    fs::create_dir_all(path.with_file_name(""))?;
    File::options().write(true).create(true).truncate(false).open(staged(path))
}

fn fill(mut file: &File, text: &str) -> io::Result<()> {
    /// `ENOTTY` and `ENOTSUP`, from shares that lack the full sync of macOS.
    const APPLE_CANNOT: [Option<i32>; 2] = [Some(25), Some(45)];
    file.set_len(0)?;
    file.write_all(text.as_bytes())?;
    // A network file system may report a full disk only here.
    file.sync_all().or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ if cfg!(target_vendor = "apple") && APPLE_CANNOT.contains(&error.raw_os_error()) => {
            Ok(())
        }
        _ => Err(error),
    })
}
