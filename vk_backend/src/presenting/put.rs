//! Frames that go to a window with no swapchain: while the app has grabbed its X server, and where no swapchain
//! suits the window's visual.

use super::slot::Slot;
use crate::base::error::Result;
use crate::choice::WindowOptions;
use crate::platform::window::Window;
use config_gen::Packing;
use config_gen::settings::AlphaSetting;

/// Repacks the slot's frame and sends it through `Window::put`. The slot must be a mapped one. Does nothing if the
/// window's pixel format is unknown.
pub(super) fn put(window: &dyn Window, slot: &mut Slot, options: &WindowOptions) -> Result<()> {
    let format = slot.format;
    let (Some(mut from), Some(to)) = (Packing::of(format.pixels), window.pixels().and_then(Packing::of))
    else {
        return Ok(());
    };
    if options.alpha == AlphaSetting::Opaque {
        from = from.without_alpha();
    }
    let rows = slot.rows().map(|row| &*row);
    let frame = if format.bottom_up {
        from.repack(rows.rev(), format.size, to)
    } else {
        from.repack(rows, format.size, to)
    };
    window.put(format.size, &frame)
}
