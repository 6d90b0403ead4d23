//! What saving does to the file that was there.

use std::fs;
use std::time::{Duration, SystemTime};

use itertools::Itertools;
use tk_sectors::{ErrorKind, Su2};
use tk_tensors::TensorMap;

use super::{assert_refused, sample, scratch};

#[test]
fn what_is_no_writable_file_is_left_alone() {
    let (folder, path) = scratch();
    assert_refused(sample(0).save(folder.path()), ErrorKind::Io, "not a regular file");
    assert_refused(TensorMap::<Su2>::load(folder.path()), ErrorKind::Io, "not a regular file");
    assert_refused(sample(0).save(path.join("t.npz")), ErrorKind::Io, "cannot save");
    assert_refused(TensorMap::<Su2>::load(&path), ErrorKind::Io, "t.npz");

    sample(0).save(&path).unwrap();
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert_refused(sample(1).save(&path), ErrorKind::Io, "read-only");
    assert_eq!(TensorMap::load(&path), Ok(sample(0)));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (folder, path) = scratch();
    let [link, plain, cycle] = ["link", "plain", "cycle"].map(|name| folder.path().join(name));
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    symlink("t.npz", &link).unwrap();
    sample(0).save(&link).unwrap();
    fs::write(&plain, "").unwrap();
    assert_eq!(mode(&path), mode(&plain));

    fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    let snapshot = folder.path().join("snapshot");
    fs::hard_link(&path, &snapshot).unwrap();
    sample(1).save(&link).unwrap();
    assert_eq!(TensorMap::load(&snapshot), Ok(sample(0)));
    assert!(link.is_symlink() && mode(&path) == 0o640);
    assert_eq!(TensorMap::load(&path), Ok(sample(1)));

    symlink("cycle", &cycle).unwrap();
    assert_refused(sample(0).save(&cycle), ErrorKind::Io, "loop");
}

/// Runs itself again under a limit on the size of files. Passing it kills the process, or, if that
/// signal is ignored, fails the write as a full disk does.
#[cfg(unix)]
#[test]
fn a_crash_or_a_full_disk_leaves_the_old_file() {
    const PATH: &str = "TENSORKIT_TEST_SAVE_TO";
    if let Some(path) = std::env::var_os(PATH) {
        return assert_refused(sample(1).save(path), ErrorKind::Io, "too large");
    }
    let (folder, path) = scratch();
    sample(0).save(&path).unwrap();
    for (trap, survives, files) in [("trap '' XFSZ;", true, 1), ("", false, 2)] {
        let run = std::process::Command::new("sh")
            .args([
                "-c",
                &format!("{trap} ulimit -c 0; ulimit -f 1; exec \"$0\" a_crash_or_a_full"),
            ])
            .arg(std::env::current_exe().unwrap())
            .env(PATH, &path)
            .output();
        assert_eq!(run.unwrap().status.success(), survives);
        assert_eq!(TensorMap::load(&path), Ok(sample(0)));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), files);
    }
    sample(0).save(folder.path().join("next.npz")).unwrap();
    assert_eq!(names(folder.path()), ["next.npz", "t.npz"]);
}

fn names(folder: &std::path::Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    names.map(|name| name.into_string().unwrap()).sorted().collect()
}

/// No lock can vouch for the files of release 0.1.0, or of another machine.
#[test]
fn other_temporary_files_go_once_they_are_old_and_not_in_use() {
    let (folder, path) = scratch();
    let make = |name: &str, hours: u64| {
        let file = fs::File::create(folder.path().join(name)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(3600 * hours)).unwrap();
        file
    };
    make(".tensorkit-Old123.tmp", 25);
    make(".tensorkit-0badcafe-Old123.tmp", 25);
    let kept = [
        (".tensorkit-0badcafe-New123.tmp", 23),
        (".tensorkit-Locked.tmp", 25),
        (".tensorkit-New123.tmp", 23),
        (".tensorkit-my-backup.tmp", 25),
        ("t.npz", 0),
    ];
    let files = kept.map(|(name, hours)| make(name, hours));
    files[1].lock().unwrap();
    sample(0).save(&path).unwrap();
    assert_eq!(names(folder.path()), kept.map(|(name, _)| name));
}

#[test]
fn saves_at_the_same_time_do_not_hurt_each_other() {
    let (folder, path) = scratch();
    let tensors = [0.0, 1.0, 2.0, 3.0].map(TensorMap::<Su2>::from_scalar);
    std::thread::scope(|scope| {
        for t in &tensors {
            scope.spawn(|| (0..50).for_each(|_| t.save(&path).unwrap()));
        }
    });
    assert!(tensors.contains(&TensorMap::load(&path).unwrap()));
    assert_eq!(names(folder.path()), ["t.npz"]);
}
