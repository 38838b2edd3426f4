//! GL state and modes that a script leaves in force for a few steps, across wrapped calls, swaps and changes of
//! surface. Each mode could discard or record vkegl's own GL calls, or have its state changed by those calls.

use crate::script::{Gl, Profile, ReadMethod};
use vkegl_tests::*;

functions! { gl_address;
    fn glCallList(list: i32);
    fn glEndList();
    fn glGetQueryObjectuiv(query: i32, name: i32, value: *mut i32);
    fn glGetQueryiv(target: i32, name: i32, value: *mut i32);
    fn glNewList(list: i32, mode: i32);
    fn glRenderMode(mode: i32) -> i32;
    fn glSelectBuffer(size: i32, buffer: *mut u32);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GlMode {
    Enabled(i32),
    ColorMask,
    PixelBuffer(i32),
    PixelStore(i32),
    TextureUnit,
    OcclusionQuery,
    FalseCondition,
    Selection,
    List(i32),
}

pub const GL_MODES: &[GlMode] = &[
    GlMode::Enabled(GL_RASTERIZER_DISCARD),
    GlMode::Enabled(GL_STENCIL_TEST),
    GlMode::Enabled(GL_SAMPLE_ALPHA_TO_COVERAGE),
    GlMode::Enabled(GL_DEBUG_OUTPUT),
    GlMode::ColorMask,
    GlMode::PixelBuffer(GL_PIXEL_PACK_BUFFER),
    GlMode::PixelBuffer(GL_PIXEL_UNPACK_BUFFER),
    GlMode::PixelStore(GL_PACK_SKIP_ROWS),
    GlMode::PixelStore(GL_UNPACK_SKIP_ROWS),
    GlMode::TextureUnit,
    GlMode::OcclusionQuery,
    GlMode::FalseCondition,
    GlMode::Selection,
    GlMode::List(GL_COMPILE),
    GlMode::List(GL_COMPILE_AND_EXECUTE),
];

impl GlMode {
    pub fn exists_in(self, profile: Profile) -> bool {
        match self {
            Self::Selection | Self::List(_) => profile == Profile::Compatibility,
            Self::FalseCondition => profile != Profile::Es,
            _ => true,
        }
    }

    /// Whether, in this mode, drawing over the whole surface still gives every pixel a defined value.
    pub fn lets_all_drawing_through(self) -> bool {
        let stops_drawing = [
            Self::Enabled(GL_RASTERIZER_DISCARD),
            Self::Enabled(GL_SAMPLE_ALPHA_TO_COVERAGE),
            Self::ColorMask,
            Self::FalseCondition,
            Self::Selection,
            Self::List(GL_COMPILE),
        ];
        !stops_drawing.contains(&self)
    }

    /// Whether the mode has to end before its context is released or bound to another surface. The harness selects draw
    /// and read buffers at that point, and a display list must not record those calls. Also, llvmpipe uses freed memory
    /// if a context is destroyed while a query is active.
    pub fn ends_before_rebinding(self) -> bool {
        matches!(self, Self::List(_) | Self::OcclusionQuery)
    }

    /// Whether the step has to be skipped in this mode.
    pub fn rules_out(self, step: Gl) -> bool {
        match self {
            // The harness transfers pixels from and to client memory, tightly packed.
            Self::PixelBuffer(_) | Self::PixelStore(_) => step.passes_pixels(),
            // vkegl does not see a buffer selection inside a display list. And the list would record the copy or blit
            // of a read step, whose result would then lack those pixels.
            Self::List(_) => {
                step.selects_buffers()
                    || matches!(step, Gl::Read { reader } if reader != ReadMethod::ReadPixels)
            }
            Self::FalseCondition | Self::Selection | Self::Enabled(GL_RASTERIZER_DISCARD) => {
                matches!(step, Gl::Read { reader: ReadMethod::Blit | ReadMethod::CopyTexImage })
            }
            _ => false,
        }
    }

    pub fn enter(self) {
        match self {
            Self::Enabled(switch) => glEnable(switch),
            Self::ColorMask => glColorMask(0, 1, 0, 0),
            Self::PixelBuffer(target) => glBindBuffer(target, generated(glGenBuffers)),
            Self::PixelStore(name) => glPixelStorei(name, 3),
            Self::TextureUnit => glActiveTexture(GL_TEXTURE0 + 2),
            Self::OcclusionQuery => glBeginQuery(GL_ANY_SAMPLES_PASSED, generated(glGenQueries)),
            Self::FalseCondition => begin_false_condition(),
            Self::Selection => {
                glSelectBuffer(64, vec![0; 64].leak().as_mut_ptr());
                glRenderMode(GL_SELECT);
            }
            Self::List(mode) => glNewList(1, mode),
        }
    }

    /// Ends the mode. Returns the state that the mode had just before, or the result of an occlusion query.
    pub fn leave(self) -> String {
        let state = self.state();
        match self {
            Self::Enabled(switch) => glDisable(switch),
            Self::ColorMask => glColorMask(1, 1, 1, 1),
            Self::PixelBuffer(target) => glBindBuffer(target, 0),
            Self::PixelStore(name) => glPixelStorei(name, 0),
            Self::TextureUnit => glActiveTexture(GL_TEXTURE0),
            Self::OcclusionQuery => return end_query(),
            Self::FalseCondition => glEndConditionalRender(),
            Self::Selection => _ = glRenderMode(GL_RENDER),
            Self::List(_) => {
                glEndList();
                call_list_on_a_framebuffer_object();
            }
        }
        format!("{state:x?}")
    }

    fn state(self) -> [i32; 4] {
        match self {
            Self::Enabled(name) | Self::PixelStore(name) => gl_integers(name),
            Self::ColorMask => gl_integers(GL_COLOR_WRITEMASK),
            Self::PixelBuffer(GL_PIXEL_PACK_BUFFER) => {
                gl_integers(GL_PIXEL_PACK_BUFFER_BINDING).map(i32::signum)
            }
            Self::PixelBuffer(_) => gl_integers(GL_PIXEL_UNPACK_BUFFER_BINDING).map(i32::signum),
            Self::TextureUnit => gl_integers(GL_ACTIVE_TEXTURE),
            Self::Selection => gl_integers(GL_RENDER_MODE),
            Self::List(_) => gl_integers(GL_LIST_MODE),
            Self::OcclusionQuery | Self::FalseCondition => [0; 4],
        }
    }
}

/// Ends the occlusion query, and returns whether any sample passed.
fn end_query() -> String {
    let mut query = 0;
    let mut has_counted = -1;
    glGetQueryiv(GL_ANY_SAMPLES_PASSED, GL_CURRENT_QUERY, &mut query);
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &mut has_counted);
    has_counted.to_string()
}

/// Calls the display list with a framebuffer object bound. If the list has recorded a call of vkegl's that names a
/// buffer of the window, that call now raises a GL error.
fn call_list_on_a_framebuffer_object() {
    let [draw, read] = [GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING].map(gl_integer);
    let framebuffer = generated(glGenFramebuffers);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, generated(glGenRenderbuffers));
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 16, 16);
    let renderbuffer = gl_integer(GL_RENDERBUFFER_BINDING);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, 0);
    glCallList(1);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, draw);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, read);
    glDeleteFramebuffers(1, &[framebuffer]);
}
