//! Plays the EGL calls of a script.

use crate::binding::{
    end_mode_before_rebinding, leave, note_binding, note_swap, prepare_to_bind, select_first_buffers,
};
use crate::script::{Config, Egl, Profile, WINDOWS};
use crate::state::{OFFSCREEN_SIZE, SKIPPED, ScriptState, Shown, Surface, UNTOUCHED};
use vkegl_tests::*;

pub fn open(desktop: &Desktop, wanted: &Config) -> ScriptState {
    let dpy = desktop.display();
    let list = [
        [EGL_SURFACE_TYPE, EGL_WINDOW_BIT | pbuffer_bit()],
        [EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT | EGL_OPENGL_BIT],
        [EGL_DEPTH_SIZE, 24],
        [EGL_STENCIL_SIZE, 8],
        [EGL_SAMPLES, wanted.samples],
    ];
    let config = exact_config(dpy, wanted.sizes, list.as_flattened());
    ScriptState::new(wanted.api, desktop, dpy, config, |width, height| {
        desktop.window(dpy, config, width, height)
    })
}

pub fn close(state: ScriptState) {
    ok(eglReleaseThread());
    ok(eglTerminate(state.dpy));
    state.destroy_windows();
}

/// Mesa's EGL has no pbuffers on Wayland.
fn pbuffer_bit() -> i32 {
    if Platform::current() == Platform::Wayland { 0 } else { EGL_PBUFFER_BIT }
}

pub fn play(state: &mut ScriptState, step: Egl) -> String {
    let may_rebind = matches!(
        step,
        Egl::MakeCurrent { .. } | Egl::ReleaseThread | Egl::CreateContext { .. } | Egl::CreateSurface { .. }
    );
    let of_mode = if may_rebind { end_mode_before_rebinding(state) } else { String::new() };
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
    let list: &[i32] = match profile {
        Profile::Es => &[EGL_CONTEXT_MAJOR_VERSION, 3],
        Profile::Compatibility => &[],
        Profile::Core => &[EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3],
    };
    ok(eglBindAPI(api_of(profile)));
    let handle = eglCreateContext(state.dpy, state.config, NONE, list);
    state.replace_context(number, handle, profile);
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
            let list = [[EGL_WIDTH, OFFSCREEN_SIZE.0], [EGL_HEIGHT, OFFSCREEN_SIZE.1], attribute];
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
    prepare_to_bind(state, context);
    let result = eglMakeCurrent(state.dpy, draw_handle, read_handle, context_handle);
    let outcome = outcome(result);
    if result == EGL_TRUE {
        // Mesa treats a pbuffer's only buffer as the front buffer, whereas EGL specifies that it is the back buffer.
        if let Some(context) =
            context.filter(|_| [draw, read].iter().flatten().any(|&number| number >= WINDOWS))
        {
            select_first_buffers(state, context);
        }
        note_binding(state, context, draw, read);
    }
    outcome
}

fn release(state: &mut ScriptState) {
    leave(state);
    ok(eglMakeCurrent(state.dpy, NONE, NONE, NONE));
    state.current = None;
}

fn swap(state: &mut ScriptState, number: usize) -> Option<String> {
    let surface = state.surfaces[number];
    // On Wayland, Mesa 22 crashes in a swap that directly follows a resize.
    if surface.is_newly_resized && Platform::current() == Platform::Wayland {
        return None;
    }
    let result = eglSwapBuffers(state.dpy, surface.handle);
    if result == EGL_TRUE && number < WINDOWS {
        note_swap(state, number);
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
