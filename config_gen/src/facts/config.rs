//! An EGLConfig, and the one table that says how each attribute is validated, defaulted and matched.

use super::color_space::ColorSpace;
use super::format::{Channels, Conversion, Presentation, SurfaceFormat};
use khronos::egl;

/// The bits of each channel of an accumulation buffer, which only GLX's configs can have.
pub const ACCUMULATION_BITS: u16 = 16;

/// The "selection criteria" of EGL 1.5, table 3.4.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Match {
    AtLeast,
    Exact,
    Mask,
    Ignored,
}

/// The values that `eglChooseConfig` takes for an attribute, besides `EGL_DONT_CARE`.
#[derive(Clone, Copy)]
pub(crate) enum Values {
    Any,
    NotNegative,
    OneOf(&'static [i32]),
    /// The attribute can be queried, but `eglChooseConfig` does not accept it.
    QueryOnly,
}

pub(crate) struct Attribute {
    pub name: i32,
    pub default: i32,
    pub matching: Match,
    pub values: Values,
}

pub(crate) const TABLE: [Attribute; 34] = {
    use Match::*;
    use Values::*;
    const fn row(name: i32, default: i32, matching: Match, values: Values) -> Attribute {
        Attribute { name, default, matching, values }
    }
    const ANY: i32 = egl::DONT_CARE;
    const BOOLEAN: Values = OneOf(&[egl::FALSE, egl::TRUE]);
    const CAVEATS: Values = OneOf(&[egl::NONE, egl::SLOW_CONFIG, egl::NON_CONFORMANT_CONFIG]);
    const BUFFERS: Values = OneOf(&[egl::RGB_BUFFER, egl::LUMINANCE_BUFFER]);
    const COMPONENTS: Values =
        OneOf(&[egl::COLOR_COMPONENT_TYPE_FIXED_EXT, egl::COLOR_COMPONENT_TYPE_FLOAT_EXT]);
    [
        row(egl::BUFFER_SIZE, 0, AtLeast, NotNegative),
        row(egl::RED_SIZE, 0, AtLeast, NotNegative),
        row(egl::GREEN_SIZE, 0, AtLeast, NotNegative),
        row(egl::BLUE_SIZE, 0, AtLeast, NotNegative),
        row(egl::LUMINANCE_SIZE, 0, AtLeast, NotNegative),
        row(egl::ALPHA_SIZE, 0, AtLeast, NotNegative),
        row(egl::ALPHA_MASK_SIZE, 0, AtLeast, NotNegative),
        row(egl::BIND_TO_TEXTURE_RGB, ANY, Exact, BOOLEAN),
        row(egl::BIND_TO_TEXTURE_RGBA, ANY, Exact, BOOLEAN),
        row(egl::COLOR_BUFFER_TYPE, egl::RGB_BUFFER, Exact, BUFFERS),
        row(egl::COLOR_COMPONENT_TYPE_EXT, egl::COLOR_COMPONENT_TYPE_FIXED_EXT, Exact, COMPONENTS),
        row(egl::CONFIG_CAVEAT, ANY, Exact, CAVEATS),
        row(egl::CONFIG_ID, ANY, Exact, Any),
        row(egl::CONFIG_SELECT_GROUP_EXT, ANY, Ignored, QueryOnly),
        row(egl::CONFORMANT, 0, Mask, Any),
        row(egl::DEPTH_SIZE, 0, AtLeast, NotNegative),
        row(egl::LEVEL, 0, Exact, Any),
        row(egl::MAX_PBUFFER_WIDTH, ANY, Ignored, Any),
        row(egl::MAX_PBUFFER_HEIGHT, ANY, Ignored, Any),
        row(egl::MAX_PBUFFER_PIXELS, ANY, Ignored, Any),
        row(egl::MAX_SWAP_INTERVAL, ANY, Exact, NotNegative),
        row(egl::MIN_SWAP_INTERVAL, ANY, Exact, NotNegative),
        row(egl::NATIVE_RENDERABLE, ANY, Exact, BOOLEAN),
        row(egl::NATIVE_VISUAL_ID, ANY, Ignored, Any),
        row(egl::NATIVE_VISUAL_TYPE, ANY, Exact, Any),
        row(egl::RENDERABLE_TYPE, egl::OPENGL_ES_BIT, Mask, Any),
        row(egl::SAMPLE_BUFFERS, 0, AtLeast, NotNegative),
        row(egl::SAMPLES, 0, AtLeast, NotNegative),
        row(egl::STENCIL_SIZE, 0, AtLeast, NotNegative),
        row(egl::SURFACE_TYPE, egl::WINDOW_BIT, Mask, Any),
        row(egl::TRANSPARENT_TYPE, egl::NONE, Exact, OneOf(&[egl::NONE, egl::TRANSPARENT_RGB])),
        row(egl::TRANSPARENT_RED_VALUE, ANY, Exact, NotNegative),
        row(egl::TRANSPARENT_GREEN_VALUE, ANY, Exact, NotNegative),
        row(egl::TRANSPARENT_BLUE_VALUE, ANY, Exact, NotNegative),
    ]
};

pub(crate) fn position(name: i32) -> Option<usize> {
    TABLE.iter().position(|attribute| attribute.name == name)
}

/// A value for each config attribute. Indexing takes the attribute's token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attributes(pub(crate) [i32; TABLE.len()]);

impl Attributes {
    /// Calls `query` for each attribute. Where that returns `None`, the attribute takes its default, or zero if the
    /// default is `EGL_DONT_CARE`.
    pub fn from_query(mut query: impl FnMut(i32) -> Option<i32>) -> Self {
        Self(TABLE.map(|attribute| query(attribute.name).unwrap_or(attribute.default.max(0))))
    }

