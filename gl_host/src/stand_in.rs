//! Default framebuffers in the formats for which Mesa 25 has no pbuffers: sRGB and half floats.
//!
//! The colours live in an EGLImage, the *stand-in*. Each context draws to it through a framebuffer object, a
//! *view*, and the few GL calls that can tell such an object from framebuffer 0 are wrapped. Desktop GL
//! needs none of this for sRGB, because Mesa lets it encode into any 8-bit pbuffer.

use crate::{GlFunctions, Handle, Host, Image, gl};
use config_gen::{Attributes, Size, egl};
use parking_lot::Mutex;
use std::cell::Cell;
use std::ffi::CStr;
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
        if config[egl::SAMPLES] > 0 {
            log::info!("this host has no sRGB pbuffers, so OpenGL ES draws to sRGB surfaces with one sample");
        }
        Self { image, size, depth }
    }

    /// Makes a framebuffer object on this image, and leaves it bound to `target`.
    ///
    /// # Safety
    /// A context of version 3 or later must be current.
    unsafe fn attach(&self, gl: &GlFunctions, target: u32, depth: Option<(u32, u32)>) -> Objects {
        let mut objects = Objects { framebuffer: 0, renderbuffers: [0; 2] };
        // SAFETY: a context is current, the image is live, and there is room for the names.
        unsafe {
            let previous = gl.integer(gl::RENDERBUFFER_BINDING);
            gl.glGenFramebuffers(1, &mut objects.framebuffer);
            gl.glGenRenderbuffers(2, objects.renderbuffers.as_mut_ptr());
            let [colours, depths] = objects.renderbuffers;
            gl.glBindFramebuffer(target, objects.framebuffer);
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
        }
        objects
    }

    /// # Safety
    /// A copier must be current.
    pub unsafe fn with_bound<T>(&self, gl: &GlFunctions, target: u32, work: impl FnOnce() -> T) -> T {
        // SAFETY: the copier is current throughout. Deleting the object binds framebuffer 0 again.
        unsafe {
            let objects = self.attach(gl, target, None);
            let result = work();
            objects.delete(gl);
            result
        }
    }
}

struct Objects {
    framebuffer: u32,
    renderbuffers: [u32; 2],
}

impl Objects {
    /// # Safety
    /// The context that made them must be current.
    unsafe fn delete(&self, gl: &GlFunctions) {
        // SAFETY: the names are this context's own.
        unsafe {
            gl.glDeleteFramebuffers(1, &self.framebuffer);
            gl.glDeleteRenderbuffers(2, self.renderbuffers.as_ptr());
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
}

pub(crate) fn forget_current() {
    DEFAULTS.set([0; 2]);
}

/// A context's views, and which of them stood for framebuffer 0 when it was last current.
#[derive(Default)]
pub(crate) struct Views {
    used: AtomicBool,
    state: Mutex<(Vec<View>, [u32; 2])>,
}

struct View {
    image: Weak<StandIn>,
    objects: Objects,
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
                            objects: image.attach(gl, target, image.depth),
                        });
                        views.len() - 1
                    });
                    *default = views[index].objects.framebuffer;
                }
                gl.glBindFramebuffer(target, if bound == previous { *default } else { bound });
            }
            views
                .extract_if(.., |view| view.image.strong_count() == 0)
                .for_each(|view| view.objects.delete(gl));
        }
        DEFAULTS.set(*defaults);
    }
}

/// The wrapper that stands in for a GL function, if this host needs one.
pub(crate) fn wrapper(host: &Host, name: &CStr) -> Option<Handle> {
    let function = match name.to_bytes() {
        b"glBindFramebuffer" | b"glBindFramebufferEXT" => bind_framebuffer as *const (),
        b"glDeleteFramebuffers" | b"glDeleteFramebuffersEXT" => delete_framebuffers as _,
        b"glDrawBuffer" => draw_buffer as _,
        b"glDrawBuffers" | b"glDrawBuffersEXT" | b"glDrawBuffersNV" => draw_buffers as _,
        b"glGetFramebufferAttachmentParameteriv" => get_attachment_parameter as _,
        b"glGetIntegerv" => get_integers as _,
        b"glInvalidateFramebuffer" | b"glDiscardFramebufferEXT" => invalidate as _,
        b"glInvalidateSubFramebuffer" => invalidate_part as _,
        b"glReadBuffer" | b"glReadBufferNV" => read_buffer as _,
        _ => return None,
    };
    host.uses_stand_ins.load(Ordering::Relaxed).then_some(function as Handle)
}

/// Declares wrappers. Their bodies get the host's functions, and may use the app's arguments as GL would.
macro_rules! wrappers {
    ($gl:ident; $(fn $name:ident($($arg:ident: $type:ty),*) $body:block)*) => {$(
        unsafe extern "system" fn $name($($arg: $type),*) {
            let Some(Host { gl: $gl, .. }) = Host::loaded() else { return };
            // SAFETY: the app promises what the wrapped function needs: a current context, and pointers
            // to as many values as the other arguments say.
            unsafe { $body }
        }
    )*};
}

