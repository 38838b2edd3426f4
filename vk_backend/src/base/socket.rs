//! Waiting for a window server's socket.

use std::os::fd::RawFd;
use std::time::Duration;

pub(crate) fn is_readable_within(patience: Duration, socket: RawFd) -> bool {
    let mut request = libc::pollfd { fd: socket, events: libc::POLLIN, revents: 0 };
    let milliseconds = patience.as_micros().div_ceil(1000) as i32;
    // SAFETY: there is one request.
    unsafe { libc::poll(&mut request, 1, milliseconds) > 0 }
}
