//! The objects that a script uses, and a record of which of their pixels are defined by the specifications.

use crate::modes::GlMode;
use crate::script::{Api, CONTEXTS, PIXMAP, Profile, SURFACES, WINDOWS};
use vkegl_tests::*;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt};

/// The result of a step that makes no sense in the current state, or whose outcome is undefined.
pub const SKIPPED: &str = "skipped";
pub const WINDOW_SHOWS: &str = "the window shows";

/// The initial value of a query's output, which remains if the query writes nothing.
pub const UNTOUCHED: i32 = -77;
/// The size of the pbuffer and of the pixmap.
pub const OFFSCREEN_SIZE: (i32, i32) = (33, 21);

/// A handle that no object has.
pub const NO_OBJECT: Handle = Handle(0x10);

pub struct ScriptState {
    pub api: Api,
    pub desktop: Desktop,
    /// The `EGLDisplay`, or for GLX the `Display *`.
    pub dpy: Handle,
    pub config: Handle,
    pub windows: [Window; WINDOWS],
    /// The X pixmap of the surface `PIXMAP`.
    pub pixmap: u32,
    pub surfaces: [Surface; SURFACES],
    pub contexts: [Context; CONTEXTS],
    pub current: Option<Binding>,
    /// Whether any context of the script has been created to share with another.
    pub has_shared: bool,
    /// The name of the object that tests sharing, and the value by which it is known from others of that name.
    pub object: Option<(i32, i32)>,
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub context: usize,
    pub draw: Option<usize>,
    pub read: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Context {
    pub handle: Handle,
    pub is_destroyed: bool,
    pub profile: Profile,
    /// The context's shader program, or zero until its first draw.
    pub program: i32,
    pub mode: Option<GlMode>,
}

#[derive(Clone, Copy)]
pub struct Surface {
    pub handle: Handle,
    pub is_destroyed: bool,
    pub is_back_defined: bool,
    pub is_front_defined: bool,
    /// The context that last cleared the depth buffer, or `None` if the depth buffer is undefined.
    pub depth_cleared_by: Option<usize>,
    /// Whether the surface is new, or has been used since its last swap.
    pub is_in_a_frame: bool,
    /// Whether the window was resized during this frame, in which case the frame may have the old size or the new one.
    pub is_size_ambiguous: bool,
    /// Whether nothing has been drawn since the window was resized.
    pub is_newly_resized: bool,
    pub shown: Shown,
}

/// Whether the pixels that a window shows are defined.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    Undefined,
    /// The pixels become defined once the context with this index has called `glFinish`.
    SentBy(usize),
    Defined,
}

impl Surface {
    pub fn new(handle: Handle) -> Self {
        Self {
            handle,
            is_destroyed: false,
            is_back_defined: false,
            is_front_defined: false,
            depth_cleared_by: None,
            is_in_a_frame: true,
            is_size_ambiguous: false,
            is_newly_resized: false,
            shown: Shown::Undefined,
        }
    }

    pub fn forget_pixels(&mut self) {
        self.is_back_defined = false;
        self.is_front_defined = false;
        self.depth_cleared_by = None;
    }
}

impl ScriptState {
    pub fn new(
        api: Api,
        desktop: &Desktop,
        dpy: Handle,
        config: Handle,
        window: impl Fn(i32, i32) -> Window,
    ) -> Self {
        let no_context =
            Context { handle: NO_OBJECT, is_destroyed: true, profile: Profile::Es, program: 0, mode: None };
        Self {
            api,
            desktop: desktop.clone(),
            dpy,
            config,
            windows: [(40, 30), (25, 50)].map(|(width, height)| window(width, height)),
            pixmap: 0,
            surfaces: [Surface { is_destroyed: true, ..Surface::new(NO_OBJECT) }; SURFACES],
            contexts: [no_context; CONTEXTS],
            current: None,
            has_shared: false,
            object: None,
        }
    }