/// Whether a view is what is bound to `target`.
///
/// # Safety
/// A context must be current.
unsafe fn view_is_bound(gl: &GlFunctions, target: u32) -> bool {
    let side = usize::from(target == gl::READ_FRAMEBUFFER);
    let default = DEFAULTS.get()[side];
    // SAFETY: a context is current, and the query has one value.
    default != 0 && unsafe { gl.integer(SIDES[side].1) } == default
}

fn names_the_colours(buffer: u32) -> bool {
    [gl::BACK, gl::BACK_LEFT, gl::FRONT, gl::FRONT_LEFT, gl::FRONT_AND_BACK].contains(&buffer)
}

wrappers! { gl;
    fn bind_framebuffer(target: u32, framebuffer: u32) {
        let defaults = DEFAULTS.get();
        let sides = SIDES.into_iter().zip(defaults).filter(|((own, _), _)| [*own, gl::FRAMEBUFFER].contains(&target));
        if framebuffer != 0 || defaults == [0; 2] || sides.clone().count() == 0 {
            return gl.glBindFramebuffer(target, framebuffer);
        }
        sides.for_each(|((target, _), default)| gl.glBindFramebuffer(target, default));
    }

    fn delete_framebuffers(count: i32, framebuffers: *const u32) {
        gl.glDeleteFramebuffers(count, framebuffers);
        for ((target, query), default) in SIDES.into_iter().zip(DEFAULTS.get()) {
            if default != 0 && gl.integer(query) == 0 {
                gl.glBindFramebuffer(target, default);
            }
        }
    }

    fn draw_buffers(count: i32, buffers: *const u32) {
        let is_back = view_is_bound(gl, gl::DRAW_FRAMEBUFFER) && count == 1 && names_the_colours(*buffers);
        gl.glDrawBuffers(count, if is_back { &gl::COLOR_ATTACHMENT0 } else { buffers });
    }

    fn draw_buffer(buffer: u32) {
        let is_back = names_the_colours(buffer) && view_is_bound(gl, gl::DRAW_FRAMEBUFFER);
        gl.glDrawBuffer(if is_back { gl::COLOR_ATTACHMENT0 } else { buffer });
    }

    fn read_buffer(buffer: u32) {
        let is_back = names_the_colours(buffer) && view_is_bound(gl, gl::READ_FRAMEBUFFER);
        gl.glReadBuffer(if is_back { gl::COLOR_ATTACHMENT0 } else { buffer });
    }

    fn get_integers(name: u32, values: *mut i32) {
        gl.glGetIntegerv(name, values);
        let (target, of_view, of_default) = match name {
            gl::DRAW_FRAMEBUFFER_BINDING => (gl::DRAW_FRAMEBUFFER, DEFAULTS.get()[0], 0),
            gl::READ_FRAMEBUFFER_BINDING => (gl::READ_FRAMEBUFFER, DEFAULTS.get()[1], 0),
            gl::DRAW_BUFFER | gl::DRAW_BUFFER0 => (gl::DRAW_FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::BACK),
            gl::READ_BUFFER => (gl::READ_FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::BACK),
            _ => return,
        };
        if view_is_bound(gl, target) && *values == of_view as i32 {
            *values = of_default as i32;
        }
    }

    fn get_attachment_parameter(target: u32, attachment: u32, name: u32, value: *mut i32) {
        let of_view = match attachment {
            _ if names_the_colours(attachment) => Some(gl::COLOR_ATTACHMENT0),
            gl::DEPTH => Some(gl::DEPTH_ATTACHMENT),
            gl::STENCIL => Some(gl::STENCIL_ATTACHMENT),
            _ => None,
        };
        let of_view = of_view.filter(|_| view_is_bound(gl, target));
        gl.glGetFramebufferAttachmentParameteriv(target, of_view.unwrap_or(attachment), name, value);
        if of_view.is_some() && name == gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE && *value != gl::NONE as i32 {
            *value = gl::FRAMEBUFFER_DEFAULT as i32;
        }
    }

    // Invalidation is a hint, so for a view it can be dropped.
    fn invalidate(target: u32, count: i32, attachments: *const u32) {
        if !view_is_bound(gl, target) {
            gl.glInvalidateFramebuffer(target, count, attachments);
        }
    }

    fn invalidate_part(target: u32, count: i32, attachments: *const u32, x: i32, y: i32, width: i32, height: i32) {
        if !view_is_bound(gl, target) {
            gl.glInvalidateSubFramebuffer(target, count, attachments, x, y, width, height);
        }
    }
}
