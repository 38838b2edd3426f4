//! The layer's place in the loader's call chain: which calls it intercepts, and how it calls the next layer or the
//! driver.

use crate::state::state;
use ash::vk::{self, Handle};
use ash::{ext, khr};
use parking_lot::RwLock;
use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_void};
use std::sync::Arc;

/// Lists entry points for [`find`], and checks each against its function pointer type.
macro_rules! hooks {
    ($table:ident: $($pfn:ident => $hook:expr,)*) => {
        pub fn $table(name: &str) -> Option<*const ()> {
            $(if name == name_of!($pfn) {
                let hook: ash::vk::$pfn = $hook;
                return Some(hook as *const ());
            })*
            None
        }
    };
}

macro_rules! name_of {
    ($pfn:ident) => {
        &stringify!($pfn)["PFN_".len()..]
    };
}

/// Calls the function in the next layer, or in the driver.
macro_rules! next {
    ($pfn:ident($handle:expr $(, $argument:expr)*)) => {{
        let name = concat!(stringify!($pfn), "\0");
        let function = $crate::dispatch::next_function($handle, &name["PFN_".len()..]);
        std::mem::transmute::<unsafe extern "system" fn(), ash::vk::$pfn>(function)($handle $(, $argument)*)
    }};
}

/// Counts a call. If an error is to be injected, returns that error from the enclosing function.
macro_rules! enter {
    ($pfn:ident, $handle:expr) => {
        if let Some(error) = $crate::faults::enter(name_of!($pfn), $crate::dispatch::key($handle)) {
            return error;
        }
    };
}

/// Returns from the enclosing function if the result is an error.
macro_rules! check {
    ($result:expr) => {{
        let result: ash::vk::Result = $result;
        if result.as_raw() < 0 {
            return result;
        }
    }};
}

/// A dispatch key. An instance shares its key with its physical devices, and a device with its queues and command
/// buffers.
pub type Key = usize;

pub unsafe fn key(handle: impl Handle) -> Key {
    *(handle.as_raw() as *const Key)
}

#[derive(Clone)]
pub enum Link {
    /// The map holds the next layer's functions, looked up while the instance is created. A later look-up would be
    /// answered by the loader from the top of the chain.
    Instance(vk::Instance, vk::PFN_vkGetInstanceProcAddr, Arc<BTreeMap<CString, vk::PFN_vkVoidFunction>>),
    Device(vk::Device, vk::PFN_vkGetDeviceProcAddr),
}

impl Link {
    pub unsafe fn to_instance(instance: vk::Instance, get: vk::PFN_vkGetInstanceProcAddr) -> Self {
        let mut functions = BTreeMap::new();
        let mut load = |name: &CStr| {
            functions.insert(name.to_owned(), get(instance, name.as_ptr()));
            std::ptr::null()
        };
        ash::InstanceFnV1_0::load(&mut load);
        ash::InstanceFnV1_1::load(&mut load);
        ext::headless_surface::InstanceFn::load(&mut load);
        khr::display::InstanceFn::load(&mut load);
        khr::get_surface_capabilities2::InstanceFn::load(&mut load);
        khr::surface::InstanceFn::load(&mut load);
        khr::wayland_surface::InstanceFn::load(&mut load);
        khr::xcb_surface::InstanceFn::load(&mut load);
        khr::xlib_surface::InstanceFn::load(&mut load);
        Self::Instance(instance, get, functions.into())
    }
}

pub static LINKS: RwLock<BTreeMap<Key, Link>> = RwLock::new(BTreeMap::new());

unsafe fn look_up(key: Key, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let link = LINKS.read().get(&key)?.clone();
    match link {
        Link::Instance(instance, get, known) => {
            known.get(CStr::from_ptr(name)).copied().unwrap_or_else(|| get(instance, name))
        }
        Link::Device(device, get) => get(device, name),
    }
}

