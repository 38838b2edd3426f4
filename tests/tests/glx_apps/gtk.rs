//! GTK 3's `GtkGLArea`. The program draws into a framebuffer object, and GTK combines that with its other widgets in a
//! second context.

use crate::control::*;
use crate::program::{require, through_resizes, window_pixels};
use std::cell::Cell;
use vkegl_tests::abi::symbol;
use vkegl_tests::*;

/// The width of the margin that GTK draws around the GL area.
const BORDER: i32 = 8;

functions! { |name| symbol("libgtk-3.so.0", name);
    fn gtk_init_check(count: Handle, arguments: Handle) -> i32;
    fn gtk_window_new(kind: i32) -> Handle;
    fn gtk_window_set_default_size(window: Handle, width: i32, height: i32);
    fn gtk_container_set_border_width(container: Handle, width: i32);
    fn gtk_container_add(container: Handle, widget: Handle);
    fn gtk_gl_area_new() -> Handle;
    fn gtk_widget_show_all(widget: Handle);
    fn gtk_widget_get_allocated_width(widget: Handle) -> i32;
    fn gtk_widget_get_allocated_height(widget: Handle) -> i32;
    fn gtk_widget_queue_draw(widget: Handle);
    fn gtk_widget_destroy(widget: Handle);
    fn gtk_events_pending() -> i32;
    fn gtk_main_iteration() -> i32;
    fn g_signal_connect_data(object: Handle, name: &str, call: Handle, data: Handle, free: Handle, flags: i32) -> u64;
}

extern "C" fn render(area: Handle, _context: Handle, frame: &Cell<usize>) -> i32 {
    draw_pattern(gtk_widget_get_allocated_width(area), gtk_widget_get_allocated_height(area), frame.get());
    1
}

fn await_frame(width: i32, height: i32, frame: usize) {
    let inside @ [_, _, inner_width, inner_height] =
        [BORDER, BORDER, width - 2 * BORDER, height - 2 * BORDER];
    eventually(|| {
        while gtk_events_pending() != 0 {
            gtk_main_iteration();
        }
        let picture = window_pixels()?;
        require((picture.width, picture.height) == (width, height), format!("the window is {picture:?}"))?;
        picture.cropped(inside).compare(&Picture::pattern(inner_width, inner_height, frame), 0)?;
        same_as_on_mesa(&format!("frame {frame} at {width}x{height}"), &picture)
    });
}

#[test]
fn debian_12s_gtk_3_shows_mesas_pixels_in_and_around_a_gl_area_at_each_size() {
    // The variable stops GTK from looking for an accessibility bus.
    beside_mesa(&machine().env("NO_AT_BRIDGE", "1"), || {
        assert_eq!(gtk_init_check(NONE, NONE), 1);
        let frame = Cell::new(0);
        let window = gtk_window_new(0);
        let area = gtk_gl_area_new();
        g_signal_connect_data(area, "render", Handle::of(render as *const ()), Handle::of(&frame), NONE, 0);
        gtk_window_set_default_size(window, 320, 240);
        gtk_container_set_border_width(window, BORDER);
        gtk_container_add(window, area);
        gtk_widget_show_all(window);
        through_resizes((320, 240), |width, height| {
            await_frame(width, height, frame.get());
            // GTK now repaints only the GL area, and relies on the buffer's age for the margin.
            frame.set(frame.get() + 1);
            gtk_widget_queue_draw(area);
            await_frame(width, height, frame.get());
        });
        gtk_widget_destroy(window);
    });
}
