//! Completed HDR metadata, against what `wp_color_management_v1` demands of the numbers on the wire.

use config_gen::{ColorSpace, PartialHdrMetadata};
use proptest::prelude::*;

/// Whatever an EGL attribute can be, which is scaled by 50,000.
fn luminances() -> impl Strategy<Value = Option<f32>> {
    let of_any_size = (0..=i32::MAX, 0..31).prop_map(|(value, shift)| value >> shift);
    let near_a_whole_nit = (1..7, -60..60).prop_map(|(nits, off)| nits * 50_000 + off);
    prop::option::of(
        prop_oneof![Just(0), of_any_size, near_a_whole_nit].prop_map(|value| value as f32 / 50_000.0),
    )
}

proptest! {
    #![proptest_config(crate::seeded(5000))]

    #[test]
    fn the_luminances_are_in_order_and_what_is_whole_needs_no_mending(
        chromaticities in prop::array::uniform4(prop::array::uniform2(prop::option::of(0.0..=1.0_f32))),
        [max_luminance, min_luminance, max_cll, max_fall] in prop::array::uniform4(luminances()),
        space in prop::sample::select(ColorSpace::all().collect::<Vec<_>>()),
    ) {
        let colorimetry = space.surface_color_space.colorimetry();
        let (whole, _) = PartialHdrMetadata { chromaticities, max_luminance, min_luminance, max_cll, max_fall }.completed(colorimetry);
        let black = (whole.min_luminance * 10_000.0).round() / 10_000.0;
        prop_assert!((0.0..whole.max_fall).contains(&black), "{whole:?}");
        prop_assert!([whole.max_fall, whole.max_cll, whole.max_luminance, 10_000.0].is_sorted(), "{whole:?}");

        let restated = PartialHdrMetadata {
            chromaticities: whole.chromaticities.map(|point| point.map(Some)),
            max_luminance: Some(whole.max_luminance),
            min_luminance: Some(whole.min_luminance),
            max_cll: Some(whole.max_cll),
            max_fall: Some(whole.max_fall),
        };
        prop_assert_eq!(restated.completed(colorimetry).1, [""; 0]);
    }
}