    pub fn destroy_windows(self) {
        for window in &self.windows {
            window.destroy();
            if Platform::current() == Platform::Wayland {
                window.wayland().0.destroy();
            }
        }
    }

    /// Call this before creating an object, since the new object may reuse the handle of a destroyed one.
    pub fn forget_dead_handles(&mut self) {
        for surface in self.surfaces.iter_mut().filter(|surface| surface.is_destroyed) {
            surface.handle = NO_OBJECT;
        }
        for context in self.contexts.iter_mut().filter(|context| context.is_destroyed) {
            context.handle = NO_OBJECT;
        }
    }

    pub fn replace_context(&mut self, number: usize, handle: Handle, profile: Profile) {
        for surface in &mut self.surfaces {
            surface.depth_cleared_by = surface.depth_cleared_by.filter(|&context| context != number);
            if surface.shown == Shown::SentBy(number) {
                surface.shown = Shown::Undefined;
            }
        }
        self.contexts[number] = Context { handle, is_destroyed: false, profile, program: 0, mode: None };
    }

    /// Destroys an X window, and makes another of the same size in the same place, where it covers no other.
    pub fn replace_window(&mut self, number: usize, visual: u32) {
        let old = &self.windows[number];
        let ((width, height), (x, y)) = (old.size(), old.place);
        old.destroy();
        let mut new = self.desktop.window_with_visual(visual, 1, 1);
        new.place = (x, y);
        let place = ConfigureWindowAux::new().x(x).y(y);
        self.desktop.x11().xcb.configure_window(new.xid(), &place).unwrap().check().unwrap();
        new.resize(width, height);
        self.windows[number] = new;
    }

    /// Whether the surface is an X window that GLX uses with no `GLXWindow`.
    pub fn is_bare_window(&self, surface: usize) -> bool {
        self.windows.get(surface).is_some_and(|window| window.native() == self.surfaces[surface].handle)
    }

    pub fn is_current(&self, surface: usize) -> bool {
        self.current.is_some_and(|binding| [binding.draw, binding.read].contains(&Some(surface)))
    }

    pub fn resize(&mut self, window: usize, width: i32, height: i32) -> String {
        self.windows[window].resize(width, height);
        let surface = &mut self.surfaces[window];
        surface.forget_pixels();
        surface.shown = Shown::Undefined;
        surface.is_newly_resized = true;
        // On Wayland, Mesa's software EGL allocates a frame's buffer during the previous swap.
        surface.is_size_ambiguous |= surface.is_in_a_frame || Platform::current() == Platform::Wayland;
        String::new()
    }

    pub fn read_window(&mut self, window: usize) -> String {
        if let Some(binding) = self.current {
            glFinish();
            for surface in &mut self.surfaces {
                if surface.shown == Shown::SentBy(binding.context) {
                    surface.shown = Shown::Defined;
                }
            }
        }
        if self.surfaces[window].shown != Shown::Defined {
            return SKIPPED.into();
        }
        let picture = match &self.desktop {
            Desktop::X11(x11) if window == PIXMAP => x11.pixels(self.pixmap),
            Desktop::X11(x11) => x11.pixels(self.windows[window].xid()),
            _ => {
                self.desktop.wayland().roundtrip();
                self.windows[window].pixels()
            }
        };
        format!("{WINDOW_SHOWS} {}", describe(&picture))
    }
}

/// Encodes a whole picture as text: runs of equal rows, and within each row runs of equal pixels.
pub fn describe(picture: &Picture) -> String {
    let rows: Vec<&[[u8; 4]]> = picture.pixels.chunks(picture.width.max(1) as usize).collect();
    let mut text = format!("{}x{}:", picture.width, picture.height);
    for equal_rows in rows.chunk_by(|a, b| a == b) {
        text += &format!(" {} rows of", equal_rows.len());
        for run in equal_rows[0].chunk_by(|a, b| a == b) {
            text += &format!(" {}*{:08x}", run.len(), u32::from_be_bytes(run[0]));
        }
        text += ";";
    }
    text
}
