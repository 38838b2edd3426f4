//! With a GPU, the GPU itself orders the drawing, the copy and the present, and the app's thread runs ahead.

use crate::client::*;
use crate::host::*;
use crate::layer::*;
use ash::vk::{self, Format, ObjectType};
use std::sync::atomic::{AtomicBool, Ordering};
use vkegl_test_layer::Fault;
use vkegl_tests::*;

fn on_gpu(platform: Platform) -> Setup {
    simulated_on(platform, "gpu").host_with_gpu()
}

/// An app whose slot and swapchain have been made, and whose GPU is idle.
fn steady_app() -> App {
    let app = App::new(WIDTH, HEIGHT);
    ok(eglSwapInterval(app.dpy, 0));
    for number in 0..4 {
        swap_pattern(&app, number);
    }
    glFinish();
    app
}

fn swap_pattern(app: &App, number: usize) {
    draw_pattern(WIDTH, HEIGHT, number);
    app.swap();
}

/// Asserts that `work` does not return until the GPU is released. The GPU is released once `is_waiting` returns true.
fn assert_waits_for_gpu(is_waiting: impl Fn() -> bool + Sync, work: impl FnOnce()) {
    let was_released = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            eventually(|| if is_waiting() { Ok(()) } else { Err("nothing waits".into()) });
            was_released.store(true, Ordering::SeqCst);
            vkegl_test_host_release_gpu();
        });
        work();
        assert!(was_released.load(Ordering::SeqCst), "it did not wait");
    });
}

fn waits_in_vulkan() -> bool {
    record().waits_under_way > 0
}

#[test]
fn a_frame_is_presented_while_the_gpu_is_still_drawing_it() {
    for platform in Platform::SERVERS {
        let outcome = on_gpu(platform).run(|| {
            let app = steady_app();
            let waits = vkegl_test_host_gpu_waits();
            vkegl_test_host_hold_gpu();
            swap_pattern(&app, 4);
            assert!(await_presented(&pattern(4)).waited_for_sync_file);
            assert_eq!(vkegl_test_host_gpu_waits(), waits);
            vkegl_test_host_release_gpu();
            app.terminate();
            assert_eq!(record().live_objects(), [].into());
        });
        outcome.assert_quiet();
    }
}

#[test]
fn the_app_runs_ahead_of_the_gpu_by_one_frame() {
    for platform in [Platform::Wayland, Platform::Xcb] {
        let outcome = on_gpu(platform).run(|| {
            let app = steady_app();
            let presented = record().presented;
            vkegl_test_host_hold_gpu();
            swap_pattern(&app, 0);
            await_presented(&pattern(0));
            assert_eq!(record().presented, presented + 1);

            let drawn = AtomicBool::new(false);
            let is_waiting = || drawn.load(Ordering::SeqCst) && waits_in_vulkan();
            assert_waits_for_gpu(is_waiting, || {
                draw_pattern(WIDTH, HEIGHT, 1);
                drawn.store(true, Ordering::SeqCst);
                app.swap();
            });
            await_presented(&pattern(1));
            assert_eq!(record().presented, presented + 2);
        });
        outcome.assert_quiet();
    }
}

#[test]
fn nothing_that_the_gpu_uses_goes_before_it_is_done() {
    let endings: [fn(&App); 3] = [
        |app| app.terminate(),
        |app| {
            app.window.resize(WIDTH + 1, HEIGHT);
            app.swap();
        },
        |app| {
            ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
            ok(eglDestroySurface(app.dpy, app.surface));
        },
    ];
    for ending in endings {
        let outcome = on_gpu(Platform::Wayland).run(|| {
            let app = steady_app();
            vkegl_test_host_hold_gpu();
            swap_pattern(&app, 0);
            let objects = record().live;
            let waits = vkegl_test_host_gpu_waits();
            let is_waiting = || {
                let waits_somewhere = waits_in_vulkan() || vkegl_test_host_gpu_waits() > waits;
                assert!(record().live.is_superset(&objects));
                waits_somewhere
            };
            assert_waits_for_gpu(is_waiting, || ending(&app));
        });
        outcome.assert_quiet();
    }
}

#[test]
fn the_cpu_waits_instead_if_a_driver_lacks_sync_files_or_fails_at_them() {
    let faults = [
        "EGL_ANDROID_native_fence_sync",
        "eglCreateSyncKHR",
        "eglDupNativeFenceFDANDROID",
        "VK_KHR_external_semaphore_fd",
        "vkImportSemaphoreFdKHR",
    ];
    for fault in faults {
        let setup = on_gpu(Platform::Wayland).env("VKEGL_TEST_HOST_LACKS", fault);
        let outcome = setup.env("VKEGL_TEST_HOST_FAILS", fault).run(|| {
            if fault == "VK_KHR_external_semaphore_fd" {
                change_device(|device| {
                    *device = device.clone().without(ash::khr::external_semaphore_fd::NAME)
                });
            }
            inject(Fault::always(fault, vk::Result::ERROR_INVALID_EXTERNAL_HANDLE));
            let app = steady_app();
            let presented = record().presented;
            let waits = vkegl_test_host_gpu_waits();
            vkegl_test_host_hold_gpu();
            let is_waiting = || vkegl_test_host_gpu_waits() > waits && record().presented == presented;
            assert_waits_for_gpu(is_waiting, || swap_pattern(&app, 4));
            assert_shows(&last_frame(), &pattern(4));
            assert!(record().count("vkImportSemaphoreFdKHR") <= 1);
        });
        outcome.assert_quiet();
    }
}

#[test]
fn a_shared_frame_is_drawn_only_if_its_values_change() {
    let outcome = simulated("gpu").host_with_gpu().run(|| {
        let cases = [
            (Format::B8G8R8A8_UNORM, RGBA8888, 0),
            (Format::R8G8B8A8_UNORM, RGB888, 0),
            (Format::B8G8R8A8_UNORM, RGB565, 0),
            (Format::A2B10G10R10_UNORM_PACK32, RGB10_A2, 0),
            (Format::B8G8R8A8_SRGB, RGBA8888, 1),
            (Format::R5G6B5_UNORM_PACK16, RGB565, 1),
        ];
        for (format, sizes, pipelines) in cases {
            change_device(|device| {
                device.surface_support.formats = vec![(format, vk::ColorSpaceKHR::SRGB_NONLINEAR)]
            });
            let client = Client::with(sizes, &[]);
            client.show_pattern(0);
            assert_eq!(
                record().live_objects().get(&ObjectType::PIPELINE).unwrap_or(&0),
                &pipelines,
                "{format:?}"
            );
            client.terminate();
        }
        assert_eq!(vkegl_test_host_bytes_read(), 0);
    });
    outcome.assert_quiet();
}
