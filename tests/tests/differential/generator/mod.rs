//! Generates random programs. This module makes the steps that EGL and GLX programs have in common.

mod egl;
mod glx;

use crate::modes::GL_MODES;
use crate::script::{Config, Gl, ReadMethod, Script, Step, WINDOWS, WriteMethod};
use fastrand::Rng;
use vkegl_tests::*;

pub use egl::egl_script;
pub use glx::glx_script;

const STEPS: usize = 150;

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

struct Generator(Rng);

impl Generator {
    /// Continues `steps` with `next` until the script is long enough.
    fn finish(
        mut self,
        seed: u64,
        config: Config,
        mut steps: Vec<Step>,
        next: fn(&mut Self) -> Vec<Step>,
    ) -> Script {
        while steps.len() < STEPS {
            steps.extend(next(&mut self));
        }
        self.add_modes(&mut steps);
        steps.push(Step::Gl(Gl::LeaveMode));
        Script { seed, config, steps }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    /// Returns a random number below `count`, or sometimes `None`.
    fn maybe(&mut self, count: usize) -> Option<usize> {
        Some(self.0.usize(..=count)).filter(|&number| number < count)
    }

    fn color(&mut self) -> [u8; 4] {
        [self.0.u8(..), self.0.u8(..), self.0.u8(..), self.pick(&[255, 255, 128, 0])]
    }

    fn area(&mut self) -> [i32; 4] {
        [self.0.i32(0..30), self.0.i32(0..30), self.0.i32(1..40), self.0.i32(1..40)]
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

    fn drawing(&mut self) -> Step {
        Step::Gl(match self.0.u8(..4) {
            0 | 1 => Gl::FillRect { brush: self.pick(BRUSHES), area: self.area(), color: self.color() },
            2 => Gl::BlendedQuad { area: self.area(), depth: self.0.u8(1..10), color: self.color() },
            _ => Gl::Read {
                reader: self.pick(&[ReadMethod::ReadPixels, ReadMethod::CopyTexImage, ReadMethod::Blit]),
            },
        })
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
