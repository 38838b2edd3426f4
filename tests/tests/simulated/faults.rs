//! What the app sees when Vulkan fails.

use crate::client::*;
use crate::layer::*;
use ash::vk::{self, Result as Vk};
use vkegl_test_layer::Fault;
use vkegl_tests::*;

const ACQUIRE: &str = "vkAcquireNextImageKHR";
const PRESENT: &str = "vkQueuePresentKHR";

/// The error that comes back from a swap or from the wait after it.
fn error_of_a_frame(client: &Client) -> i32 {
    draw_pattern(WIDTH, HEIGHT, 3);
    let _ = eglSwapBuffers(client.dpy, client.surface) == EGL_TRUE && eglWaitClient() == EGL_TRUE;
    eglGetError()
}

#[test]
fn an_out_of_date_or_suboptimal_swapchain_is_rebuilt_and_the_last_frame_arrives_unasked() {
    let outcome = simulated_on(Platform::Xlib, "plain").run(|| {
        let app = App::new(WIDTH, HEIGHT);
        let mut number = 0;
        let mut draw_once = || {
            number += 1;
            draw_pattern(WIDTH, HEIGHT, number);
            app.swap();
            await_presented(&pattern(number)).swapchain.handle
        };
        for function in [ACQUIRE, PRESENT] {
            for result in [Vk::ERROR_OUT_OF_DATE_KHR, Vk::SUBOPTIMAL_KHR] {
                let old = draw_once();
                inject(Fault { times: 2, ..Fault::once(function, result) });
                assert_ne!([(); 4].map(|()| draw_once())[3], old, "{function} gave {result:?}");
                ok(eglWaitClient());
                assert_eq!(record().live_objects()[&vk::ObjectType::SWAPCHAIN_KHR], 1);
            }
        }
    });
    outcome.assert_quiet();
}

#[test]
fn a_real_swapchain_is_rebuilt_when_it_is_out_of_date() {
    for platform in Platform::SERVERS {
        recorded_on(platform).validation(false).run(|| {
            let app = App::new(WIDTH, HEIGHT);
            app.show_pattern(0);
            inject(Fault::once(PRESENT, Vk::ERROR_OUT_OF_DATE_KHR));
            app.show_pattern(1);
            inject(Fault::once("vkQueueSubmit", Vk::ERROR_DEVICE_LOST));
            app.show_pattern(2);
            assert_eq!((record().injected.len(), record().count("vkCreateDevice")), (2, 2));
        });
    }
}

#[test]
fn a_swapchain_that_is_always_suboptimal_or_out_of_date_does_not_hang_the_app() {
    simulated("plain").run(|| {
        let client = Client::new();
        inject(Fault::always(PRESENT, Vk::SUBOPTIMAL_KHR));
        for number in 0..4 {
            client.show_pattern(number);
        }
        inject(Fault::always(ACQUIRE, Vk::ERROR_OUT_OF_DATE_KHR));
        error_of_a_frame(&client);
        stop_injecting();
        client.show_pattern(1);
    });
}

#[test]
fn a_frame_waits_for_an_image_that_is_slow_to_come() {
    simulated_on(Platform::Xlib, "plain").run(|| {
        let app = App::new(WIDTH, HEIGHT);
        inject(Fault { times: 3, ..Fault::once(ACQUIRE, Vk::TIMEOUT) });
        draw_pattern(WIDTH, HEIGHT, 0);
        app.swap();
        await_presented(&pattern(0));
        assert_eq!(record().injected.len(), 3);
    });
}

#[test]
fn the_last_frame_arrives_after_a_fault_on_each_frame_path() {
    for transport in ["direct", "readback", "shared"] {
        recorded_on(Platform::Xlib)
            .mesa(Mesa::newest())
            .validation(false)
            .env("VKEGL_TRANSPORT", transport)
            .run(|| {
                let app = App::with(WIDTH, HEIGHT, RGBA8888, &[], &[]);
                let faults = [
                    Fault::once(ACQUIRE, Vk::ERROR_OUT_OF_DATE_KHR),
                    Fault::once(ACQUIRE, Vk::ERROR_DEVICE_LOST),
                    Fault::once(PRESENT, Vk::ERROR_DEVICE_LOST),
                ];
                for fault in faults {
                    app.show_pattern(0);
                    inject(fault);
                    app.show_pattern(1);
                    assert_eq!(read_pixels(WIDTH, HEIGHT), pattern(1));
                    assert_eq!(record().injected.last(), Some(&(fault.function, fault.result)));
                }
                assert!(report(app.dpy)["windows"][0]["path"].as_str().unwrap().starts_with(transport));
            });
    }
}

#[test]
fn a_frame_that_got_no_image_is_presented_when_the_app_next_waits() {
    simulated_on(Platform::Xlib, "plain").run(|| {
        let app = App::new(WIDTH, HEIGHT);
        inject(Fault::always(ACQUIRE, Vk::TIMEOUT));
        for number in 0..3 {
            draw_pattern(WIDTH, HEIGHT, number);
            app.swap();
        }
        stop_injecting();
        ok(eglWaitClient());
        assert_shows(&last_frame(), &pattern(2));
    });
}

