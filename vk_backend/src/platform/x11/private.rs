//! A second connection to the app's X server, for presenting.
//!
//! Frames go on being presented after a swap returns. On the app's own connection they would hold up its
//! requests, and would crash if it disconnected first.

use super::peer::Peer;
use std::ffi::CString;
use std::os::fd::AsRawFd;
use std::sync::{Arc, OnceLock};
use x11rb::xcb_ffi::XCBConnection;

pub(super) struct PrivateConnection {
    server: Option<Peer>,
    /// Opened by the first present thread, since a server that is grabbed would keep the app waiting.
    connection: OnceLock<Option<Arc<XCBConnection>>>,
}

impl PrivateConnection {
    /// `server` is none if it is remote.
    pub fn to(server: Option<Peer>) -> Self {
        Self { server, connection: OnceLock::new() }
    }

    /// None if the server is remote, or will not have us.
    pub fn open(&self) -> Option<&Arc<XCBConnection>> {
        self.connection.get_or_init(|| self.connect().map(Arc::new)).as_ref()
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
