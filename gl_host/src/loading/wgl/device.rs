//! The driver's WGL functions, and the device context that they are asked about.

use khronos::DeviceContext;
use khronos::tables::WglFunctions;

#[derive(Clone, Copy)]
pub(super) struct Device {
    pub wgl: &'static WglFunctions,
    /// The device context of our hidden window.
    pub dc: DeviceContext,
}

impl Device {
    /// Returns zero for an attribute of an extension that the driver lacks.
    pub fn format_attribute(self, format: i32, name: i32) -> i32 {
        let mut value = 0;
        // SAFETY: there is one name, and room for its value.
        unsafe { self.wgl.wglGetPixelFormatAttribivARB(self.dc, format, 0, 1, &name, &mut value) };
        value
    }
}
