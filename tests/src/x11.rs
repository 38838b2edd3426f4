//! X11 windows, on an Xlib or a plain XCB connection.

use crate::abi::symbol;
use crate::{Handle, Picture, functions};
use std::sync::Arc;
use x11rb::connection::Connection;
use x11rb::errors::ReplyError;
use x11rb::protocol::randr::{ConnectionExt as _, ModeFlag, ModeInfo, Rotation};
use x11rb::protocol::xproto::*;
use x11rb::xcb_ffi::XCBConnection;

functions! { |name| symbol("libX11.so.6", name);
    fn XOpenDisplay(name: Handle) -> Handle;
    fn XCloseDisplay(display: Handle) -> i32;
    fn XSync(display: Handle, discard: i32) -> i32;
}

functions! { |name| symbol("libX11-xcb.so.1", name);
    fn XGetXCBConnection(display: Handle) -> Handle;
}

functions! { |name| symbol("libxcb.so.1", name);
    fn xcb_connect(name: Handle, screen: Handle) -> Handle;
    fn xcb_disconnect(connection: Handle);
}

/// The app's connection. It stays open until [`X11::disconnect`].
#[derive(Clone)]
pub struct X11 {
    /// The `Display *`, or null on plain XCB.
    pub xlib: Handle,
    pub xcb: Arc<XCBConnection>,
}

impl X11 {
    pub fn connect_xlib() -> Self {
        let xlib = XOpenDisplay(Handle::NONE);
        assert!(xlib.is_some(), "cannot open the X display");
        Self::wrap(xlib, XGetXCBConnection(xlib))
    }

    pub fn connect_xcb() -> Self {
        Self::wrap(Handle::NONE, xcb_connect(Handle::NONE, Handle::NONE))
    }

    fn wrap(xlib: Handle, xcb: Handle) -> Self {
        // SAFETY: the connection is open, and only `disconnect` closes it.
        let xcb = unsafe { XCBConnection::from_raw_xcb_connection(xcb.0 as _, false) };
        Self { xlib, xcb: Arc::new(xcb.unwrap()) }
    }

    /// The `Display *` or the `xcb_connection_t *`.
    pub fn native(&self) -> Handle {
        if self.xlib.is_some() { self.xlib } else { Handle::of(self.xcb.get_raw_xcb_connection()) }
    }

    /// Windows of this connection must not be used afterwards.
    pub fn disconnect(&self) {
        if self.xlib.is_some() {
            XCloseDisplay(self.xlib);
        } else {
            xcb_disconnect(self.native());
        }
    }

    pub fn screen(&self) -> &Screen {
        &self.xcb.setup().roots[0]
    }

    #[track_caller]
    pub fn depth_of(&self, visual: u32) -> u8 {
        let has_visual = |depth: &&Depth| depth.visuals.iter().any(|listed| listed.visual_id == visual);
        self.screen().allowed_depths.iter().find(has_visual).expect("the screen has no such visual").depth
    }

    /// An unmapped window at `[x, y, width, height]`.
    pub fn create_window(&self, visual: u32, [x, y, width, height]: [i32; 4]) -> u32 {
        let root = self.screen().root;
        let depth = self.depth_of(visual);
        let window = self.xcb.generate_id().unwrap();
        let colormap = self.xcb.generate_id().unwrap();
        self.xcb.create_colormap(ColormapAlloc::NONE, colormap, root, visual).unwrap();
        let values = CreateWindowAux::new().colormap(colormap).border_pixel(0).background_pixel(0);
        let x = x as i16;
        let y = y as i16;
        let width = width as u16;
        let height = height as u16;
        let class = WindowClass::INPUT_OUTPUT;
        let request =
            self.xcb.create_window(depth, window, root, x, y, width, height, 0, class, visual, &values);
        request.unwrap().check().unwrap();
        window
    }

    pub fn create_pixmap(&self, depth: u8, width: i32, height: i32) -> u32 {
        let pixmap = self.xcb.generate_id().unwrap();
        let request = self.xcb.create_pixmap(depth, pixmap, self.screen().root, width as u16, height as u16);
        request.unwrap().check().unwrap();
        pixmap
    }

