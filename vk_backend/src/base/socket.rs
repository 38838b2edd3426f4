//! A window server's socket.

use rustix::event::{PollFd, PollFlags, poll};
use std::os::fd::{AsFd, BorrowedFd, RawFd};
use std::time::Duration;

pub(crate) fn is_readable_within(timeout: Duration, socket: impl AsFd) -> bool {
    let Ok(timeout) = timeout.try_into() else { return false };
    poll(&mut [PollFd::new(&socket, PollFlags::IN)], Some(&timeout)).is_ok_and(|ready| ready > 0)
}

/// Identifies the socket of the app's connection. The app may close the connection and go on making GL calls, and
/// neither libxcb nor libwayland reports the close.
pub(crate) struct SocketId {
    descriptor: RawFd,
    /// The device and the inode.
    file: (u64, u64),
}

impl SocketId {
    /// Returns `None` if the descriptor is not open.
    pub fn of(descriptor: RawFd) -> Option<Self> {
        if descriptor < 0 {
            return None;
        }
        // SAFETY: `fstat` changes nothing, so it does no harm if the number is closed or has been reused.
        let status = rustix::fs::fstat(unsafe { BorrowedFd::borrow_raw(descriptor) }).ok()?;
        Some(Self { descriptor, file: (status.st_dev, status.st_ino) })
    }

    /// False once the descriptor has been closed, even if its number has been reused.
    pub fn is_open(&self) -> bool {
        Self::of(self.descriptor).is_some_and(|now| now.file == self.file)
    }
}
