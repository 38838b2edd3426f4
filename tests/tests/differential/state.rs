//! The objects that a script uses, and a record of which of their pixels are defined by the specifications.

use crate::modes::GlMode;
use crate::script::{CONTEXTS, Profile, SURFACES, Script, WINDOWS};
use vkegl_tests::*;

/// The result of a step that makes no sense in the current state, or whose outcome is undefined.
pub const SKIPPED: &str = "skipped";
pub const WINDOW_SHOWS: &str = "the window shows";

/// A handle that no object has.
const NO_OBJECT: Handle = Handle(0x10);

pub struct ScriptState {
    pub desktop: Desktop,
    pub dpy: Handle,
    pub config: Handle,
    pub windows: [Window; WINDOWS],
    pub surfaces: [Surface; SURFACES],
    pub contexts: [Context; CONTEXTS],
    pub current: Option<Binding>,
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
    pub fn new(script: &Script, desktop: &Desktop) -> Self {
        let dpy = desktop.display();
        let list = [
            [EGL_SURFACE_TYPE, EGL_WINDOW_BIT | pbuffer_bit()],
            [EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT | EGL_OPENGL_BIT],
            [EGL_DEPTH_SIZE, 24],
            [EGL_STENCIL_SIZE, 8],
            [EGL_SAMPLES, script.config.samples],
        ];
        let config = exact_config(dpy, script.config.sizes, list.as_flattened());
        let no_context =
            Context { handle: NO_OBJECT, is_destroyed: true, profile: Profile::Es, program: 0, mode: None };
        Self {
            desktop: desktop.clone(),
            dpy,
            config,
            windows: [(40, 30), (25, 50)].map(|(width, height)| desktop.window(dpy, config, width, height)),
            surfaces: [Surface { is_destroyed: true, ..Surface::new(NO_OBJECT) }; SURFACES],
            contexts: [no_context; CONTEXTS],
            current: None,
        }
    }

    pub fn close(self) {
        ok(eglReleaseThread());
        ok(eglTerminate(self.dpy));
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
        let window = &self.windows[window];
        let picture = match &self.desktop {
            Desktop::X11(x11) => x11.pixels(window.xid()),
            _ => {
                self.desktop.wayland().roundtrip();
                window.pixels()
            }
        };
        format!("{WINDOW_SHOWS} {}", describe(&picture))
    }
}

/// Mesa's EGL has no pbuffers on Wayland.
pub fn pbuffer_bit() -> i32 {
    if Platform::current() == Platform::Wayland { 0 } else { EGL_PBUFFER_BIT }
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
