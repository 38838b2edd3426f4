use super::*;
use config_gen::Protection;
use vk::{CompositeAlphaFlagsKHR as Alpha, SurfaceTransformFlagsKHR as Turn};

const RGBA: WindowOptions = WindowOptions {
    channels: Channels { rgb: [8; 3], alpha: 8, float: false },
    space: SurfaceColorSpace::SrgbNonlinear,
    fallback: HdrFallback::Off,
    alpha: AlphaSetting::Auto,
    present_mode: PresentModeSetting::Auto,
    protection: Protection::Off,
    frame_dump: None,
};

fn surface(least: [u32; 2], most: [u32; 2]) -> vk::SurfaceCapabilitiesKHR {
    let extent = |[width, height]: [u32; 2]| vk::Extent2D { width, height };
    vk::SurfaceCapabilitiesKHR::default()
        .current_extent(extent(if least == most { most } else { [u32::MAX; 2] }))
        .min_image_extent(extent(least))
        .max_image_extent(extent(most))
        .current_transform(Turn::IDENTITY)
        .supported_transforms(Turn::IDENTITY | Turn::ROTATE_90)
}

fn planned(surface: &vk::SurfaceCapabilitiesKHR) -> SwapchainParameters {
    plan(surface, &RGBA, Size::new(30, 20), PresentModes::FIFO, Blending::AsSwapchainSays)
}

#[test]
fn interval_zero_falls_back_from_immediate_to_mailbox_to_fifo() {
    let mode = |offered| {
        schedule(
            Pacing::Interval(0),
            PresentModeSetting::Auto,
            offered,
            Pacer::Driver,
            Tearing::AtIntervalZero,
        )
        .mode
    };
    assert_eq!(mode(PresentModes::all()), PresentModes::IMMEDIATE);
    assert_eq!(mode(PresentModes::MAILBOX | PresentModes::FIFO), PresentModes::MAILBOX);
    assert_eq!(mode(PresentModes::FIFO), PresentModes::FIFO);
}

#[test]
fn under_a_compositor_only_the_users_setting_tears() {
    let mode = |setting, offered| {
        schedule(Pacing::Interval(0), setting, offered, Pacer::Driver, Tearing::OnlyIfUserAsks).mode
    };
    assert_eq!(mode(PresentModeSetting::Auto, PresentModes::all()), PresentModes::MAILBOX);
    assert_eq!(
        mode(PresentModeSetting::Auto, PresentModes::IMMEDIATE | PresentModes::FIFO),
        PresentModes::FIFO
    );
    assert_eq!(mode(PresentModeSetting::Immediate, PresentModes::all()), PresentModes::IMMEDIATE);
}

#[test]
fn a_window_that_paces_itself_never_gets_fifo() {
    let paced = schedule(
        Pacing::Interval(2),
        PresentModeSetting::Auto,
        PresentModes::all(),
        Pacer::Window,
        Tearing::OnlyIfUserAsks,
    );
    assert_eq!(paced, PresentPolicy { mode: PresentModes::MAILBOX, repeats: 2, window_waits: true });
}

#[test]
fn a_maximum_image_count_of_zero_is_no_limit() {
    let counts = |least, most| surface([1; 2], [9; 2]).min_image_count(least).max_image_count(most);
    assert_eq!(image_count(PresentModes::MAILBOX, &counts(1, 0)), 3);
    assert_eq!(image_count(PresentModes::MAILBOX, &counts(1, 2)), 2);
    assert_eq!(image_count(PresentModes::FIFO, &counts(4, 0)), 4);
    assert_eq!(image_count(PresentModes::SHARED_DEMAND_REFRESH, &counts(4, 0)), 1);
}

#[test]
fn the_extent_is_the_frames_within_the_surfaces_limits() {
    assert_eq!(planned(&surface([1, 1], [99, 99])).extent, Size::new(30, 20));
    assert_eq!(planned(&surface([40, 10], [40, 10])).extent, Size::new(40, 10));
    assert!(planned(&surface([0, 0], [0, 0])).extent.is_empty());
}

#[test]
fn a_frame_is_turned_only_if_the_surface_takes_the_turned_shape() {
    let free = planned(&surface([1, 1], [99, 99]).current_transform(Turn::ROTATE_90));
    assert_eq!((free.transform.0, free.extent), (Turn::ROTATE_90, Size::new(20, 30)));
    let fixed = planned(&surface([30, 20], [30, 20]).current_transform(Turn::ROTATE_90));
    assert_eq!((fixed.transform, fixed.extent), (Transform::IDENTITY, Size::new(30, 20)));
}

#[test]
fn a_clockwise_turn_brings_the_bottom_left_corner_to_the_top_left() {
    let corner = |turn| Transform(turn).source(Size::new(20, 30), [0, 0]);
    assert_eq!(corner(Turn::ROTATE_90), [0, 19]);
    assert_eq!(corner(Turn::HORIZONTAL_MIRROR_ROTATE_90), [29, 19]);
}

#[test]
fn alpha_is_fixed_only_where_the_window_would_look_wrong() {
    let opaque = WindowOptions { alpha: AlphaSetting::Opaque, ..RGBA };
    assert_eq!(
        alpha(&opaque, Alpha::OPAQUE | Alpha::INHERIT, Blending::AsSwapchainSays),
        (Alpha::OPAQUE, AlphaFix::None)
    );
    assert_eq!(
        alpha(&opaque, Alpha::PRE_MULTIPLIED, Blending::AsSwapchainSays),
        (Alpha::PRE_MULTIPLIED, AlphaFix::ForceOpaque)
    );
    assert_eq!(alpha(&opaque, Alpha::OPAQUE, Blending::Always), (Alpha::OPAQUE, AlphaFix::ForceOpaque));
    assert_eq!(
        alpha(&RGBA, Alpha::OPAQUE | Alpha::POST_MULTIPLIED, Blending::AsSwapchainSays),
        (Alpha::POST_MULTIPLIED, AlphaFix::Unpremultiply)
    );
}
