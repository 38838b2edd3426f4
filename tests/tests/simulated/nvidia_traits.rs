//! A host whose configs have at most 8 bits a channel, like those of NVIDIA's device platform.

use crate::client::*;
use crate::host::*;
use crate::layer::*;
use ash::vk::{ColorSpaceKHR, Format};
use vkegl_tests::colour::half_float;
use vkegl_tests::*;

#[test]
fn ten_bit_and_half_float_windows_keep_all_their_bits() {
    for (api, transport) in [(EGL_OPENGL_ES_API, "readback"), (EGL_OPENGL_API, "shared")] {
        let outcome =
            simulated("hdr-desktop").host_like_nvidia().env("VKEGL_TRANSPORT", transport).run(|| {
                ok(eglBindAPI(api));
                let client = Client::with(RGB10_A2, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_BT2020_PQ_EXT]);
                assert_eq!(feature(client.dpy, "hdr")["on"], true);
                assert_eq!([GL_RED_BITS, GL_ALPHA_BITS].map(gl_integer), [10, 2]);
                client.show_pattern(0);
                draw_strip(WHOLE_VIEWPORT, "vec4(513.0, 514.0, 1.0, 1023.0) / 1023.0");
                let frame = client.present();
                assert_eq!(frame.swapchain.color_space, ColorSpaceKHR::HDR10_ST2084_EXT);
                assert_eq!(frame.pixel(3, 3)[..3], [513, 514, 1]);
                client.close();

                let client = Client::with(RGBA16F, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SCRGB_LINEAR_EXT]);
                client.show_pattern(1);
                draw_strip(WHOLE_VIEWPORT, "vec4(4.0, -0.5, 0.25, 1.0)");
                let frame = client.present();
                assert_eq!(frame.swapchain.format, Format::R16G16B16A16_SFLOAT);
                assert_eq!(frame.pixel(3, 3).map(half_float)[..3], [4.0, -0.5, 0.25]);
            });
        outcome.assert_quiet();
    }
}

#[test]
fn a_multisampled_ten_bit_window_is_resolved() {
    let outcome = simulated("hdr-desktop").host_like_nvidia().run(|| {
        let dpy = default_display();
        let config = window_config(dpy, RGB10_A2, &[EGL_SAMPLES, 4, EGL_DEPTH_SIZE, 16]);
        Client::on(dpy, config, ok(headless_window(dpy, config, &[]))).show_pattern(0);
        assert_eq!((gl_integer(GL_SAMPLES), glGetError()), (4, GL_NO_ERROR));
    });
    outcome.assert_quiet();
}

#[test]
fn a_program_that_asks_for_8_bits_still_gets_8() {
    simulated("hdr-desktop").host_like_nvidia().run(|| {
        let dpy = default_display();
        let first = |bits| {
            let list = [EGL_RED_SIZE, bits, EGL_ALPHA_SIZE, 1, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT];
            channel_sizes(dpy, choose_configs(dpy, &list)[0])
        };
        assert_eq!([first(8), first(10)], [RGBA8888, RGB10_A2]);
    });
}

#[test]
fn a_format_that_the_host_cannot_render_to_is_not_offered() {
    simulated("hdr-desktop").host_like_nvidia().env("VKEGL_TEST_HOST_LACKS", "float-rendering").run(|| {
        let dpy = default_display();
        let depths: Vec<_> = all_configs(dpy).iter().map(|&config| channel_sizes(dpy, config)[0]).collect();
        assert!(depths.contains(&10) && !depths.contains(&16), "{depths:?}");
        Client::new().show_pattern(0);
    });
}

#[test]
fn a_named_gpu_whose_vulkan_cannot_present_to_the_server_puts_its_frames_there() {
    let setup =
        simulated_on(Platform::Xlib, "gpu").test_host("").env("VKEGL_TEST_HOST_SIMULATES_NVIDIA", "1");
    let outcome = setup.env("VKEGL_GPU", "nvidia").run(|| {
        change_device(|device| device.cannot_present = true);
        let app = App::new(WIDTH, HEIGHT);
        app.show_pattern(0);
        app.window.resize(101, 77);
        app.show_pattern(1);
        assert_eq!(report(app.dpy)["windows"][0]["path"], "put-image");
        assert_eq!(record().count("vkCreateSwapchainKHR"), 0);
    });
    outcome.assert_quiet();
}
