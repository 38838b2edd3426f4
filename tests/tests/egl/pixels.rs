//! Checks the pixels that a swap puts on the screen.

use crate::{on_both_servers, on_both_servers_and_drivers};
use vkegl_tests::wayland::BACKGROUND;
use vkegl_tests::*;

/// Shows a picture in which each channel has a different gradient over the 8-bit range, and compares it exactly.
fn show_every_level() {
    let app = App::new(129, 67);
    app.show_pattern(0);
    let levels =
        Picture::from_fn(129, 67, |x, y| [(x + y * 2) as u8, (x * 5 + 3) as u8, (y * 7 + x) as u8, 255]);
    glBindTexture(GL_TEXTURE_2D, generated(glGenTextures));
    let rows = levels.flipped().pixels;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 129, 67, 0, GL_RGBA, GL_UNSIGNED_BYTE, rows.as_flattened());
    draw_texture();
    app.swap();
    app.window.expect(&levels);
    app.terminate();
}

#[test]
fn frames_arrive_upright_and_bit_for_bit_and_nothing_is_logged() {
    for setup in Setup::pairwise(Platform::WINDOWED.map(Setup::on)) {
        setup.env_remove("VKEGL_LOG").run(show_every_level).assert_quiet();
    }
}

#[test]
fn frames_arrive_with_configs_that_came_from_the_surfaceless_query() {
    for platform in Platform::SERVERS {
        // Debian 12's Vulkan loader is too old for the surfaceless query, so Chromium's loader is preloaded.
        let setup = Setup::on(platform).env("LD_PRELOAD", "/usr/lib/chromium/libvulkan.so.1");
        setup.driver(Driver::SwiftShader).run(|| {
            show_every_level();
            assert_eq!(report(Desktop::connect().display())["vulkan"]["discovery"], "surfaceless-query");
        });
    }
}

#[test]
fn frames_arrive_with_zink_as_the_host() {
    for (platform, mode) in Platform::SERVERS.into_iter().zip(Mode::BOTH) {
        let setup = Setup::on(platform).mode(mode).host(Host::Zink);
        setup.run(show_every_level);
        setup.run(crate::resizing::resize_and_draw_once);
        setup.run(crate::srgb::draw_half_grey);
        setup.run(|| {
            App::with(64, 48, RGBA8888, &[EGL_SAMPLES, 4], &[]).show_pattern(0);
            assert!(glGetString(GL_RENDERER).string().starts_with("zink"));
        });
    }
}

#[test]
fn windows_of_odd_sizes_are_whole() {
    on_both_servers(|| {
        let app = App::new(1, 1);
        app.show_pattern(0);
        for (width, height) in [(1, 37), (37, 1), (3, 5), (63, 65), (159, 119)] {
            let window = app.desktop.window(app.dpy, app.config, width, height);
            let surface = ok(eglCreateWindowSurface(app.dpy, app.config, window.native(), &[]));
            assert_eq!(surface_size(app.dpy, surface), (width, height));
            ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
            show_pattern(app.dpy, surface, &window, 1);
        }
    });
}

#[test]
fn the_last_of_a_burst_of_frames_arrives_at_every_interval() {
    on_both_servers_and_drivers(|| {
        let app = App::new(64, 48);
        for interval in [0, 1, 2, 0] {
            ok(eglSwapInterval(app.dpy, interval));
            for _ in 0..5 {
                clear(WHITE);
                app.swap();
            }
            app.show_pattern(interval as usize);
        }
    });
}

#[test]
fn drawing_after_a_swap_does_not_reach_the_frame_that_was_swapped() {
    on_both_servers(|| {
        let app = App::new(150, 110);
        for frame in 0..4 {
            draw_pattern(150, 110, frame);
            app.swap();
            clear(WHITE);
            glFinish();
            app.window.expect(&Picture::pattern(150, 110, frame));
        }
    });
}

#[test]
fn an_rgb565_window_shows_its_colours_widened() {
    on_both_servers(|| {
        let app = App::with(61, 47, RGB565, &[], &[]);
        assert_eq!([GL_RED_BITS, GL_GREEN_BITS, GL_BLUE_BITS].map(gl_integer), [5, 6, 5]);
        app.show_pattern(0);
        glDisable(GL_DITHER);
        glClearColor(10.0 / 31.0, 40.0 / 63.0, 25.0 / 31.0, 1.0);
        glClear(GL_COLOR_BUFFER_BIT);
        app.swap();
        app.window.expect_near(&Picture::solid(61, 47, [82, 162, 206, 255]), 1);
    });
}

