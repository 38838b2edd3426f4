//! Plays the EGL calls of a script.

use crate::gl_steps::{self, is_front_selected, select_draw_buffer};
use crate::modes::GlMode;
use crate::script::{Egl, Gl, Profile, WINDOWS};
use crate::state::{Binding, Context, SKIPPED, ScriptState, Shown, Surface, pbuffer_bit};
use vkegl_tests::*;

/// The initial value of a query's output, which remains if the query writes nothing.
const UNTOUCHED: i32 = -77;

pub fn play(state: &mut ScriptState, step: Egl) -> String {
    let may_rebind = matches!(
        step,
        Egl::MakeCurrent { .. } | Egl::ReleaseThread | Egl::CreateContext { .. } | Egl::CreateSurface { .. }
    );
    let mode = state.current.and_then(|binding| state.contexts[binding.context].mode);
    let must_end = may_rebind && mode.is_some_and(GlMode::ends_before_rebinding);
    let of_mode = if must_end { gl_steps::play(state, Gl::LeaveMode) } else { String::new() };
    attempt(state, step).unwrap_or(SKIPPED.into()) + &of_mode
}

fn outcome(result: impl Returned) -> String {
    format!("{}, error {:#x}", if result.failed() { "fails" } else { "works" }, eglGetError())
}

fn query(ask: impl FnOnce(*mut i32) -> i32) -> String {
    let mut value = UNTOUCHED;
    let outcome = outcome(ask(&mut value));
    format!("{outcome}, value {value:#x}")
}

fn attempt(state: &mut ScriptState, step: Egl) -> Option<String> {
    let dpy = state.dpy;
    let drawn_to = state.current.and_then(|binding| binding.draw);
    Some(match step {
        Egl::CreateContext { context, profile } => create_context(state, context, profile),
        Egl::CreateSurface { surface, attribute } => create_surface(state, surface, attribute)?,
        Egl::DestroyContext { context } => {
            state.contexts[context].is_destroyed = true;
            outcome(eglDestroyContext(dpy, state.contexts[context].handle))
        }
        Egl::DestroySurface { surface } => {
            let surface = &mut state.surfaces[surface];
            surface.is_destroyed = true;
            surface.shown = Shown::Undefined;
            outcome(eglDestroySurface(dpy, surface.handle))
        }
        Egl::MakeCurrent { context, draw, read } => make_current(state, context, draw, read),
        // Mesa fails these calls once the current context is destroyed, although EGL keeps a context usable while it is
        // current. So they are skipped.
        Egl::Swap { .. } | Egl::SwapInterval { .. }
            if state.current.is_some_and(|now| state.contexts[now.context].is_destroyed) =>
        {
            return None;
        }
        Egl::Swap { surface } => swap(state, surface.or(drawn_to)?)?,
        Egl::SwapInterval { interval } => outcome(eglSwapInterval(dpy, interval)),
        Egl::QuerySurface { surface, name } => {
            let surface = &mut state.surfaces[surface.or(drawn_to)?];
            let answer = query(|value| eglQuerySurface(dpy, surface.handle, name, value));
            let is_size = [EGL_WIDTH, EGL_HEIGHT].contains(&name);
            surface.is_in_a_frame |= is_size;
            if is_size && surface.is_size_ambiguous { return None } else { answer }
        }
        Egl::SurfaceAttrib { surface, attribute: [name, value] } => {
            outcome(eglSurfaceAttrib(dpy, state.surfaces[surface.or(drawn_to)?].handle, name, value))
        }
        Egl::QueryContext { context, name } => {
            query(|value| eglQueryContext(dpy, state.contexts[context].handle, name, value))
        }
        Egl::BindTexImage { surface } => {
            state.current?;
            outcome(eglBindTexImage(dpy, state.surfaces[surface].handle, EGL_BACK_BUFFER))
        }
        Egl::WhatIsCurrent => what_is_current(state),
        Egl::Fence => {
            let fence = eglCreateSync(dpy, EGL_SYNC_FENCE, &[]);
            let made = outcome(fence);
            let waited = eglClientWaitSync(dpy, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER);
            format!("{made}; wait {waited:#x}; {}", outcome(eglDestroySync(dpy, fence)))
        }
        Egl::WaitClient => outcome(eglWaitClient()),
        Egl::WaitNative { engine } => outcome(eglWaitNative(engine)),
        Egl::ReleaseThread => {
            leave(state);
            state.current = None;
            outcome(eglReleaseThread())
        }
    })
}

fn api_of(profile: Profile) -> i32 {
    if profile == Profile::Es { EGL_OPENGL_ES_API } else { EGL_OPENGL_API }
}

fn create_context(state: &mut ScriptState, number: usize, profile: Profile) -> String {
    if state.current.is_some_and(|binding| binding.context == number) {
        release(state);
    }
    state.forget_dead_handles();
    for surface in &mut state.surfaces {
        surface.depth_cleared_by = surface.depth_cleared_by.filter(|&context| context != number);
        if surface.shown == Shown::SentBy(number) {
            surface.shown = Shown::Undefined;
        }
    }
    let list: &[i32] = match profile {
        Profile::Es => &[EGL_CONTEXT_MAJOR_VERSION, 3],
        Profile::Compatibility => &[],
        Profile::Core => &[EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3],
    };
    ok(eglBindAPI(api_of(profile)));
    let handle = eglCreateContext(state.dpy, state.config, NONE, list);
    state.contexts[number] = Context { handle, is_destroyed: false, profile, program: 0, mode: None };
    outcome(handle)
}

