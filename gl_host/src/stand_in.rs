//! Default framebuffers in the formats for which Mesa 25 has no pbuffers: sRGB and half floats.
//!
//! The colours live in an EGLImage, the *stand-in*. Each context draws to it through a framebuffer object, a
//! *view*, and the few GL calls that can tell such an object from framebuffer 0 are wrapped. Desktop GL
//! needs none of this for sRGB, because Mesa lets it encode into any 8-bit pbuffer.

mod wrappers;

pub(crate) use wrappers::wrapper;

use crate::{GlFunctions, Image, gl};
use config_gen::{Attributes, Size, egl};
use parking_lot::Mutex;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

pub(crate) struct StandIn {
    image: Image,
    size: Size,
    /// The format and attachment point of the depth and stencil buffer that each view needs.
    depth: Option<(u32, u32)>,
}

impl StandIn {
    pub fn new(image: Image, size: Size, config: &Attributes) -> Self {
        let depth = match (config[egl::DEPTH_SIZE], config[egl::STENCIL_SIZE]) {
            (0, 0) => None,
            (0, _) => Some((gl::STENCIL_INDEX8, gl::STENCIL_ATTACHMENT)),
            (..=16, 0) => Some((gl::DEPTH_COMPONENT16, gl::DEPTH_ATTACHMENT)),
            (..=24, 0) => Some((gl::DEPTH_COMPONENT24, gl::DEPTH_ATTACHMENT)),
            (_, 0) => Some((gl::DEPTH_COMPONENT32F, gl::DEPTH_ATTACHMENT)),
            _ => Some((gl::DEPTH24_STENCIL8, gl::DEPTH_STENCIL_ATTACHMENT)),
        };

        Self { image, size, depth }
    }

    /// Makes a framebuffer object on this image, and leaves it bound to `target`.
    ///
    /// # Safety
    /// A context of version 3 or later must be current.
    unsafe fn attach(&self, gl: &GlFunctions, target: u32, depth: Option<(u32, u32)>) -> u32 {
        let (mut framebuffer, mut renderbuffers) = (0, [0; 2]);
        // SAFETY: a context is current, the image is live, and there is room for the names.
        unsafe {
            let previous = gl.integer(gl::RENDERBUFFER_BINDING);
            gl.glGenFramebuffers(1, &mut framebuffer);
            gl.glGenRenderbuffers(2, renderbuffers.as_mut_ptr());
            let [colours, depths] = renderbuffers;
            gl.glBindFramebuffer(target, framebuffer);
            gl.glBindRenderbuffer(gl::RENDERBUFFER, colours);
            gl.glEGLImageTargetRenderbufferStorageOES(gl::RENDERBUFFER, self.image.raw());
            gl.glFramebufferRenderbuffer(target, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, colours);
            if let Some((format, attachment)) = depth {
                gl.glBindRenderbuffer(gl::RENDERBUFFER, depths);
                gl.glRenderbufferStorage(
                    gl::RENDERBUFFER,
                    format,
                    self.size.width as i32,
                    self.size.height as i32,
                );
                gl.glFramebufferRenderbuffer(target, attachment, gl::RENDERBUFFER, depths);
            }
            gl.glBindRenderbuffer(gl::RENDERBUFFER, previous);
            // A framebuffer that is not bound keeps deleted renderbuffers, which the app then cannot name.
            gl.glBindFramebuffer(target, 0);
            gl.glDeleteRenderbuffers(2, renderbuffers.as_ptr());
            gl.glBindFramebuffer(target, framebuffer);
        }
        framebuffer
    }

    /// # Safety
    /// A copier must be current.
    pub unsafe fn with_bound<T>(&self, gl: &GlFunctions, target: u32, work: impl FnOnce() -> T) -> T {
        // SAFETY: the copier is current throughout. Deleting the object binds framebuffer 0 again.
        unsafe {
            let framebuffer = self.attach(gl, target, None);
            let result = work();
            gl.glDeleteFramebuffers(1, &framebuffer);
            result
        }
    }
}

/// The draw side, then the read side: each one's target, and the query for its binding.
const SIDES: [(u32, u32); 2] = [
    (gl::DRAW_FRAMEBUFFER, gl::DRAW_FRAMEBUFFER_BINDING),
    (gl::READ_FRAMEBUFFER, gl::READ_FRAMEBUFFER_BINDING),
];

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

/// A context's views, and which of them stood for framebuffer 0 when it was last current.
#[derive(Default)]
pub(crate) struct Views {
    used: AtomicBool,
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
            for (((target, query), image), default) in SIDES.into_iter().zip(images).zip(defaults.iter_mut())
            {
                let bound = gl.integer(query);
                let previous = std::mem::take(default);
                if let Some(image) = image {
                    let known = views.iter().position(|view| view.image.as_ptr() == Arc::as_ptr(image));
                    let index = known.unwrap_or_else(|| {
                        views.push(View {
                            image: Arc::downgrade(image),
                            framebuffer: image.attach(gl, target, image.depth),
                        });
                        views.len() - 1
                    });
                    *default = views[index].framebuffer;
                }
                gl.glBindFramebuffer(target, if bound == previous { *default } else { bound });
            }
            views
                .extract_if(.., |view| view.image.strong_count() == 0)
                .for_each(|view| gl.glDeleteFramebuffers(1, &view.framebuffer));
        }
        DEFAULTS.set(*defaults);
        VIEWS.set(self);
    }

    fn has(&self, framebuffer: u32) -> bool {
        self.state.lock().0.iter().any(|view| view.framebuffer == framebuffer)
    }
}
