//! Window surfaces: making one, and keeping its buffer the size of its window.

use super::capture::{Capture, Care};
use super::{Kind, NativeInUse, Options, State, Surface, check_size, max_pbuffer_size};
use crate::attributes::AttributeList;
use crate::error::{Error, Result};
use crate::session::Session;
use crate::settings::settings;
use crate::{Handle, current};
use config_gen::settings::AlphaSetting;
use config_gen::{Config, Platform, PresentModes, Size, Transport};
use khronos::egl;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use vk_backend::platform::{Window, WindowRequest};
use vk_backend::{Presenter, WindowOptions};

pub(super) struct WindowState {
    pub presenter: Presenter,
    pub capture: Capture,
    pub native: Arc<dyn Window>,
    max_size: Size,
    /// The newest context that has swapped here. Later handles are greater.
    newest_context: Handle,
    pub interval: i32,
    /// The buffer holds the last frame that was swapped.
    pub has_age: bool,
    /// The next frame is presented whole, whatever its damage.
    pub resized: bool,
    /// The value of `EGL_RENDER_BUFFER`, which takes effect at the next swap.
    pub wants_front: bool,
    pub auto_refresh: bool,
    pub collects_times: bool,
    pub next_frame_id: u64,
    pub frame: FrameState,
}

/// What starts afresh at each swap.
#[derive(Default)]
pub(super) struct FrameState {
    pub age_queried: bool,
    pub damage_set: bool,
    pub present_time: Option<i64>,
    /// The viewports for which the server has been asked already, so that passes into textures that are
    /// larger than the window do not each cost a round trip.
    viewports: [[u32; 2]; 4],
}

impl WindowState {
    /// An app recovers from a GPU reset by making a new context, and nothing else tells us of one in time.
    pub fn care_for_frame(&mut self) -> Care {
        let context = current::peek(|current| (current.context.handle, current.context.survives_resets()));
        match context {
            Some((handle, true)) if handle > self.newest_context => {
                self.newest_context = handle;
                Care::SeeItArrive
            }
            _ => Care::Usual,
        }
    }

    pub fn drain(&mut self) -> Result<()> {
        self.native.size()?;
        Ok(self.presenter.drain()?)
    }
}

/// Runs on whichever thread resizes a window. Another thread's window catches up at its next `glViewport`,
/// query or swap.
fn on_resize() {
    let follow = || {
        current::peek(|current| {
            current
                .surfaces()
                .try_for_each(|own| own.follow_window(|window| !window.size_is_remote()).map(drop))
        })
    };
    if let Ok(Some(Err(error))) = std::panic::catch_unwind(follow) {
        log::info!("a resize: {}", error.cause);
    }
}

impl Surface {
    pub fn window(
        session: &Arc<Session>,
        config: &Config,
        handle: Handle,
        list: &AttributeList,
    ) -> Result<Self> {
        let no_windows = || error!(egl::BAD_NATIVE_WINDOW, "this platform has no windows");
        let system = session.system.as_ref().ok_or_else(no_windows)?;
        let options = Options::parse(session, config, Kind::Window, list)?;
        let backend = session.backend.as_ref().map_err(|_| no_windows())?;
        let layer = (session.platform == Platform::Device).then(|| session.outputs.layer(handle)).transpose();
        let layer = layer.map_err(|error| Error { code: egl::BAD_NATIVE_WINDOW, ..error })?;

        // A plane feeds one display at a time. Headless windows have no handle, and any number can exist.
        let exclusive =
            layer.map(|layer| session.outputs.plane(layer)).or(Some(handle).filter(|&own| own != 0));
        let in_use = exclusive.map(|key| NativeInUse::claim(session, key)).transpose()?;
        let request = WindowRequest {
            native: layer.unwrap_or(handle),
            size: options.size.filter(|size| !size.is_empty()),
            on_resize,
        };
        // SAFETY: the app says that the handle is a window of the display's platform.
        let native = unsafe { system.window(backend, request) }?;
        let (size, max_size) = (
            native.size()?.at_least_one_pixel(),
            max_pbuffer_size(config).overlap(Size::new(backend.max_side(), backend.max_side())),
        );
        check_size(size, max_size)?;
        let mut surface = Self::new(session, config, Kind::Window, options, size)?;

        let window_options = WindowOptions {
            channels: config.attributes.channels(),
            space: options.color_space.surface_space,
            alpha: if options.opaque { AlphaSetting::Opaque } else { settings().alpha },
            present_mode: settings().present_mode,
            protected: options.protected,
        };
        let presenter = Presenter::new(backend, native.clone(), window_options, size)?;
        let format = presenter
            .opened()
            .map(|(format, _)| format)
            .or(config.window_format(options.color_space))
            .ok_or_else(no_windows)?;
        let transport = if options.protected { Transport::Shared } else { session.offer.transport };
        let window = WindowState {
            capture: Capture::new(transport, &presenter, format.pixels, window_options)?,
            presenter,
            newest_context: 0,
            native,
            max_size,
            interval: layer.map_or(1, |layer| session.outputs.interval(layer)),
            has_age: false,
            resized: false,
            wants_front: options.single_buffer,
            auto_refresh: false,
            collects_times: false,
            next_frame_id: 1,
            frame: FrameState::default(),
        };
        // Where there is no front buffer to draw to, the request for one is only a hint.
        surface
            .single_buffered
            .store(options.single_buffer && surface.has_front_buffer(&window), Ordering::Relaxed);
        let state = surface.state.get_mut();
        (state.window, state.native) = (Some(window), in_use);
        Ok(surface)
    }

