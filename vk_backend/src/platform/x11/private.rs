//! A second connection to the app's X server, for presenting.
//!
//! Frames go on being presented after a swap returns. On the app's own connection they would hold up its
//! requests, and would crash if it disconnected first.

use std::ffi::CString;
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, OnceLock};
use x11rb::xcb_ffi::XCBConnection;

/// The process at the other end of a local socket, and the name of the display that it serves.
#[derive(PartialEq)]
struct Peer {
    process: libc::pid_t,
    display: CString,
}

pub(super) struct PrivateConnection {
    server: Option<Peer>,
    /// Opened by the first present thread, since a server that is grabbed would keep the app waiting.
    connection: OnceLock<Option<Arc<XCBConnection>>>,
}

impl PrivateConnection {
    pub fn beside(apps: &XCBConnection) -> Self {
        Self { server: peer_of(apps), connection: OnceLock::new() }
    }

    /// None if the server is remote, or will not have us.
    pub fn open(&self) -> Option<&Arc<XCBConnection>> {
        self.connection.get_or_init(|| self.connect().map(Arc::new)).as_ref()
    }

    fn connect(&self) -> Option<XCBConnection> {
        let server = self.server.as_ref()?;
        let (connection, _) = XCBConnection::connect(Some(&server.display)).ok()?;
        // In a container, the same name can lead to another server.
        if peer_of(&connection).as_ref() != Some(server) {
            return None;
        }
        widen_socket(&connection);
        Some(connection)
    }

    pub fn is_unavailable(&self) -> bool {
        self.connection.get().is_some_and(Option::is_none)
    }
}

/// A software driver writes whole frames to the socket, and a larger buffer takes them in fewer turns.
fn widen_socket(connection: &XCBConnection) {
    let bytes: libc::c_int = 1 << 20;
    // SAFETY: the call is told the size of the value. The kernel cuts it down to its own limit.
    unsafe {
        libc::setsockopt(
            connection.as_raw_fd(),
            libc::SOL_SOCKET,
            libc::SO_SNDBUF,
            (&raw const bytes).cast(),
            size_of_val(&bytes) as _,
        )
    };
}

fn peer_of(connection: &XCBConnection) -> Option<Peer> {
    let fd = connection.as_raw_fd();
    if fd < 0 {
        return None;
    }
    // SAFETY: the descriptor is open, and is only borrowed.
    let address = ManuallyDrop::new(unsafe { UnixStream::from_raw_fd(fd) }).peer_addr().ok()?;
    let path =
        address.as_abstract_name().or_else(|| Some(address.as_pathname()?.as_os_str().as_encoded_bytes()))?;
    let number: u32 = std::str::from_utf8(path).ok()?.rsplit_once("/.X11-unix/X")?.1.parse().ok()?;

    let mut peer = libc::ucred { pid: 0, uid: 0, gid: 0 };
    let mut length = size_of::<libc::ucred>() as libc::socklen_t;
    // SAFETY: the call is told how much room it has.
    let known = unsafe {
        libc::getsockopt(fd, libc::SOL_SOCKET, libc::SO_PEERCRED, (&raw mut peer).cast(), &mut length)
    } == 0;
    known.then_some(Peer { process: peer.pid, display: CString::new(format!("unix/:{number}")).ok()? })
}
