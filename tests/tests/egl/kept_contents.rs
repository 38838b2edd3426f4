//! After a swap the back buffer still holds the frame, and the window shows that frame whatever the app does next.

use crate::desktop_gl::{glEndList, glNewList, on_desktop_gl};
use crate::images::{framebuffer_on, texture_of};
use vkegl_tests::*;

functions! { gl_address;
    fn glClearDepthf(depth: f32);
    fn glClearStencil(value: i32);
    fn glDepthMask(flag: u8);
    fn glRenderMode(mode: i32) -> i32;
    fn glSelectBuffer(size: i32, buffer: *mut u32);
    fn glStencilFunc(test: i32, reference: i32, mask: i32);
    fn glStencilMask(mask: i32);
}

const WIDTH: i32 = 63;
const HEIGHT: i32 = 47;
const PATCH: [i32; 4] = [5, 5, 10, 10];
const ALL_PLANES: i32 = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;

#[track_caller]
fn drop_in_and_vendor(body: fn()) {
    for (mode, driver) in Mode::BOTH.into_iter().zip(Driver::BOTH) {
        Setup::on(Platform::Xlib).mode(mode).driver(driver).run(body);
    }
}

/// Swaps four different frames, and returns the last one.
fn swap_frames(app: &App) -> Picture {
    let (width, height) = app.window.size();
    for frame in 0..4 {
        glClear(ALL_PLANES);
        draw_pattern(width, height, frame);
        app.swap();
    }
    Picture::pattern(width, height, 3)
}

#[test]
fn a_frame_arrives_whole_while_the_next_is_drawn() {
    drop_in_and_vendor(|| {
        for (sizes, samples) in [(RGB888, 0), (RGBA8888, 0), (RGB565, 0), (RGBA8888, 4)] {
            let app = App::with(WIDTH, HEIGHT, sizes, &[EGL_SAMPLES, samples], &[]);
            clear(BLACK);
            for frame in 0..12 {
                draw_pattern(WIDTH, HEIGHT, frame);
                app.swap();
                clear(BLACK);
                glFlush();
                app.window.expect(&Picture::pattern(WIDTH, HEIGHT, frame));
            }
            app.terminate();
        }
    });
}

#[test]
fn only_the_damage_of_a_frame_is_needed() {
    drop_in_and_vendor(|| {
        let app = App::new(WIDTH, HEIGHT);
        let last = swap_frames(&app);
        for color in [WHITE, BLACK, YELLOW] {
            clear(BLACK);
            draw_pattern(WIDTH, HEIGHT, 3);
            fill(PATCH, color);
            ok(eglSwapBuffersWithDamageKHR(app.dpy, app.surface, &PATCH, 1));
            app.window.expect(&last.clone().filled(PATCH, color));
        }
    });
}

#[test]
fn any_start_but_a_whole_clear_finds_the_last_frame() {
    let starts: [(&str, fn()); 9] = [
        ("nothing", || {}),
        ("a read", || _ = read_pixels(1, 1)),
        ("a draw", || draw_strip(&[0.0; 6], "vec4(1.0)")),
        ("a scissored clear", || fill([0; 4], WHITE)),
        ("a clear of no colours", || glClear(GL_DEPTH_BUFFER_BIT)),
        ("a clear that is refused", || {
            glClear(GL_COLOR_BUFFER_BIT | 1);
            assert_eq!(glGetError(), GL_INVALID_VALUE);
        }),
        ("a masked clear", || {
            glColorMask(0, 0, 0, 1);
            clear(WHITE);
            glColorMask(1, 1, 1, 1);
        }),
        ("a discarded clear", || {
            glEnable(GL_RASTERIZER_DISCARD);
            clear(WHITE);
            glDisable(GL_RASTERIZER_DISCARD);
        }),
        ("a clear of a texture", || {
            framebuffer_on(texture_of(&Picture::solid(4, 4, RED)));
            clear(WHITE);
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
        }),
    ];
    let body = || {
        let app = App::with(WIDTH, HEIGHT, RGBA8888, &[], &[]);
        for (name, start) in starts {
            println!("{name}");
            let last = swap_frames(&app);
            start();
            app.swap();
            ok(eglWaitClient());
            assert_eq!(app.window.pixels(), last);
            assert_eq!(read_pixels(WIDTH, HEIGHT), last);
        }
    };
    Setup::on(Platform::Xlib).run(body);
}

#[test]
fn a_clear_that_a_condition_discards_leaves_the_last_frame() {
    drop_in_and_vendor(|| {
        let app = on_desktop_gl(App::new(WIDTH, HEIGHT));
        let last = swap_frames(&app);
        begin_false_condition();
        clear(WHITE);
        glEndConditionalRender();
        assert_eq!(read_pixels(WIDTH, HEIGHT), last);
    });
}

#[test]
fn a_clear_that_is_only_selected_or_compiled_leaves_the_last_frame() {
    let clears: [fn(); 2] = [
        || {
            let mut hits = [0; 16];
            glSelectBuffer(16, hits.as_mut_ptr());
            glRenderMode(GL_SELECT);
            clear(WHITE);
            glRenderMode(GL_RENDER);
        },
        || {
            glNewList(1, GL_COMPILE);
            glDrawBuffer(GL_BACK);
            clear(WHITE);
            glEndList();
        },
    ];
    Setup::on(Platform::Xlib).run(|| {
        let app = on_desktop_gl(App::new(WIDTH, HEIGHT));
        for idle_clear in clears {
            let last = swap_frames(&app);
            idle_clear();
            app.swap();
            ok(eglWaitClient());
            assert_eq!((app.window.pixels(), glGetError()), (last, GL_NO_ERROR));
        }
    });
}

