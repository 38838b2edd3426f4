//! `EGL_EXT_surface_SMPTE2086_metadata` and `EGL_EXT_surface_CTA861_3_metadata`.

use crate::base::attribute_list::unknown;
use crate::base::error::{Result, error};
use config_gen::{DisplayCapabilities, HdrMetadata, PartialHdrMetadata, SurfaceColorSpace};
use khronos::egl;

const ATTRIBUTES: [i32; 12] = [
    egl::SMPTE2086_DISPLAY_PRIMARY_RX_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_RY_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_GX_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_GY_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_BX_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_BY_EXT,
    egl::SMPTE2086_WHITE_POINT_X_EXT,
    egl::SMPTE2086_WHITE_POINT_Y_EXT,
    egl::SMPTE2086_MAX_LUMINANCE_EXT,
    egl::SMPTE2086_MIN_LUMINANCE_EXT,
    egl::CTA861_3_MAX_CONTENT_LIGHT_LEVEL_EXT,
    egl::CTA861_3_MAX_FRAME_AVERAGE_LEVEL_EXT,
];

/// The number of leading `ATTRIBUTES` that are chromaticities, whose maximum is 1.
const CHROMATICITIES: usize = 8;

pub struct Metadata {
    /// What the app has set for each attribute, which is what a query gives.
    values: [i32; ATTRIBUTES.len()],
    /// The complete metadata that follows from `values`. It is worked out only for the next frame, since the app sets
    /// one attribute at a time.
    completed: Option<HdrMetadata>,
    has_warned: bool,
}

fn position(display_capabilities: &DisplayCapabilities, name: i32) -> Result<usize> {
    match ATTRIBUTES.iter().position(|&listed| listed == name) {
        Some(index) if display_capabilities.has("EGL_EXT_surface_SMPTE2086_metadata") => Ok(index),
        _ => Err(unknown(name, "a surface")),
    }
}

impl Metadata {
    pub const UNSET: Self =
        Self { values: [egl::DONT_CARE; ATTRIBUTES.len()], completed: None, has_warned: false };

    pub fn get(&self, display_capabilities: &DisplayCapabilities, name: i32) -> Result<i32> {
        Ok(self.values[position(display_capabilities, name)?])
    }

    pub fn set(&mut self, display_capabilities: &DisplayCapabilities, name: i32, value: i32) -> Result<()> {
        let index = position(display_capabilities, name)?;
        let most = if index < CHROMATICITIES { egl::METADATA_SCALING_EXT } else { i32::MAX };
        if !(egl::DONT_CARE..=most).contains(&value) {
            return Err(error!(egl::BAD_PARAMETER, "{value} is out of range for attribute {name:#x}"));
        }
        self.values[index] = value;
        self.completed = None;
        Ok(())
    }

    /// The metadata to present with a frame, or `None` if the app has set no attribute.
    pub fn for_frame(&mut self, space: SurfaceColorSpace) -> Option<HdrMetadata> {
        if self.completed.is_none() && self.values != Self::UNSET.values {
            let (metadata, corrections) = self.stated().completed(space.colorimetry());
            if !corrections.is_empty() && !self.has_warned {
                self.has_warned = true;
                log::warn!("a window's HDR metadata cannot be used as it is: {}", corrections.join("; "));
            }
            self.completed = Some(metadata);
        }
        self.completed
    }

    fn stated(&self) -> PartialHdrMetadata {
        let unscaled = |value: i32| {
            (value != egl::DONT_CARE)
                .then(|| (f64::from(value) / f64::from(egl::METADATA_SCALING_EXT)) as f32)
        };
        let [rx, ry, gx, gy, bx, by, wx, wy, max_luminance, min_luminance, max_cll, max_fall] =
            self.values.map(unscaled);
        let chromaticities = [[rx, ry], [gx, gy], [bx, by], [wx, wy]];
        PartialHdrMetadata { chromaticities, max_luminance, min_luminance, max_cll, max_fall }
    }
}
