//! `fork` and `exec` in a process that is drawing.

use crate::swapper::start_swappers;
use crate::{drop_in_and_vendor, setup};
use std::os::unix::process::CommandExt;
use std::process::Command;
use vkegl_tests::*;

/// Runs `child` in a copy of this process, which then ends through `exit`.
fn start_child(child: impl FnOnce()) -> libc::pid_t {
    // SAFETY: what a child may do after a fork is the subject of the callers.
    let pid = unsafe { libc::fork() };
    if pid == 0 {
        let failed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(child)).is_err();
        std::process::exit(if failed { 1 } else { 42 });
    }
    pid
}

fn expect_success(pid: libc::pid_t) {
    let mut status = 0;
    // SAFETY: the process is our child, and the pointer is valid.
    assert_eq!(unsafe { libc::waitpid(pid, &mut status, 0) }, pid);
    assert_eq!(status, 42 << 8, "the child's wait status");
}

pub fn in_a_fork(child: impl FnOnce()) {
    expect_success(start_child(child));
}

/// Disables Mesa's shader cache. Mesa's exit handler joins the cache's thread, which a forked child does not have. The
/// child then hangs or crashes, even on Mesa's own EGL.
pub fn where_a_child_can_exit(setup: Setup) -> Setup {
    setup.validation(false).env("MESA_SHADER_CACHE_DISABLE", "true")
}

/// The descriptors that a program inherits when it is started by `fork` and `exec`.
fn inherited_descriptors() -> String {
    let mut list = Command::new("ls");
    // SAFETY: the closure does nothing. With one, the standard library forks instead of using posix_spawn.
    let output = unsafe { list.arg("/proc/self/fd").pre_exec(|| Ok(())) }.output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn fork_and_exec_pass_on_no_descriptor_and_disturb_no_frame() {
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        setup.run(|| {
            let before = inherited_descriptors();
            let app = App::new(64, 48);
            let swappers = start_swappers(&app);
            assert_eq!(inherited_descriptors(), before);
            for swapper in &swappers {
                swapper.await_frames();
            }
            app.show_pattern(1);
            app.terminate();
            for swapper in swappers {
                swapper.ends_with(&[EGL_NOT_INITIALIZED, EGL_BAD_SURFACE]);
            }
        });
    }
}

#[test]
fn a_forked_child_that_exits_leaves_its_parents_window_working() {
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        where_a_child_can_exit(setup).run(|| {
            let app = App::new(64, 48);
            for frame in 0..3 {
                app.show_pattern(frame);
                in_a_fork(|| ());
            }
            app.show_pattern(3);
            app.terminate();
        });
    }
}

/// The app has one thread, so it expects that no lock is held when it forks. But at that time vkegl's threads are
/// creating the device and the swapchain, and both those threads and the driver lock the C library's list of exit
/// handlers.
#[test]
fn children_forked_while_a_window_is_being_set_up_can_exit() {
    extern "C" fn nothing() {}
    let fork_again_and_again = || -> Vec<_> { (0..12).map(|_| start_child(|| ())).collect() };
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        where_a_child_can_exit(setup).run(|| {
            // With a long list of exit handlers, the lock is held for long enough that a fork is likely to happen
            // meanwhile.
            for _ in 0..200_000 {
                // SAFETY: the handler is a function of this program.
                unsafe { libc::atexit(nothing) };
            }
            let app = App::new(64, 48);
            let mut children = fork_again_and_again();
            draw_pattern(64, 48, 0);
            app.swap();
            children.extend(fork_again_and_again());
            for child in children {
                expect_success(child);
            }
            app.window.expect(&Picture::pattern(64, 48, 0));
            app.terminate();
        });
    }
}

#[test]
fn children_forked_after_egl_was_loaded_can_each_draw() {
    for mode in Mode::BOTH {
        setup(Platform::Xlib).mode(mode).run(|| {
            assert!(has_extension(NONE, "EGL_EXT_platform_base"));
            ok(eglGetProcAddress("glClear"));
            for frame in 0..2 {
                in_a_fork(|| App::new(64, 48).show_pattern(frame));
            }
        });
    }
}

#[test]
fn a_child_forked_after_egl_was_initialised_makes_its_first_context_and_draws() {
    for setup in
        [Platform::Xlib, Platform::Wayland, Platform::Surfaceless].into_iter().flat_map(drop_in_and_vendor)
    {
        setup.run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let config = pbuffer_config(dpy);
            // vkegl creates a probe context to answer each of these queries.
            assert_ne!(config_attrib(dpy, config, EGL_RENDERABLE_TYPE), 0);
            assert_ne!(config_attrib(dpy, config, EGL_MAX_PBUFFER_WIDTH), 0);
            in_a_fork(|| {
                let context = gles_context(dpy, config, NONE);
                let surface = pbuffer(dpy, config, 300, 200);
                ok(eglMakeCurrent(dpy, surface, surface, context));
                draw_strip(WHOLE_VIEWPORT, "vec4(0.0, 1.0, 0.0, 1.0)");
                assert_eq!(read_pixels(300, 200), Picture::solid(300, 200, GREEN));
                if Platform::current() != Platform::Surfaceless {
                    let window = desktop.window(dpy, config, 64, 48);
                    let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
                    ok(eglMakeCurrent(dpy, surface, surface, context));
                    show_pattern(dpy, surface, &window, 0);
                }
                ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
                ok(eglTerminate(dpy));
            });
        });
    }
}
