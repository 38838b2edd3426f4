//! The exact configs, extensions and features that each profile gives.

use crate::client::*;
use crate::host::TestHost;
use crate::layer::*;
use std::collections::BTreeSet;
use vkegl_tests::serde_json::json;
use vkegl_tests::*;

const WINDOW_EXTENSIONS: &str = "EGL_EXT_buffer_age EGL_EXT_present_opaque EGL_EXT_swap_buffers_with_damage
    EGL_KHR_mutable_render_buffer EGL_KHR_partial_update EGL_KHR_swap_buffers_with_damage EGL_VKEGL_headless_window";
const WINDOW_FEATURES: &str = "host vulkan-loader vulkan-driver windows mutable-render-buffer";
const SRGB: &str = "linear srgb";

struct Expected {
    /// The bits of red, the Vulkan format and the colour spaces of the configs that support windows. A star marks a
    /// colour space that is converted. No other config may support windows.
    windows: &'static [(i32, &'static str, &'static str)],
    only_in_ten_bits: &'static [&'static str],
    min_swap_interval: i32,
    /// The extensions expected besides those of every display that has windows.
    extensions: &'static str,
    features: &'static str,
}

fn words(lists: &[&str]) -> BTreeSet<String> {
    lists.iter().flat_map(|list| list.split_whitespace()).map(String::from).collect()
}

fn check_configs(dpy: Handle, expected: &Expected) {
    let report = report(dpy);
    let mut depths_seen = BTreeSet::new();
    for config in all_configs(dpy) {
        let attrib = |name| config_attrib(dpy, config, name);
        let red = attrib(EGL_RED_SIZE);
        let kinds = attrib(EGL_SURFACE_TYPE);
        let reported = &report["configs"][attrib(EGL_CONFIG_ID) as usize - 1];
        depths_seen.insert(red);
        // Mesa 26 has 16-bit configs that are not floats, for which no profile has a format.
        let is_float = attrib(EGL_COLOR_COMPONENT_TYPE_EXT) == EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT;
        let ordinary = (red != 5 || attrib(EGL_GREEN_SIZE) == 6) && (red != 16 || is_float);
        let Some(&(_, format, spaces)) = expected.windows.iter().find(|row| row.0 == red && ordinary) else {
            assert_eq!((kinds, &reported["format"]), (EGL_PBUFFER_BIT, &json!(null)), "{reported}");
            continue;
        };
        let mutable = if attrib(EGL_SAMPLES) == 0 { EGL_MUTABLE_RENDER_BUFFER_BIT_KHR } else { 0 };
        assert_eq!(
            kinds,
            EGL_PBUFFER_BIT | EGL_WINDOW_BIT | EGL_SWAP_BEHAVIOR_PRESERVED_BIT | mutable,
            "{reported}"
        );
        assert_eq!(reported["format"], format);
        let all: Vec<_> = spaces.split_whitespace().map(|name| name.trim_end_matches('*')).collect();
        let converted: Vec<_> = spaces.split_whitespace().filter_map(|name| name.strip_suffix('*')).collect();
        // A 10-bit PQ swapchain format has only 2 bits of alpha, so it cannot serve a config with 8.
        let fits = |name: &&str| attrib(EGL_ALPHA_SIZE) != 8 || !expected.only_in_ten_bits.contains(name);
        for (field, names) in [("colorspaces", all), ("converted", converted)] {
            assert_eq!(
                reported[field],
                json!(names.into_iter().filter(fits).collect::<Vec<_>>()),
                "{reported}"
            );
        }
        assert_eq!(attrib(EGL_CONFIG_CAVEAT), EGL_NONE, "with no window server, {reported}");
        assert_eq!(
            [attrib(EGL_MIN_SWAP_INTERVAL), attrib(EGL_MAX_SWAP_INTERVAL)],
            [expected.min_swap_interval, 4]
        );
        assert_eq!(is_float, red >= 16);
    }
    assert!(
        expected.windows.iter().all(|row| depths_seen.contains(&row.0)),
        "the host has only {depths_seen:?}"
    );
}

