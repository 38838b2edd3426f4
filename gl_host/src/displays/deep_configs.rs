//! 10-bit and half-float configs for a host that can render to those formats but has no such pbuffers.
//!
//! NVIDIA's device platform lists neither kind, and Mesa's lists no float ones (`Quirk::NO_DEEP_PBUFFERS`). Each of the
//! host's RGBA8888 configs gets a copy whose colours are kept in an emulated framebuffer.

use crate::rendering::display::HostDisplay;
use crate::rendering::framebuffer::es_format;
use config_gen::{Attributes, Channels};
use khronos::egl;

const TEN_BITS: Channels = Channels { rgb: [10; 3], alpha: 2, float: false };
const HALF_FLOATS: Channels = Channels { rgb: [16; 3], alpha: 16, float: true };

pub(super) fn add_deep_configs(display: &mut HostDisplay) {
    for channels in [TEN_BITS, HALF_FLOATS] {
        let is_listed = display.capabilities.configs.iter().any(|config| config.channels() == channels);
        if is_listed || !display.renders_to(es_format(channels)) {
            continue;
        }
        for index in 0..display.native_configs {
            let original = &display.capabilities.configs[index];
            if original.channels().is_8_bit() && original[egl::ALPHA_SIZE] > 0 {
                let deep = with_channels(original.clone(), channels);
                display.capabilities.configs.push(deep);
                display.configs.push(display.configs[index]);
            }
        }
    }
}

fn with_channels(mut config: Attributes, channels: Channels) -> Attributes {
    for (name, size) in [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE].into_iter().zip(channels.rgb) {
        config[name] = size;
    }
    config[egl::ALPHA_SIZE] = channels.alpha;
    config[egl::BUFFER_SIZE] = channels.rgb.iter().sum::<i32>() + channels.alpha;
    if channels.float {
        config[egl::COLOR_COMPONENT_TYPE_EXT] = egl::COLOR_COMPONENT_TYPE_FLOAT_EXT;
    } else {
        // `eglChooseConfig` sorts deeper configs first. A later select group makes sure that a program that asks for 8
        // bits still gets the config that the host would give it.
        config[egl::CONFIG_SELECT_GROUP_EXT] += 1;
    }
    // OpenGL ES 1 cannot draw to an emulated framebuffer.
    config[egl::RENDERABLE_TYPE] &= !egl::OPENGL_ES_BIT;
    config[egl::CONFORMANT] &= !egl::OPENGL_ES_BIT;
    config
}
