//! An HDR10 test pattern on Wayland or X11, with a line drawn across it straight on the front buffer.
//!
//! ```text
//! cargo run -p hdr-pattern [STEPS]
//! ```
//!
//! It ends after so many steps of the line, or when its window is closed. Without HDR it shows the pattern in sRGB,
//! and without a mutable render buffer it swaps. `hdr_pattern.c` is the same in C.

use khronos_egl as egl;
use std::error::Error;
use std::time::Duration;
use wayland_sys::egl::{wayland_egl_handle, wl_egl_window};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::pump_events::EventLoopExtPumpEvents;
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use winit::window::{Window, WindowId};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Egl = egl::DynamicInstance<egl::EGL1_5>;

const BANDS_IN_NITS: [f32; 6] = [1.0, 10.0, 100.0, 203.0, 400.0, 1000.0];

const GL_COLORSPACE_BT2020_PQ_EXT: i32 = 0x3340;
const SMPTE2086_MAX_LUMINANCE_EXT: i32 = 0x3349;
const METADATA_SCALING_EXT: i32 = 50_000;
const MUTABLE_RENDER_BUFFER_BIT_KHR: i32 = 0x1000;
const GL_SCISSOR_TEST: u32 = 0x0C11;
const GL_COLOR_BUFFER_BIT: u32 = 0x4000;

macro_rules! gl {
    ($egl:expr, $name:ident($($argument:expr => $type:ty),*)) => {{
        let address = $egl.get_proc_address(stringify!($name)).expect("GLES 2 has it") as *const ();
        // SAFETY: each use gives the function's C signature, and a context is current.
        unsafe { std::mem::transmute::<*const (), extern "system" fn($($type),*)>(address)($($argument),*) }
    }};
}

/// The perceptual quantiser of SMPTE ST 2084.
fn pq(nits: f32) -> f32 {
    let power = (nits / 10_000.0).powf(0.159_301_76);
    ((0.835_937_5 + 18.851_563 * power) / (1.0 + 18.6875 * power)).powf(78.843_75)
}

/// An ordinary screen, whose white stands for 203 nits.
fn gamma(nits: f32) -> f32 {
    (nits / 203.0).min(1.0).powf(1.0 / 2.2)
}

/// A window's surface, with a context current on it.
struct Canvas {
    egl: Egl,
    display: egl::Display,
    surface: egl::Surface,
    /// On Wayland the app says how large the surface is, through this.
    wayland_window: Option<*mut wl_egl_window>,
    is_hdr: bool,
    has_front_buffer: bool,
}

impl Canvas {
    fn new(window: &Window) -> Result<Self> {
        // SAFETY: both are EGL libraries. `cargo run` finds the first, and `vkegl run` makes the second ours.
        let egl =
            unsafe { Egl::load_required_from_filename("libvkegl.so").or_else(|_| Egl::load_required())? };
        let PhysicalSize { width, height } = window.inner_size().cast();
        let mut wayland_window = None;
        let (native_display, native_window) =
            match (window.display_handle()?.as_raw(), window.window_handle()?.as_raw()) {
                (RawDisplayHandle::Wayland(display), RawWindowHandle::Wayland(window)) => {
                    // SAFETY: the wl_surface is live.
                    let native = unsafe {
                        (wayland_egl_handle().wl_egl_window_create)(
                            window.surface.as_ptr().cast(),
                            width,
                            height,
                        )
                    };
                    wayland_window = Some(native);
                    (display.display, native.cast())
                }
                (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) => {
                    (display.display.ok_or("no X display")?, window.window as egl::NativeWindowType)
                }
                _ => return Err("this is neither Wayland nor X11".into()),
            };
        // SAFETY: the native display is live.
        let display = unsafe { egl.get_display(native_display.as_ptr()) }.ok_or("no EGL display")?;
        egl.initialize(display)?;
        let extensions = egl.query_string(Some(display), egl::EXTENSIONS)?.to_string_lossy();
        let has = |name: &str| extensions.split(' ').any(|listed| listed == name);
        let is_hdr = has("EGL_EXT_gl_colorspace_bt2020_pq");
        let has_front_buffer = has("EGL_KHR_mutable_render_buffer");
        println!("HDR10: {is_hdr}, front buffer: {has_front_buffer}");

        let kind = egl::WINDOW_BIT | if has_front_buffer { MUTABLE_RENDER_BUFFER_BIT_KHR } else { 0 };
        let bits = if is_hdr { 10 } else { 8 };
        let wanted = [
            egl::SURFACE_TYPE,
            kind,
            egl::RENDERABLE_TYPE,
            egl::OPENGL_ES2_BIT,
            egl::RED_SIZE,
            bits,
            egl::NONE,
        ];
        let config = egl.choose_first_config(display, &wanted)?.ok_or("no config")?;
        let space = if is_hdr { GL_COLORSPACE_BT2020_PQ_EXT } else { egl::GL_COLORSPACE_LINEAR };
        let attributes = [egl::GL_COLORSPACE, space, egl::NONE];
        // SAFETY: the native window is one of this display.
        let surface =
            unsafe { egl.create_window_surface(display, config, native_window, Some(&attributes))? };
        let context =
            egl.create_context(display, config, None, &[egl::CONTEXT_CLIENT_VERSION, 2, egl::NONE])?;
        egl.make_current(display, Some(surface), Some(surface), Some(context))?;
        if is_hdr && has("EGL_EXT_surface_SMPTE2086_metadata") {
            egl.surface_attrib(display, surface, SMPTE2086_MAX_LUMINANCE_EXT, 1000 * METADATA_SCALING_EXT)?;
        }
        // It takes effect at the next swap.
        if has_front_buffer {
            egl.surface_attrib(display, surface, egl::RENDER_BUFFER, egl::SINGLE_BUFFER)?;
        }
        Ok(Self { egl, display, surface, wayland_window, is_hdr, has_front_buffer })
    }

