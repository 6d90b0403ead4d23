//! Replacing a file so that, whatever happens, the old one or the new one is there whole.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Lets `write` fill a temporary file beside the target, syncs that, and renames it.
pub fn replace(path: &Path, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let (target, old) = follow_links(&std::path::absolute(path)?)?;
    let (Some(folder), true) = (target.parent(), old.as_ref().is_none_or(Metadata::is_file)) else {
        return Err(io::Error::other("it is not a regular file"));
    };
    // A rename asks only the folder for permission.
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("the file is read-only"));
    }
    // Made like any other file, so that the umask applies. It is removed if it is dropped.
    let temporary = (tempfile::Builder::new().prefix(".tensorkit-").suffix(".tmp"))
        .make_in(folder, |path| File::create_new(path))?;
    let file = temporary.as_file();
    if let Some(old) = old {
        inherit_access(file, &old)?;
    }
    write(file)?;
    file.sync_all()?;
    temporary.persist(&target)?;
    // This makes the rename durable. Not every system can open a folder, or sync one.
    match File::open(folder).map_or(Ok(()), |folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}

/// Where a chain of symbolic links ends, and what is there, if anything.
fn follow_links(path: &Path) -> io::Result<(PathBuf, Option<Metadata>)> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match path.symlink_metadata() {
            Ok(found) if found.is_symlink() => path.set_file_name(fs::read_link(&path)?),
            Ok(found) => return Ok((path, Some(found))),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok((path, None)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn inherit_access(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and others only to their own groups: keep what we can.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    // File systems without permissions may refuse even to set those that a file has.
    if file.metadata()?.permissions() == old.permissions() {
        return Ok(());
    }
    file.set_permissions(old.permissions())
}
