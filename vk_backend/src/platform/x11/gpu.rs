//! Asks an X server which GPU it runs on.

use super::server_connection::has_extension;
use config_gen::{Gpu, ServerGpu};
use std::os::fd::AsRawFd;
use x11rb::protocol::dri3::ConnectionExt;
use x11rb::protocol::xproto;
use x11rb::xcb_ffi::XCBConnection;

pub(super) fn servers_gpu(
    connection: &XCBConnection,
    root: xproto::Window,
    of_node: fn(u32, u32) -> Gpu,
) -> ServerGpu {
    match device_number(connection, root) {
        Some(number) => ServerGpu::Known(of_node(rustix::fs::major(number), rustix::fs::minor(number))),
        None if has_extension(connection, "NV-GLX") => ServerGpu::Nvidia,
        None => ServerGpu::Software,
    }
}

/// The device number of the DRM node that the server opens for a screen's clients. `None` if the server lacks DRI3.
fn device_number(connection: &XCBConnection, root: xproto::Window) -> Option<rustix::fs::Dev> {
    const ANY_PROVIDER: u32 = 0;
    let node = connection.dri3_open(root, ANY_PROVIDER).ok()?.reply().ok()?.device_fd;
    // This uses libc, because Mesa's DRM shims intercept neither rustix's direct system calls nor the standard
    // library's `statx`.
    // SAFETY: the file is open, and `status` is plain data that is valid for the call to write to.
    unsafe {
        let mut status = std::mem::zeroed::<libc::stat>();
        (libc::fstat(node.as_raw_fd(), &mut status) == 0).then_some(status.st_rdev)
    }
}
