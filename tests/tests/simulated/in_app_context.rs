//! On the shared frame path, vkegl clears, resizes and blits the pbuffer in the app's own context where it can. The app
//! must see no change in its GL state.

use crate::client::Client;
use crate::host::*;
use crate::layer::{change_device, simulated};
use ash::vk::{ColorSpaceKHR, Format};
use std::sync::atomic::{AtomicU32, Ordering};
use vkegl_tests::*;

functions! { gl_address;
    fn glDeleteRenderbuffers(count: i32, names: &[i32]);
    fn glGetQueryObjectuiv(query: i32, name: i32, value: *mut i32);
    fn glNewList(list: i32, mode: i32);
    fn glWindowRectanglesEXT(mode: i32, count: i32, boxes: &[i32]);
}

const WIDTH: i32 = 61;
const HEIGHT: i32 = 47;

const ES: (i32, &[i32]) = (EGL_OPENGL_ES_API, &[EGL_CONTEXT_MAJOR_VERSION, 3]);
const COMPATIBILITY: (i32, &[i32]) = (EGL_OPENGL_API, &[]);
const CORE: (i32, &[i32]) = (EGL_OPENGL_API, &[EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3]);

/// The shared frame path on the newest Mesa. Mesa 22 does not reuse GL object names, so it gets a blit context.
fn sharing(platform: Platform) -> Setup {
    Setup::on(platform).mesa(Mesa::newest()).test_host("").env("VKEGL_TRANSPORT", "shared")
}

/// An app with a context of this API and these attributes, which has swapped its first frames.
fn steady_app(sizes: [i32; 4], (api, list): (i32, &[i32])) -> App {
    ok(eglBindAPI(EGL_OPENGL_ES_API));
    let mut app = App::with(WIDTH, HEIGHT, sizes, &[], &[]);
    ok(eglBindAPI(api));
    app.context = ok(eglCreateContext(app.dpy, app.config, NONE, list));
    ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
    for frame in 0..4 {
        draw_pattern(WIDTH, HEIGHT, frame);
        app.swap();
    }
    app
}

/// Draws a frame that no slot or swapchain image has held, in colours that sRGB decoding would change.
fn draw_new_frame() -> Picture {
    static FRAMES: AtomicU32 = AtomicU32::new(0);
    let color = [100 + 8 * FRAMES.fetch_add(1, Ordering::Relaxed) as u8, 128, 64, 255];
    clear(color);
    fill([1, 2, 3, 4], WHITE);
    Picture::solid(WIDTH, HEIGHT, color).filled([1, 2, 3, 4], WHITE)
}

fn changes_of_context_in(work: impl FnOnce()) -> u64 {
    let before = vkegl_test_host_bindings();
    work();
    vkegl_test_host_bindings() - before
}

#[test]
fn a_plain_frame_takes_no_change_of_context() {
    for host in [Host::Llvmpipe, Host::Zink] {
        let outcome = sharing(Platform::Wayland).host(host).run(|| {
            for (sizes, kind) in [(RGBA8888, ES), (RGB888, COMPATIBILITY), (RGBA8888, CORE), (RGB565, ES)] {
                let app = steady_app(sizes, kind);
                for frame in 0..4 {
                    assert_eq!(changes_of_context_in(|| app.show_pattern(frame)), 0);
                }
                let patch = [5, 6, 7, 8];
                fill(patch, WHITE);
                ok(eglSwapBuffersWithDamageKHR(app.dpy, app.surface, &patch, 1));
                app.window.expect(&Picture::pattern(WIDTH, HEIGHT, 3).filled(patch, WHITE));
                assert_eq!(vkegl_test_host_bytes_read(), 0);
                app.terminate();
            }
        });
        outcome.assert_quiet();
    }
}

