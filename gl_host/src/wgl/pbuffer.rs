//! WGL's pbuffers, as EGL surfaces.

use super::config::Config;
use super::driver::WglFunctions;
use super::{Driver, answer, pairs};
use crate::Handle;
use khronos::egl;
use khronos_egl::Boolean;
use std::sync::Arc;

/// An EGL handle to one is an `Arc`, which a thread's binding shares.
pub(super) struct Pbuffer {
    raw: Handle,
    pub dc: Handle,
    pub format: i32,
    pub size: [i32; 2],
    wgl: &'static WglFunctions,
}

impl Pbuffer {
    pub fn new(driver: &Driver, format: i32, size @ [width, height]: [i32; 2]) -> Result<Self, i32> {
        // SAFETY: the format is one that has pbuffers, and the list is terminated.
        unsafe {
            match driver.wgl.wglCreatePbufferARB(driver.dc, format, width, height, &0) {
                0 => Err(egl::BAD_ALLOC),
                raw => {
                    Ok(Self { raw, dc: driver.wgl.wglGetPbufferDCARB(raw), format, size, wgl: driver.wgl })
                }
            }
        }
    }
}

impl Drop for Pbuffer {
    fn drop(&mut self) {
        // SAFETY: the pbuffer is ours, and no binding holds it any longer.
        unsafe {
            self.wgl.wglReleasePbufferDCARB(self.raw, self.dc);
            self.wgl.wglDestroyPbufferARB(self.raw);
        }
    }
}

pub(super) unsafe extern "system" fn create(driver: &Driver, config: &Config, list: *const i32) -> Handle {
    // SAFETY: the caller's list is terminated.
    let pbuffer = match unsafe { pairs(list) }[..] {
        [(egl::WIDTH, width), (egl::HEIGHT, height)] => Pbuffer::new(driver, config.format, [width, height]),
        _ => Err(egl::BAD_ATTRIBUTE),
    };
    answer(pbuffer.map(|pbuffer| Arc::into_raw(Arc::new(pbuffer)) as Handle))
}

pub(super) unsafe extern "system" fn destroy(_: &Driver, pbuffer: *const Pbuffer) -> Boolean {
    // SAFETY: the handle came from `create`, and the caller gives it up.
    drop(unsafe { Arc::from_raw(pbuffer) });
    khronos_egl::TRUE
}
