//! Composite alpha: translucent windows blend, and opaque ones stay opaque whatever the surface supports.

use crate::client::*;
use crate::layer::*;
use ash::vk::CompositeAlphaFlagsKHR as Alpha;
use vkegl_tests::*;

const MODES: [(&str, Alpha); 4] = [
    ("opaque", Alpha::OPAQUE),
    ("premultiplied", Alpha::PRE_MULTIPLIED),
    ("postmultiplied", Alpha::POST_MULTIPLIED),
    ("inherit", Alpha::INHERIT),
];

/// Presents a half-transparent frame. Returns the swapchain's composite alpha mode, and the alpha that a compositor
/// would use.
fn composited(sizes: [i32; 4], list: &[i32]) -> (Alpha, u16) {
    let client = Client::with(sizes, list);
    clear([100, 50, 25, 128]);
    let frame = client.present();
    client.close();
    let mode = frame.swapchain.alpha;
    let [red, green, blue, alpha] = frame.pixel(5, 5);
    // GL's colours count as premultiplied, unless the user says otherwise.
    let divides = mode == Alpha::POST_MULTIPLIED && alpha != 255 && std::env::var_os("VKEGL_ALPHA").is_none();
    assert_eq!([red, green, blue], if divides { [199, 100, 50] } else { [100, 50, 25] });
    (mode, if mode == Alpha::OPAQUE { 255 } else { alpha })
}

#[test]
fn each_mode_is_used_when_it_is_the_only_one() {
    for transport in ["readback", "shared"] {
        simulated("plain").env("VKEGL_TRANSPORT", transport).run(|| {
            for (_, mode) in MODES {
                change_device(|device| device.surface_support.alpha = mode);
                let dpy = default_display();
                assert_eq!(feature(dpy, "translucent-windows")["on"], mode != Alpha::OPAQUE, "{mode:?}");
                assert_eq!(composited(RGBA8888, &[]), (mode, if mode == Alpha::OPAQUE { 255 } else { 128 }));
                assert_eq!(composited(RGBA8888, &[EGL_PRESENT_OPAQUE_EXT, EGL_TRUE]), (mode, 255));
                assert_eq!(composited(RGB888, &[]), (mode, 255));
                ok(eglTerminate(dpy));
            }
        });
    }
}

#[test]
fn given_the_choice_alpha_is_premultiplied_and_other_windows_are_opaque() {
    simulated("hdr-desktop").run(|| {
        assert_eq!(composited(RGBA8888, &[]), (Alpha::PRE_MULTIPLIED, 128));
        assert_eq!(composited(RGBA8888, &[EGL_PRESENT_OPAQUE_EXT, EGL_TRUE]).0, Alpha::OPAQUE);
        assert_eq!(composited(RGB888, &[]).0, Alpha::OPAQUE);
    });
}

#[test]
fn the_alpha_setting_picks_the_mode() {
    for (name, mode) in MODES {
        simulated("hdr-desktop").env("VKEGL_ALPHA", name).run(|| {
            assert_eq!(composited(RGBA8888, &[]).0, mode);
            assert_eq!(composited(RGB888, &[]).1, 255);
        });
    }
}
