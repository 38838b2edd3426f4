//! How the blit pass converts a frame's colours, and what the window system is told about them.

use config_gen::{
    Channels, Colorimetry, Conversion, HdrMetadata, Matrix, PartialHdrMetadata, Presentation,
    SurfaceColorSpace, TransferFunction,
};

/// The peak luminance, in nits, that is assumed for HDR frames with no metadata. Most HDR10 masters have this peak.
const USUAL_PEAK: f32 = 1000.0;

/// The conversion from a window's colour space to its swapchain's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColourConversion {
    pub conversion: Conversion,
    pub source: Colorimetry,
    target: Colorimetry,
    is_float: bool,
}

impl ColourConversion {
    pub fn new(channels: Channels, space: SurfaceColorSpace, presentation: Presentation) -> Self {
        Self {
            conversion: presentation.conversion,
            source: space.colorimetry(),
            target: presentation.format.space.colorimetry(),
            is_float: channels.float,
        }
    }

    /// Whether the two colour spaces differ. If they are the same, at most the pixel format changes.
    pub fn changes_space(&self) -> bool {
        self.source != self.target
    }

    pub fn target_transfer_function(&self) -> TransferFunction {
        self.target.transfer_function
    }

    pub fn matrix(&self) -> Matrix {
        self.source.gamut.matrix_to(self.target.gamut)
    }

    /// The luminance, in nits, that tone mapping brings down to white. A peak at or below white turns tone mapping off.
    pub fn tone_map_peak(&self, metadata: Option<HdrMetadata>) -> f32 {
        let stated = metadata.filter(|metadata| metadata.is_peak_stated).map(|metadata| metadata.max_cll);
        if self.conversion != Conversion::ToneMap {
            0.0
        } else if self.source.is_hdr() {
            stated.unwrap_or(USUAL_PEAK).min(self.source.peak)
        } else if self.is_float {
            // EGL lets linear BT.2020 go above white, but most programs do not.
            stated.unwrap_or(self.source.white)
        } else {
            self.source.white
        }
    }

    /// What goes to `VK_EXT_hdr_metadata`, given what the app has set.
    pub fn metadata_for_swapchain(&self, metadata: Option<HdrMetadata>) -> Option<HdrMetadata> {
        if self.conversion == Conversion::ToneMap {
            return None;
        }
        let fills_target = self.source.gamut == self.target.gamut && self.source.peak == self.target.peak;
        if fills_target || !self.target.is_hdr() {
            return metadata;
        }
        // The frames use only a part of the swapchain's space, and a compositor should not make room for the rest.
        let metadata = metadata.unwrap_or_else(|| PartialHdrMetadata::default().completed(self.source).0);
        if self.source.transfer_function != TransferFunction::Hlg {
            return Some(metadata);
        }
        let max_cll = metadata.max_cll.min(self.source.peak);
        let max_fall = metadata.max_fall.min(max_cll);
        let min_luminance = metadata.min_luminance.min(max_fall / 2.0);
        Some(HdrMetadata { max_luminance: max_cll, max_cll, max_fall, min_luminance, ..metadata })
    }
}
