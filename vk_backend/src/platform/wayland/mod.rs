//! Wayland, through `wl_egl_window`.

mod client;
mod feedback;

use super::{LastFrame, Probe, Window, WindowRequest, WindowSystem, peek};
use crate::Backend;
use crate::adapter::Adapter;
use crate::choice::Tearing;
use crate::error::{Error, ErrorKind, FromCall, Result};
use crate::instance::Instance;
use ash::{khr, vk};
use client::{AppSurface, Display, HiddenSurface};
use config_gen::{Gpu, ServerGpu, Size};
use parking_lot::Mutex;
use std::ffi::CStr;
use std::sync::Arc;
use std::time::Duration;

/// The longest wait for a frame callback. A hidden window gets none, and so runs at ten frames a second.
const FRAME_PATIENCE: Duration = Duration::from_millis(100);

/// A window that has had no callback for this long is hidden, and is slowed down even at interval 0.
const HIDDEN_AFTER: Duration = Duration::from_millis(500);

/// `struct wl_egl_window` of wayland-egl-backend.h, from version 3 on.
#[repr(C)]
#[derive(Clone, Copy)]
struct EglWindow {
    version: isize,
    size: [i32; 2],
    offset: [i32; 2],
    attached_size: [i32; 2],
    driver_private: usize,
    resize_callback: usize,
    destroy_window_callback: usize,
    surface: usize,
}

impl EglWindow {
    fn size(&self) -> Size {
        Size::new(self.size[0].max(1) as u32, self.size[1].max(1) as u32)
    }
}

pub struct Wayland(Arc<Display>);

/// Every Wayland object starts with a pointer to its interface.
fn has_interface(object: usize, name: &CStr) -> bool {
    // SAFETY: any bytes make integers, and an interface starts with a pointer to its name.
    unsafe {
        let text = peek::<usize>(object)
            .and_then(|interface| peek::<usize>(interface))
            .and_then(|text| peek::<[u8; 11]>(text));
        text.is_some_and(|text| text == name.to_bytes_with_nul())
    }
}

pub fn is_wayland_display(address: usize) -> bool {
    has_interface(address, c"wl_display")
}

impl Wayland {
    /// A null `native` connects to `WAYLAND_DISPLAY`.
    ///
    /// # Safety
    /// Any other `native` must be a `wl_display`.
    pub unsafe fn connect(native: usize) -> std::result::Result<Self, String> {
        // SAFETY: the caller's promise is passed on.
        Ok(Self(Arc::new(unsafe { Display::new(native) }?)))
    }
}

fn create_surface(instance: &Instance, display: &Display, surface: usize) -> Result<vk::SurfaceKHR> {
    let info = vk::WaylandSurfaceCreateInfoKHR::default().display(display.raw as _).surface(surface as _);
    let functions = khr::wayland_surface::Instance::new(instance.entry, &instance.raw);
    // SAFETY: the instance has the extension, and the display and surface are live.
    unsafe { functions.create_wayland_surface(&info, None) }.of("vkCreateWaylandSurfaceKHR")
}

impl WindowSystem for Wayland {
    fn surface_extension(&self) -> &'static CStr {
        khr::wayland_surface::NAME
    }

    fn answers(&self) -> bool {
        self.0.round_trip()
    }

    fn gpu(&self, of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        feedback::compositors_gpu(&self.0, of_node)
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<Probe> {
        let hidden = HiddenSurface::new(&self.0)
            .ok_or_else(|| Error::new(ErrorKind::BadWindow, "the compositor gave no probe surface"))?;
        // SAFETY: the surface is new.
        Ok(unsafe { Probe::new(instance, adapter, create_surface(instance, &self.0, hidden.raw())?, hidden) })
    }

    unsafe fn window(&self, _: &Backend, request: WindowRequest) -> Result<Arc<dyn Window>> {
        let bad =
            || Error::new(ErrorKind::BadWindow, format!("{:#x} is not a wl_egl_window", request.native));
        // SAFETY: any bytes make integers.
        let native = unsafe { peek::<EglWindow>(request.native) };
        let native = native
            .filter(|own| (3..100).contains(&own.version) && has_interface(own.surface, c"wl_surface"))
            .ok_or_else(bad)?;
        if native.driver_private != 0 {
            return Err(Error::new(ErrorKind::WindowInUse, "this wl_egl_window already has an EGL surface"));
        }
        // SAFETY: the app keeps the wl_surface for as long as its wl_egl_window, and we stop when that goes.
        let surface = unsafe { AppSurface::new(&self.0, native.surface) }.ok_or_else(bad)?;
        let window = Arc::new(WaylandWindow {
            state: Mutex::new(Some(State {
                native: request.native,
                size: native.size(),
                offset: native.offset,
            })),
            raw_surface: native.surface,
            surface: Mutex::new(surface),
            on_resize: request.on_resize,
            display: self.0.clone(),
        });
        // SAFETY: the structure is a wl_egl_window, and these fields are the EGL implementation's to set.
        // `Drop` clears them before the address becomes invalid.
        let native = unsafe { &mut *(request.native as *mut EglWindow) };
        native.driver_private = Arc::as_ptr(&window) as usize;
        native.resize_callback = resized as *const () as usize;
        native.destroy_window_callback = destroyed as *const () as usize;
        Ok(window)
    }
}

