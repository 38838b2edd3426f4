//! Simulates protected content. Mesa creates ordinary objects. The host records which of them are protected, and checks
//! each copy of pixels between them.

use crate::extensions::gl_integer;
use crate::require;
use crate::tokens::*;
use crate::vendor::Handle;
use std::collections::BTreeSet;
use std::sync::{LazyLock, Mutex};

/// An object that can be protected. A GL name is tracked for each context separately, which is stricter than GL's share
/// groups.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Object {
    Egl(Handle),
    Memory { context: Handle, name: i32 },
    Texture { context: Handle, name: i32 },
    File { inode: u64 },
}

static PROTECTED: Mutex<BTreeSet<Object>> = Mutex::new(BTreeSet::new());

impl Object {
    unsafe fn context() -> Handle {
        mesa!(eglGetCurrentContext() -> Handle)
    }

    unsafe fn memory(name: i32) -> Self {
        Self::Memory { context: Self::context(), name }
    }

    unsafe fn texture(name: i32) -> Self {
        Self::Texture { context: Self::context(), name }
    }

    fn is_protected(self) -> bool {
        PROTECTED.lock().unwrap().contains(&self)
    }

    fn mark(self, protected: bool) {
        let mut all = PROTECTED.lock().unwrap();
        if protected {
            all.insert(self)
        } else {
            all.remove(&self)
        };
    }
}

pub fn is_on() -> bool {
    static ON: LazyLock<bool> = LazyLock::new(|| std::env::var_os("VKEGL_TEST_HOST_PROTECTS").is_some());
    *ON
}

/// Whether GL imported this memory file as protected.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_protects_file(inode: u64) -> u8 {
    Object::File { inode }.is_protected().into()
}

/// How many protected contexts, surfaces and images were made.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_protected_objects() -> usize {
    PROTECTED.lock().unwrap().iter().filter(|object| matches!(object, Object::Egl(_))).count()
}

/// Whether the calling thread has a protected context that draws to a protected framebuffer.
#[unsafe(no_mangle)]
unsafe extern "C" fn vkegl_test_host_draws_protected() -> u8 {
    (Object::Egl(Object::context()).is_protected() && writes_protected()).into()
}

/// Calls `make` with `EGL_PROTECTED_CONTENT_EXT` removed from the attribute list, and records the new object as
/// protected if that attribute was true.
pub unsafe fn create<T>(mut list: *const T, make: impl FnOnce(*const T) -> Handle) -> Handle
where
    T: Copy + PartialEq + TryFrom<i32>,
{
    let is = |word: T, token: i32| T::try_from(token).is_ok_and(|token| token == word);
    let mut rest = Vec::new();
    let mut protected = false;
    while !list.is_null() && !is(*list, EGL_NONE) {
        if is(*list, EGL_PROTECTED_CONTENT_EXT) {
            protected = !is(*list.add(1), 0);
        } else {
            rest.extend([*list, *list.add(1)]);
        }
        list = list.add(2);
    }
    rest.extend(T::try_from(EGL_NONE));
    let handle = make(rest.as_ptr());
    Object::Egl(handle).mark(protected && handle != 0);
    handle
}

unsafe fn framebuffer_is_protected(target: i32, binding: i32, surface: i32) -> bool {
    if gl_integer(binding) == 0 {
        return Object::Egl(mesa!(eglGetCurrentSurface(surface) -> Handle)).is_protected();
    }
    let attachment = |name: i32| {
        let mut value = 0;
        mesa!(glGetFramebufferAttachmentParameteriv(target, GL_COLOR_ATTACHMENT0, name, &raw mut value));
        value
    };
    attachment(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) == GL_TEXTURE
        && Object::texture(attachment(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)).is_protected()
}

pub unsafe fn reads_protected() -> bool {
    is_on() && framebuffer_is_protected(GL_READ_FRAMEBUFFER, GL_READ_FRAMEBUFFER_BINDING, EGL_READ)
}

unsafe fn writes_protected() -> bool {
    framebuffer_is_protected(GL_DRAW_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER_BINDING, EGL_DRAW)
}

unsafe fn require_safe_copy(into_protected: bool) {
    let source = reads_protected();
    let context = Object::Egl(Object::context()).is_protected();
    require(into_protected || !source, "protected pixels must not reach unprotected memory");
    require(
        context == into_protected,
        "protected memory is written by protected contexts, which write nothing else",
    );
}

