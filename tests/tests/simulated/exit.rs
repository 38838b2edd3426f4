//! `exit` while a helper thread is still cleaning up after a window that was destroyed under the app's grab.

use crate::layer::*;
use ash::vk::ObjectType;
use std::time::Duration;
use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

const DRIVER_WAS_IDLE: i32 = 42;

/// It runs when the destructors of drivers and layers do.
extern "C" fn look_at_the_driver() {
    let status = if record().slow_calls_under_way == 0 { DRIVER_WAS_IDLE } else { 1 };
    // SAFETY: the call has no precondition.
    unsafe { libc::_exit(status) };
}

#[test]
fn exit_waits_for_a_helper_thread_that_has_outlived_its_window() {
    // The first goes as the window is left, and the second last of all.
    for slow in [ObjectType::SWAPCHAIN_KHR, ObjectType::DEVICE] {
        recorded_on(Platform::Xlib).exits_with(&[DRIVER_WAS_IDLE]).run(|| {
            Desktop::connect().display();
            // SAFETY: the handler is a function of this program.
            unsafe { libc::atexit(look_at_the_driver) };
            let app = App::new(64, 48);
            let xcb = &app.desktop.x11().xcb;
            app.show_pattern(0);
            glFinish();
            xcb.grab_server().unwrap();
            (control().slow_down)(slow, Duration::from_millis(500));
            app.terminate();
            xcb.ungrab_server().unwrap().check().unwrap();
            eventually(|| match record().slow_calls_under_way {
                0 => Err("nothing is being destroyed".to_owned()),
                _ => Ok(()),
            });
        });
    }
}
