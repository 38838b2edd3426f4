//! Stand-alone programs that do the least that any EGL on Vulkan would have to: Mesa's EGL draws to a pbuffer, and
//! lavapipe presents. Each stands beside the row of the same name.

use super::courier::{Courier, Way};
use super::frames::{self, Screen};
use super::gpu;
use super::program::{Program, Windows, draw};
use super::report;
use super::timing::{self, Call, milliseconds};
use crate::stage::{FULL_HD, SMALL, Size};
use anyhow::Result;
use ash::vk::PresentModeKHR;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::os::fd::AsRawFd;
use std::sync::{Arc, RwLock, mpsc};
use std::time::{Duration, Instant};
use vkegl_tests::vulkan::{AppVulkan, BareFrames, NativeWindow};
use vkegl_tests::x11::X11;
use vkegl_tests::*;

pub type Client = fn(Duration) -> Result<()>;

pub fn of_row(name: &str) -> Option<Client> {
    match name {
        "frame-x11" | "frame-wayland" => Some(frame),
        "latency" => Some(latency),
        "overlap-wayland" => Some(overlap),
        "startup" => Some(|_| startup(Device::AtOnce)),
        "startup-late-device" => Some(|_| startup(Device::Late)),
        "calls" => Some(calls),
        "scaling" => Some(scaling),
        _ => None,
    }
}

/// On a connection of its own with a wide socket, as vkegl has.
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

fn with_courier<T>(window: NativeWindow, body: impl FnOnce(&mut Courier) -> T) -> T {
    with_courier_on(&AppVulkan::new(), window, body)
}

fn with_courier_on<T>(vulkan: &AppVulkan, window: NativeWindow, body: impl FnOnce(&mut Courier) -> T) -> T {
    let mode = if Platform::current() == Platform::Wayland {
        PresentModeKHR::MAILBOX
    } else {
        PresentModeKHR::IMMEDIATE
    };
    let (width, height) = window.size;
    vulkan.with_swapchain(window, mode, |swapchain| body(&mut Courier::new(swapchain, Size(width, height))))
}

/// The one in which an RGBA8888 buffer is read by a plain copy.
fn own_format() -> i32 {
    gl_integer(GL_IMPLEMENTATION_COLOR_READ_FORMAT)
}

fn open_screen(desktop: &Desktop, size: Size) -> Result<(Screen, NativeWindow)> {
    let screen = Screen::open(desktop, size)?;
    let window = match &screen {
        Screen::X11(windows) => x11_window(windows.ids[0], size),
        Screen::Wayland(window) => NativeWindow::on_wayland(desktop, window),
    };
    Ok((screen, window))
}

fn frame(length: Duration) -> Result<()> {
    let desktop = Desktop::connect();
    large_frame(&desktop, length)?;
    small_frame(&desktop, length)
}

fn small_frame(desktop: &Desktop, length: Duration) -> Result<()> {
    let (mut screen, window) = open_screen(desktop, SMALL)?;
    Program::offscreen().pbuffer(SMALL);
    let format = own_format();
    with_courier(window, |courier| {
        for (key, way) in [("small", Way::Whole), ("small-no-copy", Way::NoCopy)] {
            let times = screen.frame_time(length, |frame| {
                draw(frame);
                courier.present(way, format);
            })?;
            report(key, times.wall);
        }
        Ok(())
    })
}

fn large_frame(desktop: &Desktop, length: Duration) -> Result<()> {
    let (mut screen, window) = open_screen(desktop, FULL_HD)?;
    Program::offscreen().pbuffer(FULL_HD);
    let clear_and_finish = || {
        draw(0);
        glFinish();
    };
    report("unshown", timing::median_call_time(length, clear_and_finish) / 1e6);
    with_courier(window, |courier| {
        let mut time = |way, format| {
            screen.frame_time(length, |frame| {
                draw(frame);
                courier.present(way, format);
            })
        };
        report("frame", time(Way::Whole, own_format())?.wall);
        report("bands", time(Way::InBands, own_format())?.wall);
        let frames::Times { wall, processor } = time(Way::NoCopy, own_format())?;
        report("no-copy", wall);
        report("no-copy-cpu", processor);

        Program::offscreen_with(RGB888).pbuffer(FULL_HD);
        report("no-alpha", time(Way::Whole, GL_RGBA)?.wall);
        Ok(())
    })
}

fn latency(length: Duration) -> Result<()> {
    let mut windows = Windows::open(&Desktop::connect(), 1, FULL_HD)?;
    Program::offscreen_with(RGB888).pbuffer(FULL_HD);
    with_courier(x11_window(windows.ids[0], FULL_HD), |courier| {
        for (key, way) in [("latency", Way::Whole), ("bands", Way::InBands), ("no-copy", Way::NoCopy)] {
            report(key, timing::time_to_pixels(&mut windows, length, || courier.present(way, GL_RGBA))?);
        }
        Ok(())
    })
}

/// The same work on the CPU and none on a GPU. What is left is the calls of the software drivers that play it.
fn overlap(length: Duration) -> Result<()> {
    let size = Size(gpu::WIDTH, gpu::HEIGHT);
    let desktop = Desktop::connect();
    let (_screen, window) = open_screen(&desktop, size)?;
    Program::offscreen().pbuffer(size);
    AppVulkan::new().with_swapchain(window, PresentModeKHR::MAILBOX, |swapchain| {
        let mut bare = BareFrames::new(swapchain);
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
    /// With the window, which the program makes after its context.
    Late,
}

/// GL and Vulkan start side by side, from the first moment, and each makes only what it needs.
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
    with_courier_on(&vulkan, window, |courier| {
        program.recv()?.pbuffer(SMALL);
        draw(0);
        courier.present(Way::Whole, GL_RGBA);
        windows.presents.wait_for(1)?;
        report("first-frame", milliseconds(start));
        Ok(())
    })
}

/// Mesa's calls, each after what makes a stale handle safe: a table under a lock, and a reference to each object in use.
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
    let windows = Windows::open(desktop, count, SMALL)?;
    let natives: Vec<_> = windows.ids.iter().map(|&id| x11_window(id, SMALL)).collect();
    let pbuffers: Vec<_> = natives.iter().map(|_| program.pbuffer(SMALL)).collect();
    let mut screen = Screen::X11(windows.into());
    let times = AppVulkan::new().with_swapchains(&natives, PresentModeKHR::IMMEDIATE, |swapchains| {
        let mut couriers: Vec<_> =
            swapchains.iter().map(|swapchain| Courier::new(swapchain, SMALL)).collect();
        screen.frame_time(length, |frame| {
            let turn = frame as usize % couriers.len();
            program.bind(pbuffers[turn]);
            draw(frame);
            couriers[turn].present(Way::Whole, GL_RGBA);
        })
    });
    Ok(times?.wall)
}