unsafe fn query(object: Handle, name: i32, value: *mut i32, otherwise: impl FnOnce() -> u32) -> u32 {
    if name != EGL_PROTECTED_CONTENT_EXT {
        return otherwise();
    }
    *value = Object::Egl(object).is_protected().into();
    1
}

unsafe fn forget(count: i32, names: *const i32, object: unsafe fn(i32) -> Object) {
    for index in 0..count.max(0) as usize {
        object(*names.add(index)).mark(false);
    }
}

replacements! {
    fn eglCreateContext(dpy: Handle, config: Handle, share: Handle, list: *const i32) -> Handle {
        create(list, |list| crate::extensions::create_context(dpy, config, share, list))
    }

    fn eglCreatePbufferSurface(dpy: Handle, config: Handle, list: *const i32) -> Handle {
        create(list, |list| mesa!(eglCreatePbufferSurface(dpy, config, list) -> Handle))
    }

    fn eglCreateImage(dpy: Handle, context: Handle, target: i32, buffer: Handle, list: *const isize) -> Handle {
        create(list, |list| mesa!(eglCreateImage(dpy, context, target, buffer, list) -> Handle))
    }

    fn eglCreateImageKHR(dpy: Handle, context: Handle, target: i32, buffer: Handle, list: *const i32) -> Handle {
        create(list, |list| mesa!(eglCreateImageKHR(dpy, context, target, buffer, list) -> Handle))
    }

    fn eglQueryContext(dpy: Handle, context: Handle, name: i32, value: *mut i32) -> u32 {
        query(context, name, value, || mesa!(eglQueryContext(dpy, context, name, value) -> u32))
    }

    fn eglQuerySurface(dpy: Handle, surface: Handle, name: i32, value: *mut i32) -> u32 {
        query(surface, name, value, || mesa!(eglQuerySurface(dpy, surface, name, value) -> u32))
    }

    fn glMemoryObjectParameterivEXT(memory: i32, name: i32, value: *const i32) {
        if name == GL_PROTECTED_MEMORY_OBJECT_EXT {
            Object::memory(memory).mark(*value != 0);
        } else {
            mesa!(glMemoryObjectParameterivEXT(memory, name, value));
        }
    }

    fn glImportMemoryFdEXT(memory: i32, size: u64, kind: i32, fd: i32) {
        let mut status = std::mem::zeroed();
        libc::fstat(fd, &mut status);
        Object::File { inode: status.st_ino }.mark(Object::memory(memory).is_protected());
        mesa!(glImportMemoryFdEXT(memory, size, kind, fd));
    }

    fn glTexParameteri(target: i32, name: i32, value: i32) {
        if name == GL_TEXTURE_PROTECTED_EXT {
            Object::texture(gl_integer(GL_TEXTURE_BINDING_2D)).mark(value != 0);
        } else {
            mesa!(glTexParameteri(target, name, value));
        }
    }

    fn glTexStorageMem2DEXT(target: i32, levels: i32, format: i32, width: i32, height: i32, memory: i32, offset: u64) {
        let protected = Object::texture(gl_integer(GL_TEXTURE_BINDING_2D)).is_protected();
        require(protected == Object::memory(memory).is_protected(), "a texture must be as protected as its memory");
        mesa!(glTexStorageMem2DEXT(target, levels, format, width, height, memory, offset));
    }

    fn glDeleteMemoryObjectsEXT(count: i32, names: *const i32) {
        forget(count, names, Object::memory);
        mesa!(glDeleteMemoryObjectsEXT(count, names));
    }

    fn glDeleteTextures(count: i32, names: *const i32) {
        forget(count, names, Object::texture);
        mesa!(glDeleteTextures(count, names));
    }

    fn glBlitFramebuffer(a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, g: i32, h: i32, mask: u32, filter: i32) {
        require_safe_copy(writes_protected());
        mesa!(glBlitFramebuffer(a, b, c, d, e, f, g, h, mask, filter));
    }

    fn glCopyTexSubImage2D(target: i32, level: i32, a: i32, b: i32, c: i32, d: i32, width: i32, height: i32) {
        require_safe_copy(Object::texture(gl_integer(GL_TEXTURE_BINDING_2D)).is_protected());
        mesa!(glCopyTexSubImage2D(target, level, a, b, c, d, width, height));
    }
}
