//! Who may use a file once it is replaced.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;

use rustix::fs::{Gid, Uid, XattrFlags, getxattr, setxattr};
use rustix::process::geteuid;
use tk_sectors::{ErrorKind, Result};
use tk_tensors::TensorMap;

use super::{assert_refused, sample, scratch};

const ACL: &str = "system.posix_acl_access";
const NOBODY: u32 = 65534;
const NO_ID: u32 = u32::MAX;

/// Root may do anything, so it saves as nobody. Linux keeps a user for each thread.
fn save_as_ordinary_user(path: &Path) -> Result<()> {
    let save = || {
        if geteuid().is_root() {
            rustix::thread::set_thread_groups(&[]).unwrap();
            rustix::thread::set_thread_gid(Gid::from_raw(NOBODY)).unwrap();
            rustix::thread::set_thread_uid(Uid::from_raw(NOBODY)).unwrap();
        }
        sample(1).save(path)
    };
    std::thread::scope(|scope| scope.spawn(save).join().unwrap())
}

fn chmod(path: &Path, mode: u32) {
    fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap();
}

/// Tags are 1 for the owner, 2 for a named user, 4 for the group, 8 for a named group, 16 for the
/// mask and 32 for others.
fn acl(entries: &[(u16, u16, u32)]) -> Vec<u8> {
    let entry = |&(tag, rights, id): &(u16, u16, u32)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    };
    [2, 0, 0, 0].into_iter().chain(entries.iter().flat_map(entry)).collect()
}

/// Nobody may write, and the group may not, though the mode shows `rw` in its place.
fn shared_with_nobody() -> Vec<u8> {
    acl(&[(1, 6, NO_ID), (2, 6, NOBODY), (4, 4, NO_ID), (16, 6, NO_ID), (32, 0, NO_ID)])
}

fn set(path: &Path, name: &str, value: &[u8]) {
    setxattr(path, name, value, XattrFlags::empty()).expect("the temporary folder has attributes");
}

fn get(path: &Path, name: &str) -> Option<Vec<u8>> {
    let mut value = [0; 256];
    getxattr(path, name, &mut value[..]).ok().map(|len| value[..len].to_vec())
}

#[test]
fn a_file_or_folder_that_the_caller_may_not_write_is_left_alone() {
    let (folder, path) = scratch();
    sample(0).save(&path).unwrap();
    for (folder_mode, mode, cause) in
        [(0o777, 0o464, "may not be written"), (0o555, 0o666, "folder")]
    {
        chmod(folder.path(), folder_mode);
        chmod(&path, mode);
        assert_refused(save_as_ordinary_user(&path), ErrorKind::Io, cause);
        assert_eq!(TensorMap::load(&path), Ok(sample(0)));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
    chmod(folder.path(), 0o700);
}

#[test]
fn the_owner_the_acl_and_the_attributes_are_kept() {
    let (_folder, path) = scratch();
    sample(0).save(&path).unwrap();
    if geteuid().is_root() {
        chown(&path, Some(1234), Some(5678)).unwrap();
    }
    set(&path, ACL, &shared_with_nobody());
    set(&path, "user.run", b"17");
    let status = || path.metadata().map(|found| (found.uid(), found.gid(), found.mode())).unwrap();
    let before = status();
    sample(1).save(&path).unwrap();
    assert_eq!((status(), get(&path, ACL)), (before, Some(shared_with_nobody())));
    assert_eq!(get(&path, "user.run"), Some(b"17".to_vec()));
    assert_eq!(TensorMap::load(&path), Ok(sample(1)));
}

#[test]
fn only_a_new_file_takes_the_acl_of_its_folder() {
    let (folder, path) = scratch();
    sample(0).save(&path).unwrap();
    chmod(&path, 0o660);
    set(folder.path(), "system.posix_acl_default", &shared_with_nobody());
    let new = folder.path().join("new.npz");
    [&path, &new].into_iter().for_each(|path| sample(1).save(path).unwrap());
    assert_eq!((get(&path, ACL), path.metadata().unwrap().mode() & 0o777), (None, 0o660));
    assert_eq!(get(&new, ACL), Some(shared_with_nobody()));
}

#[test]
fn whoever_saves_nobody_else_gains_or_loses_rights() {
    let (folder, path) = scratch();
    chmod(folder.path(), 0o777);
    sample(0).save(&path).unwrap();
    set(&path, ACL, &shared_with_nobody());
    let was = path.metadata().unwrap();
    save_as_ordinary_user(&path).unwrap();
    let [owner, nobody, mask, others] =
        [(1, 6, NO_ID), (2, 6, NOBODY), (16, 6, NO_ID), (32, 0, NO_ID)];
    let handed_over = [owner, (2, 6, 0), nobody, (4, 0, NO_ID), (8, 4, was.gid()), mask, others];
    let expected = if was.uid() == 0 { acl(&handed_over) } else { shared_with_nobody() };
    assert_eq!(get(&path, ACL), Some(expected));
    assert_eq!(TensorMap::load(&path), Ok(sample(1)));
}
