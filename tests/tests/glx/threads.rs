//! Contexts and windows on several threads.

use crate::on_vkegl;
use std::thread;
use vkegl_tests::glx::*;
use vkegl_tests::*;

#[test]
fn threads_draw_to_windows_of_their_own_on_one_connection() {
    on_vkegl(|| {
        let app = GlxApp::new(8, 8);
        thread::scope(|scope| {
            for first in 0..3 {
                let (window, context) = (app.new_window(40, 30), app.new_context(app.context));
                let own = GlxApp { desktop: app.desktop.clone(), window, context, ..app };
                scope.spawn(move || {
                    own.bind(own.window.native());
                    (first..first + 6).for_each(|frame| own.show_pattern(frame));
                    own.release();
                });
            }
        });
    });
}

#[test]
fn a_context_and_its_window_can_move_between_threads() {
    crate::as_on_mesa(|| {
        let app = GlxApp::new(40, 30);
        let take_a_turn = |frame| {
            app.bind(app.window.native());
            app.show_pattern(frame);
            app.release();
        };
        for frame in [0, 2] {
            take_a_turn(frame);
            thread::scope(|scope| _ = scope.spawn(|| take_a_turn(frame + 1)));
        }
    });
}

/// Games make a loading thread's context current on the window that the main thread draws to.
#[test]
fn a_window_can_be_current_on_two_threads_and_shows_what_both_draw() {
    on_vkegl(|| {
        let app = GlxApp::new(40, 30);
        let loader = app.new_context(app.context);
        let on_the_loading_thread = |work: &(dyn Fn() + Sync)| {
            thread::scope(|scope| {
                scope.spawn(|| {
                    assert_eq!(glXMakeCurrent(app.dpy, app.window.native(), loader), 1);
                    work();
                    glFinish();
                    app.release();
                });
            });
        };
        app.show_pattern(0);
        on_the_loading_thread(&|| glBindTexture(GL_TEXTURE_2D, 7));
        assert_eq!(glIsTexture(7), 1);
        app.show_pattern(1);

        draw_pattern(40, 30, 2);
        glFinish();
        on_the_loading_thread(&|| fill([3, 4, 5, 6], WHITE));
        app.swap();
        app.window.expect(&Picture::pattern(40, 30, 2).filled([3, 4, 5, 6], WHITE));
    });
}

#[test]
fn a_thread_that_has_locked_the_display_can_call_glx_while_another_starts_it() {
    functions! { |name| abi::symbol("libX11.so.6", name);
        fn XLockDisplay(dpy: Handle);
        fn XUnlockDisplay(dpy: Handle);
    }
    on_vkegl(|| {
        let dpy = Desktop::connect().native();
        // libGLX sets itself up for the display, without calling the vendor.
        assert_eq!(glXQueryExtension(dpy, &mut 0, &mut 0), 1);
        XLockDisplay(dpy);
        thread::scope(|scope| {
            scope.spawn(|| assert!(!all_fb_configs(dpy).is_empty()));
            // The other thread needs a moment to get as far as it can.
            thread::sleep(std::time::Duration::from_millis(100));
            assert!(is_glx_ours(dpy));
            XUnlockDisplay(dpy);
        });
    });
}