    fn fill(&self, [x, y, width, height]: [i32; 4], nits: [f32; 3]) {
        let [red, green, blue] = nits.map(if self.is_hdr { pq } else { gamma });
        gl!(self.egl, glEnable(GL_SCISSOR_TEST => u32));
        gl!(self.egl, glScissor(x => i32, y => i32, width => i32, height => i32));
        gl!(self.egl, glClearColor(red => f32, green => f32, blue => f32, 1.0 => f32));
        gl!(self.egl, glClear(GL_COLOR_BUFFER_BIT => u32));
    }

    /// Grey bands, and below them the same in red, green and blue.
    fn draw_pattern(&self, PhysicalSize { width, height }: PhysicalSize<i32>) {
        if let Some(window) = self.wayland_window {
            // SAFETY: the wl_egl_window is never destroyed.
            unsafe { (wayland_egl_handle().wl_egl_window_resize)(window, width, height, 0, 0) };
        }
        let row = height / 8;
        for (band, nits) in (0..).zip(BANDS_IN_NITS) {
            let left = band * width / 6;
            self.fill([left, 0, width, height], [nits; 3]);
            self.fill([left, 2 * row, width, row], [nits, 0.0, 0.0]);
            self.fill([left, row, width, row], [0.0, nits, 0.0]);
            self.fill([left, 0, width, row], [0.0, 0.0, nits]);
        }
    }
}

#[derive(Default)]
struct App {
    window: Option<Window>,
    needs_pattern: bool,
    is_closed: bool,
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let size = PhysicalSize::new(600, 200);
        let attributes = Window::default_attributes().with_title("HDR10 pattern").with_inner_size(size);
        self.window = Some(events.create_window(attributes).expect("no window"));
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::Resized(_) | WindowEvent::RedrawRequested => self.needs_pattern = true,
            WindowEvent::CloseRequested => self.is_closed = true,
            _ => {}
        }
    }
}

fn main() -> Result<()> {
    let steps = std::env::args().nth(1).map_or(Ok(i32::MAX), |steps| steps.parse())?;
    let mut events = EventLoop::new()?;
    let mut app = App::default();
    events.pump_app_events(Some(Duration::ZERO), &mut app);
    let window = app.window.take().ok_or("no window")?;
    let canvas = Canvas::new(&window)?;

    for step in 0..=steps {
        events.pump_app_events(Some(Duration::ZERO), &mut app);
        if app.is_closed {
            break;
        }
        let size: PhysicalSize<i32> = window.inner_size().cast();
        let length = step % size.width.max(1);
        let is_whole = std::mem::take(&mut app.needs_pattern) || length == 0 || !canvas.has_front_buffer;
        if is_whole {
            canvas.draw_pattern(size);
        }
        canvas.fill([0, size.height / 2 - 4, length, 8], [203.0, 0.0, 0.0]);
        if is_whole {
            canvas.egl.swap_buffers(canvas.display, canvas.surface)?;
        } else {
            gl!(canvas.egl, glFlush());
        }
        std::thread::sleep(Duration::from_millis(10));
    }

    canvas.egl.wait_client()?;
    canvas.egl.make_current(canvas.display, None, None, None)?;
    Ok(canvas.egl.terminate(canvas.display)?)
}
