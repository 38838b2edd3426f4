//! Android's windows and hardware buffers.

use crate::client::*;
use crate::layer::{change_device, record};
use crate::phone::*;
use ash::vk::{CompositeAlphaFlagsKHR as Alpha, SurfaceTransformFlagsKHR as Transform};
use vkegl_tests::*;

#[test]
fn the_default_display_is_androids_and_needs_no_window_to_list_its_configs() {
    phone().run(|| {
        let dpy = default_display();
        assert_eq!(report(dpy)["platform"], "android");
        assert_eq!(report(dpy)["vulkan"]["discovery"], "surfaceless-query");
        assert!(
            record().null_surface_queries > 0 && !record().calls.contains_key("vkCreateHeadlessSurfaceEXT")
        );
        // WINDOW_FORMAT_RGBA_8888 and WINDOW_FORMAT_RGBX_8888.
        for (sizes, format) in [(RGBA8888, 1), (RGB888, 2)] {
            assert_eq!(config_attrib(dpy, window_config(dpy, sizes, &[]), EGL_NATIVE_VISUAL_ID), format);
        }

        assert!(has_extension(NONE, "EGL_KHR_platform_android"));
        let named = initialize(eglGetPlatformDisplay(EGL_PLATFORM_ANDROID_KHR, NONE, &[]));
        let window = vkegl_test_window_new(WIDTH, HEIGHT);
        let surface =
            ok(eglCreatePlatformWindowSurface(named, window_config(named, RGB888, &[]), window, &[]));
        assert_eq!(surface_size(named, surface), (WIDTH, HEIGHT));
        fails(EGL_BAD_PARAMETER, eglGetPlatformDisplay(EGL_PLATFORM_ANDROID_KHR, window, &[]));
    });
}

#[test]
fn without_the_surfaceless_query_an_image_readers_window_is_asked() {
    phone().run(|| {
        change_device(|device| *device = device.clone().without(ash::google::surfaceless_query::NAME));
        let (app, _) = activity(RGBA8888, &[]);
        assert_eq!(report(app.dpy)["vulkan"]["discovery"], "probe-surface");
        app.show_pattern(0);
        finish(app);
    });
}

#[test]
fn frames_are_pre_rotated_as_the_phone_turns() {
    for transport in ["readback", "shared"] {
        phone().env("VKEGL_TRANSPORT", transport).run(|| {
            let (app, window) = activity(RGBA8888, &[]);
            let wide = (WIDTH, HEIGHT);
            let tall = (HEIGHT, WIDTH);
            let turns =
                [(Transform::ROTATE_90, wide), (Transform::IDENTITY, tall), (Transform::ROTATE_270, wide)];
            for (number, (transform, (width, height))) in turns.into_iter().enumerate() {
                change_device(|device| device.surface_support.current_transform = transform);
                vkegl_test_window_resize(window, width, height);
                assert_eq!(surface_size(app.dpy, app.surface), (width, height));
                let swapchain = app.show_pattern(number).swapchain;
                assert_eq!((swapchain.transform, swapchain.alpha), (transform, Alpha::INHERIT));
                assert_eq!((swapchain.extent.width as i32, swapchain.extent.height as i32), tall);
            }
            finish(app);
        });
    }
}

#[test]
fn a_gpu_shares_hardware_buffers_with_another_driver_and_no_pixel_is_read_back() {
    let outcome = phone().run(|| {
        change_device(|device| {
            device.hardware = true;
            device.foreign = true;
        });
        for sizes in [RGBA8888, RGB888, [5, 6, 5, 0], RGB10_A2, RGBA16F] {
            let (app, _) = activity(sizes, &[]);
            assert_eq!(report(app.dpy)["transport"], "shared");
            for number in 0..3 {
                app.show_pattern(number);
            }
            finish(app);
        }
        assert_eq!(vkegl_test_host_bytes_read(), 0);
    });
    outcome.assert_quiet();
}

#[test]
fn srgb_colours_cross_a_hardware_buffer_unchanged() {
    for lacking in ["desktop-gl", "desktop-gl GL_EXT_sRGB_write_control"] {
        phone().env("VKEGL_TRANSPORT", "shared").env("VKEGL_TEST_HOST_LACKS", lacking).run(|| {
            let (app, _) = activity(RGBA8888, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB]);
            clear([128, 128, 128, 255]);
            let [red, ..] = app.present().pixel(0, 0);
            assert!(red.abs_diff(188) <= 1, "half of the light is {red}");
            assert_eq!(vkegl_test_host_bytes_read(), 0);
        });
    }
}

#[test]
fn a_host_that_cannot_import_hardware_buffers_has_its_frames_read_back() {
    phone().env("VKEGL_TEST_ANDROID_LACKS_BUFFERS", "1").run(|| {
        change_device(|device| device.hardware = true);
        let (app, _) = activity(RGBA8888, &[]);
        app.show_pattern(0);
        assert_off(app.dpy, "shared-memory", "cannot import hardware buffers");
        assert!(vkegl_test_host_bytes_read() > 0);
    });
}

#[test]
fn a_surface_holds_its_window_and_says_when_it_is_abandoned() {
    phone().run(|| {
        let (app, window) = activity(RGBA8888, &[]);
        assert_eq!(vkegl_test_references(), 1);
        fails(EGL_BAD_ALLOC, eglCreateWindowSurface(app.dpy, app.config, window, &[]));
        for wrong in [NONE, Handle(8), Handle::of(&[0_u64; 32])] {
            fails(EGL_BAD_NATIVE_WINDOW, eglCreateWindowSurface(app.dpy, app.config, wrong, &[]));
        }
        app.show_pattern(0);
        vkegl_test_window_resize(window, -libc::ENODEV, -libc::ENODEV);
        fails(EGL_BAD_NATIVE_WINDOW, eglSwapBuffers(app.dpy, app.surface));
        finish(app);
    });
}
