//! Reads a screen's visuals, and what the server's own GLX says of them.

use crate::decisions::config::{Format, Visual};
use crate::decisions::config_list::DescribedVisual;
use config_gen::Channels;
use khronos::glx;
use std::collections::BTreeMap;
use x11rb::connection::Connection;
use x11rb::protocol::glx::ConnectionExt;
use x11rb::protocol::xproto::VisualClass;
use x11rb::xcb_ffi::XCBConnection;

/// The visuals that GL can draw to, in the server's order.
pub fn of_screen(connection: &XCBConnection, screen: usize) -> Vec<DescribedVisual> {
    let reply = connection.glx_get_fb_configs(screen as u32).ok().and_then(|cookie| cookie.reply().ok());
    let (words, pairs) =
        reply.map_or((Vec::new(), 1), |reply| (reply.property_list, reply.num_properties.max(1)));
    let configs = words.chunks_exact(2 * pairs as usize).map(ServerConfig);
    let by_visual: BTreeMap<_, _> =
        configs.rev().map(|config| (config.get(glx::VISUAL_ID) as u32, config)).collect();

    let mut visuals = Vec::new();
    for depth in &connection.setup().roots[screen].allowed_depths {
        for listed in &depth.visuals {
            let class = match listed.class {
                VisualClass::TRUE_COLOR => glx::TRUE_COLOR,
                VisualClass::DIRECT_COLOR => glx::DIRECT_COLOR,
                _ => continue,
            };
            let visual = Visual { id: listed.visual_id, class };
            let rgb =
                [listed.red_mask, listed.green_mask, listed.blue_mask].map(|mask| mask.count_ones() as i32);
            visuals.push(match by_visual.get(&visual.id) {
                Some(config) => config.describe(visual, rgb),
                None => DescribedVisual::with_default_buffers(visual, rgb),
            });
        }
    }
    visuals
}

/// The names and values of one config of the server's.
struct ServerConfig<'a>(&'a [u32]);

impl ServerConfig<'_> {
    fn get(&self, name: i32) -> i32 {
        self.0.chunks_exact(2).find(|pair| pair[0] == name as u32).map_or(0, |pair| pair[1] as i32)
    }

    fn describe(&self, visual: Visual, rgb: [i32; 3]) -> DescribedVisual {
        let format = Format {
            channels: Channels { rgb, alpha: self.get(glx::ALPHA_SIZE), float: false },
            depth: self.get(glx::DEPTH_SIZE),
            stencil: self.get(glx::STENCIL_SIZE),
            samples: self.get(glx::SAMPLES),
            is_double: self.get(glx::DOUBLEBUFFER) != 0,
            is_srgb: self.get(glx::FRAMEBUFFER_SRGB_CAPABLE_ARB) > 0,
            has_accumulation: self.get(glx::ACCUM_RED_SIZE) > 0,
        };
        let caveat = self.get(glx::CONFIG_CAVEAT).max(glx::NONE);
        DescribedVisual {
            visual,
            format,
            caveat,
            group: self.get(glx::VISUAL_SELECT_GROUP_SGIX).clamp(0, 255),
        }
    }
}