fn create_surface(state: &mut ScriptState, number: usize, attribute: [i32; 2]) -> Option<String> {
    if !state.surfaces[number].is_destroyed || (number >= WINDOWS && pbuffer_bit() == 0) {
        return None;
    }
    if state.is_current(number) {
        release(state);
    }
    state.forget_dead_handles();
    let handle = match state.windows.get(number) {
        Some(window) => eglCreateWindowSurface(state.dpy, state.config, window.native(), &attribute),
        None => {
            let list = [[EGL_WIDTH, 33], [EGL_HEIGHT, 21], attribute];
            eglCreatePbufferSurface(state.dpy, state.config, list.as_flattened())
        }
    };
    if handle.is_some() {
        state.surfaces[number] = Surface::new(handle);
    }
    Some(outcome(handle))
}

fn make_current(
    state: &mut ScriptState,
    context: Option<usize>,
    draw: Option<usize>,
    read: Option<usize>,
) -> String {
    let [draw_handle, read_handle] =
        [draw, read].map(|surface| surface.map_or(NONE, |number| state.surfaces[number].handle));
    let context_handle = context.map_or(NONE, |number| state.contexts[number].handle);
    leave(state);
    // Without `glFinish`, one context's drawing is not ordered before the next context's.
    if state.current.is_some_and(|binding| Some(binding.context) != context) {
        glFinish();
    }
    let result = eglMakeCurrent(state.dpy, draw_handle, read_handle, context_handle);
    let outcome = outcome(result);
    if result == EGL_TRUE {
        // Mesa treats a pbuffer's only buffer as the front buffer, whereas EGL specifies that it is the back buffer.
        if let Some(context) =
            context.filter(|_| [draw, read].iter().flatten().any(|&number| number >= WINDOWS))
        {
            select_back_buffers(state.contexts[context].profile);
        }
        // A context's first binding sets the viewport and the scissor box to the surface's size. That size may differ
        // between the two EGLs here, so both rectangles get fixed values.
        if draw.is_some_and(|number| state.surfaces[number].is_size_ambiguous) {
            glViewport(0, 0, 1, 1);
            glScissor(0, 0, 1, 1);
        }
        state.current = context.map(|context| Binding { context, draw, read });
        for number in [draw, read].into_iter().flatten() {
            state.surfaces[number].is_in_a_frame = true;
        }
    }
    outcome
}

/// Selects the back buffer, to hide a difference between the two EGLs. GL specifies the draw and read buffers as
/// context state. Mesa stores the read buffer with the surface, and also the draw buffer while a framebuffer object is
/// bound.
fn select_back_buffers(profile: Profile) {
    let [draw, read] = [GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING].map(gl_integer);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glReadBuffer(GL_BACK);
    if draw != 0 {
        select_draw_buffer(profile, GL_BACK);
    }
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, draw);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, read);
}

/// Selects the back buffer. Call this before the current context is released or replaced.
fn leave(state: &ScriptState) {
    if let Some(binding) = state.current.filter(|binding| binding.draw.is_some()) {
        select_back_buffers(state.contexts[binding.context].profile);
    }
}

fn release(state: &mut ScriptState) {
    leave(state);
    ok(eglMakeCurrent(state.dpy, NONE, NONE, NONE));
    state.current = None;
}

fn swap(state: &mut ScriptState, number: usize) -> Option<String> {
    let surface = &mut state.surfaces[number];
    // On Wayland, Mesa 22 crashes in a swap that directly follows a resize.
    if surface.is_newly_resized && Platform::current() == Platform::Wayland {
        return None;
    }
    let result = eglSwapBuffers(state.dpy, surface.handle);
    if result == EGL_TRUE
        && number < WINDOWS
        && let Some(binding) = state.current
    {
        let is_defined = surface.is_back_defined && !surface.is_size_ambiguous && !is_front_selected();
        // The front buffer becomes undefined too, since a swap in Mesa's software EGL does not update the front buffer
        // that GL reads.
        *surface = Surface {
            is_in_a_frame: false,
            is_newly_resized: surface.is_newly_resized || surface.is_size_ambiguous,
            shown: if is_defined { Shown::SentBy(binding.context) } else { Shown::Undefined },
            ..Surface::new(surface.handle)
        };
    }
    Some(outcome(result))
}

fn what_is_current(state: &ScriptState) -> String {
    let number_of = |which| {
        let handle = eglGetCurrentSurface(which);
        state.surfaces.iter().position(|surface| surface.handle == handle)
    };
    let context = state.contexts.iter().position(|context| context.handle == eglGetCurrentContext());
    let has_display = eglGetCurrentDisplay() == state.dpy;
    format!(
        "{context:?} {:?} {:?} {has_display} {:#x}",
        number_of(EGL_DRAW),
        number_of(EGL_READ),
        eglQueryAPI()
    )
}
