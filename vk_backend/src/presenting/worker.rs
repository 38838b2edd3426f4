//! The presenting side of one window: it takes frames from the ring, and records what became of them.

use super::frame_options::FrameOptions;
use super::handover::{Handover, Job};
use super::pipeline::Pipeline;
use super::slot::Slot;
use super::target::Way;
use super::timing::{Fate, Timeline};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::exit::{self, Work};
use crate::base::fork::NoFork;
use crate::base::process::VulkanScope;
use config_gen::{Damage, Presentation};
use parking_lot::Mutex;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Once, OnceLock};
use std::time::Duration;

/// One frame being presented, and one being filled or queued.
pub(super) const SLOTS: usize = 2;

/// How long a swap waits for a present thread that is stuck, before it replaces the queued frame.
pub(super) const SWAP_PATIENCE: Duration = Duration::from_secs(1);

/// How often the present thread asks the display about frames that it has not reported yet.
const TIMING_POLL: Duration = Duration::from_millis(4);

/// How long after its last frame the present thread makes sure, unasked, that the frame has arrived.
const SETTLE_AFTER: Duration = Duration::from_millis(50);

/// What the real surface turned out to offer.
#[derive(Clone, Copy)]
pub struct Opened {
    pub presentation: Presentation,
    pub(super) way: Way,
}

/// Fills a readback slot on the present thread.
pub type Reader = Arc<dyn Fn(&mut [u8]) -> Result<Fill> + Send + Sync>;

pub enum Fill {
    Done,
    FrameIsGone,
}

#[derive(Default)]
pub(super) struct Frame {
    pub index: usize,
    /// Counts the frames that have gone to the present thread, from 1.
    pub number: u64,
    pub slot: Option<Slot>,
    /// Present until the slot has been filled.
    pub reader: Option<Reader>,
    pub damage: Damage,
    pub options: FrameOptions,
    /// Held from the lease until the frame is free again.
    pub work: Option<Work>,
}

/// Shared by the app's thread and the present thread, if there is one.
pub(super) struct Worker {
    pub ring: Handover<Frame>,
    /// A frame that the GPU is still reading. Only a window with no present thread has one.
    in_flight: Mutex<Option<Frame>>,
    pub opened: OnceLock<Opened>,
    /// The number of the last frame that went to the present thread.
    pub submitted: AtomicU64,
    /// That of the last one that is known to have reached the window system.
    settled: AtomicU64,
    /// The newest swap that is done with.
    pub last_swap: AtomicU64,
    /// A failure that the app has not been told of, or one that lasts.
    pub failure: Mutex<Option<Error>>,
    /// A frame did not arrive, so the next one's damage is not all that the window lacks.
    pub dropped: AtomicBool,
    /// A frame was in the memory of a device that was lost.
    pub went_with_device: AtomicBool,
    pub timeline: Arc<Mutex<Timeline>>,
    first_present: Once,
}

pub(super) fn ended() -> Error {
    Error::new(
        ErrorKind::BadWindow,
        "the window's presenter has stopped, or belongs to the parent of this process",
    )
}

/// For a present thread of a process that is exiting.
fn keep_out_of_the_driver() -> ! {
    loop {
        std::thread::park();
    }
}

impl Worker {
    pub fn new() -> Self {
        Self {
            ring: Handover::new((0..SLOTS).map(|index| Frame { index, ..Frame::default() }).collect()),
            in_flight: Mutex::new(None),
            opened: OnceLock::new(),
            submitted: AtomicU64::new(0),
            settled: AtomicU64::new(0),
            last_swap: AtomicU64::new(0),
            failure: Mutex::new(None),
            dropped: AtomicBool::new(false),
            went_with_device: AtomicBool::new(false),
            timeline: Arc::new(Mutex::new(Timeline::new())),
            first_present: Once::new(),
        }
    }

    /// Whether a frame may still be on its way to the window.
    pub fn is_unsettled(&self) -> bool {
        self.settled.load(Ordering::Acquire) != self.submitted.load(Ordering::Relaxed)
    }

    /// Waits until no frame is. Once the process is exiting, only the exiting thread does.
    pub fn settle(&self, patience: Duration) {
        if self.is_unsettled()
            && let Some(_work) = Work::begin_frame()
        {
            self.ring.settle(patience);
        }
    }

