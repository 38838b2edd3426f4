//! A window directly on a KMS plane, checked against what the card scans out.

use crate::boot::*;
use crate::late_events::with_late_page_flips;
use crate::monitor::scan_out;
use crate::programs::selftest;
use crate::servers::*;
use std::fs::File;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::process::Command;
use vkegl_tests::*;

functions! { eglGetProcAddress;
    fn eglGetOutputLayersEXT(dpy: Handle, list: &[isize], layers: *mut Handle, size: i32, count: *mut i32) -> i32;
}

const DRM_IOCTL_SET_MASTER: libc::Ioctl = 0x641E;

/// Mesa accepts only a card whose PCI address matches its Vulkan device's, and Venus over a socket has no address. So
/// this makes sysfs report an address of zero for the card too.
fn blank_the_cards_address() {
    let script =
        "sed 's/^PCI_SLOT_NAME=.*/PCI_SLOT_NAME=0000:00:00.0/' $0 >/run/uevent; mount --bind /run/uevent $0";
    if !std::fs::exists("/run/uevent").unwrap() {
        assert!(
            Command::new("sh")
                .args(["-ec", script, "/sys/class/drm/card0/device/uevent"])
                .status()
                .unwrap()
                .success()
        );
    }
}

/// Becomes DRM master, as a window server does, for as long as the returned file is open.
fn become_master() -> Option<File> {
    let card = File::options().read(true).write(true).open("/dev/dri/card0").unwrap();
    // SAFETY: the request takes no argument.
    (unsafe { libc::ioctl(card.as_raw_fd(), DRM_IOCTL_SET_MASTER, 0) } == 0).then_some(card)
}

fn swap_patterns(dpy: Handle, surface: Handle, frames: Range<usize>) {
    let (width, height) = surface_size(dpy, surface);
    for frame in frames {
        draw_pattern(width, height, frame);
        ok(eglSwapBuffers(dpy, surface));
    }
}

#[test]
fn a_display_that_the_driver_does_not_open_is_acquired_and_shows_frames() {
    let guest = Guest::boot(Card::SlowBochs, || {
        blank_the_cards_address();
        let setup = as_gpu(with_venus(in_guest(Mode::Mesa)));
        // glibc overwrites what is freed, so a page flip that outlives its swapchain crashes.
        setup.clone().mode(Mode::Vendor).env("MALLOC_PERTURB_", "165").run(|| {
            let dpy = device_display();
            assert!(has_extension(dpy, "EGL_VKEGL_output_window"), "{:#}", report(dpy));
            let layer = listed(|layers, size, count| eglGetOutputLayersEXT(dpy, &[], layers, size, count))[0];
            let config = window_config(dpy, RGB888, &[]);

            let server = become_master().expect("a display with no window keeps a server from starting");
            fails(EGL_BAD_ALLOC, eglCreatePlatformWindowSurface(dpy, config, layer, &[]));
            drop(server);

            for is_timed in [EGL_FALSE, EGL_TRUE] {
                let surface = ok(eglCreatePlatformWindowSurface(dpy, config, layer, &[]));
                ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                let (width, height) = surface_size(dpy, surface);
                for frame in 0..4 {
                    swap_patterns(dpy, surface, frame..frame + 1);
                    Picture::pattern(width, height, frame).await_from(0, scan_out);
                }
                ok(eglSurfaceAttrib(dpy, surface, EGL_TIMESTAMPS_ANDROID, is_timed));
                // These frames come faster than the display shows them, so acquires have to wait.
                swap_patterns(dpy, surface, 4..10);
                Picture::pattern(width, height, 9).await_from(0, scan_out);
                with_late_page_flips(|| {
                    swap_patterns(dpy, surface, 10..11);
                    ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
                    ok(eglDestroySurface(dpy, surface));
                });
                assert!(become_master().is_some(), "the card was not given back");
            }
        });
        setup.clone().mode(Mode::DropIn).run(|| {
            let _server = become_master().unwrap();
            let dpy = device_display();
            assert!(!has_extension(dpy, "EGL_VKEGL_output_window"));
            assert_off(dpy, "windows", "DRM master");
        });
        selftest(&setup, &["--platform=device", "--transport=readback", "--case=es/rgb888"], "readback");
    });
    guest.finish();
}