/// Looks up a function of the next layer. `name` must end with a NUL.
pub unsafe fn next_function(handle: impl Handle, name: &str) -> unsafe extern "system" fn() {
    look_up(key(handle), name.as_ptr().cast()).unwrap_or_else(|| panic!("the driver has no {name}"))
}

/// `VkLayerInstanceCreateInfo` and `VkLayerDeviceCreateInfo`.
#[repr(C)]
struct ChainInfo {
    s_type: vk::StructureType,
    p_next: *mut ChainInfo,
    function: u32,
    link: *mut ChainLink,
}

/// `VkLayerDeviceLink`. Its first two fields are also those of `VkLayerInstanceLink`.
#[repr(C)]
pub struct ChainLink {
    next: *mut ChainLink,
    pub get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    pub get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
}

/// Removes this layer's link from the list that the loader has chained to a create info, and returns the link.
pub unsafe fn take_link<'a>(chain: *const c_void, s_type: vk::StructureType) -> &'a ChainLink {
    const LINK_INFO: u32 = 0;
    let mut info = chain as *mut ChainInfo;
    while (*info).s_type != s_type || (*info).function != LINK_INFO {
        info = (*info).p_next;
    }
    let link = &*(*info).link;
    (*info).link = link.next;
    link
}

hooks! { lookups:
    PFN_vkGetInstanceProcAddr => get_instance_proc_addr,
    PFN_vkGetDeviceProcAddr => get_device_proc_addr,
}

type Table = fn(&str) -> Option<*const ()>;

/// The hooks that are installed only when a profile is simulated.
const SIMULATING: &[Table] = &[
    crate::commands::simulating,
    crate::device::simulating,
    crate::display::simulating,
    crate::memory::simulating,
    crate::physical_device::simulating,
    crate::present::simulating,
    crate::queue::simulating,
    crate::shared_semaphores::simulating,
    crate::surface::simulating,
    crate::swapchain::simulating,
    crate::sync_files::simulating,
];

/// The hooks that are installed with or without a profile, to count calls and inject errors.
const RECORDING: &[Table] = &[
    lookups,
    crate::device::recording,
    crate::instance::recording,
    crate::swapchain::recording,
    crate::objects::owned,
    crate::objects::pipelines,
    crate::faults::forwarded,
];

unsafe fn find(handle: impl Handle + Copy, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let text = CStr::from_ptr(name).to_str().ok()?;
    // A function that was promoted to Vulkan 1.1 has two names, with and without `KHR`.
    let core = text.strip_suffix("KHR").unwrap_or(text);
    let search = |tables: &[Table]| tables.iter().find_map(|table| table(text).or_else(|| table(core)));
    let simulating = state().profile.is_some();
    let renaming = search(&[crate::as_gpu::renaming]).filter(|_| crate::as_gpu::is_on());
    let hook = search(SIMULATING).filter(|_| simulating).or(renaming).or_else(|| {
        let exists = handle.is_null() || lookups(text).is_some() || look_up(key(handle), name).is_some();
        search(RECORDING).filter(|_| exists)
    });
    match hook {
        Some(hook) => std::mem::transmute::<*const (), vk::PFN_vkVoidFunction>(hook),
        None if handle.is_null() => None,
        None => look_up(key(handle), name),
    }
}

unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // A layer above may look up `vkCreateInstance` with an instance that is still being created.
    let creating = CStr::from_ptr(name) == c"vkCreateInstance";
    find(if creating { vk::Instance::null() } else { instance }, name)
}

unsafe extern "system" fn get_device_proc_addr(
    device: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    find(device, name)
}

/// `VkNegotiateLayerInterface`.
#[repr(C)]
struct Negotiation {
    s_type: u32,
    p_next: *mut c_void,
    version: u32,
    get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vkNegotiateLoaderLayerInterfaceVersion(
    negotiation: &mut Negotiation,
) -> vk::Result {
    negotiation.version = 2;
    negotiation.get_instance_proc_addr = Some(get_instance_proc_addr);
    negotiation.get_device_proc_addr = Some(get_device_proc_addr);
    vk::Result::SUCCESS
}
