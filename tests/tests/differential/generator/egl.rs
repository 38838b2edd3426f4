//! Generates random EGL programs.

use super::Generator;
use crate::script::{Api, CONTEXTS, Config, EGL_SURFACES, Egl, Profile, Script, Step};
use fastrand::Rng;
use vkegl_tests::*;

pub fn egl_script(seed: u64) -> Script {
    let mut generator = Generator(Rng::with_seed(seed));
    let config = Config {
        api: Api::Egl,
        sizes: generator.pick(&[RGB888, RGBA8888]),
        samples: generator.pick(&[0, 0, 4]),
    };
    let mut steps = Vec::new();
    steps.extend((0..CONTEXTS).map(|context| generator.create_context(context)));
    steps.extend((0..EGL_SURFACES).map(|surface| generator.create_surface(surface)));
    steps.push(generator.make_current());
    generator.finish(seed, config, steps, Generator::next_steps)
}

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

impl Generator {
    fn usually_current(&mut self) -> Option<usize> {
        (self.0.u8(..4) == 0).then(|| self.0.usize(..EGL_SURFACES))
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

    fn next_steps(&mut self) -> Vec<Step> {
        let surface = self.0.usize(..EGL_SURFACES);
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

    fn odd_binding(&mut self) -> Step {
        let context = self.maybe(CONTEXTS);
        let draw = self.maybe(1);
        let read = self.maybe(1);
        Step::Egl(self.pick(&[Egl::MakeCurrent { context, draw, read }, Egl::ReleaseThread]))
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
            9 => Egl::BindTexImage { surface: self.0.usize(..EGL_SURFACES) },
            10 => Egl::WhatIsCurrent,
            11 => Egl::Fence,
            12 => Egl::WaitClient,
            _ => Egl::WaitNative { engine: self.pick(&[EGL_CORE_NATIVE_ENGINE, EGL_RED_SIZE]) },
        }
    }
}
