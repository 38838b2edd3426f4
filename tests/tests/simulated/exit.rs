//! `exit` while a Vulkan call of vkegl's is under way.

use crate::layer::*;
use ash::vk::ObjectType;
use std::sync::OnceLock;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};
use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

const DRIVER_WAS_IDLE: i32 = 42;

/// An exit handler that runs after vkegl's, as the destructors of drivers and layers do.
extern "C" fn look_at_the_driver() {
    let status = if record().slow_calls_under_way == 0 { DRIVER_WAS_IDLE } else { 1 };
    // SAFETY: the call has no precondition.
    unsafe { libc::_exit(status) };
}

fn await_destruction() {
    eventually(|| match record().slow_calls_under_way {
        0 => Err("nothing is being destroyed".to_owned()),
        _ => Ok(()),
    });
}

#[test]
fn exit_waits_for_a_helper_thread_that_has_outlived_its_window() {
    // The swapchain is destroyed when the window is released, and the device last of all.
    for slow in [ObjectType::SWAPCHAIN_KHR, ObjectType::DEVICE] {
        recorded_on(Platform::Xlib).exits_with(&[DRIVER_WAS_IDLE]).run(|| {
            Desktop::connect().display();
            // SAFETY: the handler is a function of this program.
            unsafe { libc::atexit(look_at_the_driver) };
            let app = App::new(64, 48);
            let xcb = &app.desktop.x11().xcb;
            app.show_pattern(0);
            glFinish();
            xcb.grab_server().unwrap().check().unwrap();
            (control().slow_down)(slow, Duration::from_millis(500));
            app.terminate();
            xcb.ungrab_server().unwrap().check().unwrap();
            await_destruction();
        });
    }
}

/// The thread starts in an exit handler of the app's, which first takes longer than vkegl's whole time-out.
#[test]
fn exit_waits_for_another_thread_that_is_destroying_the_device() {
    static DISPLAY: OnceLock<Handle> = OnceLock::new();
    extern "C" fn start_terminating() {
        std::thread::sleep(Duration::from_millis(2100));
        std::thread::spawn(|| eglTerminate(*DISPLAY.get().unwrap()));
        await_destruction();
    }
    recorded_on(Platform::Xlib).exits_with(&[DRIVER_WAS_IDLE]).run(|| {
        // SAFETY: the handler is a function of this program.
        unsafe { libc::atexit(look_at_the_driver) };
        let app = App::new(64, 48);
        app.show_pattern(0);
        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
        ok(eglDestroySurface(app.dpy, app.surface));
        (control().slow_down)(ObjectType::DEVICE, Duration::from_millis(500));
        DISPLAY.get_or_init(|| app.dpy);
        // SAFETY: the handler is a function of this program.
        unsafe { libc::atexit(start_terminating) };
    });
}

/// The swap waits for the last frame's copy when `exit` begins, and then needs a slot of the new size.
#[test]
fn a_swap_that_exit_is_waiting_for_succeeds() {
    static RESULT: OnceLock<i32> = OnceLock::new();
    extern "C" fn exit_with_result() {
        // SAFETY: the call has no precondition.
        unsafe { libc::_exit(41 + RESULT.wait()) };
    }
    let setup = recorded_on(Platform::Xlib).validation(false).env("VKEGL_TRANSPORT", "shared");
    let outcome = setup.exits_with(&[41 + EGL_TRUE]).run(|| -> () {
        // SAFETY: the handler is a function of this program.
        unsafe { libc::atexit(exit_with_result) };
        let app = App::new(64, 48);
        clear(RED);
        app.swap();
        app.window.resize(80, 60);
        clear(GREEN);
        (control().hold)(Some("vkWaitForFences"));
        let exiting = std::thread::spawn(|| {
            eventually(|| record().is_holding_a_call.then_some(()).ok_or("no wait".to_owned()));
            std::thread::spawn(|| {
                std::thread::sleep(Duration::from_millis(300));
                (control().hold)(None);
            });
            std::process::exit(1)
        });
        RESULT.get_or_init(|| eglSwapBuffers(app.dpy, app.surface));
        exiting.join().unwrap()
    });
    outcome.assert_quiet();
}

/// Swaps, with the present blocked for ever, and runs `then` on another thread once the present has blocked.
fn swap_and_block(app: &App, then: impl FnOnce() + Send) {
    (control().hold)(Some("vkQueuePresentKHR"));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            eventually(|| record().is_holding_a_call.then_some(()).ok_or("no present".to_owned()));
            then();
        });
        app.swap();
    });
}

const GAVE_UP: &str = "exit has stopped waiting";

#[test]
fn exit_stops_waiting_for_another_threads_swap_that_never_ends() {
    let setup = recorded_on(Platform::Xlib).validation(false).env("VKEGL_LOG", "info").exits_with(&[42]);
    let outcome = setup.run(|| {
        let app = App::new(64, 48);
        app.show_pattern(0);
        swap_and_block(&app, || std::process::exit(42));
    });
    outcome.assert_logged(&[GAVE_UP]);
}

/// vkegl removes its exit handler with the first window. The second window reuses the first one's device, so no device
/// creation registers the handler again.
#[test]
fn exit_waits_for_the_first_swap_of_a_later_window() {
    let setup = recorded_on(Platform::Xlib).validation(false).env("VKEGL_LOG", "info").exits_with(&[42]);
    let outcome = setup.run(|| {
        let mut app = App::new(64, 48);
        app.show_pattern(0);
        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
        ok(eglDestroySurface(app.dpy, app.surface));
        app.surface = ok(eglCreateWindowSurface(app.dpy, app.config, app.window.native(), &[]));
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
        swap_and_block(&app, || std::process::exit(42));
    });
    outcome.assert_logged(&[GAVE_UP]);
}

