//! The app's side of one window: it leases a slot, fills it and hands it over.

use crate::choice::WindowOptions;
use crate::claim::InlinePipeline;
use crate::error::{Error, ErrorKind, Result};
use crate::handover::{Handover, Job, Taken};
use crate::pipeline::Pipeline;
use crate::platform::Window;
use crate::process::{self, ExitHandler, Owner, VulkanScope, Work};
use crate::timing::{CompositorTiming, FrameTimes, Moment, Timeline};
use crate::{Backend, FrameOptions, Slot, SlotFormat, slot};
use config_gen::{Damage, PixelFormat, PresentModes, Rect, Size, SurfaceFormat, Transport};
use parking_lot::Mutex;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, OnceLock, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

/// One frame being presented, and one being filled or queued.
const SLOTS: usize = 2;

/// How long a swap waits for a present thread that is stuck, before it replaces the queued frame.
const SWAP_PATIENCE: Duration = Duration::from_secs(1);

/// How long any other call waits for the present thread. An X server that the app has grabbed, for one,
/// will not answer that thread until the app goes on.
const THREAD_PATIENCE: Duration = Duration::from_secs(3);

/// How often the present thread asks the display about frames that it has not reported yet.
const TIMING_POLL: Duration = Duration::from_millis(4);

#[derive(Default)]
struct Frame {
    index: usize,
    slot: Option<Slot>,
    damage: Damage,
    options: FrameOptions,
    /// Held from the lease until the frame is free again.
    work: Option<Work>,
}

struct Shared {
    ring: Handover<Frame>,
    /// What the real surface turned out to offer.
    opened: OnceLock<(SurfaceFormat, PresentModes)>,
    /// A failure that the app has not been told of, or one that lasts.
    failure: Mutex<Option<Error>>,
    /// A frame did not arrive, so the next one's damage is not all that the window lacks.
    dropped: AtomicBool,
    /// A frame was in the memory of a device that was lost.
    went_with_device: AtomicBool,
    timeline: Arc<Mutex<Timeline>>,
    first_present: Once,
    _exit_handler: ExitHandler,
}

enum Engine {
    /// The window needs each present made on the app's thread, before its swap returns.
    Inline(InlinePipeline),
    Thread(JoinHandle<()>),
}

pub struct Presenter {
    engine: Option<Engine>,
    shared: Arc<Shared>,
    /// The part of each slot that differs from the app's buffer.
    stale: [Rect; SLOTS],
    options: WindowOptions,
    owner: Owner,
    window: Arc<dyn Window>,
    backend: Arc<Backend>,
}

/// A slot in the app's hands. If it is dropped, nothing is presented.
pub struct Lease<'a> {
    presenter: &'a mut Presenter,
    frame: Option<Frame>,
}

/// A place in the ring, whose slot may not suit the frame yet.
pub struct Turn<'a>(Lease<'a>);

/// The windows that a thread has swapped. `exit` destroys the calling thread's variables before anything
/// else, so waiting here keeps its last frames from meeting the destructors of a driver or layer.
struct SwappedHere(Vec<(Weak<Shared>, Owner)>);

thread_local! {
    static SWAPPED_HERE: RefCell<SwappedHere> = const { RefCell::new(SwappedHere(Vec::new())) };
}

impl SwappedHere {
    fn add(&mut self, shared: &Arc<Shared>, owner: Owner) {
        if !self.0.iter().any(|(own, _)| own.as_ptr() == Arc::as_ptr(shared)) {
            self.0.retain(|(own, _)| own.strong_count() > 0);
            self.0.push((Arc::downgrade(shared), owner));
        }
    }
}

impl Drop for SwappedHere {
    fn drop(&mut self) {
        // Windows runs this under its loader's lock, or after it has ended the present threads.
        let live = self.0.iter().filter(|(_, owner)| !cfg!(windows) && owner.is_this_process());
        for shared in live.filter_map(|(own, _)| own.upgrade()) {
            shared.ring.wait_idle(false, SWAP_PATIENCE);
        }
    }
}

fn ended() -> Error {
    Error::new(
        ErrorKind::BadWindow,
        "the window's presenter has stopped, or belongs to the parent of this process",
    )
}

