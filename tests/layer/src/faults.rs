//! Counting calls and injecting errors.

use crate::dispatch::Key;
use crate::state::state;
use ash::vk::{self, *};
use std::ffi::c_void;

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub function: &'static str,
    /// How many calls succeed first.
    pub after: u64,
    /// How many calls then fail.
    pub times: u64,
    /// The result to inject. On a simulated device, a lost device, a lost surface or an out-of-date swapchain stays
    /// that way, and a call that returns `SUBOPTIMAL_KHR` still does its work.
    pub result: vk::Result,
}

impl Fault {
    pub fn once(function: &'static str, result: vk::Result) -> Self {
        Self { function, after: 0, times: 1, result }
    }

    pub fn always(function: &'static str, result: vk::Result) -> Self {
        Self { times: u64::MAX, ..Self::once(function, result) }
    }

    fn trigger(&mut self) -> Option<vk::Result> {
        if self.after > 0 {
            self.after -= 1;
            return None;
        }
        self.times = self.times.checked_sub(1)?;
        Some(self.result)
    }
}

const NEED_A_WORKING_DEVICE: &[&str] = &[
    "vkAcquireNextImageKHR",
    "vkCreateSwapchainKHR",
    "vkDeviceWaitIdle",
    "vkGetFenceStatus",
    "vkGetSwapchainStatusKHR",
    "vkQueuePresentKHR",
    "vkQueueSubmit",
    "vkQueueWaitIdle",
    "vkWaitForFences",
];

/// Counts a call on the object with dispatch key `key`, and returns the result to inject, if any.
pub fn enter(function: &'static str, key: Key) -> Option<vk::Result> {
    block_if_held(function);
    let mut state = state();
    *state.record.calls.entry(function).or_default() += 1;
    let result = if state.lost_devices.contains(&key) && NEED_A_WORKING_DEVICE.contains(&function) {
        vk::Result::ERROR_DEVICE_LOST
    } else {
        let mut faults = state.faults.iter_mut().filter(|fault| fault.function == function);
        let result = faults.find_map(Fault::trigger)?;
        state.record.injected.push((function, result));
        result
    };
    if result == vk::Result::ERROR_DEVICE_LOST
        && let Some(device) = state.devices.get(&key).cloned()
    {
        state.lost_devices.insert(key);
        drop(state);
        // A thread that sees the device loss may destroy its objects at once, so the real driver must have finished
        // with them.
        device.wait_idle();
    }
    Some(result)
}

fn block_if_held(function: &'static str) {
    let is_held = || state().held_function == Some(function);
    if is_held() && !std::mem::replace(&mut state().record.is_holding_a_call, true) {
        while is_held() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        state().record.is_holding_a_call = false;
    }
}

/// Sleeps if the test has asked for the destruction of this type of object to be delayed.
pub fn delay_destruction(kind: ObjectType) {
    let Some((_, time)) = state().slow_destruction.filter(|(slow, _)| *slow == kind) else { return };
    state().record.slow_calls_under_way += 1;
    std::thread::sleep(time);
    state().record.slow_calls_under_way -= 1;
}

macro_rules! forward {
    ($($pfn:ident($first:ty $(, $argument:ident: $type:ty)*);)*) => {
        hooks! { forwarded: $($pfn => {
            unsafe extern "system" fn hook(handle: $first $(, $argument: $type)*) -> vk::Result {
                enter!($pfn, handle);
                next!($pfn(handle $(, $argument)*))
            }
            hook
        },)* }
    };
}

forward! {
    PFN_vkAcquireNextImageKHR(Device, a: SwapchainKHR, b: u64, c: Semaphore, d: Fence, e: *mut u32);
    PFN_vkAllocateCommandBuffers(Device, a: *const CommandBufferAllocateInfo, b: *mut CommandBuffer);
    PFN_vkAllocateDescriptorSets(Device, a: *const DescriptorSetAllocateInfo, b: *mut DescriptorSet);
    PFN_vkBeginCommandBuffer(CommandBuffer, a: *const CommandBufferBeginInfo);
    PFN_vkBindBufferMemory(Device, a: Buffer, b: DeviceMemory, c: u64);
    PFN_vkBindImageMemory(Device, a: Image, b: DeviceMemory, c: u64);
    PFN_vkDeviceWaitIdle(Device);
    PFN_vkEndCommandBuffer(CommandBuffer);
    PFN_vkEnumerateDeviceExtensionProperties(PhysicalDevice, a: *const std::ffi::c_char, b: *mut u32, c: *mut ExtensionProperties);
    PFN_vkEnumeratePhysicalDevices(Instance, a: *mut u32, b: *mut PhysicalDevice);
    PFN_vkFlushMappedMemoryRanges(Device, a: u32, b: *const MappedMemoryRange);
    PFN_vkGetFenceStatus(Device, a: Fence);
    PFN_vkGetMemoryFdKHR(Device, a: *const MemoryGetFdInfoKHR, b: *mut i32);
    PFN_vkGetMemoryHostPointerPropertiesEXT(Device, a: ExternalMemoryHandleTypeFlags, b: *const c_void, c: *mut MemoryHostPointerPropertiesEXT);
    PFN_vkGetPhysicalDeviceImageFormatProperties2(PhysicalDevice, a: *const PhysicalDeviceImageFormatInfo2, b: *mut ImageFormatProperties2);
    PFN_vkGetPhysicalDeviceSurfaceCapabilities2KHR(PhysicalDevice, a: *const PhysicalDeviceSurfaceInfo2KHR, b: *mut SurfaceCapabilities2KHR);
    PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(PhysicalDevice, a: SurfaceKHR, b: *mut SurfaceCapabilitiesKHR);
    PFN_vkGetPhysicalDeviceSurfaceFormats2KHR(PhysicalDevice, a: *const PhysicalDeviceSurfaceInfo2KHR, b: *mut u32, c: *mut SurfaceFormat2KHR);
    PFN_vkGetPhysicalDeviceSurfaceFormatsKHR(PhysicalDevice, a: SurfaceKHR, b: *mut u32, c: *mut SurfaceFormatKHR);
    PFN_vkGetPhysicalDeviceSurfacePresentModesKHR(PhysicalDevice, a: SurfaceKHR, b: *mut u32, c: *mut PresentModeKHR);
    PFN_vkGetPhysicalDeviceSurfaceSupportKHR(PhysicalDevice, a: u32, b: SurfaceKHR, c: *mut Bool32);
    PFN_vkGetSwapchainImagesKHR(Device, a: SwapchainKHR, b: *mut u32, c: *mut Image);
    PFN_vkImportSemaphoreFdKHR(Device, a: *const ImportSemaphoreFdInfoKHR);
    PFN_vkInvalidateMappedMemoryRanges(Device, a: u32, b: *const MappedMemoryRange);
    PFN_vkMapMemory(Device, a: DeviceMemory, b: u64, c: u64, d: MemoryMapFlags, e: *mut *mut c_void);
    PFN_vkQueuePresentKHR(Queue, a: *const PresentInfoKHR);
    PFN_vkQueueSubmit(Queue, a: u32, b: *const SubmitInfo, c: Fence);
    PFN_vkQueueWaitIdle(Queue);
    PFN_vkResetCommandBuffer(CommandBuffer, a: CommandBufferResetFlags);
    PFN_vkResetCommandPool(Device, a: CommandPool, b: CommandPoolResetFlags);
    PFN_vkResetFences(Device, a: u32, b: *const Fence);
    PFN_vkWaitForFences(Device, a: u32, b: *const Fence, c: Bool32, d: u64);
}