    /// The life of a present thread.
    pub fn serve(&self, open: impl FnOnce() -> Result<Pipeline>) {
        let _scope = VulkanScope::enter();
        let run = || Ok(self.do_jobs(open()?));
        // The frames may be the last to hold the device and the instance, so the permit lasts until they have gone.
        let _work = match catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err(ended())) {
            Ok(work) => Some(work),
            Err(error) => {
                *self.failure.lock() = Some(error);
                Work::begin()
            }
        };
        self.ring.leave();
    }

    /// Returns the permit under which it dropped the pipeline.
    fn do_jobs(&self, mut pipeline: Pipeline) -> Work {
        let mut awaits_display = false;
        // The number of the last frame, until it has been settled.
        let mut unsettled = None;
        loop {
            let poll_after =
                if awaits_display { Some(TIMING_POLL) } else { unsettled.and(Some(SETTLE_AFTER)) };
            let job = self.ring.next(poll_after);
            // A queued frame brings its own permit, and a thread that asks us to settle holds one.
            let work = Work::begin();
            match job {
                Job::Present(mut frame) => {
                    let was_lent = frame.reader.is_some();
                    self.read(&mut frame);
                    awaits_display |= frame.options.is_timed;
                    unsettled = Some(frame.number);
                    self.present(&mut pipeline, frame, &|| self.ring.is_superseded());
                    // The swap that lends the next frame waits for us, and so queues behind only one.
                    if was_lent && work.is_some() {
                        pipeline.await_older_frames();
                    }
                }
                Job::Close => {
                    let work = work.unwrap_or_else(|| keep_out_of_the_driver());
                    pipeline.settle();
                    drop(pipeline);
                    return work;
                }
                Job::Poll if awaits_display || work.is_none() => {}
                Job::Settle | Job::Poll => {
                    pipeline.settle();
                    if let Some(number) = unsettled.take() {
                        self.settled.store(number, Ordering::Release);
                    }
                }
            }
            if awaits_display && work.is_some() {
                pipeline.poll_timing();
                awaits_display = self.timeline.lock().awaits_display();
            } else {
                awaits_display = false;
            }
        }
    }

    /// A slot that could not be filled is given up, since no one knows what it lacks.
    fn read(&self, frame: &mut Frame) {
        let (Some(reader), Some(slot)) = (frame.reader.take(), &mut frame.slot) else { return };
        // The GL driver has locks that are the whole process's.
        let _no_fork = NoFork::begin();
        match reader(slot.pixels()) {
            Ok(Fill::Done) => return,
            Ok(Fill::FrameIsGone) => {}
            Err(error) => _ = self.failure.lock().get_or_insert(error),
        }
        frame.slot = None;
        self.finish(frame, Fate::Dropped);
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
            self.first_present.call_once(exit::renew_handler);
            match result {
                Ok(fate) => self.finish(&frame, fate),
                Err(error) => {
                    self.failure.lock().get_or_insert(error);
                    self.finish(&frame, Fate::Dropped);
                }
            }
        }
        // The pipeline has waited for the frame before this one.
        self.recycle_frame_in_flight();
        let frame = Frame { work: None, ..frame };
        if pipeline.is_reading() {
            *self.in_flight.lock() = Some(frame);
        } else {
            self.ring.recycle(frame);
        }
    }

    pub fn has_frame_in_flight(&self) -> bool {
        self.in_flight.lock().is_some()
    }

    /// Waits for the frame in flight, and learns what became of it.
    pub fn land(&self, pipeline: &mut Pipeline) {
        match pipeline.finish_reading() {
            Ok(()) => {}
            Err(error) if error.kind == ErrorKind::DeviceLost => {
                self.went_with_device.store(true, Ordering::Relaxed)
            }
            Err(error) => _ = self.failure.lock().get_or_insert(error),
        }
        self.recycle_frame_in_flight();
    }

    /// For once the GPU is done with it.
    pub fn recycle_frame_in_flight(&self) {
        if let Some(frame) = self.in_flight.lock().take() {
            self.ring.recycle(frame);
        }
    }

    pub fn finish(&self, frame: &Frame, fate: Fate) {
        self.last_swap.fetch_max(frame.options.swap, Ordering::Relaxed);
        if fate == Fate::Dropped {
            self.dropped.store(true, Ordering::Relaxed);
        }
        if let Some(id) = frame.options.timed_as() {
            self.timeline.lock().end(id, fate);
        }
    }
}
