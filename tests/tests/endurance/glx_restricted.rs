//! GLX programs that have little stack or few descriptors, meet a size limit, are cancelled, or unload libGL.

use crate::glx::setup;
use crate::restricted::{on_small_stack, use_up_descriptors};
use std::ffi::c_void;
use std::mem::transmute;
use std::ptr::{null, null_mut};
use vkegl_tests::glx::*;
use vkegl_tests::*;

#[test]
fn a_thread_with_a_stack_of_48_kb_can_start_glx_and_draw() {
    setup().run(|| {
        on_small_stack(|| {
            let app = GlxApp::new(64, 48);
            clear(GREEN);
            app.swap();
            let expect = || app.window.expect(&Picture::solid(64, 48, GREEN));
            std::thread::scope(|scope| _ = scope.spawn(expect));
            app.desktop.disconnect();
        });
    });
}

#[test]
fn a_window_that_starts_with_few_descriptors_left_works_once_there_are_more() {
    for spare in 0..crate::rounds(3, 12) {
        let outcome = setup().validation(false).run(|| {
            let mut app = GlxApp::new(8, 8);
            app.window = app.new_window(64, 48);
            let files = use_up_descriptors(spare);
            with_x_errors(app.dpy, || {
                glXMakeCurrent(app.dpy, app.window.native(), app.context);
                app.swap();
            });
            drop(files);
            app.bind(app.window.native());
            app.show_pattern(0);
        });
        assert!(!outcome.stderr.contains("panicked"), "{spare} left: {}", outcome.stderr);
    }
}

#[test]
fn a_window_past_the_limit_shows_no_frame_until_it_shrinks() {
    let outcome = setup().run(|| {
        let app = GlxApp::new(64, 48);
        app.show_pattern(0);
        app.window.resize(20_000, 20_000);
        draw_pattern(20_000, 20_000, 0);
        app.swap();
        glXWaitX();
        glXWaitGL();
        app.window.resize(70, 50);
        app.show_pattern(1);
    });
    outcome.assert_logged(&["a frame was not shown", "20000x20000"]);
}

/// The loop has no cancellation point of its own, and declares `glXSwapBuffers` as a function that may unwind.
unsafe extern "C-unwind" fn swap_for_ever(app: &GlxApp) -> *mut c_void {
    app.bind(app.window.native());
    // SAFETY: this is the function's signature, and a thread may cancel itself.
    unsafe {
        let swap: extern "C-unwind" fn(Handle, Handle) = transmute(glXGetProcAddress("glXSwapBuffers"));
        libc::pthread_cancel(libc::pthread_self());
        loop {
            swap(app.dpy, app.window.native());
        }
    }
}

#[test]
fn a_cancelled_thread_can_be_joined_and_leaves_its_window_usable() {
    const CANCELLED: isize = -1;
    setup().run(|| {
        let mut app = GlxApp::new(64, 48);
        app.show_pattern(0);
        app.release();
        let (mut thread, mut result) = (0, null_mut());
        // SAFETY: the thread's function takes the app, which outlives the thread.
        unsafe {
            let start = transmute::<*const (), extern "C" fn(*mut c_void) -> *mut c_void>(swap_for_ever as _);
            assert_eq!(libc::pthread_create(&mut thread, null(), start, (&raw mut app).cast()), 0);
            assert_eq!(libc::pthread_join(thread, &mut result), 0);
        }
        assert_eq!(result as isize, CANCELLED);
        app.context = app.new_context(NONE);
        app.bind(app.window.native());
        app.show_pattern(1);
    });
}

/// Loads libGL, shows one colour and unloads the library, as SDL does for each window. The harness's GLX functions are
/// not used, since they would keep the library loaded.
fn load_draw_and_unload(desktop: &Desktop, colour: [u8; 4]) {
    let dpy = desktop.native();
    let window = desktop.plain_window(40, 30);
    // SAFETY: the functions have these signatures, and the library stays loaded until their last use.
    unsafe {
        let library = libloading::Library::new("libGL.so.1").unwrap();
        macro_rules! call {
            ($name:ident($($argument:expr),*) -> $result:ty) => {
                library.get::<extern "C" fn($(call!(@type $argument)),*) -> $result>(stringify!($name).as_bytes()).unwrap()($($argument),*)
            };
            (@type $argument:expr) => { _ };
        }
        let visual = call!(glXChooseVisual(dpy, 0_i32, [GLX_RGBA, GLX_DOUBLEBUFFER, 0].as_ptr()) -> Handle);
        let vendor = call!(glXQueryServerString(dpy, 0_i32, GLX_VENDOR) -> abi::Text).string();
        assert_eq!(vendor, "vkegl");
        let context = call!(glXCreateContext(dpy, visual, NONE, 1_i32) -> Handle);
        assert_eq!(call!(glXMakeCurrent(dpy, window.native(), context) -> i32), 1);
        let [red, green, blue, alpha] = colour.map(f32::from);
        call!(glClearColor(red, green, blue, alpha) -> ());
        call!(glClear(GL_COLOR_BUFFER_BIT) -> ());
        call!(glXSwapBuffers(dpy, window.native()) -> ());
        call!(glXMakeCurrent(dpy, NONE, NONE) -> i32);
        call!(glXDestroyContext(dpy, context) -> ());
    }
    window.expect(&Picture::solid(40, 30, colour));
}

#[test]
fn libgl_can_be_unloaded_and_loaded_again() {
    setup().run(|| {
        let desktop = Desktop::connect();
        for colour in [RED, GREEN, BLUE] {
            load_draw_and_unload(&desktop, colour);
        }
        desktop.disconnect();
        load_draw_and_unload(&Desktop::connect(), WHITE);
    });
}
