//! Presentation times and frame timestamps.

use super::surface::find;
use crate::Handle;
use crate::attributes::{Answer, slice};
use crate::error::Result;
use khronos_egl::{Boolean, Int};

/// # Safety
/// `values` must be null, or have room for all the times.
unsafe fn write(times: Vec<i64>, values: *mut i64) -> Result<()> {
    times.into_iter().enumerate().try_for_each(|(index, time)| {
        // SAFETY: the caller vouches for the array, and null fails at its first item.
        unsafe { Answer::at(values.wrapping_add(index)) }.map(|answer| answer.set(time))
    })
}

entry_points! {
    Display fn eglPresentationTimeANDROID(display: Handle, surface: Handle, time: i64) -> Boolean, about display, surface =>
        find(display, surface)?.set_presentation_time(time);

    Display fn eglGetNextFrameIdANDROID(display: Handle, surface: Handle, id: *mut u64) -> Boolean, about display, surface => {
        let next = find(display, surface)?.next_frame_id()?;
        Answer::at(id).map(|id| id.set(next))
    };

    Display fn eglGetCompositorTimingSupportedANDROID(display: Handle, surface: Handle, name: Int) -> Boolean, about display, surface =>
        find(display, surface)?.has_compositor_time(name).map(Boolean::from);

    Display fn eglGetCompositorTimingANDROID(display: Handle, surface: Handle, count: Int, names: *const Int, values: *mut i64) -> Boolean,
    about display, surface => write(find(display, surface)?.compositor_times(slice(names, count)?)?, values);

    Display fn eglGetFrameTimestampSupportedANDROID(display: Handle, surface: Handle, name: Int) -> Boolean, about display, surface =>
        find(display, surface)?.has_frame_time(name).map(Boolean::from);

    Display fn eglGetFrameTimestampsANDROID(
        display: Handle, surface: Handle, id: u64, count: Int, names: *const Int, values: *mut i64
    ) -> Boolean, about display, surface => write(find(display, surface)?.frame_times(id, slice(names, count)?)?, values);
}
