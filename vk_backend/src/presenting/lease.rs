//! One frame on the app's side: it takes a place in the ring, leases that one's slot, fills it and hands it over.

use super::frame_options::FrameOptions;
use super::handover::Taken;
use super::presenter::{Engine, Presenter, patience};
use super::put::put;
use super::slot::{Slot, SlotFormat};
use super::thread_exit::{self, Arranged};
use super::timing::{Fate, Moment};
use super::worker::{Frame, Reader, SWAP_PATIENCE, Worker, ended};
use crate::base::error::{ErrorKind, Result};
use crate::base::exit::Work;
use crate::base::process::VulkanScope;
use crate::choice::Pacing;
use config_gen::{Damage, Rect, Transport};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// A slot in the app's hands. If it is dropped, nothing is presented.
pub struct Lease<'a> {
    presenter: &'a mut Presenter,
    frame: Option<Frame>,
}

/// A place in the ring, whose slot may not suit the frame yet.
pub struct Turn<'a>(Lease<'a>);

/// A slot that sits idle would keep its device, and all of that one's memory.
fn free_slots_of_lost_devices(worker: &Worker) {
    let is_lost = |frame: &Frame| frame.slot.as_ref().is_some_and(|slot| slot.device.is_lost());
    while let Some(frame) = worker.ring.take_this(Duration::ZERO, is_lost) {
        worker.ring.recycle(Frame { slot: None, ..frame });
    }
}

impl<'a> Turn<'a> {
    /// For the next frame, in which `damage` has changed. None once the process is exiting.
    pub fn take(presenter: &'a mut Presenter, damage: Damage, pacing: Pacing) -> Result<Option<Self>> {
        presenter.early_device = None;
        presenter.newest = None;
        for stale in &mut presenter.stale {
            *stale = stale.union(damage.bounds());
        }
        let Some(work) = Work::begin_frame() else { return Ok(None) };
        free_slots_of_lost_devices(&presenter.worker);
        // A flush to the front buffer replaces the one that is queued.
        let is_flush = matches!(pacing, Pacing::FrontBuffer { .. });
        let usual = if is_flush { Duration::ZERO } else { SWAP_PATIENCE };
        let mut frame = match presenter.worker.ring.take(patience(presenter.reach, usual)) {
            Some(Taken::Free(frame)) => frame,
            Some(Taken::Reclaimed(mut frame)) => {
                if frame.reader.take().is_some() {
                    frame.slot = None;
                }
                presenter.worker.finish(&frame, Fate::Dropped);
                frame
            }
            None => {
                presenter.check()?;
                return Err(ended());
            }
        };
        frame.damage = damage;
        frame.work = Some(work);
        let lease = Lease { presenter, frame: Some(frame) };
        lease.presenter.check()?;
        Ok(Some(Self(lease)))
    }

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