impl Presenter {
    pub fn new(
        backend: &Arc<Backend>,
        window: Arc<dyn Window>,
        options: WindowOptions,
        size: Size,
    ) -> Result<Self> {
        let _scope = VulkanScope::enter();
        let work = Work::begin().filter(|_| backend.instance.owner.is_this_process()).ok_or_else(ended)?;
        let shared = Arc::new(Shared {
            ring: Handover::new((0..SLOTS).map(|index| Frame { index, ..Frame::default() }).collect()),
            opened: OnceLock::new(),
            failure: Mutex::new(None),
            dropped: AtomicBool::new(false),
            went_with_device: AtomicBool::new(false),
            timeline: Arc::new(Mutex::new(Timeline::new())),
            first_present: Once::new(),
            _exit_handler: ExitHandler::new(),
        });
        let open = {
            let backend = backend.clone();
            let window = window.clone();
            let shared = shared.clone();
            move || {
                let _work = work;
                let pipeline = Pipeline::new(backend, window, options, size, shared.timeline.clone())?;
                _ = shared.opened.set((pipeline.target.format, pipeline.target.modes));
                Ok(pipeline)
            }
        };
        let engine = if window.presents_inline() {
            Engine::Inline(InlinePipeline::new(open()?, window.shared_target()))
        } else {
            let theirs = shared.clone();
            let thread = process::spawn("vkegl-present", move || theirs.serve(open));
            let thread = thread
                .map_err(|error| Error::new(ErrorKind::Exhausted, format!("no present thread: {error}")))?;
            shared.ring.wait_idle(false, THREAD_PATIENCE);
            Engine::Thread(thread)
        };
        let stale = Default::default();
        let owner = Owner::this_process();
        let backend = backend.clone();
        let presenter = Self { engine: Some(engine), shared, stale, options, owner, window, backend };
        presenter.check()?;
        Ok(presenter)
    }

    /// The swapchain's format and the surface's modes, once the surface has answered.
    pub fn opened(&self) -> Option<(SurfaceFormat, PresentModes)> {
        self.shared.opened.get().copied()
    }

    /// Reports a failure of an earlier frame, once. A lost window stays lost.
    pub fn check(&self) -> Result<()> {
        let mut failure = self.shared.failure.lock();
        let lasts = self.opened().is_none()
            || failure.as_ref().is_some_and(|error| error.kind == ErrorKind::BadWindow);
        if lasts { failure.clone() } else { failure.take() }.map_or(Ok(()), Err)
    }

