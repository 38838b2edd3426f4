//! The events that a window asks for: frame callbacks, and `wp_presentation` feedback.

use crate::base::clock;
use crate::platform::window::PresentFeedback;
use rustix::time::ClockId;
use wayland_client::protocol::wl_callback::{self, WlCallback};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};
use wayland_protocols::wp::presentation_time::client::wp_presentation::{self, WpPresentation};
use wayland_protocols::wp::presentation_time::client::wp_presentation_feedback::{
    self as feedback, WpPresentationFeedback,
};

#[derive(Default)]
pub(super) struct Events {
    pub awaits_callback: bool,
    pub reports: Vec<PresentFeedback>,
    /// The clock of the compositor's timestamps, once the compositor has announced it.
    clock: Option<ClockId>,
}

impl Dispatch<WlCallback, ()> for Events {
    fn event(
        events: &mut Self,
        _: &WlCallback,
        _: wl_callback::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        events.awaits_callback = false;
    }
}

impl Dispatch<WpPresentation, ()> for Events {
    fn event(
        events: &mut Self,
        _: &WpPresentation,
        event: wp_presentation::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wp_presentation::Event::ClockId { clk_id } = event {
            events.clock = ClockId::try_from(clk_id as i32).ok();
        }
    }
}

/// The user data of a feedback object is its frame's ID.
impl Dispatch<WpPresentationFeedback, u64> for Events {
    fn event(
        events: &mut Self,
        _: &WpPresentationFeedback,
        event: feedback::Event,
        &id: &u64,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let report = match event {
            feedback::Event::Presented { tv_sec_hi, tv_sec_lo, tv_nsec, refresh, .. } => {
                let seconds = i64::from(tv_sec_hi) << 32 | i64::from(tv_sec_lo);
                let time = seconds.saturating_mul(1_000_000_000).saturating_add(tv_nsec.into());
                let shown_at = clock::to_monotonic(events.clock.unwrap_or(ClockId::Monotonic), time);
                // A screen with no steady rate has a refresh of zero.
                PresentFeedback {
                    id,
                    shown_at: Some(shown_at),
                    refresh: (refresh > 0).then_some(refresh.into()),
                }
            }
            feedback::Event::Discarded => PresentFeedback { id, shown_at: None, refresh: None },
            _ => return,
        };
        events.reports.push(report);
    }
}

delegate_noop!(Events: WlCompositor);
delegate_noop!(Events: ignore WlRegistry);
delegate_noop!(Events: WlSubcompositor);
delegate_noop!(Events: WlSubsurface);
delegate_noop!(Events: ignore WlSurface);
