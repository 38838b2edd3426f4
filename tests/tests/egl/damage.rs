//! Frames that reuse the previous frame's pixels: preserved swaps, buffer age, damage and partial update.

use crate::{on_both_servers, on_both_servers_and_drivers};
use vkegl_tests::*;

fn age(app: &App) -> i32 {
    surface_attrib(app.dpy, app.surface, EGL_BUFFER_AGE_EXT)
}

#[test]
fn a_preserved_swap_keeps_the_frame() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        assert_ne!(config_attrib(app.dpy, app.config, EGL_SURFACE_TYPE) & EGL_SWAP_BEHAVIOR_PRESERVED_BIT, 0);
        ok(eglSurfaceAttrib(app.dpy, app.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
        assert_eq!(surface_attrib(app.dpy, app.surface, EGL_SWAP_BEHAVIOR), EGL_BUFFER_PRESERVED);
        app.show_pattern(0);
        fill([3, 4, 10, 20], WHITE);
        app.swap();
        app.window.expect(&Picture::pattern(64, 48, 0).filled([3, 4, 10, 20], WHITE));
    });
}

#[test]
fn the_buffer_is_one_frame_old_except_when_new_or_resized() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        assert_eq!(age(&app), 0);
        app.show_pattern(0);
        assert_eq!(age(&app), 1);
        assert_eq!(read_pixels(64, 48), Picture::pattern(64, 48, 0));
        app.swap();
        // An app queries the buffer age before it draws, to learn how much it has to redraw.
        app.window.resize(80, 60);
        assert_eq!(age(&app), 0);
        app.show_pattern(1);
        assert_eq!(age(&app), 1);
        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
        fails(EGL_BAD_SURFACE, eglQuerySurface(app.dpy, app.surface, EGL_BUFFER_AGE_EXT, &mut 0));
    });
}

#[test]
fn small_damaged_frames_add_up_in_every_swapchain_image() {
    on_both_servers_and_drivers(|| {
        let app = App::new(150, 100);
        app.show_pattern(0);
        let mut expected = Picture::pattern(150, 100, 0);
        for step in 0..12 {
            let rectangles = [[step * 12, step * 3, 7, 5], [140 - step * 11, 90 - step * 2, 3, 9]];
            for rectangle in rectangles {
                let color = [step as u8 * 20, 9, 200, 255];
                fill(rectangle, color);
                expected = expected.filled(rectangle, color);
            }
            let swap = [eglSwapBuffersWithDamageKHR, eglSwapBuffersWithDamageEXT][step as usize % 2];
            ok(swap(app.dpy, app.surface, rectangles.as_flattened(), 2));
            if step % 5 == 1 {
                app.window.expect(&expected);
            }
        }
    });
}

#[test]
fn damage_may_be_absent_empty_or_reach_outside_the_window() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        let outside =
            [-10, -10, 500, 500, 1000, 1000, 5, 5, 3, 3, 0, 0, i32::MAX, i32::MAX, i32::MAX, i32::MAX];
        for (frame, rectangles) in [&[1, 1, 2, 2][..], &[], &outside].into_iter().enumerate() {
            draw_pattern(64, 48, frame);
            ok(eglSwapBuffersWithDamageKHR(app.dpy, app.surface, rectangles, rectangles.len() as i32 / 4));
            // The first frame must be shown whole whatever its damage is, since there is no previous frame.
            app.window.expect(&Picture::pattern(64, 48, frame));
        }
        ok(eglSwapBuffersWithDamageKHR(app.dpy, app.surface, &outside[4..], 2));
        app.show_pattern(3);
        fails(EGL_BAD_PARAMETER, eglSwapBuffersWithDamageKHR(app.dpy, app.surface, &[], -1));
    });
}

#[test]
fn a_partial_update_is_declared_once_a_frame_after_asking_the_age() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        let region = [8, 8, 16, 4];
        let declare = || eglSetDamageRegionKHR(app.dpy, app.surface, &region, 1);
        ok(eglSurfaceAttrib(app.dpy, app.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_DESTROYED));
        app.show_pattern(0);
        fails(EGL_BAD_ACCESS, declare());
        assert_eq!(age(&app), 1);
        ok(declare());
        fails(EGL_BAD_ACCESS, declare());
        fill(region, WHITE);
        app.swap();
        app.window.expect(&Picture::pattern(64, 48, 0).filled(region, WHITE));

        ok(eglSurfaceAttrib(app.dpy, app.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
        age(&app);
        fails(EGL_BAD_MATCH, declare());
    });
}
