//! Submissions to the simulated queues, and what they do to swapchain images.

use crate::arrays::{chained, slice};
use crate::commands::Effect;
use crate::device::{Device, Queue};
use crate::state::{LayerState, state};
use crate::sync_files::wait_for_queue;
use ash::vk;

hooks! { simulating:
    PFN_vkDeviceWaitIdle => device_wait_idle,
    PFN_vkQueueSubmit => submit,
    PFN_vkQueueWaitIdle => queue_wait_idle,
}

unsafe extern "system" fn device_wait_idle(device: vk::Device) -> vk::Result {
    enter!(PFN_vkDeviceWaitIdle, device);
    wait_for_queue();
    Device::of(device).wait_idle();
    vk::Result::SUCCESS
}

unsafe extern "system" fn queue_wait_idle(queue: vk::Queue) -> vk::Result {
    enter!(PFN_vkQueueWaitIdle, queue);
    wait_for_queue();
    Device::of(queue).wait_idle();
    vk::Result::SUCCESS
}

unsafe extern "system" fn submit(
    handle: vk::Queue,
    count: u32,
    batches: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    enter!(PFN_vkQueueSubmit, handle);
    let device = Device::of(handle);
    let queue = Queue::of(handle);
    // The layer applies a submission's effects at once, so earlier work on the same images must have finished.
    device.wait_idle();
    let mut real = slice(batches, count).to_vec();
    let waits: Vec<_> = real.iter().map(|batch| state().sync_files.submit(batch, fence)).collect();
    let waits: Vec<_> = waits.into_iter().map(|waits| state().wait_for_shared(waits)).collect();
    let signalled = |batch: &vk::SubmitInfo| {
        state().partition(slice(batch.p_signal_semaphores, batch.signal_semaphore_count))
    };
    let (shared_signals, signals): (Vec<_>, Vec<_>) = real.iter().map(signalled).unzip();
    for ((batch, waits), signals) in real.iter_mut().zip(&waits).zip(&signals) {
        batch.signal_semaphore_count = signals.len() as u32;
        batch.p_signal_semaphores = signals.as_ptr();
        batch.wait_semaphore_count = waits.len() as u32;
        batch.p_wait_semaphores = waits.as_ptr();
        let protected =
            chained::<vk::ProtectedSubmitInfo>(batch.p_next).is_some_and(|it| it.protected_submit != 0);
        let mut state = state();
        state.require(queue.protected || !protected, "a protected submission needs a protected queue");
        state.record.protected_submissions += u64::from(protected);
        for buffer in slice(batch.p_command_buffers, batch.command_buffer_count) {
            let recording = state.commands.recordings[buffer].clone();
            state.require(
                recording.protected == protected,
                "a submission must be as protected as its commands",
            );
            state.require(recording.family == queue.family, "commands must go to the family of their pool");
            for &(image, effect) in &recording.effects {
                state.apply(image, effect, queue.family);
            }
        }
        if protected {
            batch.p_next = std::ptr::null();
        }
    }
    check!(device.submit(&real, fence));
    for file in shared_signals.concat() {
        device.wait_idle();
        libc::eventfd_write(file, 1);
    }
    vk::Result::SUCCESS
}

impl LayerState {
    fn apply(&mut self, handle: vk::Image, effect: Effect, family: u32) {
        let found = self.swapchains.values_mut().find_map(|swapchain| {
            Some((swapchain.info, swapchain.images.iter_mut().find(|image| image.handle == handle)?))
        });
        let Some((info, image)) = found else { return };
        let acquired = image.acquired;
        let (holds, rule) = match effect {
            Effect::Write(usage) => {
                image.owner = family;
                (info.usage.contains(usage), "a swapchain image must have the usage that a command needs")
            }
            Effect::Transition { from, to } => {
                let discards = from == vk::ImageLayout::UNDEFINED;
                if discards {
                    image.scramble();
                }
                let known = discards || from == image.layout || to == image.layout;
                image.layout = to;
                (known, "a transition must start from the image's layout")
            }
            Effect::TransferOwnership { family } => {
                image.owner = family;
                (!info.concurrent, "a concurrent image has no owner to change")
            }
        };
        self.require(holds, rule);
        self.require(acquired, "a swapchain image must be acquired to be used");
    }
}