    pub fn get(&self, name: i32) -> Option<i32> {
        position(name).map(|index| self.0[index])
    }

    pub fn has(&self, name: i32, bits: i32) -> bool {
        self[name] & bits == bits
    }

    pub fn channels(&self) -> Channels {
        Channels {
            rgb: [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE].map(|name| self[name]),
            alpha: self[egl::ALPHA_SIZE],
            float: self[egl::COLOR_COMPONENT_TYPE_EXT] == egl::COLOR_COMPONENT_TYPE_FLOAT_EXT,
        }
    }
}

impl std::ops::Index<i32> for Attributes {
    type Output = i32;

    fn index(&self, name: i32) -> &i32 {
        &self.0[position(name).expect("only tokens from the table are used as indices")]
    }
}

impl std::ops::IndexMut<i32> for Attributes {
    fn index_mut(&mut self, name: i32) -> &mut i32 {
        &mut self.0[position(name).expect("only tokens from the table are used as indices")]
    }
}

/// A host config, joined to the ways in which Vulkan can present it.
#[derive(Clone, Debug)]
pub struct Config {
    pub attributes: Attributes,
    /// The index in `HostCapabilities::configs` of the host config that renders for this config.
    pub host_index: usize,
    /// The colour spaces that a window with this config can have, each with how it is presented.
    pub presentations: Vec<(ColorSpace, Presentation)>,
}

impl Config {
    pub fn id(&self) -> i32 {
        self.attributes[egl::CONFIG_ID]
    }

    pub fn supports(&self, surface_bits: i32) -> bool {
        self.attributes.has(egl::SURFACE_TYPE, surface_bits)
    }

    pub fn presentation(&self, space: ColorSpace) -> Option<Presentation> {
        self.presentations.iter().find(|(listed, _)| *listed == space).map(|(_, presentation)| *presentation)
    }

    /// The swapchain format for the config's first colour space, skipping those that need `Conversion::Exact` into a
    /// wider space or format.
    pub fn usual_format(&self) -> Option<SurfaceFormat> {
        let mut ways = self.presentations.iter().map(|(_, presentation)| presentation);
        ways.find(|way| way.conversion != Conversion::Exact).map(|way| way.format)
    }

    /// A pixmap of depth 24 drops the config's alpha, as a window of that depth does.
    pub fn renders_to_pixmap(&self, depth: u8) -> bool {
        self.supports(egl::PIXMAP_BIT) && (depth == 24 || depth == 32 && self.attributes[egl::ALPHA_SIZE] > 0)
    }
}
