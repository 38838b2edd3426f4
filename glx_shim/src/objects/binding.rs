//! What is current on a thread, by the names that the app gave. EGL keeps the objects themselves alive.

use crate::system::system_vendor::SystemVendor;
use khronos::NativeDisplay;
use std::cell::Cell;

#[derive(Clone, Copy)]
pub struct Binding {
    pub display: NativeDisplay,
    /// The vendor whose context is current, if that is not vkegl.
    pub vendor: Option<&'static SystemVendor>,
    pub screen: i32,
    /// Zero for a context with no drawable.
    pub draw: u32,
}

thread_local! {
    pub static BINDING: Cell<Option<Binding>> = const { Cell::new(None) };
}
