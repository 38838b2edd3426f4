//! WGL's pbuffers, as EGL surfaces.

use super::device::Device;
use khronos::DeviceContext;
use khronos::Handle;
use khronos::WglPbuffer;
use khronos::egl;
use khronos::tables::WglFunctions;

/// The `EGLSurface` of a pbuffer is a raw `Arc`. A thread that has the pbuffer current holds another reference.
pub(super) struct Pbuffer {
    raw: WglPbuffer,
    pub dc: DeviceContext,
    pub format: i32,
    pub size: [i32; 2],
    wgl: &'static WglFunctions,
}

impl Pbuffer {
    pub fn new(device: Device, format: i32, size: [i32; 2]) -> Result<Self, i32> {
        let Device { wgl, dc } = device;
        let [width, height] = size;
        // SAFETY: the format is one that has pbuffers, and the list is terminated.
        unsafe {
            let raw = wgl.wglCreatePbufferARB(dc, format, width, height, &0).some().ok_or(egl::BAD_ALLOC)?;
            Ok(Self { raw, dc: wgl.wglGetPbufferDCARB(raw), format, size, wgl })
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
