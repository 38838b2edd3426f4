//! The hosts' own displays, and who is using each.
//!
//! A host gives the same display to all who ask, and one `eglTerminate` ends it for all. So every user in this
//! process, a Vulkan driver included, is counted here.

use crate::functions::owned;
use crate::{Handle, Host, Result};
use config_gen::Attributes;
use khronos::egl;
use parking_lot::Mutex;
use std::ptr::null_mut;

/// A display of a host. Like the host's own record of it, it lasts for ever.
pub(crate) struct RawDisplay {
    pub host: &'static Host,
    pub raw: Handle,
    /// Locked across `eglInitialize` and `eglTerminate`, or one could overtake the other. Each display has
    /// its own lock, because those calls can load a Vulkan driver that initialises another.
    users: Mutex<Users>,
}

#[derive(Default)]
struct Users {
    count: usize,
    version: [i32; 2],
}

static DISPLAYS: Mutex<Vec<&RawDisplay>> = Mutex::new(Vec::new());

pub(crate) fn host_of(raw: Handle) -> Option<&'static Host> {
    DISPLAYS.lock().iter().find(|display| display.raw == raw).map(|display| display.host)
}

impl RawDisplay {
    /// Records a display that `host` has given out.
    pub fn of(host: &'static Host, raw: Handle) -> &'static Self {
        let mut displays = DISPLAYS.lock();
        if let Some(known) = displays.iter().find(|display| display.raw == raw) {
            return known;
        }
        let display = Box::leak(Box::new(Self { host, raw, users: Mutex::default() }));
        displays.push(display);
        display
    }
}

/// One use of an initialised display. Every host object keeps its connection alive.
pub(crate) struct Connection {
    pub host: &'static Host,
    pub raw: Handle,
    pub version: [i32; 2],
    display: &'static RawDisplay,
}

impl Connection {
    pub fn to(host: &'static Host, raw: Handle) -> Result<Self> {
        let display = RawDisplay::of(host, raw);
        let mut users = display.users.lock();
        if users.count == 0 {
            let [major, minor] = &mut users.version;
            // SAFETY: the display is the host's, and there is room for the version.
            host.checked("eglInitialize", unsafe { host.egl.eglInitialize(raw, major, minor) })?;
        }
        users.count += 1;
        Ok(Self { host, raw, version: users.version, display })
    }

    /// `device` is zero, or one of the host's.
    fn open(host: &'static Host, platform: i32, device: Handle) -> Result<Self> {
        // Where libglvnd has this host too, others reach its displays unseen. One that tracks references is
        // apart from theirs.
        let tracked = [(egl::TRACK_REFERENCES_KHR, egl::TRUE as isize)];
        let is_tracked = device != 0 && host.has_client_extension("EGL_KHR_display_reference");
        // SAFETY: the platform is one that takes a device or nothing.
        let raw = unsafe { host.platform_display(platform, device, if is_tracked { &tracked } else { &[] }) };
        Self::to(host, host.checked("eglGetPlatformDisplay", raw)?)
    }

    pub fn on_device(host: &'static Host, device: Handle) -> Result<Self> {
        Self::open(host, egl::PLATFORM_DEVICE_EXT, device)
    }

    /// Mesa's surfaceless platform has more configs than its device platform, so it comes first.
    pub fn on_default(host: &'static Host) -> Result<Self> {
        static BETTER_DEVICES: Mutex<Vec<Handle>> = Mutex::new(Vec::new());
        let better = BETTER_DEVICES.lock().iter().copied().find(|&device| host.has_listed(device));
        if let Some(device) = better {
            return Self::on_device(host, device);
        }
        if host.has_client_extension("EGL_MESA_platform_surfaceless")
            && !host.is_nvidias()
            && let Ok(surfaceless) = Self::open(host, egl::PLATFORM_SURFACELESS_MESA, 0)
        {
            if surfaceless.cannot_multisample()
                && let Some(device) = surfaceless.device()
                && let Ok(better) = Self::on_device(host, device)
            {
                BETTER_DEVICES.lock().push(device);
                return Ok(better);
            }
            return Ok(surfaceless);
        }
        let first_device = host.devices().iter().find_map(|&device| Self::on_device(host, device).ok());
        first_device.map_or_else(|| Self::open(host, egl::NONE, 0), Ok)
    }

    /// Multisampled pbuffers of Mesa 25's llvmpipe are blank on the surfaceless platform, and work on the
    /// device platform. It takes a context to see that, so we go by an extension that is as new as the fault.
    fn cannot_multisample(&self) -> bool {
        // SAFETY: the display is initialised, and the host returns null or a C string.
        let driver = unsafe { owned(self.host.egl.eglGetDisplayDriverName(self.raw)) };
        driver == "swrast"
            && self.string(egl::EXTENSIONS).split(' ').any(|name| name == "EGL_EXT_config_select_group")
    }

    pub fn device(&self) -> Option<Handle> {
        let mut device = 0;
        // SAFETY: the display is initialised, and there is room for the answer.
        unsafe { self.host.egl.eglQueryDisplayAttribEXT(self.raw, egl::DEVICE_EXT, &mut device) };
        self.host.devices().iter().copied().find(|&own| own == device as Handle)
    }

    pub fn string(&self, name: i32) -> String {
        // SAFETY: the display is initialised, and the host returns null or a C string.
        unsafe { owned(self.host.egl.eglQueryString(self.raw, name)) }
    }

    /// The RGB configs that have pbuffers, which is all that vkegl renders to.
    pub fn pbuffer_configs(&self) -> Result<Vec<(Handle, Attributes)>> {
        let host = self.host;
        let mut count = 0;
        // SAFETY: the display is initialised, each call is told how much room it has, and the configs
        // are the host's own.
        unsafe {
            host.checked("eglGetConfigs", host.egl.eglGetConfigs(self.raw, null_mut(), 0, &mut count))?;
            let mut handles = vec![0; count.max(0) as usize];
            host.checked(
                "eglGetConfigs",
                host.egl.eglGetConfigs(self.raw, handles.as_mut_ptr(), count, &mut count),
            )?;
            handles.truncate(count.max(0) as usize);
            let described = handles.into_iter().map(|handle| {
                let mut value = 0;
                let query = |name| {
                    (host.egl.eglGetConfigAttrib(self.raw, handle, name, &mut value) != 0).then_some(value)
                };
                (handle, Attributes::from_query(query))
            });
            let usable = |own: &Attributes| {
                own.has(egl::SURFACE_TYPE, egl::PBUFFER_BIT) && own[egl::COLOR_BUFFER_TYPE] == egl::RGB_BUFFER
            };
            Ok(described.filter(|(_, attributes)| usable(attributes)).collect())
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let mut users = self.display.users.lock();
        users.count -= 1;
        if users.count == 0 {
            // SAFETY: every object of ours on this display has been destroyed.
            unsafe { self.host.egl.eglTerminate(self.raw) };
        }
    }
}
