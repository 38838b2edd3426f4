//! The steps of a program. A step may cause an error. A step that makes no sense in the current state is skipped
//! when the script is played.

use crate::modes::GlMode;

/// Surfaces are identified by index. The first `WINDOWS` of them are window surfaces, the next is a pbuffer, and
/// the last is a pixmap, which only GLX scripts have.
pub const WINDOWS: usize = 2;
pub const PBUFFER: usize = 2;
pub const PIXMAP: usize = 3;
pub const EGL_SURFACES: usize = 3;
pub const SURFACES: usize = 4;
pub const CONTEXTS: usize = 2;

pub struct Script {
    pub seed: u64,
    pub config: Config,
    pub steps: Vec<Step>,
}

/// The config that all surfaces and contexts of a script use.
#[derive(Debug)]
pub struct Config {
    pub api: Api,
    pub sizes: [i32; 4],
    pub samples: i32,
}

/// The API of a script, with the properties that only its configs have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Api {
    Egl,
    Glx { is_double: bool, is_srgb: bool },
}

impl Api {
    pub fn is_single_buffered(self) -> bool {
        matches!(self, Self::Glx { is_double: false, .. })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Egl(Egl),
    Glx(Glx),
    Gl(Gl),
    Resize {
        window: usize,
        width: i32,
        height: i32,
    },
    /// `window` may also be the pixmap.
    ReadWindow {
        window: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    Es,
    Compatibility,
    Core,
}

#[derive(Clone, Copy, Debug)]
pub enum Egl {
    CreateContext {
        context: usize,
        profile: Profile,
    },
    CreateSurface {
        surface: usize,
        attribute: [i32; 2],
    },
    DestroyContext {
        context: usize,
    },
    DestroySurface {
        surface: usize,
    },
    MakeCurrent {
        context: Option<usize>,
        draw: Option<usize>,
        read: Option<usize>,
    },
    /// In this step and those below, a `surface` of `None` means the current draw surface.
    Swap {
        surface: Option<usize>,
    },
    SwapInterval {
        interval: i32,
    },
    QuerySurface {
        surface: Option<usize>,
        name: i32,
    },
    SurfaceAttrib {
        surface: Option<usize>,
        attribute: [i32; 2],
    },
    QueryContext {
        context: usize,
        name: i32,
    },
    BindTexImage {
        surface: usize,
    },
    WhatIsCurrent,
    Fence,
    WaitClient,
    WaitNative {
        engine: i32,
    },
    ReleaseThread,
}

#[derive(Clone, Copy, Debug)]
pub enum Glx {
    /// If `shares` is set, the new context shares objects with the script's other one.
    CreateContext {
        context: usize,
        creation: Creation,
        shares: bool,
    },
    /// Asks for a context, which may be refused, and destroys it again.
    ProbeContext {
        list: &'static [i32],
    },
    DestroyContext {
        context: usize,
    },
    /// If `is_old` is set, the drawable is that of GLX 1.2: a bare X window, or a pixmap made with a visual.
    CreateDrawable {
        surface: usize,
        is_old: bool,
    },
    /// The X window of a `GLXWindow` is destroyed too, unless `keeps_window` is set.
    DestroyDrawable {
        surface: usize,
        keeps_window: bool,
    },
    /// `glXMakeCurrent`
    MakeCurrent {
        context: Option<usize>,
        drawable: Option<usize>,
    },
    MakeContextCurrent {
        context: Option<usize>,
        draw: Option<usize>,
        read: Option<usize>,
    },
    /// In this step and those below, a `surface` of `None` means the current draw drawable.
    Swap {
        surface: Option<usize>,
    },
    QueryDrawable {
        surface: Option<usize>,
        name: i32,
    },
    /// Selects events, and reads the selection back.
    SelectEvent {
        surface: Option<usize>,
        mask: i32,
    },
    QueryContext {
        context: usize,
        name: i32,
    },
    IsDirect {
        context: usize,
    },
    /// Asks both the config and its visual.
    QueryConfig {
        name: i32,
    },
    WhatIsCurrent,
    WaitGl,
    WaitX,
    /// Creates a GL object in the current context.
    CreateObject,
    /// Asks whether the current context has the object that was created last.
    FindObject,
    Mistake(Mistake),
}

/// The function that creates a GLX context.
#[derive(Clone, Copy, Debug)]
pub enum Creation {
    OfVisual,
    OfConfig,
    WithAttributes(Profile),
}

/// A GLX call that must fail, and change nothing. A second `GLXWindow` for one window is left out: Mesa passes the
/// request on, and the X server accepts it and crashes when the window is destroyed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mistake {
    GlxWindowOfNoWindow,
    GlxPixmapOfNoPixmap,
    ContextOfNoConfig,
    ContextOfUnknownRenderType,
    DestroyNoWindow,
    DestroyNoPixmap,
    DestroyNoPbuffer,
    BindNoDrawable,
    SwapNoDrawable,
    QueryNoDrawable,
}

/// The kinds of call that change pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WriteMethod {
    Clear,
    ClearBuffer,
    Draw,
    Blit,
}

/// The kinds of call that read pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ReadMethod {
    ReadPixels,
    CopyTexImage,
    Blit,
}

#[derive(Clone, Copy, Debug)]
pub enum Gl {
    /// Paints every pixel, and then clears the depth buffer.
    FillSurface {
        brush: WriteMethod,
        color: [u8; 4],
    },
    FillRect {
        brush: WriteMethod,
        area: [i32; 4],
        color: [u8; 4],
    },
    /// Draws a rectangle with blending and the depth test. `depth` is in tenths.
    BlendedQuad {
        area: [i32; 4],
        depth: u8,
        color: [u8; 4],
    },
    Read {
        reader: ReadMethod,
    },
    BindFramebuffer {
        target: i32,
        name: i32,
    },
    DeleteFramebuffer {
        name: i32,
    },
    IsFramebuffer {
        name: i32,
    },
    Attach {
        target: i32,
    },
    Status {
        target: i32,
    },
    DrawBuffer {
        buffer: i32,
    },
    DrawBuffers {
        buffer: i32,
    },
    ReadBuffer {
        buffer: i32,
    },
    Invalidate {
        attachment: i32,
    },
    Integer {
        name: i32,
    },
    AttachmentParameter {
        target: i32,
        attachment: i32,
        name: i32,
    },
    EnableSrgb,
    DisableSrgb,
    PushAttributes,
    PopAttributes,
    Flush,
    /// This step is skipped if the context is already in a mode.
    EnterMode {
        mode: GlMode,
    },
    LeaveMode,
}

impl Gl {
    pub fn passes_pixels(self) -> bool {
        matches!(
            self,
            Self::Read { .. }
                | Self::FillSurface { brush: WriteMethod::Blit, .. }
                | Self::FillRect { brush: WriteMethod::Blit, .. }
        )
    }

    pub fn selects_buffers(self) -> bool {
        matches!(
            self,
            Self::DrawBuffer { .. }
                | Self::DrawBuffers { .. }
                | Self::ReadBuffer { .. }
                | Self::PushAttributes
                | Self::PopAttributes
        )
    }
}
