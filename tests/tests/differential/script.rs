//! Generates random programs. A step may cause an error. A step that makes no sense in the current state is skipped
//! when the script is played.

use crate::modes::{GL_MODES, GlMode};
use fastrand::Rng;
use vkegl_tests::*;

/// Surfaces are identified by index. The first `WINDOWS` of them are window surfaces, and the rest are pbuffers.
pub const WINDOWS: usize = 2;
pub const SURFACES: usize = 3;
pub const CONTEXTS: usize = 2;
const STEPS: usize = 150;

pub struct Script {
    pub seed: u64,
    pub config: Config,
    pub steps: Vec<Step>,
}

/// The EGL config that all surfaces and contexts of a script use.
#[derive(Debug)]
pub struct Config {
    pub sizes: [i32; 4],
    pub samples: i32,
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Egl(Egl),
    Gl(Gl),
    Resize { window: usize, width: i32, height: i32 },
    ReadWindow { window: usize },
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

impl Script {
    pub fn new(seed: u64) -> Self {
        let mut generator = Generator(Rng::with_seed(seed));
        let config =
            Config { sizes: generator.pick(&[RGB888, RGBA8888]), samples: generator.pick(&[0, 0, 4]) };
        let mut steps = Vec::new();
        steps.extend((0..CONTEXTS).map(|context| generator.create_context(context)));
        steps.extend((0..SURFACES).map(|surface| generator.create_surface(surface)));
        steps.push(generator.make_current());
        while steps.len() < STEPS {
            steps.extend(generator.next_steps());
        }
        generator.add_modes(&mut steps);
        steps.push(Step::Gl(Gl::LeaveMode));
        Self { seed, config, steps }
    }
}

const TARGETS: &[i32] = &[GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER];
const BRUSHES: &[WriteMethod] =
    &[WriteMethod::Clear, WriteMethod::ClearBuffer, WriteMethod::Draw, WriteMethod::Blit];

#[rustfmt::skip]
const BUFFERS: &[i32] = &[
    GL_BACK, GL_BACK, GL_BACK, GL_BACK_LEFT, GL_FRONT, GL_FRONT, GL_FRONT_LEFT, GL_FRONT_AND_BACK, GL_LEFT,
    GL_BACK_RIGHT, GL_NONE, GL_COLOR_ATTACHMENT0,
];

#[rustfmt::skip]
const ATTACHMENTS: &[i32] = &[
    GL_BACK, GL_BACK_LEFT, GL_FRONT_LEFT, GL_COLOR, GL_DEPTH, GL_STENCIL, GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT,
];

#[rustfmt::skip]
const ATTACHMENT_PARAMETERS: &[i32] = &[
    GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE,
    GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE, GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE,
    GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
    GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL,
];

#[rustfmt::skip]
const GL_STATE: &[i32] = &[
    GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING, GL_RENDERBUFFER_BINDING, GL_TEXTURE_BINDING_2D,
    GL_DRAW_BUFFER, GL_DRAW_BUFFER0, GL_DRAW_BUFFER1, GL_READ_BUFFER, GL_DOUBLEBUFFER, GL_STEREO, GL_SAMPLES,
    GL_SAMPLE_BUFFERS, GL_RED_BITS, GL_ALPHA_BITS, GL_DEPTH_BITS, GL_STENCIL_BITS, GL_FRAMEBUFFER_SRGB,
    GL_SCISSOR_TEST, GL_SCISSOR_BOX, GL_VIEWPORT,
];

#[rustfmt::skip]
const SURFACE_STATE: &[i32] = &[
    EGL_WIDTH, EGL_WIDTH, EGL_HEIGHT, EGL_HEIGHT, EGL_RENDER_BUFFER, EGL_SWAP_BEHAVIOR, EGL_GL_COLORSPACE,
    EGL_MULTISAMPLE_RESOLVE, EGL_LARGEST_PBUFFER, EGL_TEXTURE_FORMAT, EGL_TEXTURE_TARGET, EGL_MIPMAP_TEXTURE,
    EGL_MIPMAP_LEVEL, EGL_HORIZONTAL_RESOLUTION, EGL_PIXEL_ASPECT_RATIO, EGL_VG_ALPHA_FORMAT, EGL_VG_COLORSPACE,
    EGL_RED_SIZE,
];

const NEW_SURFACES: &[[i32; 2]] = &[
    [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB],
    [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB],
    [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB],
    [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR],
    [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR],
    [EGL_VG_ALPHA_FORMAT, EGL_VG_ALPHA_FORMAT_NONPRE],
];

/// Attributes that some kind of surface refuses.
const ODD_SURFACES: &[[i32; 2]] = &[
    [EGL_GL_COLORSPACE, EGL_RED_SIZE],
    [EGL_RENDER_BUFFER, EGL_BACK_BUFFER],
    [EGL_RENDER_BUFFER, EGL_RED_SIZE],
    [EGL_LARGEST_PBUFFER, EGL_TRUE],
    [EGL_TEXTURE_TARGET, EGL_TEXTURE_2D],
    [EGL_HEIGHT, -1],
    [EGL_RED_SIZE, 8],
];

const SURFACE_CHANGES: &[[i32; 2]] = &[
    [EGL_SWAP_BEHAVIOR, EGL_BUFFER_DESTROYED],
    [EGL_SWAP_BEHAVIOR, EGL_RED_SIZE],
    [EGL_MULTISAMPLE_RESOLVE, EGL_MULTISAMPLE_RESOLVE_DEFAULT],
    [EGL_MULTISAMPLE_RESOLVE, EGL_MULTISAMPLE_RESOLVE_BOX],
    [EGL_MULTISAMPLE_RESOLVE, EGL_RED_SIZE],
    [EGL_MIPMAP_LEVEL, 0],
    [EGL_RENDER_BUFFER, EGL_BACK_BUFFER],
    [EGL_RED_SIZE, 8],
];

struct Generator(Rng);

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    /// Returns a random number below `count`, or sometimes `None`.
    fn maybe(&mut self, count: usize) -> Option<usize> {
        Some(self.0.usize(..=count)).filter(|&number| number < count)
    }

