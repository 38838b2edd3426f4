//! The window systems, and the ways in which a frame can reach one.

use super::choice::Choice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    X11,
    Xcb,
    Wayland,
    Win32,
    Android,
    Surfaceless,
    Device,
    Headless,
}

impl Choice for Platform {
    const NAMED: &'static [(&'static str, Self)] = &[
        ("x11", Self::X11),
        ("xcb", Self::Xcb),
        ("wayland", Self::Wayland),
        ("win32", Self::Win32),
        ("android", Self::Android),
        ("surfaceless", Self::Surfaceless),
        ("device", Self::Device),
        ("headless", Self::Headless),
    ];
}

/// How a frame gets from the host to Vulkan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Readback,
    Shared,
}

impl Choice for Transport {
    const NAMED: &'static [(&'static str, Self)] = &[("readback", Self::Readback), ("shared", Self::Shared)];
}

/// Whether pixels are kept from the CPU, as `EGL_EXT_protected_content` asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    Off,
    On,
}

impl Protection {
    pub fn is_on(self) -> bool {
        self == Self::On
    }
}

/// What orders GL's use of a shared image with Vulkan's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SharedSync {
    /// A sync file where both drivers have them, and otherwise a wait on the CPU.
    Fences,
    /// Those of `GL_EXT_semaphore`, which also tell GL the image's layout.
    Semaphores,
}

/// Which API signals a shared semaphore.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signaller {
    Vulkan,
    Host,
}
