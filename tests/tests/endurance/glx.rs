//! GLX programs that run for a long time, lose windows or their server, fork, and exit in the middle of drawing.

use crate::footprint::assert_no_growth;
use crate::fork::{in_a_fork, where_a_child_can_exit};
use crate::load::measure;
use crate::rounds;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use vkegl_tests::glx::*;
use vkegl_tests::*;

pub fn setup() -> Setup {
    crate::setup(Platform::Xlib).with_glx()
}

/// Starts a thread that swaps a window of its own for ever, and returns once it has swapped a few frames.
fn start_swapping(app: &GlxApp, interval: i32) {
    let (window, context) = (app.new_window(150, 110), app.new_context(NONE));
    let own = GlxApp { desktop: app.desktop.clone(), window, context, ..*app };
    let frames = Arc::new(AtomicUsize::new(0));
    let count = frames.clone();
    thread::spawn(move || {
        own.bind(own.window.native());
        glXSwapIntervalMESA(interval);
        loop {
            draw_pattern(150, 110, count.fetch_add(1, Relaxed));
            own.swap();
        }
    });
    eventually(|| (frames.load(Relaxed) > 3).then_some(()).ok_or("no frames come".to_owned()));
}

#[test]
fn frames_and_switches_of_drawable_leave_the_process_flat() {
    measure([setup()], || {
        let app = GlxApp::new(64, 48);
        let pbuffer = app.pbuffer(8, 8);
        glXSwapIntervalMESA(0);
        assert_no_growth("GLX frames", rounds(500, 100_000), |count| {
            for _ in 0..count {
                app.bind(pbuffer);
                app.bind(app.window.native());
                clear(RED);
                app.swap();
            }
            app.show_pattern(count);
        })
    });
}

/// GLX is not told when a bare window is destroyed.
#[test]
fn short_lived_windows_pbuffers_and_contexts_leave_the_process_flat() {
    measure([setup()], || {
        let mut app = GlxApp::new(64, 48);
        assert_no_growth("GLX windows", rounds(30, 2000), |count| {
            for frame in 0..count {
                app.release();
                glXDestroyContext(app.dpy, app.context);
                app.window.destroy();
                (app.window, app.context) = (app.new_window(64, 48), app.new_context(NONE));
                let pbuffer = app.pbuffer(30, 30);
                app.bind(pbuffer);
                glXDestroyPbuffer(app.dpy, pbuffer);
                app.bind(app.window.native());
                app.show_pattern(frame);
            }
        })
    });
}

#[test]
fn connections_that_close_with_everything_alive_leave_the_process_flat() {
    measure([setup()], || {
        assert_no_growth("GLX connections", rounds(10, 500), |count| {
            for frame in 0..count {
                let app = GlxApp::new(64, 48);
                app.pbuffer(30, 30);
                app.show_pattern(frame);
                app.desktop.disconnect();
            }
        })
    });
}

#[test]
fn a_destroyed_window_fails_its_own_swaps_alone() {
    setup().run(|| {
        let mut app = GlxApp::new(64, 48);
        start_swapping(&app, 0);
        app.show_pattern(0);
        app.window.destroy();
        clear(RED);
        raises(app.dpy, "GLXBadCurrentDrawable", || app.swap());
        // A toolkit frees its GL objects after the window has gone.
        glDeleteTextures(1, &[generated(glGenTextures)]);
        assert_eq!(glGetError(), GL_NO_ERROR);
        app.window = app.new_window(64, 48);
        app.bind(app.window.native());
        app.show_pattern(1);
    });
}

#[test]
fn when_the_server_dies_the_program_ends_through_xlibs_handler_as_on_mesa() {
    for mode in [Mode::Mesa, Mode::DropIn] {
        let outcome = setup().mode(mode).validation(false).exits_with(&[1]).run(|| {
            let app = GlxApp::new(64, 48);
            app.show_pattern(0);
            kill_server();
            clear(RED);
            app.swap();
            x11::XSync(app.dpy, 0);
        });
        assert!(
            outcome.stderr.contains("X connection to") || outcome.stderr.contains("XIO"),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn exit_while_other_threads_render_keeps_the_apps_status() {
    for driver in Driver::BOTH.repeat(rounds(1, 10)) {
        // `MALLOC_PERTURB_` overwrites freed memory, so that any use of it is noticed.
        let setup = setup().driver(driver).validation(false).env("MALLOC_PERTURB_", "165");
        setup.exits_with(&[42]).run(|| -> () {
            let app = GlxApp::new(64, 48);
            [0, 0, 1].into_iter().for_each(|interval| start_swapping(&app, interval));
            std::process::exit(42)
        });
    }
}

#[test]
fn a_forked_child_that_exits_leaves_its_parents_window_working() {
    where_a_child_can_exit(setup()).run(|| {
        let app = GlxApp::new(64, 48);
        for frame in 0..3 {
            app.show_pattern(frame);
            in_a_fork(|| ());
        }
        app.show_pattern(3);
    });
}

/// A context of llvmpipe that has drawn cannot be used or released in a child, which lacks its threads.
#[test]
fn a_child_forked_after_glx_was_started_opens_a_display_and_draws() {
    where_a_child_can_exit(setup()).env("LP_NUM_THREADS", "0").run(|| {
        let dpy = Desktop::connect().native();
        assert!(is_glx_ours(dpy));
        in_a_fork(|| GlxApp::new(64, 48).show_pattern(0));
        let app = GlxApp::new(64, 48);
        let pbuffer = app.pbuffer(8, 8);
        app.bind(pbuffer);
        in_a_fork(|| GlxApp::new(64, 48).show_pattern(1));
    });
}

#[test]
fn a_thread_that_ends_with_a_current_context_leaves_its_window_usable() {
    setup().run(|| {
        let mut app = GlxApp::new(64, 48);
        app.release();
        for frame in 0..3 {
            app.context = app.new_context(NONE);
            thread::scope(|scope| {
                let draw = || {
                    app.bind(app.window.native());
                    app.show_pattern(frame);
                };
                scope.spawn(draw).join().unwrap();
            });
        }
    });
}
