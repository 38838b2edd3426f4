//! Fences and reusable syncs.

use crate::in_both_modes;
use std::thread;
use vkegl_tests::*;

fn sync_attrib(dpy: Handle, sync: Handle, name: i32) -> i32 {
    queried(|value| eglGetSyncAttrib(dpy, sync, name, value)) as i32
}

#[test]
fn a_fence_is_signalled_once_the_drawing_before_it_is_done() {
    in_both_modes(Platform::Xlib, || {
        let App { dpy, .. } = App::new(64, 48);
        draw_pattern(64, 48, 0);
        let fence = ok(eglCreateSync(dpy, EGL_SYNC_FENCE, &[]));
        ok(eglWaitSync(dpy, fence, 0));
        assert_eq!(
            eglClientWaitSync(dpy, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER),
            EGL_CONDITION_SATISFIED
        );
        let state =
            [EGL_SYNC_TYPE, EGL_SYNC_STATUS, EGL_SYNC_CONDITION].map(|name| sync_attrib(dpy, fence, name));
        assert_eq!(state, [EGL_SYNC_FENCE, EGL_SIGNALED, EGL_SYNC_PRIOR_COMMANDS_COMPLETE]);
        fails(EGL_BAD_MATCH, eglSignalSyncKHR(dpy, fence, EGL_UNSIGNALED));
        fails(EGL_BAD_PARAMETER, eglWaitSync(dpy, fence, 1));
        ok(eglDestroySync(dpy, fence));
        fails(EGL_BAD_PARAMETER, eglClientWaitSync(dpy, fence, 0, 0));

        ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
        fails(EGL_BAD_MATCH, eglCreateSync(dpy, EGL_SYNC_FENCE, &[]));
    });
}

#[test]
fn a_thread_that_waits_on_a_reusable_sync_blocks_no_other() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(64, 48);
        let dpy = app.dpy;
        let sync = ok(eglCreateSyncKHR(dpy, EGL_SYNC_REUSABLE_KHR, &[]));
        assert_eq!(eglClientWaitSyncKHR(dpy, sync, 0, 1000), EGL_TIMEOUT_EXPIRED);
        let waiter = thread::spawn(move || eglClientWaitSyncKHR(dpy, sync, 0, EGL_FOREVER));
        app.show_pattern(0);
        assert!(!waiter.is_finished());
        ok(eglSignalSyncKHR(dpy, sync, EGL_SIGNALED));
        assert_eq!(waiter.join().unwrap(), EGL_CONDITION_SATISFIED);

        ok(eglSignalSyncKHR(dpy, sync, EGL_UNSIGNALED));
        assert_eq!(queried(|value| eglGetSyncAttribKHR(dpy, sync, EGL_SYNC_STATUS, value)), EGL_UNSIGNALED);
        ok(eglDestroySyncKHR(dpy, sync));
    });
}