#[test]
fn a_multisampled_swap_may_have_an_empty_damage_rectangle() {
    Setup::on(Platform::Xlib).run(|| {
        for sizes in [RGBA8888, RGB888] {
            let app = App::with(WIDTH, HEIGHT, sizes, &[EGL_SAMPLES, 4], &[]);
            for rectangle in [[0; 4], [5, 5, 0, 0], [5, 5, 9, 0], [WIDTH, HEIGHT, 9, 9]].repeat(3) {
                clear_planes(GREEN, ALL_PLANES);
                ok(eglSwapBuffersWithDamageKHR(app.dpy, app.surface, &rectangle, 1));
            }
            ok(eglWaitClient());
            app.show_pattern(0);
        }
    });
}

#[test]
fn depths_and_stencils_that_are_not_cleared_are_the_last_frames() {
    drop_in_and_vendor(|| {
        let app = App::with(WIDTH, HEIGHT, RGB888, &[EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8], &[]);
        let partial_clears: [(i32, fn()); 4] = [
            (GL_DEPTH_TEST, || glClear(ALL_PLANES & !GL_DEPTH_BUFFER_BIT)),
            (GL_STENCIL_TEST, || glClear(ALL_PLANES & !GL_STENCIL_BUFFER_BIT)),
            (GL_DEPTH_TEST, || {
                glDepthMask(0);
                glClear(ALL_PLANES);
                glDepthMask(1);
            }),
            (GL_STENCIL_TEST, || {
                glStencilMask(0x7F);
                glClear(ALL_PLANES);
                glStencilMask(0xFF);
            }),
        ];
        glStencilFunc(GL_EQUAL, 0x80, 0x80);
        for (test, partial_clear) in partial_clears {
            // The strip passes the depth or stencil test only against the values of the last of these frames.
            for (depth, stencil) in [(0.0, 0), (0.0, 0), (0.0, 0), (1.0, 0x80)] {
                glClearDepthf(depth);
                glClearStencil(stencil);
                glClear(ALL_PLANES);
                app.swap();
            }
            partial_clear();
            glEnable(test);
            draw_strip(WHOLE_VIEWPORT, "vec4(0.0, 1.0, 0.0, 1.0)");
            glDisable(test);
            assert_eq!(read_pixels(WIDTH, HEIGHT), Picture::solid(WIDTH, HEIGHT, GREEN));
            app.swap();
        }
    });
}

#[test]
fn the_age_a_copy_and_a_resize_find_the_last_frame() {
    drop_in_and_vendor(|| {
        let app = App::new(WIDTH, HEIGHT);
        let last = swap_frames(&app);
        assert_eq!(surface_attrib(app.dpy, app.surface, EGL_BUFFER_AGE_EXT), 1);
        assert_eq!(read_pixels(WIDTH, HEIGHT), last);
        app.swap();

        swap_frames(&app);
        let pixmap = app.desktop.x11().create_pixmap(24, WIDTH, HEIGHT);
        ok(eglCopyBuffers(app.dpy, app.surface, Handle(pixmap as usize)));
        assert_eq!(app.desktop.x11().pixels(pixmap), last);

        swap_frames(&app);
        app.window.resize(90, 70);
        assert_eq!(surface_attrib(app.dpy, app.surface, EGL_WIDTH), 90);
        assert_eq!(read_pixels(WIDTH, HEIGHT), last);
        app.window.expect(&swap_frames(&app));
    });
}

#[test]
fn another_thread_a_reading_context_and_a_destroyed_surface_find_the_last_frame() {
    drop_in_and_vendor(|| {
        let app = App::with(WIDTH, HEIGHT, RGBA8888, &[], &[]);
        let App { dpy, config, context, surface, .. } = app;
        let last = swap_frames(&app);
        ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
        let read_there = move || {
            ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
            read_pixels(WIDTH, HEIGHT)
        };
        assert_eq!(std::thread::spawn(read_there).join().unwrap(), last);

        ok(eglMakeCurrent(dpy, surface, surface, context));
        app.swap();
        swap_frames(&app);
        ok(eglMakeCurrent(dpy, pbuffer(dpy, config, 4, 4), surface, context));
        clear(WHITE);
        assert_eq!(read_pixels(WIDTH, HEIGHT), last);

        ok(eglMakeCurrent(dpy, surface, surface, context));
        app.swap();
        swap_frames(&app);
        ok(eglDestroySurface(dpy, surface));
        assert_eq!(read_pixels(WIDTH, HEIGHT), last);
        app.window.expect(&last);
    });
}

#[test]
fn a_clear_of_the_front_buffer_leaves_the_last_frame_in_the_back_one() {
    drop_in_and_vendor(|| {
        let app = on_desktop_gl(App::new(WIDTH, HEIGHT));
        let last = swap_frames(&app);
        glReadBuffer(GL_FRONT);
        assert_eq!(read_pixels(WIDTH, HEIGHT), last);
        glReadBuffer(GL_BACK);
        app.swap();

        swap_frames(&app);
        glDrawBuffer(GL_FRONT);
        clear(WHITE);
        glFlush();
        app.window.expect(&Picture::solid(WIDTH, HEIGHT, WHITE));
        assert_eq!(read_pixels(WIDTH, HEIGHT), last);
    });
}
