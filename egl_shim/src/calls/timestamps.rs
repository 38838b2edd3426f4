//! `EGL_ANDROID_presentation_time` and `EGL_ANDROID_get_frame_timestamps`.
//!
//! The display reports only when a frame was shown. The other times are those of our own presenter, which
//! is what takes the app's buffer and composes it into the swapchain.

use crate::base::error::{Error, Result, error};
use crate::objects::surface::frame::Frame;
use crate::objects::surface::state::{Link, Surface};
use crate::objects::surface::window::WindowLink;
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

fn unknown_time(name: i32) -> Error {
    error!(egl::BAD_PARAMETER, "{name:#x} is not a time that can be queried")
}

fn with_timed_window<T>(surface: &Surface, work: impl FnOnce(&WindowLink, &Frame) -> Result<T>) -> Result<T> {
    surface.session.require("EGL_ANDROID_get_frame_timestamps")?;
    let state = surface.state.lock();
    let Link::Window(window) = &state.link else {
        return Err(error!(egl::BAD_SURFACE, "the surface is not a window"));
    };
    work(window, &state.frame)
}

pub fn set_presentation_time(surface: &Surface, time: i64) -> Result<()> {
    surface.session.require("EGL_ANDROID_presentation_time")?;
    surface.state.lock().frame.present_time = Some(time);
    Ok(())
}

pub fn next_frame_id(surface: &Surface) -> Result<u64> {
    with_timed_window(surface, |_, frame| Ok(frame.id()))
}

pub fn has_frame_time(surface: &Surface, name: i32) -> Result<bool> {
    with_timed_window(surface, |_, _| Ok(frame_time(name).is_some()))
}

pub fn has_compositor_time(surface: &Surface, name: i32) -> Result<bool> {
    with_timed_window(surface, |_, _| Ok(compositor_time(name).is_some()))
}

pub fn compositor_times(surface: &Surface, names: &[i32]) -> Result<Vec<i64>> {
    let timing = with_timed_window(surface, |window, _| Ok(window.presenter.compositor_timing()))?;
    let mut values = Vec::new();
    for &name in names {
        let read = compositor_time(name).ok_or_else(|| unknown_time(name))?;
        values.push(read(&timing));
    }
    Ok(values)
}

pub fn frame_times(surface: &Surface, id: u64, names: &[i32]) -> Result<Vec<i64>> {
    let times = with_timed_window(surface, |window, _| {
        if !window.collects_times {
            return Err(error!(egl::BAD_SURFACE, "EGL_TIMESTAMPS_ANDROID is off for this surface"));
        }
        let times = window.presenter.frame_times(id);
        times.ok_or_else(|| error!(egl::BAD_ACCESS, "the times of frame {id} are not kept"))
    })?;
    let mut values = Vec::new();
    for &name in names {
        let read = frame_time(name).ok_or_else(|| unknown_time(name))?;
        values.push(match read(&times) {
            Moment::At(time) => time,
            Moment::Pending => egl::TIMESTAMP_PENDING_ANDROID.into(),
            Moment::Never => egl::TIMESTAMP_INVALID_ANDROID.into(),
        });
    }
    Ok(values)
}
