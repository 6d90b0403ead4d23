//! Linux's access control lists, in the form of `linux/posix_acl_xattr.h`.

use std::collections::BTreeMap;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;

use super::attributes::{get, set};

const NAME: &[u8] = b"system.posix_acl_access";
const VERSION: u32 = 2;

/// Permissions by tag and id, in the order that the system wants.
type Acl = BTreeMap<(u16, u32), u16>;

const OWNER: (u16, u32) = (0x01, u32::MAX);
const NAMED_USER: u16 = 0x02;
const GROUP: (u16, u32) = (0x04, u32::MAX);
const NAMED_GROUP: u16 = 0x08;
const MASK: (u16, u32) = (0x10, u32::MAX);
const OTHERS: (u16, u32) = (0x20, u32::MAX);

/// Returns whether `new` got an ACL, which sets its mode too.
pub fn inherit(new: &File, old: &File) -> io::Result<bool> {
    let (is, was, stored) = (new.metadata()?, old.metadata()?, get(old, NAME)?);
    let has_changed_hands = (is.uid(), is.gid()) != (was.uid(), was.gid());
    match stored {
        Some(stored) if has_changed_hands => set(new, NAME, &hand_over(parse(&stored), &was, &is))?,
        Some(stored) => set(new, NAME, &stored)?,
        None if has_changed_hands && set(new, NAME, &hand_over(plain(&was), &was, &is)).is_ok() => {
        }
        None => {
            // The folder may have given it one.
            if get(new, NAME)?.is_some() {
                rustix::fs::fremovexattr(new, NAME)?;
            }
            return Ok(false);
        }
    }
    Ok(true)
}

fn parse(stored: &[u8]) -> Acl {
    let entry = |&[t0, t1, p0, p1, id @ ..]: &[u8; 8]| {
        ((u16::from_le_bytes([t0, t1]), u32::from_le_bytes(id)), u16::from_le_bytes([p0, p1]))
    };
    stored.get(4..).unwrap_or_default().as_chunks().0.iter().map(entry).collect()
}

/// The ACL that says the same as a file's mode.
fn plain(file: &Metadata) -> Acl {
    let bits = |(who, shift): (_, u32)| (who, (file.mode() >> shift & 0o7) as u16);
    [(OWNER, 6), (GROUP, 3), (OTHERS, 0)].map(bits).into()
}

/// The stored form of an ACL for a file with another owner or group. The former ones keep their
/// rights by name, and the new group gains none.
fn hand_over(mut acl: Acl, was: &Metadata, is: &Metadata) -> Vec<u8> {
    let is_masked = |who: &(u16, u32)| ![OWNER, OTHERS].contains(who);
    // The mask is applied now, since it may have to widen for the former owner.
    let mask = acl.remove(&MASK).unwrap_or(0o7);
    acl.iter_mut().filter(|(who, _)| is_masked(who)).for_each(|(_, rights)| *rights &= mask);
    let [owner, group, others] = [OWNER, GROUP, OTHERS].map(|who| *acl.entry(who).or_default());
    if is.uid() != was.uid() {
        acl.insert((NAMED_USER, was.uid()), owner);
    }
    if is.gid() != was.gid() {
        let groups = acl.range(GROUP..MASK).map(|(_, &rights)| rights);
        acl.insert(GROUP, groups.fold(others, |least, rights| least & rights));
        *acl.entry((NAMED_GROUP, was.gid())).or_default() |= group;
    }
    let mask =
        acl.iter().filter(|(who, _)| is_masked(who)).fold(0, |all, (_, rights)| all | rights);
    acl.insert(MASK, mask);
    let entry = |((tag, id), rights): ((u16, u32), u16)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    };
    VERSION.to_le_bytes().into_iter().chain(acl.into_iter().flat_map(entry)).collect()
}
