//! Situations that have broken other implementations of EGL, or their users.

use crate::choose_config::{check_choice, describe_configs};
use crate::displays::{draw_in_a_new_window, draw_with_config};
use crate::{in_both_modes, on_both_servers, on_both_servers_and_drivers};
use vkegl_tests::*;

#[test]
fn a_context_first_made_current_without_a_surface_draws_to_a_window() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        let apis = [EGL_OPENGL_ES_API, EGL_OPENGL_API].into_iter();
        for (frame, (api, config)) in apis.flat_map(|api| [(api, app.config), (api, NONE)]).enumerate() {
            ok(eglBindAPI(api));
            let context = ok(eglCreateContext(app.dpy, config, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 3]));
            ok(eglMakeCurrent(app.dpy, NONE, NONE, context));
            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, context));
            assert_eq!(gl_integers(GL_VIEWPORT), [0, 0, 64, 48]);
            app.show_pattern(frame);
        }
    });
}

#[test]
fn one_draw_and_one_swap_answer_a_wayland_resize() {
    in_both_modes(Platform::Wayland, crate::resizing::resize_and_draw_once);
    // vkegl must react to `wl_egl_window_resize` itself, since the resize may come after `glViewport`, or before the
    // first frame.
    Setup::on(Platform::Wayland).run(|| {
        let app = App::new(40, 30);
        for (width, height, color) in [(90, 70, RED), (150, 110, GREEN)] {
            glViewport(0, 0, width, height);
            app.window.resize(width, height);
            clear(color);
            app.swap();
            app.window.expect(&Picture::solid(width, height, color));
        }
    });
}

#[test]
fn the_size_queried_after_a_resize_is_the_size_committed() {
    on_both_servers(|| {
        let app = App::new(40, 30);
        for (width, height, color) in [(120, 90, RED), (33, 21, GREEN), (150, 20, BLUE)] {
            app.window.resize(width + 1, height + 1);
            app.window.resize(width, height);
            assert_eq!(surface_size(app.dpy, app.surface), (width, height));
            clear(color);
            app.swap();
            app.window.expect(&Picture::solid(width, height, color));
        }
    });
}

#[test]
fn swaps_on_a_window_that_is_not_shown_yet_return() {
    on_both_servers_and_drivers(|| {
        let App { desktop, dpy, config, context, .. } = App::new(8, 8);
        let window = desktop.hidden_window(dpy, config, 64, 48);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, context));
        ok(eglSwapInterval(dpy, 1));
        // The loop swaps more frames than a swapchain has images.
        for _ in 0..7 {
            clear(WHITE);
            ok(eglSwapBuffers(dpy, surface));
        }
        window.show();
        show_pattern(dpy, surface, &window, 0);
    });
}

#[test]
fn a_swap_interval_out_of_range_is_clamped() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        assert_eq!(config_attrib(app.dpy, app.config, EGL_MIN_SWAP_INTERVAL), 0);
        for (frame, interval) in [-1, i32::MIN, i32::MAX].into_iter().enumerate() {
            ok(eglSwapInterval(app.dpy, interval));
            app.swap();
            app.show_pattern(frame);
        }
    });
}

#[test]
fn each_window_of_a_context_keeps_its_own_swap_interval() {
    let outcome = Setup::on(Platform::Wayland).env("WAYLAND_DEBUG", "client").run(|| {
        let App { desktop, dpy, config, context, .. } = App::new(8, 8);
        let windows = [2, -1, 3, 99].map(|interval| {
            let window = desktop.window(dpy, config, 32, 24);
            let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
            ok(eglMakeCurrent(dpy, surface, surface, context));
            ok(eglSwapInterval(dpy, interval));
            (window, surface)
        });
        for (window, surface) in windows.iter().cycle().take(8) {
            ok(eglMakeCurrent(dpy, *surface, *surface, context));
            show_pattern(dpy, *surface, window, 0);
        }
        windows.map(|(window, _)| wayland_client::Proxy::id(window.wayland().0).protocol_id())
    });
    // Each window swapped twice. A frame is presented once for each refresh of its clamped swap interval, and at least
    // once.
    let ids: [u32; 4] = serde_json::from_value(outcome.value.clone()).unwrap();
    let presents = ids.map(|id| outcome.wayland_trace().matches(&format!("wl_surface@{id}.attach(")).count());
    assert_eq!(presents, [4, 2, 6, 8]);
}

#[test]
fn a_window_takes_a_second_surface_only_once_the_first_is_gone() {
    for platform in Platform::WINDOWED {
        Setup::on(platform).run(|| {
            let app = App::new(64, 48);
            let create = || eglCreateWindowSurface(app.dpy, app.config, app.window.native(), &[]);
            fails(EGL_BAD_ALLOC, create());
            app.window.resize(80, 60);
            app.show_pattern(0);
            fails(EGL_BAD_ALLOC, create());
            ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
            ok(eglDestroySurface(app.dpy, app.surface));
            let second = ok(create());
            ok(eglMakeCurrent(app.dpy, second, second, app.context));
            show_pattern(app.dpy, second, &app.window, 1);
        });
    }
}

