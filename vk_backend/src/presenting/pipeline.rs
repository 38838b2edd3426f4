//! Gets one window's frames into its swapchain, and rebuilds whatever breaks on the way.

use super::blind_reuse::BlindReuse;
use super::frame_options::FrameOptions;
use super::slot::Slot;
use super::stopwatch::Stopwatch;
use super::swapchain::{Order, Swapchain, Wanted};
use super::target::Target;
use super::timing::{Fate, Moment, Timeline};
use super::write::Writer;
use crate::backend::gpu::Backend;
use crate::base::error::{ErrorKind, Result};
use crate::base::fork::NoFork;
use crate::choice::{self, Pacer, Pacing, Schedule, WindowOptions};
use crate::platform::window::{Hold, Window};
use crate::vulkan::device::Device;
use config_gen::{Damage, FrameClock, HdrMetadata, PresentModes, Size, Transport};
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Duration;

/// One wait for a swapchain image.
const ACQUIRE_PATIENCE: Duration = Duration::from_millis(100);

const SETTLE_PATIENCE: Duration = Duration::from_secs(2);

/// How long a frame takes in a minimised window, so that its app does not spin.
const MINIMISED_FRAME: Duration = Duration::from_millis(16);

/// How many swapchains one frame may use up. A window that is being dragged can outdate each one.
const ATTEMPTS: usize = 8;

/// All that depends on the logical device. After any failure it is dropped whole, and made again.
struct Stage {
    /// It goes first, and so waits for the GPU to leave the swapchain alone.
    writer: Writer,
    swapchain: Option<Swapchain>,
    device: Arc<Device>,
}

impl Stage {
    /// Whether all that a frame of this size needs has been made already.
    fn has_presented(&self, frame: Size) -> bool {
        self.swapchain
            .as_ref()
            .is_some_and(|swapchain| swapchain.is_in_use() && swapchain.plan.frame == frame)
    }
}

/// Whether a frame can have a swapchain.
#[derive(PartialEq)]
enum Fit {
    Ready,
    Minimised,
}

pub(crate) struct Pipeline {
    stage: Option<Stage>,
    pub target: Target,
    /// Rebuilding did not stop the driver from saying `SUBOPTIMAL`, so it takes a change to try again.
    stays_suboptimal: bool,
    /// That of the newest frame.
    tone_map_peak: f32,
    /// The metadata of the last present, once there has been one.
    described: Option<Option<HdrMetadata>>,
    /// Present for SwiftShader on Wayland.
    blind_reuse: Option<BlindReuse>,
    stopwatch: Stopwatch,
    window: Arc<dyn Window>,
    backend: Arc<Backend>,
}

impl Pipeline {
    pub fn new(
        backend: Arc<Backend>,
        window: Arc<dyn Window>,
        options: WindowOptions,
        size: Size,
        timeline: Arc<Mutex<Timeline>>,
    ) -> Result<Self> {
        let _no_fork = NoFork::begin();
        let target = Target::new(&backend, &*window, options)?;
        let reuses_blindly = backend.adapter.is_swiftshader() && window.pacer() == Pacer::Window;
        let mut pipeline = Self {
            stage: None,
            target,
            stays_suboptimal: false,
            tone_map_peak: 0.0,
            described: None,
            blind_reuse: reuses_blindly.then(BlindReuse::new),
            stopwatch: Stopwatch { timeline, clock: backend.capabilities.frame_clock },
            window,
            backend,
        };
        if !pipeline.window.is_claimed_at_first_frame() {
            let mode = pipeline.schedule(FrameOptions::default().pacing).mode;
            pipeline
                .retrying(|pipeline, stage| pipeline.fit_swapchain(stage, size.at_least_one_pixel(), mode))?;
        } else if options.protection.is_on() {
            // A process may lack the right to a protected queue, which it should learn now.
            pipeline.retrying(|_, _| Ok(()))?;
        }
        Ok(pipeline)
    }

