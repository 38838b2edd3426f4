//! Images, and the host's dma-buf queries.

use super::display::on_host;
use crate::attributes::{Answer, AttributeList};
use crate::display::Display;
use crate::{Handle, image};
use gl_host::Image;
use khronos_egl::{Boolean, Int};

const MODIFIERS: &str = "EGL_EXT_image_dma_buf_import_modifiers";
const EXPORT: &str = "EGL_MESA_image_dma_buf_export";

entry_points! {
    core fn eglCreateImage(display: Handle, context: Handle, target: Int, buffer: Handle, list: *const isize) -> Handle, about display, display =>
        image::create(Display::find(display)?, context, target, buffer, &AttributeList::read(list)?);

    Display fn eglCreateImageKHR(display: Handle, context: Handle, target: Int, buffer: Handle, list: *const Int) -> Handle,
    about display, display => image::create(Display::find(display)?, context, target, buffer, &AttributeList::read(list)?);

    core fn eglDestroyImage(display: Handle, image: Handle) -> Boolean, about display, image => Display::find(display)?.destroy::<Image>(image);

    Display fn eglDestroyImageKHR(display: Handle, image: Handle) -> Boolean, about display, image =>
        Display::find(display)?.destroy::<Image>(image);

    Display fn eglQueryDmaBufFormatsEXT(display: Handle, capacity: Int, formats: *mut Int, count: *mut Int) -> Boolean, about display, display => {
        Answer::at(count)?;
        on_host(display, MODIFIERS, |host, raw| {
            host.checked("eglQueryDmaBufFormatsEXT", host.egl.eglQueryDmaBufFormatsEXT(raw, capacity, formats, count))
        })
    };

    Display fn eglQueryDmaBufModifiersEXT(
        display: Handle, format: Int, capacity: Int, modifiers: *mut u64, external: *mut Boolean, count: *mut Int
    ) -> Boolean, about display, display => {
        Answer::at(count)?;
        on_host(display, MODIFIERS, |host, raw| {
            let listed = host.egl.eglQueryDmaBufModifiersEXT(raw, format, capacity, modifiers, external, count);
            host.checked("eglQueryDmaBufModifiersEXT", listed)
        })
    };

    Display fn eglExportDMABUFImageQueryMESA(display: Handle, image: Handle, fourcc: *mut Int, planes: *mut Int, modifiers: *mut u64) -> Boolean,
    about display, image => {
        let image = Display::find(display)?.object::<Image>(image)?;
        on_host(display, EXPORT, |host, raw| {
            host.checked("eglExportDMABUFImageQueryMESA", host.egl.eglExportDMABUFImageQueryMESA(raw, image.raw(), fourcc, planes, modifiers))
        })
    };

    Display fn eglExportDMABUFImageMESA(display: Handle, image: Handle, fds: *mut Int, strides: *mut Int, offsets: *mut Int) -> Boolean,
    about display, image => {
        let image = Display::find(display)?.object::<Image>(image)?;
        on_host(display, EXPORT, |host, raw| {
            host.checked("eglExportDMABUFImageMESA", host.egl.eglExportDMABUFImageMESA(raw, image.raw(), fds, strides, offsets))
        })
    };
}
