//! What a script does around a make-current or a swap, in both EGL and GLX.

use crate::gl_steps::{self, is_front_selected, select_draw_buffer};
use crate::modes::GlMode;
use crate::script::{Gl, Profile};
use crate::state::{Binding, ScriptState, Shown, Surface};
use vkegl_tests::*;

/// Ends the current context's mode if it cannot last across a make-current. Returns the answer of that step.
pub fn end_mode_before_rebinding(state: &mut ScriptState) -> String {
    let mode = state.current.and_then(|binding| state.contexts[binding.context].mode);
    if mode.is_some_and(GlMode::ends_before_rebinding) {
        gl_steps::play(state, Gl::LeaveMode)
    } else {
        String::new()
    }
}

/// Selects the buffers that a new context starts with, to hide a difference from Mesa. GL specifies the draw and read
/// buffers as context state. Mesa stores the read buffer with the surface, and also the draw buffer while a framebuffer
/// object is bound.
pub fn select_first_buffers(state: &ScriptState, context: usize) {
    let profile = state.contexts[context].profile;
    let buffer = if state.api.is_single_buffered() && profile != Profile::Es { GL_FRONT } else { GL_BACK };
    let [draw, read] = [GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING].map(gl_integer);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glReadBuffer(buffer);
    if draw != 0 {
        select_draw_buffer(profile, buffer);
    }
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, draw);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, read);
}

/// Call this before the current context is released or replaced.
pub fn leave(state: &ScriptState) {
    if let Some(binding) = state.current.filter(|binding| binding.draw.is_some()) {
        select_first_buffers(state, binding.context);
    }
}

/// Call this before `context` is made current.
pub fn prepare_to_bind(state: &ScriptState, context: Option<usize>) {
    leave(state);
    // Without `glFinish`, one context's drawing is not ordered before the next context's.
    if state.current.is_some_and(|binding| Some(binding.context) != context) {
        glFinish();
    }
}

/// Call this after a make-current has succeeded.
pub fn note_binding(
    state: &mut ScriptState,
    context: Option<usize>,
    draw: Option<usize>,
    read: Option<usize>,
) {
    // A context's first binding sets the viewport and the scissor box to the surface's size. That size may differ from
    // Mesa's here, so both rectangles get fixed values.
    if context.is_some() && draw.is_some_and(|number| state.surfaces[number].is_size_ambiguous) {
        glViewport(0, 0, 1, 1);
        glScissor(0, 0, 1, 1);
    }
    state.current = context.map(|context| Binding { context, draw, read });
    for number in [draw, read].into_iter().flatten() {
        state.surfaces[number].is_in_a_frame = true;
    }
}

/// Call this after a surface has swapped its buffers.
pub fn note_swap(state: &mut ScriptState, number: usize) {
    let Some(binding) = state.current else { return };
    let surface = &mut state.surfaces[number];
    let is_defined = surface.is_back_defined && !surface.is_size_ambiguous && !is_front_selected(state.api);
    // The front buffer becomes undefined too, since a swap in Mesa's software drivers does not update the front buffer
    // that GL reads.
    *surface = Surface {
        is_in_a_frame: false,
        is_newly_resized: surface.is_newly_resized || surface.is_size_ambiguous,
        shown: if is_defined { Shown::SentBy(binding.context) } else { Shown::Undefined },
        ..Surface::new(surface.handle)
    };
}
