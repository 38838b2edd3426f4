//! WGL's pixel formats, as EGL configs.

use super::context::Context;
use super::device::Device;
use crate::driver::binding::Api;
use config_gen::Attributes;
use khronos::egl;
use khronos::gl;
use khronos::wgl;
use windows_sys::Win32::Graphics::OpenGL::glGetIntegerv;

/// The attributes that mean the same in EGL and WGL, by their name in each.
const SAME: [(i32, i32); 11] = [
    (egl::RED_SIZE, wgl::RED_BITS_ARB),
    (egl::GREEN_SIZE, wgl::GREEN_BITS_ARB),
    (egl::BLUE_SIZE, wgl::BLUE_BITS_ARB),
    (egl::ALPHA_SIZE, wgl::ALPHA_BITS_ARB),
    (egl::DEPTH_SIZE, wgl::DEPTH_BITS_ARB),
    (egl::STENCIL_SIZE, wgl::STENCIL_BITS_ARB),
    (egl::MAX_PBUFFER_PIXELS, wgl::MAX_PBUFFER_PIXELS_ARB),
    (egl::MAX_PBUFFER_WIDTH, wgl::MAX_PBUFFER_WIDTH_ARB),
    (egl::MAX_PBUFFER_HEIGHT, wgl::MAX_PBUFFER_HEIGHT_ARB),
    (egl::SAMPLE_BUFFERS, wgl::SAMPLE_BUFFERS_ARB),
    (egl::SAMPLES, wgl::SAMPLES_ARB),
];

pub(super) struct Config {
    pub format: i32,
    pub attributes: Attributes,
}

/// One config for each kind of buffer that EGL can tell apart. A context must be current.
pub(super) fn discover(device: Device) -> Vec<Config> {
    let get = |format, name| device.format_attribute(format, name);
    let is_usable = |&format: &i32| {
        get(format, wgl::DRAW_TO_PBUFFER_ARB) != 0
            && get(format, wgl::SUPPORT_OPENGL_ARB) != 0
            && get(format, wgl::STEREO_ARB) == 0
            && get(format, wgl::ACCELERATION_ARB) != wgl::NO_ACCELERATION_ARB
            && [wgl::TYPE_RGBA_ARB, wgl::TYPE_RGBA_FLOAT_ARB].contains(&get(format, wgl::PIXEL_TYPE_ARB))
    };
    let mut formats: Vec<_> = (1..=get(1, wgl::NUMBER_PIXEL_FORMATS_ARB)).filter(is_usable).collect();
    // Prefers double-buffered formats, because desktop programs name `GL_BACK`. Then prefers formats without sRGB,
    // because OpenGL ES may always encode into a buffer that is capable of it.
    formats.sort_by_cached_key(|&format| {
        (
            get(format, wgl::DOUBLE_BUFFER_ARB) == 0,
            get(format, wgl::FRAMEBUFFER_SRGB_CAPABLE_ARB),
            get(format, wgl::ACCUM_BITS_ARB),
        )
    });

    let apis = formats.first().map_or(0, |&format| apis(device, format));
    let mut configs = Vec::<Config>::new();
    let mut max_side = 0;
    // SAFETY: a context is current, and the limit has one value.
    unsafe { glGetIntegerv(gl::MAX_RENDERBUFFER_SIZE, &mut max_side) };
    for format in formats {
        let mut attributes = describe(|name| get(format, name), apis);
        // Wine reports no size limit for pbuffers (`Quirk::WGL_CAPABILITIES_ARE_NOT_LISTED`).
        for limit in [egl::MAX_PBUFFER_WIDTH, egl::MAX_PBUFFER_HEIGHT] {
            if attributes[limit] <= 0 {
                attributes[limit] = max_side;
            }
        }
        if configs.iter().all(|known| known.attributes != attributes) {
            configs.push(Config { format, attributes });
        }
    }
    for (config, id) in configs.iter_mut().zip(1..) {
        config.attributes[egl::CONFIG_ID] = id;
    }
    configs
}

/// The `EGL_RENDERABLE_TYPE` bits of a format. Each OpenGL ES version is probed by making a context, since Wine makes
/// them without listing `WGL_EXT_create_context_es2_profile` (`Quirk::WGL_CAPABILITIES_ARE_NOT_LISTED`).
fn apis(device: Device, format: i32) -> i32 {
    let versions = [(1, egl::OPENGL_ES_BIT), (2, egl::OPENGL_ES2_BIT), (3, egl::OPENGL_ES3_BIT)];
    let works =
        |major| Context::new(device, format, Api::Es, None, &[(egl::CONTEXT_MAJOR_VERSION, major)]).is_ok();
    versions.into_iter().filter(|&(major, _)| works(major)).fold(egl::OPENGL_BIT, |bits, (_, bit)| bits | bit)
}

fn describe(get: impl Fn(i32) -> i32, apis: i32) -> Attributes {
    let mut attributes = Attributes::from_query(|name| match name {
        egl::SURFACE_TYPE => Some(egl::PBUFFER_BIT),
        egl::RENDERABLE_TYPE | egl::CONFORMANT => Some(apis),
        egl::CONFIG_CAVEAT => Some(egl::NONE),
        egl::COLOR_COMPONENT_TYPE_EXT if get(wgl::PIXEL_TYPE_ARB) == wgl::TYPE_RGBA_FLOAT_ARB => {
            Some(egl::COLOR_COMPONENT_TYPE_FLOAT_EXT)
        }
        _ => SAME.iter().find(|(egl_name, _)| *egl_name == name).map(|&(_, wgl_name)| get(wgl_name)),
    });
    let channels = attributes.channels();
    attributes[egl::BUFFER_SIZE] = channels.rgb.iter().sum::<i32>() + channels.alpha;
    attributes
}
