//! The app's side of one window: it leases a slot, fills it and hands it over.

use super::frame_options::FrameOptions;
use super::handover::{Taken, Waited};
use super::inline::InlinePipeline;
use super::pipeline::Pipeline;
use super::put::put;
use super::slot::{Slot, SlotFormat};
use super::target::Way;
use super::thread_exit::{self, Arranged};
use super::timing::{CompositorTiming, Fate, FrameTimes, Moment};
use super::worker::{Frame, Opened, Reader, SLOTS, SWAP_PATIENCE, Worker, ended};
use crate::backend::gpu::Backend;
use crate::base::errand::Errand;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::exit::{self, LiveWindow, Work};
use crate::base::process::{self, Owner, VulkanScope};
use crate::choice::{Pacing, WindowOptions};
use crate::platform::window::{Reach, Window};
use crate::vulkan::export;
use config_gen::{Damage, FrameClock, PixelFormat, Presentation, Rect, Size, Transport};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

/// How long any other call waits for the present thread.
const THREAD_PATIENCE: Duration = Duration::from_secs(3);

/// How long a swap waits for the present thread to be idle, before it reads its frame back itself.
const IDLE_PATIENCE: Duration = Duration::from_millis(100);

/// Nothing waits for a present thread that has to wait for the app.
fn patience(reach: Reach, usual: Duration) -> Duration {
    if reach == Reach::AppAlone { Duration::ZERO } else { usual }
}

enum Engine {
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
    engine: Option<Engine>,
    /// The device is made while the app compiles its shaders. The first frame waits for it.
    early_device: Option<Errand<()>>,
    worker: Arc<Worker>,
    /// The part of each slot that differs from the app's buffer.
    stale: [Rect; SLOTS],
    /// The slot that holds the last frame, if one does.
    newest: Option<usize>,
    /// As it was at the last call of the app's.
    reach: Reach,
    options: WindowOptions,
    owner: Owner,
    window: Arc<dyn Window>,
    backend: Arc<Backend>,
    /// It goes last, and is none only while the presenter is dropped.
    live: Option<LiveWindow>,
}

/// A slot in the app's hands. If it is dropped, nothing is presented.
pub struct Lease<'a> {
    presenter: &'a mut Presenter,
    frame: Option<Frame>,
}

