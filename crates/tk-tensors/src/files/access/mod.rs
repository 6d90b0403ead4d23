//! Giving a new file the owner, the permissions and the attributes of the one that it replaces.

#[cfg(target_os = "linux")]
mod acl;
#[cfg(any(target_os = "linux", target_os = "macos"))]
mod attributes;

use std::fs::{File, Permissions};
use std::io;
use std::path::Path;

#[cfg(unix)]
pub fn inherit(
    (new, _new_path): (&File, &Path),
    (old, _old_path): (&File, &Path),
) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    #[cfg(any(target_os = "linux", target_os = "macos"))]
    attributes::copy_plain(new, old);
    let was = old.metadata()?;
    // Only root may give a file away, and others only to their own groups: keep what we can.
    let _ = fchown(new, Some(was.uid()), Some(was.gid()))
        .or_else(|_| fchown(new, None, Some(was.gid())));
    #[cfg(target_os = "linux")]
    if acl::inherit(new, old)? {
        return Ok(());
    }
    let mut mode = was.mode();
    if new.metadata()?.gid() != was.gid() {
        // Another group gets no more than everybody had.
        mode &= !0o070 | (mode & 0o007) << 3;
    }
    set_permissions(new, Permissions::from_mode(mode))?;
    #[cfg(target_os = "linux")]
    attributes::copy(new, old, b"system.nfs4_acl")?;
    #[cfg(target_os = "macos")]
    if let Ok(acl) = exacl::getfacl(_old_path, None)
        && exacl::getfacl(_new_path, None)? != acl
    {
        exacl::setfacl(&[_new_path], &acl, None)?;
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn inherit((new, _): (&File, &Path), (old, _): (&File, &Path)) -> io::Result<()> {
    set_permissions(new, old.metadata()?.permissions())
}

fn set_permissions(file: &File, permissions: Permissions) -> io::Result<()> {
    // File systems without permissions may refuse even to set those that a file has.
    if file.metadata()?.permissions() == permissions {
        return Ok(());
    }
    file.set_permissions(permissions)
}