    /// A place in the ring for the next frame, in which `damage` has changed. None once the process is exiting.
    pub fn take_turn(&mut self, damage: Damage) -> Result<Option<Turn<'_>>> {
        if !self.owner.is_this_process() {
            return Err(ended());
        }
        self.window.check()?;
        for stale in &mut self.stale {
            *stale = stale.union(damage.bounds());
        }
        let Some(work) = Work::begin() else { return Ok(None) };
        let mut frame = match self.shared.ring.take(SWAP_PATIENCE) {
            Some(Taken::Free(frame)) => frame,
            Some(Taken::Reclaimed(frame)) => {
                self.shared.finish(&frame, Ok(false));
                frame
            }
            None => return self.check().and(Err(ended())),
        };
        frame.damage = damage;
        frame.work = Some(work);
        let lease = Lease { presenter: self, frame: Some(frame) };
        lease.presenter.check()?;
        Ok(Some(Turn(lease)))
    }

    /// Waits until every frame so far has reached the window system.
    pub fn drain(&mut self) -> Result<()> {
        if self.owner.is_this_process() && matches!(self.engine, Some(Engine::Thread(_))) {
            self.shared.ring.wait_idle(true, THREAD_PATIENCE);
        }
        self.check()
    }

    /// Whether a frame has been lost with its device since this was last asked.
    pub fn take_device_loss(&self) -> bool {
        self.shared.went_with_device.swap(false, Ordering::Relaxed)
    }

    /// Whether slots of this format can be shared with GL.
    pub fn can_export(&self, pixels: PixelFormat) -> Result<bool> {
        let _scope = VulkanScope::enter();
        let Backend { instance, adapter, capabilities, .. } = &*self.backend;
        slot::can_export(instance, adapter, pixels, capabilities.hardware_buffers, self.options.protected)
    }

    pub fn frame_times(&self, id: u64) -> Option<FrameTimes> {
        if let Some(Engine::Inline(pipeline)) = &self.engine {
            let _scope = VulkanScope::enter();
            pipeline.poll_timing();
        }
        self.shared.timeline.lock().frame(id).copied()
    }

    pub fn compositor_timing(&self) -> CompositorTiming {
        self.shared.timeline.lock().compositor()
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        let _scope = VulkanScope::enter();
        let work = Work::begin().filter(|_| self.owner.is_this_process());
        match (self.engine.take(), work) {
            (Some(Engine::Thread(thread)), Some(_work)) => {
                // A thread that is stuck cleans up after itself when it gets free.
                if self.shared.ring.close(THREAD_PATIENCE) {
                    _ = thread.join();
                }
            }
            (Some(Engine::Inline(pipeline)), Some(_work)) => {
                drop(pipeline);
                self.shared.ring.leave();
            }
            // The driver may be half gone, in an exiting process or a forked one.
            (engine, _) => std::mem::forget((engine, self.shared.clone(), self.backend.clone())),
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
        let (Some(frame), presenter) = (&mut self.frame, &mut *self.presenter) else { return Ok(()) };
        if frame.slot.as_ref().is_none_or(|slot| slot.format != format || slot.device.is_lost()) {
            let _scope = VulkanScope::enter();
            let protected = presenter.options.protected;
            let make = || Slot::new(&presenter.backend.device(protected)?, format, protected);
            frame.slot = None;
            frame.slot =
                Some(make().or_else(|error| {
                    if error.kind == ErrorKind::DeviceLost { make() } else { Err(error) }
                })?);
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

    pub fn present(mut self, options: FrameOptions) -> Result<()> {
        let (Some(frame), presenter) = (&mut self.frame, &mut *self.presenter) else { return Ok(()) };
        presenter.stale[frame.index] = Rect::default();
        frame.options = options;
        if let Some(id) = options.timed_as {
            let mut timeline = presenter.shared.timeline.lock();
            timeline.begin(id, options.present_time);
            if let (Some(times), Some(Transport::Readback)) =
                (timeline.frame(id), frame.slot.as_ref().map(|slot| slot.format.transport))
            {
                times.rendered = Moment::now();
            }
        }
        if let Some(Engine::Inline(inline)) = &presenter.engine {
            let _scope = VulkanScope::enter();
            inline.claim(|pipeline| {
                if let Some(frame) = self.frame.take() {
                    presenter.shared.present(pipeline, frame, &|| true);
                }
            })?;
            return presenter.check();
        }
        _ = SWAPPED_HERE.try_with(|swapped| swapped.borrow_mut().add(&presenter.shared, presenter.owner));
        if let Some(frame) = self.frame.take() {
            presenter.shared.ring.submit(frame);
        }
        if presenter.window.shares_connection() { presenter.drain() } else { Ok(()) }
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        if let Some(frame) = self.frame.take() {
            self.presenter.shared.dropped.store(true, Ordering::Relaxed);
            self.presenter.shared.ring.recycle(Frame { work: None, ..frame });
        }
    }
}

impl Shared {
    /// The life of a present thread.
    fn serve(&self, open: impl FnOnce() -> Result<Pipeline>) {
        let _scope = VulkanScope::enter();
        let run = || {
            let mut pipeline = open()?;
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
                        drop(pipeline);
                        return Ok(());
                    }
                    Job::Settle if work.is_some() => pipeline.settle(),
                    Job::Settle | Job::Poll => {}
                }
                awaits_display = awaits_display && work.is_some() && pipeline.poll_timing();
            }
        };
        if let Err(error) = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err(ended())) {
            *self.failure.lock() = Some(error);
        }
        self.ring.leave();
    }

    fn present(&self, pipeline: &mut Pipeline, mut frame: Frame, give_up: &dyn Fn() -> bool) {
        if let Some(slot) = &mut frame.slot {
            if self.dropped.swap(false, Ordering::Relaxed) {
                frame.damage = Damage::whole(slot.format.size);
            }
            let result = pipeline.present(slot, &frame.damage, &frame.options, give_up);
            if !matches!(result, Ok(true)) && slot.device.is_lost() {
                self.went_with_device.store(true, Ordering::Relaxed);
            }
            self.first_present.call_once(process::finish_work_at_exit);
            self.finish(&frame, result);
        }
        self.ring.recycle(Frame { work: None, ..frame });
    }

    fn finish(&self, frame: &Frame, result: Result<bool>) {
        let presented = result.unwrap_or_else(|error| {
            self.failure.lock().get_or_insert(error);
            false
        });
        self.dropped.fetch_or(!presented, Ordering::Relaxed);
        if let Some(id) = frame.options.timed_as {
            self.timeline.lock().end(id, presented);
        }
    }
}
