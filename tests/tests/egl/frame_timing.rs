//! Frame timestamps and refresh counters, which come from the window server.

use std::ptr::null_mut;
use vkegl_tests::timing::*;
use vkegl_tests::x11rb::connection::Connection;
use vkegl_tests::x11rb::protocol::Event;
use vkegl_tests::x11rb::protocol::present::{ConnectionExt as _, EventMask};
use vkegl_tests::*;

/// The time in each `presented` event, on the compositor's own clock.
fn times_on_the_wire(outcome: &Outcome) -> Vec<i64> {
    let events = outcome.stderr.lines().filter(|line| line.contains("wp_presentation_feedback"));
    let arguments = events.filter_map(|line| Some(line.split_once(".presented(")?.1.split(", ")));
    let time = |numbers: Vec<i64>| (numbers[0] << 32 | numbers[1]) * 1_000_000_000 + numbers[2];
    arguments.map(|words| time(words.take(3).map(|word| word.parse().unwrap()).collect())).collect()
}

#[test]
fn on_wayland_a_frames_time_is_the_compositors_on_the_monotonic_clock() {
    for (mode, driver) in Mode::BOTH.into_iter().zip(Driver::BOTH) {
        let outcome =
            Setup::on(Platform::Wayland).mode(mode).driver(driver).env("WAYLAND_DEBUG", "client").run(|| {
                let app = App::new(64, 48);
                assert!(!has_extension(app.dpy, "EGL_ANDROID_presentation_time"));
                let timed = Timed::start(app.dpy, app.surface);
                assert_eq!(timed.supported(), DESKTOP_TIMES);
                assert_eq!(timed.compositor_time(EGL_COMPOSITE_INTERVAL_ANDROID), None);

                let shown = [0, 1, 2, 3].map(|frame| {
                    draw_pattern(64, 48, frame);
                    timed.swap_and_await()
                });
                app.window.expect(&Picture::pattern(64, 48, 3));
                assert!(shown[3] <= now());
                assert_eq!(timed.compositor_time(EGL_COMPOSITE_INTERVAL_ANDROID), Some(16_666_666));
                let latch = [EGL_COMPOSITION_LATCH_TIME_ANDROID];
                fails(
                    EGL_BAD_PARAMETER,
                    eglGetFrameTimestampsANDROID(app.dpy, app.surface, 1, 1, &latch, &mut 0),
                );
                shown
            });
        let shown: Vec<i64> = serde_json::from_value(outcome.value.clone()).unwrap();
        let sent = times_on_the_wire(&outcome);
        let is_as_far_apart = |at: usize| ((shown[at] - shown[0]) - (sent[at] - sent[0])).abs() < 1_000_000;
        assert!(sent.len() == 4 && (1..4).all(is_as_far_apart), "{shown:?}, {sent:?}");
    }
}

/// If the Vulkan driver waited for the compositor, every frame would be shown and none would be replaced.
#[test]
fn on_wayland_frames_outrun_the_compositor_in_one_swapchain_and_the_replaced_ones_have_no_time() {
    for driver in Driver::BOTH {
        let outcome = Setup::on(Platform::Wayland).driver(driver).env("VKEGL_LOG", "debug").run(|| {
            let app = App::new(64, 48);
            ok(eglSwapInterval(app.dpy, 0));
            let timed = Timed::start(app.dpy, app.surface);
            let mut replaced_in_a_row = 0;
            let mut frame = 0;
            // With only two buffers, at least every second frame would be shown, and this loop would never end.
            while replaced_in_a_row < 3 {
                let first = timed.next_frame();
                for _ in 0..4 {
                    frame += 1;
                    draw_pattern(64, 48, frame);
                    app.swap();
                }
                let times =
                    [0, 1, 2, 3].map(|n| timed.await_timestamp(first + n, EGL_DISPLAY_PRESENT_TIME_ANDROID));
                assert!(times[3] > 0, "{times:?}");
                replaced_in_a_row = times.iter().take_while(|&&time| time == INVALID).count();
                app.window.expect(&Picture::pattern(64, 48, frame));
            }
        });
        assert_eq!(outcome.log().iter().filter(|line| line.contains("new swapchain")).count(), 1);
    }
}

