//! `exit` and `dlclose` in a process that is drawing.

use crate::swapper::start_swappers;
use crate::{drop_in_and_vendor, on_shared_path, rounds, setup};
use std::ffi::c_void;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use vkegl_tests::x11::X11;
use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

/// The test also runs with vkegl as a vendor, although at exit libglvnd's libEGL frees the GL dispatch table that the
/// other threads are using.
#[test]
fn exit_while_other_threads_render_keeps_the_apps_status() {
    for setup in Setup::pairwise(Platform::SERVERS.map(setup)) {
        for terminate in [false, true].repeat(rounds(1, 10)) {
            // `MALLOC_PERTURB_` overwrites freed memory, so that any use of memory that a destructor has freed is
            // noticed.
            setup.clone().validation(false).env("MALLOC_PERTURB_", "165").exits_with(&[42]).run(|| -> () {
                let app = App::new(64, 48);
                let _swappers = start_swappers(&app);
                if terminate {
                    ok(eglTerminate(app.dpy));
                }
                std::process::exit(42)
            });
        }
    }
}

#[test]
fn a_later_exit_handler_can_stop_and_join_a_thread_that_renders() {
    static STOP: AtomicBool = AtomicBool::new(false);
    static THREAD: Mutex<Option<JoinHandle<()>>> = Mutex::new(None);
    extern "C" fn join() {
        STOP.store(true, Ordering::Relaxed);
        THREAD.lock().unwrap().take().unwrap().join().unwrap();
    }
    for setup in drop_in_and_vendor(Platform::Xlib) {
        setup.validation(false).run(|| {
            // SAFETY: the handler is a function of this program.
            unsafe { libc::atexit(join) };
            let (sender, has_drawn) = std::sync::mpsc::channel();
            *THREAD.lock().unwrap() = Some(std::thread::spawn(move || {
                let app = App::new(64, 48);
                app.show_pattern(0);
                sender.send(()).unwrap();
                while !STOP.load(Ordering::Relaxed) {
                    app.swap();
                }
            }));
            has_drawn.recv().unwrap();
        });
    }
}

/// When the app registers its exit handler. Handlers run last in, first out, so the earlier the app registers, the more
/// of vkegl's and the drivers' handlers run before the app's.
#[derive(Clone, Copy, PartialEq)]
enum Registered {
    First,
    AfterInitialising,
    Last,
}

const SHOWN: i32 = 42;
const NO_DISPLAY: i32 = 43;

fn swap_at_exit(registered: Registered) {
    static APP: Mutex<Option<&App>> = Mutex::new(None);
    extern "C" fn draw_once_more() {
        let app = APP.lock().unwrap().unwrap();
        let mut status = SHOWN;
        if eglSwapBuffers(app.dpy, app.surface) == EGL_TRUE {
            app.show_pattern(1);
            app.show_pattern(2);
        } else {
            assert_eq!(eglGetError(), EGL_BAD_DISPLAY);
            status = NO_DISPLAY;
        }
        // SAFETY: the call has no precondition.
        unsafe { libc::_exit(status) };
    }
    let register_if = |now| {
        if registered == now {
            // SAFETY: the handler is a function of this program.
            unsafe { libc::atexit(draw_once_more) };
        }
    };
    register_if(Registered::First);
    Desktop::connect().display();
    register_if(Registered::AfterInitialising);
    let app = Box::leak(Box::new(App::new(64, 48)));
    app.show_pattern(0);
    *APP.lock().unwrap() = Some(app);
    register_if(Registered::Last);
}

#[test]
fn a_swap_from_an_exit_handler_shows_its_frame() {
    let control = crate::setup(Platform::Xlib).mode(Mode::Mesa);
    // Mesa 26 frees its displays in an exit handler that its first `eglInitialize` registers. A swap on the direct path
    // does not need the host's display.
    let with_display = if Mesa::current() == Mesa::Testing { NO_DISPLAY } else { SHOWN };
    let mut setups = vec![(control, with_display)];
    for platform in Platform::SERVERS {
        let [on_lavapipe, on_swiftshader] = drop_in_and_vendor(platform);
        setups.push((on_lavapipe.env("VKEGL_TRANSPORT", "direct"), SHOWN));
        setups.extend([(on_swiftshader, with_display), (on_shared_path(platform), with_display)]);
    }
    for (setup, status_of_first) in setups {
        for registered in [Registered::First, Registered::AfterInitialising, Registered::Last] {
            let status = &[if registered == Registered::First { status_of_first } else { SHOWN }];
            let setup = setup.clone().validation(false).env("MALLOC_PERTURB_", "165");
            setup.exits_with(status).run(|| swap_at_exit(registered));
        }
    }
}

/// The validation layer crashes in any call that comes after its destructors.
#[test]
fn a_swap_from_a_late_exit_handler_keeps_out_of_a_vulkan_layer() {
    static APP: Mutex<Option<&App>> = Mutex::new(None);
    extern "C" fn swap_once_more() {
        let app = APP.lock().unwrap().unwrap();
        clear(RED);
        app.swap();
        // SAFETY: the call has no precondition.
        unsafe { libc::_exit(42) };
    }
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        setup.env("MALLOC_PERTURB_", "165").exits_with(&[42]).run(|| {
            // SAFETY: the handler is a function of this program.
            unsafe { libc::atexit(swap_once_more) };
            let app = Box::leak(Box::new(App::new(64, 48)));
            app.show_pattern(0);
            *APP.lock().unwrap() = Some(app);
        });
    }
}

