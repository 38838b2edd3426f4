//! In desktop GL a window has both a front and a back buffer, although the host's pbuffer has only one buffer.

use crate::desktop_gl::*;
use vkegl_tests::*;

const PATCH: [i32; 4] = [5, 5, 10, 10];

/// Selects the test host, whose pbuffers have no front buffer. That host fails the process if a GL call names the front
/// buffer of its framebuffer 0.
fn on_host_without_front_buffer(setup: Setup) -> Setup {
    setup.env("VKEGL_HOST", artefacts::test_host()).env("VKEGL_TEST_HOST_IS_LIKE_NVIDIA", "1")
}

/// Runs the body on each server with the `readback` and `shared` frame paths, and once on a host whose pbuffers have no
/// front buffer.
#[track_caller]
fn on_readback_and_shared(body: fn()) {
    for (platform, mode) in Platform::SERVERS.into_iter().zip(Mode::BOTH) {
        for transport in ["readback", "shared"] {
            Setup::on(platform).mode(mode).env("VKEGL_TRANSPORT", transport).run(body).assert_quiet();
        }
    }
    on_host_without_front_buffer(Setup::on(Platform::Xlib)).run(body).assert_quiet();
}

#[test]
fn a_window_is_double_buffered_and_starts_with_its_back_buffer() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let app = on_desktop_gl(App::new(64, 48));
            let mut flag = 0;
            let mut number = 0.0;
            glGetBooleanv(GL_DOUBLEBUFFER, &mut flag);
            glGetFloatv(GL_DOUBLEBUFFER, &mut number);
            assert_eq!((gl_integer(GL_DOUBLEBUFFER), flag, number), (1, 1, 1.0));
            assert_eq!([GL_DRAW_BUFFER, GL_READ_BUFFER].map(gl_integer), [GL_BACK; 2]);
            crate::images::framebuffer_on(crate::images::texture_of(&Picture::solid(4, 4, RED)));
            assert_eq!(gl_integer(GL_DOUBLEBUFFER), 0);
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
            app.show_pattern(0);
        });
    }
}

#[test]
fn drawing_to_the_front_shows_at_a_flush_and_leaves_the_back_alone() {
    on_readback_and_shared(|| {
        for (sizes, samples) in [(RGB888, 0), (RGB565, 0), (RGBA8888, 4)] {
            let app = on_desktop_gl(App::with(63, 47, sizes, &[EGL_SAMPLES, samples], &[]));
            app.show_pattern(0);
            draw_pattern(63, 47, 1);
            glDrawBuffer(GL_FRONT);
            assert_eq!(gl_integer(GL_DRAW_BUFFER), GL_FRONT);
            fill(PATCH, WHITE);
            glFlush();
            let front = Picture::pattern(63, 47, 0).filled(PATCH, WHITE);
            app.window.expect(&front);
            glReadBuffer(GL_FRONT);
            assert_eq!(read_pixels(63, 47), front);

            glDrawBuffer(GL_BACK);
            ok(eglSwapBuffersWithDamageKHR(app.dpy, app.surface, &[0, 0, 1, 1], 1));
            app.window.expect(&Picture::pattern(63, 47, 1));
            clear(BLACK);
            assert_eq!(read_pixels(63, 47), Picture::pattern(63, 47, 1));
            assert_eq!(glGetError(), GL_NO_ERROR);
        }
    });
}

#[test]
fn the_back_buffer_can_be_copied_to_the_front_and_both_can_be_drawn_at_once() {
    on_readback_and_shared(|| {
        let app = on_desktop_gl(App::new(64, 48));
        draw_pattern(64, 48, 2);
        glPushAttrib(GL_COLOR_BUFFER_BIT);
        glDrawBuffer(GL_FRONT);
        glWindowPos2i(0, 0);
        glCopyPixels(0, 0, 64, 48, GL_COLOR);
        glPopAttrib();
        clear(WHITE);
        glFlush();
        app.window.expect(&Picture::pattern(64, 48, 2));

        glDrawBuffer(GL_FRONT_AND_BACK);
        clear(GREEN);
        glDrawBuffer(GL_BACK);
        fill(PATCH, RED);
        glFinish();
        app.window.expect(&Picture::solid(64, 48, GREEN));
        app.swap();
        app.window.expect(&Picture::solid(64, 48, GREEN).filled(PATCH, RED));
        assert_eq!(glGetError(), GL_NO_ERROR);
    });
}

#[test]
fn front_and_back_share_one_depth_buffer() {
    Setup::on(Platform::Xlib).run(|| {
        let app = on_desktop_gl(App::with(64, 48, RGB888, &[EGL_DEPTH_SIZE, 24], &[]));
        glEnable(GL_DEPTH_TEST);
        glClear(GL_DEPTH_BUFFER_BIT);
        draw_fullscreen_quad(0.5, BLUE);
        glDrawBuffer(GL_FRONT);
        draw_fullscreen_quad(0.0, GREEN);
        draw_fullscreen_quad(0.7, RED);
        glFlush();
        app.window.expect(&Picture::solid(64, 48, GREEN));
        glDrawBuffer(GL_BACK);
        draw_fullscreen_quad(0.2, RED);
        app.swap();
        app.window.expect(&Picture::solid(64, 48, BLUE));
    });
}

