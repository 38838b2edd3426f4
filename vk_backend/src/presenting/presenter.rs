//! The app's side of one window, from its creation to its end. Each frame goes in by a `lease`.

use super::handover::Waited;
use super::inline::InlinePipeline;
use super::pipeline::Pipeline;
use super::slot::Slot;
use super::target::Way;
use super::timing::{CompositorTiming, FrameTimes};
use super::worker::{Opened, SLOTS, SWAP_PATIENCE, Worker, ended};
use crate::backend::gpu::Backend;
use crate::base::errand::Errand;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::exit::{self, LiveWindow, Work};
use crate::base::process::{self, Owner, VulkanScope};
use crate::choice::WindowOptions;
use crate::platform::window::{Reach, Window};
use crate::vulkan::export;
use config_gen::{FrameClock, PixelFormat, Presentation, Rect, Size};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

/// How long any other call waits for the present thread.
const THREAD_PATIENCE: Duration = Duration::from_secs(3);

/// How long a swap waits for the present thread to be idle, before it reads its frame back itself.
const IDLE_PATIENCE: Duration = Duration::from_millis(100);

/// Nothing waits for a present thread that has to wait for the app.
pub(super) fn patience(reach: Reach, usual: Duration) -> Duration {
    if reach == Reach::AppAlone { Duration::ZERO } else { usual }
}

pub(super) enum Engine {
    /// The window needs each present made on the app's thread, before its swap returns.
    Inline(InlinePipeline),
    Thread(JoinHandle<()>),
}

/// Whether the present thread could read the next frame back.
#[derive(PartialEq)]
pub enum Readiness {
    CanReadAtOnce,
    /// It is busy, or frames do not go by one.
    CannotRead,
}

pub struct Presenter {
    pub(super) engine: Option<Engine>,
    /// The device is made while the app compiles its shaders. The first frame waits for it.
    pub(super) early_device: Option<Errand>,
    pub(super) worker: Arc<Worker>,
    /// The part of each slot that differs from the app's buffer.
    pub(super) stale: [Rect; SLOTS],
    /// The slot that holds the last frame, if one does.
    pub(super) newest: Option<usize>,
    /// As it was at the last call of the app's.
    pub(super) reach: Reach,
    pub(super) options: WindowOptions,
    pub(super) owner: Owner,
    pub(super) window: Arc<dyn Window>,
    pub(super) backend: Arc<Backend>,
    /// It goes last, and is none only while the presenter is dropped.
    live: Option<LiveWindow>,
}

impl Presenter {
    pub fn new(
        backend: &Arc<Backend>,
        window: Arc<dyn Window>,
        options: WindowOptions,
        size: Size,
    ) -> Result<Self> {
        let _scope = VulkanScope::enter();
        let reach = window.catch_up()?;
        let work = Work::begin_frame().ok_or_else(ended)?;
        let live = LiveWindow::new();
        let worker = Arc::new(Worker::new());
        let open = {
            let backend = backend.clone();
            let window = window.clone();
            let worker = worker.clone();
            move || {
                let _work = work;
                let pipeline = Pipeline::new(backend, window, options, size, worker.timeline.clone())?;
                let target = &pipeline.target;
                let presentation =
                    Presentation { format: target.format, conversion: target.colours.conversion };
                _ = worker.opened.set(Opened { presentation, way: target.way });
                Ok(pipeline)
            }
        };
        let engine = if window.presents_inline() {
            Engine::Inline(InlinePipeline::new(open()?, window.shared_target()))
        } else {
            let theirs = worker.clone();
            let thread =
                process::spawn(Builder::new().name("vkegl-present".into()), move || theirs.serve(open));
            let thread = thread
                .map_err(|error| Error::new(ErrorKind::Exhausted, format!("no present thread: {error}")))?;
            worker.ring.wait_idle(patience(reach, THREAD_PATIENCE));
            Engine::Thread(thread)
        };
        // Not before the surface has been made, for which the Vulkan loader needs the same lock.
        let can_wait = window.is_claimed_at_first_frame() && !options.protection.is_on();
        let early_device = if can_wait { backend.start_device() } else { None };
        let stale = Default::default();
        let owner = Owner::this_process();
        let backend = backend.clone();
        let presenter = Self {
            engine: Some(engine),
            early_device,
            worker,
            stale,
            newest: None,
            reach,
            options,
            owner,
            window,
            backend,
            live: Some(live),
        };
        presenter.check()?;
        Ok(presenter)
    }

    /// None until the surface has answered.
    pub fn opened(&self) -> Option<Opened> {
        self.worker.opened.get().copied()
    }

