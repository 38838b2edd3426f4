//! What all the windows of one display share: the ways to the server, and what is known of the app's requests.

use super::link::Link;
use super::lookout::Lookout;
use super::peer::Peer;
use super::private::PrivateConnection;
use super::requests::{Cookie, Geometry, geometry_of, next_request};
use crate::platform::window::Reach;
use parking_lot::Mutex;
use std::io;
use std::time::Duration;
use x11rb::protocol::xproto;

/// How long a thread waits for its turn to make a request, before it goes on without.
const TURN_PATIENCE: Duration = Duration::from_secs(1);

/// The server counts as grabbed once it has answered the app so many times, with a pause before each, and not us.
const ROUNDS: usize = 3;
const PAUSE: Duration = Duration::from_millis(2);

pub(super) struct Server {
    pub link: Link,
    pub private: PrivateConnection,
    /// Swapping threads take turns to ask. libxcb can spin for ever if the server dies while two await replies.
    turn: Mutex<Watch>,
}

struct Watch {
    /// Our last request on the app's connection, if the app has made none since we last caught up with it.
    quiet_until: Option<Cookie>,
    /// None if the server is remote or will not have us. Then frames use the app's connection, which no grab stops.
    peer: Option<Peer>,
    /// Made for the first window.
    lookout: Option<Lookout>,
}

impl Server {
    pub fn new(link: Link, peer: Option<Peer>) -> Self {
        let private = PrivateConnection::to(peer.clone());
        Self { link, private, turn: Mutex::new(Watch { quiet_until: None, peer, lookout: None }) }
    }

    /// Asked on the app's connection, so that the answer follows the app's own requests.
    pub fn geometry_of(&self, window: xproto::Window) -> Option<Geometry> {
        let watch = self.turn.try_lock_for(TURN_PATIENCE);
        let geometry = geometry_of(&self.link, window)?;
        if let Some(mut watch) = watch {
            watch.note_request(geometry.request);
        }
        Some(geometry)
    }

    /// None if the window is gone. An app that has made no request since the last time costs no round trip.
    pub fn catch_up(&self, window: xproto::Window) -> Option<Reach> {
        let Some(mut watch) = self.turn.try_lock_for(TURN_PATIENCE) else {
            return geometry_of(&self.link, window).and(Some(Reach::Everyone));
        };
        watch.note_request(next_request(&self.link)?);
        if watch.quiet_until.is_some() {
            return Some(Reach::Everyone);
        }
        watch.quiet_until = Some(geometry_of(&self.link, window)?.request);
        let reach = watch.find_reach(|| _ = geometry_of(&self.link, window));
        if reach == Reach::AppAlone {
            watch.quiet_until = None;
        }
        Some(reach)
    }
}

impl Watch {
    fn note_request(&mut self, request: Cookie) {
        let follows_ours = self.quiet_until.is_some_and(|last| last.wrapping_add(1) == request);
        self.quiet_until = follows_ours.then_some(request);
    }

    /// `ask_as_app` makes a round trip on the app's connection.
    fn find_reach(&mut self, ask_as_app: impl Fn()) -> Reach {
        self.look_out(ask_as_app).unwrap_or_else(|error| {
            log::debug!("a grab of the X server cannot be seen: {error}");
            self.peer = None;
            self.lookout = None;
            Reach::Everyone
        })
    }

    fn look_out(&mut self, ask_as_app: impl Fn()) -> io::Result<Reach> {
        let Some(peer) = &self.peer else { return Ok(Reach::Everyone) };
        let lookout = match &mut self.lookout {
            Some(lookout) => lookout,
            None => self.lookout.insert(Lookout::connect(peer)?),
        };
        let is_answered = |lookout: &mut Lookout| -> io::Result<bool> {
            for _ in 0..ROUNDS {
                lookout.listen(PAUSE)?;
                if !lookout.is_waiting() {
                    return Ok(true);
                }
                ask_as_app();
            }
            lookout.listen(PAUSE)?;
            Ok(!lookout.is_waiting())
        };
        // The answer to an old question may have come between two grabs.
        if !is_answered(lookout)? {
            return Ok(Reach::AppAlone);
        }
        lookout.ask()?;
        Ok(if is_answered(lookout)? { Reach::Everyone } else { Reach::AppAlone })
    }
}
