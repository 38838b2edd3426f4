//! The swapchains that GPUs have: dma-bufs that go to Xorg by DRI3 and Present, and to Weston by linux-dmabuf.

use crate::boot::*;
use crate::monitor::scan_out;
use crate::programs::*;
use crate::servers::*;
use vkegl_tests::*;

/// Asserts that the program `name` scans out the same picture on vkegl as on Mesa's EGL. Returns the outcome on vkegl.
fn assert_scans_out_as_on_mesa(setup: &Setup, name: &str) -> Outcome {
    let [on_mesa, on_vkegl] = [Mode::Mesa, Mode::Vendor].map(|mode| {
        setup.clone().mode(mode).run(|| {
            // The pattern also hides the previous program's picture, which could be mistaken for the next program's.
            let app = App::new(320, 240);
            draw_pattern(320, 240, 0);
            app.swap();
            Picture::pattern(320, 240, 0).await_from(0, scan_out);
            save_scene(name, || Some(scan_out()))
        })
    });
    assert_same_scene(&on_vkegl, &on_mesa);
    on_vkegl
}

#[test]
fn xorg_shows_frames_by_dri3_and_present() {
    let guest = Guest::boot(Card::Bochs, || {
        let setup = as_gpu(with_venus(with_xorg(in_guest(Mode::Mesa))));
        assert_scans_out_as_on_mesa(&setup, "glmark2-es2");
        setup.clone().mode(Mode::DropIn).run(|| {
            let before = dma_bufs_of_xorg();
            let app = App::new(64, 48);
            app.show_pattern(0);
            assert!(dma_bufs_of_xorg() > before, "the frame went by no dma-buf");
        });
        let run =
            selftest(&setup, &["--platform=x11", "--transport=readback", "--case=rgba8888"], "readback");
        assert!(run["server"].as_str().unwrap().contains("DRI3, Present"));
    });
    guest.finish();
}

/// A refresh takes a quarter of a second, so that even an emulated processor outruns the display.
#[test]
fn under_present_two_frames_are_on_their_way_at_most_and_the_last_one_shows() {
    let guest = Guest::boot(Card::SlowBochs, || {
        let setup = as_gpu(with_venus(with_xorg(in_guest(Mode::DropIn))));
        setup.run(|| {
            let app = App::new(64, 48);
            let color = |frame: u8| [frame, 0, 255, 255];
            let shown = || app.desktop.x11().pixels(app.window.xid()).at(0, 0)[0];
            for frame in 1..=12 {
                clear(color(frame));
                app.swap();
                let on_their_way = frame - shown();
                assert!(on_their_way <= 2, "{on_their_way} frames are on their way after swap {frame}");
            }
            for frame in 13..=16 {
                clear(color(frame));
                app.swap();
            }
            assert!(shown() < 16, "the display kept up, so no frame could have been lost");
            ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
            ok(eglDestroySurface(app.dpy, app.surface));
            app.window.expect(&Picture::solid(64, 48, color(16)));
        });
    });
    guest.finish();
}

fn dma_bufs_of_xorg() -> usize {
    let pid = std::fs::read_to_string("/tmp/.X0-lock").unwrap();
    let files = std::fs::read_dir(format!("/proc/{}/fd", pid.trim())).unwrap();
    let targets = files.filter_map(|file| file.unwrap().path().read_link().ok());
    targets.filter(|target| target.to_string_lossy().contains("dmabuf")).count()
}

#[test]
fn weston_shows_frames_by_linux_dmabuf() {
    let guest = Guest::boot(Card::Bochs, || {
        let setup = as_gpu(with_venus(with_weston(in_guest(Mode::Mesa))));
        let outcome =
            assert_scans_out_as_on_mesa(&setup.clone().env("WAYLAND_DEBUG", "client"), "glmark2-es2-wayland");
        // The one buffer in shared memory is the test's backdrop.
        assert_eq!(outcome.wayland_requests("create_buffer").len(), 1);
        for case in ["--case=gl/rgba8888", "--case=es/10-bit"] {
            selftest(&setup, &["--platform=wayland", "--transport=readback", case], "readback");
        }
    });
    guest.finish();
}
