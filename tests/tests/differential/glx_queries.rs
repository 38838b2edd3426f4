//! The questions that a GLX script asks. IDs and names differ between implementations, so no answer contains one.

use crate::script::PBUFFER;
use crate::state::{ScriptState, UNTOUCHED};
use vkegl_tests::glx::*;
use vkegl_tests::*;

functions! { gl_address;
    fn glGenSamplers(count: i32, names: *mut i32);
    fn glGetSamplerParameteriv(sampler: i32, name: i32, value: *mut i32);
    fn glIsSampler(sampler: i32) -> u8;
    fn glSamplerParameteri(sampler: i32, name: i32, value: i32);
}

/// Stands in an answer for the ID of the script's config.
pub const SCRIPTS_CONFIG: &str = "the script's config";

/// Runs `work` with the `XVisualInfo` of the script's config.
pub fn with_visual<T>(state: &ScriptState, work: impl FnOnce(Handle) -> T) -> T {
    let visual = glXGetVisualFromFBConfig(state.dpy, state.config);
    let result = work(visual);
    XFree(visual);
    result
}

fn query<T: std::fmt::Debug>(state: &ScriptState, name: i32, ask: impl FnOnce(*mut i32) -> T) -> String {
    let mut value = UNTOUCHED;
    let status = ask(&mut value);
    if name == GLX_FBCONFIG_ID && value == fb_attrib(state.dpy, state.config, name) {
        return format!("{status:?}, {SCRIPTS_CONFIG}");
    }
    format!("{status:?}, value {value:#x}")
}

pub fn drawable(state: &mut ScriptState, number: usize, name: i32) -> Option<String> {
    // GLX defines these attributes for pbuffers only.
    if [GLX_PRESERVED_CONTENTS, GLX_LARGEST_PBUFFER].contains(&name) && number != PBUFFER {
        return None;
    }
    let handle = state.surfaces[number].handle;
    let answer = query(state, name, |value| glXQueryDrawable(state.dpy, handle, name, value));
    let is_size = [GLX_WIDTH, GLX_HEIGHT].contains(&name);
    let surface = &mut state.surfaces[number];
    surface.is_in_a_frame |= is_size;
    (!is_size || !surface.is_size_ambiguous).then_some(answer)
}

pub fn events(state: &ScriptState, number: usize, mask: i32) -> Option<String> {
    // GLX has events only for a `GLXWindow` or a pbuffer. Mesa refuses a bare window, and vkegl accepts it.
    if state.is_bare_window(number) {
        return None;
    }
    let handle = state.surfaces[number].handle;
    let mut selected = 0;
    glXSelectEvent(state.dpy, handle, mask as usize);
    glXGetSelectedEvent(state.dpy, handle, &mut selected);
    Some(format!("{selected:#x}"))
}

pub fn context(state: &ScriptState, number: usize, name: i32) -> String {
    query(state, name, |value| glXQueryContext(state.dpy, state.contexts[number].handle, name, value))
}

pub fn config(state: &ScriptState, name: i32) -> String {
    let of_config = query(state, name, |value| glXGetFBConfigAttrib(state.dpy, state.config, name, value));
    let of_visual =
        with_visual(state, |visual| query(state, name, |value| glXGetConfig(state.dpy, visual, name, value)));
    format!("{of_config}; {of_visual}")
}

pub fn what_is_current(state: &ScriptState) -> String {
    let number_of = |handle| state.surfaces.iter().position(|surface| surface.handle == handle);
    let context = state.contexts.iter().position(|context| context.handle == glXGetCurrentContext());
    format!(
        "{context:?} {:?} {:?}",
        number_of(glXGetCurrentDrawable()),
        number_of(glXGetCurrentReadDrawable())
    )
}

/// The object is a sampler, with a level of detail that no earlier one has. Nothing is created in a mode, since a
/// display list would record the call that sets the level.
pub fn create_object(state: &mut ScriptState) -> Option<()> {
    if state.contexts[state.current?.context].mode.is_some() {
        return None;
    }
    let level = state.object.map_or(1, |(_, level)| level + 1);
    let sampler = generated(glGenSamplers);
    glSamplerParameteri(sampler, GL_TEXTURE_MAX_LOD, level);
    state.object = Some((sampler, level));
    Some(())
}

pub fn find_object(state: &ScriptState) -> Option<String> {
    let (sampler, level) = state.current.and(state.object)?;
    let mut found = 0;
    if glIsSampler(sampler) != 0 {
        glGetSamplerParameteriv(sampler, GL_TEXTURE_MAX_LOD, &mut found);
    }
    Some((found == level).to_string())
}
