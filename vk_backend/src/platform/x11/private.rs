//! Our own connections to the app's X server, for presenting.
//!
//! A Vulkan driver goes on sending a frame after the swap has returned. On the app's own connection it would hold up
//! the app's requests, and would crash if the app disconnected first.
//!
//! Each window has a connection to itself. Mesa's software presentation loops for ever on a connection that is known to
//! be broken (`Quirk::X11_BROKEN_CONNECTION_LOOPS`). On a shared connection, another window could discover the break
//! after this window's check.

use super::peer::Peer;
use app_process::GuardedConnection;
use parking_lot::Mutex;
use std::ffi::CString;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use x11rb::xcb_ffi::XCBConnection;

/// Any further windows share the existing connections, since a server usually accepts only 256 clients.
const MAX_CONNECTIONS: usize = 16;

pub(super) struct PrivateConnections {
    server: Option<Peer>,
    /// A connection stays open after its window is gone, so that the next window can reuse it.
    opened: Mutex<Vec<Arc<GuardedConnection<XCBConnection>>>>,
}

impl PrivateConnections {
    /// `server` is `None` if the server is remote.
    pub fn to(server: Option<Peer>) -> Self {
        Self { server, opened: Mutex::default() }
    }

    /// Returns a connection for a window, or `None` if the server is remote or refuses us. Connecting blocks while the
    /// app has grabbed the server.
    pub fn for_window(&self) -> Option<Arc<GuardedConnection<XCBConnection>>> {
        let mut opened = self.opened.lock();
        if opened.len() < MAX_CONNECTIONS && opened.iter().all(|connection| Arc::strong_count(connection) > 1)
        {
            opened.extend(self.connect().map(GuardedConnection::new).map(Arc::new));
        }
        opened.iter().min_by_key(|connection| Arc::strong_count(connection)).cloned()
    }

    fn connect(&self) -> Option<XCBConnection> {
        let server = self.server.as_ref()?;
        let name = CString::new(format!("unix/:{}", server.display)).ok()?;
        app_process::block_sigpipe();
        let (connection, _) = XCBConnection::connect(Some(&name)).ok()?;
        if !server.is_peer_of(connection.as_raw_fd()) {
            return None;
        }
        // A software driver writes whole frames to the socket, and a larger buffer takes them in fewer writes. The
        // kernel clamps the size to its own limit.
        _ = rustix::net::sockopt::set_socket_send_buffer_size(&connection, 1 << 20);
        Some(connection)
    }
}
