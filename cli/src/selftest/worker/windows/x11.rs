//! X11 windows, whose pixels are read at the server.

use super::interface::{CheckResult, Purpose, Server, TITLE, Window};
use crate::selftest::worker::display::{Display, Library, Unavailable};
use crate::selftest::worker::picture::Picture;
use crate::selftest::worker::surface::{NativeWindow, Surface};
use anyhow::{Context, Result, ensure};
use config_gen::{Packing, PixelFormat, Size};
use khronos::egl;
use std::time::{Duration, Instant};
use std::{ptr, thread};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ColormapAlloc, ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat,
    PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

/// How long to wait for the window manager to grant a resize. A tiling window manager may never answer.
const RESIZE_TIMEOUT: Duration = Duration::from_millis(100);
const POLL: Duration = Duration::from_millis(2);

pub struct X11 {
    connection: RustConnection,
    screen: usize,
    purpose: Purpose,
    timeout: Duration,
}

impl X11 {
    pub fn connect(purpose: Purpose, timeout: Duration) -> Result<Self> {
        let (connection, screen) =
            x11rb::connect(None).map_err(|error| Unavailable(format!("no X server: {error}")))?;
        Ok(Self { connection, screen, purpose, timeout })
    }
}

impl Server for X11 {
    fn name(&self) -> Option<String> {
        let setup = self.connection.setup();
        let has = |name: &&str| {
            let asked = self.connection.query_extension(name.as_bytes());
            asked.is_ok_and(|asked| asked.reply().is_ok_and(|extension| extension.present))
        };
        let extensions: Vec<_> = ["XWAYLAND", "DRI3", "Present", "MIT-SHM"].into_iter().filter(has).collect();
        let vendor = String::from_utf8_lossy(&setup.vendor);
        Some(format!("{vendor} {}, with {}", setup.release_number, extensions.join(", ")))
    }

    fn open_display(&self) -> Result<Display> {
        // SAFETY: with null, EGL makes a connection of its own.
        unsafe { Display::open(Library::load()?, egl::PLATFORM_X11_KHR, ptr::null_mut()) }
    }

    fn window(&mut self, visual: u32, size: Size) -> Result<Box<dyn Window + '_>> {
        let connection = &self.connection;
        let screen = &connection.setup().roots[self.screen];
        let mut visuals = screen
            .allowed_depths
            .iter()
            .flat_map(|depth| depth.visuals.iter().map(|listed| (depth.depth, listed)));
        let (depth, listed) = visuals
            .find(|(_, listed)| listed.visual_id == visual)
            .context("the config's visual is not the screen's")?;
        let format = Packing::format_with([listed.red_mask, listed.green_mask, listed.blue_mask])
            .context("the visual has unknown channels")?;
        let id = connection.generate_id()?;
        let colormap = connection.generate_id()?;
        connection.create_colormap(ColormapAlloc::NONE, colormap, screen.root, visual)?;
        let values = CreateWindowAux::new()
            .colormap(colormap)
            .border_pixel(0)
            .override_redirect(u32::from(self.purpose == Purpose::Timing))
            .event_mask(EventMask::EXPOSURE | EventMask::STRUCTURE_NOTIFY);
        let [width, height] = [size.width, size.height].map(|side| side as u16);
        connection
            .create_window(
                depth,
                id,
                screen.root,
                0,
                0,
                width,
                height,
                0,
                WindowClass::INPUT_OUTPUT,
                visual,
                &values,
            )?
            .check()?;
        let window = X11Window { connection, id, format, timeout: self.timeout };
        connection.change_property8(
            PropMode::REPLACE,
            id,
            AtomEnum::WM_NAME,
            AtomEnum::STRING,
            TITLE.as_bytes(),
        )?;
        connection.map_window(id)?.check()?;
        ensure!(
            window.wait_for(self.timeout, |event| matches!(event, Event::Expose(_)))?,
            "the window does not appear"
        );
        Ok(Box::new(window))
    }
}

struct X11Window<'a> {
    connection: &'a RustConnection,
    id: u32,
    format: PixelFormat,
    timeout: Duration,
}

impl X11Window<'_> {
    /// Drains the pending events, and returns whether any of them matched `is_wanted`.
    fn has_had(&self, is_wanted: fn(&Event) -> bool) -> Result<bool> {
        let mut found = false;
        while let Some(event) = self.connection.poll_for_event()? {
            found |= is_wanted(&event);
        }
        Ok(found)
    }

    fn wait_for(&self, timeout: Duration, is_wanted: fn(&Event) -> bool) -> Result<bool> {
        let start = Instant::now();
        while !self.has_had(is_wanted)? {
            if start.elapsed() > timeout {
                return Ok(false);
            }
            thread::sleep(POLL);
        }
        Ok(true)
    }

    fn current_size(&self) -> Result<Size> {
        let geometry = self.connection.get_geometry(self.id)?.reply()?;
        Ok(Size::new(geometry.width.into(), geometry.height.into()))
    }

    fn read(&self, size: Size) -> Result<Picture> {
        let asked = self.connection.get_image(
            ImageFormat::Z_PIXMAP,
            self.id,
            0,
            0,
            size.width as u16,
            size.height as u16,
            !0,
        )?;
        Picture::decode(
            &asked.reply().context("the window is not wholly on the screen")?.data,
            size,
            self.format,
        )
    }
}

impl Window for X11Window<'_> {
    fn native(&self) -> NativeWindow {
        NativeWindow { handle: ptr::without_provenance_mut(self.id as usize), attributes: Vec::new() }
    }

    fn size(&mut self, _: &dyn Surface) -> Result<Size> {
        self.current_size()
    }

    fn ask_for_size(&mut self, _: &dyn Surface, size: Size) -> Result<()> {
        if self.current_size()? != size {
            let sides = ConfigureWindowAux::new().width(size.width).height(size.height);
            self.connection.configure_window(self.id, &sides)?.check()?;
            self.wait_for(RESIZE_TIMEOUT, |event| matches!(event, Event::ConfigureNotify(_)))?;
        }
        Ok(())
    }

    fn check(&mut self, _: &dyn Surface, drawn: &[Picture]) -> Result<CheckResult> {
        let last = drawn.last().context("nothing was drawn")?;
        let start = Instant::now();
        loop {
            let is_overdue = start.elapsed() > self.timeout;
            let outcome = self.read(last.size()).and_then(|shown| shown.compare(last));
            if self.current_size()? != last.size()
                || self.has_had(|event| matches!(event, Event::Expose(_)))?
            {
                return Ok(CheckResult::Disturbed);
            }
            if outcome.is_ok() || is_overdue {
                return outcome.map(|()| CheckResult::AsDrawn);
            }
            thread::sleep(POLL);
        }
    }
}

impl Drop for X11Window<'_> {
    fn drop(&mut self) {
        _ = self.connection.destroy_window(self.id).map(|asked| asked.check());
        // Discards this window's events, which would otherwise be mistaken for the next window's.
        _ = self.has_had(|_| false);
    }
}
