//! A Wayland client on a real Mir server, whose output is a window of the test's Xvfb.

use crate::without_vkegl;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;
use vkegl_tests::wayland::Wayland;
use vkegl_tests::*;

fn start_mir(mut command: Command) -> Process {
    let socket = Path::new(&std::env::var_os("XDG_RUNTIME_DIR").unwrap()).join("mir");
    // SAFETY: no other thread of this process uses the environment yet.
    unsafe { std::env::set_var("WAYLAND_DISPLAY", "mir") };
    command.args(["--platform-display-libs=mir:x11", "--platform-rendering-libs=mir:x11"]);
    command.args(["--x11-output=320x240", "--cursor=null", "--show-splash=false"]);
    let mir = Process::spawn(&mut command);
    // Mir listens before it has an output, and a window made in between gets no size.
    eventually(|| x11::top_level_pixels().ok_or("Mir has no window".to_owned()));
    eventually(|| UnixStream::connect(&socket).map_err(|error| format!("Mir's socket: {error}")));
    mir
}

fn show_frames_and_resize() {
    let desktop = Desktop::Wayland(Wayland::connect().into());
    let dpy = initialize(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, desktop.native(), &[]));
    let config = window_config(dpy, RGB888, &[]);
    let window = desktop.window(dpy, config, 64, 48);
    let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
    for (frame, (width, height)) in [(64, 48), (64, 48), (201, 133), (33, 21)].into_iter().enumerate() {
        window.resize(width, height);
        draw_pattern(width, height, frame);
        ok(eglSwapBuffers(dpy, surface));
        Picture::pattern(width, height, frame).await_from(0, || {
            let output = x11::top_level_pixels().unwrap();
            output.cropped(output.bounds(wayland::BACKGROUND))
        });
    }
    ok(eglReleaseThread());
    ok(eglTerminate(dpy));
    desktop.wayland().roundtrip();
}

#[test]
fn frames_and_resizes_show_on_mir() {
    for (mode, driver) in Mode::BOTH.into_iter().zip(Driver::BOTH) {
        let outcome = Setup::on(Platform::Xlib).mode(mode).driver(driver).run(|| {
            let _mir = start_mir(without_vkegl("miral-kiosk", Mesa::V22));
            show_frames_and_resize();
        });
        outcome.assert_quiet();
    }
}

#[test]
fn mir_itself_composes_through_vkegl() {
    let outcome = Setup::on(Platform::Xlib).run(|| {
        let _mir = start_mir(Command::new("miral-kiosk"));
        show_frames_and_resize();
    });
    assert!(outcome.stdout.contains("EGL vendor: vkegl"), "{}", outcome.stdout);
}
