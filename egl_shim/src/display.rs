//! An EGLDisplay: its identity, its initialisation, and the objects that it owns.

use crate::attributes::{AttributeList, boolean, unknown};
use crate::error::Result;
use crate::forwarding::Forwarding;
use crate::objects::{Handles, Object, Objects, invalid};
use crate::platform::{self, Native};
use crate::session::Session;
use crate::{Handle, device};
use config_gen::Platform;
use khronos::egl;
use parking_lot::{Mutex, RwLock};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// More than any host has.
const MAX_CONFIGS: usize = 1 << 12;

/// The same request always gives the same display.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Request {
    pub native: Native,
    pub device: Option<Handle>,
    pub tracks_references: bool,
}

/// Displays are never freed, and form a list that only grows, so looking one up takes no lock.
pub struct Display {
    pub request: Request,
    pub config_handles: Handles,
    pub label: AtomicUsize,
    /// How many `eglInitialize` calls are outstanding. Held while initialising, but by nothing else that waits.
    references: Mutex<usize>,
    objects: RwLock<Option<Objects>>,
    next: OnceLock<&'static Display>,
}

static FIRST: OnceLock<&Display> = OnceLock::new();

/// `eglGetPlatformDisplay`.
///
/// # Safety
/// `native` and the attributes must be what the platform takes.
pub unsafe fn of_platform(token: i32, native: Handle, list: &AttributeList) -> Result<Handle> {
    match Forwarding::of_request(token) {
        // SAFETY: the caller's promise is passed on.
        Some(forwarding) => unsafe { forwarding.display(token, native, list) },
        None => Ok(Display::get(Request::parse(Some(platform::from_token(token)?), native, list)?).handle()),
    }
}

/// `eglGetDisplay`.
///
/// # Safety
/// `native` must be null, or a native display of the platform that `EGL_PLATFORM` names, if it names one.
pub unsafe fn of_native(native: Handle) -> Result<Handle> {
    let (platform, token) = if platform::means_gbm(native) {
        (None, egl::PLATFORM_GBM_KHR)
    } else {
        let platform = platform::guess(native);
        (platform, platform::token_of(platform))
    };
    let list = AttributeList::empty();
    match Forwarding::of_request(token) {
        Some(_) if token == egl::NONE && native != 0 => Ok(0),
        // SAFETY: the caller's promise is passed on.
        Some(forwarding) => unsafe { forwarding.display(token, native, &list) },
        None if platform.is_none() && native != 0 => {
            log::warn!("eglGetDisplay: {native:#x} is not a native display of any platform of vkegl");
            Ok(0)
        }
        None => Ok(Display::get(Request::parse(platform, native, &list)?).handle()),
    }
}

impl Request {
    fn parse(platform: Option<Platform>, display: Handle, attributes: &AttributeList) -> Result<Self> {
        let native = Native { platform, display, screen: None };
        let mut request = Self { native, device: None, tracks_references: cfg!(target_os = "android") };
        for &(name, value) in attributes.wide() {
            let number = i32::try_from(value).unwrap_or(i32::MIN);
            match (name, platform) {
                (egl::TRACK_REFERENCES_KHR, _) => request.tracks_references = boolean(name, number)?,
                (egl::PLATFORM_X11_SCREEN_KHR, Some(Platform::X11))
                | (egl::PLATFORM_XCB_SCREEN_EXT, Some(Platform::Xcb)) => {
                    request.native.screen = Some(number);
                }
                // Vulkan opens the display hardware itself.
                (egl::DRM_MASTER_FD_EXT, Some(Platform::Device)) => {}
                (egl::DEVICE_EXT, platform) if platform != Some(Platform::Device) => {
                    request.device = Some(value as Handle).filter(|&device| device != 0);
                    request.device.map(device::owner).transpose()?;
                }
                _ => return Err(unknown(name, "a display")),
            }
        }
        if platform == Some(Platform::Device) {
            let device = if display == 0 {
                device::all().next()
            } else {
                Some(display).filter(|&own| device::is_device(own))
            };
            request.device =
                Some(device.ok_or_else(|| error!(egl::BAD_PARAMETER, "{display:#x} is not a device"))?);
            request.native.display = 0;
        }
        request.native.check()?;
        Ok(request)
    }
}

