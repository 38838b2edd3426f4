//! How a test steers the copy of the layer that the Vulkan loader has opened in its process.

use crate::world::world;
use crate::{Fault, Frame, Profile, Record};
use ash::vk;
use std::time::Duration;

type Edit<'a> = &'a mut dyn FnMut(&mut Profile);

/// Exported under the name [`Control::SYMBOL`]. Its types are Rust's, so the library must come from the
/// same compilation as the crate that the test links.
pub struct Control {
    pub record: fn() -> Record,
    /// Changes the simulated device, at any time.
    pub change: fn(Edit),
    /// Replaces the faults that are waiting to strike.
    pub inject: fn(&[Fault]),
    /// Makes the destruction of each object of this type take so long.
    pub slow_down: fn(vk::ObjectType, Duration),
    /// Blocks the next call of a function, until this is called again with none.
    pub hold: fn(Option<&'static str>),
    /// What a screen that refreshes by itself from a shared image shows now.
    pub scan_out: fn() -> Option<Frame>,
}

impl Control {
    pub const SYMBOL: &str = "VKEGL_TEST_LAYER_CONTROL";
}

#[unsafe(no_mangle)]
static VKEGL_TEST_LAYER_CONTROL: Control = Control {
    record: || world().record.clone(),
    change: |edit| edit(world().profile.as_mut().expect("VKEGL_TEST_PROFILE names no simulated device")),
    inject: |faults| world().faults = faults.to_vec(),
    slow_down: |kind, time| world().slow_destruction = Some((kind, time)),
    hold: |function| world().held_function = function,
    scan_out: || {
        let world = world();
        let mut showing = world.swapchains.values().filter(|chain| !chain.retired && chain.last_shown != 0);
        let chain =
            showing.find(|chain| chain.info.present_mode == vk::PresentModeKHR::SHARED_CONTINUOUS_REFRESH)?;
        Some(chain.frame(0))
    },
};