#[test]
fn a_single_buffer_at_creation_is_only_a_hint() {
    on_both_servers(|| {
        let app = App::with(64, 48, RGB888, &[], &[EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER]);
        assert_eq!(context_attrib(app.dpy, app.context, EGL_RENDER_BUFFER), EGL_BACK_BUFFER);
        app.show_pattern(0);
        app.show_pattern(1);
    });
}

#[test]
fn present_opaque_is_accepted_wherever_it_is_listed() {
    for platform in [Platform::Xlib, Platform::Xcb, Platform::Wayland, Platform::Headless] {
        Setup::on(platform).driver(Driver::SwiftShader).run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            assert!(has_extension(dpy, "EGL_EXT_present_opaque"));
            for (sizes, opaque) in [(RGB888, EGL_TRUE), (RGBA8888, EGL_TRUE), (RGBA8888, EGL_FALSE)] {
                let config = window_config(dpy, sizes, &[]);
                let (window, size) = match platform {
                    Platform::Headless => (NONE, &[EGL_WIDTH, 8, EGL_HEIGHT, 8][..]),
                    _ => (desktop.window(dpy, config, 8, 8).native(), &[][..]),
                };
                let list = [size, &[EGL_PRESENT_OPAQUE_EXT, opaque]].concat();
                let surface = ok(eglCreateWindowSurface(dpy, config, window, &list));
                assert_eq!(surface_attrib(dpy, surface, EGL_PRESENT_OPAQUE_EXT), opaque);
            }
        });
    }
}

#[test]
fn nothing_shows_through_an_opaque_window_that_keeps_its_alpha() {
    on_both_servers_and_drivers(|| {
        let app = App::with(64, 48, RGBA8888, &[], &[EGL_PRESENT_OPAQUE_EXT, EGL_TRUE]);
        clear([100, 0, 50, 60]);
        app.swap();
        app.window.expect(&Picture::solid(64, 48, [100, 0, 50, 255]));
        assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, [100, 0, 50, 60]));
    });
}

#[test]
fn an_app_that_looks_for_a_visual_with_alpha_finds_one_that_blends() {
    for driver in Driver::BOTH {
        Setup::on(Platform::Xlib).driver(driver).run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let depth =
                |config| desktop.x11().depth_of(config_attrib(dpy, config, EGL_NATIVE_VISUAL_ID) as u32);
            let configs = choose_configs(dpy, &[EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_ALPHA_SIZE, 8]);
            let config = configs.into_iter().find(|&config| depth(config) == 32).unwrap();
            assert_eq!(depth(window_config(dpy, RGB888, &[])), 24);
            for (list, alpha) in [(&[][..], 128), (&[EGL_PRESENT_OPAQUE_EXT, EGL_TRUE], 255)] {
                let window = desktop.window(dpy, config, 64, 48);
                let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), list));
                ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                clear([100, 0, 50, 128]);
                ok(eglSwapBuffers(dpy, surface));
                window.expect(&Picture::solid(64, 48, [100, 0, 50, alpha]));
            }
        });
    }
}

#[test]
fn the_first_config_of_a_modest_request_works_in_a_window() {
    on_both_servers(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let configs = describe_configs(dpy);
        let requests: [&[i32]; 4] =
            [&[], &[EGL_RED_SIZE, 1, EGL_BLUE_SIZE, 1], &[EGL_DEPTH_SIZE, 1], &[EGL_ALPHA_SIZE, 1]];
        for request in requests {
            check_choice(dpy, &configs, request);
            let first = choose_configs(dpy, request)[0];
            assert_eq!(config_attrib(dpy, first, EGL_CONFIG_CAVEAT), EGL_NONE);
            draw_with_config(&desktop, dpy, first);
        }
    });
}

#[test]
fn a_display_that_tracks_references_lasts_until_the_last_terminate() {
    for (platform, mode) in Platform::SERVERS.into_iter().zip(Mode::BOTH) {
        Setup::on(platform).mode(mode).run(|| {
            let desktop = Desktop::connect();
            let [dpy, again] =
                [0; 2].map(|_| initialize(desktop.get_display(attribs![EGL_TRACK_REFERENCES_KHR, EGL_TRUE])));
            assert_eq!(dpy, again);
            assert_eq!(queried(|value| eglQueryDisplayAttribKHR(dpy, EGL_TRACK_REFERENCES_KHR, value)), 1);
            draw_in_a_new_window(&desktop, dpy);
            ok(eglTerminate(again));
            // The display must also survive `eglTerminate` from a third library that does not track references.
            ok(eglTerminate(desktop.display()));
            ok(eglSwapBuffers(dpy, eglGetCurrentSurface(EGL_DRAW)));
            draw_in_a_new_window(&desktop, dpy);
            ok(eglTerminate(dpy));
            fails(EGL_NOT_INITIALIZED, eglQueryString(dpy, EGL_VENDOR));
        });
    }
}
