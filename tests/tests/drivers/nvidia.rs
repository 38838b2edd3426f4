//! NVIDIA's real libraries. The Vulkan driver calls libEGL as it starts, and the EGL vendor finds no GPU here.

use crate::machines::*;
use std::os::unix::fs::symlink;
use std::process::Command;
use std::sync::Barrier;
use std::time::Duration;
use std::{fs, thread};
use vkegl_tests::glx::*;
use vkegl_tests::vulkan::AppVulkan;
use vkegl_tests::*;

const VULKAN_DRIVER: &str = "libGLX_nvidia.so";

functions! { eglGetProcAddress;
    fn eglQueryDeviceAttribEXT(device: Handle, name: i32, value: *mut isize) -> i32;
}

/// Both load modes, each with two hosts: the simulated NVIDIA vendor that the Vulkan driver also uses, and Mesa.
fn all_setups(platform: Platform) -> Vec<Setup> {
    variants_of(Setup::on(platform))
}

fn variants_of(setup: Setup) -> Vec<Setup> {
    let mut setups = Vec::new();
    for mode in Mode::BOTH {
        for host in ["nvidia", "mesa"] {
            let setup = setup.clone().mode(mode).with_nvidia_egl(NvidiaEgl::Simulated).with_nvidia_vulkan();
            setups.push(setup.env("VKEGL_HOST", host));
        }
    }
    setups
}

fn current() -> [Handle; 4] {
    [
        eglGetCurrentDisplay(),
        eglGetCurrentSurface(EGL_DRAW),
        eglGetCurrentSurface(EGL_READ),
        eglGetCurrentContext(),
    ]
}

/// A context that is current on a pbuffer of the surfaceless platform, which loads no Vulkan.
fn offscreen(surface_list: &[i32]) -> [Handle; 3] {
    let dpy = initialize(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NONE, &[]));
    let config = pbuffer_config(dpy);
    let surface =
        ok(eglCreatePbufferSurface(dpy, config, &[&[EGL_WIDTH, 64, EGL_HEIGHT, 48], surface_list].concat()));
    let context = gles_context(dpy, config, NONE);
    ok(eglMakeCurrent(dpy, surface, surface, context));
    [dpy, surface, context]
}

#[track_caller]
fn assert_still_draws(before: [Handle; 4], frame: usize) {
    assert_eq!(current(), before);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_pattern(64, 48, frame);
    assert_eq!(read_pixels(64, 48), Picture::pattern(64, 48, frame));
}

#[test]
fn windows_show_their_frames_through_nvidias_vulkan_driver() {
    for setup in Platform::SERVERS.into_iter().flat_map(all_setups) {
        let outcome = setup.run(|| {
            for frame in 0..2 {
                let app = App::new(64, 48);
                assert!(is_loaded(VULKAN_DRIVER));
                assert_eq!(renderer() == SIMULATED_NVIDIA, std::env::var("VKEGL_HOST").unwrap() == "nvidia");
                app.show_pattern(frame);
                app.terminate();
                assert!(!is_loaded(VULKAN_DRIVER), "the driver's unloading has not been tested");
            }
        });
        outcome.assert_quiet();
    }
}

#[test]
fn the_driver_comes_and_goes_under_a_context_whose_handles_have_been_destroyed() {
    for setup in all_setups(Platform::Xlib) {
        setup.run(|| {
            let [dpy, surface, context] = offscreen(&[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB]);
            ok(eglDestroySurface(dpy, surface));
            ok(eglDestroyContext(dpy, context));
            let before = current();
            let windowed = Desktop::connect().display();
            window_config(windowed, RGB888, &[]);
            assert_still_draws(before, 0);
            ok(eglTerminate(windowed));
            assert_still_draws(before, 1);
            glClearColor(0.5, 0.5, 0.5, 1.0);
            glClear(GL_COLOR_BUFFER_BIT);
            read_pixels(64, 48).compare(&Picture::solid(64, 48, [188, 188, 188, 255]), 1).unwrap();
        });
    }
}