    /// Reports a failure of an earlier frame, once. A lost window stays lost.
    pub fn check(&self) -> Result<()> {
        let mut failure = self.worker.failure.lock();
        let lasts = self.opened().is_none()
            || failure.as_ref().is_some_and(|error| error.kind == ErrorKind::BadWindow);
        let error = if lasts { failure.clone() } else { failure.take() };
        match error {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    /// Comes before each frame, and puts it after all that the app has asked of the window system.
    pub fn catch_up(&mut self) -> Result<()> {
        if !self.owner.is_this_process() {
            return Err(ended());
        }
        self.window.check()?;
        self.reach = self.window.catch_up()?;
        Ok(())
    }

    /// Whether the next frame goes to the window with no swapchain, and so has to be read back.
    pub fn puts_frames(&self) -> bool {
        self.options.is_plain() && (self.reach == Reach::AppAlone || self.has_no_swapchain())
    }

    pub fn has_no_swapchain(&self) -> bool {
        self.opened().is_some_and(|opened| opened.way == Way::Put)
    }

    pub fn has_thread(&self) -> bool {
        matches!(self.engine, Some(Engine::Thread(_)))
    }

    /// Whether the next frame can have a slot at once.
    pub fn has_free_slot(&self) -> bool {
        self.worker.ring.has_room()
    }

    /// Waits a while for the present thread to have nothing to do.
    pub fn await_idle_thread(&self) -> Readiness {
        let goes_by_thread = self.has_thread() && !self.puts_frames();
        if goes_by_thread && self.worker.ring.wait_idle(patience(self.reach, IDLE_PATIENCE)) == Waited::Done {
            Readiness::CanReadAtOnce
        } else {
            Readiness::CannotRead
        }
    }

    /// Waits until every frame so far has reached the window system, or has failed.
    pub fn settle(&mut self) {
        self.land();
        if self.worker.is_unsettled() && self.catch_up().is_ok() {
            self.worker.settle(patience(self.reach, THREAD_PATIENCE));
        }
    }

    /// Waits for the GPU to finish with a frame that was presented on the app's thread.
    fn land(&self) {
        if let Some(Engine::Inline(inline)) = &self.engine
            && self.worker.has_frame_in_flight()
            && self.owner.is_this_process()
            && let Some(_work) = Work::begin_frame()
        {
            let _scope = VulkanScope::enter();
            inline.with(|pipeline| self.worker.land(pipeline));
        }
    }

    /// The same as `settle`, and reports a failure.
    pub fn drain(&mut self) -> Result<()> {
        self.settle();
        self.check()
    }

    /// Runs `read` with the place and the slot of the last frame. None if there is none, or it cannot be had in time.
    pub fn with_last_frame<T>(&mut self, read: impl FnOnce(usize, &mut Slot) -> T) -> Option<T> {
        let newest = self.newest?;
        self.land();
        let _work = Work::begin_frame().filter(|_| self.owner.is_this_process())?;
        let mut frame =
            self.worker.ring.take_this(patience(self.reach, SWAP_PATIENCE), |frame| frame.index == newest)?;
        let done = frame.slot.as_mut().map(|slot| read(newest, slot));
        self.worker.ring.recycle(frame);
        done
    }

    /// Whether a frame has been lost with its device since this was last asked.
    pub fn take_device_loss(&self) -> bool {
        self.worker.went_with_device.swap(false, Ordering::Relaxed)
    }

    /// Whether slots of this format can be shared with GL.
    pub fn can_export(&self, pixels: PixelFormat) -> Result<bool> {
        let _scope = VulkanScope::enter();
        let Backend { instance, adapter, capabilities, .. } = &*self.backend;
        export::can_export(
            instance,
            adapter,
            pixels,
            export::handle_type(capabilities),
            self.options.protection,
        )
    }

    pub fn frame_clock(&self) -> Option<FrameClock> {
        self.backend.capabilities.frame_clock
    }

    /// A present thread does this by itself.
    fn poll_timing(&self) {
        if let Some(Engine::Inline(inline)) = &self.engine
            && self.owner.is_this_process()
        {
            let _scope = VulkanScope::enter();
            inline.with(|pipeline| pipeline.poll_timing());
        }
    }

    pub fn frame_times(&self, id: u64) -> Option<FrameTimes> {
        self.poll_timing();
        self.worker.timeline.lock().frame(id).copied()
    }

    pub fn compositor_timing(&self) -> CompositorTiming {
        self.poll_timing();
        self.worker.timeline.lock().compositor()
    }

    /// How many swaps have gone to the window system, or have been replaced by a later one.
    pub fn swaps_done(&self) -> u64 {
        self.worker.last_swap.load(Ordering::Relaxed)
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        let _scope = VulkanScope::enter();
        self.early_device = None;
        let work = if self.owner.is_this_process() { Work::begin() } else { None };
        match (self.engine.take(), work) {
            (Some(Engine::Thread(thread)), Some(_work)) => {
                match self.worker.ring.close(patience(self.reach, THREAD_PATIENCE)) {
                    Waited::Done => _ = thread.join(),
                    // A thread that is stuck cleans up after itself when it gets free.
                    Waited::TimedOut => exit::leave_behind(thread),
                }
            }
            (Some(Engine::Inline(pipeline)), Some(_work)) => {
                drop(pipeline);
                self.worker.recycle_frame_in_flight();
                self.worker.ring.leave();
            }
            // The driver may be half gone, in an exiting process or a forked one.
            (engine, _) => {
                std::mem::forget((engine, self.worker.clone(), self.backend.clone(), self.live.take()))
            }
        }
    }
}
