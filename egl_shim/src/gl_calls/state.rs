//! The GL calls that bind framebuffers, and those that the host's own framebuffer 0 has to judge.

use super::context::in_host;
use crate::objects::thread;
use crate::objects::watch::Watch;
use gl_host::{DefaultFramebuffer, Side};

pub(super) fn wrapper(name: &[u8]) -> Option<*const ()> {
    Some(match name {
        b"glBindFramebuffer" => bind as _,
        b"glDeleteFramebuffers" => delete as _,
        _ => return None,
    })
}

/// Has the host judge a call as one on its own framebuffer 0, where a view is bound in that one's place.
#[inline]
pub(super) fn without_views<T>(call: impl FnOnce() -> T) -> T {
    match DefaultFramebuffer::current() {
        Some(framebuffer) => framebuffer.without_views(call),
        None => call(),
    }
}

#[inline]
pub(super) fn clear_in_bound(call: impl FnOnce()) {
    match DefaultFramebuffer::current() {
        Some(framebuffer) if framebuffer.may_miss_clears() && framebuffer.is_bound(Side::Draw) => {
            framebuffer.with_back_left(call)
        }
        _ => call(),
    }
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

unsafe extern "system" fn bind(target: u32, name: u32) {
    if name == 0 {
        thread::watch(Watch::resume);
    }
    match DefaultFramebuffer::current() {
        Some(framebuffer) => framebuffer.bind(target, name),
        // SAFETY: the app promises a current context.
        None => in_host(|gl| unsafe { gl.glBindFramebuffer(target, name) }),
    }
}

/// Deleting a framebuffer that is bound binds 0.
unsafe extern "system" fn delete(count: i32, names: *const u32) {
    thread::watch(Watch::resume);
    // SAFETY: the app promises a current context, and has so many names.
    unsafe {
        match DefaultFramebuffer::current() {
            Some(framebuffer) if framebuffer.has_view() && count > 0 => {
                framebuffer.delete(std::slice::from_raw_parts(names, count as usize));
            }
            _ => in_host(|gl| gl.glDeleteFramebuffers(count, names)),
        }
    }
}
