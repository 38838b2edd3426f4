//! Stand-alone programs that do the minimum work of any EGL on Vulkan, and so give a lower bound: Mesa's EGL draws to a
//! pbuffer, and lavapipe presents. Each program's result goes in the row of the same name.

use super::frames::frame_time;
use super::gpu;
use super::program::{Program, Windows, draw};
use super::readback_presenter::ReadbackPresenter;
use super::report;
use super::timing::{self, Call, milliseconds};
use crate::environment::{FULL_HD, SMALL, Size};
use anyhow::Result;
use ash::vk::PresentModeKHR;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::os::fd::AsRawFd;
use std::sync::{Arc, RwLock, mpsc};
use std::time::{Duration, Instant};
use vkegl_tests::vulkan::{AppVulkan, MinimalRenderLoop, NativeWindow};
use vkegl_tests::x11::X11;
use vkegl_tests::*;

pub type Client = fn(Duration) -> Result<()>;

pub fn of_row(name: &str) -> Option<Client> {
    match name {
        "latency" => Some(latency),
        "overlap-wayland" => Some(overlap),
        "startup" => Some(|_| startup(Device::AtOnce)),
        "startup-late-device" => Some(|_| startup(Device::Late)),
        "calls" => Some(calls),
        "scaling" => Some(scaling),
        _ => None,
    }
}

/// The window `id`, on a new X connection with a large send buffer, like the one that vkegl presents through.
fn x11_window(id: u32, Size(width, height): Size) -> NativeWindow {
    let x11 = X11::connect_xcb();
    let bytes: libc::c_int = 1 << 20;
    let value = (&raw const bytes).cast();
    // SAFETY: the call is told the size of the value.
    unsafe {
        libc::setsockopt(
            x11.xcb.as_raw_fd(),
            libc::SOL_SOCKET,
            libc::SO_SNDBUF,
            value,
            size_of_val(&bytes) as _,
        )
    };
    NativeWindow { connection: x11.native(), id: Handle(id as usize), size: (width, height) }
}

fn with_presenter<T>(
    vulkan: &AppVulkan,
    window: NativeWindow,
    body: impl FnOnce(&mut ReadbackPresenter) -> T,
) -> T {
    let (width, height) = window.size;
    vulkan.with_swapchain(window, PresentModeKHR::IMMEDIATE, |swapchain| {
        body(&mut ReadbackPresenter::new(swapchain, Size(width, height)))
    })
}

fn latency(length: Duration) -> Result<()> {
    let mut windows = Windows::open(&Desktop::connect(), 1, FULL_HD)?;
    Program::offscreen_with(RGB888).pbuffer(FULL_HD);
    with_presenter(&AppVulkan::new(), x11_window(windows.ids[0], FULL_HD), |readback_presenter| {
        report("latency", timing::time_to_pixels(&mut windows, length, || readback_presenter.present())?);
        Ok(())
    })
}

/// Does the CPU work of `gpu::overlap` with no GPU load. Any further time goes to the software drivers' calls.
fn overlap(length: Duration) -> Result<()> {
    let size = Size(gpu::WIDTH, gpu::HEIGHT);
    let desktop = Desktop::connect();
    let shown = desktop.window(NONE, NONE, size.0, size.1);
    let window = NativeWindow::on_wayland(&desktop, &shown);
    Program::offscreen().pbuffer(size);
    AppVulkan::new().with_swapchain(window, PresentModeKHR::MAILBOX, |swapchain| {
        let mut bare = MinimalRenderLoop::new(swapchain);
        let show = || {
            glFlush();
            bare.clear_and_present();
        };
        report("frame", gpu::busy_frame_time(length, show, glFinish));
    });
    Ok(())
}

/// When Vulkan's device is made.
#[derive(PartialEq)]
enum Device {
    AtOnce,
    /// When the window surface would be made, which is after the program has made its context.
    Late,
}

/// Starts GL and Vulkan at once, on two threads. Each creates only the objects that the first frame needs.
fn startup(device: Device) -> Result<()> {
    let mut windows = Windows::open(&Desktop::connect(), 1, SMALL)?;
    abi::symbol("libEGL.so.1", "eglGetDisplay");
    let start = Instant::now();
    let (made, program) = mpsc::channel();
    let gl = std::thread::spawn(move || made.send(Program::offscreen_with(RGB888)).unwrap());
    let window = x11_window(windows.ids[0], SMALL);
    let vulkan = AppVulkan::new();
    if device == Device::Late {
        gl.join().unwrap();
    }
    with_presenter(&vulkan, window, |readback_presenter| {
        program.recv()?.pbuffer(SMALL);
        draw(0);
        readback_presenter.present();
        windows.presents.wait_for(1)?;
        report("first-frame", milliseconds(start));
        Ok(())
    })
}

/// Times Mesa's calls, each preceded by the minimum work that makes a stale handle safe: a look-up in a locked table,
/// and a reference to each object in use.
fn calls(length: Duration) -> Result<()> {
    let [context, surface, fence] = [0, 1, 2];
    let table = RwLock::new(BTreeMap::from([context, surface].map(|handle| (handle, Arc::new(())))));
    let look_up = |handles: &[i32]| {
        let table = table.read().unwrap();
        for handle in handles {
            black_box(table[handle].clone());
        }
    };
    timing::bind_and_fence(&mut Program::offscreen(), length / 5, |call| match call {
        Call::MakeCurrent => look_up(&[context, surface]),
        Call::CreateSync => _ = table.write().unwrap().insert(fence, Arc::new(())),
        Call::ClientWaitSync => look_up(&[fence]),
        Call::DestroySync => _ = table.write().unwrap().remove(&fence),
    });
    Ok(())
}

fn scaling(length: Duration) -> Result<()> {
    let desktop = Desktop::connect();
    let program = Program::offscreen_with(RGB888);
    let two = time_for_each_window(&desktop, &program, 2, length)?;
    let twenty = time_for_each_window(&desktop, &program, 20, length)?;
    report("two", two);
    report("twenty", twenty);
    report("windows", twenty / two);
    Ok(())
}

/// Milliseconds per frame, with `count` windows drawn in turn.
fn time_for_each_window(desktop: &Desktop, program: &Program, count: i32, length: Duration) -> Result<f64> {
    let mut windows = Windows::open(desktop, count, SMALL)?;
    let natives: Vec<_> = windows.ids.iter().map(|&id| x11_window(id, SMALL)).collect();
    let pbuffers: Vec<_> = natives.iter().map(|_| program.pbuffer(SMALL)).collect();
    AppVulkan::new().with_swapchains(&natives, PresentModeKHR::IMMEDIATE, |swapchains| {
        let mut couriers: Vec<_> =
            swapchains.iter().map(|swapchain| ReadbackPresenter::new(swapchain, SMALL)).collect();
        frame_time(&mut windows, length, |frame| {
            let turn = frame as usize % couriers.len();
            program.bind(pbuffers[turn]);
            draw(frame);
            couriers[turn].present();
        })
    })
}
