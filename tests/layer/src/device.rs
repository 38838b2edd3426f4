//! Devices and their simulated queues, which all submit to the driver's one real queue.

use crate::arrays::{names, slice};
use crate::dispatch::{Key, LINKS, Link, key, take_link};
use crate::objects::Allocator;
use crate::physical_device::{families, protected_memory_features};
use crate::profile::OPTIONAL_DEVICE_EXTENSIONS;
use crate::state::state;
use ash::vk::{self, Handle};
use parking_lot::Mutex;
use std::ffi::{CStr, CString};
use std::sync::Arc;

pub struct Device {
    pub next: ash::Device,
    pub physical: vk::PhysicalDevice,
    pub protected_memory: bool,
    extensions: Vec<CString>,
    queues: Vec<Queue>,
    real_queue: Mutex<vk::Queue>,
}

/// What a simulated `VkQueue` points to.
#[repr(C)]
pub struct Queue {
    /// The loader's dispatch pointer, with which every dispatchable object starts. The loader also writes to this
    /// field.
    key: std::sync::atomic::AtomicUsize,
    pub family: u32,
    pub protected: bool,
}

impl Queue {
    pub unsafe fn of<'a>(handle: vk::Queue) -> &'a Self {
        &*(handle.as_raw() as *const Self)
    }
}

impl Device {
    pub unsafe fn of(handle: impl Handle) -> Arc<Self> {
        state().devices[&key(handle)].clone()
    }

    pub fn has(&self, extension: &CStr) -> bool {
        self.extensions.iter().any(|name| **name == *extension)
    }

    pub unsafe fn submit(&self, batches: &[vk::SubmitInfo], fence: vk::Fence) -> vk::Result {
        self.next.queue_submit(*self.real_queue.lock(), batches, fence).err().unwrap_or_default()
    }

    pub fn wait_idle(&self) {
        let _queue = self.real_queue.lock();
        // SAFETY: the device lives as long as a call on it runs, and its queue is locked.
        unsafe { self.next.device_wait_idle() }.expect("the real device works");
    }
}

hooks! { recording:
    PFN_vkCreateDevice => create_device,
    PFN_vkDestroyDevice => destroy_device,
}

hooks! { simulating:
    PFN_vkGetDeviceQueue => get_queue,
    PFN_vkGetDeviceQueue2 => get_queue2,
}