#[test]
fn the_driver_can_be_unloaded_in_the_middle_of_make_current() {
    for setup in all_setups(Platform::Xlib) {
        setup.run(|| {
            let [dpy, surface, context] = offscreen(&[]);
            let before = current();
            // A terminated display lasts until its context is no longer current.
            ok(eglTerminate(App::new(64, 48).dpy));
            ok(eglMakeCurrent(dpy, surface, surface, context));
            assert!(!is_loaded(VULKAN_DRIVER));
            assert_still_draws(before, 0);

            ok(eglTerminate(App::new(64, 48).dpy));
            ok(eglReleaseThread());
            assert!(!is_loaded(VULKAN_DRIVER));
            assert_eq!(current(), [NONE; 4]);
        });
    }
}

#[test]
fn the_bound_api_outlasts_the_drivers_release_of_the_thread() {
    for setup in all_setups(Platform::Xlib) {
        setup.run(|| {
            ok(eglBindAPI(EGL_OPENGL_API));
            let dpy = Desktop::connect().display();
            assert_eq!(eglQueryAPI(), EGL_OPENGL_API);
            let config = window_config(dpy, RGB888, &[]);
            let api = || context_attrib(dpy, gles_context(dpy, config, NONE), EGL_CONTEXT_CLIENT_TYPE);
            assert_eq!(api(), EGL_OPENGL_API);
            ok(eglBindAPI(EGL_OPENGL_ES_API));
            assert_eq!(api(), EGL_OPENGL_ES_API);
        });
    }
}

#[test]
fn an_apps_own_instance_starts_and_ends_beside_its_context() {
    for setup in all_setups(Platform::Surfaceless) {
        let outcome = setup.run(|| {
            offscreen(&[]);
            let before = current();
            let host = renderer();
            for frame in 0..2 {
                let vulkan = AppVulkan::new();
                assert_still_draws(before, frame);
                drop(vulkan);
                assert!(!is_loaded(VULKAN_DRIVER));
                assert_still_draws(before, frame + 1);
            }
            assert_eq!(renderer(), host);
            // The host's display has outlived the driver's eglTerminate.
            offscreen(&[]);
            assert_still_draws(current(), 0);
        });
        outcome.assert_quiet();
    }
}

#[test]
fn an_apps_own_instance_can_come_before_any_egl_call() {
    for setup in all_setups(Platform::Wayland) {
        let outcome = setup.run(|| {
            let vulkan = AppVulkan::new();
            let app = App::with(64, 48, RGBA8888, &[], &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB]);
            // On an sRGB surface, this call needs a wrapper that the context made by the Vulkan driver did not need.
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
            app.show_pattern(0);
            drop(vulkan);
            app.show_pattern(1);
        });
        outcome.assert_quiet();
    }
}

#[test]
fn with_mesa_trying_zink_the_driver_starts_inside_the_hosts_own_initialisation() {
    for mode in Mode::BOTH {
        let setup =
            Setup::on(Platform::Xlib).mode(mode).with_nvidia_egl(NvidiaEgl::Simulated).with_nvidia_vulkan();
        setup.env_remove("LIBGL_ALWAYS_SOFTWARE").validation(false).run(|| App::new(64, 48).show_pattern(0));
    }
}

#[test]
fn opting_in_ahead_of_the_systems_vendors_works_too() {
    let setup =
        Setup::on(Platform::Xlib).mode(Mode::Mesa).with_nvidia_egl(NvidiaEgl::Simulated).with_nvidia_vulkan();
    let ours =
        serde_json::json!({"file_format_version": "1.0.0", "ICD": {"library_path": artefacts::library()}});
    fs::write(scratch().join("played/00_vkegl.json"), ours.to_string()).unwrap();
    setup.env("VKEGL_TEST_LIBRARY", artefacts::library()).run(|| {
        offscreen(&[]);
        let before = current();
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        assert_eq!(eglQueryString(dpy, EGL_VENDOR).string(), "vkegl");
        assert_still_draws(before, 0);
        App::new(64, 48).show_pattern(1);
    });
}