/// The exit handler runs after the validation layer's destructors. Either only the display is left, or also a window
/// on the direct path, whose slot the EGL surface owns.
#[test]
fn terminating_from_a_late_exit_handler_keeps_out_of_a_vulkan_layer() {
    static DISPLAY: Mutex<Handle> = Mutex::new(NONE);
    extern "C" fn terminate() {
        ok(eglTerminate(*DISPLAY.lock().unwrap()));
        // SAFETY: the call has no precondition.
        unsafe { libc::_exit(42) };
    }
    let direct = setup(Platform::Xlib).mesa(Mesa::newest()).env("VKEGL_TRANSPORT", "direct");
    let without_window =
        Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor).map(|setup| (setup, false));
    for (setup, keeps_window) in without_window.chain([(direct, true)]) {
        setup.env("MALLOC_PERTURB_", "165").exits_with(&[42]).run(|| {
            // SAFETY: the handler is a function of this program.
            unsafe { libc::atexit(terminate) };
            let app = App::new(64, 48);
            app.show_pattern(0);
            ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
            if !keeps_window {
                ok(eglDestroySurface(app.dpy, app.surface));
            }
            ok(eglDestroyContext(app.dpy, app.context));
            *DISPLAY.lock().unwrap() = app.dpy;
        });
    }
}

#[test]
fn a_first_window_from_a_late_exit_handler_is_refused_under_a_vulkan_layer() {
    static WINDOW: Mutex<[Handle; 3]> = Mutex::new([NONE; 3]);
    extern "C" fn create_surface() {
        let [dpy, config, window] = *WINDOW.lock().unwrap();
        assert_eq!(eglCreateWindowSurface(dpy, config, window, &[]), NONE);
        // SAFETY: the call has no precondition.
        unsafe { libc::_exit(42) };
    }
    setup(Platform::Xlib).mesa(Mesa::newest()).env("MALLOC_PERTURB_", "165").exits_with(&[42]).run(|| {
        // SAFETY: the handler is a function of this program.
        unsafe { libc::atexit(create_surface) };
        let desktop = Box::leak(Box::new(Desktop::connect()));
        let dpy = desktop.display();
        let config = pbuffer_config(dpy);
        *WINDOW.lock().unwrap() = [dpy, config, desktop.window(dpy, config, 64, 48).native()];
    });
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Terminate,
    TerminateWhileCurrent,
    JustUnload,
}

/// Loads libEGL, shows one colour and unloads the library. The harness's EGL functions are not used, since they would
/// keep the library loaded.
fn load_draw_and_unload(x11: &X11, left: i32, color: [u8; 4], ending: Ending) {
    // SAFETY: the library is an EGL, the handles are live, and the GL functions have these signatures.
    unsafe {
        // `load_required` would open the library with `RTLD_NODELETE`.
        let library = libloading::Library::new("libEGL.so.1").unwrap();
        let egl = khronos_egl::DynamicInstance::<khronos_egl::EGL1_5>::load_required_from(library).unwrap();
        let dpy = egl.get_display(x11.native().0 as *mut c_void).unwrap();
        egl.initialize(dpy).unwrap();
        let list = [EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_BUFFER_SIZE, 24, EGL_NONE];
        let config = egl.choose_first_config(dpy, &list).unwrap().unwrap();
        let visual = egl.get_config_attrib(dpy, config, EGL_NATIVE_VISUAL_ID).unwrap();
        let window = x11.create_window(visual as u32, [left, 0, 40, 30]);
        x11.xcb.map_window(window).unwrap().check().unwrap();
        let surface = egl.create_window_surface(dpy, config, window as usize as _, None).unwrap();
        let context =
            egl.create_context(dpy, config, None, &[EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE]).unwrap();
        egl.make_current(dpy, Some(surface), Some(surface), Some(context)).unwrap();

        let find = |name| egl.get_proc_address(name).unwrap();
        let set_color: extern "system" fn(f32, f32, f32, f32) = std::mem::transmute(find("glClearColor"));
        let clear: extern "system" fn(i32) = std::mem::transmute(find("glClear"));
        let [red, green, blue, alpha] = color.map(f32::from);
        set_color(red, green, blue, alpha);
        clear(GL_COLOR_BUFFER_BIT);
        egl.swap_buffers(dpy, surface).unwrap();
        if ending != Ending::TerminateWhileCurrent {
            egl.release_thread().unwrap();
        }
        if ending != Ending::JustUnload {
            egl.terminate(dpy).unwrap();
        }
        drop(egl);
        Picture::solid(40, 30, color).await_from(0, || x11::pixels(window));
    }
}

#[test]
fn egl_can_be_unloaded_and_loaded_again() {
    for setup in drop_in_and_vendor(Platform::Xlib) {
        setup.run(|| {
            let x11 = X11::connect_xlib();
            for (color, ending) in [
                (RED, Ending::Terminate),
                (GREEN, Ending::JustUnload),
                (BLUE, Ending::TerminateWhileCurrent),
                (WHITE, Ending::Terminate),
            ] {
                load_draw_and_unload(&x11, 0, color, ending);
            }
        });
    }
}

#[test]
fn several_threads_can_unload_and_load_egl_at_once() {
    for setup in drop_in_and_vendor(Platform::Xlib) {
        setup.run(|| {
            let connections = [0, 40, 80, 120].map(|left| (X11::connect_xlib(), left));
            for color in [RED, GREEN, BLUE] {
                std::thread::scope(|scope| {
                    for (x11, left) in &connections {
                        scope.spawn(move || load_draw_and_unload(x11, *left, color, Ending::Terminate));
                    }
                });
            }
        });
    }
}
