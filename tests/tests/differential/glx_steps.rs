//! Plays the GLX calls of a script. Each answer ends with the X errors that the step raised.

use crate::binding::{end_mode_before_rebinding, leave, note_binding, note_swap, prepare_to_bind};
use crate::glx_queries;
use crate::script::{
    Api, CONTEXTS, Config, Creation, Glx, Mistake, PBUFFER, PIXMAP, Profile, SURFACES, WINDOWS,
};
use crate::state::{NO_OBJECT, OFFSCREEN_SIZE, SKIPPED, ScriptState, Shown, Surface};
use vkegl_tests::glx::*;
use vkegl_tests::*;
use x11rb::protocol::xproto::ConnectionExt;

/// The answer of a swap whose drawable has been destroyed.
pub const OF_DESTROYED: &str = "of a destroyed drawable";

pub fn open(desktop: &Desktop, wanted: &Config) -> ScriptState {
    let dpy = desktop.native();
    assert_eq!(is_glx_ours(dpy), Mode::current() != Mode::Mesa, "GLX has the wrong vendor");
    let config = choose_config(desktop, wanted);
    let visual = fb_attrib(dpy, config, GLX_VISUAL_ID) as u32;
    ScriptState::new(wanted.api, desktop, dpy, config, |width, height| {
        desktop.window_with_visual(visual, width, height)
    })
}

/// The first config that has exactly the wanted buffers, on a visual of depth 24.
fn choose_config(desktop: &Desktop, wanted: &Config) -> Handle {
    let Api::Glx { is_double, is_srgb } = wanted.api else { panic!("not a GLX script") };
    let dpy = desktop.native();
    let [red, green, blue, alpha] = wanted.sizes;
    let exact = [
        [GLX_RED_SIZE, red],
        [GLX_GREEN_SIZE, green],
        [GLX_BLUE_SIZE, blue],
        [GLX_ALPHA_SIZE, alpha],
        [GLX_DEPTH_SIZE, 24],
        [GLX_STENCIL_SIZE, 8],
        [GLX_ACCUM_RED_SIZE, 0],
        [GLX_SAMPLES, wanted.samples],
        [GLX_DOUBLEBUFFER, is_double.into()],
        [GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, is_srgb.into()],
        [GLX_X_VISUAL_TYPE, GLX_TRUE_COLOR],
    ];
    let fits = |&config: &Handle| {
        exact.iter().all(|&[name, value]| fb_attrib(dpy, config, name) == value)
            && desktop.x11().depth_of(fb_attrib(dpy, config, GLX_VISUAL_ID) as u32) == 24
    };
    chosen_fb_configs(dpy, exact.as_flattened()).into_iter().find(fits).expect("no config matches")
}

/// Any X error here ends the process.
pub fn close(mut state: ScriptState) {
    release(&mut state);
    for context in state.contexts.iter().filter(|context| !context.is_destroyed) {
        glXDestroyContext(state.dpy, context.handle);
    }
    for surface in 0..SURFACES {
        destroy_drawable(&mut state, surface, true);
    }
    state.destroy_windows();
}

pub fn play(state: &mut ScriptState, step: Glx) -> String {
    let may_rebind = matches!(
        step,
        Glx::MakeCurrent { .. }
            | Glx::MakeContextCurrent { .. }
            | Glx::CreateContext { .. }
            | Glx::DestroyDrawable { .. }
    );
    let of_mode = if may_rebind { end_mode_before_rebinding(state) } else { String::new() };
    let (answer, errors) = with_x_errors(state.dpy, || attempt(state, step));
    answer.map_or(SKIPPED.into(), |answer| format!("{answer} {errors:?}")) + &of_mode
}

fn outcome(has_worked: bool) -> String {
    if has_worked { "works" } else { "fails" }.into()
}

