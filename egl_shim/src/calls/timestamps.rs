//! `EGL_ANDROID_presentation_time` and `EGL_ANDROID_get_frame_timestamps`.
//!
//! The window system reports only when a frame was shown. The other times come from our presenter, which is the
//! consumer of the app's buffer. Android requires a latch time and a composition time, so with its
//! `VK_GOOGLE_display_timing` the times of the copy into the swapchain are reported for those two. Elsewhere they are
//! unsupported.

use crate::base::error::{Error, Result, error};
use crate::objects::surface::frame::Frame;
use crate::objects::surface::state::{NativeTarget, Surface};
use crate::objects::surface::window::WindowSurface;
use config_gen::TimestampSource;
use khronos::egl;
use vk_backend::{FrameTimes, Timestamp};

fn is_like_android(window: &WindowSurface) -> bool {
    window.presenter.timestamp_source() == Some(TimestampSource::DisplayTiming)
}

fn frame_time(window: &WindowSurface, name: i32) -> Option<fn(&FrameTimes) -> Timestamp> {
    Some(match name {
        egl::REQUESTED_PRESENT_TIME_ANDROID => |times| times.requested,
        egl::RENDERING_COMPLETE_TIME_ANDROID => |times| times.rendered,
        egl::READS_DONE_TIME_ANDROID => |times| times.copy_finished,
        egl::DISPLAY_PRESENT_TIME_ANDROID => |times| times.displayed,
        egl::DEQUEUE_READY_TIME_ANDROID => |times| times.released,
        _ if !is_like_android(window) => return None,
        egl::COMPOSITION_LATCH_TIME_ANDROID => |times| times.latched,
        egl::FIRST_COMPOSITION_START_TIME_ANDROID | egl::LAST_COMPOSITION_START_TIME_ANDROID => {
            |times| times.copy_started
        }
        egl::FIRST_COMPOSITION_GPU_FINISHED_TIME_ANDROID => |times| times.copy_finished,
        _ => return None,
    })
}

fn compositor_time(window: &WindowSurface, name: i32) -> Option<i64> {
    let timing = window.presenter.compositor_timing();
    if !timing.is_measured && !is_like_android(window) {
        return None;
    }
    match name {
        egl::COMPOSITE_DEADLINE_ANDROID => Some(timing.deadline),
        egl::COMPOSITE_INTERVAL_ANDROID => Some(timing.interval),
        egl::COMPOSITE_TO_PRESENT_LATENCY_ANDROID => Some(timing.latency),
        _ => None,
    }
}

fn unknown_time(name: i32) -> Error {
    error!(egl::BAD_PARAMETER, "{name:#x} is not a time that is measured for this window")
}

fn with_timed_window<T>(
    surface: &Surface,
    work: impl FnOnce(&WindowSurface, &Frame) -> Result<T>,
) -> Result<T> {
    surface.session.require("EGL_ANDROID_get_frame_timestamps")?;
    let state = surface.state.lock();
    let NativeTarget::Window(window) = &state.native_target else {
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
    with_timed_window(surface, |window, _| Ok(frame_time(window, name).is_some()))
}

pub fn has_compositor_time(surface: &Surface, name: i32) -> Result<bool> {
    with_timed_window(surface, |window, _| Ok(compositor_time(window, name).is_some()))
}

pub fn compositor_times(surface: &Surface, names: &[i32]) -> Result<Vec<i64>> {
    with_timed_window(surface, |window, _| {
        names.iter().map(|&name| compositor_time(window, name).ok_or_else(|| unknown_time(name))).collect()
    })
}

pub fn frame_times(surface: &Surface, id: u64, names: &[i32]) -> Result<Vec<i64>> {
    with_timed_window(surface, |window, _| {
        if !window.collects_times {
            return Err(error!(egl::BAD_SURFACE, "EGL_TIMESTAMPS_ANDROID is off for this surface"));
        }
        let times = window.presenter.frame_times(id);
        let times = times.ok_or_else(|| error!(egl::BAD_ACCESS, "the times of frame {id} are not kept"))?;
        let mut values = Vec::new();
        for &name in names {
            let read = frame_time(window, name).ok_or_else(|| unknown_time(name))?;
            values.push(match read(&times) {
                Timestamp::At(time) => time,
                Timestamp::Pending => egl::TIMESTAMP_PENDING_ANDROID.into(),
                Timestamp::Never => egl::TIMESTAMP_INVALID_ANDROID.into(),
            });
        }
        Ok(values)
    })
}