#[test]
fn on_wayland_a_frame_that_no_one_saw_has_no_time() {
    Setup::on(Platform::Wayland).run(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let config = window_config(dpy, RGB888, &[]);
        let window = desktop.hidden_window(dpy, config, 64, 48);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        ok(eglSwapInterval(dpy, 0));
        let timed = Timed::start(dpy, surface);
        for _ in 0..100 {
            ok(eglSwapBuffers(dpy, surface));
        }
        assert_eq!(timed.await_timestamp(timed.next_frame() - 2, EGL_DISPLAY_PRESENT_TIME_ANDROID), INVALID);
        window.show();
        timed.swap_and_await();
        ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
        ok(eglTerminate(dpy));
        desktop.wayland().roundtrip();
    });
}

#[test]
fn where_nothing_measures_frames_no_timestamp_is_offered() {
    Setup::on(Platform::Xlib).run(|| {
        let dpy = Desktop::connect().display();
        assert!(!has_extension(dpy, "EGL_ANDROID_get_frame_timestamps"));
        // Xvfb's default mode has no refresh rate.
        assert!(!has_extension(dpy, "EGL_ANGLE_sync_control_rate"));
    });
}

fn sync_values(app: &App) -> [u64; 3] {
    let [mut ust, mut msc, mut sbc] = [0; 3];
    ok(eglGetSyncValuesCHROMIUM(app.dpy, app.surface, &mut ust, &mut msc, &mut sbc));
    [ust, msc, sbc]
}

/// The X server's refresh counter (MSC), queried on a separate connection.
fn server_msc(window: u32) -> u64 {
    let x11 = x11::X11::connect_xcb();
    x11.xcb.present_select_input(x11.xcb.generate_id().unwrap(), window, EventMask::COMPLETE_NOTIFY).unwrap();
    x11.xcb.present_notify_msc(window, 0, 0, 0, 0).unwrap().check().unwrap();
    let Event::PresentCompleteNotify(event) = x11.xcb.wait_for_event().unwrap() else {
        panic!("another event")
    };
    event.msc
}

#[test]
fn on_x11_the_counters_are_the_servers_and_leave_the_app_no_event() {
    for (platform, mode) in [Platform::Xlib, Platform::Xcb].into_iter().zip(Mode::BOTH) {
        Setup::on(platform).mode(mode).run(|| {
            let app = App::new(64, 48);
            assert!(has_extension(app.dpy, "EGL_CHROMIUM_sync_control"));
            for swaps in 0..4 {
                let first_count = server_msc(app.window.xid());
                let start = now();
                let [ust, msc, sbc] = sync_values(&app);
                assert!((first_count..=server_msc(app.window.xid())).contains(&msc));
                assert!((start - 20_000_000..=now()).contains(&(ust as i64 * 1000)));
                assert_eq!(sbc, swaps);
                app.show_pattern(swaps as usize);
                glFinish();
            }
            assert!(app.desktop.x11().xcb.poll_for_event().unwrap().is_none());

            let mut kept = 7;
            fails(
                EGL_BAD_PARAMETER,
                eglGetSyncValuesCHROMIUM(app.dpy, app.surface, &mut kept, null_mut(), &mut 0),
            );
            let offscreen = pbuffer(app.dpy, app.config, 4, 4);
            fails(EGL_BAD_SURFACE, eglGetSyncValuesCHROMIUM(app.dpy, offscreen, &mut kept, &mut 0, &mut 0));
            app.window.destroy();
            fails(EGL_BAD_SURFACE, eglGetSyncValuesCHROMIUM(app.dpy, app.surface, &mut kept, &mut 0, &mut 0));
            assert_eq!(kept, 7);
        });
    }
}

#[test]
fn on_x11_the_rate_is_that_of_the_monitors_mode() {
    for mode in Mode::BOTH {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            x11::set_vga_mode();
            let app = App::new(64, 48);
            assert!(has_extension(app.dpy, "EGL_ANGLE_sync_control_rate"));
            let [mut numerator, mut denominator] = [0; 2];
            ok(eglGetMscRateANGLE(app.dpy, app.surface, &mut numerator, &mut denominator));
            assert_eq!([numerator, denominator], [5035, 84]);
        });
    }
}
