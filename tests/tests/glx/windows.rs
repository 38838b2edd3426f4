//! Bare windows and `GLXWindow`s: their frames, their size, and their order with X's drawing.

use crate::{as_on_mesa, on_vkegl};
use vkegl_tests::glx::*;
use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

fn resize_and_draw_once() {
    let app = GlxApp::new(40, 30);
    app.show_pattern(0);
    for (frame, (width, height)) in [(333, 201), (17, 299), (402, 10), (40, 30)].into_iter().enumerate() {
        app.window.resize(width, height);
        app.show_pattern(frame + 1);
        let size = [GLX_WIDTH, GLX_HEIGHT].map(|name| drawable_attrib(app.dpy, app.window.native(), name));
        assert_eq!(size, [width, height]);
    }
}

#[test]
fn the_first_frame_after_a_resize_is_whole_on_each_frame_path_and_driver() {
    for transport in ["direct", "readback", "shared"] {
        Setup::on_glx().mesa(Mesa::newest()).env("VKEGL_TRANSPORT", transport).run(resize_and_draw_once);
    }
    Setup::on_glx().mode(Mode::Vendor).driver(Driver::SwiftShader).run(resize_and_draw_once);
}

#[test]
fn one_context_draws_to_a_bare_window_and_to_a_glx_window_in_turn() {
    as_on_mesa(|| {
        let app = GlxApp::new(40, 30);
        let second = app.new_window(50, 20);
        let glx_window = glXCreateWindow(app.dpy, app.config, second.native(), List(&[]));
        for frame in 0..3 {
            app.bind(glx_window);
            draw_pattern(50, 20, frame + 1);
            glXSwapBuffers(app.dpy, glx_window);
            app.bind(app.window.native());
            app.show_pattern(frame);
            second.expect(&Picture::pattern(50, 20, frame + 1));
        }
        // The X window outlives its `GLXWindow`, and can get another.
        glXDestroyWindow(app.dpy, glx_window);
        let glx_window = glXCreateWindow(app.dpy, app.config, second.native(), List(&[]));
        app.bind(glx_window);
        draw_pattern(50, 20, 0);
        glXSwapBuffers(app.dpy, glx_window);
        second.expect(&Picture::pattern(50, 20, 0));
    });
}

#[test]
fn a_window_that_is_not_current_can_be_swapped() {
    on_vkegl(|| {
        let app = GlxApp::new(40, 30);
        for (frame, next) in [app.pbuffer(4, 4), NONE].into_iter().enumerate() {
            app.bind(app.window.native());
            draw_pattern(40, 30, frame);
            assert_eq!(glXMakeCurrent(app.dpy, next, if next.is_some() { app.context } else { NONE }), 1);
            app.swap();
            app.window.expect(&Picture::pattern(40, 30, frame));
            assert_eq!(glXGetCurrentDrawable(), next);
        }
    });
}

#[test]
fn a_window_of_the_default_visual_takes_the_buffers_of_its_context() {
    as_on_mesa(|| {
        let mut app = GlxApp::with(8, 8, &[GLX_DOUBLEBUFFER, 1, GLX_DEPTH_SIZE, 24, GLX_STENCIL_SIZE, 8]);
        app.window = app.desktop.plain_window(40, 30);
        app.bind(app.window.native());
        assert_eq!([GL_DEPTH_BITS, GL_STENCIL_BITS].map(gl_integer), [24, 8]);
        app.show_pattern(0);
    });
}

/// Many programs enable `GL_FRAMEBUFFER_SRGB` without asking for a config that has it. Mesa 22's GLX ignores the switch
/// for some configs.
#[test]
fn gl_framebuffer_srgb_encodes_on_any_8_bit_config_as_on_mesa() {
    for mode in [Mode::Mesa, Mode::DropIn] {
        Setup::on_glx().mesa(Mesa::newest()).mode(mode).run(|| {
            let requests =
                [[GLX_DOUBLEBUFFER, 1], [GLX_DOUBLEBUFFER, 0], [GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, 1]];
            // Mesa 26's software GLX lists no sRGB-capable config.
            for request in requests.into_iter().take(if mode == Mode::Mesa { 2 } else { 3 }) {
                let app = GlxApp::with(40, 30, &request);
                for (switch, grey) in [(glDisable as fn(i32), 64), (glEnable, 137)] {
                    switch(GL_FRAMEBUFFER_SRGB);
                    clear([64, 64, 64, 255]);
                    app.swap();
                    glFlush();
                    app.window.expect(&Picture::solid(40, 30, [grey, grey, grey, 255]));
                }
            }
        });
    }
}

