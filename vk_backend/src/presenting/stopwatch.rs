//! Takes the times of a window's frames, from whichever clock there is.

use super::frame_options::FrameOptions;
use super::swapchain::Swapchain;
use super::timing::{FrameTimes, Timeline};
use crate::platform::window::{FrameReport, Window};
use ash::vk;
use config_gen::{FrameClock, PresentModes};
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The wait for a timed frame to be shown. A hidden window's never is.
const SHOW_PATIENCE: Duration = Duration::from_millis(100);

pub(super) struct Stopwatch {
    pub timeline: Arc<Mutex<Timeline>>,
    pub clock: Option<FrameClock>,
}

impl Stopwatch {
    /// Does nothing for a frame that is not timed.
    pub fn stamp(&self, options: &FrameOptions, stamp: impl FnOnce(&mut FrameTimes)) {
        if let Some(id) = options.timed_as()
            && let Some(times) = self.timeline.lock().frame(id)
        {
            stamp(times);
        }
    }

    /// The wait has to be under way when the frame is shown, so the next one waits too. Where frames do not wait
    /// for a refresh, a newer one ends it.
    pub fn await_shown(&self, swapchain: &Swapchain, id: u64, is_superseded: &dyn Fn() -> bool) {
        let deadline = Instant::now() + SHOW_PATIENCE;
        let can_be_replaced = swapchain.plan.mode == PresentModes::MAILBOX;
        let shown_at =
            swapchain.await_shown(|| Instant::now() > deadline || can_be_replaced && is_superseded());
        self.timeline.lock().report(FrameReport { id, shown_at, refresh: None });
    }

    /// Takes in the display's reports.
    pub fn poll(&self, window: &dyn Window, swapchain: Option<&Swapchain>) {
        window.take_reports(&mut |report| self.timeline.lock().report(report));
        let mut room = [vk::PastPresentationTimingGOOGLE::default(); 16];
        let reports = swapchain.map_or(&[][..], |swapchain| swapchain.past_timings(&mut room));
        let mut timeline = self.timeline.lock();
        for report in reports {
            timeline.report_in_order(report.present_id, report.actual_present_time as i64);
        }
        timeline.give_up_on_old_frames();
    }
}
