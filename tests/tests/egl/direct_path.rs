//! The direct frame path, on which OpenGL ES draws into the memory that Vulkan reads. The `differential` suite compares
//! this path with Mesa's EGL.

use crate::desktop_gl::{draw_fullscreen_quad, on_desktop_gl};
use vkegl_tests::*;

functions! { gl_address;
    fn glClearDepthf(depth: f32);
    fn glClearStencil(value: i32);
    fn glRenderbufferStorageMultisample(target: i32, samples: i32, format: i32, width: i32, height: i32);
    fn glStencilFunc(test: i32, reference: i32, mask: i32);
}

const WIDTH: i32 = 63;
const HEIGHT: i32 = 47;

fn on(platform: Platform) -> Setup {
    Setup::on(platform).mesa(Mesa::newest()).driver(Driver::Lavapipe).env("VKEGL_TRANSPORT", "auto")
}

/// Asserts the frame path of the display's only window, and the reason that vkegl reports for it.
#[track_caller]
fn assert_path(app: &App, path: &str, reason: &str) {
    let window = &report(app.dpy)["windows"][0];
    assert!(window["path"] == path && window["reason"].as_str().unwrap().contains(reason), "{window}");
}

#[test]
fn it_is_for_plain_windows_of_opengl_es_and_the_log_says_why() {
    for platform in Platform::SERVERS {
        let outcome = on(platform).env("VKEGL_LOG", "info").run(|| {
            let srgb = [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
            let cases: [(_, &[i32], &[i32], _, _); 5] = [
                (RGBA8888, &[], &[], "direct", "OpenGL ES"),
                (RGB888, &[], &[], "direct", "OpenGL ES"),
                (RGBA8888, &[EGL_SAMPLES, 4], &[], "readback", "multisampling"),
                (RGBA8888, &[], &srgb, "readback", "sRGB"),
                (RGB565, &[], &[], "readback", "format"),
            ];
            for (sizes, config_list, surface_list, path, reason) in cases {
                let app = App::with(WIDTH, HEIGHT, sizes, config_list, surface_list);
                app.show_pattern(0);
                app.window.resize(WIDTH + 9, HEIGHT - 4);
                app.show_pattern(1);
                assert_path(&app, path, reason);
                app.terminate();
            }
        });
        outcome
            .assert_logged(&["frame path is direct, because"])
            .assert_logged(&["readback", "multisampling"]);
    }
}

/// Clears the bottom 30 rows to blue. Their left half gets depth 0 and stencil 0, and their right half gets depth 1 and
/// stencil 1.
fn mark_halves() {
    glEnable(GL_SCISSOR_TEST);
    for (x, value) in [(0, 0), (32, 1)] {
        glScissor(x, 0, 32, 30);
        glClearDepthf(value as f32);
        glClearStencil(value);
        clear_planes(BLUE, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    }
    glDisable(GL_SCISSOR_TEST);
}

#[test]
fn unrelated_contexts_and_then_desktop_gl_find_the_colours_depths_and_stencils() {
    on(Platform::Xlib).run(|| {
        for (depth, stencil) in [(16, 0), (24, 0), (24, 8), (32, 0)] {
            let app = App::with(64, 48, RGBA8888, &[EGL_DEPTH_SIZE, depth, EGL_STENCIL_SIZE, stencil], &[]);
            let test = if stencil > 0 { GL_STENCIL_TEST } else { GL_DEPTH_TEST };
            let start_test = || {
                glEnable(test);
                glStencilFunc(GL_EQUAL, 1, 1);
            };
            let marked = Picture::solid(64, 48, RED).filled([0, 0, 32, 30], BLUE);
            glClearDepthf(0.0);
            clear_planes(RED, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
            mark_halves();
            assert_eq!(gl_integer(GL_DEPTH_BITS), depth);

            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, gles_context(app.dpy, app.config, NONE)));
            start_test();
            draw_strip(WHOLE_VIEWPORT, "vec4(0.0, 1.0, 0.0, 1.0)");
            app.swap();
            app.window.expect(&marked.clone().filled([32, 0, 32, 30], GREEN));
            assert_path(&app, "direct", "");

            let app = on_desktop_gl(app);
            start_test();
            draw_fullscreen_quad(-0.5, WHITE);
            app.swap();
            app.window.expect(&marked.filled([32, 0, 32, 30], WHITE));
            assert_path(&app, "readback", "desktop GL");
            assert_eq!(glGetError(), GL_NO_ERROR);
            app.terminate();
            ok(eglBindAPI(EGL_OPENGL_ES_API));
        }
    });
}

#[test]
fn a_resolve_to_the_window_and_the_drivers_own_read_format_give_what_they_do_on_mesa() {
    let [on_mesa, on_vkegl] = [Mode::Mesa, Mode::DropIn].map(|mode| {
        on(Platform::Xlib).mode(mode).run(|| {
            [(RGBA8888, GL_RGBA8), (RGB888, GL_RGB8)].map(|(sizes, format)| {
                App::with(WIDTH, HEIGHT, sizes, &[], &[]);
                assert_eq!([GL_VIEWPORT, GL_SCISSOR_BOX].map(gl_integers), [[0, 0, WIDTH, HEIGHT]; 2]);
                clear(BLACK);
                let samples = generated(glGenRenderbuffers);
                glBindRenderbuffer(GL_RENDERBUFFER, samples);
                glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, format, WIDTH, HEIGHT);
                glBindFramebuffer(GL_FRAMEBUFFER, generated(glGenFramebuffers));
                glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, samples);
                draw_pattern(WIDTH, HEIGHT, 1);
                glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
                glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
                glBindFramebuffer(GL_FRAMEBUFFER, 0);
                let error = glGetError();

                let [order, kind] =
                    [GL_IMPLEMENTATION_COLOR_READ_FORMAT, GL_IMPLEMENTATION_COLOR_READ_TYPE].map(gl_integer);
                let mut pixel = [0; 4];
                glReadPixels(0, 0, 1, 1, order, kind, &mut pixel);
                // The driver chooses the read format to match the buffer's storage, so it may be RGBA or BGRA.
                if order == GL_BGRA {
                    pixel.swap(0, 2);
                }
                (error, read_pixels(WIDTH, HEIGHT).pixels, pixel, glGetError())
            })
        })
    });
    assert_eq!(on_vkegl.value, on_mesa.value);
}

#[test]
fn a_host_that_cannot_import_gets_a_pbuffer_and_the_app_sees_no_trace() {
    let setup = on(Platform::Xlib).env("MESA_EXTENSION_OVERRIDE", "-GL_MESA_framebuffer_flip_y");
    let outcome = setup.run(|| {
        let app = App::new(WIDTH, HEIGHT);
        assert_eq!((gl_integers(GL_VIEWPORT), glGetError()), ([0, 0, WIDTH, HEIGHT], GL_NO_ERROR));
        app.show_pattern(0);
        assert_path(&app, "readback", "lacks GL_MESA_framebuffer_flip_y");
        assert_eq!(report(app.dpy)["frame_paths"][0]["path"], "readback");
    });
    outcome.assert_quiet();
}
