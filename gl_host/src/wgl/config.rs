//! WGL's pixel formats, as EGL configs.

use super::context::Context;
use super::{Driver, answer};
use crate::{Api, Handle, gl};
use config_gen::Attributes;
use khronos::egl;
use khronos_egl::Boolean;
use windows_sys::Win32::Graphics::OpenGL::glGetIntegerv;

const NUMBER_PIXEL_FORMATS: i32 = 0x2000;
const ACCELERATION: i32 = 0x2003;
const SUPPORT_OPENGL: i32 = 0x2010;
const DOUBLE_BUFFER: i32 = 0x2011;
const STEREO: i32 = 0x2012;
const PIXEL_TYPE: i32 = 0x2013;
const ACCUM_BITS: i32 = 0x201D;
const NO_ACCELERATION: i32 = 0x2025;
const TYPE_RGBA: i32 = 0x202B;
const DRAW_TO_PBUFFER: i32 = 0x202D;
const FRAMEBUFFER_SRGB_CAPABLE: i32 = 0x20A9;
const TYPE_RGBA_FLOAT: i32 = 0x21A0;

/// The attributes that mean the same in both, by their EGL and WGL names.
const SAME: [(i32, i32); 11] = [
    (egl::RED_SIZE, 0x2015),
    (egl::GREEN_SIZE, 0x2017),
    (egl::BLUE_SIZE, 0x2019),
    (egl::ALPHA_SIZE, 0x201B),
    (egl::DEPTH_SIZE, 0x2022),
    (egl::STENCIL_SIZE, 0x2023),
    (egl::MAX_PBUFFER_PIXELS, 0x202E),
    (egl::MAX_PBUFFER_WIDTH, 0x202F),
    (egl::MAX_PBUFFER_HEIGHT, 0x2030),
    (egl::SAMPLE_BUFFERS, 0x2041),
    (egl::SAMPLES, 0x2042),
];

pub(super) struct Config {
    pub format: i32,
    attributes: Attributes,
}

impl Driver {
    /// Zero for an attribute of an extension that the driver lacks.
    fn format_attribute(&self, format: i32, name: i32) -> i32 {
        let mut value = 0;
        // SAFETY: there is one name, and room for its value.
        unsafe { self.wgl.wglGetPixelFormatAttribivARB(self.dc, format, 0, 1, &name, &mut value) };
        value
    }
}

/// One config for each kind of buffer that EGL can tell apart. A context must be current.
pub(super) fn discover(driver: &Driver) -> Vec<Config> {
    let get = |format, name| driver.format_attribute(format, name);
    let is_usable = |&format: &i32| {
        get(format, DRAW_TO_PBUFFER) != 0
            && get(format, SUPPORT_OPENGL) != 0
            && get(format, STEREO) == 0
            && get(format, ACCELERATION) != NO_ACCELERATION
            && [TYPE_RGBA, TYPE_RGBA_FLOAT].contains(&get(format, PIXEL_TYPE))
    };
    let mut formats: Vec<_> = (1..=get(1, NUMBER_PIXEL_FORMATS)).filter(is_usable).collect();
    // Desktop programs name GL_BACK, and OpenGL ES may always encode into a buffer that is capable of sRGB.
    formats.sort_by_cached_key(|&format| {
        (get(format, DOUBLE_BUFFER) == 0, get(format, FRAMEBUFFER_SRGB_CAPABLE), get(format, ACCUM_BITS))
    });

    let apis = formats.first().map_or(0, |&format| apis(driver, format));
    let mut configs = Vec::<Config>::new();
    let mut max_side = 0;
    // SAFETY: a context is current, and the limit has one value.
    unsafe { glGetIntegerv(gl::MAX_RENDERBUFFER_SIZE, &mut max_side) };
    for format in formats {
        let mut attributes = describe(|name| get(format, name), apis);
        // Wine knows no limit for pbuffers.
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

/// Found by trying, since Wine makes OpenGL ES contexts without listing `WGL_EXT_create_context_es2_profile`.
fn apis(driver: &Driver, format: i32) -> i32 {
    let versions = [(1, egl::OPENGL_ES_BIT), (2, egl::OPENGL_ES2_BIT), (3, egl::OPENGL_ES3_BIT)];
    let works =
        |major| Context::new(driver, format, Api::Es, 0, &[(egl::CONTEXT_MAJOR_VERSION, major)]).is_ok();
    versions.into_iter().filter(|&(major, _)| works(major)).fold(egl::OPENGL_BIT, |bits, (_, bit)| bits | bit)
}

fn describe(get: impl Fn(i32) -> i32, apis: i32) -> Attributes {
    let mut attributes = Attributes::from_query(|name| match name {
        egl::SURFACE_TYPE => Some(egl::PBUFFER_BIT),
        egl::RENDERABLE_TYPE | egl::CONFORMANT => Some(apis),
        egl::CONFIG_CAVEAT => Some(egl::NONE),
        egl::COLOR_COMPONENT_TYPE_EXT if get(PIXEL_TYPE) == TYPE_RGBA_FLOAT => {
            Some(egl::COLOR_COMPONENT_TYPE_FLOAT_EXT)
        }
        _ => SAME.iter().find(|(own, _)| *own == name).map(|&(_, theirs)| get(theirs)),
    });
    let channels = attributes.channels();
    attributes[egl::BUFFER_SIZE] = channels.rgb.iter().sum::<i32>() + channels.alpha;
    attributes
}

pub(super) unsafe extern "system" fn list(
    driver: &Driver,
    handles: *mut Handle,
    capacity: i32,
    count: &mut i32,
) -> Boolean {
    *count = driver.configs.len() as i32;
    if !handles.is_null() {
        *count = capacity.min(*count);
        for (index, config) in driver.configs.iter().take(*count as usize).enumerate() {
            // SAFETY: the caller has room for `capacity` handles.
            unsafe { handles.add(index).write(std::ptr::from_ref(config) as Handle) };
        }
    }
    khronos_egl::TRUE
}

pub(super) extern "system" fn attribute(_: &Driver, config: &Config, name: i32, value: &mut i32) -> Boolean {
    answer(config.attributes.get(name).map(|found| *value = found).ok_or(egl::BAD_ATTRIBUTE).map(|()| 1))
}
