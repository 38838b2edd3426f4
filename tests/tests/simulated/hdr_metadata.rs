//! SMPTE 2086 and CTA-861.3 attributes reach `VK_EXT_hdr_metadata`.

use crate::client::*;
use crate::layer::*;
use ash::vk;
use vkegl_test_layer::{Fault, Frame};
use vkegl_tests::*;

/// A BT.2020 mastering display, in EGL's units of 1/50000.
const METADATA: [(i32, i32); 12] = [
    (EGL_SMPTE2086_DISPLAY_PRIMARY_RX_EXT, 35_400),
    (EGL_SMPTE2086_DISPLAY_PRIMARY_RY_EXT, 14_600),
    (EGL_SMPTE2086_DISPLAY_PRIMARY_GX_EXT, 8_500),
    (EGL_SMPTE2086_DISPLAY_PRIMARY_GY_EXT, 39_850),
    (EGL_SMPTE2086_DISPLAY_PRIMARY_BX_EXT, 6_550),
    (EGL_SMPTE2086_DISPLAY_PRIMARY_BY_EXT, 2_300),
    (EGL_SMPTE2086_WHITE_POINT_X_EXT, 15_635),
    (EGL_SMPTE2086_WHITE_POINT_Y_EXT, 16_450),
    (EGL_SMPTE2086_MAX_LUMINANCE_EXT, 50_000_000),
    (EGL_SMPTE2086_MIN_LUMINANCE_EXT, 250),
    (EGL_CTA861_3_MAX_CONTENT_LIGHT_LEVEL_EXT, 40_000_000),
    (EGL_CTA861_3_MAX_FRAME_AVERAGE_LEVEL_EXT, 10_000_000),
];
const IN_VULKAN: [f32; 12] =
    [0.708, 0.292, 0.170, 0.797, 0.131, 0.046, 0.3127, 0.3290, 1000.0, 0.005, 800.0, 200.0];

#[track_caller]
fn assert_metadata(frame: &Frame, expected: [f32; 12]) {
    let sent = frame.metadata.expect("the swapchain has no metadata");
    let points =
        [sent.display_primary_red, sent.display_primary_green, sent.display_primary_blue, sent.white_point];
    let levels = [
        sent.max_luminance,
        sent.min_luminance,
        sent.max_content_light_level,
        sent.max_frame_average_light_level,
    ];
    let sent: Vec<_> = points.iter().flat_map(|point| [point.x, point.y]).chain(levels).collect();
    assert!(sent.iter().zip(expected).all(|(got, wanted)| (got - wanted).abs() <= wanted * 1e-6), "{sent:?}");
}

fn hdr10_client() -> Client {
    Client::with(RGB10_A2, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_BT2020_PQ_EXT])
}

#[test]
fn metadata_is_sent_with_the_next_frame_and_again_after_each_rebuild() {
    simulated("hdr-desktop").run(|| {
        let client = hdr10_client();
        assert!(METADATA.iter().all(|&(name, _)| client.get(name) == EGL_DONT_CARE));
        assert!(client.show_pattern(0).metadata.is_none());

        for &(name, value) in &METADATA {
            client.set(name, value);
        }
        assert!(METADATA.iter().all(|&(name, value)| client.get(name) == value));
        let mut frame = client.show_pattern(1);
        assert_metadata(&frame, IN_VULKAN);

        let rebuilds: [&dyn Fn(); 4] = [
            &|| client.resize(64, 48),
            &|| _ = ok(eglSwapInterval(client.dpy, 0)),
            &|| inject(Fault::once("vkQueuePresentKHR", vk::Result::ERROR_OUT_OF_DATE_KHR)),
            &|| inject(Fault::once("vkQueueSubmit", vk::Result::ERROR_DEVICE_LOST)),
        ];
        for (number, rebuild) in rebuilds.iter().enumerate() {
            let old = frame.swapchain.handle;
            rebuild();
            frame = client.show_pattern(number + 2);
            assert_ne!(frame.swapchain.handle, old);
            assert_metadata(&frame, IN_VULKAN);
        }
    });
}

#[test]
fn metadata_that_is_not_set_is_filled_in_and_can_change_between_frames() {
    simulated("hdr-desktop").run(|| {
        let client = hdr10_client();
        for nits in [600, 4000] {
            client.set(EGL_CTA861_3_MAX_CONTENT_LIGHT_LEVEL_EXT, nits * EGL_METADATA_SCALING_EXT);
            let mut expected = IN_VULKAN;
            expected[8..].copy_from_slice(&[nits as f32, 0.005, nits as f32, nits as f32]);
            assert_metadata(&client.show_pattern(0), expected);
        }
        assert_eq!(record().swapchains.len(), 1);
    });
}

#[test]
fn without_the_vulkan_extension_the_attributes_are_unknown() {
    simulated("hdr-desktop").run(|| {
        change_device(|device| *device = device.clone().without(ash::ext::hdr_metadata::NAME));
        let client = hdr10_client();
        assert_off(client.dpy, "hdr-metadata", "VK_EXT_hdr_metadata");
        assert!(!extensions(client.dpy).iter().any(|name| name.ends_with("_metadata")));
        for (name, value) in METADATA {
            fails(EGL_BAD_ATTRIBUTE, eglSurfaceAttrib(client.dpy, client.surface, name, value));
        }
        assert!(client.show_pattern(0).metadata.is_none());
    });
}
