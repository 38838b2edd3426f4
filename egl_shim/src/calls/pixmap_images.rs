//! `EGL_KHR_image_pixmap`. The host knows no window system, so it is given the pixmap's memory as a dma-buf.

use crate::base::attribute_list::{AttributeList, flatten};
use crate::base::error::{Error, Result, error};
use crate::objects::session::Session;
use gl_host::Image;
use khronos::{ClientBuffer, ContextHandle, Handle, NativePixmap, egl};
use std::os::fd::AsRawFd;

/// For each plane, the attributes of its file, offset and pitch, and of the low and high half of its modifier.
#[rustfmt::skip]
const PLANE_ATTRIBUTES: [[i32; 5]; 4] = [
    [egl::DMA_BUF_PLANE0_FD_EXT, egl::DMA_BUF_PLANE0_OFFSET_EXT, egl::DMA_BUF_PLANE0_PITCH_EXT, egl::DMA_BUF_PLANE0_MODIFIER_LO_EXT, egl::DMA_BUF_PLANE0_MODIFIER_HI_EXT],
    [egl::DMA_BUF_PLANE1_FD_EXT, egl::DMA_BUF_PLANE1_OFFSET_EXT, egl::DMA_BUF_PLANE1_PITCH_EXT, egl::DMA_BUF_PLANE1_MODIFIER_LO_EXT, egl::DMA_BUF_PLANE1_MODIFIER_HI_EXT],
    [egl::DMA_BUF_PLANE2_FD_EXT, egl::DMA_BUF_PLANE2_OFFSET_EXT, egl::DMA_BUF_PLANE2_PITCH_EXT, egl::DMA_BUF_PLANE2_MODIFIER_LO_EXT, egl::DMA_BUF_PLANE2_MODIFIER_HI_EXT],
    [egl::DMA_BUF_PLANE3_FD_EXT, egl::DMA_BUF_PLANE3_OFFSET_EXT, egl::DMA_BUF_PLANE3_PITCH_EXT, egl::DMA_BUF_PLANE3_MODIFIER_LO_EXT, egl::DMA_BUF_PLANE3_MODIFIER_HI_EXT],
];

/// The extension requires `EGL_BAD_PARAMETER` if a context is given, if the handle is not a pixmap, or if the pixmap's
/// format cannot be an image.
pub(super) fn create(
    session: &Session,
    context: ContextHandle,
    native: NativePixmap,
    list: AttributeList,
) -> Result<Image> {
    if !context.is_none() {
        return Err(error!(egl::BAD_PARAMETER, "an image of a pixmap takes no context"));
    }
    // "Attributes other than EGL_IMAGE_PRESERVED_KHR are ignored", and a pixmap's pixels are always preserved.
    for pair in list.narrow() {
        pair?;
    }
    let bad_parameter = |error: Error| error.with_code(egl::BAD_PARAMETER);
    let pixmap = session.pixmap(native).map_err(bad_parameter)?;
    let memory = pixmap.export().map_err(|error| bad_parameter(error.into()))?;

    let size = pixmap.size();
    let mut pairs = vec![
        (egl::WIDTH, size.width as i32),
        (egl::HEIGHT, size.height as i32),
        (egl::LINUX_DRM_FOURCC_EXT, memory.fourcc as i32),
    ];
    let modifier = memory
        .modifier
        .filter(|_| session.display_capabilities.has("EGL_EXT_image_dma_buf_import_modifiers"));
    for (plane, [file, offset, pitch, low, high]) in memory.planes.iter().zip(PLANE_ATTRIBUTES) {
        pairs.extend([
            (file, plane.file.as_raw_fd()),
            (offset, plane.offset as i32),
            (pitch, plane.stride as i32),
        ]);
        if let Some(modifier) = modifier {
            pairs.extend([(low, modifier as i32), (high, (modifier >> 32) as i32)]);
        }
    }
    let connection = &session.host.connection;
    // SAFETY: the files stay open during the call, and the host keeps references of its own.
    let image = unsafe {
        Image::new(
            connection,
            ContextHandle::NONE,
            egl::LINUX_DMA_BUF_EXT,
            ClientBuffer::NONE,
            &flatten(&pairs),
        )
    };
    image.map_err(|error| match error.code {
        egl::BAD_ALLOC => error.into(),
        _ => error!(
            egl::BAD_PARAMETER,
            "the host cannot import pixmap {native:#x} of depth {}",
            pixmap.depth()
        ),
    })
}