#[test]
fn after_glx_wait_gl_x_draws_on_top_of_the_frame_even_under_the_apps_grab() {
    on_vkegl(|| {
        let app = GlxApp::new(600, 400);
        let x11 = app.desktop.x11();
        for frame in 0..6 {
            if frame == 3 {
                x11.xcb.grab_server().unwrap().check().unwrap();
            }
            draw_pattern(600, 400, frame);
            app.swap();
            glXWaitGL();
            let marked = app.window.mark_with_x(frame);
            assert_eq!(x11.pixels(app.window.xid()), marked, "frame {frame}");
        }
    });
}

#[test]
fn the_buffer_age_says_which_frame_the_back_buffer_has() {
    on_vkegl(|| {
        let app = GlxApp::new(40, 30);
        let age = || drawable_attrib(app.dpy, app.window.native(), GLX_BACK_BUFFER_AGE_EXT) as usize;
        assert_eq!(age(), 0);
        let mut aged_frames = 0;
        for frame in 0..8 {
            if age() != 0 {
                assert_eq!(read_pixels(40, 30), Picture::pattern(40, 30, frame - age()));
                aged_frames += 1;
            }
            app.show_pattern(frame);
        }
        assert!(aged_frames >= 3, "{aged_frames}");
        app.window.resize(50, 50);
        assert_eq!(age(), 0);
    });
}

/// Qt and Wine ask for visuals on one connection, and draw on another.
#[test]
fn a_context_and_a_window_can_be_used_on_another_connection_after_a_third_has_closed() {
    on_vkegl(|| {
        let probe = GlxApp::new(8, 8);
        probe.show_pattern(0);
        let mut app = GlxApp::new(40, 30);
        app.show_pattern(1);
        probe.desktop.disconnect();
        app.release();
        app.dpy = Desktop::connect().native();
        app.bind(app.window.native());
        app.show_pattern(2);
    });
}

#[test]
fn a_bare_window_works_while_it_has_a_glx_window_of_other_buffers_and_afterwards() {
    on_vkegl(|| {
        let mut app = GlxApp::with(40, 30, &[GLX_DOUBLEBUFFER, 1, GLX_DEPTH_SIZE, 24]);
        let has_16_bits = |config: &Handle| fb_attrib(app.dpy, *config, GLX_DEPTH_SIZE) == 16;
        let other = chosen_fb_configs(app.dpy, &[GLX_DOUBLEBUFFER, 1]).into_iter().find(has_16_bits).unwrap();
        for (frame, config) in [other, app.config].into_iter().enumerate() {
            let glx_window = glXCreateWindow(app.dpy, config, app.window.native(), List(&[]));
            app.show_pattern(frame);
            glXDestroyWindow(app.dpy, glx_window);
        }
        app.context = glXCreateNewContext(app.dpy, other, GLX_RGBA_TYPE, NONE, 1);
        app.bind(app.window.native());
        app.show_pattern(2);
    });
}

#[test]
fn a_window_that_gets_the_id_of_a_closed_connections_window_starts_anew() {
    on_vkegl(|| {
        let bystander = GlxApp::new(8, 8);
        let ids = [0, 1].map(|frame| {
            let app = GlxApp::new(40, 30);
            assert_eq!(glXGetSwapIntervalMESA(), 1);
            glXSwapIntervalMESA(0);
            // A swap would open another connection, which could take the range of IDs.
            clear([RED, GREEN][frame]);
            app.desktop.disconnect();
            eventually(|| {
                let attributes = bystander.desktop.x11().xcb.get_window_attributes(app.window.xid());
                attributes.unwrap().reply().err().ok_or("the server still has the window".to_owned())
            });
            app.window.xid()
        });
        assert_eq!(ids[0], ids[1]);
    });
}