#[test]
fn a_render_loop_stays_paused_for_as_long_as_exit_waits_for_another_thread() {
    static PAUSES: AtomicI32 = AtomicI32::new(-1);
    extern "C" fn exit_with_pauses() {
        // SAFETY: the call has no precondition.
        unsafe { libc::_exit(PAUSES.load(SeqCst)) };
    }
    // The exit status is the number of pauses that have ended. If `exit` is slow to reach the handler, the first pause
    // may end before then.
    recorded_on(Platform::Xlib).validation(false).exits_with(&[0, 1, 2]).run(|| {
        let app = App::new(64, 48);
        app.show_pattern(0);
        let window = app.desktop.window(app.dpy, app.config, 64, 48);
        let render = || {
            let surface = ok(eglCreateWindowSurface(app.dpy, app.config, window.native(), &[]));
            ok(eglMakeCurrent(app.dpy, surface, surface, gles_context(app.dpy, app.config, NONE)));
            // SAFETY: the handler is a function of this program. vkegl registers its own handler again after the first
            // swap, so vkegl's runs first.
            unsafe { libc::atexit(exit_with_pauses) };
            show_pattern(app.dpy, surface, &window, 0);
            PAUSES.store(0, SeqCst);
            loop {
                let start = Instant::now();
                eglSwapBuffers(app.dpy, surface);
                PAUSES.fetch_add((start.elapsed() >= Duration::from_millis(300)).into(), SeqCst);
            }
        };
        swap_and_block(&app, || {
            std::thread::scope(|scope| {
                scope.spawn(render);
                eventually(|| (PAUSES.load(SeqCst) >= 0).then_some(()).ok_or("no swap".to_owned()));
                std::process::exit(42);
            })
        });
    });
}

#[test]
fn exit_in_a_signal_handler_does_not_wait_for_the_swap_that_it_has_interrupted() {
    static DISPLAY: OnceLock<Handle> = OnceLock::new();
    extern "C" fn on_signal(_: i32) {
        // SAFETY: POSIX does not allow this in a signal handler, but programs do it.
        unsafe { libc::exit(1) };
    }
    extern "C" fn terminate() {
        // The swap holds the surface's lock, so this call has to be refused, or it would wait for ever.
        fails(EGL_BAD_ACCESS, eglTerminate(*DISPLAY.get().unwrap()));
        // SAFETY: the call has no precondition.
        unsafe { libc::_exit(42) };
    }
    for platform in Platform::SERVERS {
        let outcome =
            recorded_on(platform).validation(false).env("VKEGL_LOG", "info").exits_with(&[42]).run(|| {
                DISPLAY.get_or_init(|| Desktop::connect().display());
                // SAFETY: the handlers are functions of this program.
                let this_thread = unsafe {
                    libc::atexit(terminate);
                    libc::signal(libc::SIGUSR1, on_signal as *const () as usize);
                    libc::pthread_self()
                };
                let app = App::new(64, 48);
                app.show_pattern(0);
                // SAFETY: the thread lives until the process ends.
                swap_and_block(&app, || _ = unsafe { libc::pthread_kill(this_thread, libc::SIGUSR1) });
            });
        assert!(!outcome.stderr.contains(GAVE_UP), "{}", outcome.stderr);
    }
}

#[test]
fn exit_waits_for_another_threads_vulkan_call_in_egl_initialize() {
    let setup = recorded_on(Platform::Xlib).validation(false).env("VKEGL_LOG", "info").exits_with(&[42]);
    let outcome = setup.run(|| -> () {
        (control().hold)(Some("vkGetPhysicalDeviceSurfaceSupportKHR"));
        std::thread::spawn(|| Desktop::connect().display());
        eventually(|| record().is_holding_a_call.then_some(()).ok_or("no query".to_owned()));
        std::process::exit(42);
    });
    outcome.assert_logged(&[GAVE_UP]);
}

#[test]
fn a_forked_childs_exit_does_not_wait_for_a_swap_of_its_parents() {
    // Mesa's exit handler would join the shader cache's thread, which the child lacks.
    let setup = recorded_on(Platform::Xlib).validation(false).env("MESA_SHADER_CACHE_DISABLE", "true");
    let outcome = setup.env("VKEGL_LOG", "info").run(|| {
        let app = App::new(64, 48);
        app.show_pattern(0);
        let mut status = 0;
        swap_and_block(&app, || {
            // SAFETY: the only other thread is asleep in the layer, and the child is ours to wait for.
            unsafe {
                let child = libc::fork();
                if child == 0 {
                    let desktop = Desktop::connect();
                    let dpy = desktop.display();
                    let config = pbuffer_config(dpy);
                    ok(eglCreateWindowSurface(dpy, config, desktop.window(dpy, config, 8, 8).native(), &[]));
                    std::process::exit(42);
                }
                libc::waitpid(child, &mut status, 0);
            }
            (control().hold)(None);
        });
        assert_eq!(status, 42 << 8);
    });
    assert!(!outcome.stderr.contains(GAVE_UP), "{}", outcome.stderr);
}
