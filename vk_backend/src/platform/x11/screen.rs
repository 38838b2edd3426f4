//! An X screen, and the visuals that our configs get on it.

use config_gen::Visuals;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, VisualClass};
use x11rb::xcb_ffi::XCBConnection;

#[derive(Clone, Copy)]
pub(super) struct Visual {
    pub id: xproto::Visualid,
    pub depth: u8,
}

#[derive(Clone, Copy)]
pub(super) struct Screen {
    pub root: xproto::Window,
    pub opaque: Visual,
    pub with_alpha: Option<Visual>,
}

impl Screen {
    pub fn find(connection: &XCBConnection, number: i32) -> Option<Self> {
        let screen = connection.setup().roots.get(usize::try_from(number).ok()?)?;
        let root_visual = Visual { id: screen.root_visual, depth: screen.root_depth };
        Some(Self {
            root: screen.root,
            opaque: usual_visual(screen, 24).unwrap_or(root_visual),
            with_alpha: usual_visual(screen, 32),
        })
    }

    pub fn visuals(self) -> Visuals {
        Visuals {
            kind: u8::from(VisualClass::TRUE_COLOR).into(),
            opaque: self.opaque.id as i32,
            with_alpha: self.with_alpha.map(|visual| visual.id as i32),
        }
    }
}

/// A visual with eight bits for each colour and blue in the lowest. The root window's comes first.
fn usual_visual(screen: &xproto::Screen, depth: u8) -> Option<Visual> {
    let depths = screen.allowed_depths.iter().filter(|allowed| allowed.depth == depth);
    let visuals = depths.flat_map(|allowed| &allowed.visuals);
    let usual =
        visuals.filter(|visual| visual.class == VisualClass::TRUE_COLOR && visual.red_mask == 0xFF_0000);
    let best = usual.min_by_key(|visual| visual.visual_id != screen.root_visual)?;
    Some(Visual { id: best.visual_id, depth })
}
