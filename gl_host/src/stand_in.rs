//! Default framebuffers in the formats for which Mesa 25 has no pbuffers: sRGB and half floats.
//!
//! The colours live in an EGLImage, the *stand-in*. Each context draws to it through a framebuffer object, a
//! *view*, and the few GL calls that can tell such an object from framebuffer 0 are wrapped. Desktop GL
//! needs none of this for sRGB, because Mesa lets it encode into any 8-bit pbuffer.

mod wrappers;

pub use wrappers::wrapper;

use crate::functions::owned;
use crate::{GlFunctions, Image, gl};
use config_gen::{Attributes, Size};
use khronos::egl;
use parking_lot::Mutex;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, Weak};

/// The format and attachment points of a depth and stencil buffer.
type Depth = (u32, &'static [u32]);

pub(crate) struct StandIn {
    image: Image,
    size: Size,
    /// What each view needs.
    depth: Option<Depth>,
}

impl StandIn {
    pub fn new(image: Image, size: Size, config: &Attributes) -> Self {
        let depth: Option<Depth> = match (config[egl::DEPTH_SIZE], config[egl::STENCIL_SIZE]) {
            (0, 0) => None,
            (0, _) => Some((gl::STENCIL_INDEX8, &[gl::STENCIL_ATTACHMENT])),
            (..=16, 0) => Some((gl::DEPTH_COMPONENT16, &[gl::DEPTH_ATTACHMENT])),
            (..=24, 0) => Some((gl::DEPTH_COMPONENT24, &[gl::DEPTH_ATTACHMENT])),
            (_, 0) => Some((gl::DEPTH_COMPONENT32F, &[gl::DEPTH_ATTACHMENT])),
            _ => Some((gl::DEPTH24_STENCIL8, &[gl::DEPTH_ATTACHMENT, gl::STENCIL_ATTACHMENT])),
        };

        Self { image, size, depth }
    }

    /// Makes a framebuffer object on this image, and leaves framebuffer 0 bound on both sides.
    ///
    /// # Safety
    /// A context must be current.
    unsafe fn attach(&self, gl: &GlFunctions, depth: Option<Depth>) -> u32 {
        // OpenGL ES 2 takes attachments only through the target that stands for both sides.
        const BOTH: u32 = gl::FRAMEBUFFER;
        let mut framebuffer = 0;
        let mut renderbuffers = [0; 2];
        // SAFETY: a context is current, the image is live, and there is room for the names.
        unsafe {
            let previous = gl.integer(gl::RENDERBUFFER_BINDING);
            gl.glGenFramebuffers(1, &mut framebuffer);
            gl.glGenRenderbuffers(2, renderbuffers.as_mut_ptr());
            let [colours, depths] = renderbuffers;
            gl.glBindFramebuffer(BOTH, framebuffer);
            gl.glBindRenderbuffer(gl::RENDERBUFFER, colours);
            gl.glEGLImageTargetRenderbufferStorageOES(gl::RENDERBUFFER, self.image.raw());
            gl.glFramebufferRenderbuffer(BOTH, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, colours);
            if let Some((format, attachments)) = depth {
                gl.glBindRenderbuffer(gl::RENDERBUFFER, depths);
                gl.glRenderbufferStorage(
                    gl::RENDERBUFFER,
                    format,
                    self.size.width as i32,
                    self.size.height as i32,
                );
                for &attachment in attachments {
                    gl.glFramebufferRenderbuffer(BOTH, attachment, gl::RENDERBUFFER, depths);
                }
            }
            gl.glBindRenderbuffer(gl::RENDERBUFFER, previous);
            // A framebuffer that is not bound keeps deleted renderbuffers, which the app then cannot name.
            gl.glBindFramebuffer(BOTH, 0);
            gl.glDeleteRenderbuffers(2, renderbuffers.as_ptr());
        }
        framebuffer
    }

    /// # Safety
    /// A copier must be current.
    pub unsafe fn with_bound<T>(&self, gl: &GlFunctions, target: u32, work: impl FnOnce() -> T) -> T {
        // SAFETY: the copier is current throughout. Deleting the object binds framebuffer 0 again.
        unsafe {
            let bound = bindings(gl);
            let framebuffer = self.attach(gl, None);
            for (side, previous) in SIDES.into_iter().zip(bound) {
                gl.glBindFramebuffer(side, if side == target { framebuffer } else { previous });
            }
            let result = work();
            gl.glDeleteFramebuffers(1, &framebuffer);
            result
        }
    }
}

/// The draw side, then the read side.
const SIDES: [u32; 2] = [gl::DRAW_FRAMEBUFFER, gl::READ_FRAMEBUFFER];

/// What is bound on each side.
///
/// # Safety
/// A context that is not of OpenGL ES 2 must be current.
unsafe fn bindings(gl: &GlFunctions) -> [u32; 2] {
    // SAFETY: a context is current, and each query has one value.
    [gl::DRAW_FRAMEBUFFER_BINDING, gl::READ_FRAMEBUFFER_BINDING].map(|query| unsafe { gl.integer(query) })
}

thread_local! {
    /// What stands for framebuffer 0 on each side in the current context. Zero is the real one.
    static DEFAULTS: Cell<[u32; 2]> = const { Cell::new([0; 2]) };
    /// The current context's views, or null if it has none. A context outlives its being current.
    static VIEWS: Cell<*const Views> = const { Cell::new(std::ptr::null()) };
}

pub(crate) fn default_draw_framebuffer() -> u32 {
    DEFAULTS.get()[0]
}

pub(crate) fn forget_current() {
    DEFAULTS.set([0; 2]);
    VIEWS.set(std::ptr::null());
}

/// All that this thread knows of its current context's views.
#[derive(Clone, Copy)]
pub(crate) struct CurrentViews([u32; 2], *const Views);

impl CurrentViews {
    pub fn get() -> Self {
        Self(DEFAULTS.get(), VIEWS.get())
    }

    pub fn set(self) {
        DEFAULTS.set(self.0);
        VIEWS.set(self.1);
    }
}

/// A context's views, and which of them stood for framebuffer 0 when it was last current.
#[derive(Default)]
pub(crate) struct Views {
    used: AtomicBool,
    /// Asked once, since `glGetString` makes a driver's command thread catch up.
    is_es_2: OnceLock<bool>,
    state: Mutex<(Vec<View>, [u32; 2])>,
}

struct View {
    image: Weak<StandIn>,
    framebuffer: u32,
}

impl Views {
    /// Makes these images, or the real framebuffer 0, the default draw and read framebuffers.
    ///
    /// # Safety
    /// The context that owns these views must be current.
    #[inline]
    pub unsafe fn show(&self, gl: &GlFunctions, images: [Option<&Arc<StandIn>>; 2]) {
        if images.iter().all(Option::is_none) && !self.used.load(Ordering::Relaxed) {
            return forget_current();
        }
        self.used.store(true, Ordering::Relaxed);
        let (views, defaults) = &mut *self.state.lock();
        // SAFETY: the context is current, and the objects are its own.
        unsafe {
            let bound = self.bindings(gl, *defaults);
            let previous = *defaults;
            let mut view_of = |image: &Arc<StandIn>| {
                if let Some(known) = views.iter().find(|view| view.image.as_ptr() == Arc::as_ptr(image)) {
                    return known.framebuffer;
                }
                let framebuffer = image.attach(gl, image.depth);
                views.push(View { image: Arc::downgrade(image), framebuffer });
                framebuffer
            };
            *defaults = images.map(|image| image.map_or(0, &mut view_of));
            for (side, target) in SIDES.into_iter().enumerate() {
                let was_default = bound[side] == previous[side];
                gl.glBindFramebuffer(target, if was_default { defaults[side] } else { bound[side] });
            }
            for view in views.extract_if(.., |view| view.image.strong_count() == 0) {
                gl.glDeleteFramebuffers(1, &view.framebuffer);
            }
        }
        DEFAULTS.set(*defaults);
        VIEWS.set(self);
    }

    /// What is bound on each side, given what stands for framebuffer 0 on each.
    ///
    /// # Safety
    /// The context that owns these views must be current.
    unsafe fn bindings(&self, gl: &GlFunctions, defaults: [u32; 2]) -> [u32; 2] {
        // SAFETY: the context is current, its version is null or a C string, and the query has one value.
        unsafe {
            if !self.is_es_2.get_or_init(|| owned(gl.glGetString(gl::VERSION)).starts_with("OpenGL ES 2")) {
                return bindings(gl);
            }
            // OpenGL ES 2 cannot be asked about the read side, and its apps bind both sides at once.
            let draw = gl.integer(gl::DRAW_FRAMEBUFFER_BINDING);
            if draw == defaults[0] { defaults } else { [draw; 2] }
        }
    }

    fn has(&self, framebuffer: u32) -> bool {
        self.state.lock().0.iter().any(|view| view.framebuffer == framebuffer)
    }
}
