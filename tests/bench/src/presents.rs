//! Counts the frames that reach an X server, with the DAMAGE extension on a connection of its own.

use anyhow::{Result, ensure};
use std::os::fd::AsRawFd;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::damage::{ConnectionExt as _, ReportLevel};
use x11rb::protocol::xproto::Rectangle;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const TIMEOUT_MS: i32 = 10_000;

/// A count of the frames that have arrived. A large frame is sent in strips from the top down, so a frame counts once
/// its bottom row has been drawn.
pub struct Presents {
    connection: RustConnection,
    /// The bottom-left pixel of each window, on the screen.
    corners: Vec<(i32, i32)>,
    count: u64,
}

fn covers(area: Rectangle, (x, y): (i32, i32)) -> bool {
    let within = |start: i16, length: u16, at: i32| (0..length.into()).contains(&(at - i32::from(start)));
    within(area.x, area.width, x) && within(area.y, area.height, y)
}

impl Presents {
    pub fn watch(display: Option<&str>, corners: Vec<(i32, i32)>) -> Result<Self> {
        let (connection, screen) = x11rb::connect(display)?;
        connection.damage_query_version(1, 1)?.reply()?;
        let root = connection.setup().roots[screen].root;
        connection.damage_create(connection.generate_id()?, root, ReportLevel::RAW_RECTANGLES)?;
        let mut presents = Self { connection, corners, count: 0 };
        // The server starts by reporting the whole screen.
        presents.count()?;
        presents.count = 0;
        Ok(presents)
    }

    fn note(&mut self, event: Event) {
        if let Event::DamageNotify(damage) = event {
            self.count += self.corners.iter().filter(|&&corner| covers(damage.area, corner)).count() as u64;
        }
    }

    /// How many frames the server has drawn by now.
    pub fn count(&mut self) -> Result<u64> {
        self.connection.sync()?;
        while let Some(event) = self.connection.poll_for_event()? {
            self.note(event);
        }
        Ok(self.count)
    }

    /// Waits until `count` frames have arrived in all, and fails if frames stop arriving before then.
    pub fn wait_for(&mut self, count: u64) -> Result<()> {
        let fd = self.connection.stream().as_raw_fd();
        while self.count < count {
            if let Some(event) = self.connection.poll_for_event()? {
                self.note(event);
                continue;
            }
            // SAFETY: the pointer is to one `pollfd`, and the count is 1.
            let ready = unsafe {
                libc::poll(&mut libc::pollfd { fd, events: libc::POLLIN, revents: 0 }, 1, TIMEOUT_MS)
            };
            ensure!(ready != 0, "{} of {count} frames were dropped", count - self.count);
        }
        Ok(())
    }
}
