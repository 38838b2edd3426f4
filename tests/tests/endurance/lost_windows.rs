//! Windows that are destroyed, and servers that die, while threads are swapping.

use crate::drop_in_and_vendor;
use crate::swapper::Swapper;
use std::os::fd::AsRawFd;
use vkegl_tests::*;

#[test]
fn a_window_destroyed_under_a_swapping_thread_fails_that_surface_alone() {
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        setup.run(|| {
            let app = App::new(64, 48);
            for round in 0..4 {
                let window = app.desktop.window(app.dpy, app.config, 100, 80);
                let swapper = Swapper::start(&app, &window, round % 2);
                let surface = swapper.surface;
                window.destroy();
                swapper.ends_with(&[EGL_BAD_NATIVE_WINDOW]);
                ok(eglDestroySurface(app.dpy, surface));
                app.show_pattern(round as usize);
            }
            app.terminate();
        });
    }
}

/// Toolkits destroy the window first, and then make its context current to free their GL objects.
#[test]
fn a_surface_can_be_made_current_after_its_window_is_destroyed() {
    for platform in Platform::SERVERS {
        for mode in Mode::WITH_CONTROL {
            crate::setup(platform).mode(mode).run(|| {
                let app = App::new(64, 48);
                app.show_pattern(0);
                let texture = generated(glGenTextures);
                glBindTexture(GL_TEXTURE_2D, texture);
                let unused_context = gles_context(app.dpy, app.config, app.context);
                ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
                app.window.destroy();
                for context in [unused_context, app.context] {
                    ok(eglMakeCurrent(app.dpy, app.surface, app.surface, context));
                    assert_eq!(glIsTexture(texture), 1);
                }
                app.terminate();
            });
        }
    }
}

/// A toolkit may close its connection to the server before a destructor calls `glFinish`.
#[test]
fn gl_calls_return_after_the_app_has_closed_its_connection() {
    for platform in Platform::WINDOWED {
        for mode in Mode::WITH_CONTROL {
            // `MALLOC_PERTURB_` overwrites freed memory, so that any use of the closed connection is noticed.
            let setup = crate::setup(platform).mode(mode).env("MALLOC_PERTURB_", "165");
            setup.run(|| {
                let app = App::new(64, 48);
                app.show_pattern(0);
                app.swap();
                app.desktop.disconnect();
                // These zeroed allocations reuse the memory that the connection has freed.
                let _filler: Vec<_> = (0..200).map(|size| vec![0_u8; size * 128]).collect();
                glFinish();
                // Mesa's EGL is left out, because it would query the window's size on the closed connection.
                if mode != Mode::Mesa {
                    clear(RED);
                    glFinish();
                    assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, RED));
                }
                if mode != Mode::Mesa && has_extension(app.dpy, "EGL_CHROMIUM_sync_control") {
                    let asked =
                        timing::eglGetSyncValuesCHROMIUM(app.dpy, app.surface, &mut 0, &mut 0, &mut 0);
                    fails(EGL_BAD_SURFACE, asked);
                }
            });
        }
    }
}

/// Restores the default action of `SIGPIPE`, which a write to a dead server raises. The signal kills a C program, but
/// Rust programs ignore it.
fn restore_default_sigpipe() {
    // SAFETY: the default action needs no handler.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
}

#[test]
fn when_the_server_dies_swaps_fail_and_offscreen_work_goes_on() {
    for setup in Platform::WINDOWED.into_iter().flat_map(drop_in_and_vendor) {
        let outcome = setup.env("VKEGL_LOG", "info").run(|| {
            restore_default_sigpipe();
            let app = App::new(64, 48);
            app.show_pattern(0);
            let [first, second, unused] = [0; 3].map(|_| app.desktop.window(app.dpy, app.config, 100, 80));
            let swappers = [Swapper::start(&app, &first, 0), Swapper::start(&app, &second, 1)];
            kill_server();
            for swapper in swappers {
                swapper.ends_with(&[EGL_BAD_NATIVE_WINDOW]);
            }
            // Creating a surface on Wayland needs no round trip to the server, so the error may come only at the swap.
            let late = eglCreateWindowSurface(app.dpy, app.config, unused.native(), &[]);
            let works = late.is_some()
                && eglMakeCurrent(app.dpy, late, late, app.context) == EGL_TRUE
                && eglSwapBuffers(app.dpy, late) == EGL_TRUE;
            fails(EGL_BAD_NATIVE_WINDOW, i32::from(works));

            let offscreen = pbuffer(app.dpy, app.config, 30, 20);
            ok(eglMakeCurrent(app.dpy, offscreen, offscreen, app.context));
            draw_pattern(30, 20, 1);
            assert_eq!(read_pixels(30, 20), Picture::pattern(30, 20, 1));
            ok(eglDestroySurface(app.dpy, app.surface));
            app.terminate();
        });
        outcome.assert_logged(&["eglSwapBuffers", "BAD_NATIVE_WINDOW"]);
    }
}

