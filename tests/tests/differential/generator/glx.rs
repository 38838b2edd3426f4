//! Generates random GLX programs.

use super::Generator;
use crate::script::{
    Api, CONTEXTS, Config, Creation, Glx, Mistake, PBUFFER, PIXMAP, Profile, SURFACES, Script, Step,
};
use fastrand::Rng;
use vkegl_tests::glx::*;
use vkegl_tests::{RGB888, RGBA8888, artefacts};

pub fn glx_script(seed: u64) -> Script {
    let mut generator = Generator(Rng::with_seed(seed));
    // On the testing tree's X server, Mesa's GLX lists no config with sRGB or with multisampling.
    let has_all_configs = !artefacts::in_testing_tree();
    let is_double = generator.pick(&[true, true, false]);
    let api = Api::Glx { is_double, is_srgb: generator.0.bool() && has_all_configs };
    let config = Config {
        api,
        sizes: generator.pick(&[RGB888, RGBA8888]),
        samples: generator.pick(&[0, 0, 0, 4]) * i32::from(has_all_configs),
    };
    let mut steps = Vec::new();
    steps.extend((0..CONTEXTS).map(|context| generator.create_glx_context(context)));
    steps.extend((0..SURFACES).map(|surface| generator.create_drawable(surface)));
    steps.push(generator.make_glx_current());
    generator.finish(seed, config, steps, Generator::next_glx_steps)
}

const CREATIONS: &[Creation] = &[
    Creation::OfVisual,
    Creation::OfConfig,
    Creation::WithAttributes(Profile::Compatibility),
    Creation::WithAttributes(Profile::Core),
    Creation::WithAttributes(Profile::Es),
];

const MAJOR: i32 = GLX_CONTEXT_MAJOR_VERSION_ARB;
const MINOR: i32 = GLX_CONTEXT_MINOR_VERSION_ARB;
const FLAGS: i32 = GLX_CONTEXT_FLAGS_ARB;
const PROFILE: i32 = GLX_CONTEXT_PROFILE_MASK_ARB;

/// Requests such as toolkits make to find the version of GL, and requests that are wrong.
const PROBES: &[&[i32]] = &[
    &[MAJOR, 2, MINOR, 1],
    &[MAJOR, 3, MINOR, 0, FLAGS, GLX_CONTEXT_FORWARD_COMPATIBLE_BIT_ARB],
    &[MAJOR, 3, MINOR, 2, PROFILE, GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB],
    &[MAJOR, 4, MINOR, 5, FLAGS, GLX_CONTEXT_DEBUG_BIT_ARB],
    &[MAJOR, 4, MINOR, 6],
    &[MAJOR, 2, MINOR, 0, PROFILE, GLX_CONTEXT_ES2_PROFILE_BIT_EXT],
    &[GLX_CONTEXT_RELEASE_BEHAVIOR_ARB, GLX_CONTEXT_RELEASE_BEHAVIOR_NONE_ARB],
    &[MAJOR, 1, MINOR, 6],
    &[MAJOR, 3, MINOR, 4],
    &[MAJOR, 9],
    &[MAJOR, 2, FLAGS, GLX_CONTEXT_FORWARD_COMPATIBLE_BIT_ARB],
    &[MAJOR, 2, MINOR, 1, PROFILE, GLX_CONTEXT_ES2_PROFILE_BIT_EXT],
    &[MAJOR, 3, MINOR, 2, PROFILE, 0],
    &[
        MAJOR,
        3,
        MINOR,
        2,
        PROFILE,
        GLX_CONTEXT_CORE_PROFILE_BIT_ARB | GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB,
    ],
    &[FLAGS, 0x100],
    &[GLX_RENDER_TYPE, GLX_WIDTH],
    &[GLX_WIDTH, 1],
];

const MISTAKES: &[Mistake] = &[
    Mistake::GlxWindowOfNoWindow,
    Mistake::GlxPixmapOfNoPixmap,
    Mistake::ContextOfNoConfig,
    Mistake::ContextOfUnknownRenderType,
    Mistake::DestroyNoWindow,
    Mistake::DestroyNoPixmap,
    Mistake::DestroyNoPbuffer,
    Mistake::SwapNoDrawable,
    Mistake::QueryNoDrawable,
];

#[rustfmt::skip]
const DRAWABLE_STATE: &[i32] = &[
    GLX_WIDTH, GLX_WIDTH, GLX_HEIGHT, GLX_HEIGHT, GLX_FBCONFIG_ID, GLX_PRESERVED_CONTENTS, GLX_LARGEST_PBUFFER,
];

const CONTEXT_STATE: &[i32] = &[GLX_FBCONFIG_ID, GLX_RENDER_TYPE, GLX_SCREEN, GLX_WIDTH];

