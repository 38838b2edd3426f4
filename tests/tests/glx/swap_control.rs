//! Swap intervals and `GLX_OML_sync_control`. The present modes are tested on the simulated device.

use crate::on_vkegl;
use vkegl_tests::glx::*;
use vkegl_tests::*;

#[test]
fn the_three_swap_controls_set_one_interval_for_each_drawable() {
    on_vkegl(|| {
        let app = GlxApp::new(40, 30);
        let (window, other) = (app.window.native(), app.new_window(8, 8).native());
        let interval = |drawable| drawable_attrib(app.dpy, drawable, GLX_SWAP_INTERVAL_EXT);
        assert_eq!(interval(window), 1);
        assert_eq!(glXSwapIntervalSGI(2), 0);
        assert_eq!([glXSwapIntervalSGI(0), glXSwapIntervalSGI(-1)], [GLX_BAD_VALUE; 2]);
        assert_eq!([interval(window), glXGetSwapIntervalMESA(), interval(other)], [2, 2, 1]);
        app.show_pattern(0);
        assert_eq!(glXSwapIntervalMESA(0), 0);
        glXSwapIntervalEXT(app.dpy, other, 1000);
        let longest = drawable_attrib(app.dpy, other, GLX_MAX_SWAP_INTERVAL_EXT);
        assert_eq!([interval(window), interval(other)], [0, longest]);
        app.show_pattern(1);
        app.release();
        assert_eq!(glXSwapIntervalSGI(1), GLX_BAD_CONTEXT);
    });
}

#[test]
fn on_a_monitor_with_a_rate_swaps_and_waits_reach_the_refresh_that_they_name() {
    on_vkegl(|| {
        x11::set_vga_mode();
        let app = GlxApp::new(40, 30);
        let (dpy, window) = (app.dpy, app.window.native());
        assert!(glx_extensions(dpy).contains(&"GLX_OML_sync_control".into()));
        let [mut numerator, mut denominator] = [0; 2];
        assert_eq!(glXGetMscRateOML(dpy, window, &mut numerator, &mut denominator), 1);
        assert_eq!([numerator, denominator], [5035, 84]);

        let [mut start, mut first, mut swaps] = [-1; 3];
        assert_eq!(glXGetSyncValuesOML(dpy, window, &mut start, &mut first, &mut swaps), 1);
        assert_eq!(swaps, 0);
        let [mut time, mut refresh] = [0; 2];
        assert_eq!(glXWaitForMscOML(dpy, window, first + 3, 0, 0, &mut time, &mut refresh, &mut swaps), 1);
        assert!(refresh >= first + 3 && time > start, "{refresh} at {time}, after {first} at {start}");

        app.show_pattern(0);
        draw_pattern(40, 30, 1);
        let target = refresh + 20;
        assert_eq!(glXSwapBuffersMscOML(dpy, window, target, 0, 0), 2);
        assert_eq!(glXWaitForSbcOML(dpy, window, 2, &mut time, &mut refresh, &mut swaps), 1);
        assert!(refresh >= target && swaps == 2, "swap {swaps} at {refresh}, for {target}");
        assert_eq!(app.desktop.x11().pixels(app.window.xid()), Picture::pattern(40, 30, 1));

        assert_eq!(glXSwapBuffersMscOML(dpy, window, 0, 2, 2), -1);
        assert_eq!(glXWaitForSbcOML(dpy, window, -1, &mut time, &mut refresh, &mut swaps), 0);
    });
}