    /// Takes all that is ours off the window, until the next frame.
    pub fn leave_window(&mut self) -> Result<()> {
        self.stage = None;
        self.target.renew_surface(&self.backend, &*self.window)
    }

    fn schedule(&self, pacing: Pacing) -> Schedule {
        let Target { options, modes, .. } = self.target;
        choice::schedule(pacing, options.present_mode, modes, self.window.pacer(), self.window.tearing())
    }

    /// Runs `work`, again if the swapchain was out of date, and once more on a new device if it was lost.
    /// A window that outdates every swapchain gives `None`.
    fn retrying<T>(&mut self, mut work: impl FnMut(&mut Self, &mut Stage) -> Result<T>) -> Result<Option<T>> {
        let mut was_lost = false;
        for _ in 0..ATTEMPTS {
            let mut stage = self.take_stage()?;
            let result = work(self, &mut stage);
            match stage.device.watch(result) {
                Ok(done) => {
                    self.stage = Some(stage);
                    return Ok(Some(done));
                }
                Err(error) if error.kind == ErrorKind::OutOfDate => {
                    if let Some(swapchain) = &mut stage.swapchain {
                        swapchain.retire();
                    }
                    self.stage = Some(stage);
                }
                Err(error) if error.kind == ErrorKind::DeviceLost && !was_lost => {
                    was_lost = true;
                    log::info!("{}, so the device is made again", error.cause);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    fn take_stage(&mut self) -> Result<Stage> {
        if let Some(stage) = self.stage.take().filter(|stage| !stage.device.is_lost()) {
            return Ok(stage);
        }
        let _no_fork = NoFork::begin();
        let device = self.backend.device(self.target.options.protection)?;
        Ok(Stage { writer: Writer::new(&device)?, swapchain: None, device })
    }

    /// Leaves the stage with a swapchain for this frame and mode, unless the window is minimised.
    fn fit_swapchain(&mut self, stage: &mut Stage, frame: Size, mode: PresentModes) -> Result<Fit> {
        let suits = |swapchain: &&mut Swapchain| swapchain.plan.frame == frame && swapchain.plan.mode == mode;
        let fitting = stage.swapchain.as_mut().filter(suits);
        if let Some(swapchain) = &fitting
            && !swapchain.suboptimal
            && swapchain.plan.holds_frame_exactly()
        {
            if swapchain.presents > 0 {
                self.stays_suboptimal = false;
            }
            return Ok(Fit::Ready);
        }
        let surface = self.target.surface.capabilities()?;
        let plan = choice::plan(&surface, &self.target.options, frame, mode, self.window.blending());
        if plan.extent.is_empty() {
            return Ok(Fit::Minimised);
        }
        match fitting.filter(|swapchain| swapchain.plan == plan) {
            Some(unchanged) if self.stays_suboptimal || !unchanged.suboptimal => {
                unchanged.suboptimal = false;
                return Ok(Fit::Ready);
            }
            unchanged => self.stays_suboptimal = unchanged.is_some(),
        }
        let usage = if choice::is_shared(mode) {
            self.target.surface.shared_usage()?
        } else {
            surface.supported_usage_flags
        };
        let swapchain = Swapchain::new(&stage.device, &self.target, plan, usage, stage.swapchain.take())?;
        if let Some(refresh) = swapchain.refresh_duration() {
            self.stopwatch.timeline.lock().set_refresh(refresh);
        }
        stage.swapchain = Some(swapchain);
        Ok(Fit::Ready)
    }

    /// The frame is dropped if there is no image for it once `give_up` says so.
    pub fn present(
        &mut self,
        slot: &mut Slot,
        damage: &Damage,
        options: &FrameOptions,
        give_up: &dyn Fn() -> bool,
    ) -> Result<Fate> {
        let schedule = self.schedule(options.pacing);
        if self.order_of(slot, schedule.mode, options) == Order::OnCpu {
            slot.wait_for_host();
        }
        self.stopwatch.stamp(options, |times| {
            if times.rendered == Moment::Pending {
                times.rendered = Moment::now();
            }
            times.latched = Moment::now();
        });
        let whole = Damage::whole(slot.format.size);
        let peak = self.target.colours.tone_map_peak(options.metadata);
        // Another peak changes every pixel.
        let damage = if peak == self.tone_map_peak { damage } else { &whole };
        self.tone_map_peak = peak;
        let fate = self.present_paced(slot, damage, schedule, options, give_up)?;
        if fate == Fate::Dropped {
            return Ok(fate);
        }
        // An interval above 1 shows the same frame again, with nothing new in it and no times of its own.
        let untimed = FrameOptions { is_timed: false, present_time: None, ..*options };
        for _ in 1..schedule.repeats {
            if self.present_paced(slot, &Damage::default(), schedule, &untimed, give_up)? == Fate::Dropped {
                break;
            }
        }
        Ok(Fate::Presented)
    }

    fn order_of(&self, slot: &Slot, mode: PresentModes, options: &FrameOptions) -> Order {
        // Readback has finished the frame, and a software driver's present would wait for the copy anyway.
        let gains_nothing = self.backend.adapter.is_cpu() && slot.format.transport == Transport::Readback;
        // A shared image is never acquired again, so its semaphore would never be free.
        let needs_waits = options.is_timed || choice::is_shared(mode);
        if gains_nothing || needs_waits { Order::OnCpu } else { Order::OnGpu }
    }

    /// One present, with what the window does before and after it.
    fn present_paced(
        &mut self,
        slot: &mut Slot,
        damage: &Damage,
        schedule: Schedule,
        options: &FrameOptions,
        give_up: &dyn Fn() -> bool,
    ) -> Result<Fate> {
        self.before_present(schedule);
        if let Some(id) = options.timed_as()
            && self.stopwatch.clock == Some(FrameClock::Compositor)
        {
            self.poll_timing();
            self.window.request_report(id);
        }
        let result = self.retrying(|pipeline, stage| {
            pipeline.present_once(stage, slot, damage, schedule.mode, options, give_up)
        });
        let was_presented = matches!(result, Ok(Some(Fate::Presented)));
        self.window.after_present(was_presented.then_some(slot.format.size));
        Ok(result?.unwrap_or(Fate::Dropped))
    }

    fn present_once(
        &mut self,
        stage: &mut Stage,
        slot: &mut Slot,
        damage: &Damage,
        mode: PresentModes,
        options: &FrameOptions,
        give_up: &dyn Fn() -> bool,
    ) -> Result<Fate> {
        // This is the limit on queued frames. GL already has the new one to work on.
        stage.writer.finish()?;
        if !Arc::ptr_eq(&slot.device, &stage.device) {
            // A lost device's mapped memory can still be read. Its images cannot.
            if slot.format.transport == Transport::Shared {
                return Ok(Fate::Dropped);
            }
            let mut rescued = Slot::new(&stage.device, slot.format)?;
            rescued.pixels().copy_from_slice(slot.pixels());
            *slot = rescued;
        }
        let metadata = self.target.colours.metadata_for_swapchain(options.metadata);
        // Vulkan has no call that takes metadata back.
        if let Some(swapchain) = &mut stage.swapchain
            && swapchain.metadata.is_some()
            && metadata.is_none()
        {
            swapchain.retire();
        }
        let _no_fork = (!stage.has_presented(slot.format.size)).then(NoFork::begin);
        if self.fit_swapchain(stage, slot.format.size, mode)? == Fit::Minimised {
            stage.swapchain = None;
            std::thread::sleep(MINIMISED_FRAME);
            return Ok(Fate::Dropped);
        }
        let Stage { swapchain: Some(swapchain), writer, .. } = stage else {
            return Ok(Fate::Dropped);
        };
        for image in &mut swapchain.images {
            image.stale = image.stale.union(damage.bounds());
        }
        let order = self.order_of(slot, mode, options);
        let mut index = loop {
            match swapchain.acquire(self.images_to_hold(), order, ACQUIRE_PATIENCE)? {
                Some(index) => break index,
                None if give_up() => return Ok(Fate::Dropped),
                None => {}
            }
        };
        if self.blind_reuse.as_mut().is_some_and(BlindReuse::take_need_of_another_image) {
            index = swapchain.turn_to_oldest();
        }

        self.stopwatch.stamp(options, |times| times.copy_started = Moment::now());
        writer.write(&self.target, swapchain, index, slot, self.tone_map_peak, order)?;
        if order == Order::OnCpu {
            writer.finish()?;
        }
        self.stopwatch.stamp(options, |times| times.copy_finished = Moment::now());
        if self.described.replace(metadata).is_some_and(|before| before != metadata) {
            self.window.before_new_colours();
        }
        swapchain.set_metadata(metadata);
        let presented = swapchain.present(damage, options.timed_as(), options.present_time);
        // A present thread has nothing better to do, and can then give the slot back.
        if !self.window.presents_inline() {
            writer.finish()?;
        }
        presented?;
        if let Some(id) = options.timed_as()
            && self.stopwatch.clock == Some(FrameClock::PresentWait)
        {
            self.stopwatch.await_shown(swapchain, id, give_up);
        }
        Ok(Fate::Presented)
    }

    /// Whether the GPU may still be reading the slot of the last frame.
    pub fn is_reading(&self) -> bool {
        self.stage.as_ref().is_some_and(|stage| stage.writer.is_busy())
    }

    /// Waits until it is not.
    pub fn finish_reading(&mut self) -> Result<()> {
        let Some(stage) = &mut self.stage else { return Ok(()) };
        let finished = stage.device.watch(stage.writer.finish());
        if finished.is_err() {
            self.stage = None;
        }
        finished
    }

    /// Takes in the display's reports.
    pub fn poll_timing(&self) {
        let swapchain = self.stage.as_ref().and_then(|stage| stage.swapchain.as_ref());
        self.stopwatch.poll(&*self.window, swapchain);
    }

    /// Waits as the window's pace demands, and readies the window for a present.
    fn before_present(&mut self, schedule: Schedule) {
        let hold = if schedule.window_waits {
            Hold::UntilLastFrameIsShown
        } else if self.blind_reuse.is_some() {
            Hold::OnlyToLook
        } else {
            Hold::No
        };
        let last_frame = self.window.before_present(hold);
        if let Some(reuse) = &mut self.blind_reuse {
            reuse.note(last_frame);
        }
    }

    fn images_to_hold(&self) -> Wanted {
        if self.blind_reuse.is_some() {
            Wanted::All
        } else if self.sends_images_later() {
            // Two images are enough to copy one while the other is sent. More would only queue frames.
            Wanted::AllButOne
        } else {
            Wanted::One
        }
    }

    /// Mesa's software driver sends images from a thread of its own, and gives each back when it has.
    fn sends_images_later(&self) -> bool {
        self.backend.adapter.is_cpu() && self.backend.adapter.mesa.is_some() && self.window.copies_frames()
    }

    /// Waits until such a driver has sent enough to give these images back.
    fn await_sending(&mut self, wanted: Wanted, patience: Duration) {
        if !self.sends_images_later() {
            return;
        }
        let Some(Stage { swapchain: Some(swapchain), device, .. }) = &mut self.stage else { return };
        if !swapchain.is_in_use() {
            return;
        }
        match device.watch(swapchain.acquire(wanted, Order::OnCpu, patience)) {
            Ok(_) => {}
            Err(error) if error.kind == ErrorKind::OutOfDate => swapchain.retire(),
            Err(_) => self.stage = None,
        }
    }

    /// Waits until no frame but the last is still with the driver.
    pub fn await_older_frames(&mut self) {
        self.await_sending(Wanted::AllButOne, ACQUIRE_PATIENCE);
    }

    /// Waits until the window system has what was presented, as far as that can be known: Vulkan has no
    /// call for it.
    pub fn settle(&mut self) {
        self.await_sending(Wanted::All, SETTLE_PATIENCE);
        self.window.settle();
    }
}
