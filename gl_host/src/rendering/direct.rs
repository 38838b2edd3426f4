//! The host's side of the direct frame path: a buffer whose colours lie in memory that Vulkan exports.
//!
//! The buffer is an emulated framebuffer with its top row first, so it rasterises as a window does, and Vulkan copies
//! it without flipping it.

use super::context::Context;
use super::emulated_framebuffer::EmulatedFramebuffer;
use super::framebuffer::Framebuffer;
use super::shared::ExportedMemory;
use crate::base::error::{Error, Result};
use crate::base::queries::Queries;
use crate::driver::binding;
use crate::objects::context::RawContext;
use crate::objects::image::Image;
use crate::objects::probes::identity_of_current;
use crate::objects::storage::Storage;
use config_gen::{Attributes, DeviceIdentity, PixelFormat, Protection, Size};
use khronos::{egl, gl};

const EXTENSIONS: [&str; 3] =
    ["GL_EXT_memory_object_fd", "GL_MESA_framebuffer_flip_y", "GL_EXT_EGL_image_storage"];

/// The red, green and blue that an import leaves in the buffer's last pixel.
const MARK: [u8; 3] = [1, 2, 3];

/// Finds the channel order of a new buffer from the `MARK` in its last pixel, and makes that pixel black. The order is
/// not known in advance: Mesa 25 stores BGRA with red first (`Quirk::BGRA_IS_STORED_AS_RGBA`), and GL has no format for
/// BGR without alpha.
pub fn detect_channel_order(last_pixel: &mut [u8; 4]) -> Result<PixelFormat> {
    let [first, green, third, _] = std::mem::take(last_pixel);
    match MARK {
        mark if mark == [first, green, third] => Ok(PixelFormat::Rgba8),
        mark if mark == [third, green, first] => Ok(PixelFormat::Bgra8),
        _ => Err(Error::new(egl::BAD_MATCH, "the host and Vulkan lay out an image differently")),
    }
}

/// Makes a buffer of the same kind as `model`, with its colours in `memory`. `memory` has the layout of a linear image
/// of the Vulkan device. The caller has to pass the buffer's last pixel to `detect_channel_order`.
///
/// `context` is the app's context that is about to be bound, if any. If it is still unused, it does the import, because
/// making a blit context as well would delay the first frame by a second context creation.
pub fn new_buffer(
    model: &Framebuffer,
    size: Size,
    memory: ExportedMemory,
    device: DeviceIdentity,
    context: Option<&Context>,
) -> Result<Framebuffer> {
    let config = model.config();
    let mut memory = Some(memory);
    let mut work = |context: &RawContext| {
        let memory =
            memory.take().ok_or_else(|| Error::new(egl::CONTEXT_LOST, "the host lost its device"))?;
        // SAFETY: both callers make the context current, and the app has set no state in either context.
        unsafe { import(context, config, size, memory, device) }
    };
    // OpenGL ES has no 32-bit fixed-point depth format, so a blit context does the import for such a config.
    let emulated = match context.filter(|context| context.is_unused() && config[egl::DEPTH_SIZE] <= 24) {
        Some(context) => context.run_unbound(work)?,
        None => model.in_unbound_blit_context(|blit_context| work(&blit_context.context))?,
    };
    model.new_compatible_emulated(emulated)
}

/// Waits until everything that this thread's context has drawn is in the exported memory.
pub fn finish_drawing() {
    if let Some(host) = binding::current_host() {
        // SAFETY: a context of this host is current.
        unsafe { host.gl.glFinish() };
    }
}

