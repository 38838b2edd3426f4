//! An HDR10 test pattern in an X11 window, with a line drawn across it straight on the front buffer.
//!
//! ```text
//! cargo build --release -p vkegl-tests --bin hdr-pattern
//! vkegl run -- target/release/hdr-pattern [STEPS]
//! ```
//!
//! Without HDR it shows the pattern in sRGB, and without a mutable render buffer it swaps.

use khronos_egl as egl;
use std::error::Error;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, WindowClass};

const WIDTH: i32 = 600;
const HEIGHT: i32 = 200;
const BANDS_IN_NITS: [f32; 6] = [1.0, 10.0, 100.0, 203.0, 400.0, 1000.0];

const GL_COLORSPACE_BT2020_PQ_EXT: i32 = 0x3340;
const SMPTE2086_MAX_LUMINANCE_EXT: i32 = 0x3349;
const METADATA_SCALING_EXT: i32 = 50_000;
const MUTABLE_RENDER_BUFFER_BIT_KHR: i32 = 0x1000;
const GL_SCISSOR_TEST: u32 = 0x0C11;
const GL_COLOR_BUFFER_BIT: u32 = 0x4000;

/// The perceptual quantiser of SMPTE ST 2084.
fn pq(nits: f32) -> f32 {
    let power = (nits / 10_000.0).powf(0.159_301_76);
    ((0.835_937_5 + 18.851_563 * power) / (1.0 + 18.6875 * power)).powf(78.843_75)
}

/// An ordinary screen, whose white stands for 203 nits.
fn gamma(nits: f32) -> f32 {
    (nits / 203.0).min(1.0).powf(1.0 / 2.2)
}

fn open_window(x11: &impl Connection, screen: usize) -> Result<u32, Box<dyn Error>> {
    let window = x11.generate_id()?;
    let root = x11.setup().roots[screen].root;
    let width = WIDTH as u16;
    let height = HEIGHT as u16;
    x11.create_window(
        0,
        window,
        root,
        0,
        0,
        width,
        height,
        0,
        WindowClass::INPUT_OUTPUT,
        0,
        &Default::default(),
    )?;
    x11.map_window(window)?.check()?;
    Ok(window)
}

fn main() -> Result<(), Box<dyn Error>> {
    let steps = std::env::args().nth(1).map_or(Ok(WIDTH), |steps| steps.parse())?;
    let (x11, screen) = x11rb::connect(None)?;
    let window = open_window(&x11, screen)?;

    // SAFETY: the library is an EGL.
    let egl = unsafe { egl::DynamicInstance::<egl::EGL1_5>::load_required()? };
    // SAFETY: the default display needs no native one.
    let display = unsafe { egl.get_display(egl::DEFAULT_DISPLAY) }.ok_or("no EGL display")?;
    egl.initialize(display)?;
    let extensions = egl.query_string(Some(display), egl::EXTENSIONS)?.to_string_lossy();
    let has = |name: &str| extensions.split(' ').any(|listed| listed == name);
    let hdr = has("EGL_EXT_gl_colorspace_bt2020_pq");
    let front = has("EGL_KHR_mutable_render_buffer");
    println!("HDR10: {hdr}, front buffer: {front}");

    let kind = egl::WINDOW_BIT
        | if front { MUTABLE_RENDER_BUFFER_BIT_KHR } else { egl::SWAP_BEHAVIOR_PRESERVED_BIT };
    let bits = if hdr { 10 } else { 8 };
    let wanted =
        [egl::SURFACE_TYPE, kind, egl::RENDERABLE_TYPE, egl::OPENGL_ES2_BIT, egl::RED_SIZE, bits, egl::NONE];
    let config = egl.choose_first_config(display, &wanted)?.ok_or("no config")?;
    let space = if hdr { GL_COLORSPACE_BT2020_PQ_EXT } else { egl::GL_COLORSPACE_LINEAR };
    let attributes = [egl::GL_COLORSPACE, space, egl::NONE];
    // SAFETY: on X11 a native window is its ID.
    let surface = unsafe { egl.create_window_surface(display, config, window as _, Some(&attributes))? };
    let context = egl.create_context(display, config, None, &[egl::CONTEXT_CLIENT_VERSION, 2, egl::NONE])?;
    egl.make_current(display, Some(surface), Some(surface), Some(context))?;
    if hdr && has("EGL_EXT_surface_SMPTE2086_metadata") {
        egl.surface_attrib(display, surface, SMPTE2086_MAX_LUMINANCE_EXT, 1000 * METADATA_SCALING_EXT)?;
    }
    if front {
        egl.surface_attrib(display, surface, egl::RENDER_BUFFER, egl::SINGLE_BUFFER)?;
    } else {
        egl.surface_attrib(display, surface, egl::SWAP_BEHAVIOR, egl::BUFFER_PRESERVED)?;
    }

    macro_rules! gl {
        ($name:ident($($argument:expr => $type:ty),*)) => {{
            let address = egl.get_proc_address(stringify!($name)).expect("GLES 2 has it") as *const ();
            // SAFETY: each use gives the function's C signature, and a context is current.
            unsafe { std::mem::transmute::<*const (), extern "system" fn($($type),*)>(address)($($argument),*) }
        }};
    }
    let fill = |[x, y, width, height]: [i32; 4], nits: [f32; 3]| {
        let [red, green, blue] = nits.map(if hdr { pq } else { gamma });
        gl!(glEnable(GL_SCISSOR_TEST => u32));
        gl!(glScissor(x => i32, y => i32, width => i32, height => i32));
        gl!(glClearColor(red => f32, green => f32, blue => f32, 1.0 => f32));
        gl!(glClear(GL_COLOR_BUFFER_BIT => u32));
    };

    let band = WIDTH / BANDS_IN_NITS.len() as i32;
    for (index, nits) in (0..).zip(BANDS_IN_NITS) {
        fill([index * band, 0, band, HEIGHT], [nits; 3]);
    }
    // A change of render buffer takes effect at the next swap.
    egl.swap_buffers(display, surface)?;
    for x in 0..steps {
        fill([x, HEIGHT / 2 - 4, 1, 8], [203.0, 0.0, 0.0]);
        if front {
            gl!(glFlush())
        } else {
            egl.swap_buffers(display, surface)?
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }

    egl.wait_client()?;
    egl.make_current(display, None, None, None)?;
    Ok(egl.terminate(display)?)
}
