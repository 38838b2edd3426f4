//! A thread that draws and swaps as fast as it can.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use vkegl_tests::*;

pub struct Swapper {
    pub surface: Handle,
    frames: Arc<AtomicUsize>,
    thread: JoinHandle<i32>,
}

impl Swapper {
    /// Starts the thread, and returns once it has swapped a few frames. The thread continues until a swap fails.
    pub fn start(app: &App, window: &Window, interval: i32) -> Self {
        let App { dpy, config, .. } = *app;
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        let (width, height) = window.size();
        let frames = Arc::new(AtomicUsize::new(0));
        let count = frames.clone();
        let thread = thread::spawn(move || {
            ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
            ok(eglSwapInterval(dpy, interval));
            loop {
                draw_pattern(width, height, 0);
                if eglSwapBuffers(dpy, surface) == EGL_FALSE {
                    return eglGetError();
                }
                count.fetch_add(1, Relaxed);
            }
        });
        let swapper = Self { surface, frames, thread };
        swapper.await_frames();
        swapper
    }

    #[track_caller]
    pub fn await_frames(&self) {
        let goal = self.frames.load(Relaxed) + 3;
        eventually(|| (self.frames.load(Relaxed) >= goal).then_some(()).ok_or("no frames come".to_owned()));
    }

    /// Waits for the swap that fails, and checks its error.
    #[track_caller]
    pub fn ends_with(self, errors: &[i32]) {
        eventually(|| self.thread.is_finished().then_some(()).ok_or("no swap has failed".to_owned()));
        let error = self.thread.join().unwrap();
        assert!(errors.contains(&error), "the swap failed with {error:#x}; expected {errors:x?}");
    }
}

/// Starts three swapping threads, each with a window of its own.
pub fn start_swappers(app: &App) -> [Swapper; 3] {
    [0, 0, 1]
        .map(|interval| Swapper::start(app, &app.desktop.window(app.dpy, app.config, 150, 110), interval))
}
