//! `eglCreateImage`. The app passes an image straight to GL, so its handle is the host's own.

use crate::base::attribute_list::{AttributeList, flatten, unknown};
use crate::base::error::{Result, error};
use crate::objects::context::Context;
use crate::objects::display::Display;
use config_gen::DisplayCapabilities;
use gl_host::Image;
use khronos::{ClientBuffer, ContextHandle, Handle, ImageHandle, egl};

/// More mipmap levels than any texture has.
const MAX_LEVELS: i32 = 16;

pub fn create(
    display: &Display,
    context: ContextHandle,
    target: i32,
    buffer: ClientBuffer,
    list: AttributeList,
) -> Result<ImageHandle> {
    let session = display.session()?;
    let found_context = display.optional_object::<Context>(context)?;
    if !extension_of(target).is_some_and(|extension| session.display_capabilities.has(extension)) {
        return Err(error!(egl::BAD_PARAMETER, "{target:#x} is not a target for images here"));
    }
    #[cfg(unix)]
    if target == egl::NATIVE_PIXMAP_KHR {
        let image = super::pixmap_images::create(&session, context, buffer.reinterpret(), list)?;
        return display.insert(&session, image.raw(), image);
    }
    if target != egl::LINUX_DMA_BUF_EXT {
        if context.is_none() {
            return Err(error!(egl::BAD_CONTEXT, "an image of a GL object needs that object's context"));
        }
        if buffer.is_none() || u32::try_from(buffer.bits()).is_err() {
            return Err(error!(egl::BAD_PARAMETER, "{buffer:#x} is not the name of a GL object"));
        }
    }
    let mut pairs = Vec::new();
    for pair in list.narrow() {
        let (name, value) = pair?;
        check_attribute(&session.display_capabilities, target, name, value)?;
        pairs.push((name, value));
    }

    let hosts_context = found_context.as_ref().map_or(ContextHandle::NONE, |context| context.host.raw());
    // SAFETY: the context is live. The buffer and attributes are names and descriptors, which the host checks.
    let image =
        unsafe { Image::new(&session.host.connection, hosts_context, target, buffer, &flatten(&pairs)) }?;
    display.insert(&session, image.raw(), image)
}

fn extension_of(target: i32) -> Option<&'static str> {
    match target {
        egl::GL_TEXTURE_2D => Some("EGL_KHR_gl_texture_2D_image"),
        egl::GL_TEXTURE_3D => Some("EGL_KHR_gl_texture_3D_image"),
        egl::GL_TEXTURE_CUBE_MAP_POSITIVE_X..=egl::GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            Some("EGL_KHR_gl_texture_cubemap_image")
        }
        egl::GL_RENDERBUFFER => Some("EGL_KHR_gl_renderbuffer_image"),
        egl::LINUX_DMA_BUF_EXT => Some("EGL_EXT_image_dma_buf_import"),
        egl::NATIVE_PIXMAP_KHR => Some("EGL_KHR_image_pixmap"),
        _ => None,
    }
}

fn check_attribute(
    display_capabilities: &DisplayCapabilities,
    target: i32,
    name: i32,
    value: i32,
) -> Result<()> {
    let out_of_range = |code| Err(error!(code, "{value} is out of range for attribute {name:#x}"));
    let is_known = match name {
        // Mesa uses these two values as array indices, so their range is checked here
        // (`Quirk::IMAGE_INDICES_ARE_UNCHECKED`).
        egl::GL_TEXTURE_LEVEL if !(0..MAX_LEVELS).contains(&value) => return out_of_range(egl::BAD_MATCH),
        egl::GL_TEXTURE_ZOFFSET if !(0..i32::MAX).contains(&value) => {
            return out_of_range(egl::BAD_PARAMETER);
        }
        egl::GL_TEXTURE_LEVEL | egl::GL_TEXTURE_ZOFFSET | egl::IMAGE_PRESERVED => true,
        egl::PROTECTED_CONTENT_EXT => display_capabilities.protects(),
        // The host checks their values.
        egl::WIDTH
        | egl::HEIGHT
        | egl::LINUX_DRM_FOURCC_EXT..=egl::YUV_CHROMA_VERTICAL_SITING_HINT_EXT
        | egl::DMA_BUF_PLANE3_FD_EXT..=egl::DMA_BUF_PLANE3_MODIFIER_HI_EXT => {
            target == egl::LINUX_DMA_BUF_EXT
        }
        _ => false,
    };
    if !is_known {
        return Err(unknown(name, "an image").with_code(egl::BAD_PARAMETER));
    }
    Ok(())
}
