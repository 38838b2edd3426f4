//! The framebuffer objects through which a context draws to stand-ins.

use super::stand_in::{self, SIDES, StandIn};
use crate::base::answers::Queries;
use khronos::gl;
use khronos::tables::GlFunctions;
use parking_lot::Mutex;
use std::cell::Cell;
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, Weak};

/// A context's views, and which of them stood for framebuffer 0 when it was last current.
#[derive(Default)]
pub(crate) struct Views {
    used: AtomicBool,
    /// Asked once, since `glGetString` makes a driver's command thread catch up.
    is_es_2: OnceLock<bool>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    views: Vec<View>,
    defaults: [u32; 2],
}

struct View {
    image: Weak<StandIn>,
    framebuffer: u32,
}

/// All that this thread knows of its current context's views.
#[derive(Clone, Copy)]
pub struct CurrentViews {
    /// What stands for framebuffer 0 on each of the `SIDES`. Zero is the real one.
    pub defaults: [u32; 2],
    /// Null if the context has none. A context outlives its being current.
    views: *const Views,
}

thread_local! {
    static CURRENT: Cell<CurrentViews> = const { Cell::new(CurrentViews::NONE) };
}

impl CurrentViews {
    pub(crate) const NONE: Self = Self { defaults: [0; 2], views: null() };

    #[inline]
    pub fn get() -> Self {
        CURRENT.get()
    }

    #[inline]
    pub(crate) fn set(self) {
        CURRENT.set(self);
    }

    /// Whether the context has ever drawn to a stand-in.
    pub fn exist(self) -> bool {
        !self.views.is_null()
    }

    /// What is bound on each side.
    ///
    /// # Safety
    /// Views must exist, and their context must still be current.
    pub unsafe fn bindings(self, gl: &GlFunctions) -> [u32; 2] {
        // SAFETY: the context is current, and keeps its views alive.
        unsafe { (*self.views).bindings(gl, self.defaults) }
    }

    /// Whether a framebuffer object is a view, and so not the app's.
    ///
    /// # Safety
    /// As for `bindings`.
    pub unsafe fn has(self, framebuffer: u32) -> bool {
        // SAFETY: the context is current, and keeps its views alive.
        let state = unsafe { &*self.views }.state.lock();
        state.views.iter().any(|view| view.framebuffer == framebuffer)
    }
}

impl Views {
    /// Makes these images, or the real framebuffer 0, the default draw and read framebuffers.
    ///
    /// # Safety
    /// The context that owns these views must be current.
    #[inline]
    pub unsafe fn show(&self, gl: &GlFunctions, images: [Option<&Arc<StandIn>>; 2]) {
        if images.iter().all(Option::is_none) && !self.used.load(Ordering::Relaxed) {
            CurrentViews::NONE.set();
            return;
        }
        self.used.store(true, Ordering::Relaxed);
        let mut state = self.state.lock();
        let previous = state.defaults;
        // SAFETY: the context is current, and the objects are its own.
        unsafe {
            let bound = self.bindings(gl, previous);
            state.defaults = images.map(|image| image.map_or(0, |image| state.view_of(gl, image)));
            for (side, target) in SIDES.into_iter().enumerate() {
                let was_default = bound[side] == previous[side];
                gl.glBindFramebuffer(target, if was_default { state.defaults[side] } else { bound[side] });
            }
            for orphan in state.views.extract_if(.., |view| view.image.strong_count() == 0) {
                gl.glDeleteFramebuffers(1, &orphan.framebuffer);
            }
        }
        CurrentViews { defaults: state.defaults, views: self }.set();
    }

    /// What is bound on each side, given what stands for framebuffer 0 on each.
    ///
    /// # Safety
    /// The context that owns these views must be current.
    unsafe fn bindings(&self, gl: &GlFunctions, defaults: [u32; 2]) -> [u32; 2] {
        // SAFETY: the context is current, and the query has one value.
        unsafe {
            if !self.is_es_2.get_or_init(|| gl.string(gl::VERSION).starts_with("OpenGL ES 2")) {
                return stand_in::bindings(gl);
            }
            // OpenGL ES 2 cannot be asked about the read side, and its apps bind both sides at once.
            let draw = gl.integer(gl::DRAW_FRAMEBUFFER_BINDING);
            if draw == defaults[0] { defaults } else { [draw; 2] }
        }
    }
}

impl State {
    /// The framebuffer object on an image. It is made on first need.
    ///
    /// # Safety
    /// The context that owns these views must be current.
    unsafe fn view_of(&mut self, gl: &GlFunctions, image: &Arc<StandIn>) -> u32 {
        if let Some(known) = self.views.iter().find(|view| view.image.as_ptr() == Arc::as_ptr(image)) {
            return known.framebuffer;
        }
        // SAFETY: the context is current.
        let framebuffer = unsafe { image.attach(gl, image.depth) };
        self.views.push(View { image: Arc::downgrade(image), framebuffer });
        framebuffer
    }
}