#[test]
fn an_app_that_never_swaps_follows_its_window() {
    crate::on_both_servers(|| {
        let app = on_desktop_gl(App::new(40, 30));
        glDrawBuffer(GL_FRONT);
        for (frame, (width, height)) in [(40, 30), (120, 100), (50, 70)].into_iter().enumerate() {
            app.window.resize(width, height);
            draw_pattern(width, height, frame);
            glFlush();
            app.window.expect(&Picture::pattern(width, height, frame));
        }
        clear(WHITE);
        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
        app.window.expect(&Picture::solid(50, 70, WHITE));
    });
}

#[test]
fn clearing_one_buffer_by_its_number_reaches_the_back_buffer() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let app = on_desktop_gl(App::new(64, 48));
            glClearBufferfv(GL_COLOR, 0, &[1.0, 0.0, 0.0, 1.0]);
            assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, RED));
            glClearNamedFramebufferfv(0, GL_COLOR, 0, &[1.0; 4]);
            assert_eq!(gl_integer(GL_DRAW_BUFFER), GL_BACK);
            ok(eglSwapBuffers(app.dpy, app.surface));
            app.window.expect(&Picture::solid(64, 48, WHITE));
        });
    }
}

#[test]
fn the_selected_buffers_outlast_a_resize() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let app = on_desktop_gl(App::new(64, 48));
            app.show_pattern(0);
            app.window.resize(80, 60);
            // The size query makes vkegl apply the resize while a framebuffer object is bound.
            crate::images::framebuffer_on(crate::images::texture_of(&Picture::solid(4, 4, RED)));
            ok(eglQuerySurface(app.dpy, app.surface, EGL_WIDTH, &mut 0));
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
            assert_eq!([GL_DRAW_BUFFER, GL_READ_BUFFER].map(gl_integer), [GL_BACK; 2]);
            app.show_pattern(1);
        });
    }
}

/// After `glReadBuffer(GL_BACK)`, the context's read surface is still the front buffer's pbuffer until the next read.
#[test]
fn the_front_shows_when_reading_has_just_turned_from_it_to_the_back() {
    on_readback_and_shared(|| {
        let app = on_desktop_gl(App::new(63, 47));
        app.show_pattern(0);
        glDrawBuffer(GL_FRONT);
        glReadBuffer(GL_FRONT);
        fill(PATCH, WHITE);
        let front = read_pixels(63, 47);
        assert_eq!(front, Picture::pattern(63, 47, 0).filled(PATCH, WHITE));
        glReadBuffer(GL_BACK);
        glFlush();
        app.window.expect(&front);
    });
}

#[test]
fn each_way_to_name_the_front_buffer_is_answered_as_on_mesa() {
    let setup = Setup::on(Platform::Xlib);
    let [on_mesa, on_vkegl] =
        [setup.clone().mode(Mode::Mesa), on_host_without_front_buffer(setup)].map(|setup| {
            setup.run(|| {
                let app = on_desktop_gl(App::new(64, 48));
                app.show_pattern(0);
                let steps: [fn(); 14] = [
                    || glDrawBuffer(GL_FRONT_LEFT),
                    || glDrawBuffer(GL_TEXTURE_2D),
                    || glReadBuffer(GL_LEFT),
                    || glPushAttrib(GL_COLOR_BUFFER_BIT),
                    || glDrawBuffer(GL_BACK_LEFT),
                    || glNamedFramebufferReadBuffer(0, GL_BACK),
                    || glPopAttrib(),
                    || glNamedFramebufferDrawBuffer(0, GL_BACK),
                    || glNewList(1, GL_COMPILE),
                    || glDrawBuffer(GL_FRONT),
                    || glEndList(),
                    || glNamedFramebufferDrawBuffer(0, GL_FRONT),
                    || glDrawBuffer(GL_NONE),
                    || glDrawBuffers(1, &[GL_FRONT_LEFT]),
                ];
                let answers = steps.map(|step| {
                    step();
                    [glGetError(), gl_integer(GL_DRAW_BUFFER), gl_integer(GL_READ_BUFFER)]
                });
                let mut red = 0;
                let name = GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE;
                glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, GL_FRONT_LEFT, name, &mut red);
                assert_eq!(red, 8);
                clear(GREEN);
                glFlush();
                app.window.expect(&Picture::solid(64, 48, GREEN));
                answers
            })
        });
    assert_eq!(on_vkegl.value, on_mesa.value);
}
