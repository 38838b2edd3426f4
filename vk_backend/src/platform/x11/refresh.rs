//! Queries a screen's refresh count through Present, and its refresh rate through RandR.

use super::server_connection::{ServerConnection, has_extension};
use crate::base::library::library;
use crate::platform::window::SyncValues;
use config_gen::RefreshCounter;
use std::ffi::c_void;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::AtomicI32;
use x11rb::protocol::present::{self, CompleteKind, CompleteNotifyEvent, ConnectionExt as _, EventMask};
use x11rb::protocol::randr::{self, ConnectionExt as _, ModeFlag, ModeInfo};
use x11rb::protocol::xproto::{ConnectionExt as _, Window};
use x11rb::x11_utils::TryParse;
use x11rb::xcb_ffi::XCBConnection;

/// `xcb_extension_t`. libxcb fills in `number`.
#[repr(C)]
pub(super) struct Extension {
    name: &'static [u8; 8],
    number: AtomicI32,
}

static PRESENT: Extension = Extension { name: b"Present\0", number: AtomicI32::new(0) };

/// A `CompleteNotify`, with four bytes of libxcb's own after the first 32.
type Event = [u8; 44];

// x11rb has no special event queues, which we need to keep our events out of the app's queue.
library!(SpecialEvents = "libxcb.so.1" {
    fn xcb_register_for_special_xge(*mut c_void, &Extension, u32, *mut u32) -> *mut c_void;
    fn xcb_poll_for_special_event(*mut c_void, *mut c_void) -> *mut Event;
    fn xcb_unregister_for_special_event(*mut c_void, *mut c_void);
});

pub(super) fn counter_of(server_connection: &ServerConnection, root: Window) -> RefreshCounter {
    match server_connection.connection() {
        Some(connection) if has_extension(&connection, present::X11_EXTENSION_NAME) => {
            let has_rate = monitors(&connection, root).is_some_and(|monitors| !monitors.is_empty());
            if has_rate { RefreshCounter::CountAndRate } else { RefreshCounter::Count }
        }
        _ => RefreshCounter::None,
    }
}

/// Queries the last refresh of the window's screen. `selection` must be an unused X ID, and is free again afterwards.
pub(super) fn sync_values(connection: &XCBConnection, window: Window, selection: u32) -> Option<SyncValues> {
    let xcb = SpecialEvents::get().ok()?;
    let raw = connection.get_raw_xcb_connection();
    // SAFETY: the connection is open, and a failure gives null.
    let queue = unsafe { (xcb.xcb_register_for_special_xge)(raw, &PRESENT, selection, null_mut()) };
    if queue.is_null() {
        return None;
    }
    let asked = ask_for_refresh(connection, window, selection);
    let mut refresh = None;
    // SAFETY: the queue is this connection's. Only CompleteNotify was selected, and each event is ours to free.
    unsafe {
        while let Some(event) = NonNull::new((xcb.xcb_poll_for_special_event)(raw, queue)) {
            refresh = parse(event.as_ref()).or(refresh);
            libc::free(event.as_ptr().cast());
        }
        (xcb.xcb_unregister_for_special_event)(raw, queue);
    }
    asked.and(refresh)
}

/// Requests a `CompleteNotify` for refresh count 0. That count has already passed, so the server sends the event before
/// it reads the last of these requests.
fn ask_for_refresh(connection: &XCBConnection, window: Window, selection: u32) -> Option<()> {
    connection.present_select_input(selection, window, EventMask::COMPLETE_NOTIFY).ok()?.ignore_error();
    connection.present_notify_msc(window, 0, 0, 0, 0).ok()?.ignore_error();
    connection.present_select_input(selection, window, EventMask::NO_EVENT).ok()?.check().ok()
}

fn parse(event: &Event) -> Option<SyncValues> {
    let (event, _) = CompleteNotifyEvent::try_parse(&[&event[..32], &event[36..]].concat()).ok()?;
    (event.kind == CompleteKind::NOTIFY_MSC)
        .then_some(SyncValues { microseconds: event.ust, count: event.msc })
}

/// The refresh rate of the monitor that shows the largest part of the window.
pub(super) fn refresh_rate(connection: &XCBConnection, window: Window) -> Option<(i32, i32)> {
    let geometry = connection.get_geometry(window).ok()?.reply().ok()?;
    let place = connection.translate_coordinates(window, geometry.root, 0, 0).ok()?.reply().ok()?;
    let common_length = |start: i16, length: u16, other_start: i16, other_length: u16| {
        let end = |start: i16, length: u16| i64::from(start) + i64::from(length);
        (end(start, length).min(end(other_start, other_length)) - i64::from(start.max(other_start))).max(0)
    };
    let overlap = |Monitor { area, .. }: &Monitor| {
        common_length(place.dst_x, geometry.width, area.x, area.width)
            * common_length(place.dst_y, geometry.height, area.y, area.height)
    };
    Some(monitors(connection, geometry.root)?.into_iter().rev().max_by_key(overlap)?.rate)
}

struct Monitor {
    area: randr::GetCrtcInfoReply,
    rate: (i32, i32),
}

/// The monitors that are on and have a refresh rate. Xvfb's monitor has no rate.
fn monitors(connection: &XCBConnection, root: Window) -> Option<Vec<Monitor>> {
    let resources = connection.randr_get_screen_resources_current(root).ok()?.reply().ok()?;
    // Sending all the requests before waiting for any reply takes only one round trip.
    let ask = |&crtc| connection.randr_get_crtc_info(crtc, resources.config_timestamp).ok();
    let questions = resources.crtcs.iter().map(ask).collect::<Option<Vec<_>>>()?;
    let mut monitors = Vec::new();
    for question in questions {
        let area = question.reply().ok()?;
        if let Some(rate) = resources.modes.iter().find(|mode| mode.id == area.mode).and_then(rate_of) {
            monitors.push(Monitor { area, rate });
        }
    }
    Some(monitors)
}

/// The mode's refresh rate, as a fraction in lowest terms. For an interlaced mode this is the field rate.
fn rate_of(mode: &ModeInfo) -> Option<(i32, i32)> {
    let factor = |flag| if mode.mode_flags.contains(flag) { 2 } else { 1 };
    let numerator = u64::from(mode.dot_clock) * factor(ModeFlag::INTERLACE);
    let denominator = u64::from(mode.htotal) * u64::from(mode.vtotal) * factor(ModeFlag::DOUBLE_SCAN);
    if numerator == 0 || denominator == 0 {
        return None;
    }
    let divisor = greatest_common_divisor(numerator, denominator);
    Some(((numerator / divisor).try_into().ok()?, (denominator / divisor).try_into().ok()?))
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
