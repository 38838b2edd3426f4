//! What all the windows of one display share: the ways to the server, and what is known of the app's requests.

use super::grab_detector::GrabDetector;
use super::link::Link;
use super::peer::Peer;
use super::private::PrivateConnections;
use config_gen::Size;
use parking_lot::Mutex;
use std::io;
use std::time::Duration;
use x11rb::connection::SequenceNumber;
use x11rb::protocol::xproto::{self, ConnectionExt};
use x11rb::xcb_ffi::XCBConnection;

/// The server counts as grabbed once it has answered the app so many times, with a pause before each, and not us.
const ROUNDS: usize = 3;
const PAUSE: Duration = Duration::from_millis(2);

/// Where the app's connection cannot be asked, the server counts as grabbed after so long with no answer.
const SILENCE: Duration = Duration::from_secs(1);

/// The size, and the number of the request that asked. None if there is no such window, or the connection is broken.
pub(super) fn size_of_window(
    connection: &XCBConnection,
    window: xproto::Window,
) -> Option<(Size, SequenceNumber)> {
    let cookie = connection.get_geometry(window).ok()?;
    let request = cookie.sequence_number();
    let reply = cookie.reply().ok()?;
    Some((Size::new(reply.width.into(), reply.height.into()), request))
}

/// Uses up the connection's next request number, with no wait for the server.
fn next_request(connection: &XCBConnection) -> Option<SequenceNumber> {
    // Xlib sends what it has buffered first.
    let cookie = connection.no_operation().ok()?;
    let request = cookie.sequence_number();
    cookie.ignore_error();
    Some(request)
}

pub(super) struct Server {
    pub link: Link,
    pub private: PrivateConnections,
    /// Swapping threads take turns to ask. libxcb can spin for ever if the server dies while two await replies.
    tracker: Mutex<RequestTracker>,
}

struct RequestTracker {
    /// Our last request on the app's connection, if the app has made none since we last caught up with it.
    quiet_until: Option<SequenceNumber>,
    /// None if the server is remote or will not have us. Then frames use the app's connection, which no grab stops.
    peer: Option<Peer>,
    /// Made for the first window.
    grab_detector: Option<GrabDetector>,
}

impl Server {
    pub fn new(link: Link, peer: Option<Peer>) -> Self {
        let private = PrivateConnections::to(peer.clone());
        Self {
            link,
            private,
            tracker: Mutex::new(RequestTracker { quiet_until: None, peer, grab_detector: None }),
        }
    }

    /// `connection` is the app's, so that the answer follows the app's own requests.
    pub fn size_of(&self, connection: &XCBConnection, window: xproto::Window) -> Option<Size> {
        let mut tracker = self.tracker.lock();
        let (size, request) = size_of_window(connection, window)?;
        tracker.note_request(request);
        Some(size)
    }

    /// None if the window is gone. An app that has made no request since the last time costs no round trip.
    pub fn sync_with_app(&self, connection: &XCBConnection, window: xproto::Window) -> Option<bool> {
        let mut tracker = self.tracker.lock();
        tracker.note_request(next_request(connection)?);
        if tracker.quiet_until.is_some() {
            return Some(false);
        }
        let (_, request) = size_of_window(connection, window)?;
        let is_grabbed = tracker.is_grabbed(PAUSE, || _ = size_of_window(connection, window));
        tracker.quiet_until = (!is_grabbed).then_some(request);
        Some(is_grabbed)
    }

    /// The same, with no request on the app's connection.
    pub fn is_grabbed(&self) -> bool {
        self.tracker.lock().is_grabbed(SILENCE / (ROUNDS as u32 + 1), || ())
    }
}

impl RequestTracker {
    fn note_request(&mut self, request: SequenceNumber) {
        let follows_ours = self.quiet_until.is_some_and(|last| last.wrapping_add(1) == request);
        self.quiet_until = follows_ours.then_some(request);
    }

    /// `ask_as_app` makes a round trip on the app's connection. `pause` is the wait before each, for a new question.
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
        // The answer to an old question may have come between two grabs.
        if !is_answered(grab_detector, PAUSE)? {
            return Ok(true);
        }
        grab_detector.ask()?;
        Ok(!is_answered(grab_detector, pause)?)
    }
}