#[test]
fn a_multisampled_window_shows_resolved_edges() {
    on_both_servers(|| {
        let app = App::with(64, 48, RGB888, &[EGL_SAMPLES, 4], &[]);
        assert_eq!(gl_integer(GL_SAMPLES), 4);
        for (width, height) in [(64, 48), (90, 70)] {
            app.window.resize(width, height);
            app.show_pattern(0);
            clear(BLACK);
            draw_strip(&[-1.0, -1.0, 1.0, -1.0, -1.0, 0.9], "vec4(1.0)");
            app.swap();
            eventually(|| {
                let shown = app.window.pixels();
                let partly_covered =
                    shown.pixels.iter().filter(|pixel| (50..200).contains(&pixel[0])).count();
                let is_triangle = [shown.at(0, height - 1), shown.at(width - 1, 0)] == [WHITE, BLACK];
                (is_triangle && partly_covered > 30)
                    .then_some(())
                    .ok_or(format!("no smooth edge in {shown:?}"))
            });
        }
    });
}

#[test]
fn a_driver_that_ends_at_opengl_2_shows_its_frames() {
    for mode in Mode::WITH_CONTROL {
        let setup = Setup::on(Platform::Xlib).mode(mode).env("MESA_GL_VERSION_OVERRIDE", "2.1");
        setup.env("MESA_GLES_VERSION_OVERRIDE", "2.0").run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let linear = EGL_GL_COLORSPACE_LINEAR;
            let srgb = EGL_GL_COLORSPACE_SRGB;
            for (samples, space, grey) in [(0, linear, 128), (4, linear, 128), (0, srgb, 188)] {
                let config = window_config(dpy, RGBA8888, &[EGL_SAMPLES, samples, EGL_STENCIL_SIZE, 8]);
                let window = desktop.window(dpy, config, 64, 48);
                let surface =
                    ok(eglCreateWindowSurface(dpy, config, window.native(), &[EGL_GL_COLORSPACE, space]));
                let context = ok(eglCreateContext(dpy, config, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 2]));
                ok(eglMakeCurrent(dpy, surface, surface, context));
                assert!(glGetString(GL_VERSION).string().starts_with("OpenGL ES 2.0"));
                show_pattern(dpy, surface, &window, 0);
                glClearColor(0.5, 0.5, 0.5, 1.0);
                glClear(GL_COLOR_BUFFER_BIT);
                ok(eglSwapBuffers(dpy, surface));
                window.expect_near(&Picture::solid(64, 48, [grey, grey, grey, 255]), 1);
                assert_eq!(glGetError(), GL_NO_ERROR);
            }
        });
    }
}

#[test]
fn a_window_with_depth_hides_what_is_behind() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::with(64, 48, RGB888, &[EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8], &[]);
        app.window.resize(120, 90);
        glViewport(0, 0, 120, 90);
        glEnable(GL_DEPTH_TEST);
        glClear(GL_DEPTH_BUFFER_BIT);
        draw_strip(WHOLE_VIEWPORT, "vec4(0.0, 1.0, 0.0, 1.0)");
        draw_strip(WHOLE_VIEWPORT, "vec4(1.0, 0.0, 0.0, 1.0)");
        app.swap();
        app.window.expect(&Picture::solid(120, 90, GREEN));
    });
}

#[test]
fn a_window_with_alpha_is_translucent_on_wayland() {
    Setup::on(Platform::Wayland).run(|| {
        let app = App::with(64, 48, RGBA8888, &[], &[]);
        clear([100, 0, 50, 128]);
        app.swap();
        let [red, green, blue, _] = BACKGROUND.map(|behind| behind / 2);
        app.window.expect_near(&Picture::solid(64, 48, [100 + red, green, 50 + blue, 255]), 1);
    });
}

#[test]
fn a_window_without_alpha_is_opaque_whatever_alpha_is_drawn() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        clear([100, 0, 50, 0]);
        app.swap();
        app.window.expect(&Picture::solid(64, 48, [100, 0, 50, 255]));
    });
}