#[rustfmt::skip]
const CONFIG_STATE: &[i32] = &[
    GLX_BUFFER_SIZE, GLX_LEVEL, GLX_STEREO, GLX_AUX_BUFFERS, GLX_SAMPLE_BUFFERS, GLX_X_VISUAL_TYPE, GLX_CONFIG_CAVEAT,
    GLX_TRANSPARENT_TYPE, GLX_ACCUM_ALPHA_SIZE, GLX_WIDTH,
];

impl Generator {
    fn create_glx_context(&mut self, context: usize) -> Step {
        Step::Glx(Glx::CreateContext { context, creation: self.pick(CREATIONS), shares: self.0.bool() })
    }

    fn create_drawable(&mut self, surface: usize) -> Step {
        Step::Glx(Glx::CreateDrawable { surface, is_old: self.0.bool() })
    }

    fn usually_current_drawable(&mut self) -> Option<usize> {
        (self.0.u8(..4) == 0).then(|| self.0.usize(..SURFACES))
    }

    fn make_glx_current(&mut self) -> Step {
        let context = Some(self.0.usize(..CONTEXTS));
        let draw = Some(self.pick(&[0, 0, 0, 1, 1, PBUFFER, PIXMAP]));
        let read = self.usually_current_drawable().or(draw);
        Step::Glx(if read == draw && self.0.bool() {
            Glx::MakeCurrent { context, drawable: draw }
        } else {
            Glx::MakeContextCurrent { context, draw, read }
        })
    }

    fn odd_glx_binding(&mut self) -> Step {
        let [context, draw, read] = [CONTEXTS, 1, 1].map(|count| self.maybe(count));
        let release = Glx::MakeCurrent { context: None, drawable: None };
        Step::Glx(self.pick(&[Glx::MakeContextCurrent { context, draw, read }, release]))
    }

    fn next_glx_steps(&mut self) -> Vec<Step> {
        let surface = self.0.usize(..SURFACES);
        let context = self.0.usize(..CONTEXTS);
        let swap = Step::Glx(Glx::Swap { surface: None });
        let look = [0, 1, PIXMAP].map(|window| Step::ReadWindow { window });
        match self.0.u8(..100) {
            0..9 => [&[self.cover(), self.drawing(), self.drawing(), swap], &look[..]].concat(),
            9..12 => vec![swap, self.resize(), self.cover(), self.drawing()],
            12..14 => vec![self.resize()],
            14..17 => look.into(),
            17..21 => vec![self.cover()],
            21..33 => vec![self.drawing()],
            33..40 => vec![self.make_glx_current()],
            40..43 => vec![
                Step::Glx(Glx::DestroyDrawable { surface, keeps_window: self.0.bool() }),
                self.glx_or_gl_call(),
                self.create_drawable(surface),
                self.make_glx_current(),
            ],
            43..45 => vec![
                Step::Glx(Glx::DestroyContext { context }),
                self.glx_or_gl_call(),
                self.create_glx_context(context),
                self.make_glx_current(),
            ],
            45..47 => vec![self.odd_glx_binding(), self.glx_or_gl_call(), self.make_glx_current()],
            47..49 => vec![Step::Glx(Glx::CreateObject), self.make_glx_current(), Step::Glx(Glx::FindObject)],
            51 => vec![
                Step::Glx(Glx::MakeCurrent { context: None, drawable: None }),
                Step::Glx(Glx::Mistake(Mistake::BindNoDrawable)),
                self.make_glx_current(),
            ],
            49..51 => (0..3).flat_map(|_| [self.whole_clear(), self.drawing(), swap]).collect(),
            _ => vec![self.glx_or_gl_call()],
        }
    }

    fn glx_or_gl_call(&mut self) -> Step {
        if self.0.bool() { Step::Glx(self.glx_call()) } else { Step::Gl(self.gl_call()) }
    }

    fn glx_call(&mut self) -> Glx {
        let surface = self.usually_current_drawable();
        let context = self.0.usize(..CONTEXTS);
        match self.0.u8(..19) {
            0..2 => Glx::Swap { surface },
            2..6 => Glx::QueryDrawable { surface, name: self.pick(DRAWABLE_STATE) },
            6 => Glx::SelectEvent { surface, mask: self.pick(&[0, GLX_PBUFFER_CLOBBER_MASK]) },
            7 => Glx::QueryContext { context, name: self.pick(CONTEXT_STATE) },
            8 => Glx::IsDirect { context },
            9 => Glx::QueryConfig { name: self.pick(CONFIG_STATE) },
            10 => Glx::WhatIsCurrent,
            11 => Glx::WaitGl,
            12 => Glx::WaitX,
            13 => Glx::FindObject,
            14..17 => Glx::ProbeContext { list: self.pick(PROBES) },
            _ => Glx::Mistake(self.pick(MISTAKES)),
        }
    }
}
