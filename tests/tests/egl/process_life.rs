//! Situations from real programs that concern the app's process: loading and unloading libraries, and exiting.

use crate::displays::draw_in_a_new_window;
use crate::offscreen::draw_offscreen;
use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;
use vkegl_tests::artefacts::shared_library;
use vkegl_tests::*;

/// Calls `dlclose` on libEGL once for each time that the harness has opened it.
fn unload_egl() {
    // SAFETY: the caller makes no EGL call afterwards, and each handle is one that dlopen just gave.
    unsafe {
        for _ in 0..100 {
            let library = libc::dlopen(c"libEGL.so.1".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            if library.is_null() || libc::dlclose(library) != 0 || libc::dlclose(library) != 0 {
                return;
            }
        }
    }
}

#[test]
fn unloading_egl_before_disconnecting_does_not_crash() {
    for (platform, mode) in
        Platform::SERVERS.into_iter().flat_map(|platform| Mode::BOTH.map(|m| (platform, m)))
    {
        for terminate in [true, false] {
            Setup::on(platform).mode(mode).run(|| {
                let app = App::new(64, 48);
                app.show_pattern(0);
                app.swap();
                if terminate {
                    app.terminate();
                }
                unload_egl();
                app.window.resize(80, 60);
                app.window.destroy();
                if let Desktop::Wayland(wayland) = &app.desktop {
                    wayland.roundtrip();
                }
                app.desktop.disconnect();
            });
        }
    }
}

#[test]
fn disconnecting_and_exiting_without_terminate_ends_cleanly() {
    for (platform, mode) in
        Platform::WINDOWED.into_iter().flat_map(|platform| Mode::BOTH.map(|m| (platform, m)))
    {
        // `MALLOC_PERTURB_` overwrites freed memory, so that any use of the closed connection is noticed.
        Setup::on(platform).mode(mode).env("MALLOC_PERTURB_", "165").run(|| {
            let app = App::new(600, 400);
            for frame in 0..3 {
                draw_pattern(600, 400, frame);
                app.swap();
            }
            app.desktop.disconnect();
        });
    }
}

/// Builds a `libEGL.so` such as an app might bundle. Any call into it ends the process.
fn bundled_egl() -> PathBuf {
    let names = [
        "__egl_Main",
        "eglGetProcAddress",
        "eglGetDisplay",
        "eglInitialize",
        "eglQueryString",
        "eglGetError",
    ];
    let functions = names.map(|name| format!("void {name}(void) {{ __builtin_trap(); }}\n"));
    shared_library("libEGL.so", &functions.concat())
}

#[test]
fn a_libegl_that_the_app_bundles_is_not_taken_for_the_host() {
    let bundled = bundled_egl();
    for mode in Mode::BOTH {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            // SAFETY: the library has no initialiser.
            let _bundled = unsafe { Library::open(Some(&bundled), RTLD_NOW | RTLD_GLOBAL) }.unwrap();
            let desktop = Desktop::connect();
            draw_in_a_new_window(&desktop, desktop.display());
            assert!(glGetString(GL_RENDERER).string().starts_with("llvmpipe"));
        });
    }
}

#[test]
fn vkegl_takes_neither_itself_nor_a_copy_of_itself_for_the_host() {
    let copy = scratch().join("libEGL_other.so");
    if !copy.exists() {
        fs::copy(artefacts::library(), &copy).unwrap();
    }
    let manifests =
        [("itself.json", artefacts::library()), ("copy.json", copy.clone())].map(|(name, library)| {
            let vendor =
                serde_json::json!({"file_format_version": "1.0.0", "ICD": {"library_path": library}});
            fs::write(scratch().join(name), vendor.to_string()).unwrap();
            scratch().join(name)
        });
    let vendors = std::env::join_paths(manifests.iter().chain([&Mesa::current().manifest()])).unwrap();
    for mode in Mode::BOTH {
        let setup = || Setup::on(Platform::Surfaceless).mode(mode);
        setup()
            .env("__EGL_VENDOR_LIBRARY_FILENAMES", &vendors)
            .run(|| draw_offscreen(Desktop::connect().display()));
        for host in [artefacts::library(), copy.clone()] {
            setup().env("VKEGL_HOST", host).run(|| {
                fails(
                    EGL_NOT_INITIALIZED,
                    eglInitialize(Desktop::connect().get_display(&[]), &mut 0, &mut 0),
                );
            });
        }
    }
}

