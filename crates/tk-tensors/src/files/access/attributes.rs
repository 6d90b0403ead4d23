//! Extended attributes.

use std::fs::File;
use std::io;

use rustix::fs::{XattrFlags, fgetxattr, fgetxattr_query, flistxattr, flistxattr_query, fsetxattr};
use rustix::io::Errno;

/// Copies those that we may, but for the ACLs and what vouches for the old contents.
pub fn copy_plain(new: &File, old: &File) {
    const SKIPPED: [&str; 5] =
        ["system.", "security.capability", "security.evm", "security.ima", "com.apple.decmpfs"];
    let mut names = vec![0; flistxattr_query(old).unwrap_or(0)];
    let len = flistxattr(old, &mut names[..]).unwrap_or(0);
    for name in names[..len].split(|&byte| byte == 0) {
        if !name.is_empty() && !SKIPPED.iter().any(|start| name.starts_with(start.as_bytes())) {
            let _ = copy(new, old, name);
        }
    }
}

pub fn copy(new: &File, old: &File, name: &[u8]) -> io::Result<()> {
    match get(old, name)? {
        Some(value) if get(new, name).ok().flatten().as_ref() != Some(&value) => {
            set(new, name, &value)
        }
        _ => Ok(()),
    }
}

pub fn get(file: &File, name: &[u8]) -> io::Result<Option<Vec<u8>>> {
    let mut value = match fgetxattr_query(file, name) {
        Ok(len) => vec![0; len],
        Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => return Ok(None),
        Err(error) => return Err(error.into()),
    };
    let len = fgetxattr(file, name, &mut value[..])?;
    value.truncate(len);
    Ok(Some(value))
}

pub fn set(file: &File, name: &[u8], value: &[u8]) -> io::Result<()> {
    Ok(fsetxattr(file, name, value, XattrFlags::empty())?)
}
