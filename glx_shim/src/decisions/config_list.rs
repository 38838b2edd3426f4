//! Makes a screen's GLX configs from its EGL configs and its visuals.
//!
//! The server's own GLX describes each visual, and other processes go by that: GTK 3 even stores its choice of visuals
//! on the root window. So each visual gets the buffers that are closest to the server's description. What EGL can do
//! beyond those becomes further configs, which borrow a visual and are sorted after the others.

use super::config::{FbConfig, Format, Visual};
use crate::base::handles::new_handle;
use config_gen::{Channels, ColorSpace, Config, DisplayCapabilities};
use khronos::{GlxConfig, Handle, egl, glx};

/// A true-colour or direct-colour visual, as the server's GLX describes it.
pub struct DescribedVisual {
    pub visual: Visual,
    pub format: Format,
    pub caveat: i32,
    pub group: i32,
}

impl DescribedVisual {
    /// For a visual that the server's GLX does not describe. It gets the buffers that most programs want.
    pub fn with_default_buffers(visual: Visual, rgb: [i32; 3]) -> Self {
        let format = Format {
            channels: Channels { rgb, alpha: 8, float: false },
            depth: 24,
            stencil: 8,
            samples: 0,
            is_double: true,
            is_srgb: false,
            has_accumulation: false,
        };
        Self { visual, format, caveat: glx::NONE, group: 1 }
    }
}

pub fn of_screen(display: &DisplayCapabilities, visuals: &[DescribedVisual]) -> Vec<FbConfig> {
    let mut bases: Vec<FbConfig> = Vec::new();
    for (index, config) in display.configs.iter().enumerate() {
        let base = of_egl(index, config, visuals);
        if config.attributes.has(egl::RENDERABLE_TYPE, egl::OPENGL_BIT)
            && bases.iter().all(|known| known.format != base.format)
        {
            bases.push(base);
        }
    }
    let mut configs: Vec<_> =
        visuals.iter().filter_map(|visual| of_visual(display, &bases, visual)).collect();

    let next_group = configs.iter().map(|config| config.group + 1).max().unwrap_or(0);
    for base in &bases {
        // A program that asks for 8 bits, or for any number, expects to get 8.
        let group = next_group + i32::from(!base.format.channels.is_8_bit());
        for format in variants(display, base) {
            if !configs.iter().any(|config| covers(config.format, format)) {
                let caveat = if format.has_accumulation { glx::SLOW_CONFIG } else { base.caveat };
                configs.push(FbConfig { format, group, caveat, ..base.clone() });
            }
        }
    }
    for (config, id) in configs.iter_mut().zip(1..) {
        config.id = id;
        config.handle = new_handle();
    }
    configs
}

fn of_egl(egl_index: usize, config: &Config, visuals: &[DescribedVisual]) -> FbConfig {
    let id = config.attributes[egl::NATIVE_VISUAL_ID] as u32;
    let described = visuals.iter().find(|described| described.visual.id == id);
    // In GLX, a window's colours have at least the bits of its visual.
    let fills = |described: &&DescribedVisual| {
        config.attributes.channels().rgb[0] >= described.format.channels.rgb[0]
    };
    let visual = described
        .filter(fills)
        .filter(|_| config.supports(egl::WINDOW_BIT))
        .map(|described| described.visual);
    let window = if visual.is_some() { glx::WINDOW_BIT } else { 0 };
    let pixmap = if config.supports(egl::PIXMAP_BIT) { glx::PIXMAP_BIT } else { 0 };
    FbConfig {
        handle: GlxConfig::NONE,
        id: 0,
        egl_index,
        format: Format::of_egl(&config.attributes),
        drawables: window | pixmap | glx::PBUFFER_BIT,
        visual,
        owns_visual: false,
        caveat: match config.attributes[egl::CONFIG_CAVEAT] {
            egl::SLOW_CONFIG => glx::SLOW_CONFIG,
            egl::NON_CONFORMANT_CONFIG => glx::NON_CONFORMANT_CONFIG,
            _ => glx::NONE,
        },
        group: 0,
    }
}

/// Returns `None` if no window can have the visual's colour channels.
fn of_visual(
    display: &DisplayCapabilities,
    bases: &[FbConfig],
    described: &DescribedVisual,
) -> Option<FbConfig> {
    let wanted = described.format;
    let fitting = bases.iter().filter(|base| {
        let Channels { rgb, float, .. } = base.format.channels;
        base.supports(glx::WINDOW_BIT) && rgb == wanted.channels.rgb && !float
    });
    let base = fitting.min_by_key(|base| distance(base.format, wanted))?;
    let format = with_options(display, base, wanted);
    // A visual that only comes close to its description is sorted after those that have theirs.
    let group = described.group + i32::from(distance(format, wanted) != Default::default());
    let visual = Some(described.visual);
    Some(FbConfig { format, visual, owns_visual: true, caveat: described.caveat, group, ..base.clone() })
}

/// How many of the wanted buffers are missing, and by how much their sizes differ.
fn distance(format: Format, wanted: Format) -> (usize, u32) {
    let sizes = |format: Format| [format.channels.alpha, format.depth, format.stencil, format.samples];
    let pairs = || sizes(format).into_iter().zip(sizes(wanted));
    let missing = pairs().filter(|&(size, wanted)| size == 0 && wanted > 0).count();
    (missing, pairs().map(|(size, wanted)| size.abs_diff(wanted)).sum())
}

/// The base's format, with those of the wanted options that it can have.
fn with_options(display: &DisplayCapabilities, base: &FbConfig, wanted: Format) -> Format {
    let channels = base.format.channels;
    let presents_srgb = display.configs[base.egl_index].presentation(ColorSpace::SRGB).is_some();
    let has_srgb = display.renders(channels, ColorSpace::SRGB) && (presents_srgb || base.visual.is_none());
    Format {
        is_double: wanted.is_double,
        is_srgb: wanted.is_srgb && channels.is_8_bit() && has_srgb,
        has_accumulation: wanted.has_accumulation && channels.is_8_bit(),
        ..base.format
    }
}

fn variants(display: &DisplayCapabilities, base: &FbConfig) -> Vec<Format> {
    let mut formats = Vec::new();
    for is_double in [false, true] {
        let plain = Format { is_double, ..base.format };
        let with_accumulation = Format { has_accumulation: plain.samples == 0, ..plain };
        let options = [plain, Format { is_srgb: true, ..plain }, with_accumulation];
        formats.extend(options.map(|wanted| with_options(display, base, wanted)));
    }
    formats
}

/// Whether `format` is `other`, perhaps with more options.
fn covers(format: Format, other: Format) -> bool {
    let is_srgb = other.is_srgb | format.is_srgb;
    format == Format { is_srgb, has_accumulation: other.has_accumulation | format.has_accumulation, ..other }
}
