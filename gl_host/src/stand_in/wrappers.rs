//! The GL calls that could tell a view from framebuffer 0.

use super::{DEFAULTS, SIDES, VIEWS};
use crate::{GlFunctions, Handle, Host, current_host, gl};
use std::ffi::CStr;

/// The wrapper of a GL function, for a display that uses stand-ins.
pub fn wrapper(name: &CStr) -> Option<Handle> {
    let name = name.to_bytes();
    let function = match name.strip_suffix(b"EXT").or(name.strip_suffix(b"NV")).unwrap_or(name) {
        b"glBindFramebuffer" => bind_framebuffer as *const (),
        b"glDeleteFramebuffers" => delete_framebuffers as _,
        b"glDrawBuffer" => draw_buffer as _,
        b"glDrawBuffers" => draw_buffers as _,
        b"glFramebufferRenderbuffer" => attach_renderbuffer as _,
        b"glFramebufferTexture2D" => attach_texture as _,
        b"glGetFramebufferAttachmentParameteriv" => get_attachment_parameter as _,
        b"glGetIntegerv" => get_integers as _,
        b"glInvalidateFramebuffer" | b"glDiscardFramebuffer" => invalidate as _,
        b"glInvalidateSubFramebuffer" => invalidate_part as _,
        b"glReadBuffer" => read_buffer as _,
        _ => return None,
    };
    Some(function as Handle)
}

/// Declares wrappers. Their bodies get the host's functions, and may use the app's arguments as GL would.
macro_rules! wrappers {
    ($gl:ident; $(fn $name:ident($($arg:ident: $type:ty),*) $body:block)*) => {$(
        unsafe extern "system" fn $name($($arg: $type),*) {
            let Some(Host { gl: $gl, .. }) = current_host() else { return };
            // SAFETY: the app promises what the wrapped function needs: a current context, and pointers
            // to as many values as the other arguments say.
            unsafe { $body }
        }
    )*};
}

/// The side and name of the view that is bound to `target`, if one is.
///
/// # Safety
/// A context must be current.
#[inline]
unsafe fn bound_view(gl: &GlFunctions, target: u32) -> Option<(u32, u32)> {
    let side = usize::from(target == gl::READ_FRAMEBUFFER);
    let defaults = DEFAULTS.get();
    if defaults[side] == 0 {
        return None;
    }
    // SAFETY: a context is current, and these are its views, which it keeps alive.
    let bound = unsafe { VIEWS.get().as_ref()?.bindings(gl, defaults) };
    (bound[side] == defaults[side]).then_some((SIDES[side], defaults[side]))
}

/// Makes a call with the real framebuffer 0 in a view's place, so that the host judges it as that.
///
/// # Safety
/// A context must be current.
unsafe fn without_view(gl: &GlFunctions, target: u32, call: impl FnOnce()) {
    // SAFETY: a context is current, and the view is its own.
    unsafe {
        let Some((target, view)) = bound_view(gl, target) else { return call() };
        gl.glBindFramebuffer(target, 0);
        call();
        gl.glBindFramebuffer(target, view);
    }
}

/// Selects a draw or read buffer with `select`.
///
/// # Safety
/// A context must be current.
unsafe fn select_buffer(gl: &GlFunctions, target: u32, buffer: u32, select: impl FnOnce(u32)) {
    // SAFETY: a context is current.
    unsafe {
        match buffer {
            _ if bound_view(gl, target).is_none() || buffer == gl::NONE => select(buffer),
            _ if names_the_colours(buffer) => select(gl::COLOR_ATTACHMENT0),
            _ => without_view(gl, target, || select(buffer)),
        }
    }
}

fn names_the_colours(buffer: u32) -> bool {
    [gl::BACK, gl::BACK_LEFT, gl::FRONT, gl::FRONT_LEFT, gl::FRONT_AND_BACK].contains(&buffer)
}

wrappers! { gl;
    fn bind_framebuffer(target: u32, framebuffer: u32) {
        let defaults = DEFAULTS.get();
        let sides = SIDES.into_iter().zip(defaults).filter(|(own, _)| [*own, gl::FRAMEBUFFER].contains(&target));
        if framebuffer != 0 || defaults == [0; 2] || sides.clone().count() == 0 {
            return gl.glBindFramebuffer(target, framebuffer);
        }
        for (target, default) in sides { gl.glBindFramebuffer(target, default); }
    }

    // GL ignores names that the app does not own, and a view's may be among them.
    fn delete_framebuffers(count: i32, framebuffers: *const u32) {
        let Some(views) = VIEWS.get().as_ref().filter(|_| count > 0) else {
            return gl.glDeleteFramebuffers(count, framebuffers);
        };
        let names = std::slice::from_raw_parts(framebuffers, count as usize);
        for name in names.iter().filter(|&&name| !views.has(name)) { gl.glDeleteFramebuffers(1, name); }
        let bound = views.bindings(gl, DEFAULTS.get());
        for ((target, default), bound) in SIDES.into_iter().zip(DEFAULTS.get()).zip(bound) {
            if default != 0 && bound == 0 {
                gl.glBindFramebuffer(target, default);
            }
        }
    }

    fn draw_buffer(buffer: u32) {
        select_buffer(gl, gl::DRAW_FRAMEBUFFER, buffer, |buffer| gl.glDrawBuffer(buffer));
    }

    fn draw_buffers(count: i32, buffers: *const u32) {
        match count {
            1 => select_buffer(gl, gl::DRAW_FRAMEBUFFER, *buffers, |buffer| gl.glDrawBuffers(1, &buffer)),
            _ => without_view(gl, gl::DRAW_FRAMEBUFFER, || gl.glDrawBuffers(count, buffers)),
        }
    }

    fn read_buffer(buffer: u32) {
        select_buffer(gl, gl::READ_FRAMEBUFFER, buffer, |buffer| gl.glReadBuffer(buffer));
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
        if bound_view(gl, target).is_some() && *values == of_view as i32 {
            *values = of_default as i32;
        }
    }

    fn get_attachment_parameter(target: u32, attachment: u32, name: u32, value: *mut i32) {
        let get = |attachment| gl.glGetFramebufferAttachmentParameteriv(target, attachment, name, value);
        let is_identity = [gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME].contains(&name);
        match attachment {
            _ if bound_view(gl, target).is_none() => get(attachment),
            _ if names_the_colours(attachment) && !is_identity => get(gl::COLOR_ATTACHMENT0),
            // The pbuffer has the same depth and stencil buffers.
            _ => without_view(gl, target, || get(attachment)),
        }
    }

    fn attach_renderbuffer(target: u32, attachment: u32, kind: u32, renderbuffer: u32) {
        without_view(gl, target, || gl.glFramebufferRenderbuffer(target, attachment, kind, renderbuffer));
    }

    fn attach_texture(target: u32, attachment: u32, kind: u32, texture: u32, level: i32) {
        without_view(gl, target, || gl.glFramebufferTexture2D(target, attachment, kind, texture, level));
    }

    // Invalidation is a hint, so it is enough that the host checks it.
    fn invalidate(target: u32, count: i32, attachments: *const u32) {
        without_view(gl, target, || gl.glInvalidateFramebuffer(target, count, attachments));
    }

    fn invalidate_part(target: u32, count: i32, attachments: *const u32, x: i32, y: i32, width: i32, height: i32) {
        without_view(gl, target, || gl.glInvalidateSubFramebuffer(target, count, attachments, x, y, width, height));
    }
}
