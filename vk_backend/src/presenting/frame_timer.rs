//! Takes the times of a window's frames, from whichever clock there is.

use super::frame_options::FrameOptions;
use super::swapchain::Swapchain;
use super::timing::{FrameTimes, Timeline};
use crate::base::clock;
use crate::platform::window::{FrameReport, Window};
use config_gen::FrameClock;
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Duration;

/// The wait for a timed frame to be shown. A hidden window's never is.
const SHOW_TIMEOUT: Duration = Duration::from_millis(100);

pub(super) struct FrameTimer {
    pub timeline: Arc<Mutex<Timeline>>,
    pub clock: Option<FrameClock>,
}

impl FrameTimer {
    /// Does nothing for a frame that is not timed.
    pub fn stamp(&self, options: &FrameOptions, stamp: impl FnOnce(&mut FrameTimes)) {
        if let Some(id) = options.timed_as()
            && let Some(times) = self.timeline.lock().frame(id)
        {
            stamp(times);
        }
    }

    /// The time is that at which the wait ends, so the swap has to wait. A driver that fails has simply given no time.
    pub fn await_shown(&self, swapchain: &Swapchain, id: u64) {
        let is_shown = swapchain.wait_for_present(swapchain.presents, SHOW_TIMEOUT);
        let shown_at = matches!(is_shown, Ok(true)).then(clock::now);
        self.timeline.lock().report(FrameReport { id, shown_at, refresh: None });
    }

    /// Takes in the display's reports.
    pub fn poll(&self, window: &dyn Window, swapchain: Option<&Swapchain>) {
        for report in window.take_reports() {
            self.timeline.lock().report(report);
        }
        let reports = swapchain.map(Swapchain::past_timings).unwrap_or_default();
        let mut timeline = self.timeline.lock();
        for report in reports {
            timeline.report_in_order(report.present_id, report.actual_present_time as i64);
        }
        timeline.give_up_on_old_frames();
    }
}
