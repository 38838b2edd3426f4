//! `EGL_ANDROID_presentation_time` and `EGL_ANDROID_get_frame_timestamps`.

use crate::client::*;
use crate::layer::*;
use vkegl_tests::timing::*;
use vkegl_tests::*;

const REFRESH: i64 = 16_666_667;

#[test]
fn a_presentation_time_goes_with_the_next_frame_alone() {
    simulated("phone").run(|| {
        let client = Client::new();
        assert_eq!(client.show_pattern(0).desired_time, 0);
        let wanted = now() + 3 * REFRESH;
        ok(eglPresentationTimeANDROID(client.dpy, client.surface, wanted));
        assert_eq!(client.show_pattern(1).desired_time, wanted as u64);
        assert_eq!(client.show_pattern(2).desired_time, 0);
        fails(EGL_BAD_SURFACE, eglPresentationTimeANDROID(client.dpy, Handle(0x1234), wanted));
    });
}

#[test]
fn each_frame_reports_when_it_was_asked_for_drawn_and_shown() {
    simulated("phone").run(|| {
        let client = Client::new();
        let timed = Timed::start(client.dpy, client.surface);
        assert_eq!(timed.supported().len(), 9);
        let mut frames = Vec::new();
        for number in 0..4 {
            let id = timed.next_frame();
            let start = now();
            let wanted = (number == 2).then_some(start + 2 * REFRESH);
            if let Some(time) = wanted {
                ok(eglPresentationTimeANDROID(client.dpy, client.surface, time));
            }
            frames.push((id, start, wanted, client.show_pattern(number).shown_time as i64));
            assert_eq!(timed.next_frame(), id + 1);
        }
        for (id, start, wanted, shown) in frames {
            assert_eq!(timed.await_timestamp(id, EGL_DISPLAY_PRESENT_TIME_ANDROID), shown);
            assert!((start..=shown).contains(&timed.timestamp(id, EGL_RENDERING_COMPLETE_TIME_ANDROID)));
            let requested = timed.timestamp(id, EGL_REQUESTED_PRESENT_TIME_ANDROID);
            assert!(wanted.map_or((start..=shown).contains(&requested), |time| requested == time));
        }
    });
}

#[test]
fn a_frame_that_is_not_yet_shown_is_pending() {
    simulated("phone").run(|| {
        let client = Client::new();
        let timed = Timed::start(client.dpy, client.surface);
        let id = timed.next_frame();
        ok(eglPresentationTimeANDROID(client.dpy, client.surface, now() + 3_600_000_000_000));
        client.show_pattern(0);
        assert_eq!(timed.timestamp(id, EGL_DISPLAY_PRESENT_TIME_ANDROID), PENDING);
    });
}

#[test]
fn the_compositor_timing_follows_the_refresh_cycle_before_any_swap() {
    simulated("phone").run(|| {
        let Client { dpy, surface, .. } = Client::new();
        let timed = Timed::start(dpy, surface);
        let timing = |name| timed.compositor_time(name).unwrap();
        assert_eq!(timing(EGL_COMPOSITE_INTERVAL_ANDROID), REFRESH);
        let before = now();
        let deadline = timing(EGL_COMPOSITE_DEADLINE_ANDROID);
        assert!((before..=now() + REFRESH).contains(&deadline));
    });
}

#[test]
fn timestamp_queries_fail_as_the_extension_says() {
    simulated("phone").run(|| {
        let client = Client::new();
        ok(eglSwapInterval(client.dpy, 0));
        let Client { dpy, surface, .. } = client;
        let query = |id, name| eglGetFrameTimestampsANDROID(dpy, surface, id, 1, &[name], &mut 0);
        let first = queried(|id| eglGetNextFrameIdANDROID(dpy, surface, id));
        client.present();
        fails(EGL_BAD_SURFACE, query(first, EGL_DISPLAY_PRESENT_TIME_ANDROID));

        client.set(EGL_TIMESTAMPS_ANDROID, EGL_TRUE);
        client.present();
        ok(eglGetFrameTimestampSupportedANDROID(dpy, surface, EGL_DISPLAY_PRESENT_TIME_ANDROID));
        ok(query(first + 1, EGL_DISPLAY_PRESENT_TIME_ANDROID));
        assert!(eglGetFrameTimestampSupportedANDROID(dpy, surface, EGL_WIDTH).failed());
        fails(EGL_BAD_PARAMETER, query(first + 1, EGL_WIDTH));

        for _ in 0..130 {
            ok(eglSwapBuffers(dpy, surface));
        }
        fails(EGL_BAD_ACCESS, query(first + 1, EGL_DISPLAY_PRESENT_TIME_ANDROID));
    });
}

#[test]
fn without_display_timing_there_are_no_timestamps() {
    simulated("hdr-desktop").run(|| {
        let client = Client::new();
        assert_off(client.dpy, "frame-timestamps", "VK_GOOGLE_display_timing");
        fails(
            EGL_BAD_ATTRIBUTE,
            eglSurfaceAttrib(client.dpy, client.surface, EGL_TIMESTAMPS_ANDROID, EGL_TRUE),
        );
        assert!(eglPresentationTimeANDROID(client.dpy, client.surface, now()).failed());
        assert_eq!(client.show_pattern(0).desired_time, 0);
    });
}