struct State {
    native: usize,
    size: Size,
    /// To go with the next commit.
    offset: [i32; 2],
}

struct WaylandWindow {
    /// None once the app has destroyed its `wl_egl_window`.
    state: Mutex<Option<State>>,
    raw_surface: usize,
    surface: Mutex<AppSurface>,
    on_resize: fn(),
    display: Arc<Display>,
}

extern "C" fn resized(native: &EglWindow, window: &WaylandWindow) {
    if let Some(state) = &mut *window.state.lock() {
        state.size = native.size();
        state.offset = native.offset;
    }
    (window.on_resize)();
}

extern "C" fn destroyed(window: &WaylandWindow) {
    *window.state.lock() = None;
}

impl Window for WaylandWindow {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        create_surface(instance, &self.display, self.raw_surface)
    }

    fn size(&self) -> Result<Size> {
        let size = self.state.lock().as_ref().map(|state| state.size);
        size.ok_or_else(|| Error::new(ErrorKind::BadWindow, "the wl_egl_window was destroyed"))
    }

    fn check(&self) -> Result<()> {
        match self.display.is_broken() {
            true => Err(Error::new(ErrorKind::BadWindow, "the connection to the compositor is broken")),
            false => self.size().map(drop),
        }
    }

    /// What the app has set on its surface rides on the commit that its swap makes.
    fn presents_inline(&self) -> bool {
        true
    }

    fn tearing(&self) -> Tearing {
        Tearing::OnlyIfUserAsks
    }

    fn has_colour_protocol(&self) -> bool {
        true
    }

    fn is_claimed_at_first_frame(&self) -> bool {
        true
    }

    /// A `wl_surface` can have any number of `wl_egl_window`s.
    fn shared_target(&self) -> Option<usize> {
        Some(self.raw_surface)
    }

    fn before_present(&self, wait: bool) -> LastFrame {
        let mut surface = self.surface.lock();
        if wait || surface.pending_for().is_some_and(|time| time > HIDDEN_AFTER) {
            surface.wait_for_callback(FRAME_PATIENCE);
        }
        let last_frame = if surface.pending_for().is_some() {
            LastFrame::NotShownYet
        } else {
            LastFrame::ShownAsFarAsKnown
        };
        surface.request_callback();
        let offset = self.state.lock().as_mut().map(|state| std::mem::take(&mut state.offset));
        if let Some(offset) = offset.filter(|&offset| offset != [0; 2]) {
            surface.offset(offset);
        }
        last_frame
    }

    fn after_present(&self, shown: Option<Size>) {
        match (&*self.state.lock(), shown) {
            (Some(state), Some(size)) => {
                // SAFETY: the wl_egl_window lives while there is a state, and the lock keeps that so.
                unsafe {
                    (*(state.native as *mut EglWindow)).attached_size =
                        [size.width as i32, size.height as i32]
                };
            }
            (Some(_), None) => self.surface.lock().commit(),
            (None, _) => {}
        }
    }
}

impl Drop for WaylandWindow {
    fn drop(&mut self) {
        if let Some(state) = self.state.get_mut() {
            // SAFETY: the wl_egl_window lives while there is a state.
            let native = unsafe { &mut *(state.native as *mut EglWindow) };
            native.driver_private = 0;
            native.resize_callback = 0;
            native.destroy_window_callback = 0;
        }
    }
}
