//! Threads that are cancelled, and processes that exit, in the middle of drawing.

use crate::drop_in_and_vendor;
use crate::swapper::Swapper;
use std::ffi::c_void;
use std::mem::transmute;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

/// The call that ends each iteration of a thread's drawing loop.
#[derive(Clone, Copy)]
enum RoundEnd {
    Swap,
    Finish,
    WaitClient,
    ReadPixels,
}

/// What a thread needs to draw until it is cancelled. The loop has no cancellation point of its own.
struct Loop {
    handles: [Handle; 3],
    end: RoundEnd,
    rounds: AtomicUsize,
}

/// Declares its EGL and GL functions as `C-unwind`, because cancellation unwinds the stack, and the harness's
/// declarations do not allow unwinding.
unsafe extern "C-unwind" fn draw_for_ever(job: &Loop) -> *mut c_void {
    let [dpy, surface, context] = job.handles;
    ok(eglMakeCurrent(dpy, surface, surface, context));
    // SAFETY: these are the signatures of the functions that have these names, and there is room for one pixel.
    unsafe {
        let clear: extern "C-unwind" fn(i32) = transmute(gl_address("glClear"));
        let finish: extern "C-unwind" fn() = transmute(gl_address("glFinish"));
        let read: extern "C-unwind" fn(i32, i32, i32, i32, i32, i32, &mut u32) =
            transmute(gl_address("glReadPixels"));
        let swap: extern "C-unwind" fn(Handle, Handle) -> i32 =
            transmute(eglGetProcAddress("eglSwapBuffers"));
        let wait: extern "C-unwind" fn() -> i32 = transmute(eglGetProcAddress("eglWaitClient"));
        loop {
            clear(GL_COLOR_BUFFER_BIT);
            match job.end {
                RoundEnd::Swap => _ = swap(dpy, surface),
                RoundEnd::Finish => finish(),
                RoundEnd::WaitClient => _ = wait(),
                RoundEnd::ReadPixels => read(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &mut 0),
            }
            job.rounds.fetch_add(1, SeqCst);
        }
    }
}

fn cancel_a_drawing_thread(app: &App, end: RoundEnd) {
    const CANCELLED: isize = -1;
    ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
    let job = Loop { handles: [app.dpy, app.surface, app.context], end, rounds: AtomicUsize::new(0) };
    let mut thread = 0;
    let mut result = null_mut();
    // SAFETY: the thread's function takes the job, which outlives the thread.
    unsafe {
        let start = transmute::<*const (), extern "C" fn(*mut c_void) -> *mut c_void>(draw_for_ever as _);
        assert_eq!(libc::pthread_create(&mut thread, null(), start, (&raw const job).cast_mut().cast()), 0);
        eventually(|| (job.rounds.load(SeqCst) > 3).then_some(()).ok_or("no frames come".to_owned()));
        assert_eq!(libc::pthread_cancel(thread), 0);
        assert_eq!(libc::pthread_join(thread, &mut result), 0);
    }
    assert_eq!(result as isize, CANCELLED);
}

/// Mesa's EGL cannot serve as a control here. Its thread is cancelled wherever it waits, and then never releases its
/// locks or the context.
#[test]
fn a_cancelled_thread_can_be_joined_and_leaves_its_context_and_window_usable() {
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        let outcome = setup.run(|| {
            let app = App::new(64, 48);
            let ends = [RoundEnd::Swap, RoundEnd::Finish, RoundEnd::WaitClient, RoundEnd::ReadPixels];
            for (frame, end) in ends.into_iter().enumerate() {
                cancel_a_drawing_thread(&app, end);
                ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
                app.show_pattern(frame);
            }
            app.terminate();
        });
        outcome.assert_quiet();
    }
}

/// Threads that swap during the grab may block for ever, and the app's exit handler then destroys more window surfaces.
#[test]
fn exit_under_the_apps_grab_has_one_deadline_for_all_windows() {
    const WINDOWS: usize = 40;
    /// `exit` counts as hung after this many seconds. It should take three at most, and would take `WINDOWS` if it
    /// waited for each window.
    const HUNG_AFTER: u32 = 30;
    static DISPLAY: OnceLock<Handle> = OnceLock::new();
    static SURFACES: OnceLock<[Handle; WINDOWS]> = OnceLock::new();
    extern "C" fn destroy_surfaces() {
        for &surface in SURFACES.get().unwrap() {
            ok(eglDestroySurface(*DISPLAY.get().unwrap(), surface));
        }
    }
    // vkegl renews its handler at each window's first swap, so the app's runs after it in one setup and before it in
    // the other.
    for (setup, registers_last) in drop_in_and_vendor(Platform::Xlib).into_iter().zip([true, false]) {
        setup.validation(false).exits_with(&[42]).run(|| -> () {
            let app = App::new(64, 48);
            let new_window = || app.desktop.window(app.dpy, app.config, 64, 48);
            DISPLAY.get_or_init(|| app.dpy);
            SURFACES.get_or_init(|| {
                std::array::from_fn(|frame| {
                    let window = new_window();
                    let surface = ok(eglCreateWindowSurface(app.dpy, app.config, window.native(), &[]));
                    ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
                    show_pattern(app.dpy, surface, &window, frame);
                    surface
                })
            });
            // SAFETY: the handler is a function of this program.
            let register = || unsafe { libc::atexit(destroy_surfaces) };
            if !registers_last {
                register();
            }
            let _swappers = [0; 3].map(|interval| Swapper::start(&app, &new_window(), interval));
            if registers_last {
                register();
            }
            app.desktop.x11().xcb.grab_server().unwrap().check().unwrap();
            // SAFETY: the call has no precondition. Its signal ends the process with the wrong status.
            unsafe { libc::alarm(HUNG_AFTER) };
            std::process::exit(42)
        });
    }
}
