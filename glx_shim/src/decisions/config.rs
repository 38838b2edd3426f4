//! A `GLXFBConfig`, and its attributes.

use config_gen::{ACCUMULATION_BITS, Attributes, Channels};
use khronos::{GlxConfig, egl, glx};

/// The buffers that a config has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub channels: Channels,
    pub depth: i32,
    pub stencil: i32,
    pub samples: i32,
    pub is_double: bool,
    pub is_srgb: bool,
    pub has_accumulation: bool,
}

impl Format {
    /// The buffers of an EGL config: double-buffered, with none of GLX's other options.
    pub fn of_egl(config: &Attributes) -> Self {
        Self {
            channels: config.channels(),
            depth: config[egl::DEPTH_SIZE],
            stencil: config[egl::STENCIL_SIZE],
            samples: config[egl::SAMPLES],
            is_double: true,
            is_srgb: false,
            has_accumulation: false,
        }
    }

    /// Whether a context of this format can be bound to a drawable of the other. GLX asks for equal buffers, but
    /// programs rely on Mesa's rule, which compares only the colours, and the depth and stencil buffers that both have.
    pub fn is_compatible_with(self, other: Self) -> bool {
        let agree = |ours: i32, theirs: i32| ours == theirs || ours == 0 || theirs == 0;
        self.channels.rgb == other.channels.rgb
            && agree(self.depth, other.depth)
            && agree(self.stencil, other.stencil)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Visual {
    pub id: u32,
    /// `GLX_TRUE_COLOR` or `GLX_DIRECT_COLOR`.
    pub class: i32,
}

#[derive(Clone, Debug)]
pub struct FbConfig {
    pub handle: GlxConfig,
    pub id: i32,
    /// The index of the EGL config that renders and presents for this one.
    pub egl_index: usize,
    pub format: Format,
    /// The value of `GLX_DRAWABLE_TYPE`.
    pub drawables: i32,
    pub visual: Option<Visual>,
    /// Whether `glXGetConfig` describes the visual with this config. Any other config only borrows its visual.
    pub owns_visual: bool,
    pub caveat: i32,
    /// Configs are sorted by this before all else, as with `GLX_SGIX_visual_select_group`.
    pub group: i32,
}

impl FbConfig {
    pub fn supports(&self, drawable: i32) -> bool {
        self.drawables & drawable != 0
    }

    /// Any attribute but the largest size of a pbuffer, which the host has to be asked for.
    pub fn get(&self, name: i32) -> Option<i32> {
        let Format { channels, depth, stencil, samples, is_double, is_srgb, has_accumulation } = self.format;
        let accumulated = |bits: i32| if has_accumulation && bits > 0 { ACCUMULATION_BITS.into() } else { 0 };
        Some(match name {
            glx::FBCONFIG_ID => self.id,
            glx::USE_GL | glx::RGBA => 1,
            glx::BUFFER_SIZE => channels.rgb.iter().sum::<i32>() + channels.alpha,
            glx::RED_SIZE..=glx::BLUE_SIZE => channels.rgb[(name - glx::RED_SIZE) as usize],
            glx::ALPHA_SIZE => channels.alpha,
            glx::DEPTH_SIZE => depth,
            glx::STENCIL_SIZE => stencil,
            glx::ACCUM_RED_SIZE..=glx::ACCUM_BLUE_SIZE => accumulated(channels.rgb[0]),
            glx::ACCUM_ALPHA_SIZE => accumulated(channels.alpha),
            glx::SAMPLE_BUFFERS => (samples > 0).into(),
            glx::SAMPLES => samples,
            glx::DOUBLEBUFFER => is_double.into(),
            glx::FRAMEBUFFER_SRGB_CAPABLE_ARB => is_srgb.into(),
            glx::RENDER_TYPE if channels.float => glx::RGBA_FLOAT_BIT_ARB,
            glx::RENDER_TYPE => glx::RGBA_BIT,
            glx::DRAWABLE_TYPE => self.drawables,
            glx::X_RENDERABLE => self.supports(glx::WINDOW_BIT | glx::PIXMAP_BIT).into(),
            glx::VISUAL_ID => self.visual.map_or(0, |visual| visual.id as i32),
            glx::X_VISUAL_TYPE => self.visual.map_or(glx::NONE, |visual| visual.class),
            glx::CONFIG_CAVEAT => self.caveat,
            glx::VISUAL_SELECT_GROUP_SGIX => self.group,
            glx::TRANSPARENT_TYPE => glx::NONE,
            glx::LEVEL | glx::STEREO | glx::AUX_BUFFERS => 0,
            glx::TRANSPARENT_INDEX_VALUE..=glx::TRANSPARENT_ALPHA_VALUE => 0,
            glx::OPTIMAL_PBUFFER_WIDTH_SGIX | glx::OPTIMAL_PBUFFER_HEIGHT_SGIX => 0,
            // These belong to extensions that are not listed. Programs ask for them without checking the list.
            glx::BIND_TO_TEXTURE_RGB_EXT..=glx::Y_INVERTED_EXT | glx::FLOAT_COMPONENTS_NV => 0,
            _ => return None,
        })
    }
}
