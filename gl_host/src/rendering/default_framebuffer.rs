//! Framebuffer 0, as one of the app's contexts sees it.
//!
//! State calls and queries always go to the host's own framebuffer 0, which validates them. Only rendering may go
//! elsewhere: to the FBO of an emulated framebuffer, which is then bound wherever the app has bound 0.

use super::buffer_selection::{BufferSelection, ColourBuffers};
use super::display::HostDisplay;
use super::display_lists::{self, is_list_open, select_buffer};
use super::emulated_fbo::{self, EmulatedFbo, Planes};
use super::emulated_framebuffer::EmulatedFramebuffer;
use super::gl_profile::GlProfile;
use super::helper_contexts::BoundHelpers;
use super::scissor::ScissorTests;
use crate::base::queries::{Queries, is_before_gl_3};
use crate::driver::binding::{self, Api};
use crate::objects::binding_point::{BindingPoint, SelectedBuffer, front_to_back};
use crate::objects::blit_context::reuses_names;
use config_gen::Quirk;
use config_gen::Size;
use khronos::tables::GlFunctions;
use khronos::{Handle, gl};
use parking_lot::Mutex;
use std::cell::Cell;
use std::ptr::null;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

/// One context's state for framebuffer 0. Only the thread on which the context is current uses it.
pub(super) struct FramebufferState {
    gl: &'static GlFunctions,
    api: Api,
    /// True if the app may select the front buffer, but the host's framebuffer 0 would refuse it
    /// (`Quirk::PBUFFERS_LACK_FRONT_BUFFER`).
    host_lacks_front_buffer: bool,
    /// The answer to `avoids_pbuffer_copy`. For a context whose flushes copy nothing, it is false from the start.
    avoids_pbuffer_copy: OnceLock<bool>,
    /// The `ColourBuffers` of the draw surface.
    colour_buffers: AtomicU8,
    /// Cached, because `glGetString` has to wait for a driver's command thread.
    gl_profile: OnceLock<GlProfile>,
    /// This field and the next are cached for the same reason.
    has_version_3: OnceLock<bool>,
    scissor_tests: OnceLock<ScissorTests>,
    /// The FBO that serves as framebuffer 0 on each side. Zero means the host's own framebuffer 0.
    redirect_fbo: [AtomicU32; 2],
    state: Mutex<State>,
}

struct State {
    fbos: Vec<EmulatedFbo>,
    selection: BufferSelection,
}

thread_local! {
    /// The state of the app's current context, or null if there is none. A context stays alive while it is current.
    static CURRENT: Cell<*const FramebufferState> = const { Cell::new(null()) };
}

impl FramebufferState {
    pub fn new(display: &HostDisplay, api: Api, has_config: bool) -> Self {
        let host = &display.capabilities;
        let flushes_copy = !has_config
            && api == Api::Desktop
            && host.is_software
            && host.has_quirk(Quirk::BOUND_PBUFFER_IS_COPIED);
        let state = State { fbos: Vec::new(), selection: BufferSelection::new() };
        Self {
            gl: &display.host().gl,
            api,
            host_lacks_front_buffer: api == Api::Desktop && !display.has_front_buffers(),
            avoids_pbuffer_copy: if flushes_copy { OnceLock::new() } else { false.into() },
            colour_buffers: AtomicU8::new(ColourBuffers::Back as u8),
            gl_profile: OnceLock::new(),
            has_version_3: OnceLock::new(),
            scissor_tests: OnceLock::new(),
            redirect_fbo: Default::default(),
            state: Mutex::new(state),
        }
    }

    pub fn selection(&self, side: BindingPoint) -> SelectedBuffer {
        self.state.lock().selection.on(side)
    }
}