/// A place in the ring, whose slot may not suit the frame yet.
pub struct Turn<'a>(Lease<'a>);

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

    fn has_no_swapchain(&self) -> bool {
        self.opened().is_some_and(|opened| opened.way == Way::Put)
    }

    pub fn has_thread(&self) -> bool {
        matches!(self.engine, Some(Engine::Thread(_)))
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

    /// A place in the ring for the next frame, in which `damage` has changed. None once the process is exiting.
    pub fn take_turn(&mut self, damage: Damage, pacing: Pacing) -> Result<Option<Turn<'_>>> {
        self.early_device = None;
        self.newest = None;
        for stale in &mut self.stale {
            *stale = stale.union(damage.bounds());
        }
        let Some(work) = Work::begin_frame() else { return Ok(None) };
        self.free_slots_of_lost_devices();
        // A flush to the front buffer replaces the one that is queued.
        let is_flush = matches!(pacing, Pacing::FrontBuffer { .. });
        let usual = if is_flush { Duration::ZERO } else { SWAP_PATIENCE };
        let mut frame = match self.worker.ring.take(patience(self.reach, usual)) {
            Some(Taken::Free(frame)) => frame,
            Some(Taken::Reclaimed(mut frame)) => {
                if frame.reader.take().is_some() {
                    frame.slot = None;
                }
                self.worker.finish(&frame, Fate::Dropped);
                frame
            }
            None => {
                self.check()?;
                return Err(ended());
            }
        };
        frame.damage = damage;
        frame.work = Some(work);
        let lease = Lease { presenter: self, frame: Some(frame) };
        lease.presenter.check()?;
        Ok(Some(Turn(lease)))
    }

    /// A slot that sits idle would keep its device, and all of that one's memory.
    fn free_slots_of_lost_devices(&self) {
        let is_lost = |frame: &Frame| frame.slot.as_ref().is_some_and(|slot| slot.device.is_lost());
        while let Some(frame) = self.worker.ring.take_this(Duration::ZERO, is_lost) {
            self.worker.ring.recycle(Frame { slot: None, ..frame });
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

impl<'a> Turn<'a> {
    /// Fails only if no slot of this format can be made.
    pub fn lease(mut self, format: SlotFormat) -> Result<Lease<'a>> {
        self.0.fit(format)?;
        Ok(self.0)
    }
}

impl Lease<'_> {
    /// Makes sure that the slot has this format, on a device that is not lost.
    fn fit(&mut self, format: SlotFormat) -> Result<()> {
        let Some(frame) = &mut self.frame else { return Ok(()) };
        let presenter = &mut *self.presenter;
        if frame.slot.as_ref().is_none_or(|slot| slot.format != format || slot.device.is_lost()) {
            let _scope = VulkanScope::enter();
            let make = || Slot::new(&presenter.backend.device(presenter.options.protection)?, format);
            // The old slot's memory is freed first.
            frame.slot = None;
            let slot = match make() {
                Err(error) if error.kind == ErrorKind::DeviceLost => make()?,
                first_try => first_try?,
            };
            frame.slot = Some(slot);
            presenter.stale[frame.index] = format.size.rect();
        }
        // A slot that sat out a resize and a resize back has gathered damage at the other size.
        let stale = &mut presenter.stale[frame.index];
        if stale.union(format.size.rect()) != format.size.rect() {
            *stale = format.size.rect();
        }
        Ok(())
    }

    /// The slot's place in the ring, the slot, and the part of it that has to be filled.
    pub fn slot(&mut self) -> (usize, &mut Slot, Rect) {
        let Some(Frame { index, slot: Some(slot), .. }) = &mut self.frame else {
            unreachable!("a lease is fitted before it is given out")
        };
        (*index, slot, self.presenter.stale[*index])
    }

    /// Leaves the filling to the present thread. It is only for after `Readiness::CanReadAtOnce`.
    pub fn present_unread(mut self, reader: Reader, options: FrameOptions) -> Result<()> {
        if let Some(frame) = &mut self.frame {
            frame.reader = Some(reader);
        }
        self.present(options)
    }

    pub fn present(mut self, options: FrameOptions) -> Result<()> {
        let Some(frame) = &mut self.frame else { return Ok(()) };
        let presenter = &mut *self.presenter;
        presenter.stale[frame.index] = Rect::default();
        presenter.newest = Some(frame.index);
        frame.options = options;
        if let Some(id) = options.timed_as() {
            let mut timeline = presenter.worker.timeline.lock();
            timeline.begin(id, options.present_time);
            let was_read_back =
                frame.slot.as_ref().is_some_and(|slot| slot.format.transport == Transport::Readback);
            if was_read_back && let Some(times) = timeline.frame(id) {
                times.rendered = Moment::now();
            }
        }
        if let Some(Engine::Inline(inline)) = &presenter.engine {
            let _scope = VulkanScope::enter();
            // The app will swap again, but a flush may be its last word.
            let is_flush = matches!(options.pacing, Pacing::FrontBuffer { .. });
            let deadline = is_flush.then(|| Instant::now() + SWAP_PATIENCE);
            let give_up = || deadline.is_none_or(|deadline| Instant::now() > deadline);
            inline.claim(|pipeline| {
                if let Some(frame) = self.frame.take() {
                    presenter.worker.present(pipeline, frame, &give_up);
                }
            })?;
            return presenter.check();
        }
        if presenter.puts_frames()
            && let Some(slot) = &mut frame.slot
        {
            put(&*presenter.window, slot, &presenter.options)?;
            // An older frame that is still on its way will land on this one, which then has to come again.
            if !presenter.worker.is_unsettled() {
                presenter.worker.finish(frame, Fate::Dropped);
                return Ok(());
            }
        }
        let arranged = thread_exit::wait_for(&presenter.worker, presenter.owner);
        frame.number = presenter.worker.submitted.fetch_add(1, Ordering::Relaxed) + 1;
        if let Some(frame) = self.frame.take() {
            presenter.worker.ring.submit(frame);
        }
        if presenter.window.shares_connection() || arranged == Arranged::TooLate {
            presenter.drain()
        } else {
            Ok(())
        }
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        if let Some(frame) = self.frame.take() {
            self.presenter.worker.dropped.store(true, Ordering::Relaxed);
            self.presenter.worker.ring.recycle(Frame { work: None, ..frame });
        }
    }
}