#[test]
fn with_its_gpu_off_nvidias_egl_gives_way_to_mesas() {
    let both_drivers =
        "/opt/nvidia/usr/share/vulkan/icd.d/nvidia_icd.json:/usr/share/vulkan/icd.d/lvp_icd.json";
    for mode in Mode::WITH_CONTROL {
        let setup = Setup::on(Platform::Wayland).mode(mode).with_nvidia_egl(NvidiaEgl::Real);
        let outcome =
            setup.env("VK_ICD_FILENAMES", both_drivers).env("__NV_PRIME_RENDER_OFFLOAD", "1").run(|| {
                offscreen(&[]);
                assert!(is_loaded("libEGL_nvidia.so") && renderer().starts_with("llvmpipe"));
                App::new(64, 48).show_pattern(0);
            });
        outcome.assert_quiet();
    }
}

#[test]
fn the_next_vendor_is_tried_whatever_the_first_ones_reason() {
    for broken in ["eglGetPlatformDisplay", "eglInitialize", "eglCreateContext"] {
        let setup = Setup::on(Platform::Surfaceless).with_nvidia_egl(NvidiaEgl::Simulated);
        setup.env("VKEGL_TEST_HOST_FAILS", broken).run(|| {
            let [dpy, ..] = offscreen(&[]);
            assert!(renderer().starts_with("llvmpipe"));
            assert_still_draws(current(), 0);
            let reason = report(dpy)["features"][1]["reason"].to_string();
            assert!(reason.contains("passed over") && reason.contains("libEGL_nvidia_played.so"), "{reason}");
        });
    }
}

#[test]
fn an_app_sees_every_vendors_devices_and_each_context_reaches_its_own_driver() {
    for mode in Mode::BOTH {
        let setup = Setup::on(Platform::Headless)
            .mode(mode)
            .with_nvidia_egl(NvidiaEgl::Simulated)
            .with_nvidia_vulkan();
        setup.linkage(Linkage::Direct).run(|| {
            let devices = listed(|devices, size, count| eglQueryDevicesEXT(size, devices, count));
            assert_eq!(devices.len(), 2);
            assert!(
                eglQueryDeviceStringEXT(devices[0], EGL_EXTENSIONS).string().contains("EGL_NV_device_cuda")
            );
            assert_eq!(queried(|value| eglQueryDeviceAttribEXT(devices[0], EGL_CUDA_DEVICE_NV, value)), 7);

            let bindings = Vec::from_iter(devices.iter().map(|&device| {
                let dpy = initialize(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, &[]));
                let config = pbuffer_config(dpy);
                (dpy, pbuffer(dpy, config, 64, 48), gles_context(dpy, config, NONE))
            }));
            for (turn, index) in [0, 1, 0, 0, 1].into_iter().enumerate() {
                let (dpy, surface, context) = bindings[index];
                if turn == 3 {
                    ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
                }
                ok(eglMakeCurrent(dpy, surface, surface, context));
                assert_eq!(renderer() == SIMULATED_NVIDIA, index == 0);
                assert_still_draws(current(), turn);
            }
        });
    }
}

#[test]
fn doctor_works_with_mesa_as_the_host() {
    for (egl, is_ready) in [(NvidiaEgl::Simulated, true), (NvidiaEgl::Real, false)] {
        let setup = Setup::on(Platform::Xlib).mode(Mode::Mesa).with_nvidia_egl(egl).with_nvidia_vulkan();
        let (mut command, _server) = setup.env("XDG_CACHE_HOME", scratch()).command(artefacts::command());
        let output = command.args(["doctor", "--json", "--host", "mesa"]).output().unwrap();
        assert_eq!(output.status.code(), Some((!is_ready).into()), "{output:?}");
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["ready"], is_ready);
    }
}

// NVIDIA's Vulkan driver is also its GLX vendor, and libGLX holds a lock across a vendor's `glXMakeCurrent`. In the
// tests below, a deadlock shows as the harness's time-out.

