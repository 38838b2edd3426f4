//! Getting, describing and terminating displays.

use crate::in_both_modes;
use crate::offscreen::draw_offscreen;
use vkegl_tests::*;

#[test]
fn a_display_is_egl_1_5_from_vkegl() {
    in_both_modes(Platform::Xlib, || {
        let desktop = Desktop::connect();
        let dpy = desktop.get_display(&[]);
        assert_eq!(desktop.get_display(&[]), dpy);
        fails(EGL_NOT_INITIALIZED, eglQueryString(dpy, EGL_VENDOR));
        let mut major = 0;
        let mut minor = 0;
        ok(eglInitialize(dpy, &mut major, &mut minor));
        assert_eq!((major, minor), (1, 5));
        assert_eq!(eglQueryString(dpy, EGL_VENDOR).string(), "vkegl");
        assert!(eglQueryString(dpy, EGL_VERSION).string().starts_with("1.5"));
        let apis = eglQueryString(dpy, EGL_CLIENT_APIS).string();
        assert!(
            ["OpenGL", "OpenGL_ES"].iter().all(|api| apis.split(' ').any(|listed| listed == *api)),
            "{apis}"
        );
    });
}

#[test]
fn the_default_display_is_the_server_that_is_there() {
    for (platform, name) in
        [(Platform::Xlib, "x11"), (Platform::Wayland, "wayland"), (Platform::Headless, "headless")]
    {
        Setup::on(platform).run(|| assert_eq!(report(initialize(eglGetDisplay(NONE)))["platform"], name));
    }
}

#[test]
fn the_default_display_is_headless_when_the_server_has_gone() {
    Setup::on(Platform::Wayland).env("DISPLAY", "not a display").run(|| {
        kill_server();
        let dpy = initialize(eglGetDisplay(NONE));
        assert_eq!(report(dpy)["platform"], "headless");
        draw_offscreen(dpy);
    });
}

#[test]
fn egl_platform_chooses_the_default_display() {
    Setup::on(Platform::Xlib).env("EGL_PLATFORM", "surfaceless").run(|| {
        let dpy = initialize(eglGetDisplay(NONE));
        assert_eq!(report(dpy)["platform"], "surfaceless");
        assert_eq!(choose_configs(dpy, &[EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT]), []);
    });
}

#[test]
fn egl_get_display_tells_an_xlib_display_from_a_wayland_one() {
    for platform in Platform::SERVERS {
        in_both_modes(platform, || {
            let desktop = Desktop::connect();
            draw_in_a_new_window(&desktop, initialize(eglGetDisplay(desktop.native())));
        });
    }
}

#[test]
fn the_default_display_draws_to_a_window_of_any_x_connection() {
    in_both_modes(Platform::Xcb, || {
        draw_in_a_new_window(&Desktop::connect(), initialize(eglGetDisplay(NONE)))
    });
}

pub fn draw_in_a_new_window(desktop: &Desktop, dpy: Handle) {
    draw_with_config(desktop, dpy, window_config(dpy, RGB888, &[]));
}

pub fn draw_with_config(desktop: &Desktop, dpy: Handle, config: Handle) {
    let window = desktop.window(dpy, config, 40, 30);
    let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
    show_pattern(dpy, surface, &window, 0);
}

#[test]
fn platform_windows_are_passed_as_each_platform_specifies() {
    for platform in Platform::WINDOWED {
        Setup::on(platform).run(|| {
            let app = App::new(8, 8);
            for by_extension in [false, true] {
                let window = app.desktop.window(app.dpy, app.config, 40, 30);
                // An `xcb_window_t` is 32 bits wide, so vkegl must not read the bytes that follow it.
                let xlib = window.native();
                let xcb = [window.native().0 as u32, u32::MAX];
                let native = match platform {
                    Platform::Xlib => Handle::of(&xlib),
                    Platform::Xcb => Handle::of(&xcb),
                    _ => window.native(),
                };
                let surface = ok(if by_extension {
                    eglCreatePlatformWindowSurfaceEXT(app.dpy, app.config, native, &[])
                } else {
                    eglCreatePlatformWindowSurface(app.dpy, app.config, native, &[])
                });
                ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
                show_pattern(app.dpy, surface, &window, 0);
            }
        });
    }
}

#[test]
fn every_device_is_a_display_that_renders() {
    in_both_modes(Platform::Headless, || {
        let devices = listed(|devices, size, count| eglQueryDevicesEXT(size, devices, count));
        assert!(!devices.is_empty());
        for device in devices {
            ok(eglQueryDeviceStringEXT(device, EGL_EXTENSIONS));
            let dpy = initialize(eglGetPlatformDisplayEXT(EGL_PLATFORM_DEVICE_EXT, device, &[]));
            assert_eq!(eglQueryString(dpy, EGL_VENDOR).string(), "vkegl");
            assert_eq!(
                queried(|value| eglQueryDisplayAttribEXT(dpy, EGL_DEVICE_EXT, value)),
                device.0 as isize
            );
            draw_offscreen(dpy);
        }
        fails(EGL_BAD_DEVICE_EXT, eglQueryDeviceStringEXT(Handle(0x7777), EGL_EXTENSIONS));
    });
}

#[test]
fn terminating_one_display_leaves_another_drawing() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(64, 48);
        let other = initialize(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NONE, &[]));
        draw_offscreen(other);
        fails(EGL_BAD_SURFACE, eglDestroySurface(other, app.surface));
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
        ok(eglTerminate(other));
        app.show_pattern(0);
    });
}

#[test]
fn no_egl_function_comes_from_the_host() {
    Setup::on(Platform::Surfaceless).run(|| {
        Desktop::connect().display();
        for name in ["eglSwapBuffers", "eglCreateImageKHR", "eglGetDisplayDriverName", "eglQueryDevicesEXT"] {
            // SAFETY: all zeros is a valid Dl_info, and dladdr only looks the address up.
            let file = unsafe {
                let mut info: libc::Dl_info = std::mem::zeroed();
                assert_ne!(libc::dladdr(eglGetProcAddress(name).0 as _, &mut info), 0, "{name}");
                std::ffi::CStr::from_ptr(info.dli_fname).to_str().unwrap()
            };
            assert_eq!(
                std::fs::canonicalize(file).unwrap(),
                artefacts::library().canonicalize().unwrap(),
                "{name}"
            );
        }
        assert_eq!(eglGetProcAddress("eglNoSuchFunction"), NONE);
    });
}
