//! An EGLImage. The app passes it straight to GL, so its handle is the host's own.

use crate::Handle;
use crate::attributes::AttributeList;
use crate::context::Context;
use crate::display::Display;
use crate::error::Result;
use gl_host::Image;
use khronos::egl;

pub fn create(
    display: &Display,
    context: Handle,
    target: i32,
    buffer: Handle,
    list: &AttributeList,
) -> Result<Handle> {
    let session = display.session()?;
    let context = (context != 0).then(|| display.object::<Context>(context)).transpose()?;
    let extension = match target {
        egl::GL_TEXTURE_2D => "EGL_KHR_gl_texture_2D_image",
        egl::GL_TEXTURE_3D => "EGL_KHR_gl_texture_3D_image",
        egl::GL_TEXTURE_CUBE_MAP_POSITIVE_X..=egl::GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            "EGL_KHR_gl_texture_cubemap_image"
        }
        egl::GL_RENDERBUFFER => "EGL_KHR_gl_renderbuffer_image",
        egl::LINUX_DMA_BUF_EXT => "EGL_EXT_image_dma_buf_import",
        _ => "",
    };
    require!(session.offer.has(extension), egl::BAD_PARAMETER, "{target:#x} is not a target for images here");
    let is_gl = target != egl::LINUX_DMA_BUF_EXT;
    if is_gl {
        require!(context.is_some(), egl::BAD_CONTEXT, "an image of a GL object needs that object's context");
        require!(
            u32::try_from(buffer).is_ok_and(|name| name != 0),
            egl::BAD_PARAMETER,
            "{buffer:#x} is not the name of a GL object"
        );
    }

    let pairs = list.narrow()?;
    for &(name, value) in &pairs {
        let known = match name {
            egl::PROTECTED_CONTENT_EXT => session.offer.has("EGL_EXT_protected_content"),
            egl::IMAGE_PRESERVED => true,
            egl::GL_TEXTURE_LEVEL | egl::GL_TEXTURE_ZOFFSET => {
                // Mesa indexes arrays with these.
                let (error, limit) = if name == egl::GL_TEXTURE_LEVEL {
                    (egl::BAD_MATCH, 16)
                } else {
                    (egl::BAD_PARAMETER, i32::MAX)
                };
                require!(
                    (0..limit).contains(&value),
                    error,
                    "{value} is out of range for attribute {name:#x}"
                );
                true
            }
            // The host checks the many attributes of a dma-buf.
            _ => !is_gl,
        };
        require!(known, egl::BAD_PARAMETER, "{name:#x} is not an attribute of an image here");
    }
    let flat: Vec<_> = pairs.into_iter().flat_map(|(name, value)| [name, value]).collect();
    // SAFETY: for these targets the buffer and attributes are names and descriptors, which the host checks.
    let image =
        unsafe { Image::new(&session.host, context.as_ref().map(|own| &own.host), target, buffer, &flat) }?;
    display.insert(&session, image.raw(), image)
}
