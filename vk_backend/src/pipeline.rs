//! Gets one window's frames into its swapchain, and rebuilds whatever breaks on the way.

use crate::Backend;
use crate::choice::{self, AlphaFix, HdrMetadata, Pacing, Schedule, WindowOptions};
use crate::commands::{Commands, Use};
use crate::device::Device;
use crate::error::{ErrorKind, Result};
use crate::painter::Painter;
use crate::platform::{LastFrame, Window};
use crate::slot::Slot;
use crate::swapchain::{Swapchain, Wanted};
use crate::target::Target;
use crate::timing::{FrameTimes, Moment, Timeline};
use ash::vk;
use config_gen::{Damage, PresentModes, Size, Transport};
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

/// What can differ from one frame to the next.
#[derive(Clone, Copy, Debug)]
pub struct FrameOptions {
    pub pacing: Pacing,
    pub metadata: Option<HdrMetadata>,
    /// The earliest time at which to show the frame.
    pub present_time: Option<i64>,
    /// The ID under which to record the frame's times.
    pub timed_as: Option<u64>,
}

impl Default for FrameOptions {
    fn default() -> Self {
        Self { pacing: Pacing::Interval(1), metadata: None, present_time: None, timed_as: None }
    }
}

/// All that depends on the logical device. After any failure it is dropped whole, and made again.
struct Stage {
    swapchain: Option<Swapchain>,
    painter: Option<Painter>,
    commands: Commands,
    device: Arc<Device>,
}

