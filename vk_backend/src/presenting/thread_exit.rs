//! A thread's last frames arrive before the thread ends.
//!
//! `exit` destroys the calling thread's variables before anything else, so waiting then keeps those frames from
//! meeting the destructors of a driver or layer.

use super::worker::{SWAP_PATIENCE, Worker};
use crate::base::exit;
use crate::base::process::Owner;
use std::cell::RefCell;
use std::sync::{Arc, Weak};

/// The windows that a thread has swapped.
struct Swapped(Vec<(Weak<Worker>, Owner)>);

thread_local! {
    static SWAPPED: RefCell<Swapped> = const { RefCell::new(Swapped(Vec::new())) };
}

#[derive(PartialEq)]
pub(super) enum Arranged {
    Yes,
    /// The thread is ending, or is in an exit handler, so it has to wait for its frame at once.
    TooLate,
}

/// Has this thread wait for a window's frames when it ends.
pub(super) fn wait_for(worker: &Arc<Worker>, owner: Owner) -> Arranged {
    let noted = SWAPPED.try_with(|swapped| {
        let windows = &mut swapped.borrow_mut().0;
        if !windows.iter().any(|(known, _)| known.as_ptr() == Arc::as_ptr(worker)) {
            windows.retain(|(known, _)| known.strong_count() > 0);
            windows.push((Arc::downgrade(worker), owner));
        }
    });
    if noted.is_ok() && !exit::is_exiting_thread() { Arranged::Yes } else { Arranged::TooLate }
}

impl Drop for Swapped {
    fn drop(&mut self) {
        // Windows runs this under its loader's lock, or after it has ended the present threads.
        if cfg!(windows) {
            return;
        }
        for (worker, owner) in &self.0 {
            if owner.is_this_process()
                && let Some(worker) = worker.upgrade()
            {
                worker.settle(SWAP_PATIENCE);
            }
        }
    }
}