#[test]
fn no_second_context_binds_a_windows_pbuffer_from_its_first_frame_to_its_last() {
    let srgb = [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
    let cases: [(_, _, &[i32], &[i32]); 5] = [
        (ES, RGBA8888, &[EGL_DEPTH_SIZE, 24], &[]),
        (COMPATIBILITY, RGB888, &[], &[]),
        (CORE, RGBA8888, &[EGL_SAMPLES, 4], &[]),
        (CORE, RGBA8888, &[], &srgb),
        (CORE, RGB565, &[], &[]),
    ];
    let outcome = sharing(Platform::Xlib).run(|| {
        for ((api, list), sizes, config_list, surface_list) in cases {
            println!("{api:x} {sizes:?} {config_list:x?} {surface_list:x?}");
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let config = window_config(dpy, sizes, config_list);
            let window = desktop.window(dpy, config, WIDTH, HEIGHT);
            let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), surface_list));
            ok(eglBindAPI(api));
            ok(eglMakeCurrent(dpy, surface, surface, ok(eglCreateContext(dpy, config, NONE, list))));
            show_pattern(dpy, surface, &window, 0);

            // Toolkits and games leave these on from frame to frame.
            let switches = [GL_SCISSOR_TEST, GL_RASTERIZER_DISCARD, GL_FRAMEBUFFER_SRGB];
            for switch in switches {
                glEnable(switch);
            }
            glScissor(0, 0, 1, 1);
            window.resize(WIDTH + 20, HEIGHT);
            ok(eglSwapBuffers(dpy, surface));
            let kept = Picture::pattern(WIDTH, HEIGHT, 0);
            let grown = |x, y| if x < WIDTH { kept.at(x, y) } else { BLACK };
            window.expect(&Picture::from_fn(WIDTH + 20, HEIGHT, grown));
            assert_eq!((switches.map(glIsEnabled), glGetError()), ([1; 3], GL_NO_ERROR));

            ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
            ok(eglTerminate(dpy));
            assert_eq!(vkegl_test_host_second_bindings(), 0);
        }
        // As a control, a second context of the app's does raise the count.
        steady_app(RGBA8888, CORE);
        assert_ne!(vkegl_test_host_second_bindings(), 0);
    });
    outcome.assert_quiet();
}

#[test]
fn desktop_gl_blits_10_bit_colours_itself_too() {
    simulated("gpu").mesa(Mesa::newest()).host_with_gpu().run(|| {
        let deep = (Format::A2B10G10R10_UNORM_PACK32, ColorSpaceKHR::SRGB_NONLINEAR);
        change_device(|device| device.surface_support.formats = vec![deep]);
        let mut client = Client::with(RGB10_A2, &[]);
        ok(eglBindAPI(CORE.0));
        client.context = ok(eglCreateContext(client.dpy, client.config, NONE, CORE.1));
        client.bind();
        client.show_pattern(0);
        assert_eq!((changes_of_context_in(|| _ = client.show_pattern(1)), glGetError()), (0, GL_NO_ERROR));
    });
}

#[test]
fn state_that_would_spoil_the_clear_of_a_resized_buffer_sends_that_to_a_blit_context() {
    let states: [fn(); 4] = [
        || glColorMask(0, 1, 1, 1),
        || glDrawBuffer(GL_NONE),
        || glNewList(1, GL_COMPILE),
        begin_false_condition,
    ];
    for set_state in states {
        sharing(Platform::Xlib).run(|| {
            let app = steady_app(RGBA8888, COMPATIBILITY);
            clear(WHITE);
            set_state();
            app.window.resize(WIDTH + 20, HEIGHT);
            app.swap();
            app.window
                .expect(&Picture::solid(WIDTH + 20, HEIGHT, BLACK).filled([0, 0, WIDTH, HEIGHT], WHITE));
            assert_eq!(glGetError(), GL_NO_ERROR);
        });
    }
}

#[test]
fn the_blit_preserves_bindings_names_queries_and_the_error() {
    let outcome = sharing(Platform::Wayland).run(|| {
        for (kind, samples) in [(ES, GL_ANY_SAMPLES_PASSED), (CORE, GL_SAMPLES_PASSED)] {
            let app = steady_app(RGBA8888, kind);
            let frame = draw_new_frame();
            let framebuffers = [generated(glGenFramebuffers), generated(glGenFramebuffers)];
            let renderbuffer = generated(glGenRenderbuffers);
            glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffers[0]);
            glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffers[1]);
            glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
            glColorMask(0, 1, 0, 0);
            let query = generated(glGenQueries);
            glBeginQuery(samples, query);
            glEnable(0x7777);

            assert_eq!(changes_of_context_in(|| app.swap()), 0);
            app.window.expect(&frame);
            assert_eq!([glGetError(), glGetError()], [GL_INVALID_ENUM, GL_NO_ERROR]);
            assert_eq!(
                [GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING].map(gl_integer),
                framebuffers
            );
            assert_eq!(gl_integer(GL_RENDERBUFFER_BINDING), renderbuffer);
            assert_eq!([generated(glGenFramebuffers), generated(glGenRenderbuffers)], [3, 2]);
            glEndQuery(samples);
            let mut passed = -1;
            glGetQueryObjectuiv(query, GL_QUERY_RESULT, &mut passed);
            assert_eq!(passed, 0);
            app.terminate();
        }
    });
    outcome.assert_quiet();
}