unsafe extern "system" fn create_device(
    physical: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: Allocator,
    out: *mut vk::Device,
) -> vk::Result {
    enter!(PFN_vkCreateDevice, physical);
    let link = take_link((*info).p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
    let get = link.get_device_proc_addr.expect("the loader fills its links");
    let Link::Instance(instance, ..) = LINKS.read()[&key(physical)] else { unreachable!() };
    let create = (link.get_instance_proc_addr)(instance, c"vkCreateDevice".as_ptr());
    let create = std::mem::transmute::<vk::PFN_vkVoidFunction, vk::PFN_vkCreateDevice>(create);

    let extensions = names((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
    let protected_memory = protected_memory_features((*info).p_next).iter().any(|&feature| *feature != 0);
    let asked = slice((*info).p_queue_create_infos, (*info).queue_create_info_count);
    let simulating = state().profile.is_some();
    if simulating {
        check!(validate(&extensions, protected_memory, asked));
        check!(with_real_request(*info, &extensions, |real| create(physical, real, allocator, out)));
    } else {
        check!(create(physical, info, allocator, out));
    }

    let handle = *out;
    let key = key(*out);
    LINKS.write().insert(key, Link::Device(handle, get));
    let next = ash::Device::load_with(
        |name| get(handle, name.as_ptr()).map_or(std::ptr::null(), |it| it as _),
        handle,
    );
    let real_queue = Mutex::new(if simulating { real_queue(&next, key) } else { vk::Queue::null() });
    let queues = asked.iter().map(|queue| Queue {
        key: key.into(),
        family: queue.queue_family_index,
        protected: queue.flags.contains(vk::DeviceQueueCreateFlags::PROTECTED),
    });
    let device =
        Device { next, physical, protected_memory, extensions, queues: queues.collect(), real_queue };
    let mut state = state();
    if device.queues.iter().any(|queue| queue.protected) {
        state.record.protected_devices.push((vk::ObjectType::DEVICE, handle.as_raw()));
    }
    state.devices.insert(key, Arc::new(device));
    state.created(handle);
    vk::Result::SUCCESS
}

fn validate(
    extensions: &[CString],
    protected_memory: bool,
    queues: &[vk::DeviceQueueCreateInfo],
) -> vk::Result {
    let families = families();
    let mut state = state();
    for queue in queues {
        let family = families.get(queue.queue_family_index as usize);
        state.require(family.is_some() && queue.queue_count == 1, "a requested queue must exist");
        if queue.flags.contains(vk::DeviceQueueCreateFlags::PROTECTED) {
            let capable = family.is_some_and(|family| family.queue_flags.contains(vk::QueueFlags::PROTECTED));
            state.require(
                capable && protected_memory,
                "a protected queue needs its family and protectedMemory",
            );
        }
    }
    let has_features = state.profile().protected_memory || !protected_memory;
    if !state.require(has_features, "protectedMemory must be supported to be enabled") {
        return vk::Result::ERROR_FEATURE_NOT_PRESENT;
    }
    if state.offers_all(extensions) { vk::Result::SUCCESS } else { vk::Result::ERROR_EXTENSION_NOT_PRESENT }
}

/// Calls `create` with a copy of `info` that has no simulated extensions, queues or features, since the real driver
/// lacks them.
unsafe fn with_real_request(
    info: vk::DeviceCreateInfo,
    extensions: &[CString],
    create: impl FnOnce(&vk::DeviceCreateInfo) -> vk::Result,
) -> vk::Result {
    let real = extensions.iter().filter(|name| !OPTIONAL_DEVICE_EXTENSIONS.contains(&name.as_c_str()));
    let real: Vec<_> = real.map(|name| name.as_ptr()).collect();
    let queue = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    let mut enabled = protected_memory_features(info.p_next);
    enabled.retain(|&feature| *feature != 0);
    for feature in &enabled {
        feature.write(vk::FALSE);
    }
    let result = create(&info.enabled_extension_names(&real).queue_create_infos(&queue));
    for feature in &enabled {
        feature.write(vk::TRUE);
    }
    result
}

unsafe fn real_queue(device: &ash::Device, key: Key) -> vk::Queue {
    let queue = device.get_device_queue(0, 0);
    // The loader never sees this queue, so the layer has to set the dispatch pointer that the layers below look up.
    *(queue.as_raw() as *mut Key) = key;
    queue
}

unsafe extern "system" fn destroy_device(handle: vk::Device, allocator: Allocator) {
    crate::faults::delay_destruction(vk::ObjectType::DEVICE);
    let key = key(handle);
    let device = {
        let mut state = state();
        let childless = state.swapchains.values().all(|swapchain| swapchain.device != key);
        state.require(childless, "a device must outlive its swapchains");
        state.lost_devices.remove(&key);
        state.destroyed(handle);
        state.devices.remove(&key).expect("a live device")
    };
    LINKS.write().remove(&key);
    (device.next.fp_v1_0().destroy_device)(handle, allocator);
}

unsafe extern "system" fn get_queue(device: vk::Device, family: u32, index: u32, out: *mut vk::Queue) {
    get_queue2(device, &vk::DeviceQueueInfo2::default().queue_family_index(family).queue_index(index), out);
}

unsafe extern "system" fn get_queue2(
    device: vk::Device,
    info: *const vk::DeviceQueueInfo2,
    out: *mut vk::Queue,
) {
    let device = Device::of(device);
    let wanted = ((*info).queue_family_index, (*info).flags.contains(vk::DeviceQueueCreateFlags::PROTECTED));
    let queue = device.queues.iter().find(|queue| (queue.family, queue.protected) == wanted);
    state().require(queue.is_some() && (*info).queue_index == 0, "a queue must be fetched as it was created");
    *out = vk::Queue::from_raw(queue.map_or(0, |queue| std::ptr::from_ref(queue) as u64));
}
