//! The requests for a display that go to a host as they are: the GBM platform, which Vulkan lacks, and all
//! that a Vulkan driver asks for, which cannot wait for Vulkan to be asked.

use crate::attributes::AttributeList;
use crate::error::Result;
use crate::{Handle, caller, device, glvnd};
use gl_host::{ForwardedDisplay, Host};
use khronos::egl;
use std::ffi::CStr;

pub enum Forwarding {
    ForDriver,
    Gbm,
}

impl Forwarding {
    /// None for a request that vkegl serves itself.
    pub fn of_request(platform: i32) -> Option<Self> {
        if caller::is_vulkan() {
            Some(Self::ForDriver)
        } else if platform == egl::PLATFORM_GBM_KHR {
            Some(Self::Gbm)
        } else {
            None
        }
    }

    /// The host's own handle, or zero if the platform has no such display.
    ///
    /// # Safety
    /// `native` and the attributes must be what the platform takes.
    pub unsafe fn display(self, platform: i32, native: Handle, list: &AttributeList) -> Result<Handle> {
        let hosts = match self {
            _ if platform == egl::PLATFORM_DEVICE_EXT && native != 0 => {
                Host::of_device(native).into_iter().collect()
            }
            Self::ForDriver => device::every_vendor().to_vec(),
            Self::Gbm => hosts_only_we_reach().filter(|host| has_gbm(host)).collect(),
        };
        let is_drivers = matches!(self, Self::ForDriver);
        // SAFETY: the caller's promise is passed on.
        let display = unsafe { ForwardedDisplay::get(hosts, platform, native, list.wide(), is_drivers) };
        Ok(display
            .map_err(|error| crate::error::Error::from(error).routine())?
            .map_or(0, |display| display.raw))
    }
}

/// A host that libglvnd has loaded too is left to libglvnd, which asks it after us.
fn hosts_only_we_reach() -> impl Iterator<Item = &'static Host> {
    let hosts = device::hosts().unwrap_or_default().iter().copied();
    hosts.filter(|host| !(glvnd::is_vendor() && host.is_loaded_by_libglvnd()))
}

pub fn has_gbm(host: &Host) -> bool {
    host.has_client_extension("EGL_KHR_platform_gbm") || host.has_client_extension("EGL_MESA_platform_gbm")
}

/// An EGL function that only the hosts know. It works on forwarded displays and on devices.
pub fn hosts_function(name: &CStr) -> Handle {
    gl_host::on_stub_call(|| {
        crate::thread::with(|thread| thread.error.set(crate::thread::LastError::OfStub));
        glvnd::claim_last_call();
    });
    gl_host::stub(hosts_only_we_reach(), name).unwrap_or(0)
}
