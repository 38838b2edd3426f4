//! The presenting side of one window: it takes frames from the ring, and records what became of them.

use super::handover::{Handover, Job};
use super::pipeline::{FrameOptions, Pipeline};
use super::slot::Slot;
use super::timing::{Fate, Timeline};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::process::{self, ExitHandler, VulkanScope, Work};
use config_gen::{Damage, PresentModes, SurfaceFormat};
use parking_lot::Mutex;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, OnceLock};
use std::time::Duration;

/// One frame being presented, and one being filled or queued.
pub(super) const SLOTS: usize = 2;

/// How long a swap waits for a present thread that is stuck, before it replaces the queued frame.
pub(super) const SWAP_PATIENCE: Duration = Duration::from_secs(1);

/// How often the present thread asks the display about frames that it has not reported yet.
const TIMING_POLL: Duration = Duration::from_millis(4);

#[derive(Default)]
pub(super) struct Frame {
    pub index: usize,
    pub slot: Option<Slot>,
    pub damage: Damage,
    pub options: FrameOptions,
    /// Held from the lease until the frame is free again.
    pub work: Option<Work>,
}

/// Shared by the app's thread and the present thread, if there is one.
pub(super) struct Worker {
    pub ring: Handover<Frame>,
    /// What the real surface turned out to offer.
    pub opened: OnceLock<(SurfaceFormat, PresentModes)>,
    /// A failure that the app has not been told of, or one that lasts.
    pub failure: Mutex<Option<Error>>,
    /// A frame did not arrive, so the next one's damage is not all that the window lacks.
    pub dropped: AtomicBool,
    /// A frame was in the memory of a device that was lost.
    pub went_with_device: AtomicBool,
    pub timeline: Arc<Mutex<Timeline>>,
    first_present: Once,
    _exit_handler: ExitHandler,
}

pub(super) fn ended() -> Error {
    Error::new(
        ErrorKind::BadWindow,
        "the window's presenter has stopped, or belongs to the parent of this process",
    )
}

impl Worker {
    pub fn new() -> Self {
        Self {
            ring: Handover::new((0..SLOTS).map(|index| Frame { index, ..Frame::default() }).collect()),
            opened: OnceLock::new(),
            failure: Mutex::new(None),
            dropped: AtomicBool::new(false),
            went_with_device: AtomicBool::new(false),
            timeline: Arc::new(Mutex::new(Timeline::new())),
            first_present: Once::new(),
            _exit_handler: ExitHandler::new(),
        }
    }

    /// The life of a present thread.
    pub fn serve(&self, open: impl FnOnce() -> Result<Pipeline>) {
        let _scope = VulkanScope::enter();
        let run = || {
            self.do_jobs(open()?);
            Ok(())
        };
        if let Err(error) = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err(ended())) {
            *self.failure.lock() = Some(error);
        }
        self.ring.leave();
    }

    fn do_jobs(&self, mut pipeline: Pipeline) {
        let mut awaits_display = false;
        loop {
            let job = self.ring.next(awaits_display.then_some(TIMING_POLL));
            // A queued frame brings its own permit.
            let work = Work::begin();
            match job {
                Job::Present(frame) => {
                    awaits_display |= frame.options.timed_as.is_some();
                    self.present(&mut pipeline, frame, &|| self.ring.is_superseded());
                }
                // The process is exiting, and this thread keeps out of the driver until it has.
                Job::Close if work.is_none() => loop {
                    std::thread::park();
                },
                Job::Close => {
                    pipeline.settle();
                    // While the permit is held.
                    drop(pipeline);
                    return;
                }
                Job::Settle if work.is_some() => pipeline.settle(),
                Job::Settle | Job::Poll => {}
            }
            if awaits_display && work.is_some() {
                pipeline.poll_timing();
                awaits_display = self.timeline.lock().awaits_display();
            } else {
                awaits_display = false;
            }
        }
    }

    pub fn present(&self, pipeline: &mut Pipeline, mut frame: Frame, give_up: &dyn Fn() -> bool) {
        if let Some(slot) = &mut frame.slot {
            if self.dropped.swap(false, Ordering::Relaxed) {
                frame.damage = Damage::whole(slot.format.size);
            }
            let result = pipeline.present(slot, &frame.damage, &frame.options, give_up);
            if !matches!(result, Ok(Fate::Presented)) && slot.device.is_lost() {
                self.went_with_device.store(true, Ordering::Relaxed);
            }
            self.first_present.call_once(process::finish_work_at_exit);
            match result {
                Ok(fate) => self.finish(&frame, fate),
                Err(error) => {
                    self.failure.lock().get_or_insert(error);
                    self.finish(&frame, Fate::Dropped);
                }
            }
        }
        self.ring.recycle(Frame { work: None, ..frame });
    }

    pub fn finish(&self, frame: &Frame, fate: Fate) {
        if fate == Fate::Dropped {
            self.dropped.store(true, Ordering::Relaxed);
        }
        if let Some(id) = frame.options.timed_as {
            self.timeline.lock().end(id, fate);
        }
    }
}