fn attempt(state: &mut ScriptState, step: Glx) -> Option<String> {
    let dpy = state.dpy;
    let drawn_to = state.current.and_then(|binding| binding.draw);
    match step {
        Glx::CreateContext { context, creation, shares } => {
            return Some(create_context(state, context, creation, shares));
        }
        Glx::ProbeContext { list } => {
            let context = glXCreateContextAttribsARB(dpy, state.config, NONE, 1, List(list));
            if context.is_some() {
                glXDestroyContext(dpy, context);
            }
            return Some(outcome(context.is_some()));
        }
        Glx::DestroyContext { context } => {
            state.contexts[context].is_destroyed = true;
            glXDestroyContext(dpy, state.contexts[context].handle);
        }
        Glx::CreateDrawable { surface, is_old } => return create_drawable(state, surface, is_old),
        Glx::DestroyDrawable { surface, keeps_window } => destroy_drawable(state, surface, keeps_window),
        Glx::MakeCurrent { context, drawable } => {
            let call = |draw, _, context| glXMakeCurrent(dpy, draw, context);
            return make_current(state, context, [drawable; 2], call);
        }
        Glx::MakeContextCurrent { context, draw, read } => {
            let call = |draw, read, context| glXMakeContextCurrent(dpy, draw, read, context);
            return make_current(state, context, [draw, read], call);
        }
        Glx::Swap { surface } => return swap(state, surface.or(drawn_to)?),
        Glx::QueryDrawable { surface, name } => {
            return glx_queries::drawable(state, surface.or(drawn_to)?, name);
        }
        Glx::SelectEvent { surface, mask } => return glx_queries::events(state, surface.or(drawn_to)?, mask),
        Glx::QueryContext { context, name } => return Some(glx_queries::context(state, context, name)),
        Glx::IsDirect { context } => {
            return Some(glXIsDirect(dpy, state.contexts[context].handle).to_string());
        }
        Glx::QueryConfig { name } => return Some(glx_queries::config(state, name)),
        Glx::WhatIsCurrent => return Some(glx_queries::what_is_current(state)),
        Glx::WaitGl => glXWaitGL(),
        Glx::WaitX => glXWaitX(),
        Glx::CreateObject => glx_queries::create_object(state)?,
        Glx::FindObject => return glx_queries::find_object(state),
        Glx::Mistake(mistake) => return make_mistake(state, mistake),
    }
    Some(String::new())
}

fn create_context(state: &mut ScriptState, number: usize, creation: Creation, shares: bool) -> String {
    if state.current.is_some_and(|binding| binding.context == number) {
        release(state);
    }
    state.forget_dead_handles();
    let (dpy, config) = (state.dpy, state.config);
    let other = state.contexts[(number + 1) % CONTEXTS];
    let share = if shares && !other.is_destroyed { other.handle } else { NONE };
    state.has_shared |= share.is_some();
    let (handle, profile) = match creation {
        Creation::OfVisual => (
            glx_queries::with_visual(state, |visual| glXCreateContext(dpy, visual, share, 1)),
            Profile::Compatibility,
        ),
        Creation::OfConfig => {
            (glXCreateNewContext(dpy, config, GLX_RGBA_TYPE, share, 1), Profile::Compatibility)
        }
        Creation::WithAttributes(profile) => {
            let (minor, mask) = match profile {
                Profile::Es => (0, GLX_CONTEXT_ES2_PROFILE_BIT_EXT),
                Profile::Compatibility => (2, GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB),
                Profile::Core => (3, GLX_CONTEXT_CORE_PROFILE_BIT_ARB),
            };
            let list = [
                [GLX_CONTEXT_MAJOR_VERSION_ARB, 3],
                [GLX_CONTEXT_MINOR_VERSION_ARB, minor],
                [GLX_CONTEXT_PROFILE_MASK_ARB, mask],
            ];
            (glXCreateContextAttribsARB(dpy, config, share, 1, List(list.as_flattened())), profile)
        }
    };
    state.replace_context(number, handle, profile);
    outcome(handle.is_some())
}

fn create_drawable(state: &mut ScriptState, number: usize, is_old: bool) -> Option<String> {
    let (dpy, config) = (state.dpy, state.config);
    let (width, height) = OFFSCREEN_SIZE;
    let handle = match number {
        // Mesa keeps a pbuffer with alpha in a pixmap of depth 32. It puts images of the visual's depth there, and so
        // each swap or flush raises `BadMatch`.
        PBUFFER if fb_attrib(dpy, config, GLX_ALPHA_SIZE) > 0 => return None,
        PBUFFER => {
            glXCreatePbuffer(dpy, config, List(&[GLX_PBUFFER_WIDTH, width, GLX_PBUFFER_HEIGHT, height]))
        }
        PIXMAP => {
            state.pixmap = state.desktop.x11().create_pixmap(24, width, height);
            let pixmap = Handle(state.pixmap as usize);
            if is_old {
                glx_queries::with_visual(state, |visual| glXCreateGLXPixmap(dpy, visual, pixmap))
            } else {
                glXCreatePixmap(dpy, config, pixmap, List(&[]))
            }
        }
        _ if is_old => state.windows[number].native(),
        _ => glXCreateWindow(dpy, config, state.windows[number].native(), List(&[])),
    };
    state.surfaces[number] = Surface::new(handle);
    Some(outcome(handle.is_some()))
}

/// A bare window ends only with its X window. A new X window of the same size takes the place of a destroyed one.
fn destroy_drawable(state: &mut ScriptState, number: usize, keeps_window: bool) {
    if state.surfaces[number].is_destroyed {
        return;
    }
    // GLX keeps a destroyed drawable while it is current. Mesa frees it at once, and then uses the freed memory.
    if state.is_current(number) {
        release(state);
    }
    let (dpy, handle) = (state.dpy, state.surfaces[number].handle);
    let is_bare = state.is_bare_window(number);
    match number {
        PBUFFER => glXDestroyPbuffer(dpy, handle),
        PIXMAP => {
            glXDestroyPixmap(dpy, handle);
            state.desktop.x11().xcb.free_pixmap(state.pixmap).unwrap().check().unwrap();
        }
        _ if is_bare => {}
        _ => glXDestroyWindow(dpy, handle),
    }
    if number < WINDOWS && (is_bare || !keeps_window) {
        state.replace_window(number, fb_attrib(dpy, state.config, GLX_VISUAL_ID) as u32);
    }
    state.surfaces[number] = Surface { is_destroyed: true, ..Surface::new(handle) };
}

