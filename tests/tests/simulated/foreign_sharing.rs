//! Sharing memory with a host that is not Mesa. Such a host has to be told an image's layout, and may get it wrong.

use crate::client::*;
use crate::host::*;
use crate::layer::*;
use vkegl_test_layer::Fault;
use vkegl_tests::*;

/// The test host and the test layer end the process unless each semaphore wait has exactly one pending signal.
fn with_semaphores(platform: Platform) -> Setup {
    simulated_on(platform, "gpu").host_like_nvidia().env("VKEGL_TEST_HOST_HAS_SEMAPHORES", "1")
}

#[test]
fn each_frame_passes_by_semaphores_with_its_layout() {
    let outcome = with_semaphores(Platform::Headless).run(|| {
        let client = Client::new();
        client.show_pattern(0);
        let changes: [&dyn Fn(); 5] = [
            &|| {},
            &|| _ = ok(eglSwapInterval(client.dpy, 2)),
            &|| client.resize(64, 48),
            &|| inject(Fault::once("vkQueuePresentKHR", ash::vk::Result::ERROR_OUT_OF_DATE_KHR)),
            &|| client.set(EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER),
        ];
        for (number, change) in changes.iter().enumerate() {
            change();
            for frame in 0..3 {
                let signals = vkegl_test_host_semaphore_signals();
                client.show_pattern(number + frame);
                assert!(vkegl_test_host_semaphore_signals() > signals);
            }
        }
        assert_eq!(report(client.dpy)["windows"][0]["path"], "shared-semaphores");
        assert_eq!(vkegl_test_host_bytes_read(), 0);
        client.terminate();
        assert_eq!(record().live_objects(), [].into());
    });
    outcome.assert_quiet();
}

#[test]
fn semaphores_stay_paired_when_vulkan_reads_a_frame_twice_or_not_at_all() {
    for platform in [Platform::Xcb, Platform::Wayland] {
        with_semaphores(platform).run(|| {
            let app = App::new(WIDTH, HEIGHT);
            ok(eglSwapInterval(app.dpy, 0));
            for number in 0..40 {
                match number {
                    10 => change_device(|device| device.minimised = true),
                    15 => change_device(|device| device.minimised = false),
                    20 => inject(Fault::once("vkQueueSubmit", ash::vk::Result::ERROR_DEVICE_LOST)),
                    30 => _ = ok(eglSwapInterval(app.dpy, 3)),
                    _ => {}
                }
                draw_pattern(WIDTH, HEIGHT, number);
                app.swap();
            }
            glFinish();
            await_presented(&pattern(39));
            assert_eq!(report(app.dpy)["windows"][0]["path"], "shared-semaphores");
        });
    }
}

#[test]
fn mesa_is_given_no_semaphores() {
    simulated("gpu").test_host("").env("VKEGL_TEST_HOST_HAS_SEMAPHORES", "1").run(|| {
        Client::new().show_pattern(0);
        assert_eq!((vkegl_test_host_semaphore_signals(), vkegl_test_host_bytes_read()), (0, 0));
    });
}

#[test]
fn a_host_that_lays_the_image_out_differently_is_read_back() {
    for setup in [with_semaphores(Platform::Headless), simulated("gpu").host_like_nvidia()] {
        let outcome = setup.env("VKEGL_TEST_HOST_FAULT", "other-layout").run(|| {
            let client = Client::new();
            client.show_pattern(0);
            assert_eq!(report(client.dpy)["windows"][0]["path"], "readback");
            assert_off(client.dpy, "shared-memory", "test pattern");
        });
        outcome.assert_logged(&["frame path is readback", "test pattern"]);
    }
}
