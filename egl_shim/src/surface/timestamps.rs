//! `EGL_ANDROID_presentation_time` and `EGL_ANDROID_get_frame_timestamps`.
//!
//! The display reports only when a frame was shown. The other times are those of our own presenter, which
//! is what takes the app's buffer and composes it into the swapchain.

use super::Surface;
use super::window::WindowState;
use crate::error::Result;
use khronos::egl;
use vk_backend::{CompositorTiming, FrameTimes, Moment};

fn frame_time(name: i32) -> Option<fn(&FrameTimes) -> Moment> {
    Some(match name {
        egl::REQUESTED_PRESENT_TIME_ANDROID => |times| times.requested,
        egl::RENDERING_COMPLETE_TIME_ANDROID => |times| times.rendered,
        egl::COMPOSITION_LATCH_TIME_ANDROID => |times| times.latched,
        egl::FIRST_COMPOSITION_START_TIME_ANDROID | egl::LAST_COMPOSITION_START_TIME_ANDROID => {
            |times| times.copy_started
        }
        egl::FIRST_COMPOSITION_GPU_FINISHED_TIME_ANDROID | egl::READS_DONE_TIME_ANDROID => {
            |times| times.copy_finished
        }
        egl::DISPLAY_PRESENT_TIME_ANDROID => |times| times.displayed,
        egl::DEQUEUE_READY_TIME_ANDROID => |times| times.released,
        _ => return None,
    })
}

fn compositor_time(name: i32) -> Option<fn(&CompositorTiming) -> i64> {
    Some(match name {
        egl::COMPOSITE_DEADLINE_ANDROID => |timing| timing.deadline,
        egl::COMPOSITE_INTERVAL_ANDROID => |timing| timing.interval,
        egl::COMPOSITE_TO_PRESENT_LATENCY_ANDROID => |timing| timing.latency,
        _ => return None,
    })
}

fn each<T>(names: &[i32], answer: impl Fn(i32) -> Option<T>) -> Result<Vec<T>> {
    names
        .iter()
        .map(|&name| {
            answer(name)
                .ok_or_else(|| error!(egl::BAD_PARAMETER, "{name:#x} is not a time that can be queried"))
        })
        .collect()
}

impl Surface {
    fn with_timed_window<T>(&self, work: impl FnOnce(&mut WindowState) -> Result<T>) -> Result<T> {
        self.session.require("EGL_ANDROID_get_frame_timestamps")?;
        work(
            self.state
                .lock()
                .window
                .as_mut()
                .ok_or_else(|| error!(egl::BAD_SURFACE, "the surface is not a window"))?,
        )
    }

    pub fn set_presentation_time(&self, time: i64) -> Result<()> {
        self.session.require("EGL_ANDROID_presentation_time")?;
        self.state.lock().window.iter_mut().for_each(|window| window.frame.present_time = Some(time));
        Ok(())
    }

    pub fn next_frame_id(&self) -> Result<u64> {
        self.with_timed_window(|window| Ok(window.next_frame_id))
    }

    pub fn has_frame_time(&self, name: i32) -> Result<bool> {
        self.with_timed_window(|_| Ok(frame_time(name).is_some()))
    }

    pub fn has_compositor_time(&self, name: i32) -> Result<bool> {
        self.with_timed_window(|_| Ok(compositor_time(name).is_some()))
    }

    pub fn compositor_times(&self, names: &[i32]) -> Result<Vec<i64>> {
        let timing = self.with_timed_window(|window| Ok(window.presenter.compositor_timing()))?;
        each(names, |name| Some(compositor_time(name)?(&timing)))
    }

    pub fn frame_times(&self, id: u64, names: &[i32]) -> Result<Vec<i64>> {
        let times = self.with_timed_window(|window| {
            require!(
                window.collects_times,
                egl::BAD_SURFACE,
                "EGL_TIMESTAMPS_ANDROID is off for this surface"
            );
            window
                .presenter
                .frame_times(id)
                .ok_or_else(|| error!(egl::BAD_ACCESS, "the times of frame {id} are not kept").routine())
        })?;
        each(names, |name| {
            Some(match frame_time(name)?(&times) {
                Moment::At(time) => time,
                Moment::Pending => egl::TIMESTAMP_PENDING_ANDROID.into(),
                Moment::Never => egl::TIMESTAMP_INVALID_ANDROID.into(),
            })
        })
    }
}