#[test]
fn naming_libglvnd_as_the_host_gives_its_vendor_and_no_call_back_into_vkegl() {
    let front_end = artefacts::library_folder("/usr".as_ref()).join("libEGL.so.1");
    for mode in Mode::BOTH {
        let setup = Setup::on(Platform::Surfaceless).mode(mode).env("VKEGL_HOST", &front_end);
        setup.run(|| draw_offscreen(Desktop::connect().display()));
    }
}

#[test]
fn with_no_usable_back_end_the_app_lives_to_use_its_own_fallback() {
    for (platform, mode) in Platform::SERVERS.into_iter().zip(Mode::BOTH) {
        // With this variable Mesa still loads, but finds no Gallium driver to render with.
        let broken_host = ("GALLIUM_DRIVER", "nonexistent");
        for (name, value) in [broken_host, ("VKEGL_HOST", "nonexistent")] {
            let outcome = Setup::on(platform).mode(mode).driver(Driver::Missing).env(name, value).run(|| {
                let desktop = Desktop::connect();
                for _ in 0..2 {
                    fails(EGL_NOT_INITIALIZED, eglInitialize(ok(desktop.get_display(&[])), &mut 0, &mut 0));
                }
                ok(eglReleaseThread());
                match &desktop {
                    Desktop::Wayland(wayland) => wayland.roundtrip(),
                    _ => assert_eq!(desktop.x11().pixels(desktop.x11().create_pixmap(24, 2, 2)).width, 2),
                }
            });
            outcome.assert_logged(&["eglInitialize", "NOT_INITIALIZED"]);
        }
    }
}

/// Builds a library whose constructor calls the function whose address is in `CONSTRUCTOR`.
fn library_with_constructor() -> PathBuf {
    let code = r#"
        #include <stdlib.h>
        __attribute__((constructor)) static void start(void) {
            ((void (*)(void))strtoull(getenv("CONSTRUCTOR"), 0, 10))();
        }"#;
    shared_library("libconstructor.so", code)
}

#[test]
fn a_plug_in_can_open_a_window_and_draw_while_it_is_being_loaded() {
    static APP: Mutex<Option<App>> = Mutex::new(None);
    extern "C" fn constructor() {
        let app = App::new(64, 48);
        draw_pattern(64, 48, 0);
        app.swap();
        *APP.lock().unwrap() = Some(app);
    }
    let plug_in = library_with_constructor();
    for platform in Platform::SERVERS {
        for mode in Mode::WITH_CONTROL {
            // The `shared` frame path is avoided, because it needs a shader that lavapipe cannot compile until `dlopen`
            // returns. `docs/window-behaviour.md` describes this limit.
            Setup::on(platform).mode(mode).env_remove("VKEGL_TRANSPORT").run(|| {
                // SAFETY: no other thread uses the environment, and the constructor calls a function of this type.
                let _plug_in = unsafe {
                    std::env::set_var("CONSTRUCTOR", (constructor as *const () as usize).to_string());
                    Library::open(Some(&plug_in), RTLD_NOW).unwrap()
                };
                let app = APP.lock().unwrap().take().unwrap();
                app.window.expect(&Picture::pattern(64, 48, 0));
                app.show_pattern(1);
            });
        }
    }
}

#[test]
fn a_program_can_exit_or_terminate_while_the_device_of_its_first_window_is_being_made() {
    let endings: [fn(Handle); 3] = [
        |_| std::process::exit(0),
        |_| _ = std::thread::spawn(|| std::process::exit(0)).join(),
        |dpy| _ = ok(eglTerminate(dpy)),
    ];
    for platform in Platform::SERVERS {
        for ending in endings {
            let outcome = Setup::on(platform).exits_with(&[0]).env("MALLOC_PERTURB_", "165").run(|| {
                let desktop = Desktop::connect();
                let dpy = desktop.display();
                let config = window_config(dpy, RGB888, &[]);
                ok(eglCreateWindowSurface(dpy, config, desktop.window(dpy, config, 64, 48).native(), &[]));
                ending(dpy);
            });
            outcome.assert_quiet();
        }
    }
}
