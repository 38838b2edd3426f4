//! What all the windows of one display share: the ways to the server, and what is known of the app's requests.

use super::link::Link;
use super::lookout::Lookout;
use super::peer::Peer;
use super::private::PrivateConnections;
use crate::platform::window::Reach;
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
    turn: Mutex<Watch>,
}

struct Watch {
    /// Our last request on the app's connection, if the app has made none since we last caught up with it.
    quiet_until: Option<SequenceNumber>,
    /// None if the server is remote or will not have us. Then frames use the app's connection, which no grab stops.
    peer: Option<Peer>,
    /// Made for the first window.
    lookout: Option<Lookout>,
}

impl Server {
    pub fn new(link: Link, peer: Option<Peer>) -> Self {
        let private = PrivateConnections::to(peer.clone());
        Self { link, private, turn: Mutex::new(Watch { quiet_until: None, peer, lookout: None }) }
    }

    /// `connection` is the app's, so that the answer follows the app's own requests.
    pub fn size_of(&self, connection: &XCBConnection, window: xproto::Window) -> Option<Size> {
        let mut watch = self.turn.lock();
        let (size, request) = size_of_window(connection, window)?;
        watch.note_request(request);
        Some(size)
    }

    /// None if the window is gone. An app that has made no request since the last time costs no round trip.
    pub fn catch_up(&self, connection: &XCBConnection, window: xproto::Window) -> Option<Reach> {
        let mut watch = self.turn.lock();
        watch.note_request(next_request(connection)?);
        if watch.quiet_until.is_some() {
            return Some(Reach::Everyone);
        }
        let (_, request) = size_of_window(connection, window)?;
        let reach = watch.find_reach(PAUSE, || _ = size_of_window(connection, window));
        watch.quiet_until = (reach == Reach::Everyone).then_some(request);
        Some(reach)
    }

    /// The same, with no request on the app's connection.
    pub fn reach(&self) -> Reach {
        self.turn.lock().find_reach(SILENCE / (ROUNDS as u32 + 1), || ())
    }
}

impl Watch {
    fn note_request(&mut self, request: SequenceNumber) {
        let follows_ours = self.quiet_until.is_some_and(|last| last.wrapping_add(1) == request);
        self.quiet_until = follows_ours.then_some(request);
    }

    /// `ask_as_app` makes a round trip on the app's connection. `pause` is the wait before each, for a new question.
    fn find_reach(&mut self, pause: Duration, ask_as_app: impl Fn()) -> Reach {
        self.look_out(pause, ask_as_app).unwrap_or_else(|error| {
            log::debug!("a grab of the X server cannot be seen: {error}");
            self.peer = None;
            self.lookout = None;
            Reach::Everyone
        })
    }

    fn look_out(&mut self, pause: Duration, ask_as_app: impl Fn()) -> io::Result<Reach> {
        let Some(peer) = &self.peer else { return Ok(Reach::Everyone) };
        let lookout = match &mut self.lookout {
            Some(lookout) => lookout,
            None => self.lookout.insert(Lookout::connect(peer)?),
        };
        let is_answered = |lookout: &mut Lookout, pause| -> io::Result<bool> {
            for _ in 0..ROUNDS {
                lookout.listen(pause)?;
                if !lookout.is_waiting() {
                    return Ok(true);
                }
                ask_as_app();
            }
            lookout.listen(pause)?;
            Ok(!lookout.is_waiting())
        };
        // The answer to an old question may have come between two grabs.
        if !is_answered(lookout, PAUSE)? {
            return Ok(Reach::AppAlone);
        }
        lookout.ask()?;
        Ok(if is_answered(lookout, pause)? { Reach::Everyone } else { Reach::AppAlone })
    }
}