    fn usually_current(&mut self) -> Option<usize> {
        (self.0.u8(..4) == 0).then(|| self.0.usize(..SURFACES))
    }

    fn color(&mut self) -> [u8; 4] {
        [self.0.u8(..), self.0.u8(..), self.0.u8(..), self.pick(&[255, 255, 128, 0])]
    }

    fn area(&mut self) -> [i32; 4] {
        [self.0.i32(0..30), self.0.i32(0..30), self.0.i32(1..40), self.0.i32(1..40)]
    }

    fn create_context(&mut self, context: usize) -> Step {
        let profile = self.pick(&[Profile::Es, Profile::Es, Profile::Compatibility, Profile::Core]);
        Step::Egl(Egl::CreateContext { context, profile })
    }

    fn create_surface(&mut self, surface: usize) -> Step {
        Step::Egl(Egl::CreateSurface { surface, attribute: self.pick(NEW_SURFACES) })
    }

    fn make_current(&mut self) -> Step {
        let draw = Some(self.pick(&[0, 0, 0, 1, 1, 2]));
        let read = self.usually_current().or(draw);
        Step::Egl(Egl::MakeCurrent { context: Some(self.0.usize(..CONTEXTS)), draw, read })
    }

    fn resize(&mut self) -> Step {
        Step::Resize { window: self.0.usize(..WINDOWS), width: self.0.i32(1..70), height: self.0.i32(1..70) }
    }

    fn cover(&mut self) -> Step {
        Step::Gl(Gl::FillSurface { brush: self.pick(BRUSHES), color: self.color() })
    }

    fn whole_clear(&mut self) -> Step {
        Step::Gl(Gl::FillSurface { brush: WriteMethod::Clear, color: self.color() })
    }

    fn next_steps(&mut self) -> Vec<Step> {
        let surface = self.0.usize(..SURFACES);
        let context = self.0.usize(..CONTEXTS);
        let swap = Step::Egl(Egl::Swap { surface: None });
        let [read_window, look_at_other] = [0, 1].map(|window| Step::ReadWindow { window });
        match self.0.u8(..100) {
            0..8 => vec![self.cover(), self.drawing(), self.drawing(), swap, read_window, look_at_other],
            8..12 => vec![swap, self.resize(), self.cover(), self.drawing()],
            12..14 => vec![self.resize()],
            14..18 => vec![read_window, look_at_other],
            18..22 => vec![self.cover()],
            22..36 => vec![self.drawing()],
            36..42 => vec![self.make_current()],
            42..44 => {
                vec![Step::Egl(Egl::DestroySurface { surface }), self.call(), self.create_surface(surface)]
            }
            44..46 => {
                vec![Step::Egl(Egl::DestroyContext { context }), self.call(), self.create_context(context)]
            }
            46..48 => vec![self.odd_binding(), self.call(), self.make_current()],
            48..49 => vec![
                Step::Egl(Egl::DestroySurface { surface }),
                Step::Egl(Egl::CreateSurface { surface, attribute: self.pick(ODD_SURFACES) }),
                self.create_surface(surface),
            ],
            49..52 => (0..3).flat_map(|_| [self.whole_clear(), self.drawing(), swap]).collect(),
            _ => vec![self.call()],
        }
    }

