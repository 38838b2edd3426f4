//! Chooses the surface format in which a colour buffer is presented, and the conversion that its colours need.

use crate::facts::color_space::SurfaceColorSpace;
use crate::facts::colorimetry::TransferFunction;
use crate::facts::format::{Channels, Conversion, PixelFormat, Presentation, SurfaceFormat};
use crate::facts::settings::HdrFallback;

const RGB8: Channels = Channels { rgb: [8; 3], alpha: 0, float: false };
const RGB10: Channels = Channels { rgb: [10; 3], alpha: 0, float: false };
const RGB16F: Channels = Channels { rgb: [16; 3], alpha: 0, float: true };

/// Chooses the most faithful presentation that the surface's formats allow: no conversion, then an exact conversion,
/// then tone mapping.
pub fn choose_presentation(
    offered: &[SurfaceFormat],
    channels: Channels,
    space: SurfaceColorSpace,
    fallback: HdrFallback,
) -> Option<Presentation> {
    if let Some(format) = unchanged(offered, channels, space) {
        return Some(Presentation { format, conversion: Conversion::None });
    }
    if !PixelFormat::any_holds(channels) {
        return None;
    }
    if let Some(format) =
        space.conversion_targets().iter().find_map(|&holder| precise_enough(offered, channels, holder))
    {
        return Some(Presentation { format, conversion: Conversion::Exact });
    }
    if fallback == HdrFallback::Off {
        return None;
    }
    let srgb = SurfaceColorSpace::SrgbNonlinear;
    let format = unchanged(offered, channels, srgb).or_else(|| holding(offered, RGB8, srgb))?;
    Some(Presentation { format, conversion: Conversion::ToneMap })
}

fn holding(offered: &[SurfaceFormat], channels: Channels, space: SurfaceColorSpace) -> Option<SurfaceFormat> {
    let fitting = offered.iter().filter(|format| format.space == space && format.pixels.holds(channels));
    fitting.min_by_key(|format| format.encodes).copied()
}

fn unchanged(
    offered: &[SurfaceFormat],
    channels: Channels,
    space: SurfaceColorSpace,
) -> Option<SurfaceFormat> {
    let exact = holding(offered, channels, space);
    if exact.is_none() && PixelFormat::Rgb565.holds(channels) { holding(offered, RGB8, space) } else { exact }
}

/// A format in `space` that is precise enough to convert into: 10-bit if that will do, otherwise half-float. Ten bits
/// are too few for linear light, for a float buffer, and for more than two bits of alpha.
fn precise_enough(
    offered: &[SurfaceFormat],
    channels: Channels,
    space: SurfaceColorSpace,
) -> Option<SurfaceFormat> {
    let ten_bits_do = space.colorimetry().transfer_function != TransferFunction::Linear
        && !channels.float
        && channels.alpha <= 2;
    let in_ten_bits = holding(offered, RGB10, space).filter(|_| ten_bits_do);
    in_ten_bits.or_else(|| holding(offered, RGB16F, space))
}
