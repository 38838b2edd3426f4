//! EGL's platforms: which there are, which a native display belongs to, and how each is reached.

use crate::Handle;
use crate::error::Result;
use crate::settings::settings;
use config_gen::{Choice, Platform};
use khronos::egl;
#[cfg(android_platform)]
use vk_backend::platform::android;
use vk_backend::platform::direct::Direct;
use vk_backend::platform::headless::Headless;
#[cfg(windows)]
use vk_backend::platform::win32;
use vk_backend::platform::{WindowSystem, peek};
#[cfg(all(unix, not(target_os = "android")))]
use vk_backend::platform::{wayland, x11};

/// The platforms of this build, each with its token and client extensions.
pub const PLATFORMS: &[(Platform, i32, &str)] = &[
    #[cfg(all(unix, not(target_os = "android")))]
    (Platform::X11, egl::PLATFORM_X11_KHR, "EGL_EXT_platform_x11 EGL_KHR_platform_x11"),
    #[cfg(all(unix, not(target_os = "android")))]
    (Platform::Xcb, egl::PLATFORM_XCB_EXT, "EGL_EXT_platform_xcb"),
    #[cfg(all(unix, not(target_os = "android")))]
    (Platform::Wayland, egl::PLATFORM_WAYLAND_KHR, "EGL_EXT_platform_wayland EGL_KHR_platform_wayland"),
    #[cfg(android_platform)]
    (Platform::Android, egl::PLATFORM_ANDROID_KHR, "EGL_KHR_platform_android"),
    (Platform::Surfaceless, egl::PLATFORM_SURFACELESS_MESA, "EGL_MESA_platform_surfaceless"),
    (Platform::Device, egl::PLATFORM_DEVICE_EXT, "EGL_EXT_platform_device"),
];

/// What the default display tries, in order.
const DEFAULTS: &[Platform] = &[
    #[cfg(android_platform)]
    Platform::Android,
    #[cfg(all(unix, not(target_os = "android")))]
    Platform::X11,
    #[cfg(all(unix, not(target_os = "android")))]
    Platform::Wayland,
    #[cfg(windows)]
    Platform::Win32,
    Platform::Headless,
];

/// The app's connection to a window system, as it named it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Native {
    /// None is the default display, whose platform is settled by `eglInitialize`.
    pub platform: Option<Platform>,
    pub display: Handle,
    pub screen: Option<i32>,
}

/// The surfaceless platform has no window system.
pub type Connected = (Platform, Option<Box<dyn WindowSystem>>);

pub fn from_token(token: i32) -> Result<Platform> {
    let found = PLATFORMS.iter().find(|(_, own, _)| *own == token);
    found
        .map(|(platform, ..)| *platform)
        .ok_or_else(|| error!(egl::BAD_PARAMETER, "{token:#x} is not a platform of vkegl").routine())
}

/// The platform that `EGL_PLATFORM` names, as it does for Mesa and libglvnd.
fn from_environment() -> Option<Platform> {
    let name = std::env::var("EGL_PLATFORM").ok().filter(|name| !name.trim().is_empty())?;
    Platform::parse(&name)
        .inspect_err(|valid| log::warn!("EGL_PLATFORM={name:?} is not understood: {valid}"))
        .ok()
}

/// The platform of vkegl that `eglGetDisplay` is meant for, if anything says.
pub fn guess(display: Handle) -> Option<Platform> {
    from_environment().or_else(|| (display != 0).then(|| detect(display)).flatten())
}

/// `EGL_NONE` for a platform that has no token.
pub fn token_of(platform: Option<Platform>) -> i32 {
    PLATFORMS.iter().find(|(own, ..)| Some(*own) == platform).map_or(egl::NONE, |(_, token, _)| *token)
}

/// Whether `eglGetDisplay` is meant for the GBM platform.
pub fn means_gbm(display: Handle) -> bool {
    match std::env::var("EGL_PLATFORM").unwrap_or_default().trim() {
        "" => display != 0 && is_gbm_device(display),
        name => ["gbm", "drm"].contains(&name),
    }
}

