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

/// How a frame gets from the host to its window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// GL draws into memory that Vulkan copies to the swapchain.
    Direct,
    /// GL draws to a pbuffer, and blits that to an image that it shares with Vulkan.
    Shared,
    /// GL draws to a pbuffer, and `glReadPixels` fills a Vulkan buffer.
    Readback,
    /// As `Readback`, but the buffer goes to the X server by `PutImage`, with no swapchain.
    PutImage,
}

impl Choice for Transport {
    const NAMED: &'static [(&'static str, Self)] = &[
        ("direct", Self::Direct),
        ("shared", Self::Shared),
        ("readback", Self::Readback),
        ("put-image", Self::PutImage),
    ];
}

/// Whether the CPU is denied access to the pixels, as `EGL_EXT_protected_content` requires.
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

/// How GL and Vulkan synchronise their access to a shared image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SharedSync {
    /// A sync file if both drivers support sync files, and otherwise a wait on the CPU.
    Fences,
    /// The semaphores of `GL_EXT_semaphore`, which also tell GL the image's layout.
    Semaphores,
}

/// Which API signals a shared semaphore.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signaller {
    Vulkan,
    Host,
}
