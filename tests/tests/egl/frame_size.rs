//! A frame keeps one size from its first use of the surface until its swap.

use crate::desktop_gl::*;
use crate::images::{framebuffer_on, texture_of};
use crate::on_both_servers;
use vkegl_tests::*;

const DEPTH: &[i32] = &[EGL_DEPTH_SIZE, 24];

#[test]
fn a_frame_that_is_cleared_before_its_viewport_is_set_is_whole() {
    for mode in Mode::BOTH {
        for linkage in [Linkage::ProcAddress, Linkage::Direct] {
            Setup::on(Platform::Xlib).mode(mode).linkage(linkage).run(|| {
                let app = App::with(100, 100, RGB888, DEPTH, &[]);
                app.show_pattern(0);
                glEnable(GL_DEPTH_TEST);
                for (width, height) in [(400, 300), (401, 300)] {
                    app.window.resize(width, height);
                    glClearColor(0.0, 0.0, 1.0, 1.0);
                    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
                    glViewport(0, 0, width, height / 2);
                    draw_strip(WHOLE_VIEWPORT, "vec4(0.0, 1.0, 0.0, 1.0)");
                    app.swap();
                    app.window.expect(
                        &Picture::solid(width, height, BLUE).filled([0, 0, width, height / 2], GREEN),
                    );
                }
            });
        }
    }
}

type Use = fn(&App);

/// One call from each family of calls that use framebuffer 0.
const USES: [(&str, Use); 9] = [
    ("clear", |_| fill([0, 0, 1, 1], RED)),
    ("named clear", |_| glClearNamedFramebufferfv(0, GL_COLOR, 0, &[1.0; 4])),
    ("begin", |_| draw_fullscreen_quad(0.0, RED)),
    ("rectangle", |_| glRectf(0.0, 0.0, 1.0, 1.0)),
    ("arrays", |_| glDrawArrays(GL_POINTS, 0, 0)),
    ("read", |_| _ = read_pixels(1, 1)),
    ("copy", |_| glCopyPixels(0, 0, 1, 1, GL_COLOR)),
    ("blit", |_| {
        framebuffer_on(texture_of(&Picture::solid(4, 4, RED)));
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
    }),
    ("age", |app| _ = surface_attrib(app.dpy, app.surface, EGL_BUFFER_AGE_EXT)),
];

#[test]
fn each_kind_of_use_takes_the_windows_size_and_holds_it_until_the_swap() {
    on_both_servers(|| {
        let app = on_desktop_gl(App::new(40, 30));
        // On X11 a query of the buffer age does not fix the frame's size, because apps make that query while idle.
        let holds_size = |(name, _): &(&str, Use)| *name != "age" || Platform::current() == Platform::Wayland;
        for (step, (name, first_use)) in (0..).zip(USES.into_iter().filter(holds_size)) {
            app.window.resize(50 + step, 40);
            first_use(&app);
            app.window.resize(120, 100);
            glViewport(0, 0, 120, 100);
            clear(GREEN);
            assert_eq!(surface_size(app.dpy, app.surface), (50 + step, 40), "{name}");
            app.swap();
            // An X window already has its new size, so the smaller frame appears in the window's top left corner.
            let shown = match Platform::current() {
                Platform::Wayland => Picture::solid(50 + step, 40, GREEN),
                _ => Picture::solid(120, 100, BLACK).filled([0, 60, 50 + step, 40], GREEN),
            };
            app.window.expect(&shown);
        }
        app.show_pattern(0);
        assert_eq!(glGetError(), GL_NO_ERROR);
    });
}

#[test]
fn what_does_not_use_the_surface_leaves_its_size_open() {
    on_both_servers(|| {
        let app = on_desktop_gl(App::new(40, 30));
        glNewList(1, GL_COMPILE);
        draw_fullscreen_quad(0.0, GREEN);
        glEndList();
        let offscreen = framebuffer_on(texture_of(&Picture::solid(8, 8, BLACK)));
        clear(RED);
        read_pixels(8, 8);
        glFinish();
        app.window.resize(120, 100);
        glDeleteFramebuffers(1, &[offscreen]);
        glViewport(0, 0, 120, 100);
        glCallList(1);
        app.swap();
        app.window.expect(&Picture::solid(120, 100, GREEN));
    });
}

#[test]
fn memory_that_was_never_drawn_to_shows_as_black() {
    for platform in Platform::SERVERS {
        // `MALLOC_PERTURB_` fills new allocations with a non-zero byte, so uninitialised pixels would not be black.
        Setup::on(platform).env("MALLOC_PERTURB_", "165").run(|| {
            let app = App::new(40, 30);
            fill([0, 0, 5, 5], RED);
            app.swap();
            app.window.expect(&Picture::solid(40, 30, BLACK).filled([0, 0, 5, 5], RED));
            app.window.resize(120, 100);
            app.swap();
            app.window.expect(&Picture::solid(120, 100, BLACK).filled([0, 0, 5, 5], RED));
        });
    }
}

#[test]
fn a_window_that_shrinks_under_a_frame_and_grows_back_is_whole_again() {
    for driver in Driver::BOTH {
        Setup::on(Platform::Xlib).driver(driver).run(|| {
            let app = App::new(120, 100);
            clear(RED);
            app.window.resize(40, 30);
            app.swap();
            app.window.expect(&Picture::solid(40, 30, RED));
            app.window.resize(120, 100);
            app.show_pattern(0);
        });
    }
}

#[test]
fn a_resize_on_another_thread_reaches_the_next_frame() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Wayland).mode(mode).run(|| {
            let app = App::new(101, 101);
            app.show_pattern(0);
            std::thread::scope(|scope| _ = scope.spawn(|| app.window.resize(202, 202)));
            app.window.wayland().0.set_buffer_scale(2);
            clear(GREEN);
            app.swap();
            app.desktop.wayland().roundtrip();
            assert_eq!(app.window.wayland().1.get_size(), (202, 202));
            app.window.expect(&Picture::solid(101, 101, GREEN));
        });
    }
}

#[test]
fn an_app_that_draws_for_the_size_it_was_told_gets_that_size() {
    Setup::on(Platform::Wayland).run(|| {
        let app = App::new(40, 30);
        app.show_pattern(0);
        assert_eq!(surface_size(app.dpy, app.surface), (40, 30));
        app.window.resize(80, 60);
        draw_pattern(40, 30, 1);
        app.swap();
        app.window.expect(&Picture::pattern(40, 30, 1));

        assert_eq!(surface_size(app.dpy, app.surface), (80, 60));
        app.window.resize(120, 100);
        app.swap();
        assert_eq!(app.window.wayland().1.get_size(), (80, 60));
    });
}

/// If a size query fixed the frame's size as drawing does, such an app would keep the old size.
#[test]
fn an_app_that_asks_the_size_while_idle_still_sees_a_resize_and_answers_it_with_one_frame() {
    // Mesa's EGL is not run on Wayland, where its software driver allocates the next buffer during the swap.
    for (platform, mode) in
        [(Platform::Xlib, Mode::Mesa), (Platform::Xlib, Mode::DropIn), (Platform::Wayland, Mode::DropIn)]
    {
        Setup::on(platform).mode(mode).run(|| {
            let app = App::new(40, 30);
            app.show_pattern(0);
            assert_eq!(surface_size(app.dpy, app.surface), (40, 30));
            app.window.resize(80, 60);
            assert_eq!(surface_size(app.dpy, app.surface), (80, 60));
            app.window.resize(120, 100);
            app.show_pattern(1);
        });
    }
}