fn make_current(
    state: &mut ScriptState,
    context: Option<usize>,
    [draw, read]: [Option<usize>; 2],
    call: impl FnOnce(Handle, Handle, Handle) -> i32,
) -> Option<String> {
    // Only `Mistake::BindNoDrawable` binds an ID that is not valid.
    if [draw, read].into_iter().flatten().any(|number| state.surfaces[number].is_destroyed) {
        return None;
    }
    let handle_of = |surface: Option<usize>| surface.map_or(NONE, |number| state.surfaces[number].handle);
    let context_handle = context.map_or(NONE, |number| state.contexts[number].handle);
    prepare_to_bind(state, context);
    let has_worked = call(handle_of(draw), handle_of(read), context_handle) != 0;
    if has_worked {
        forget_bare_windows(state, context, [draw, read]);
        note_binding(state, context, draw, read);
    }
    Some(format!("{}, {}", outcome(has_worked), glx_queries::what_is_current(state)))
}

/// Marks the buffers of bare windows as undefined, unless they stay with the same context. GLX keeps a window's buffers
/// as long as the window. Mesa frees those of a bare window once no context has it.
fn forget_bare_windows(state: &mut ScriptState, context: Option<usize>, drawables: [Option<usize>; 2]) {
    let is_same_context = state.current.map(|binding| binding.context) == context;
    for window in 0..WINDOWS {
        if state.is_bare_window(window) && !(is_same_context && drawables.contains(&Some(window))) {
            state.surfaces[window].forget_pixels();
        }
    }
}

fn release(state: &mut ScriptState) {
    leave(state);
    assert_eq!(glXMakeCurrent(state.dpy, NONE, NONE), 1);
    forget_bare_windows(state, None, [None; 2]);
    state.current = None;
}

fn swap(state: &mut ScriptState, number: usize) -> Option<String> {
    // Mesa has buffers for a bare window only while it is current. At other times the swap goes to the X server, which
    // refuses it.
    if state.is_bare_window(number) && !state.is_current(number) {
        return None;
    }
    let surface = &mut state.surfaces[number];
    glXSwapBuffers(state.dpy, surface.handle);
    if surface.is_destroyed {
        return Some(OF_DESTROYED.into());
    }
    if state.api.is_single_buffered() {
        return Some(String::new());
    }
    // GLX ignores a swap of a pixmap, and swaps a window whether or not a context is current. Mesa does the opposite.
    if number == PIXMAP || state.current.is_none() {
        surface.forget_pixels();
        surface.shown = Shown::Undefined;
    } else {
        note_swap(state, number);
    }
    Some(String::new())
}

fn make_mistake(state: &mut ScriptState, mistake: Mistake) -> Option<String> {
    let (dpy, config) = (state.dpy, state.config);
    match mistake {
        Mistake::GlxWindowOfNoWindow => _ = glXCreateWindow(dpy, config, NO_OBJECT, List(&[])),
        Mistake::GlxPixmapOfNoPixmap => _ = glXCreatePixmap(dpy, config, NO_OBJECT, List(&[])),
        Mistake::ContextOfNoConfig => {
            return Some(outcome(glXCreateNewContext(dpy, NONE, GLX_RGBA_TYPE, NONE, 1).is_some()));
        }
        Mistake::ContextOfUnknownRenderType => {
            return Some(outcome(glXCreateNewContext(dpy, config, GLX_WIDTH, NONE, 1).is_some()));
        }
        Mistake::DestroyNoWindow => glXDestroyWindow(dpy, NO_OBJECT),
        Mistake::DestroyNoPixmap => glXDestroyPixmap(dpy, NO_OBJECT),
        Mistake::DestroyNoPbuffer => glXDestroyPbuffer(dpy, NO_OBJECT),
        Mistake::BindNoDrawable => {
            // In GLX a failed call changes nothing. Mesa spoils both the current context and the given one, so none is
            // current here, and the given one is used for nothing else.
            if state.current.is_some() {
                return None;
            }
            let context = glXCreateNewContext(dpy, config, GLX_RGBA_TYPE, NONE, 1);
            let has_worked = glXMakeCurrent(dpy, NO_OBJECT, context) != 0;
            release(state);
            glXDestroyContext(dpy, context);
            return Some(outcome(has_worked));
        }
        Mistake::SwapNoDrawable => glXSwapBuffers(dpy, NO_OBJECT),
        Mistake::QueryNoDrawable => _ = drawable_attrib(dpy, NO_OBJECT, GLX_WIDTH),
    }
    Some(String::new())
}