/// A `gbm_device` starts with the address of the function that made it.
#[cfg(unix)]
fn is_gbm_device(display: Handle) -> bool {
    // SAFETY: any bytes make an integer.
    let first = unsafe { peek::<usize>(display) };
    first.is_some_and(|first| vk_backend::platform::is_symbol(first, c"gbm_create_device"))
}

#[cfg(not(unix))]
fn is_gbm_device(_: Handle) -> bool {
    false
}

/// The platform of a native display from `eglGetDisplay`.
fn detect(display: Handle) -> Option<Platform> {
    if crate::device::is_device(display) {
        return Some(Platform::Device);
    }
    #[cfg(all(unix, not(target_os = "android")))]
    if wayland::is_wayland_display(display) {
        return Some(Platform::Wayland);
    } else if x11::is_xlib_display(display) {
        return Some(Platform::X11);
    }
    #[cfg(windows)]
    if win32::is_device_context(display) {
        return Some(Platform::Win32);
    }
    None
}

impl Native {
    /// Refuses what is plainly not a display of its platform.
    pub fn check(self) -> Result<()> {
        let display = self.display;
        let plausible = match self.platform {
            _ if display == 0 => true,
            Some(Platform::Wayland | Platform::Win32) => detect(display) == self.platform,
            // SAFETY: any bytes make an integer.
            Some(Platform::X11 | Platform::Xcb) => unsafe { peek::<usize>(display) }.is_some(),
            _ => false,
        };
        require!(plausible, egl::BAD_PARAMETER, "{display:#x} is not a native display of this platform");
        match self.screen.filter(|_| display != 0).map(|_| self.connect()) {
            Some(Err(error)) if error.code == egl::BAD_ATTRIBUTE => Err(error),
            _ => Ok(()),
        }
    }

    pub fn connect(self) -> Result<Connected> {
        let Some(platform) = self.platform else {
            let attempt = |&platform| {
                Self { platform: Some(platform), ..self }
                    .connect()
                    .inspect_err(|error| log::info!("{}", error.cause))
            };
            return DEFAULTS
                .iter()
                .find_map(|platform| attempt(platform).ok())
                .ok_or_else(|| error!(egl::NOT_INITIALIZED, "no platform answers"));
        };
        let system: Box<dyn WindowSystem> = match platform {
            Platform::Surfaceless => return Ok((platform, None)),
            Platform::Headless => Box::new(Headless),
            Platform::Device => Box::new(Direct { mode: settings().display_mode }),
            #[cfg(all(unix, not(target_os = "android")))]
            Platform::X11 | Platform::Xcb => {
                // SAFETY: the app says that the display is of this platform, and `check` found nothing against it.
                match unsafe { x11::X11::connect(self.display, platform == Platform::X11, self.screen) } {
                    Ok(system) => Box::new(system),
                    Err(x11::Unavailable::Server(why)) => return Err(error!(egl::NOT_INITIALIZED, "{why}")),
                    Err(x11::Unavailable::Screen(why)) => return Err(error!(egl::BAD_ATTRIBUTE, "{why}")),
                }
            }
            #[cfg(all(unix, not(target_os = "android")))]
            // SAFETY: as above.
            Platform::Wayland => Box::new(
                unsafe { wayland::Wayland::connect(self.display) }
                    .map_err(|why| error!(egl::NOT_INITIALIZED, "{why}"))?,
            ),
            #[cfg(android_platform)]
            Platform::Android => {
                Box::new(android::Android::connect().map_err(|why| error!(egl::NOT_INITIALIZED, "{why}"))?)
            }
            #[cfg(windows)]
            Platform::Win32 => Box::new(win32::Win32),
            _ => return Err(error!(egl::NOT_INITIALIZED, "this build has no {} platform", platform.name())),
        };
        Ok((platform, Some(system)))
    }
}

/// Turns the argument of `eglCreatePlatform*Surface` into that of the older calls. On X11 it points to the ID.
pub fn drawable(platform: Platform, argument: Handle) -> Handle {
    // SAFETY: any bytes make an integer. A pointer that cannot be read gives the ID of nothing.
    unsafe {
        match platform {
            Platform::X11 => peek::<std::ffi::c_ulong>(argument).unwrap_or(0) as Handle,
            Platform::Xcb => peek::<u32>(argument).unwrap_or(0) as Handle,
            _ => argument,
        }
    }
}