impl Display {
    pub fn get(request: Request) -> &'static Self {
        let mut link = &FIRST;
        loop {
            let display = *link.get_or_init(|| {
                Box::leak(Box::new(Self {
                    request,
                    config_handles: Handles::reserve(MAX_CONFIGS),
                    label: AtomicUsize::new(0),
                    references: Mutex::new(0),
                    objects: RwLock::new(None),
                    next: OnceLock::new(),
                }))
            });
            if display.request == request {
                return display;
            }
            link = &display.next;
        }
    }

    /// A call from inside one of our Vulkan calls is refused, since it could wait for a lock that the outer
    /// call holds.
    #[inline]
    pub fn find(handle: Handle) -> Result<&'static Self> {
        let display = Self::look_up(handle)?;
        if vk_backend::inside_vulkan() {
            return Err(error!(
                egl::BAD_ACCESS,
                "the display is in the middle of a Vulkan call on this thread"
            )
            .routine());
        }
        Ok(display)
    }

    #[inline]
    pub fn look_up(handle: Handle) -> Result<&'static Self> {
        let mut all = std::iter::successors(FIRST.get().copied(), |display| display.next.get().copied());
        all.find(|display| display.handle() == handle)
            .ok_or_else(|| error!(egl::BAD_DISPLAY, "{handle:#x} is not a display"))
    }

    pub fn handle(&self) -> Handle {
        std::ptr::from_ref(self) as Handle
    }

    pub fn initialize(&'static self) -> Result<()> {
        let mut references = self.references.lock();
        if *references == 0 {
            let session = Session::open(self)
                .map_err(|error| crate::error::Error { code: egl::NOT_INITIALIZED, ..error })?;
            *self.objects.write() = Some(Objects::new(Arc::new(session)));
        }
        *references = if self.request.tracks_references { *references + 1 } else { 1 };
        Ok(())
    }

    /// Handles become invalid at once. What is current on some thread lives until that thread lets go.
    pub fn terminate(&self) {
        let mut references = self.references.lock();
        *references = references.saturating_sub(1);
        let objects = if *references == 0 { self.objects.write().take() } else { None };
        // Windows are let go before another eglInitialize can begin, so that they can be used again.
        objects.into_iter().for_each(Objects::retire_all);
    }

    /// Looks at the objects. `look` runs under a lock, so it must be quick.
    #[inline]
    pub fn objects<T>(&self, look: impl FnOnce(&Objects) -> Result<T>) -> Result<T> {
        look(self.objects.read().as_ref().ok_or_else(not_initialized)?)
    }

    pub fn session(&self) -> Result<Arc<Session>> {
        self.objects(|objects| Ok(objects.session.clone()))
    }

    #[inline]
    pub fn object<T: Object>(&self, handle: Handle) -> Result<Arc<T>> {
        self.objects(|objects| objects.get(handle).cloned())
    }

    /// Gives an object its handle, unless the session that made it has been terminated meanwhile.
    pub fn insert<T: Object>(&self, session: &Arc<Session>, handle: Handle, object: T) -> Result<Handle> {
        let object = Arc::new(object);
        if let Some(objects) =
            self.objects.write().as_mut().filter(|objects| Arc::ptr_eq(&objects.session, session))
        {
            T::table_mut(objects).insert(handle, (object, 0));
            return Ok(handle);
        }
        object.retire();
        Err(not_initialized())
    }

    pub fn destroy<T: Object>(&self, handle: Handle) -> Result<()> {
        let removed =
            T::table_mut(self.objects.write().as_mut().ok_or_else(not_initialized)?).remove(&handle);
        removed.map(|(object, _)| object.retire()).ok_or_else(|| invalid::<T>(handle))
    }

    pub fn set_label<T: Object>(&self, handle: Handle, label: Handle) -> Result<()> {
        let mut objects = self.objects.write();
        let entry = T::table_mut(objects.as_mut().ok_or_else(not_initialized)?).get_mut(&handle);
        entry
            .map(|(_, own)| *own = label)
            .ok_or_else(|| crate::error::Error { code: egl::BAD_PARAMETER, ..invalid::<T>(handle) })
    }

    /// The label of this display or of one of its objects, or null.
    pub fn label_of(&self, handle: Handle) -> Handle {
        match handle == self.handle() {
            true => self.label.load(Ordering::Relaxed),
            false => self.objects.read().as_ref().and_then(|objects| objects.label(handle)).unwrap_or(0),
        }
    }
}

#[cold]
fn not_initialized() -> crate::error::Error {
    error!(egl::NOT_INITIALIZED, "the display is not initialised")
}