    pub fn resize(&self, window: u32, width: i32, height: i32) {
        let size = ConfigureWindowAux::new().width(width as u32).height(height as u32);
        self.xcb.configure_window(window, &size).unwrap().check().unwrap();
    }

    /// Reads a drawable's pixels through this connection, so the server handles the app's earlier requests first.
    pub fn pixels(&self, drawable: u32) -> Picture {
        read(&*self.xcb, drawable)
    }
}

/// A window's or a pixmap's pixels as another client sees them. Alpha is 255 unless the depth is 32.
pub fn pixels(drawable: u32) -> Picture {
    read(&x11rb::connect(None).unwrap().0, drawable)
}

/// The whole screen.
pub fn screenshot() -> Picture {
    let connection = x11rb::connect(None).unwrap().0;
    read(&connection, connection.setup().roots[0].root)
}

/// The topmost mapped window, if there is one yet.
fn top_level(connection: &impl Connection) -> Option<u32> {
    let tree = connection.query_tree(connection.setup().roots[0].root).unwrap().reply().unwrap();
    let is_shown = |&window: &u32| {
        let attributes = connection.get_window_attributes(window).unwrap().reply();
        attributes.is_ok_and(|attributes| attributes.map_state == MapState::VIEWABLE)
    };
    tree.children.into_iter().rev().find(is_shown)
}

/// The pixels of another program's window, once it has one. There are none either if the program resizes, unmaps or
/// destroys the window between our requests.
pub fn top_level_pixels() -> Option<Picture> {
    top_level_pixels_on(None)
}

pub fn top_level_pixels_on(display: Option<&str>) -> Option<Picture> {
    let connection = x11rb::connect(display).unwrap().0;
    try_read(&connection, top_level(&connection)?).ok()
}

/// Resizes another program's window, as a window manager would, and moves it to the corner.
pub fn resize_top_level(display: Option<&str>, width: i32, height: i32) {
    let connection = x11rb::connect(display).unwrap().0;
    let area = ConfigureWindowAux::new().x(0).y(0).width(width as u32).height(height as u32);
    connection.configure_window(top_level(&connection).expect("no window"), &area).unwrap().check().unwrap();
}

/// Gives Xvfb's monitor the timings of VGA, whose rate is 5035/84 hertz.
pub fn set_vga_mode() {
    let xcb = X11::connect_xcb().xcb;
    let root = xcb.setup().roots[0].root;
    let screen = xcb.randr_get_screen_resources_current(root).unwrap().reply().unwrap();
    // The server may have the mode of an earlier run, and refuses a second one of the same name.
    let name = std::process::id().to_string();
    let timings = ModeInfo {
        width: 640,
        height: 480,
        dot_clock: 25_175_000,
        htotal: 800,
        vtotal: 525,
        name_len: name.len() as u16,
        mode_flags: ModeFlag::default(),
        ..ModeInfo::default()
    };
    let mode = xcb.randr_create_mode(root, timings, name.as_bytes()).unwrap().reply().unwrap().mode;
    xcb.randr_add_output_mode(screen.outputs[0], mode).unwrap();
    let set = xcb.randr_set_crtc_config(
        screen.crtcs[0],
        0,
        screen.config_timestamp,
        0,
        0,
        mode,
        Rotation::ROTATE0,
        &screen.outputs,
    );
    set.unwrap().reply().unwrap();
}

fn read(connection: &impl Connection, drawable: u32) -> Picture {
    try_read(connection, drawable).unwrap()
}

fn try_read(connection: &impl Connection, drawable: u32) -> Result<Picture, ReplyError> {
    let GetGeometryReply { width, height, depth, .. } = connection.get_geometry(drawable)?.reply()?;
    let image = connection.get_image(ImageFormat::Z_PIXMAP, drawable, 0, 0, width, height, !0)?;
    let rgba =
        |&[blue, green, red, alpha]: &[u8; 4]| [red, green, blue, if depth == 32 { alpha } else { 255 }];
    let pixels = image.reply()?.data.as_chunks().0.iter().map(rgba).collect();
    Ok(Picture { width: width.into(), height: height.into(), pixels })
}
