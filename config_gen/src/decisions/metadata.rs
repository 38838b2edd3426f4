//! Makes complete, consistent HDR metadata out of whatever an app has set.
//!
//! Vulkan drivers pass the metadata on unchanged, including zeros. A Wayland compositor closes the connection unless
//! minimum < MaxFALL <= MaxCLL <= maximum, and the surface is lost unless the white point lies between the primaries.

use crate::facts::colorimetry::{Chromaticities, Colorimetry, MOST_NITS};

/// The black of BT.2100's reference display, in nits.
const USUAL_BLACK: f32 = 0.005;

/// The highest minimum luminance that SMPTE ST 2086 allows, in nits. Weston treats the minimum as the black level, so a
/// higher value would hide the picture.
const BRIGHTEST_BLACK: f32 = 5.0;

/// The minimum luminance reaches the compositor in steps of 0.0001 nits, and the other luminances as whole nits.
const LEAST_NITS: f32 = 1.0;
const BLACK_MARGIN: f32 = 0.001;

/// The smallest gamut that is accepted, as an area in CIE 1931 xy, where sRGB covers 0.112. KWin ignores a smaller
/// gamut.
const LEAST_GAMUT_AREA: f32 = 0.02;

/// The white point must make a triangle of at least this area with each side of the gamut, so that rounding cannot move
/// the point outside the gamut.
const WHITE_MARGIN: f32 = 0.0005;

/// What an app has set. Luminances are in nits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PartialHdrMetadata {
    pub chromaticities: [[Option<f32>; 2]; 4],
    pub max_luminance: Option<f32>,
    pub min_luminance: Option<f32>,
    pub max_cll: Option<f32>,
    pub max_fall: Option<f32>,
}

/// The values of SMPTE ST 2086 and CTA-861.3.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HdrMetadata {
    pub chromaticities: Chromaticities,
    pub max_luminance: f32,
    pub min_luminance: f32,
    pub max_cll: f32,
    pub max_fall: f32,
    /// True if MaxCLL comes from a luminance that the app has set, and false if it is the colour space's default.
    pub is_peak_stated: bool,
}

impl PartialHdrMetadata {
    /// Fills in the values that the app has not set, and corrects inconsistent ones. Also returns a message for each
    /// value that had to be changed or dropped.
    pub fn completed(&self, colorimetry: Colorimetry) -> (HdrMetadata, Vec<String>) {
        let mut corrections = Vec::new();
        let chromaticities = self.chromaticities(colorimetry, &mut corrections);
        let stated_max = level(self.max_luminance, "the maximum luminance", &mut corrections);
        let stated_cll = level(self.max_cll, "MaxCLL", &mut corrections);
        let stated_fall = level(self.max_fall, "MaxFALL", &mut corrections);

        // The content's peak (MaxCLL) takes precedence over the mastering display's maximum luminance.
        let peak = stated_cll.or(stated_max);
        let max_cll = stated_cll.unwrap_or(peak.unwrap_or(colorimetry.peak).max(stated_fall.unwrap_or(0.0)));
        let max_luminance = stated_max.unwrap_or(max_cll).max(max_cll);
        if stated_max.is_some_and(|stated| stated < max_luminance) {
            corrections
                .push(format!("the maximum luminance is raised to the content's {max_luminance} nits"));
        }
        let max_fall = stated_fall.unwrap_or(max_cll).min(max_cll);
        if stated_fall.is_some_and(|stated| stated > max_fall) {
            corrections.push(format!("MaxFALL is lowered to MaxCLL, {max_cll} nits"));
        }
        let mut min_luminance = self.min_luminance.unwrap_or(USUAL_BLACK);
        if min_luminance > BRIGHTEST_BLACK.min(max_fall - BLACK_MARGIN) {
            corrections
                .push(format!("the minimum luminance is dropped, as {min_luminance} nits is too bright"));
            min_luminance = USUAL_BLACK;
        }
        let is_peak_stated = peak.is_some();
        (
            HdrMetadata { chromaticities, max_luminance, min_luminance, max_cll, max_fall, is_peak_stated },
            corrections,
        )
    }

    fn chromaticities(&self, colorimetry: Colorimetry, corrections: &mut Vec<String>) -> Chromaticities {
        let usual = colorimetry.gamut.chromaticities();
        let mut points = usual;
        for (point, stated) in points.iter_mut().zip(self.chromaticities) {
            // Video streams say "unknown" with two zeros.
            if stated != [Some(0.0); 2] {
                *point = [stated[0].unwrap_or(point[0]), stated[1].unwrap_or(point[1])];
            }
        }
        if is_gamut(points) {
            return points;
        }
        corrections.push("the primaries and white point are dropped, as no display has them".into());
        usual
    }
}

/// Validates a luminance, and rounds it to whole nits. Zero means unknown, as in CTA-861.3.
fn level(stated: Option<f32>, name: &str, corrections: &mut Vec<String>) -> Option<f32> {
    let nits = stated.filter(|&nits| nits != 0.0)?;
    if nits < LEAST_NITS {
        corrections.push(format!(
            "{name} is dropped, as {nits} nits is too dark (is it times EGL_METADATA_SCALING_EXT?)"
        ));
        return None;
    }
    if nits > MOST_NITS {
        corrections.push(format!("{name} is lowered to {MOST_NITS} nits"));
    }
    Some(nits.min(MOST_NITS).round())
}

/// The signed area of a triangle, which is negative if the corners go clockwise.
fn area([ax, ay]: [f32; 2], [bx, by]: [f32; 2], [cx, cy]: [f32; 2]) -> f32 {
    ((bx - ax) * (cy - ay) - (cx - ax) * (by - ay)) / 2.0
}

fn is_gamut(points: Chromaticities) -> bool {
    let [red, green, blue, white] = points;
    let whole = area(red, green, blue);
    let parts = [area(white, green, blue), area(red, white, blue), area(red, green, white)];
    whole.abs() >= LEAST_GAMUT_AREA
        && parts.iter().all(|part| part * whole.signum() >= WHITE_MARGIN)
        && points.iter().all(|&[_, y]| y > 0.0)
}
