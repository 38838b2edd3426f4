//! The window behind a probe surface. It is never mapped, and is destroyed before `eglInitialize` returns.

use super::screen::Visual;
use super::server_connection::{ServerConnection, is_broken};
use app_process::GuardedConnection;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ColormapAlloc, ConnectionExt, CreateWindowAux, WindowClass};
use x11rb::xcb_ffi::XCBConnection;

pub(super) struct HiddenWindow {
    connection: GuardedConnection<XCBConnection>,
    pub id: xproto::Window,
    colormap: xproto::Colormap,
}

impl HiddenWindow {
    pub fn new(server_connection: &ServerConnection, root: xproto::Window, visual: Visual) -> Option<Self> {
        let connection = server_connection.connection()?;
        let id = connection.generate_id().ok()?;
        let colormap = connection.generate_id().ok()?;
        let window = Self { connection, id, colormap };
        let connection = &window.connection;

        // An error here can be ignored, because creating the window then fails too.
        connection.create_colormap(ColormapAlloc::NONE, colormap, root, visual.id).ok()?.ignore_error();
        // A window whose depth differs from its parent's cannot inherit the border or the colormap.
        let values = CreateWindowAux::new().border_pixel(0).colormap(colormap);
        let class = WindowClass::INPUT_OUTPUT;
        let created =
            connection.create_window(visual.depth, id, root, 0, 0, 1, 1, 0, class, visual.id, &values);
        created.ok()?.check().ok()?;
        if is_broken(connection) { None } else { Some(window) }
    }
}

impl Drop for HiddenWindow {
    fn drop(&mut self) {
        let requests =
            [self.connection.destroy_window(self.id), self.connection.free_colormap(self.colormap)];
        for cookie in requests.into_iter().flatten() {
            cookie.ignore_error();
        }
        _ = self.connection.flush();
    }
}
