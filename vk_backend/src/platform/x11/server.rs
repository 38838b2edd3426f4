//! What all the windows of one display share: the connections to the server, and what is known of the app's requests.

use super::grab_detector::GrabDetector;
use super::peer::Peer;
use super::private::PrivateConnections;
use super::server_connection::ServerConnection;
use config_gen::Size;
use parking_lot::Mutex;
use std::io;
use std::time::Duration;
use x11rb::connection::SequenceNumber;
use x11rb::protocol::xproto::{self, ConnectionExt};
use x11rb::xcb_ffi::XCBConnection;

/// The server counts as grabbed once it has answered the app's connection this many times without answering the
/// `GrabDetector`. Before each of those round trips, we wait `PAUSE` for the detector's reply.
const ROUNDS: usize = 3;
const PAUSE: Duration = Duration::from_millis(2);

/// When the app's connection cannot be used, the server counts as grabbed if the `GrabDetector` gets no reply for this
/// long.
const SILENCE: Duration = Duration::from_secs(1);

/// Returns the window's size, and the sequence number of the request that queried it. Returns `None` if there is no
/// such window, or the connection is broken.
pub(super) fn size_of_window(
    connection: &XCBConnection,
    window: xproto::Window,
) -> Option<(Size, SequenceNumber)> {
    let cookie = connection.get_geometry(window).ok()?;
    let request = cookie.sequence_number();
    let reply = cookie.reply().ok()?;
    Some((Size::new(reply.width.into(), reply.height.into()), request))
}

/// Sends a no-op request and returns its sequence number, without waiting for the server.
fn next_request(connection: &XCBConnection) -> Option<SequenceNumber> {
    // Xlib first sends the requests that it has buffered, so the number counts those too.
    let cookie = connection.no_operation().ok()?;
    let request = cookie.sequence_number();
    cookie.ignore_error();
    Some(request)
}

pub(super) struct Server {
    pub server_connection: ServerConnection,
    pub private: PrivateConnections,
    /// The lock also makes swapping threads query the server one at a time. libxcb can spin for ever if the server dies
    /// while two threads await replies (`Quirk::X11_DEAD_SERVER_SPINS`).
    tracker: Mutex<RequestTracker>,
}

struct RequestTracker {
    /// The sequence number of our last request on the app's connection. `None` unless the last `sync_with_app` found no
    /// grab and the app has made no request since.
    last_synced_request: Option<SequenceNumber>,
    /// `None` if the server is remote or refuses our connection. Frames then use the app's connection, which the app's
    /// grab does not block.
    peer: Option<Peer>,
    /// Connected at the first check for a grab.
    grab_detector: Option<GrabDetector>,
}

impl Server {
    pub fn new(server_connection: ServerConnection, peer: Option<Peer>) -> Self {
        let private = PrivateConnections::to(peer.clone());
        Self {
            server_connection,
            private,
            tracker: Mutex::new(RequestTracker { last_synced_request: None, peer, grab_detector: None }),
        }
    }

    /// Queries the window's size. `connection` is the app's, so that the reply reflects the app's earlier requests.
    pub fn size_of(&self, connection: &XCBConnection, window: xproto::Window) -> Option<Size> {
        let mut tracker = self.tracker.lock();
        let (size, request) = size_of_window(connection, window)?;
        tracker.note_request(request);
        Some(size)
    }

    /// Waits until the server has processed the app's requests, and returns whether the app has grabbed it. Returns
    /// `None` if the window is gone. This takes no round trip if the app has made no request since the last call.
    pub fn sync_with_app(&self, connection: &XCBConnection, window: xproto::Window) -> Option<bool> {
        let mut tracker = self.tracker.lock();
        tracker.note_request(next_request(connection)?);
        if tracker.last_synced_request.is_some() {
            return Some(false);
        }
        let (_, request) = size_of_window(connection, window)?;
        let is_grabbed = tracker.is_grabbed(PAUSE, || _ = size_of_window(connection, window));
        tracker.last_synced_request = (!is_grabbed).then_some(request);
        Some(is_grabbed)
    }

    /// Whether the server is grabbed. Unlike `sync_with_app`, this sends no request on the app's connection.
    pub fn is_grabbed(&self) -> bool {
        self.tracker.lock().is_grabbed(SILENCE / (ROUNDS as u32 + 1), || ())
    }
}

impl RequestTracker {
    fn note_request(&mut self, request: SequenceNumber) {
        let follows_ours = self.last_synced_request.is_some_and(|last| last.wrapping_add(1) == request);
        self.last_synced_request = follows_ours.then_some(request);
    }

    /// Whether the server is grabbed. `ask_as_app` makes a round trip on the app's connection. `pause` is how long to
    /// wait, before each such round trip, for the reply to the detector's new request.
    fn is_grabbed(&mut self, pause: Duration, ask_as_app: impl Fn()) -> bool {
        self.detect_grab(pause, ask_as_app).unwrap_or_else(|error| {
            log::debug!("a grab of the X server cannot be seen: {error}");
            self.peer = None;
            self.grab_detector = None;
            false
        })
    }

    fn detect_grab(&mut self, pause: Duration, ask_as_app: impl Fn()) -> io::Result<bool> {
        let Some(peer) = &self.peer else { return Ok(false) };
        let grab_detector = match &mut self.grab_detector {
            Some(grab_detector) => grab_detector,
            None => self.grab_detector.insert(GrabDetector::connect(peer)?),
        };
        let is_answered = |grab_detector: &mut GrabDetector, pause| -> io::Result<bool> {
            for _ in 0..ROUNDS {
                grab_detector.listen(pause)?;
                if !grab_detector.is_waiting() {
                    return Ok(true);
                }
                ask_as_app();
            }
            grab_detector.listen(pause)?;
            Ok(!grab_detector.is_waiting())
        };
        // Any outstanding reply is collected first. That reply may predate the current grab, so only a new request
        // shows whether the server is grabbed now.
        if !is_answered(grab_detector, PAUSE)? {
            return Ok(true);
        }
        grab_detector.ask()?;
        Ok(!is_answered(grab_detector, pause)?)
    }
}
