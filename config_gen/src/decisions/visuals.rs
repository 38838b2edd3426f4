//! Chooses the native visuals of a window config. A config with two visuals is listed twice.

use crate::facts::capabilities::Visuals;
use crate::facts::format::{Channels, PixelFormat};

/// What a visual adds to the host's `EGL_CONFIG_SELECT_GROUP_EXT`, by which `eglChooseConfig` sorts before all else.
const FIRST_GROUP: i32 = 0;
const SECOND_GROUP: i32 = 1;

/// When a window whose config has alpha blends with what is behind it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Translucency {
    Never,
    /// Only if the app picks the config that has the alpha visual. Most apps that ask for alpha want it for rendering,
    /// and not for a translucent window.
    IfAppAsks,
    Always,
}

/// The visuals for a config that is presented as `pixels`, each with its group.
pub(super) fn of_config(
    visuals: Visuals,
    channels: Channels,
    pixels: PixelFormat,
    translucency: Translucency,
) -> Vec<(i32, i32)> {
    if let Some((visual, its_pixels)) = visuals.unusual
        && its_pixels == pixels
    {
        return vec![(visual, FIRST_GROUP)];
    }
    let has_alpha = channels.alpha > 0;
    match (visuals.opaque, visuals.with_alpha) {
        (_, Some(blending)) if has_alpha && translucency == Translucency::Always => {
            vec![(blending, FIRST_GROUP)]
        }
        (Some(opaque), Some(blending)) if has_alpha && translucency == Translucency::IfAppAsks => {
            vec![(opaque, FIRST_GROUP), (blending, SECOND_GROUP)]
        }
        (Some(opaque), _) => vec![(opaque, FIRST_GROUP)],
        (None, Some(blending)) => vec![(blending, if has_alpha { SECOND_GROUP } else { FIRST_GROUP })],
        (None, None) => Vec::new(),
    }
}