fn check(expected: Expected) {
    let offscreen = initialize(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NONE, &[]));
    let dpy = default_display();
    check_configs(dpy, &expected);
    assert_eq!(all_configs(dpy).len(), all_configs(offscreen).len());

    let without_vulkan = extensions(offscreen).join(" ");
    let listed: BTreeSet<_> = extensions(dpy).into_iter().collect();
    assert_eq!(listed, words(&[&without_vulkan, WINDOW_EXTENSIONS, expected.extensions]));
    assert!(words(&[&without_vulkan]).is_disjoint(&words(&[WINDOW_EXTENSIONS, expected.extensions])));

    let features = report(dpy)["features"].as_array().unwrap().clone();
    let (on, off): (Vec<_>, Vec<_>) = features.iter().partition(|feature| feature["on"] == true);
    let on: Vec<_> = on.iter().map(|feature| feature["name"].as_str().unwrap()).collect();
    assert_eq!(words(&on), words(&[WINDOW_FEATURES, expected.features]));
    assert!(off.iter().all(|feature| feature["reason"] != "" && feature["remedy"].is_string()), "{off:?}");

    for (number, sizes) in [RGB565, RGB888, RGBA8888, RGB10_A2, RGBA16F].into_iter().enumerate() {
        if expected.windows.iter().any(|row| row.0 == sizes[0] && row.2.starts_with("linear")) {
            let client = Client::with(sizes, &[]);
            client.show_pattern(number);
            client.close();
        }
    }
}

#[test]
fn a_phone_offers_everything() {
    let expected = Expected {
        windows: &[
            (
                5,
                "R5G6B5_UNORM_PACK16",
                "linear display-p3-passthrough display-p3-linear* bt2020-linear* bt2020-pq* bt2020-hlg*",
            ),
            (
                8,
                "R8G8B8A8_UNORM",
                "linear srgb display-p3 display-p3-passthrough display-p3-linear* bt2020-linear* bt2020-pq*
                 bt2020-hlg*",
            ),
            (
                10,
                "A2B10G10R10_UNORM_PACK32",
                "linear srgb display-p3 display-p3-passthrough display-p3-linear bt2020-linear bt2020-pq bt2020-hlg",
            ),
            (
                16,
                "R16G16B16A16_SFLOAT",
                "linear srgb display-p3 display-p3-passthrough display-p3-linear scrgb scrgb-linear
                 bt2020-linear bt2020-pq bt2020-hlg",
            ),
        ],
        only_in_ten_bits: &[],
        min_swap_interval: 0,
        extensions: "EGL_ANDROID_front_buffer_auto_refresh EGL_ANDROID_get_frame_timestamps
            EGL_ANDROID_presentation_time EGL_EXT_gl_colorspace_bt2020_hlg EGL_EXT_gl_colorspace_bt2020_linear
            EGL_EXT_gl_colorspace_bt2020_pq EGL_EXT_gl_colorspace_display_p3 EGL_EXT_gl_colorspace_display_p3_linear
            EGL_EXT_gl_colorspace_display_p3_passthrough EGL_EXT_gl_colorspace_scrgb EGL_EXT_gl_colorspace_scrgb_linear
            EGL_EXT_surface_CTA861_3_metadata EGL_EXT_surface_SMPTE2086_metadata",
        // A surfaceless query does not report composite alpha, so `translucent-windows` is off.
        features: "shared-memory wide-gamut hdr hdr-metadata protected-content protected-surface frame-timestamps",
    };
    simulated("phone").protecting_host().run(|| check(expected)).assert_quiet();
}

