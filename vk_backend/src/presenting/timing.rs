//! The timestamps of a window's recent frames, one for each step from the swap to the screen.

use crate::base::clock;
use crate::platform::window::PresentFeedback;

const HISTORY: usize = 64;

/// If the display has not reported a frame after this many nanoseconds, it is assumed that it never will.
const REPORT_TIMEOUT: i64 = 1_000_000_000;

/// The latency is an exponential moving average, in which each new sample has a weight of one over this. Apps schedule
/// by the latency, so one late frame must not move it far.
const LATENCY_SMOOTHING: i64 = 8;

/// The refresh period of a 60 Hz screen, which is assumed until the real one is reported.
const USUAL_REFRESH: i64 = 16_666_667;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timestamp {
    #[default]
    Pending,
    At(i64),
    Never,
}

impl Timestamp {
    pub(crate) fn now() -> Self {
        Self::At(clock::now())
    }

    fn give_up(&mut self) {
        if *self == Self::Pending {
            *self = Self::Never;
        }
    }
}

/// Whether a frame was passed to the window system or dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PresentStatus {
    Presented,
    Dropped,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct FrameTimes {
    pub(crate) id: u64,
    pub requested: Timestamp,
    pub rendered: Timestamp,
    /// When Vulkan took the frame.
    pub latched: Timestamp,
    pub copy_started: Timestamp,
    pub copy_finished: Timestamp,
    /// When the frame's slot was free again.
    pub released: Timestamp,
    pub displayed: Timestamp,
}

#[derive(Clone, Copy, Debug)]
pub struct CompositorTiming {
    /// The time of the next refresh.
    pub deadline: i64,
    pub interval: i64,
    /// The average time from the start of a frame's copy to its display.
    pub latency: i64,
    /// Whether the screen has reported its refresh period. If not, the other fields are guesses for 60 Hz.
    pub is_measured: bool,
}

pub(crate) struct FrameHistory {
    frames: [FrameTimes; HISTORY],
    refresh: Option<i64>,
    last_refresh: i64,
    latency: i64,
}

impl FrameHistory {
    pub fn new() -> Self {
        Self {
            frames: [FrameTimes::default(); HISTORY],
            refresh: None,
            last_refresh: 0,
            latency: USUAL_REFRESH,
        }
    }

    pub fn begin(&mut self, id: u64, requested: Option<i64>) {
        let requested = requested.map_or_else(Timestamp::now, Timestamp::At);
        self.frames[id as usize % HISTORY] = FrameTimes { id, requested, ..FrameTimes::default() };
    }

    /// The times of a frame, if it is still in the history. Frame IDs start at 1.
    pub fn frame(&mut self, id: u64) -> Option<&mut FrameTimes> {
        Some(&mut self.frames[id as usize % HISTORY]).filter(|frame| id != 0 && frame.id == id)
    }

    /// Records that the frame's slot is free. Any step that is still pending is marked as `Never`, except that a
    /// presented frame may still be displayed.
    pub fn end(&mut self, id: u64, status: PresentStatus) {
        let Some(frame) = self.frame(id) else { return };
        frame.released = Timestamp::now();
        frame.rendered.give_up();
        frame.latched.give_up();
        frame.copy_started.give_up();
        frame.copy_finished.give_up();
        if status == PresentStatus::Dropped {
            frame.displayed.give_up();
        }
    }

    /// Records the window system's report of one frame.
    pub fn report(&mut self, report: PresentFeedback) {
        self.refresh = report.refresh.or(self.refresh);
        let Some(frame) = self.frame(report.id).filter(|frame| frame.displayed == Timestamp::Pending) else {
            return;
        };
        frame.displayed = report.shown_at.map_or(Timestamp::Never, Timestamp::At);
        let copy_started = frame.copy_started;
        let Some(time) = report.shown_at else { return };
        self.last_refresh = self.last_refresh.max(time);
        if let Timestamp::At(start) = copy_started {
            self.latency += (time.saturating_sub(start).max(1) - self.latency) / LATENCY_SMOOTHING;
        }
    }

    /// Records a report from `VK_GOOGLE_display_timing`, whose IDs have 32 bits. That extension does not report dropped
    /// frames, so earlier frames that are still pending are marked as never displayed.
    pub fn report_in_order(&mut self, short_id: u32, time: i64) {
        let mut ids = self.frames.iter().map(|frame| frame.id);
        let Some(id) = ids.find(|&id| id != 0 && id as u32 == short_id) else { return };
        self.report(PresentFeedback { id, shown_at: Some(time), refresh: None });
        for frame in self.frames.iter_mut().filter(|frame| frame.id < id) {
            frame.displayed.give_up();
        }
    }

    pub fn give_up_on_old_frames(&mut self) {
        let now = clock::now();
        for frame in &mut self.frames {
            if let (Timestamp::At(released), Timestamp::At(requested)) = (frame.released, frame.requested)
                && now.saturating_sub(released.max(requested)) > REPORT_TIMEOUT
            {
                frame.displayed.give_up();
            }
        }
    }

    pub fn set_refresh(&mut self, refresh: i64) {
        self.refresh = Some(refresh);
    }

    pub fn compositor(&self) -> CompositorTiming {
        let now = clock::now();
        let interval = self.refresh.unwrap_or(USUAL_REFRESH);
        let deadline = now + interval - now.saturating_sub(self.last_refresh).rem_euclid(interval);
        CompositorTiming { deadline, interval, latency: self.latency, is_measured: self.refresh.is_some() }
    }
}