/// Asserts that, after `set_state`, a blit context copies the frame, the frame arrives whole, and GL has no error.
#[track_caller]
fn assert_goes_by_blit_context(app: &App, set_state: impl FnOnce()) {
    let frame = draw_new_frame();
    set_state();
    assert_eq!(glGetError(), GL_NO_ERROR);
    let changes = changes_of_context_in(|| app.swap());
    assert_eq!(glGetError(), GL_NO_ERROR);
    app.window.expect(&frame);
    assert_ne!(changes, 0);
}

#[test]
fn state_that_would_spoil_the_blit_or_show_it_sends_it_to_a_blit_context() {
    type SetState = fn(&App);
    let states: [(&str, SetState); 5] = [
        ("no read buffer", |_| glReadBuffer(GL_NONE)),
        ("an open list", |_| glNewList(1, GL_COMPILE)),
        ("a debug log", |_| glEnable(GL_DEBUG_OUTPUT)),
        ("another read surface", |app| {
            let other = pbuffer(app.dpy, app.config, WIDTH, HEIGHT);
            ok(eglMakeCurrent(app.dpy, app.surface, other, app.context));
        }),
        ("a renderbuffer that another context has deleted", |app| {
            let renderbuffer = generated(glGenRenderbuffers);
            glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
            let sharer = ok(eglCreateContext(app.dpy, app.config, app.context, &[]));
            ok(eglMakeCurrent(app.dpy, NONE, NONE, sharer));
            glDeleteRenderbuffers(1, &[renderbuffer]);
            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
        }),
    ];
    let outcome = sharing(Platform::Wayland).run(|| {
        for (name, set_state) in states {
            println!("{name}");
            let app = steady_app(RGBA8888, COMPATIBILITY);
            assert_goes_by_blit_context(&app, || set_state(&app));
            app.terminate();
        }
    });
    outcome.assert_quiet();
}

#[test]
fn conditional_rendering_and_window_rectangles_use_a_blit_context() {
    let tests: [fn(); 2] = [begin_false_condition, || glWindowRectanglesEXT(GL_INCLUSIVE_EXT, 0, &[])];
    for set_test in tests {
        sharing(Platform::Wayland).run(|| assert_goes_by_blit_context(&steady_app(RGBA8888, CORE), set_test));
    }
}

#[test]
fn es2_and_drivers_that_do_not_reuse_names_use_a_blit_context() {
    let early_es = sharing(Platform::Wayland).env("MESA_GLES_VERSION_OVERRIDE", "2.0");
    early_es.run(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let config = window_config(dpy, RGBA8888, &[]);
        let context = ok(eglCreateContext(dpy, config, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 2]));
        let window = desktop.window(dpy, config, WIDTH, HEIGHT);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, context));
        let app = App { desktop, dpy, config, context, window, surface };
        for _ in 0..4 {
            assert_goes_by_blit_context(&app, || ());
        }
    });
    // On Debian 12 this is Mesa 22.
    sharing(Platform::Wayland).mesa(Mesa::system()).run(|| {
        let app = steady_app(RGBA8888, CORE);
        app.show_pattern(0);
        assert_eq!([generated(glGenFramebuffers), generated(glGenRenderbuffers)], [1, 1]);
    });
}

#[test]
fn frames_that_go_each_way_in_turn_arrive_in_order_across_resizes() {
    for platform in Platform::SERVERS {
        let outcome = sharing(platform).run(|| {
            let app = steady_app(RGB888, ES);
            for frame in 0..24 {
                if frame % 5 == 0 {
                    app.window.resize(WIDTH + frame as i32, HEIGHT);
                }
                let (width, height) = app.window.size();
                draw_pattern(width, height, frame);
                if frame % 3 == 0 {
                    glReadBuffer(GL_NONE);
                }
                app.swap();
                glReadBuffer(GL_BACK);
                if frame % 4 == 3 {
                    app.window.expect(&Picture::pattern(width, height, frame));
                }
            }
            app.terminate();
        });
        outcome.assert_quiet();
    }
}
