//! When each recent frame passed each step on its way to the screen.

use ash::vk;

const HISTORY: usize = 64;

/// A frame that the display has not reported after this long never will be.
const REPORT_PATIENCE: i64 = 1_000_000_000;

/// Apps schedule by the latency, so one late frame moves it by only this fraction.
const LATENCY_SMOOTHING: i64 = 8;

/// Until a swapchain says otherwise, 60 Hz.
const USUAL_REFRESH: i64 = 16_666_667;

/// The clock of `VK_GOOGLE_display_timing`.
fn monotonic_nanoseconds() -> i64 {
    #[cfg(unix)]
    {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: there is room for the answer.
        unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
        std::time::Duration::new(time.tv_sec as u64, time.tv_nsec as u32).as_nanos() as i64
    }
    #[cfg(not(unix))]
    {
        static START: std::sync::LazyLock<std::time::Instant> =
            std::sync::LazyLock::new(std::time::Instant::now);
        START.elapsed().as_nanos() as i64 + 1
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Moment {
    #[default]
    Pending,
    At(i64),
    Never,
}

impl Moment {
    pub(crate) fn now() -> Self {
        Self::At(monotonic_nanoseconds())
    }

    fn give_up(&mut self) {
        if *self == Self::Pending {
            *self = Self::Never;
        }
    }
}

/// What became of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Presented,
    Dropped,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct FrameTimes {
    pub(crate) id: u64,
    pub requested: Moment,
    pub rendered: Moment,
    /// The presenter took the frame.
    pub latched: Moment,
    pub copy_started: Moment,
    pub copy_finished: Moment,
    /// Its slot was free again.
    pub released: Moment,
    pub displayed: Moment,
}

#[derive(Clone, Copy, Debug)]
pub struct CompositorTiming {
    /// The next refresh.
    pub deadline: i64,
    pub interval: i64,
    /// From the start of a frame's copy to its display, on average.
    pub latency: i64,
}

pub(crate) struct Timeline {
    frames: [FrameTimes; HISTORY],
    refresh: i64,
    last_refresh: i64,
    latency: i64,
}

impl Timeline {
    pub fn new() -> Self {
        Self {
            frames: [FrameTimes::default(); HISTORY],
            refresh: USUAL_REFRESH,
            last_refresh: 0,
            latency: USUAL_REFRESH,
        }
    }

    pub fn begin(&mut self, id: u64, requested: Option<i64>) {
        let requested = requested.map_or_else(Moment::now, Moment::At);
        self.frames[id as usize % HISTORY] = FrameTimes { id, requested, ..FrameTimes::default() };
    }

    /// Frame IDs start at 1.
    pub fn frame(&mut self, id: u64) -> Option<&mut FrameTimes> {
        Some(&mut self.frames[id as usize % HISTORY]).filter(|frame| id != 0 && frame.id == id)
    }

    /// The frame's slot is free. Whatever has not happened to it by now will not, but for its display.
    pub fn end(&mut self, id: u64, fate: Fate) {
        let Some(frame) = self.frame(id) else { return };
        frame.released = Moment::now();
        frame.rendered.give_up();
        frame.latched.give_up();
        frame.copy_started.give_up();
        frame.copy_finished.give_up();
        if fate == Fate::Dropped {
            frame.displayed.give_up();
        }
    }

    pub fn awaits_display(&self) -> bool {
        self.frames.iter().any(|frame| frame.id != 0 && frame.displayed == Moment::Pending)
    }

    /// Takes in what the display has reported. Frames before a reported one were dropped.
    pub fn report(&mut self, reports: &[vk::PastPresentationTimingGOOGLE]) {
        for report in reports {
            let Some(frame) =
                self.frames.iter_mut().find(|frame| frame.id != 0 && frame.id as u32 == report.present_id)
            else {
                continue;
            };
            let id = frame.id;
            let time = report.actual_present_time as i64;
            frame.displayed = Moment::At(time);
            self.last_refresh = time;
            if let Moment::At(start) = frame.copy_started {
                self.latency += ((time - start).max(1) - self.latency) / LATENCY_SMOOTHING;
            }
            for frame in self.frames.iter_mut().filter(|frame| frame.id < id) {
                frame.displayed.give_up();
            }
        }
        let now = monotonic_nanoseconds();
        for frame in &mut self.frames {
            if let (Moment::At(released), Moment::At(requested)) = (frame.released, frame.requested)
                && now.saturating_sub(released.max(requested)) > REPORT_PATIENCE
            {
                frame.displayed.give_up();
            }
        }
    }

    pub fn set_refresh(&mut self, refresh: i64) {
        self.refresh = refresh;
    }

    pub fn compositor(&self) -> CompositorTiming {
        let now = monotonic_nanoseconds();
        let deadline = now + self.refresh - (now - self.last_refresh).rem_euclid(self.refresh);
        CompositorTiming { deadline, interval: self.refresh, latency: self.latency }
    }
}
