//! `eglSwapBuffers`, and the calls that say how the next one goes.

use super::window::FrameState;
use super::{Kind, State, Surface};
use crate::current;
use crate::error::Result;
use crate::settings::settings;
use config_gen::settings::PresentModeSetting;
use config_gen::{Damage, Rect};
use khronos::egl;
use std::sync::atomic::Ordering;
use vk_backend::{FrameOptions, Pacing};

impl Surface {
    /// `rects` are what changed, as EGL gives them. None at all means everything.
    pub fn swap(&self, rects: &[[i32; 4]]) -> Result<()> {
        self.check_is_drawn_to()?;
        // The host gets to work while we talk to the window system.
        // SAFETY: a context is current.
        unsafe { self.session.host.host().gl.glFlush() };
        if self.kind != Kind::Window {
            return if self.is_pixmap() { self.flush() } else { Ok(()) };
        }

        let was_front = self.is_single_buffered();
        let wants_front = self
            .state
            .lock()
            .window
            .as_ref()
            .is_some_and(|window| window.wants_front && self.has_front_buffer(window));
        // The frame that ends either mode is posted to the front buffer.
        self.single_buffered.store(was_front || wants_front, Ordering::Relaxed);
        let presented = self.present(rects);
        self.single_buffered
            .store(if presented.is_ok() { wants_front } else { was_front }, Ordering::Relaxed);
        current::peek(current::Current::note_render_buffer);
        presented
    }

    pub(super) fn present(&self, rects: &[[i32; 4]]) -> Result<()> {
        // Where the app decides a window's size, the frame goes out at the size that it was drawn for.
        let resized_under_frame = self.follow_window(|window| !window.presents_inline())?;
        {
            let State { window: Some(window), buffer, metadata, .. } = &mut *self.state.lock() else {
                return Err(error!(egl::BAD_SURFACE, "the surface has been destroyed"));
            };
            let (size, is_front) = (buffer.size(), self.is_single_buffered());
            let damage = match rects.is_empty() || window.resized {
                true => Damage::whole(size),
                false => rects.iter().map(|&rect| Rect::from_egl(rect, size)).collect(),
            };
            let scaled = |value: i32| (f64::from(value.max(0)) / f64::from(egl::METADATA_SCALING_EXT)) as f32;
            let options = FrameOptions {
                pacing: if is_front {
                    Pacing::FrontBuffer { auto_refresh: window.auto_refresh }
                } else {
                    Pacing::Interval(window.interval)
                },
                metadata: metadata.iter().any(|&value| value != egl::DONT_CARE).then(|| metadata.map(scaled)),
                present_time: window.frame.present_time,
                timed_as: window.collects_times.then_some(window.next_frame_id),
            };
            let care = window.care_for_frame();
            window.capture.present(buffer, &mut window.presenter, damage, options, care)?;
            window.next_frame_id += 1;
            (window.has_age, window.resized, window.frame) =
                (!resized_under_frame && !is_front, false, FrameState::default());
        }
        self.follow_window(|window| window.presents_inline()).map(drop)
    }

    pub fn set_interval(&self, interval: i32) {
        let [least, most] =
            [egl::MIN_SWAP_INTERVAL, egl::MAX_SWAP_INTERVAL].map(|name| self.config().attributes[name]);
        // No registered extension allows a negative interval, so adaptive sync is the user's to turn on.
        let adaptive = interval < 0 && settings().present_mode == PresentModeSetting::Adaptive;
        if let Some(window) = &mut self.state.lock().window {
            window.interval = if adaptive { -1 } else { interval.clamp(least, most) };
        }
    }

    /// `eglSetDamageRegionKHR`. The buffer persists, so the region itself makes no difference.
    pub fn set_damage_region(&self) -> Result<()> {
        let is_drawn_to = self.check_is_drawn_to().is_ok() && !self.is_single_buffered();
        let State { window, preserves, .. } = &mut *self.state.lock();
        let Some(window) = window.as_mut().filter(|_| is_drawn_to) else {
            return Err(error!(
                egl::BAD_MATCH,
                "the surface is not the back-buffered window that this thread draws to"
            ));
        };
        require!(!*preserves, egl::BAD_MATCH, "the surface's swap behaviour is EGL_BUFFER_PRESERVED");
        require!(
            !window.frame.damage_set,
            egl::BAD_ACCESS,
            "the damage region has been set already in this frame"
        );
        require!(
            window.frame.age_queried,
            egl::BAD_ACCESS,
            "the buffer's age has not been queried in this frame"
        );
        window.frame.damage_set = true;
        Ok(())
    }
}
