//! The GL calls that bind framebuffers, and those that the host's own framebuffer 0 has to judge.

use super::context::in_host;
use crate::objects::dirty_bits::DirtyBits;
use crate::objects::thread;
use gl_host::{DefaultFramebuffer, Side};

pub(super) fn wrapper(name: &[u8]) -> Option<*const ()> {
    Some(match name {
        b"glBindFramebuffer" => bind as _,
        b"glBindFramebufferEXT" => bind_ext as _,
        b"glBindFramebufferOES" => bind_oes as _,
        b"glDeleteFramebuffers" => delete as _,
        b"glDeleteFramebuffersOES" => delete_oes as _,
        _ => return None,
    })
}

/// Has the host judge a call as one on its own framebuffer 0, where a view is bound in that one's place.
#[inline]
pub(super) fn with_fbos_unbound<T>(call: impl FnOnce() -> T) -> T {
    match DefaultFramebuffer::current() {
        Some(framebuffer) => framebuffer.with_fbos_unbound(call),
        None => call(),
    }
}

#[inline]
pub(super) fn clear_in_bound(call: impl FnOnce()) {
    let Some(framebuffer) = DefaultFramebuffer::current().filter(|framebuffer| framebuffer.may_miss_clears())
    else {
        return call();
    };
    framebuffer.note_clear_in_list();
    if framebuffer.is_bound(Side::Draw) { framebuffer.with_back_left(call) } else { call() }
}

/// A display list may hold a `glClearBuffer`, which needs the same help as a direct one.
#[inline]
pub(super) fn call_lists(call: impl FnOnce()) {
    if gl_host::any_list_clears_buffers() { clear_in_bound(call) } else { call() }
}

/// `name` is the host's.
pub(super) fn clear_in_named(name: u32, call: impl FnOnce(u32)) {
    match DefaultFramebuffer::current() {
        Some(framebuffer) if framebuffer.may_miss_clears() && name == 0 => {
            framebuffer.with_back_left(|| call(0))
        }
        _ => call(name),
    }
}

/// Defines the wrapper of one of the host's functions that bind. They differ in whether a name has to be generated first.
macro_rules! binder {
    ($wrapper:ident = $host_bind:ident) => {
        unsafe extern "system-unwind" fn $wrapper(target: u32, name: u32) {
            if name == 0 {
                thread::dirty_bits(DirtyBits::resume);
            }
            // SAFETY: the app promises a current context.
            let bind = |name| in_host(|gl| unsafe { gl.$host_bind(target, name) });
            match DefaultFramebuffer::current() {
                Some(framebuffer) => framebuffer.bind(target, name, bind),
                None => bind(name),
            }
        }
    };
}

binder!(bind = glBindFramebuffer);
binder!(bind_ext = glBindFramebufferEXT);
binder!(bind_oes = glBindFramebufferOES);

/// Deleting a framebuffer that is bound binds 0.
unsafe extern "system-unwind" fn delete(count: i32, names: *const u32) {
    thread::dirty_bits(DirtyBits::resume);
    // SAFETY: the app promises a current context, and has so many names.
    unsafe {
        match DefaultFramebuffer::current() {
            Some(framebuffer) if framebuffer.has_fbo() && count > 0 => {
                framebuffer.delete(std::slice::from_raw_parts(names, count as usize));
            }
            _ => in_host(|gl| gl.glDeleteFramebuffers(count, names)),
        }
    }
}

/// This is for OpenGL ES 1, which has no views.
unsafe extern "system-unwind" fn delete_oes(count: i32, names: *const u32) {
    thread::dirty_bits(DirtyBits::resume);
    // SAFETY: the app promises a current context, and has so many names.
    in_host(|gl| unsafe { gl.glDeleteFramebuffersOES(count, names) });
}