#[test]
fn an_hdr_desktop_offers_hdr10_and_scrgb_and_what_fits_in_them() {
    let expected = Expected {
        windows: &[
            (
                5,
                "B8G8R8A8_UNORM",
                "linear display-p3-passthrough* display-p3-linear* bt2020-linear* bt2020-pq* bt2020-hlg*",
            ),
            (
                8,
                "B8G8R8A8_UNORM",
                "linear srgb display-p3* display-p3-passthrough* display-p3-linear* bt2020-linear* bt2020-pq*
                 bt2020-hlg*",
            ),
            (
                10,
                "A2R10G10B10_UNORM_PACK32",
                "linear srgb display-p3* display-p3-passthrough* display-p3-linear* bt2020-linear* bt2020-pq
                 bt2020-hlg*",
            ),
            (
                16,
                "R16G16B16A16_SFLOAT",
                "display-p3* display-p3-passthrough* display-p3-linear* scrgb* scrgb-linear bt2020-linear*",
            ),
        ],
        only_in_ten_bits: &["bt2020-pq", "bt2020-hlg"],
        min_swap_interval: 0,
        extensions: "EGL_EXT_gl_colorspace_bt2020_hlg EGL_EXT_gl_colorspace_bt2020_linear
            EGL_EXT_gl_colorspace_bt2020_pq EGL_EXT_gl_colorspace_display_p3 EGL_EXT_gl_colorspace_display_p3_linear
            EGL_EXT_gl_colorspace_display_p3_passthrough EGL_EXT_gl_colorspace_scrgb EGL_EXT_gl_colorspace_scrgb_linear
            EGL_EXT_surface_CTA861_3_metadata EGL_EXT_surface_SMPTE2086_metadata",
        features: "shared-memory wide-gamut hdr hdr-metadata translucent-windows",
    };
    simulated("hdr-desktop").run(|| check(expected)).assert_quiet();
}

#[test]
fn a_plain_desktop_offers_srgb_alone() {
    let expected = Expected {
        windows: &[(5, "B8G8R8A8_UNORM", "linear"), (8, "B8G8R8A8_UNORM", SRGB)],
        only_in_ten_bits: &[],
        min_swap_interval: 0,
        extensions: "",
        features: "shared-memory",
    };
    simulated("plain").run(|| check(expected)).assert_quiet();
}

#[test]
fn a_bare_device_offers_any_format_in_srgb_at_fifo() {
    let expected = Expected {
        windows: &[
            (5, "R5G6B5_UNORM_PACK16", "linear"),
            (8, "B8G8R8A8_UNORM", SRGB),
            (10, "A2B10G10R10_UNORM_PACK32", SRGB),
            (16, "R16G16B16A16_SFLOAT", SRGB),
        ],
        only_in_ten_bits: &[],
        min_swap_interval: 1,
        extensions: "",
        features: "",
    };
    // Validation is off, because it does not accept a lone `VK_FORMAT_UNDEFINED`, which only early drivers reported.
    let outcome = simulated("bare").validation(false).run(|| {
        check(expected);
        assert!(record().incomplete_answers > 0);
    });
    outcome.assert_quiet();
}

#[test]
fn a_window_that_offers_less_than_the_probe_refuses_what_it_lacks() {
    let outcome = simulated("overpromising").env("VKEGL_LOG", "info").run(|| {
        let dpy = default_display();
        assert!(has_extension(dpy, "EGL_EXT_gl_colorspace_bt2020_pq"));
        let ten_bits = config_of(dpy, RGB10_A2);
        fails(
            EGL_BAD_MATCH,
            headless_window(dpy, ten_bits, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_BT2020_PQ_EXT]),
        );
        fails(EGL_BAD_MATCH, headless_window(dpy, ten_bits, &[]));
        assert!(!record().live_objects().contains_key(&ash::vk::ObjectType::SURFACE_KHR));

        let client = Client::new();
        ok(eglSwapInterval(dpy, 0));
        assert_eq!(client.show_pattern(0).swapchain.present_mode, ash::vk::PresentModeKHR::FIFO);
    });
    outcome.assert_logged(&["eglCreateWindowSurface", "EGL_BAD_MATCH"]);
}

#[test]
fn a_bare_device_passes_validation_with_its_two_queues() {
    simulated("bare").run(|| {
        change_device(|device| {
            device.surface_support.formats = vkegl_test_layer::Profile::plain().surface_support.formats
        });
        let client = Client::new();
        for number in 0..4 {
            client.show_pattern(number);
        }
        client.resize(50, 61);
        assert_eq!(client.show_pattern(0).swapchain.usage, ash::vk::ImageUsageFlags::COLOR_ATTACHMENT);
    });
}