    pub(super) fn has_front_buffer(&self, window: &WindowState) -> bool {
        let shared = PresentModes::SHARED_DEMAND_REFRESH | PresentModes::SHARED_CONTINUOUS_REFRESH;
        self.config().supports(egl::MUTABLE_RENDER_BUFFER_BIT_KHR)
            && window.presenter.opened().is_none_or(|(_, modes)| modes.intersects(shared))
    }

    /// Gives the buffer the window's size, if `worth_asking` agrees. Says whether it changed.
    ///
    /// The buffer of a surface that is current on another thread is left for that thread to change.
    pub(super) fn follow_window(&self, worth_asking: impl FnOnce(&dyn Window) -> bool) -> Result<bool> {
        // A driver that dispatches the app's events may run its callbacks in the middle of our swap.
        if self.kind != Kind::Window || vk_backend::inside_vulkan() {
            return Ok(false);
        }
        let mut state = self.state.lock();
        let State { window: Some(window), buffer, .. } = &mut *state else { return Ok(false) };
        if !worth_asking(&*window.native) || self.claim.is_another_threads() {
            return Ok(false);
        }
        let size = window.native.size()?;
        // A minimised window keeps the buffer that it had.
        if size == buffer.size() || size.is_empty() {
            return Ok(false);
        }
        check_size(size, window.max_size)?;
        let resized = buffer.resized(size)?;
        let old = std::mem::replace(buffer, resized);
        (window.has_age, window.resized) = (false, true);
        drop(state);

        let is_bound = |current: &current::Current| current.surfaces().any(|own| own.handle == self.handle);
        current::peek(|current| if is_bound(current) { current.bind() } else { Ok(()) }).transpose()?;
        drop(old);
        Ok(true)
    }

    /// `corner` is the viewport's top right corner. A server is asked only if that is outside the buffer:
    /// after a shrink the frame fits, and the swap cuts it out.
    #[inline]
    pub fn before_viewport(&self, corner: [u32; 2]) -> Result<()> {
        if self.kind != Kind::Window || vk_backend::inside_vulkan() {
            return Ok(());
        }
        let mut state = self.state.lock();
        let State { window, buffer, .. } = &mut *state;
        if let Some(window) = window.as_mut().filter(|window| window.native.size_is_remote()) {
            let asked = &mut window.frame.viewports;
            let fits = Size::new(corner[0], corner[1]).fits_in(buffer.size());
            if fits || asked.contains(&corner) && !buffer.is_draw_target() {
                return Ok(());
            }
            asked.rotate_right(1);
            asked[0] = corner;
        }
        drop(state);
        self.follow_window(|_| true).map(drop)
    }

    /// `eglSurfaceAttrib` with `EGL_WIDTH` or `EGL_HEIGHT`, for a headless window.
    pub(super) fn resize_headless(&self, name: i32, value: i32) -> Result<()> {
        let side = u32::try_from(value)
            .ok()
            .filter(|&side| side > 0)
            .ok_or_else(|| error!(egl::BAD_PARAMETER, "a window cannot have a side of {value}"))?;
        if let Some(window) = &self.state.lock().window {
            let size = window.native.size()?;
            let size =
                if name == egl::WIDTH { Size { width: side, ..size } } else { Size { height: side, ..size } };
            check_size(size, window.max_size)?;
            window.native.set_size(size);
        }
        self.follow_window(|_| true).map(drop)
    }
}