/// A client usually notices a dead server before its next write. So this test shuts down only the socket's write
/// direction, which ensures that the write is attempted.
#[test]
fn no_write_to_a_server_that_has_gone_raises_sigpipe() {
    let calls: [fn(&App); 6] = [
        |app| _ = eglSwapBuffers(app.dpy, app.surface),
        |_| clear(RED),
        |app| _ = surface_size(app.dpy, app.surface),
        |app| _ = eglCreateWindowSurface(app.dpy, app.config, Handle(app.window.xid() as usize + 9), &[]),
        |app| _ = eglCreatePixmapSurface(app.dpy, app.config, Handle(7), &[]),
        |app| {
            _ = eglInitialize(
                app.desktop.get_display(attribs![EGL_TRACK_REFERENCES_KHR, EGL_TRUE]),
                &mut 0,
                &mut 0,
            )
        },
    ];
    for setup in drop_in_and_vendor(Platform::Xcb) {
        for call in calls {
            setup.run(|| {
                restore_default_sigpipe();
                let app = App::new(64, 48);
                app.show_pattern(0);
                // SAFETY: the socket is this process's own.
                assert_eq!(unsafe { libc::shutdown(app.desktop.x11().xcb.as_raw_fd(), libc::SHUT_WR) }, 0);
                call(&app);
                fails(EGL_BAD_NATIVE_WINDOW, eglSwapBuffers(app.dpy, app.surface));
                app.terminate();
            });
        }
    }
}

/// Replaces standard error with a pipe that has no reader, so that a write to it raises `SIGPIPE` and ends the process.
fn break_standard_error() {
    restore_default_sigpipe();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    // SAFETY: both descriptors are this process's own.
    unsafe { libc::dup2(writer.as_raw_fd(), libc::STDERR_FILENO) };
}

#[test]
fn a_log_that_no_one_reads_raises_no_sigpipe() {
    crate::setup(Platform::Surfaceless).env("VKEGL_LOG", "info").run(|| {
        break_standard_error();
        fails(EGL_BAD_SURFACE, eglDestroySurface(Desktop::connect().display(), NONE));
    });
}

/// vkegl initialises a host display to answer each of these queries, and Mesa prints a message each time if
/// `EGL_LOG_LEVEL` is `debug`. A first run, with a working standard error, checks that it does.
#[test]
fn a_hosts_warning_in_a_late_probe_raises_no_sigpipe() {
    let query_after = |prepare: fn()| {
        crate::setup(Platform::Surfaceless).env_remove("VKEGL_LOG").env("EGL_LOG_LEVEL", "debug").run(|| {
            let dpy = Desktop::connect().display();
            let config = pbuffer_config(dpy);
            prepare();
            assert_ne!(config_attrib(dpy, config, EGL_RENDERABLE_TYPE), 0);
            assert_ne!(config_attrib(dpy, config, EGL_MAX_PBUFFER_WIDTH), 0);
        })
    };
    let control = query_after(|| eprintln!("the queries"));
    assert!(control.stderr.split_once("the queries").unwrap().1.contains("libEGL"), "{}", control.stderr);
    query_after(break_standard_error);
}

#[test]
fn a_display_whose_server_has_died_offers_no_windows() {
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        let outcome = setup.run(|| {
            let dpy = ok(Desktop::connect().get_display(&[]));
            kill_server();
            match eglInitialize(dpy, &mut 0, &mut 0) {
                EGL_FALSE => assert_eq!(eglGetError(), EGL_NOT_INITIALIZED),
                _ => assert_eq!(choose_configs(dpy, &[EGL_RENDERABLE_TYPE, 0]), []),
            }
            ok(eglTerminate(dpy));
        });
        assert!(!outcome.log().is_empty(), "no cause was logged");
    }
}