/// Framebuffer 0 of the app's current context. The value must not be kept beyond the call that asked for it.
#[derive(Clone, Copy)]
pub struct DefaultFramebuffer(&'static FramebufferState);

impl DefaultFramebuffer {
    #[inline]
    pub fn current() -> Option<Self> {
        // SAFETY: the context is alive for as long as it is current.
        unsafe { CURRENT.get().as_ref() }.map(Self)
    }

    /// # Safety
    /// The context that has `kept` must have just been made current, and must live until it no longer is.
    #[inline]
    pub(super) unsafe fn enter(kept: &FramebufferState) -> Self {
        CURRENT.set(kept);
        // SAFETY: the caller vouches that the state lives for as long as its context is current.
        Self(unsafe { &*std::ptr::from_ref(kept) })
    }

    /// Records that the context of `current` is current again or, with `None`, that none of the app's contexts is.
    #[inline]
    pub(crate) fn set_current(current: Option<Self>) {
        CURRENT.set(current.map_or(null(), |current| current.0));
    }

    pub fn gl(self) -> &'static GlFunctions {
        self.0.gl
    }

    pub(super) fn gl_profile(self) -> GlProfile {
        // SAFETY: the context is current.
        *self.0.gl_profile.get_or_init(|| unsafe { GlProfile::of_current(self.gl()) })
    }

    /// Whether flushes need a temporary FBO, and its name would be used again (`Quirk::NAMES_ARE_NOT_REUSED`).
    #[inline]
    pub(super) fn avoids_pbuffer_copy(self) -> bool {
        // SAFETY: the context is current.
        *self.0.avoids_pbuffer_copy.get_or_init(|| self.has_version_3() && unsafe { reuses_names(self.gl()) })
    }

    /// Whether the context is of a compatibility profile, or older than profiles.
    pub fn has_legacy_calls(self) -> bool {
        self.gl_profile() == GlProfile::Compatibility
    }

    pub(super) fn api(self) -> Api {
        self.0.api
    }

    pub(super) fn selection(self, side: BindingPoint) -> SelectedBuffer {
        self.0.selection(side)
    }

    /// Whether the context has version 3 or later, of either desktop GL or OpenGL ES.
    pub(super) fn has_version_3(self) -> bool {
        // SAFETY: the context is current.
        let is_old_desktop = || is_before_gl_3(&unsafe { self.gl().string(gl::VERSION) });
        *self.0.has_version_3.get_or_init(|| self.gl_profile() != GlProfile::Es1Or2 && !is_old_desktop())
    }

    pub(super) fn scissor_tests(self) -> ScissorTests {
        // SAFETY: the context is current, and this is its profile.
        *self
            .0
            .scissor_tests
            .get_or_init(|| unsafe { ScissorTests::of_current(self.gl(), self.gl_profile()) })
    }

    /// The name to bind in the host when the app binds framebuffer 0 on `side`.
    #[inline]
    pub fn name(self, side: BindingPoint) -> u32 {
        self.0.redirect_fbo[side as usize].load(Ordering::Relaxed)
    }

    #[inline]
    pub fn has_fbo(self) -> bool {
        BindingPoint::BOTH.iter().any(|&side| self.name(side) != 0)
    }

    /// The host's name for the framebuffer that is bound on `side`.
    fn bound(self, side: BindingPoint) -> u32 {
        let asked = self.gl_profile().asked_side(side);
        // SAFETY: the context is current, and has this query.
        let bound = unsafe { self.gl().integer(asked.binding_query()) };
        if bound == self.name(asked) { self.name(side) } else { bound }
    }

    pub fn is_bound(self, side: BindingPoint) -> bool {
        self.bound(side) == self.name(side)
    }

    fn bind_in_host(self, side: BindingPoint, framebuffer: u32) {
        // SAFETY: the context is current.
        unsafe { self.gl().glBindFramebuffer(side.target(), framebuffer) };
    }

    /// Runs `work`, which may bind any framebuffer and change the FBOs that serve as framebuffer 0. Then restores the
    /// app's bindings.
    fn keeping_bindings<T>(self, work: impl FnOnce() -> T) -> T {
        let objects =
            BindingPoint::BOTH.map(|side| Some(self.bound(side)).filter(|&bound| bound != self.name(side)));
        let done = work();
        for (side, object) in BindingPoint::BOTH.into_iter().zip(objects) {
            self.bind_in_host(side, object.unwrap_or(self.name(side)));
        }
        done
    }

    /// Runs `call` with the host's own framebuffer 0 bound on each side that has an emulated framebuffer's FBO bound.
    #[inline]
    pub fn with_fbos_unbound<T>(self, call: impl FnOnce() -> T) -> T {
        if !self.has_fbo() {
            return call();
        }
        let sides = BindingPoint::BOTH
            .map(|side| Some(side).filter(|&side| self.name(side) != 0 && self.is_bound(side)));
        for side in sides.into_iter().flatten() {
            self.bind_in_host(side, 0);
        }
        scopeguard::defer! {
            for side in sides.into_iter().flatten() {
                self.bind_in_host(side, self.name(side));
            }
        }
        call()
    }

    /// Runs `call` with the host's own framebuffer 0 bound on `side`, and then restores the previous binding.
    pub(super) fn with_host_framebuffer<T>(self, side: BindingPoint, call: impl FnOnce() -> T) -> T {
        let bound = self.bound(side);
        if bound == 0 {
            return call();
        }
        self.bind_in_host(side, 0);
        let done = call();
        self.bind_in_host(side, bound);
        done
    }

    /// Whether an FBO belongs to an emulated framebuffer, and so is not the app's.
    pub fn is_our_fbo(self, framebuffer: u32) -> bool {
        self.0.state.lock().fbos.iter().any(|fbo| fbo.has_name(framebuffer))
    }

    /// Implements `glBindFramebuffer`. `call` makes the app's call, with the framebuffer name that is passed to it.
    #[inline]
    pub fn bind(self, target: u32, mut framebuffer: u32, call: impl FnOnce(u32)) {
        if self.has_fbo() {
            if framebuffer == 0 && target == gl::FRAMEBUFFER {
                self.bind_in_host(BindingPoint::Draw, self.name(BindingPoint::Draw));
                self.bind_in_host(BindingPoint::Read, self.name(BindingPoint::Read));
                return;
            } else if framebuffer == 0 {
                framebuffer = self.name(BindingPoint::of_target(target));
            } else if self.is_our_fbo(framebuffer) {
                framebuffer = emulated_fbo::far_name();
            }
        }
        call(framebuffer);
    }

    /// Implements `glDeleteFramebuffers`, and skips the names of our own FBOs.
    pub fn delete(self, framebuffers: &[u32]) {
        for framebuffer in framebuffers.iter().filter(|&&name| !self.is_our_fbo(name)) {
            // SAFETY: the context is current, and there is one name.
            unsafe { self.gl().glDeleteFramebuffers(1, framebuffer) };
        }
        // Deleting a bound FBO makes the host bind its own framebuffer 0, so our FBO has to be bound in its place.
        let lost = BindingPoint::BOTH.map(|side| self.name(side) != 0 && self.bound(side) == 0);
        for side in BindingPoint::BOTH.into_iter().filter(|&side| lost[side as usize]) {
            self.bind_in_host(side, self.name(side));
        }
    }

    pub fn has_selected_non_back(self) -> bool {
        self.0.state.lock().selection.has_selected_non_back
    }

    #[inline]
    fn has(self, buffers: ColourBuffers) -> bool {
        self.0.colour_buffers.load(Ordering::Relaxed) == buffers as u8
    }

    /// Whether the host is given the back buffer's token in place of the front buffer's.
    #[inline]
    pub fn remaps_front_buffer(self) -> bool {
        self.0.host_lacks_front_buffer || !self.has(ColourBuffers::Back)
    }

    /// Call after binding a desktop context, with its draw surface's buffers.
    #[inline]
    pub(super) fn set_colour_buffers(self, buffers: ColourBuffers) {
        if !self.has(buffers) {
            self.0.colour_buffers.store(buffers as u8, Ordering::Relaxed);
            for side in BindingPoint::BOTH {
                self.select_in_host(side, self.for_host(self.selected_token(side)));
            }
        }
    }

    /// Translates a buffer's token into one that the host's framebuffer 0 accepts.
    pub fn for_host(self, token: u32) -> u32 {
        if self.remaps_front_buffer() { front_to_back(token) } else { token }
    }

    /// The buffer that the app has selected, by the token that it gave.
    pub fn selected_token(self, side: BindingPoint) -> u32 {
        self.0.state.lock().selection.tokens[side as usize]
    }

    /// Whether calls are only being compiled into a display list.
    pub fn is_compiling(self) -> bool {
        // SAFETY: the context is current, and has display lists.
        self.gl_profile() == GlProfile::Compatibility
            && unsafe { self.gl().integer(gl::LIST_MODE) } == gl::COMPILE
    }

    /// The depth of the attribute stack, or `None` if vkegl need not track this push or pop.
    fn attribute_depth(self) -> Option<usize> {
        let is_followed = self.remaps_front_buffer()
            && self.gl_profile() == GlProfile::Compatibility
            && !self.is_compiling();
        // SAFETY: the context is current, and has the stack.
        is_followed.then(|| unsafe { self.gl().integer(gl::ATTRIB_STACK_DEPTH) } as usize)
    }

    /// Call before `glPushAttrib`, to save the app's buffer selection.
    pub fn note_push(self, groups: u32) {
        if let Some(depth) = self.attribute_depth() {
            self.0.state.lock().selection.push(depth, groups);
        }
    }

    /// Call after `glPopAttrib`. Returns the app's tokens that the pop restores on each side. They are tracked only
    /// where the host may have been given other tokens.
    pub fn take_popped(self) -> [Option<u32>; 2] {
        self.attribute_depth().map_or([None; 2], |depth| self.0.state.lock().selection.pop(depth))
    }

    /// Updates the recorded selection after a call that may have selected another buffer, by querying the host. `asked`
    /// is the app's token, if the host may have been given a different one.
    pub fn learn_selection(self, side: BindingPoint, asked: Option<u32>) {
        // SAFETY: the context is current. It has a call that selects a buffer, so it has this query too.
        let hosts = self.with_host_framebuffer(side, || unsafe { self.gl().integer(side.buffer_query()) });
        // A surfaceless context reports `GL_NONE` though the app has not selected it. That is not recorded, or it would
        // be restored on the next surface.
        if hosts == gl::NONE && binding::current().is_some_and(|binding| binding.draw.is_none()) {
            return;
        }
        let asked = asked.filter(|_| !self.is_compiling());
        let mut state = self.0.state.lock();
        // A call that the host has refused leaves the earlier token in force.
        let mut candidates = asked.into_iter().chain([state.selection.tokens[side as usize]]);
        let token = candidates.find(|&token| self.for_host(token) == hosts).unwrap_or(hosts);
        state.selection.set(side, token);
        let selection = state.selection.on(side);
        let redirect_fbo = self.name(side);
        if let Some(fbo) = state.fbos.iter_mut().find(|fbo| fbo.framebuffers[side as usize] == redirect_fbo) {
            // SAFETY: the context is current, and the FBO is its own.
            self.keeping_bindings(|| unsafe { fbo.select(self.gl(), self.gl_profile(), side, selection) });
        }
    }

    /// Selects a buffer of the host's own framebuffer 0, whatever is bound.
    fn select_in_host(self, side: BindingPoint, buffer: u32) {
        // SAFETY: the context is current, and this is its profile.
        self.with_host_framebuffer(side, || unsafe {
            select_buffer(self.gl(), self.gl_profile(), side, 0, buffer)
        });
    }

    /// Selects a window's default buffers: the back buffer, or the front buffer if there is no other. A desktop context
    /// would otherwise keep the host's default for its first surface: the front buffer of a pbuffer, or none if it
    /// began with no surface.
    pub(super) fn select_default_buffers(self) {
        if self.has(ColourBuffers::Front) {
            for side in BindingPoint::BOTH {
                self.0.state.lock().selection.set(side, gl::FRONT);
            }
        }
        self.select_in_host(BindingPoint::Draw, gl::BACK);
    }

    pub(super) fn set_viewport_and_scissor(self, size: Size) {
        // SAFETY: the context is current.
        unsafe {
            self.gl().glViewport(0, 0, size.width as i32, size.height as i32);
            self.gl().glScissor(0, 0, size.width as i32, size.height as i32);
        }
    }

    /// Selects the app's buffers again, after the context has been bound to other pbuffers. A window gets a new pbuffer
    /// at each resize, and Mesa starts each pbuffer with its front buffer selected
    /// (`Quirk::FRONT_BUFFER_IS_PRESELECTED`). Mesa itself restores only the draw buffer, and only if framebuffer 0 is
    /// bound.
    pub(super) fn restore_buffers(self) {
        if self.gl_profile() == GlProfile::Es1Or2 {
            return;
        }
        let [draw, read] = self.0.state.lock().selection.tokens.map(|token| self.for_host(token));
        self.select_in_host(BindingPoint::Read, read);
        if self.bound(BindingPoint::Draw) != 0 {
            self.select_in_host(BindingPoint::Draw, draw);
        }
    }

    /// In desktop GL, Mesa's `glClearBuffer` does nothing to a pbuffer while the draw buffer is `GL_BACK`
    /// (`Quirk::CLEAR_BUFFER_MISSES_PBUFFERS`).
    #[inline]
    pub fn needs_clear_buffer_workaround(self) -> bool {
        self.0.api == Api::Desktop && self.name(BindingPoint::Draw) == 0
    }

    /// Call before `glClearBuffer`, to record whether the clear is being compiled into a display list.
    pub fn note_clear_in_list(self) {
        // SAFETY: the context is current, and this is its profile.
        if unsafe { is_list_open(self.gl(), self.gl_profile()) } {
            display_lists::note_list_that_clears_buffers();
        }
    }

    /// Runs `call` with `GL_BACK_LEFT` as the draw buffer in place of `GL_BACK`. Any other draw buffer is left alone.
    pub fn with_back_left(self, call: impl FnOnce()) {
        // SAFETY: a desktop context is current.
        let query = || unsafe { self.gl().integer(gl::DRAW_BUFFER0) };
        let selected = || self.with_host_framebuffer(BindingPoint::Draw, query);
        if selected() != gl::BACK {
            return call();
        }
        self.select_in_host(BindingPoint::Draw, gl::BACK_LEFT);
        scopeguard::defer! {
            // A display list may have selected another buffer.
            if selected() == gl::BACK_LEFT {
                self.select_in_host(BindingPoint::Draw, gl::BACK);
            }
        }
        call();
    }

    /// Whether drawing goes to an emulated framebuffer's multisampled FBO, which must be resolved before it is read.
    pub fn has_own_samples(self) -> bool {
        let redirect_fbo = self.name(BindingPoint::Draw);
        redirect_fbo != 0
            && self
                .0
                .state
                .lock()
                .fbos
                .iter()
                .any(|fbo| fbo.framebuffers[0] == redirect_fbo && fbo.is_multisampled())
    }

    /// Resolves the colour, depth and stencil samples of an emulated framebuffer. Call before the app reads from it.
    pub fn resolve(self) {
        self.resolve_planes(Planes::All);
    }

    /// Resolves the colours of the emulated framebuffer that this thread draws to, if there is one. Call before another
    /// context uses it.
    #[inline]
    pub(crate) fn resolve_current() {
        if let Some(current) = Self::current() {
            current.resolve_planes(Planes::Colours);
        }
    }

    #[inline]
    fn resolve_planes(self, planes: Planes) {
        let redirect_fbo = self.name(BindingPoint::Draw);
        if redirect_fbo != 0
            && let Some(fbo) =
                self.0.state.lock().fbos.iter_mut().find(|fbo| fbo.framebuffers[0] == redirect_fbo)
            && fbo.is_multisampled()
        {
            // SAFETY: the context is current, and the FBO is its own.
            self.keeping_bindings(|| unsafe {
                fbo.resolve(self.gl(), self.gl_profile(), self.scissor_tests(), planes)
            });
        }
    }

    /// Makes these emulated framebuffers serve as framebuffer 0, one for each side. `None` means the host's own.
    pub(super) fn redirect_to(self, images: [Option<&Arc<EmulatedFramebuffer>>; 2], helpers: &BoundHelpers) {
        self.change_fbos(|side, state| {
            images[side as usize].map_or(0, |image| self.fbo_on(side, image, state, helpers))
        });
    }

    #[inline]
    pub(super) fn stop_redirecting(self) {
        if self.has_fbo() {
            self.change_fbos(|_, _| 0);
        }
    }

    /// Deletes outdated FBOs, and calls `name_for` to get the FBO that is to serve as framebuffer 0 on each side.
    fn change_fbos(self, name_for: impl Fn(BindingPoint, &mut State) -> u32) {
        let mut state = self.0.state.lock();
        self.keeping_bindings(|| {
            for outdated in state.fbos.extract_if(.., |fbo| fbo.is_outdated()) {
                // SAFETY: the context is current, and the FBO is its own.
                unsafe { outdated.delete(self.gl()) };
            }
            for side in BindingPoint::BOTH {
                self.0.redirect_fbo[side as usize].store(name_for(side, &mut state), Ordering::Relaxed);
            }
        });
    }

    /// This context's FBO for one side of an emulated framebuffer. It is made on first use.
    fn fbo_on(
        self,
        side: BindingPoint,
        image: &Arc<EmulatedFramebuffer>,
        state: &mut State,
        helpers: &BoundHelpers,
    ) -> u32 {
        let index = state.fbos.iter().position(|fbo| fbo.is_of(image)).unwrap_or(state.fbos.len());
        if index == state.fbos.len() {
            state.fbos.push(self.new_fbo(image, helpers));
        }
        let fbo = &mut state.fbos[index];
        // SAFETY: the context is current, and the FBO is its own.
        unsafe { fbo.select(self.gl(), self.gl_profile(), side, state.selection.on(side)) };
        fbo.framebuffers[side as usize]
    }

    fn new_fbo(self, image: &Arc<EmulatedFramebuffer>, helpers: &BoundHelpers) -> EmulatedFbo {
        let gl_profile = self.gl_profile();
        // SAFETY: the context is current.
        let mut fbo = unsafe {
            EmulatedFbo::single_sampled(self.gl(), gl_profile, self.scissor_tests(), image, helpers)
        };
        let add_samples = |fbo: &mut EmulatedFbo| {
            // SAFETY: the context is current, and has multisampled renderbuffers.
            unsafe { fbo.add_samples(self.gl(), gl_profile, image, helpers) }
        };
        if image.samples > 0 && (gl_profile == GlProfile::Es1Or2 || add_samples(&mut fbo).is_err()) {
            log::warn!("this host has no pbuffers of the surface's format, and draws to it with one sample");
        }
        fbo
    }
}
