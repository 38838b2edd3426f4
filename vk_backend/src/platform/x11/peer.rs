//! The X server at the other end of a local socket.

use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, RawFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixStream};

#[derive(Clone)]
pub(super) struct Peer {
    pub address: SocketAddr,
    /// The server's display number.
    pub display: u16,
    process: libc::pid_t,
}

impl Peer {
    /// Returns `None` unless `socket` is a local connection to an X server.
    pub fn of(socket: RawFd) -> Option<Self> {
        if socket < 0 {
            return None;
        }
        // SAFETY: the descriptor is open, and is only borrowed.
        let address = ManuallyDrop::new(unsafe { UnixStream::from_raw_fd(socket) }).peer_addr().ok()?;
        let path = address
            .as_abstract_name()
            .or_else(|| Some(address.as_pathname()?.as_os_str().as_encoded_bytes()))?;
        let display = std::str::from_utf8(path).ok()?.rsplit_once("/.X11-unix/X")?.1.parse().ok()?;

        let mut peer = libc::ucred { pid: 0, uid: 0, gid: 0 };
        let mut length = size_of::<libc::ucred>() as libc::socklen_t;
        // This uses libc because rustix cannot return PID 0, which the kernel reports for a server in another PID
        // namespace.
        // SAFETY: the call is told how much room it has.
        let known = unsafe {
            libc::getsockopt(socket, libc::SOL_SOCKET, libc::SO_PEERCRED, (&raw mut peer).cast(), &mut length)
        } == 0;
        known.then_some(Self { address, display, process: peer.pid })
    }

    /// Whether `socket` is connected to this same server. In a container, the same name can lead to another server.
    pub fn is_peer_of(&self, socket: RawFd) -> bool {
        Self::of(socket).is_some_and(|other| (other.process, other.display) == (self.process, self.display))
    }
}
