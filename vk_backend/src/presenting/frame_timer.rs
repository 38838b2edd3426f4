//! Records the timestamps of a window's frames, from whichever `TimestampSource` is available.

use super::frame_options::FrameOptions;
use super::swapchain::Swapchain;
use super::timing::{FrameHistory, FrameTimes};
use crate::base::clock;
use crate::platform::window::{PresentFeedback, Window};
use config_gen::TimestampSource;
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Duration;

/// The longest wait for a timed frame to be shown. A hidden window's frames are never shown.
const SHOW_TIMEOUT: Duration = Duration::from_millis(100);

pub(super) struct FrameTimer {
    pub frame_history: Arc<Mutex<FrameHistory>>,
    pub clock: Option<TimestampSource>,
}

impl FrameTimer {
    /// Runs `stamp` on the frame's timestamps. Does nothing for a frame that is not timed.
    pub fn stamp(&self, options: &FrameOptions, stamp: impl FnOnce(&mut FrameTimes)) {
        if let Some(id) = options.timing_id()
            && let Some(times) = self.frame_history.lock().frame(id)
        {
            stamp(times);
        }
    }

    /// Waits for the last present to be shown, and records the end of the wait as its display time. That is why the
    /// swap has to block. If the wait fails, the frame has no display time, and no error is reported.
    pub fn await_shown(&self, swapchain: &Swapchain, id: u64) {
        let is_shown = swapchain.wait_for_present(swapchain.presents, SHOW_TIMEOUT);
        let shown_at = matches!(is_shown, Ok(true)).then(clock::now);
        self.frame_history.lock().report(PresentFeedback { id, shown_at, refresh: None });
    }

    /// Collects the window system's and the driver's reports of when frames were shown.
    pub fn poll(&self, window: &dyn Window, swapchain: Option<&Swapchain>) {
        for report in window.take_feedback() {
            self.frame_history.lock().report(report);
        }
        let reports = swapchain.map(Swapchain::past_timings).unwrap_or_default();
        let mut frame_history = self.frame_history.lock();
        for report in reports {
            frame_history.report_in_order(report.present_id, report.actual_present_time as i64);
        }
        frame_history.give_up_on_old_frames();
    }
}
