//! A failure to present.

use ash::vk;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The handle is not a window, or the window is gone.
    BadWindow,
    BadPixmap,
    WindowInUse,
    /// The window cannot do what was asked of it.
    Mismatch,
    /// Memory or some other resource has run out.
    Exhausted,
    DeviceLost,
    /// The swapchain must be rebuilt. The app never sees this.
    OutOfDate,
}

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub cause: Cow<'static, str>,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<Cow<'static, str>>) -> Self {
        Self { kind, cause: cause.into() }
    }

    pub(crate) fn exiting_or_inherited() -> Self {
        Self::new(ErrorKind::BadWindow, "the process is exiting, or the window belongs to its parent")
    }

    #[cold]
    pub(crate) fn of_call(call: &str, result: vk::Result) -> Self {
        let kind = match result {
            vk::Result::ERROR_SURFACE_LOST_KHR => ErrorKind::BadWindow,
            vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR => ErrorKind::WindowInUse,
            vk::Result::ERROR_DEVICE_LOST => ErrorKind::DeviceLost,
            vk::Result::ERROR_OUT_OF_DATE_KHR | vk::Result::ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT => {
                ErrorKind::OutOfDate
            }
            _ => ErrorKind::Exhausted,
        };
        Self::new(kind, format!("{call} returned VK_{result:?}"))
    }
}

/// Converts a `VkResult` failure into an `Error` that names the Vulkan function that returned it.
pub(crate) trait FromCall<T> {
    fn of(self, call: &str) -> Result<T>;
}

impl<T> FromCall<T> for std::result::Result<T, vk::Result> {
    fn of(self, call: &str) -> Result<T> {
        self.map_err(|result| Error::of_call(call, result))
    }
}
