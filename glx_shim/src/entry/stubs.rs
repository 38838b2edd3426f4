//! libGLX does not know extension functions. For each, a vendor gives it a *stub* to hand out, which finds the vendor
//! that the call is for. That is vkegl, unless the user has given a screen to another vendor.

use super::call::display_in;
use crate::system::libglx::LibGlx;
use crate::system::xlib::Display;
use khronos::{FunctionAddress, Handle, NativeDisplay, Relay, Signature, glx_signatures};
use std::sync::atomic::{AtomicI32, Ordering};

/// Where libGLX keeps each function in a vendor's table, by `Signature::NUMBER`.
static INDICES: [AtomicI32; glx_signatures::COUNT] = [const { AtomicI32::new(-1) }; glx_signatures::COUNT];

pub fn set_index(number: usize, index: i32) {
    INDICES[number].store(index, Ordering::Relaxed);
}

pub struct Stub;

impl<S: Signature<Output: Default>> Relay<S> for Stub {
    unsafe fn receive(arguments: S::Arguments) -> S::Output {
        // SAFETY: every vendor's function of this name has this signature, and the caller vouches for the arguments.
        unsafe {
            function_of_vendor(display_in::<S>(arguments), S::NUMBER)
                .map(|function| S::call(function, arguments))
        }
        .unwrap_or_default()
    }
}

/// The function of the current context's vendor, or else of the default screen's, or else our own.
///
/// # Safety
/// A display must be null or open.
unsafe fn function_of_vendor(display: Option<NativeDisplay>, number: usize) -> Option<FunctionAddress> {
    let LibGlx { exports, our_vendor, .. } = LibGlx::get()?;
    let of_screen = || {
        // SAFETY: the caller's promise is passed on.
        let display = unsafe { Display::new(display?) }.ok()?;
        (exports.vendor_of_screen)(display.native, display.default_screen()).some()
    };
    let vendor = (exports.current_vendor)().some().or_else(of_screen).unwrap_or(*our_vendor);
    let index = Some(INDICES[number].load(Ordering::Relaxed)).filter(|&index| index >= 0)?;
    (exports.fetch_dispatch_entry)(vendor, index).some()
}
