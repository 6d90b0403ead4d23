//! Catching a panic without its message.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook, take_hook};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// The result of `work`, or nothing if it panics.
///
/// Only a hook can hold the message back. The first call puts one in front of the program's own, which
/// still gets every other panic.
pub(super) fn catch(work: &mut dyn FnMut() -> Option<()>) -> Option<()> {
    // Not a `Once`, which would hang a child that was forked while it ran.
    static HAS_HOOK: AtomicBool = AtomicBool::new(false);
    // A panic that aborts must be heard, and hooks cannot be changed during one.
    let is_due = cfg!(panic = "unwind") && !HAS_HOOK.load(Relaxed) && !std::thread::panicking();
    if is_due && !HAS_HOOK.swap(true, Relaxed) {
        let report = take_hook();
        set_hook(Box::new(move |panic| {
            if !IS_CATCHING.get() {
                report(panic);
            }
        }));
    }
    let before = IS_CATCHING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(before);
    result.ok()?
}

#[test]
fn only_caught_panics_are_silent() {
    const NAME: &str = "linalg::quiet::only_caught_panics_are_silent";
    if std::env::var_os("TK_PANICKING_CHILD").is_some() {
        assert_eq!(catch(&mut || panic!("recovered")), None);
        panic!("not caught");
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", NAME, "--nocapture"]).env("TK_PANICKING_CHILD", "1");
    let messages = String::from_utf8(child.output().unwrap().stderr).unwrap();
    assert!(messages.contains("not caught") && !messages.contains("recovered"), "{messages}");
}
