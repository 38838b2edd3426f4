//! An X screen, and the visuals that our configs get on it.

use config_gen::{Packing, PixelFormat, Visuals};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, VisualClass};
use x11rb::xcb_ffi::XCBConnection;

/// The pixel format of most X screens: eight bits for each colour, with blue in the lowest bits.
pub(super) const USUAL_PIXELS: PixelFormat = PixelFormat::Bgra8;

#[derive(Clone, Copy)]
pub(super) struct Visual {
    pub id: xproto::Visualid,
    pub depth: u8,
    /// `None` if none of our formats matches the visual's colour masks.
    pub pixels: Option<PixelFormat>,
}

#[derive(Clone, Copy)]
pub(super) struct Screen {
    pub root: xproto::Window,
    pub default: Visual,
    /// `opaque` and `with_alpha` are the visuals of depth 24 and 32 that have `USUAL_PIXELS`.
    pub opaque: Option<Visual>,
    pub with_alpha: Option<Visual>,
}

impl Screen {
    pub fn find(connection: &XCBConnection, number: i32) -> Option<Self> {
        let screen = connection.setup().roots.get(usize::try_from(number).ok()?)?;
        let usual = |depth| {
            let fitting = visuals_of(screen).filter(|(visual, class)| {
                visual.depth == depth
                    && visual.pixels == Some(USUAL_PIXELS)
                    && *class == VisualClass::TRUE_COLOR
            });
            fitting.map(|(visual, _)| visual).min_by_key(|visual| visual.id != screen.root_visual)
        };
        Some(Self {
            root: screen.root,
            default: find_visual(connection, screen.root_visual)?,
            opaque: usual(24),
            with_alpha: usual(32),
        })
    }

    pub fn is_usual(self) -> bool {
        self.default.pixels == Some(USUAL_PIXELS)
    }

    pub fn visuals(self) -> Visuals {
        let unusual_pixels = self.default.pixels.filter(|_| !self.is_usual());
        Visuals {
            kind: u8::from(VisualClass::TRUE_COLOR).into(),
            opaque: self.opaque.map(|visual| visual.id as i32),
            with_alpha: self.with_alpha.map(|visual| visual.id as i32),
            unusual: unusual_pixels.map(|pixels| (self.default.id as i32, pixels)),
        }
    }
}

pub(super) fn find_visual(connection: &XCBConnection, id: xproto::Visualid) -> Option<Visual> {
    let mut visuals = connection.setup().roots.iter().flat_map(visuals_of);
    visuals.find(|(visual, _)| visual.id == id).map(|(visual, _)| visual)
}

pub(super) fn visuals_of(screen: &xproto::Screen) -> impl Iterator<Item = (Visual, VisualClass)> {
    screen.allowed_depths.iter().flat_map(|allowed| {
        allowed.visuals.iter().map(|visual| {
            let pixels = Packing::format_with([visual.red_mask, visual.green_mask, visual.blue_mask]);
            (Visual { id: visual.visual_id, depth: allowed.depth, pixels }, visual.class)
        })
    })
}