/// Runs `work` while another thread is stopped inside vkegl's `glXMakeContextCurrent`, and so holds libGLX's lock. It
/// is stopped in the X error handler, which vkegl calls from there.
fn while_libglx_is_locked(work: impl FnOnce()) {
    static GATE: Barrier = Barrier::new(2);
    extern "C" fn hold(_: Handle, _: Handle) -> i32 {
        GATE.wait();
        GATE.wait();
        0
    }
    let idle_app = || {
        let app = thread::spawn(|| {
            let app = GlxApp::new(64, 48);
            app.release();
            app
        });
        app.join().unwrap()
    };
    let [holding, waiting] = [idle_app(), idle_app()];
    let previous = XSetErrorHandler(Handle::of(hold as *const ()));
    let holder = thread::spawn(move || {
        glXMakeContextCurrent(holding.dpy, holding.window.native(), NONE, holding.context)
    });
    GATE.wait();
    let waiter = thread::spawn(move || {
        waiting.bind(waiting.window.native());
        waiting.release();
    });
    work();
    thread::sleep(Duration::from_millis(200));
    assert!(!waiter.is_finished(), "libGLX's lock was not held");
    GATE.wait();
    assert_eq!(holder.join().unwrap(), 0);
    waiter.join().unwrap();
    XSetErrorHandler(previous);
}

#[test]
fn the_driver_starts_before_a_glx_program_can_make_a_context_current_and_ends_with_its_display() {
    for setup in variants_of(Setup::on_glx()) {
        let outcome = setup.run(|| {
            for frame in 0..2 {
                assert!(glXGetProcAddress("glXSwapIntervalEXT").is_some() && is_loaded("libvkegl.so"));
                assert!(!is_loaded(VULKAN_DRIVER), "the driver has started in libGLX's handshake");
                let first = Desktop::connect();
                fb_config(first.native(), &[]);
                assert!(is_loaded(VULKAN_DRIVER));

                let app = GlxApp::new(64, 48);
                assert_eq!(renderer() == SIMULATED_NVIDIA, std::env::var("VKEGL_HOST").unwrap() == "nvidia");
                app.show_pattern(frame);
                first.disconnect();
                // The second time, the display is closed under a context that is still current.
                if frame == 0 {
                    glXDestroyContext(app.dpy, app.context);
                    app.release();
                }
                app.desktop.disconnect();
                assert!(!is_loaded(VULKAN_DRIVER), "the driver's unloading has not been tested");
            }
        });
        outcome.assert_quiet();
    }
}

#[test]
fn the_driver_can_be_unloaded_in_the_middle_of_glx_make_current() {
    for setup in variants_of(Setup::on_glx()) {
        let outcome = setup.run(|| {
            let app = GlxApp::new(64, 48);
            app.bind(app.pbuffer(16, 16));
            // A closed display's drivers last until its context is no longer current.
            thread::scope(|scope| _ = scope.spawn(|| app.desktop.disconnect()));
            let other = Desktop::connect();
            assert!(is_loaded(VULKAN_DRIVER));
            assert_eq!(glXMakeCurrent(other.native(), NONE, NONE), 1);
            assert!(!is_loaded(VULKAN_DRIVER));
            GlxApp::new(64, 48).show_pattern(0);
        });
        outcome.assert_quiet();
    }
}

