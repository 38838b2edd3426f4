//! A second connection to the app's X server, for presenting.
//!
//! A Vulkan driver goes on sending a frame after the swap has returned. On the app's own connection it would hold up the
//! app's requests, and would crash if the app disconnected first.

use super::peer::Peer;
use std::ffi::CString;
use std::os::fd::AsRawFd;
use std::sync::OnceLock;
use x11rb::xcb_ffi::XCBConnection;

pub(super) struct PrivateConnection {
    server: Option<Peer>,
    /// Opened for the first swapchain, which is never made while the app has grabbed the server.
    connection: OnceLock<Option<XCBConnection>>,
}

impl PrivateConnection {
    /// `server` is none if it is remote.
    pub fn to(server: Option<Peer>) -> Self {
        Self { server, connection: OnceLock::new() }
    }

    /// None if the server is remote, or will not have us.
    pub fn open(&self) -> Option<&XCBConnection> {
        self.connection.get_or_init(|| self.connect()).as_ref()
    }

    fn connect(&self) -> Option<XCBConnection> {
        let server = self.server.as_ref()?;
        let name = CString::new(format!("unix/:{}", server.display)).ok()?;
        let (connection, _) = XCBConnection::connect(Some(&name)).ok()?;
        if !server.is_behind(connection.as_raw_fd()) {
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
