//! With `VKEGL_TEST_AS_GPU`, the real device reports itself as a discrete GPU even though no profile is simulated.

use ash::vk;

pub fn is_on() -> bool {
    std::env::var_os("VKEGL_TEST_AS_GPU").is_some()
}

hooks! { renaming:
    PFN_vkGetPhysicalDeviceProperties => properties,
    PFN_vkGetPhysicalDeviceProperties2 => properties2,
}

unsafe extern "system" fn properties(device: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties) {
    next!(PFN_vkGetPhysicalDeviceProperties(device, out));
    (*out).device_type = vk::PhysicalDeviceType::DISCRETE_GPU;
}

unsafe extern "system" fn properties2(device: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties2) {
    next!(PFN_vkGetPhysicalDeviceProperties2(device, out));
    properties(device, &mut (*out).properties);
}
