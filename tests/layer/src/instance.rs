//! Instances and their extensions.

use crate::arrays::{gather, names};
use crate::dispatch::{LINKS, Link, key, take_link};
use crate::objects::Allocator;
use crate::state::{LayerState, state};
use ash::vk;
use std::ffi::{CString, c_char};

pub struct Instance {
    pub extensions: Vec<CString>,
    /// True once the instance has destroyed a surface, which is taken to have been vkegl's probe surface.
    pub probed: bool,
}

hooks! { recording:
    PFN_vkCreateInstance => create_instance,
    PFN_vkDestroyInstance => destroy_instance,
}

impl LayerState {
    pub fn offers_all(&mut self, extensions: &[CString]) -> bool {
        let hidden = extensions.iter().find(|name| self.profile.as_ref().is_some_and(|it| it.hides(name)));
        self.require(hidden.is_none(), format_args!("an enabled extension must be on offer: {hidden:?}"))
    }
}

unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: Allocator,
    out: *mut vk::Instance,
) -> vk::Result {
    if let Some(error) = crate::faults::enter("vkCreateInstance", 0) {
        return error;
    }
    let extensions = names((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
    if !state().offers_all(&extensions) {
        return vk::Result::ERROR_EXTENSION_NOT_PRESENT;
    }
    let get =
        take_link((*info).p_next, vk::StructureType::LOADER_INSTANCE_CREATE_INFO).get_instance_proc_addr;
    let create = get(vk::Instance::null(), c"vkCreateInstance".as_ptr());
    check!(std::mem::transmute::<vk::PFN_vkVoidFunction, vk::PFN_vkCreateInstance>(create)(
        info, allocator, out
    ));
    LINKS.write().insert(key(*out), Link::to_instance(*out, get));
    let mut state = state();
    state.instances.insert(key(*out), Instance { extensions, probed: false });
    state.created(*out);
    vk::Result::SUCCESS
}

unsafe extern "system" fn destroy_instance(instance: vk::Instance, allocator: Allocator) {
    let key = key(instance);
    {
        let mut state = state();
        let childless = state.surfaces.values().all(|surface| surface.instance != key);
        state.require(childless, "an instance must outlive its surfaces");
        state.instances.remove(&key);
        state.destroyed(instance);
    }
    next!(PFN_vkDestroyInstance(instance, allocator));
    LINKS.write().remove(&key);
}

/// `VkEnumerateInstanceExtensionPropertiesChain`.
#[repr(C)]
struct Chain {
    header: [u32; 3],
    next: unsafe extern "system" fn(
        *const Chain,
        *const c_char,
        *mut u32,
        *mut vk::ExtensionProperties,
    ) -> vk::Result,
    next_link: *const Chain,
}

/// Intercepts `vkEnumerateInstanceExtensionProperties`. The loader lists every extension in the layer's manifest, so
/// this removes those that the profile lacks.
#[unsafe(no_mangle)]
unsafe extern "system" fn vkegl_test_layer_instance_extensions(
    chain: &Chain,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    const NAME: &str = "vkEnumerateInstanceExtensionProperties";
    if let Some(error) = crate::faults::enter(NAME, 0) {
        return error;
    }
    match gather(|count, out| (chain.next)(chain.next_link, layer, count, out)) {
        Ok(mut extensions) => {
            let mut state = state();
            extensions
                .retain(|it| it.extension_name_as_c_str().is_ok_and(|name| !state.profile().hides(name)));
            state.list(NAME, &extensions, count, out)
        }
        Err(error) => error,
    }
}
