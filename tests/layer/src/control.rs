//! The interface through which a test controls the layer that the Vulkan loader has loaded into the test's process.

use crate::state::state;
use crate::{Fault, Frame, Profile, Record};
use ash::vk;
use std::time::Duration;

type Edit<'a> = &'a mut dyn FnMut(&mut Profile);

/// The layer exports this table under the name [`Control::SYMBOL`]. The table uses Rust's ABI, so the loaded library
/// and the crate that the test links must come from the same compilation.
pub struct Control {
    pub record: fn() -> Record,
    /// Edits the simulated device's profile. This may be called at any time.
    pub change: fn(Edit),
    /// Replaces the list of faults that are still to be injected.
    pub inject: fn(&[Fault]),
    /// Delays the destruction of each object of this type by the given time. Pipelines, and simulated surfaces and
    /// swapchains, are not delayed.
    pub slow_down: fn(vk::ObjectType, Duration),
    /// Blocks the next call of the named function, until `hold` is called again with `None`.
    pub hold: fn(Option<&'static str>),
    /// The current contents of the shared presentable image, if a swapchain is being shown in
    /// `SHARED_CONTINUOUS_REFRESH` mode.
    pub scan_out: fn() -> Option<Frame>,
}

impl Control {
    pub const SYMBOL: &str = "VKEGL_TEST_LAYER_CONTROL";
}

#[unsafe(no_mangle)]
static VKEGL_TEST_LAYER_CONTROL: Control = Control {
    record: || state().record.clone(),
    change: |edit| edit(state().profile.as_mut().expect("VKEGL_TEST_PROFILE names no simulated device")),
    inject: |faults| state().faults = faults.to_vec(),
    slow_down: |kind, time| state().slow_destruction = Some((kind, time)),
    hold: |function| state().held_function = function,
    scan_out: || {
        let state = state();
        let mut showing = state.swapchains.values().filter(|chain| !chain.retired && chain.last_shown != 0);
        let chain =
            showing.find(|chain| chain.info.present_mode == vk::PresentModeKHR::SHARED_CONTINUOUS_REFRESH)?;
        Some(chain.frame(0))
    },
};
