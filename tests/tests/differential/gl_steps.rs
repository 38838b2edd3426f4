//! Plays the GL calls of a script.

use crate::modes::GlMode;
use crate::script::{Api, Gl, PBUFFER, Profile, ReadMethod, WriteMethod};
use crate::state::{Binding, OFFSCREEN_SIZE, SKIPPED, ScriptState, Shown, Surface, describe};
use vkegl_tests::*;

functions! { gl_address;
    fn glBlendFunc(source: i32, destination: i32);
    fn glCopyTexSubImage2D(target: i32, level: i32, to_x: i32, to_y: i32, x: i32, y: i32, width: i32, height: i32);
    fn glTexStorage2D(target: i32, levels: i32, format: i32, width: i32, height: i32);
    fn glUniform1f(location: i32, value: f32);
}

/// A rectangle that is larger than any surface in a script.
const EVERYTHING: [i32; 4] = [0, 0, 100, 100];

pub fn play(state: &mut ScriptState, step: Gl) -> String {
    let Some(binding) = state.current else { return SKIPPED.into() };
    let Some(answer) = attempt(state, binding, step) else { return SKIPPED.into() };
    let error = take_errors();
    note_selection(state, binding);
    format!("{answer} GL error {error:#x}")
}

/// Returns the first GL error, and clears any others.
fn take_errors() -> i32 {
    let first = glGetError();
    while glGetError() != GL_NO_ERROR {}
    first
}

fn attempt(state: &mut ScriptState, binding: Binding, step: Gl) -> Option<String> {
    let profile = state.contexts[binding.context].profile;
    let mode = state.contexts[binding.context].mode;
    if mode.is_some_and(|mode| mode.rules_out(step)) {
        return None;
    }
    for number in [binding.draw, binding.read].into_iter().flatten() {
        state.surfaces[number].is_in_a_frame = true;
    }
    match step {
        Gl::FillSurface { brush, color } => {
            paint(state, binding, brush, EVERYTHING, color);
            glClear(GL_DEPTH_BUFFER_BIT);
            let error = take_errors();
            // In the first call after a resize, Mesa 22 can clip a draw to the old size, and fail to encode sRGB.
            let may_encode = profile != Profile::Es && glIsEnabled(GL_FRAMEBUFFER_SRGB) != 0;
            let is_at_risk =
                state.surfaces[binding.draw?].is_newly_resized && (brush == WriteMethod::Draw || may_encode);
            let extent =
                if error == GL_NO_ERROR && !is_at_risk && mode.is_none_or(GlMode::lets_all_drawing_through) {
                    Extent::Whole
                } else {
                    Extent::Part
                };
            note_drawing(state, binding, extent);
            return Some(format!("{error:#x}"));
        }
        Gl::FillRect { brush, area, color } => {
            paint(state, binding, brush, area, color);
            note_drawing(state, binding, Extent::Part);
        }
        Gl::BlendedQuad { area, depth, color } => {
            state.surfaces[binding.draw?].depth_cleared_by.filter(|&context| context == binding.context)?;
            glEnable(GL_DEPTH_TEST);
            glEnable(GL_BLEND);
            glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
            draw(state, binding, area, f32::from(depth) / 10.0, color);
            glDisable(GL_BLEND);
            glDisable(GL_DEPTH_TEST);
            note_drawing(state, binding, Extent::Part);
        }
        Gl::Read { reader } => return read(state, binding.read?, reader),
        Gl::BindFramebuffer { target, name } => {
            // While a framebuffer object is bound, a flush on Mesa does not present the front buffer.
            if let Some(number) = binding.draw.filter(|_| name != 0 && is_front_selected(state.api)) {
                state.surfaces[number].shown = Shown::Undefined;
            }
            glBindFramebuffer(target, name);
        }
        // In GL a framebuffer object belongs to one context. Mesa shares them, so this could delete the one that the
        // other context has bound. Scripts bind only these two names.
        Gl::DeleteFramebuffer { name: 1 | 2 } if state.has_shared => return None,
        Gl::DeleteFramebuffer { name } => glDeleteFramebuffers(1, &[name]),
        Gl::IsFramebuffer { name } => return Some(glIsFramebuffer(name).to_string()),
        Gl::Attach { target } => {
            let renderbuffer = generated(glGenRenderbuffers);
            glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
            glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 16, 16);
            glFramebufferRenderbuffer(target, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
            glBindRenderbuffer(GL_RENDERBUFFER, 0);
        }
        Gl::Status { target } => return Some(format!("{:#x}", glCheckFramebufferStatus(target))),
        // On Wayland, Mesa's EGL has no front buffer, and can crash if one is selected.
        Gl::DrawBuffer { buffer } | Gl::DrawBuffers { buffer } | Gl::ReadBuffer { buffer }
            if names_front(buffer) && profile != Profile::Es && Platform::current() == Platform::Wayland =>
        {
            return None;
        }
        // Desktop GL refuses a back buffer that does not exist. Mesa selects the front buffer in its place.
        Gl::DrawBuffer { buffer } | Gl::DrawBuffers { buffer } | Gl::ReadBuffer { buffer }
            if names_only_back(buffer) && profile != Profile::Es && state.api.is_single_buffered() =>
        {
            return None;
        }
        Gl::DrawBuffer { buffer } => select_draw_buffer(profile, buffer),
        Gl::DrawBuffers { buffer } => glDrawBuffers(1, &[buffer]),
        Gl::ReadBuffer { buffer } => glReadBuffer(buffer),
        Gl::Invalidate { attachment } => {
            glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, &[attachment]);
            let surface = &mut state.surfaces[binding.draw.unwrap_or(0)];
            surface.forget_pixels();
            surface.shown = Shown::Undefined;
        }
        Gl::Integer { name } => return Some(format!("{:x?}", gl_integers(name))),
        Gl::AttachmentParameter { target, attachment, name } => {
            let mut value = -1;
            glGetFramebufferAttachmentParameteriv(target, attachment, name, &mut value);
            // GL may generate any object name, so the answer records only whether the name is zero.
            let is_name = name == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME;
            return Some(format!("{:#x}", if is_name { value.signum() } else { value }));
        }
        Gl::EnableSrgb => glEnable(GL_FRAMEBUFFER_SRGB),
        Gl::DisableSrgb => glDisable(GL_FRAMEBUFFER_SRGB),
        Gl::PushAttributes | Gl::PopAttributes if profile != Profile::Compatibility => return None,
        Gl::PushAttributes => glPushAttrib(GL_COLOR_BUFFER_BIT | GL_PIXEL_MODE_BIT),
        Gl::PopAttributes => glPopAttrib(),
        Gl::Flush => glFlush(),
        Gl::EnterMode { mode: new } if mode.is_some() || !new.exists_in(profile) => return None,
        Gl::EnterMode { mode } => {
            state.contexts[binding.context].mode = Some(mode);
            mode.enter();
        }
        Gl::LeaveMode => return Some(state.contexts[binding.context].mode.take()?.leave()),
    }
    Some(String::new())
}