pub(crate) struct Pipeline {
    stage: Option<Stage>,
    pub target: Target,
    /// Rebuilding did not stop the driver from saying `SUBOPTIMAL`, so it takes a change to try again.
    stays_suboptimal: bool,
    timeline: Arc<Mutex<Timeline>>,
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
        let target = Target::new(&backend, &*window, options)?;
        let mut pipeline = Self { stage: None, target, stays_suboptimal: false, timeline, window, backend };
        let mode = pipeline.schedule(FrameOptions::default().pacing).mode;
        pipeline.retrying(|pipeline, stage| {
            if !pipeline.window.is_claimed_at_first_frame() {
                pipeline.fit_swapchain(stage, size.at_least_one_pixel(), mode)?;
            }
            Ok(())
        })?;
        Ok(pipeline)
    }

    /// Takes all that is ours off the window, until the next frame.
    pub fn leave_window(&mut self) -> Result<()> {
        self.stage = None;
        self.target.renew_surface(&self.backend, &*self.window)
    }

    fn schedule(&self, pacing: Pacing) -> Schedule {
        let Target { options, modes, .. } = self.target;
        choice::schedule(
            pacing,
            options.present_mode,
            modes,
            self.window.paces_frames(),
            self.window.tearing(),
        )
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
                    // No frame is empty, so this swapchain will be the next one's `oldSwapchain`.
                    if let Some(swapchain) = &mut stage.swapchain {
                        swapchain.plan.frame = Size::default();
                    }
                    self.stage = Some(stage);
                }
                Err(error)
                    if error.kind == ErrorKind::DeviceLost && !std::mem::replace(&mut was_lost, true) =>
                {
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
        let device = self.backend.device(self.target.options.protected)?;
        Ok(Stage {
            swapchain: None,
            painter: None,
            commands: Commands::new(&device, self.target.options.protected)?,
            device,
        })
    }

    /// Leaves the stage with a swapchain for this frame and mode. Says false if the window is minimised.
    fn fit_swapchain(&mut self, stage: &mut Stage, frame: Size, mode: PresentModes) -> Result<bool> {
        let fitting = stage.swapchain.as_mut().filter(|own| own.plan.frame == frame && own.plan.mode == mode);
        if let Some(swapchain) = fitting.as_ref().filter(|own| !own.suboptimal) {
            self.stays_suboptimal &= swapchain.presents == 0;
            return Ok(true);
        }
        let surface = self.target.surface.capabilities()?;
        let plan = choice::plan(&surface, &self.target.options, frame, mode, self.window.always_blends());
        if plan.extent.is_empty() {
            return Ok(false);
        }
        let unchanged = fitting.filter(|own| own.plan == plan);
        let was_tried = std::mem::replace(&mut self.stays_suboptimal, unchanged.is_some());
        if let Some(swapchain) = unchanged.filter(|_| was_tried) {
            swapchain.suboptimal = false;
            return Ok(true);
        }
        let usage = if choice::is_shared(mode) {
            self.target.surface.shared_usage()?
        } else {
            surface.supported_usage_flags
        };
        let swapchain = Swapchain::new(&stage.device, &self.target, plan, usage, stage.swapchain.take())?;
        let refresh = swapchain.refresh_duration();
        self.timeline.lock().set_refresh(refresh);
        stage.swapchain = Some(swapchain);
        Ok(true)
    }

    /// Says whether the frame was presented. It is dropped if there is no image for it once `give_up` says so.
    pub fn present(
        &mut self,
        slot: &mut Slot,
        damage: &Damage,
        options: &FrameOptions,
        give_up: &dyn Fn() -> bool,
    ) -> Result<bool> {
        if let Some(wait) = &slot.wait_for_host {
            wait();
        }
        self.stamp(options, |times| {
            if times.rendered == Moment::Pending {
                times.rendered = Moment::now();
            }
            times.latched = Moment::now();
        });
        let schedule = self.schedule(options.pacing);
        let mut presented = false;
        for repeat in 0..schedule.repeats {
            let (damage, options) = match repeat {
                0 => (damage, options),
                _ => (&Damage::default(), &FrameOptions { timed_as: None, present_time: None, ..*options }),
            };
            self.before_present(schedule);
            let result = self.retrying(|pipeline, stage| {
                pipeline.present_once(stage, slot, damage, schedule.mode, options, give_up)
            });
            let shown = matches!(result, Ok(Some(true)));
            self.window.after_present(shown.then_some(slot.format.size));
            presented |= result? == Some(true);
            if !shown {
                break;
            }
        }
        Ok(presented)
    }

    fn present_once(
        &mut self,
        stage: &mut Stage,
        slot: &mut Slot,
        damage: &Damage,
        mode: PresentModes,
        options: &FrameOptions,
        give_up: &dyn Fn() -> bool,
    ) -> Result<bool> {
        if !Arc::ptr_eq(&slot.device, &stage.device) {
            // A lost device's mapped memory can still be read. Its images cannot.
            if slot.format.transport == Transport::Shared {
                return Ok(false);
            }
            let mut rescued = Slot::new(&stage.device, slot.format, false)?;
            rescued.pixels().copy_from_slice(slot.pixels());
            *slot = rescued;
        }
        if !self.fit_swapchain(stage, slot.format.size, mode)? {
            stage.swapchain = None;
            std::thread::sleep(MINIMISED_FRAME);
            return Ok(false);
        }
        let Stage { swapchain: Some(swapchain), painter, commands, .. } = stage else { return Ok(false) };
        for image in &mut swapchain.images {
            image.stale = image.stale.union(damage.bounds());
        }
        // Two images are enough to copy one while the other is sent. More would only queue frames.
        let wanted = if self.sends_images_later() { Wanted::AllButOne } else { Wanted::One };
        let index = loop {
            match swapchain.acquire(wanted, ACQUIRE_PATIENCE)? {
                Some(index) => break index,
                None if give_up() => return Ok(false),
                None => {}
            }
        };

        self.stamp(options, |times| times.copy_started = Moment::now());
        if !swapchain.images[index].stale.is_empty() {
            self.write(swapchain, index, slot, painter, commands)?;
        }
        self.stamp(options, |times| times.copy_finished = Moment::now());
        swapchain.set_metadata(options.metadata);
        let time =
            (options.timed_as.is_some() || options.present_time.is_some()).then(|| vk::PresentTimeGOOGLE {
                present_id: options.timed_as.unwrap_or(0) as u32,
                desired_present_time: options.present_time.unwrap_or(0).max(0) as u64,
            });
        swapchain.present(damage, time)?;
        Ok(true)
    }

    /// Brings an image up to date: by a copy if the slot already has its bits, or else by drawing.
    fn write(
        &self,
        swapchain: &mut Swapchain,
        index: usize,
        slot: &Slot,
        painter: &mut Option<Painter>,
        commands: &mut Commands,
    ) -> Result<()> {
        let plan = swapchain.plan;
        let format = slot.format;
        let same_bits = format.transport == Transport::Readback
            && format.pixels == self.target.format.pixels
            && plan.alpha_fix == AlphaFix::None;
        let same_place = !format.bottom_up && plan.transform.is_identity() && plan.extent == plan.frame;
        let copies = swapchain.takes_copies && same_bits && same_place;
        let writing = swapchain.while_writing(if copies { Use::COPY } else { Use::DRAW });
        let (before, after) = swapchain.around_writing(index);
        let image = &mut swapchain.images[index];

        let painter = match painter {
            _ if copies => None,
            Some(painter) if painter.layout == writing.layout => Some(painter),
            other => Some(other.insert(Painter::new(&slot.device, self.target.format, writing.layout)?)),
        };
        let painter =
            painter.map(|painter| painter.prepare(slot, image, &plan).map(|()| &*painter)).transpose()?;
        commands.run(|commands| {
            commands.barrier(image.raw, before, writing);
            match painter {
                Some(painter) => painter.record(commands, slot, image, &plan),
                None => slot.record_copy(commands, image.raw, writing.layout, image.stale),
            }
            commands.barrier(image.raw, writing, after);
        })
    }

    fn stamp(&self, options: &FrameOptions, stamp: impl FnOnce(&mut FrameTimes)) {
        if let Some(id) = options.timed_as {
            self.timeline.lock().frame(id).map(stamp);
        }
    }

    /// Takes in the display's reports, and says whether more are expected.
    pub fn poll_timing(&self) -> bool {
        let mut room = [vk::PastPresentationTimingGOOGLE::default(); 16];
        let swapchain = self.stage.as_ref().and_then(|stage| stage.swapchain.as_ref());
        let reports = swapchain.map_or(&[][..], |swapchain| swapchain.past_timings(&mut room));
        let mut timeline = self.timeline.lock();
        timeline.report(reports);
        timeline.awaits_display()
    }

    /// Waits as the window's pace demands, and readies the window for a present.
    fn before_present(&mut self, schedule: Schedule) {
        // On Wayland, SwiftShader takes turns with two buffers, and waits with no limit for the older one. A
        // compositor may keep that for as long as the window is hidden. So it is used again only once the newer
        // one has been shown, and otherwise the frame gets a new swapchain.
        let reuses_blindly = self.backend.adapter.is_swiftshader() && self.window.paces_frames();
        let last_frame = self.window.before_present(schedule.window_waits || reuses_blindly);
        if reuses_blindly
            && last_frame == LastFrame::NotShownYet
            && let Some(stage) = &mut self.stage
        {
            stage.swapchain = None;
        }
    }

    /// Mesa's software driver sends images from a thread of its own, and gives each back when it has.
    fn sends_images_later(&self) -> bool {
        self.backend.adapter.is_cpu() && self.backend.adapter.mesa.is_some() && self.window.copies_frames()
    }

    /// Waits until the window system has what was presented, as far as that can be known: Vulkan has no
    /// call for it.
    pub fn settle(&mut self) {
        if self.sends_images_later()
            && let Some(Stage { swapchain: Some(swapchain), device, .. }) = &mut self.stage
            && swapchain.presents > 0
            && device.watch(swapchain.acquire(Wanted::All, SETTLE_PATIENCE)).is_err()
        {
            self.stage = None;
        }
        self.window.settle();
    }
}
