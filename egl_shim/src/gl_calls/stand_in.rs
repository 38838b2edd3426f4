//! The GL calls that could tell a *view* from framebuffer 0. A view is the framebuffer object through which a
//! context draws to a stand-in, on a host that has no pbuffer of the surface's format.
//!
//! For each wrapper the app promises what the wrapped function needs: a current context, and pointers to as many
//! values as the other arguments say.

use gl_host::{CurrentViews, SIDES};
use khronos::tables::GlFunctions;
use khronos::{FunctionAddress, gl};
use std::ffi::CStr;

pub(super) fn wrapper(name: &CStr) -> Option<FunctionAddress> {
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
    Some(FunctionAddress::of(function))
}

/// The context that is current, for the length of one GL call.
#[derive(Clone, Copy)]
struct CurrentContext {
    gl: &'static GlFunctions,
    views: CurrentViews,
}

/// A view, and the target of the side that it is bound to.
struct BoundView {
    target: u32,
    framebuffer: u32,
}

impl CurrentContext {
    #[inline]
    fn get() -> Option<Self> {
        Some(Self { gl: &gl_host::current_host()?.gl, views: CurrentViews::get() })
    }

    fn bind(self, target: u32, framebuffer: u32) {
        // SAFETY: the context is current.
        unsafe { self.gl.glBindFramebuffer(target, framebuffer) };
    }

    #[inline]
    fn bound_view(self, target: u32) -> Option<BoundView> {
        let side = if target == gl::READ_FRAMEBUFFER { 1 } else { 0 };
        let framebuffer = self.views.defaults[side];
        if framebuffer == 0 {
            return None;
        }
        // SAFETY: the context is current, and has a view.
        let bound = unsafe { self.views.bindings(self.gl) };
        (bound[side] == framebuffer).then_some(BoundView { target: SIDES[side], framebuffer })
    }

    /// Makes a call with the real framebuffer 0 in a view's place, so that the host judges it as that.
    fn without_view(self, target: u32, call: impl FnOnce()) {
        match self.bound_view(target) {
            Some(view) => {
                self.bind(view.target, 0);
                call();
                self.bind(view.target, view.framebuffer);
            }
            None => call(),
        }
    }

    /// Selects a draw or read buffer with `select`.
    fn select_buffer(self, target: u32, buffer: u32, select: impl FnOnce(u32)) {
        if self.bound_view(target).is_none() || buffer == gl::NONE {
            select(buffer);
        } else if names_the_colours(buffer) {
            select(gl::COLOR_ATTACHMENT0);
        } else {
            self.without_view(target, || select(buffer));
        }
    }
}

fn names_the_colours(buffer: u32) -> bool {
    [gl::BACK, gl::BACK_LEFT, gl::FRONT, gl::FRONT_LEFT, gl::FRONT_AND_BACK].contains(&buffer)
}

extern "system" fn bind_framebuffer(target: u32, framebuffer: u32) {
    let Some(context) = CurrentContext::get() else { return };
    let [draw_default, read_default] = context.views.defaults;
    let means_a_view = framebuffer == 0 && context.views.defaults != [0; 2];
    match target {
        gl::DRAW_FRAMEBUFFER if means_a_view => context.bind(target, draw_default),
        gl::READ_FRAMEBUFFER if means_a_view => context.bind(target, read_default),
        gl::FRAMEBUFFER if means_a_view => {
            context.bind(gl::DRAW_FRAMEBUFFER, draw_default);
            context.bind(gl::READ_FRAMEBUFFER, read_default);
        }
        _ => context.bind(target, framebuffer),
    }
}

/// GL ignores names that are not the app's, and a view's may be among them.
unsafe extern "system" fn delete_framebuffers(count: i32, framebuffers: *const u32) {
    let Some(context) = CurrentContext::get() else { return };
    if !context.views.exist() || count <= 0 {
        // SAFETY: the arguments are the app's.
        unsafe { context.gl.glDeleteFramebuffers(count, framebuffers) };
        return;
    }
    // SAFETY: the app has so many names, and the context is current and has views.
    let bound = unsafe {
        for name in std::slice::from_raw_parts(framebuffers, count as usize) {
            if !context.views.has(*name) {
                context.gl.glDeleteFramebuffers(1, name);
            }
        }
        context.views.bindings(context.gl)
    };
    // Deleting a framebuffer that was bound has left the real framebuffer 0 in its place.
    for (side, default) in context.views.defaults.into_iter().enumerate() {
        if default != 0 && bound[side] == 0 {
            context.bind(SIDES[side], default);
        }
    }
}