#[test]
fn a_minimised_window_takes_swaps_and_shows_frames_again_when_it_is_back() {
    let outcome = simulated_on(Platform::Xlib, "plain").run(|| {
        let app = App::new(WIDTH, HEIGHT);
        let client = Client::of(&app);
        client.show_pattern(0);
        change_device(|device| device.minimised = true);
        for _ in 0..5 {
            assert_eq!(error_of_a_frame(&client), EGL_SUCCESS);
        }
        assert_eq!(record().presented, 1);
        change_device(|device| device.minimised = false);
        client.show_pattern(1);
    });
    outcome.assert_quiet();
}

#[test]
fn an_error_in_a_present_comes_back_from_its_swap() {
    let outcome = simulated_on(Platform::Xlib, "plain").env("VKEGL_LOG", "info").run(|| {
        let app = App::new(WIDTH, HEIGHT);
        inject(Fault::once(PRESENT, Vk::ERROR_OUT_OF_DEVICE_MEMORY));
        fails(EGL_BAD_ALLOC, eglSwapBuffers(app.dpy, app.surface));
        draw_pattern(WIDTH, HEIGHT, 1);
        app.swap();
        await_presented(&pattern(1));
    });
    outcome.assert_logged(&["eglSwapBuffers", "EGL_BAD_ALLOC", "memory"]);
}

#[test]
fn a_lost_surface_is_a_bad_native_window_and_leaves_the_others_working() {
    simulated("plain").run(|| {
        let bystander = Client::new();
        bystander.show_pattern(0);
        let before = record().live_objects();
        for function in [ACQUIRE, PRESENT] {
            let client = Client::new();
            client.show_pattern(1);
            inject(Fault::once(function, Vk::ERROR_SURFACE_LOST_KHR));
            // eglWaitClient may be the first call to notice the loss, and reports it as EGL_BAD_CURRENT_SURFACE.
            assert!([EGL_BAD_NATIVE_WINDOW, EGL_BAD_CURRENT_SURFACE].contains(&error_of_a_frame(&client)));
            for _ in 0..2 {
                fails(EGL_BAD_NATIVE_WINDOW, eglSwapBuffers(client.dpy, client.surface));
            }
            client.close();
            assert_eq!(record().live_objects(), before);
            bystander.bind();
            bystander.show_pattern(2);
        }
    });
}

#[test]
fn a_window_that_cannot_be_made_gives_its_error_and_leaks_nothing() {
    simulated("plain").run(|| {
        let bystander = Client::new();
        bystander.show_pattern(0);
        let before = record().live_objects();
        for (function, result, error) in [
            ("vkCreateHeadlessSurfaceEXT", Vk::ERROR_OUT_OF_HOST_MEMORY, EGL_BAD_ALLOC),
            ("vkGetPhysicalDeviceSurfaceFormatsKHR", Vk::ERROR_SURFACE_LOST_KHR, EGL_BAD_NATIVE_WINDOW),
            ("vkCreateSwapchainKHR", Vk::ERROR_NATIVE_WINDOW_IN_USE_KHR, EGL_BAD_ALLOC),
            ("vkCreateSwapchainKHR", Vk::ERROR_OUT_OF_DEVICE_MEMORY, EGL_BAD_ALLOC),
            ("vkCreateSwapchainKHR", Vk::ERROR_SURFACE_LOST_KHR, EGL_BAD_NATIVE_WINDOW),
        ] {
            inject(Fault::always(function, result));
            fails(error, headless_window(bystander.dpy, bystander.config, &[]));
            assert_eq!(record().live_objects(), before, "{function} gave {result:?}");
            bystander.show_pattern(record().presented as usize);
        }
    });
}

#[test]
fn a_lost_device_is_rebuilt_under_every_window_and_gl_objects_survive() {
    for transport in ["readback", "shared"] {
        simulated("plain").env("VKEGL_TRANSPORT", transport).run(|| {
            let clients = [Client::new(), Client::new()];
            let texture = generated(glGenTextures);
            glBindTexture(GL_TEXTURE_2D, texture);
            let show_both = || {
                for (number, client) in clients.iter().enumerate() {
                    client.bind();
                    client.show_pattern(number);
                }
            };
            show_both();
            for (losses, function) in (1..).zip([ACQUIRE, "vkQueueSubmit", PRESENT]) {
                inject(Fault::once(function, Vk::ERROR_DEVICE_LOST));
                show_both();
                assert_eq!(record().count("vkCreateDevice"), 1 + losses);
                assert_eq!(record().live_objects()[&vk::ObjectType::DEVICE], 1);
            }
            assert_eq!(glIsTexture(texture), 1);
        });
    }
}

#[test]
fn a_lost_device_that_cannot_be_rebuilt_is_a_lost_context() {
    simulated("plain").run(|| {
        let client = Client::new();
        client.show_pattern(0);
        let lost = Fault::once("vkQueueSubmit", Vk::ERROR_DEVICE_LOST);
        (control().inject)(&[lost, Fault::always("vkCreateDevice", Vk::ERROR_INITIALIZATION_FAILED)]);
        assert_eq!(error_of_a_frame(&client), EGL_CONTEXT_LOST);
        inject(Fault::always("vkQueueSubmit", Vk::ERROR_DEVICE_LOST));
        assert_eq!(error_of_a_frame(&client), EGL_CONTEXT_LOST);

        stop_injecting();
        client.terminate();
        assert_eq!(record().live_objects(), [].into());
        Client::new().show_pattern(1);
    });
}
