//! Windows of Win32, on `VK_KHR_win32_surface`.

use super::system::ProbeSurface;
use super::system::WindowRequest;
use super::system::WindowSystem;
use super::window::Window;
use crate::base::error::Error;
use crate::base::error::ErrorKind;
use crate::base::error::FromCall;
use crate::base::error::Result;
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use ash::{khr, vk};
use config_gen::Size;
use khronos::Handle;
use khronos::NativeDisplay;
use khronos::NativeWindow;
use std::ffi::CStr;
use std::ptr::{null, null_mut};
use std::sync::Arc;
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{GetObjectType, OBJ_DC};
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, GA_ROOT, GetAncestor, GetClientRect, IsIconic, WS_POPUP,
};
use windows_sys::w;

pub struct Win32;

/// The app's window. Vulkan alone draws to it, so its pixel format stays the app's to set.
struct Win32Window(NativeWindow);

/// A window that is never shown. It is dropped on the thread that made it.
struct Hidden(HWND);

/// Whether a native display is a device context, which is what `EGLNativeDisplayType` is here.
pub fn is_device_context(display: NativeDisplay) -> bool {
    // SAFETY: GDI looks the handle up in its own table.
    unsafe { GetObjectType(display.as_pointer()) == OBJ_DC as u32 }
}

impl WindowSystem for Win32 {
    fn surface_extension(&self) -> &'static CStr {
        khr::win32_surface::NAME
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<ProbeSurface> {
        let class = w!("STATIC");
        let none = null_mut();
        // SAFETY: the class is the system's own, and needs no module.
        let raw =
            unsafe { CreateWindowExW(0, class, null(), WS_POPUP, 0, 0, 1, 1, none, none, none, null()) };
        if raw.is_null() {
            let why = std::io::Error::last_os_error();
            return Err(Error::new(ErrorKind::Exhausted, format!("no window could be made: {why}")));
        }
        let hidden = Hidden(raw);
        let surface = Win32Window(NativeWindow::from_pointer(raw)).create_surface(instance)?;
        // SAFETY: the surface is new.
        Ok(unsafe { ProbeSurface::new(instance, adapter, surface, hidden) })
    }

    unsafe fn window(&self, _: &Instance, _: &Adapter, request: WindowRequest) -> Result<Arc<dyn Window>> {
        let window = Win32Window(request.native);
        window.check()?;
        Ok(Arc::new(window))
    }
}

impl Drop for Hidden {
    fn drop(&mut self) {
        // SAFETY: the window is ours.
        unsafe { DestroyWindow(self.0) };
    }
}

impl Window for Win32Window {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        let functions = khr::win32_surface::Instance::new(instance.entry, &instance.raw);
        // SAFETY: the instance has the extension, and null names the program's own module.
        unsafe {
            let info = vk::Win32SurfaceCreateInfoKHR::default()
                .hinstance(GetModuleHandleW(null()) as _)
                .hwnd(self.0.bits() as _);
            functions.create_win32_surface(&info, None).of("vkCreateWin32SurfaceKHR")
        }
    }

    fn size(&self) -> Result<Size> {
        let window = self.0.as_pointer();
        let mut area = RECT::default();
        // SAFETY: the system validates the handle, and `area` is valid for it to write to.
        unsafe {
            if GetClientRect(window, &mut area) == 0 {
                return Err(Error::new(ErrorKind::BadWindow, format!("{:#x} is not a window", self.0)));
            }
            // A minimised window may report the size of its icon or title bar, and its children keep their normal
            // sizes.
            if IsIconic(GetAncestor(window, GA_ROOT)) != 0 {
                return Ok(Size::default());
            }
        }
        Ok(Size::new(area.right.max(0) as u32, area.bottom.max(0) as u32))
    }

    fn check(&self) -> Result<()> {
        self.size()?;
        Ok(())
    }
}