#[test]
fn glx_threads_start_bind_swap_and_destroy_at_once_on_nvidias_vulkan_driver() {
    const THREADS: usize = 4;
    let live_and_close = |start: &Barrier, round: usize| {
        start.wait();
        let app = GlxApp::new(64, 48);
        assert!(is_loaded(VULKAN_DRIVER));
        app.show_pattern(round);
        for frame in 0..3 {
            let window = app.window.native();
            let (context, pbuffer) = (app.new_context(app.context), app.pbuffer(16, 16));
            assert_eq!(glXMakeCurrent(app.dpy, pbuffer, context), 1);
            // Objects that are destroyed while they are current are freed inside the next `glXMakeCurrent`.
            glXDestroyContext(app.dpy, context);
            glXDestroyPbuffer(app.dpy, pbuffer);
            app.bind(window);
            app.window.resize(70 + frame as i32, 50);
            app.show_pattern(frame);
        }
        let other = app.new_window(64, 48);
        let drawable = glXCreateWindow(app.dpy, app.config, other.native(), List(&[]));
        app.bind(drawable);
        glXSwapBuffers(app.dpy, drawable);
        glXDestroyWindow(app.dpy, drawable);
        glXDestroyContext(app.dpy, app.context);
        app.release();
        app.desktop.disconnect();
    };
    for setup in variants_of(Setup::on_glx()) {
        let outcome = setup.run(|| {
            for round in 0..2 {
                let start = Barrier::new(THREADS);
                thread::scope(|scope| {
                    for _ in 0..THREADS {
                        scope.spawn(|| live_and_close(&start, round));
                    }
                });
                assert!(!is_loaded(VULKAN_DRIVER));
            }
        });
        outcome.assert_quiet();
    }
}

#[test]
fn the_driver_presents_while_another_thread_holds_libglxs_lock() {
    for setup in variants_of(Setup::on_glx()) {
        setup.run(|| {
            let app = GlxApp::new(64, 48);
            assert!(is_loaded(VULKAN_DRIVER));
            while_libglx_is_locked(|| {
                app.show_pattern(0);
                app.window.resize(80, 60);
                app.show_pattern(1);
            });
        });
    }
}

#[test]
fn the_driver_starts_and_ends_while_another_thread_holds_libglxs_lock() {
    // GLX presents through lavapipe here, so that nothing has loaded NVIDIA's driver before the lock is taken.
    let manifest = scratch().join("driver.json");
    let choose = |target: &std::path::Path| {
        _ = fs::remove_file(&manifest);
        symlink(target, &manifest).unwrap();
    };
    for setup in variants_of(Setup::on_glx()) {
        setup.env("VK_ICD_FILENAMES", &manifest).run(|| {
            choose(&Driver::Lavapipe.manifest(Mesa::current()));
            while_libglx_is_locked(|| {
                choose(&nvidia_vulkan_manifest());
                assert!(!is_loaded(VULKAN_DRIVER));
                let vulkan = AppVulkan::new();
                assert!(is_loaded(VULKAN_DRIVER));
                drop(vulkan);
                assert!(!is_loaded(VULKAN_DRIVER));
            });
        });
    }
}

#[test]
fn an_apps_own_instance_starts_and_ends_beside_its_glx_context() {
    for setup in variants_of(Setup::on_glx()) {
        let outcome = setup.run(|| {
            let early = AppVulkan::new();
            let app = GlxApp::new(64, 48);
            let late = AppVulkan::new();
            app.show_pattern(0);
            drop(early);
            drop(late);
            app.show_pattern(1);
        });
        outcome.assert_quiet();
    }
}

/// The driver can still reach libGLX through `dlsym`, which only the tests above would show.
#[test]
fn nvidias_libraries_import_nothing_from_libglx() {
    let folder = nvidia_libraries();
    let entries =
        [folder.join("nvidia/current"), folder].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let libraries: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    assert!(libraries.iter().any(|path| path.to_str().unwrap().contains(VULKAN_DRIVER)));
    for library in libraries {
        let output = Command::new("readelf")
            .args(["--wide", "--dynamic", "--dyn-syms"])
            .arg(&library)
            .output()
            .unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        let imports: Vec<_> =
            text.lines().filter(|line| line.contains(" UND ") || line.contains("(NEEDED)")).collect();
        assert!(imports.iter().any(|line| line.contains("[libc.so.6]")), "{library:?}: {text}");
        let is_of_glx = |line: &&str| ["glX", "libGLX.so", "libGL.so"].iter().any(|mark| line.contains(mark));
        assert_eq!(imports.into_iter().find(is_of_glx), None, "{library:?}");
    }
}
