//! The functions of the frame timing extensions.

use crate::*;

pub const PENDING: i64 = -2;
pub const INVALID: i64 = -1;

crate::functions! { eglGetProcAddress;
    fn eglGetCompositorTimingANDROID(dpy: Handle, surface: Handle, count: i32, names: &[i32], values: *mut i64) -> i32;
    fn eglGetCompositorTimingSupportedANDROID(dpy: Handle, surface: Handle, name: i32) -> i32;
    fn eglGetFrameTimestampSupportedANDROID(dpy: Handle, surface: Handle, name: i32) -> i32;
    fn eglGetFrameTimestampsANDROID(dpy: Handle, surface: Handle, frame: u64, count: i32, names: &[i32], values: *mut i64) -> i32;
    fn eglGetMscRateANGLE(dpy: Handle, surface: Handle, numerator: *mut i32, denominator: *mut i32) -> i32;
    fn eglGetSyncValuesCHROMIUM(dpy: Handle, surface: Handle, ust: *mut u64, msc: *mut u64, sbc: *mut u64) -> i32;
    fn eglGetNextFrameIdANDROID(dpy: Handle, surface: Handle, frame: *mut u64) -> i32;
    fn eglPresentationTimeANDROID(dpy: Handle, surface: Handle, time: i64) -> i32;
}

/// Nanoseconds on the monotonic clock.
pub fn now() -> i64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is writable.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec * 1_000_000_000 + time.tv_nsec
}

/// A window surface with `EGL_TIMESTAMPS_ANDROID` enabled.
pub struct Timed {
    dpy: Handle,
    surface: Handle,
}

impl Timed {
    #[track_caller]
    pub fn start(dpy: Handle, surface: Handle) -> Self {
        ok(eglSurfaceAttrib(dpy, surface, EGL_TIMESTAMPS_ANDROID, EGL_TRUE));
        Self { dpy, surface }
    }

    pub fn next_frame(&self) -> u64 {
        queried(|id| eglGetNextFrameIdANDROID(self.dpy, self.surface, id))
    }

    #[track_caller]
    pub fn timestamp(&self, frame: u64, name: i32) -> i64 {
        queried(|value| eglGetFrameTimestampsANDROID(self.dpy, self.surface, frame, 1, &[name], value))
    }

    /// Polls until the timestamp is no longer pending, and makes no other EGL call meanwhile.
    pub fn await_timestamp(&self, frame: u64, name: i32) -> i64 {
        eventually(|| {
            Some(self.timestamp(frame, name)).filter(|&time| time != PENDING).ok_or("pending".into())
        })
    }

    /// The names of the frame timestamps that the surface reports as supported.
    pub fn supported(&self) -> Vec<i32> {
        let names = EGL_REQUESTED_PRESENT_TIME_ANDROID..=EGL_READS_DONE_TIME_ANDROID;
        names
            .filter(|&name| eglGetFrameTimestampSupportedANDROID(self.dpy, self.surface, name) == EGL_TRUE)
            .collect()
    }

    /// The value of a compositor timing, or `None` if the surface reports it as unsupported.
    pub fn compositor_time(&self, name: i32) -> Option<i64> {
        let query = |value| eglGetCompositorTimingANDROID(self.dpy, self.surface, 1, &[name], value);
        if eglGetCompositorTimingSupportedANDROID(self.dpy, self.surface, name) == EGL_TRUE {
            return Some(queried(query));
        }
        fails(EGL_BAD_PARAMETER, query(&mut 0));
        None
    }

    /// Swaps, and checks that the frame's timestamps are in order. Returns the time at which the frame was shown.
    #[track_caller]
    pub fn swap_and_await(&self) -> i64 {
        let id = self.next_frame();
        let start = now();
        ok(eglSwapBuffers(self.dpy, self.surface));
        let in_order = [
            EGL_REQUESTED_PRESENT_TIME_ANDROID,
            EGL_RENDERING_COMPLETE_TIME_ANDROID,
            EGL_READS_DONE_TIME_ANDROID,
            EGL_DISPLAY_PRESENT_TIME_ANDROID,
        ];
        let times = in_order.map(|name| self.await_timestamp(id, name));
        assert!(start <= times[0] && times.is_sorted(), "from {start}: {times:?}");
        times[3]
    }
}

/// The timestamps that are supported on a desktop, where none is known for the compositor's own work.
pub const DESKTOP_TIMES: [i32; 5] = [
    EGL_REQUESTED_PRESENT_TIME_ANDROID,
    EGL_RENDERING_COMPLETE_TIME_ANDROID,
    EGL_DISPLAY_PRESENT_TIME_ANDROID,
    EGL_DEQUEUE_READY_TIME_ANDROID,
    EGL_READS_DONE_TIME_ANDROID,
];