    /// Wraps several random ranges of the steps in `EnterMode` and `LeaveMode`.
    fn add_modes(&mut self, steps: &mut Vec<Step>) {
        let mut start = self.0.usize(..20);
        while start < steps.len() {
            steps.insert(start, Step::Gl(Gl::EnterMode { mode: self.pick(GL_MODES) }));
            let end = steps.len().min(start + self.0.usize(2..12));
            steps.insert(end, Step::Gl(Gl::LeaveMode));
            start = end + self.0.usize(1..12);
        }
    }

    fn odd_binding(&mut self) -> Step {
        let context = self.maybe(CONTEXTS);
        let draw = self.maybe(1);
        let read = self.maybe(1);
        Step::Egl(self.pick(&[Egl::MakeCurrent { context, draw, read }, Egl::ReleaseThread]))
    }

    fn drawing(&mut self) -> Step {
        Step::Gl(match self.0.u8(..4) {
            0 | 1 => Gl::FillRect { brush: self.pick(BRUSHES), area: self.area(), color: self.color() },
            2 => Gl::BlendedQuad { area: self.area(), depth: self.0.u8(1..10), color: self.color() },
            _ => Gl::Read {
                reader: self.pick(&[ReadMethod::ReadPixels, ReadMethod::CopyTexImage, ReadMethod::Blit]),
            },
        })
    }

    fn call(&mut self) -> Step {
        if self.0.u8(..3) == 0 { Step::Egl(self.egl_call()) } else { Step::Gl(self.gl_call()) }
    }

    fn egl_call(&mut self) -> Egl {
        let surface = self.usually_current();
        let context = self.0.usize(..CONTEXTS);
        let of_contexts = [EGL_RENDER_BUFFER, EGL_CONTEXT_CLIENT_TYPE, EGL_CONTEXT_CLIENT_VERSION, EGL_WIDTH];
        match self.0.u8(..14) {
            0..2 => Egl::Swap { surface },
            2 => Egl::SwapInterval { interval: self.0.i32(-1..2) },
            3..7 => Egl::QuerySurface { surface, name: self.pick(SURFACE_STATE) },
            7 => Egl::SurfaceAttrib { surface, attribute: self.pick(SURFACE_CHANGES) },
            8 => Egl::QueryContext { context, name: self.pick(&of_contexts) },
            9 => Egl::BindTexImage { surface: self.0.usize(..SURFACES) },
            10 => Egl::WhatIsCurrent,
            11 => Egl::Fence,
            12 => Egl::WaitClient,
            _ => Egl::WaitNative { engine: self.pick(&[EGL_CORE_NATIVE_ENGINE, EGL_RED_SIZE]) },
        }
    }

    fn gl_call(&mut self) -> Gl {
        let target = self.pick(TARGETS);
        let buffer = self.pick(BUFFERS);
        let attachment = self.pick(ATTACHMENTS);
        match self.0.u8(..26) {
            0..4 => Gl::BindFramebuffer { target, name: self.pick(&[0, 0, 0, 0, 1, 2]) },
            4 => Gl::DeleteFramebuffer { name: self.0.i32(0..5) },
            5 => Gl::IsFramebuffer { name: self.0.i32(0..5) },
            6 => Gl::Attach { target },
            7 => Gl::Status { target },
            8..11 => Gl::DrawBuffer { buffer },
            11 => Gl::DrawBuffers { buffer },
            12..14 => Gl::ReadBuffer { buffer },
            14 => Gl::Invalidate { attachment },
            15..19 => Gl::Integer { name: self.pick(GL_STATE) },
            19..22 => Gl::AttachmentParameter { target, attachment, name: self.pick(ATTACHMENT_PARAMETERS) },
            22 => self.pick(&[Gl::EnableSrgb, Gl::DisableSrgb]),
            23 => self.pick(&[Gl::PushAttributes, Gl::PopAttributes]),
            _ => Gl::Flush,
        }
    }
}