/// # Safety
/// `context` must be current. Any GL error that is pending in it is consumed.
unsafe fn import(
    context: &RawContext,
    config: &Attributes,
    size: Size,
    memory: ExportedMemory,
    device: DeviceIdentity,
) -> Result<EmulatedFramebuffer> {
    let gl = &context.connection.host.gl;
    let refusal = |cause: &str| Error::new(egl::BAD_MATCH, cause.to_owned());
    let format = if config.channels().alpha > 0 { gl::BGRA8_EXT } else { gl::RGB8 };
    let depth_format = match (config[egl::DEPTH_SIZE], config[egl::STENCIL_SIZE]) {
        (0, 0) => None,
        (..=16, 0) => Some(gl::DEPTH_COMPONENT16),
        (..=24, 0) => Some(gl::DEPTH_COMPONENT24),
        (_, 0) => Some(gl::DEPTH_COMPONENT32),
        _ => Some(gl::DEPTH24_STENCIL8),
    };
    // SAFETY: the context is current, and has the extensions before their calls are made.
    unsafe {
        let extensions = gl.extensions();
        if let Some(missing) = EXTENSIONS.iter().find(|&name| !extensions.iter().any(|listed| listed == name))
        {
            return Err(refusal(&format!("the host lacks {missing}")));
        }
        // Matching UUIDs are not enough: Zink reports those of the Vulkan driver beneath it, but has its own layouts
        // (`Quirk::UUIDS_ARE_BORROWED`).
        if !gl.string(gl::RENDERER).starts_with("llvmpipe") || identity_of_current(gl) != device {
            return Err(refusal("the host is not the llvmpipe of the Vulkan driver's release"));
        }
        let into_image = |texture: Storage| {
            let image = Image::of_texture(context, texture.name(), Protection::Off);
            texture.delete(gl);
            image
        };
        let [width, height] = [size.width, size.height].map(|side| side as i32);
        let colours = into_image(Storage::new_texture(gl, || {
            store_in(context, format, size, memory);
            let [red, green, blue] = MARK;
            let (order, mark) = if format == gl::RGB8 {
                (gl::RGB, [red, green, blue, 0])
            } else {
                (gl::BGRA, [blue, green, red, 0])
            };
            gl.glTexSubImage2D(
                gl::TEXTURE_2D,
                0,
                width - 1,
                height - 1,
                1,
                1,
                order,
                gl::UNSIGNED_BYTE,
                mark.as_ptr().cast(),
            );
            gl.glFinish();
        }));
        let depths = depth_format.map(|format| {
            into_image(Storage::new_texture(gl, || {
                gl.glTexStorage2D(gl::TEXTURE_2D, 1, format, width, height)
            }))
        });
        match (gl.glGetError(), colours, depths.transpose()) {
            (gl::NO_ERROR, Ok(colours), Ok(depths)) => {
                Ok(EmulatedFramebuffer::new(colours, size, format, Protection::Off, config).top_down(depths))
            }
            _ => Err(refusal("the host cannot import the memory that Vulkan exports")),
        }
    }
}

/// Makes `memory` the storage of the bound texture. llvmpipe keeps the memory alive for as long as a texture or an
/// EGLImage uses it.
///
/// # Safety
/// `context` must be current.
#[cfg_attr(not(unix), expect(unused_variables, reason = "no memory is exported there"))]
unsafe fn store_in(context: &RawContext, format: u32, size: Size, memory: ExportedMemory) {
    #[cfg(unix)]
    if let ExportedMemory::File { fd, bytes, .. } = memory {
        let gl = &context.connection.host.gl;
        let mut object = 0;
        // SAFETY: the context is current, there is room for the name, and GL takes over the descriptor.
        unsafe {
            gl.glCreateMemoryObjectsEXT(1, &mut object);
            let fd = std::os::fd::IntoRawFd::into_raw_fd(fd);
            gl.glImportMemoryFdEXT(object, bytes, gl::HANDLE_TYPE_OPAQUE_FD_EXT, fd);
            gl.glTexParameteri(gl::TEXTURE_2D, gl::TEXTURE_TILING_EXT, gl::LINEAR_TILING_EXT as i32);
            gl.glTexStorageMem2DEXT(
                gl::TEXTURE_2D,
                1,
                format,
                size.width as i32,
                size.height as i32,
                object,
                0,
            );
            gl.glDeleteMemoryObjectsEXT(1, &object);
        }
    }
}