pub fn select_draw_buffer(profile: Profile, buffer: i32) {
    if profile == Profile::Es { glDrawBuffers(1, &[buffer]) } else { glDrawBuffer(buffer) }
}

const BOTH_BUFFERS: [i32; 2] = [GL_FRONT_AND_BACK, GL_LEFT];

fn names_front(buffer: i32) -> bool {
    BOTH_BUFFERS.contains(&buffer) || [GL_FRONT, GL_FRONT_LEFT].contains(&buffer)
}

fn names_only_back(buffer: i32) -> bool {
    [GL_BACK, GL_BACK_LEFT].contains(&buffer)
}

/// In OpenGL ES, `GL_BACK` names the only buffer of a single-buffered drawable.
pub fn is_front_selected(api: Api) -> bool {
    let is_front = |buffer| names_front(buffer) || (api.is_single_buffered() && buffer == GL_BACK);
    gl_integer(GL_DRAW_FRAMEBUFFER_BINDING) == 0 && is_front(gl_integer(GL_DRAW_BUFFER0))
}

/// Marks the window's pixels as undefined if an undefined front buffer is selected. Mesa may present the front buffer
/// as soon as it is selected, whatever it holds.
fn note_selection(state: &mut ScriptState, binding: Binding) {
    if let Some(number) = binding.draw
        && !state.surfaces[number].is_front_defined
        && is_front_selected(state.api)
    {
        state.surfaces[number].shown = Shown::Undefined;
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Part,
    Whole,
}

fn note_drawing(state: &mut ScriptState, binding: Binding, extent: Extent) {
    let Some(number) = binding.draw.filter(|_| gl_integer(GL_DRAW_FRAMEBUFFER_BINDING) == 0) else { return };
    let surface = &mut state.surfaces[number];
    surface.is_newly_resized = false;
    let buffer = gl_integer(GL_DRAW_BUFFER0);
    let is_to_back = BOTH_BUFFERS.contains(&buffer) || names_only_back(buffer);
    let is_to_front = is_front_selected(state.api);
    if extent == Extent::Whole && !surface.is_size_ambiguous {
        surface.is_back_defined |= is_to_back;
        surface.is_front_defined |= is_to_front;
        surface.depth_cleared_by = Some(binding.context);
    } else if surface.depth_cleared_by != Some(binding.context) {
        surface.depth_cleared_by = None;
    }
    if is_to_front && number != PBUFFER {
        surface.shown =
            if surface.is_front_defined { Shown::SentBy(binding.context) } else { Shown::Undefined };
    }
}

fn paint(state: &mut ScriptState, binding: Binding, brush: WriteMethod, area: [i32; 4], color: [u8; 4]) {
    let [x, y, width, height] = area;
    // In desktop GL on Mesa's EGL, `glClearBuffer` has no effect on a pbuffer, so `glClear` is used instead.
    let is_on_pbuffer = state.api == Api::Egl && binding.draw == Some(PBUFFER);
    match if brush == WriteMethod::ClearBuffer && is_on_pbuffer { WriteMethod::Clear } else { brush } {
        WriteMethod::Clear if area == EVERYTHING => {
            clear_planes(color, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
        }
        WriteMethod::Clear => fill(area, color),
        WriteMethod::ClearBuffer => {
            glEnable(GL_SCISSOR_TEST);
            glScissor(x, y, width, height);
            glClearBufferfv(GL_COLOR, 0, &color.map(|value| f32::from(value) / 255.0));
            glDisable(GL_SCISSOR_TEST);
        }
        WriteMethod::Draw => draw(state, binding, area, 0.0, color),
        WriteMethod::Blit => with_texture(GL_READ_FRAMEBUFFER, || {
            // The source has two rows of different colours, so that a vertical flip is detected.
            let [red, green, blue, alpha] = color;
            let rows = [color, [green, blue, red, alpha]];
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, rows.as_flattened());
            let top = y + height / 2 * 2;
            glBlitFramebuffer(0, 0, 1, 2, x, y, x + width, top, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        }),
    }
}

fn draw(
    state: &mut ScriptState,
    binding: Binding,
    [x, y, width, height]: [i32; 4],
    depth: f32,
    color: [u8; 4],
) {
    let program = &mut state.contexts[binding.context].program;
    if *program == 0 {
        glBindVertexArray(generated(glGenVertexArrays));
        glBindBuffer(GL_ARRAY_BUFFER, generated(glGenBuffers));
        let corners = Handle::of(WHOLE_VIEWPORT.as_ptr());
        glBufferData(GL_ARRAY_BUFFER, size_of_val(WHOLE_VIEWPORT), corners, GL_STATIC_DRAW);
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, NONE);
        glEnableVertexAttribArray(0);
        *program = use_program(
            "#version 100
             attribute vec2 position; uniform float depth;
             void main() { gl_Position = vec4(position, depth, 1.0); }",
            "#version 100
             uniform highp vec4 color;
             void main() { gl_FragColor = color; }",
        );
    }
    let [red, green, blue, alpha] = color.map(|value| f32::from(value) / 255.0);
    glUniform4f(glGetUniformLocation(*program, "color"), red, green, blue, alpha);
    glUniform1f(glGetUniformLocation(*program, "depth"), depth);
    glViewport(x, y, width, height);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

/// Runs `work` with a new texture bound, and attached to a new framebuffer that is bound to `target`.
fn with_texture<T>(target: i32, work: impl FnOnce() -> T) -> T {
    let is_read = target == GL_READ_FRAMEBUFFER;
    let previous =
        gl_integer(if is_read { GL_READ_FRAMEBUFFER_BINDING } else { GL_DRAW_FRAMEBUFFER_BINDING });
    let texture = generated(glGenTextures);
    let framebuffer = generated(glGenFramebuffers);
    glBindTexture(GL_TEXTURE_2D, texture);
    glBindFramebuffer(target, framebuffer);
    glFramebufferTexture2D(target, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    let result = work();
    glBindFramebuffer(target, previous);
    glDeleteFramebuffers(1, &[framebuffer]);
    glDeleteTextures(1, &[texture]);
    result
}

fn is_defined_for_reading(api: Api, surface: &Surface) -> bool {
    match gl_integer(GL_READ_BUFFER) {
        GL_NONE => true,
        GL_BACK | GL_BACK_LEFT if !api.is_single_buffered() => surface.is_back_defined,
        _ => surface.is_front_defined,
    }
}

fn read(state: &ScriptState, number: usize, reader: ReadMethod) -> Option<String> {
    // Mesa 22 can crash in `glReadPixels` when the read buffer is `GL_NONE`.
    let is_harmful = reader == ReadMethod::ReadPixels && gl_integer(GL_READ_BUFFER) == GL_NONE;
    if gl_integer(GL_READ_FRAMEBUFFER_BINDING) != 0 || is_harmful {
        return None;
    }
    let (width, height) = state.windows.get(number).map_or(OFFSCREEN_SIZE, Window::size);
    let copy = || {
        glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGB8, width, height);
        if reader == ReadMethod::Blit {
            glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        } else {
            glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, width, height);
        }
        glBindFramebuffer(GL_READ_FRAMEBUFFER, gl_integer(GL_DRAW_FRAMEBUFFER_BINDING));
        let picture = read_pixels(width, height);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
        picture
    };
    let picture = match reader {
        ReadMethod::ReadPixels => read_pixels(width, height),
        ReadMethod::CopyTexImage | ReadMethod::Blit => with_texture(GL_DRAW_FRAMEBUFFER, copy),
    };
    let error = take_errors();
    let is_defined = error == GL_NO_ERROR && is_defined_for_reading(state.api, &state.surfaces[number]);
    Some(if is_defined { describe(&picture) } else { format!("{error:#x}") })
}