extern "system" fn draw_buffer(buffer: u32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the context is current.
    context.select_buffer(gl::DRAW_FRAMEBUFFER, buffer, |buffer| unsafe { context.gl.glDrawBuffer(buffer) });
}

unsafe extern "system" fn draw_buffers(count: i32, buffers: *const u32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the context is current, and the app has so many buffers.
    unsafe {
        if count == 1 {
            context
                .select_buffer(gl::DRAW_FRAMEBUFFER, *buffers, |buffer| context.gl.glDrawBuffers(1, &buffer));
        } else {
            context.without_view(gl::DRAW_FRAMEBUFFER, || context.gl.glDrawBuffers(count, buffers));
        }
    }
}

extern "system" fn read_buffer(buffer: u32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the context is current.
    context.select_buffer(gl::READ_FRAMEBUFFER, buffer, |buffer| unsafe { context.gl.glReadBuffer(buffer) });
}

unsafe extern "system" fn get_integers(name: u32, values: *mut i32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the arguments are the app's.
    unsafe { context.gl.glGetIntegerv(name, values) };
    let [draw_default, read_default] = context.views.defaults;
    let (target, of_view, of_default) = match name {
        gl::DRAW_FRAMEBUFFER_BINDING => (gl::DRAW_FRAMEBUFFER, draw_default, 0),
        gl::READ_FRAMEBUFFER_BINDING => (gl::READ_FRAMEBUFFER, read_default, 0),
        gl::DRAW_BUFFER | gl::DRAW_BUFFER0 => (gl::DRAW_FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::BACK),
        gl::READ_BUFFER => (gl::READ_FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::BACK),
        _ => return,
    };
    if context.bound_view(target).is_some() {
        // SAFETY: the app has room for the one value of each of these queries.
        let value = unsafe { &mut *values };
        if *value == of_view as i32 {
            *value = of_default as i32;
        }
    }
}

unsafe extern "system" fn get_attachment_parameter(target: u32, attachment: u32, name: u32, value: *mut i32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the app has room for the answer, whichever attachment gives it.
    let get = |attachment| unsafe {
        context.gl.glGetFramebufferAttachmentParameteriv(target, attachment, name, value)
    };
    let is_identity =
        [gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME].contains(&name);
    if names_the_colours(attachment) && !is_identity && context.bound_view(target).is_some() {
        get(gl::COLOR_ATTACHMENT0);
    } else {
        // The pbuffer has the same depth and stencil buffers.
        context.without_view(target, || get(attachment));
    }
}

extern "system" fn attach_renderbuffer(target: u32, attachment: u32, kind: u32, renderbuffer: u32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the context is current.
    context.without_view(target, || unsafe {
        context.gl.glFramebufferRenderbuffer(target, attachment, kind, renderbuffer)
    });
}

extern "system" fn attach_texture(target: u32, attachment: u32, kind: u32, texture: u32, level: i32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the context is current.
    context.without_view(target, || unsafe {
        context.gl.glFramebufferTexture2D(target, attachment, kind, texture, level)
    });
}

/// Invalidation is a hint, so it is enough that the host checks it.
unsafe extern "system" fn invalidate(target: u32, count: i32, attachments: *const u32) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the arguments are the app's.
    context
        .without_view(target, || unsafe { context.gl.glInvalidateFramebuffer(target, count, attachments) });
}

unsafe extern "system" fn invalidate_part(
    target: u32,
    count: i32,
    attachments: *const u32,
    x: i32,
    y: i32,
    width: i32,
    height: i32,
) {
    let Some(context) = CurrentContext::get() else { return };
    // SAFETY: the arguments are the app's.
    context.without_view(target, || unsafe {
        context.gl.glInvalidateSubFramebuffer(target, count, attachments, x, y, width, height)
    });
}
