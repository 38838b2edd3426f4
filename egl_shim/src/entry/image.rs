//! Images.

use super::call::Call;
use crate::base::attribute_list::AttributeList;
use crate::calls::images;
use crate::objects::display::Display;
use gl_host::Image;
use khronos::{Attrib, Boolean, ClientBuffer, ContextHandle, DisplayHandle, ImageHandle, Int, signatures};

/// EGL 1.5, section 3.9.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreateImage(
    display: DisplayHandle,
    context: ContextHandle,
    target: Int,
    buffer: ClientBuffer,
    list: *const Attrib,
) -> ImageHandle {
    let call = Call::on_display(signatures::eglCreateImage, (display, context, target, buffer, list));
    call.run(|| {
        let display = Display::find(display)?;
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        images::create(display, context, target, buffer, list)
    })
}

/// `EGL_KHR_image_base`
pub unsafe extern "system" fn eglCreateImageKHR(
    display: DisplayHandle,
    context: ContextHandle,
    target: Int,
    buffer: ClientBuffer,
    list: *const Int,
) -> ImageHandle {
    let call = Call::on_display(signatures::eglCreateImageKHR, (display, context, target, buffer, list));
    call.run(|| {
        let display = Display::find(display)?;
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        images::create(display, context, target, buffer, list)
    })
}

/// EGL 1.5, section 3.9.1.
#[unsafe(no_mangle)]
pub extern "system" fn eglDestroyImage(display: DisplayHandle, image: ImageHandle) -> Boolean {
    let call = Call::on_display(signatures::eglDestroyImage, (display, image)).about(image);
    call.run(|| {
        Display::find(display)?.remove::<Image>(image)?;
        Ok(())
    })
}

/// `EGL_KHR_image_base`
pub extern "system" fn eglDestroyImageKHR(display: DisplayHandle, image: ImageHandle) -> Boolean {
    let call = Call::on_display(signatures::eglDestroyImageKHR, (display, image)).about(image);
    call.run(|| {
        Display::find(display)?.remove::<Image>(image)?;
        Ok(())
    })
}
