//! Hooks around `fork`.
//!
//! A child has only the thread that forked, so a lock that another held would never be free again.
//! The forking thread therefore takes each lock first, and both processes release it afterwards.

use std::any::Any;
use std::cell::RefCell;

/// Calls `$lock` before each fork, and drops its result afterwards. A child then calls `$in_child`.
///
/// The hooks are set when the program is loaded, since a fork may come before our first call.
#[doc(hidden)]
#[macro_export]
macro_rules! lock_across_fork {
    ($lock:path $(, $in_child:path)?) => {
        #[cfg(unix)]
        const _: () = {
            extern "C" fn before() {
                $crate::fork::keep(Box::new($lock()));
            }

            extern "C" fn in_child() {
                $crate::fork::release();
                $($in_child();)?
            }

            extern "C" fn at_load() {
                $crate::fork::register(before, in_child);
            }

            // SAFETY: the loader calls each function in this section once, and `at_load` needs
            // nothing that `main` would set up.
            #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
            #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
            #[used]
            static AT_LOAD: extern "C" fn() = at_load;
        };
    };
}

thread_local! {
    /// A stack, since the hooks after a fork run in the reverse order of those before it.
    static GUARDS: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// Keeps a guard until [`release`].
pub fn keep(guard: Box<dyn Any>) {
    let _ = GUARDS.try_with(|guards| guards.borrow_mut().push(guard));
}

/// Drops the guard that was kept last.
pub extern "C" fn release() {
    let _ = GUARDS.try_with(|guards| guards.borrow_mut().pop());
}

/// Sets the hooks of one [`lock_across_fork!`](crate::lock_across_fork).
#[cfg(unix)]
pub fn register(before: extern "C" fn(), in_child: extern "C" fn()) {
    // Later hooks run first, and ours allocate. So an allocator must have set its own by now.
    drop(std::hint::black_box(Box::new(0)));
    // SAFETY: the hooks are safe functions, which cannot unwind.
    unsafe { libc::pthread_atfork(Some(before), Some(release), Some(in_child)) };
}
