//! `EGL_EXT_surface_SMPTE2086_metadata` and `EGL_EXT_surface_CTA861_3_metadata`.

use crate::base::attribute_list::unknown;
use crate::base::error::{Result, error};
use config_gen::Offer;
use khronos::egl;
use vk_backend::HdrMetadata;

/// In the order of `VkHdrMetadataEXT`.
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

/// So many of the first attributes are chromaticities, which end at 1.
const CHROMATICITIES: usize = 8;

/// What the app has set for each attribute.
pub struct Metadata([i32; ATTRIBUTES.len()]);

fn position(offer: &Offer, name: i32) -> Result<usize> {
    match ATTRIBUTES.iter().position(|&listed| listed == name) {
        Some(index) if offer.has("EGL_EXT_surface_SMPTE2086_metadata") => Ok(index),
        _ => Err(unknown(name, "a surface")),
    }
}

impl Metadata {
    pub const UNSET: Self = Self([egl::DONT_CARE; ATTRIBUTES.len()]);

    pub fn get(&self, offer: &Offer, name: i32) -> Result<i32> {
        Ok(self.0[position(offer, name)?])
    }

    pub fn set(&mut self, offer: &Offer, name: i32, value: i32) -> Result<()> {
        let index = position(offer, name)?;
        let most = if index < CHROMATICITIES { egl::METADATA_SCALING_EXT } else { i32::MAX };
        if !(egl::DONT_CARE..=most).contains(&value) {
            return Err(error!(egl::BAD_PARAMETER, "{value} is out of range for attribute {name:#x}"));
        }
        self.0[index] = value;
        Ok(())
    }

    /// None while nothing is set.
    pub fn for_vulkan(&self) -> Option<HdrMetadata> {
        if self.0 == Self::UNSET.0 {
            return None;
        }
        let unscaled = |value: i32| (f64::from(value.max(0)) / f64::from(egl::METADATA_SCALING_EXT)) as f32;
        Some(self.0.map(unscaled))
    }
}
