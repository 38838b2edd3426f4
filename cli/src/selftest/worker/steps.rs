//! What each case does with its window. Every step ends with a check of what was presented.

use super::canvas::{Canvas, Pace};
use super::surface::Surface;
use super::windows::{Seen, Window};
use crate::selftest::plan::Api;
use anyhow::{Context, Result, bail};
use config_gen::Size;
use khronos::{Int, egl, gl};

pub const FIRST_SIZE: Size = Size::new(120, 90);

/// How many times a step is tried while the window manager keeps resizing or uncovering the window, as it does during
/// an animation.
const MOST_DISTURBANCES: usize = 50;

type Step = fn(&mut Canvas) -> Result<()>;

const STEPS: [(&str, Step); 7] = [
    ("the first frame", |canvas| canvas.show_pattern(Pace::Slow)),
    ("swap interval 1", |canvas| burst(canvas, 1)),
    ("swap interval 0", |canvas| burst(canvas, 0)),
    ("a wider window", |canvas| resize(canvas, Size::new(151, 77))),
    ("a taller window", |canvas| resize(canvas, Size::new(67, 101))),
    ("damage", damage),
    ("the front buffer", front_buffer),
];

pub fn run(surface: &Surface, window: &mut dyn Window) -> Result<()> {
    let mut canvas = Canvas::new(surface, window)?;
    for (name, step) in STEPS {
        take(&mut canvas, step).context(name)?;
    }
    Ok(())
}

fn take(canvas: &mut Canvas, step: Step) -> Result<()> {
    for _ in 0..MOST_DISTURBANCES {
        step(canvas)?;
        if canvas.check()? == Seen::AsDrawn {
            return Ok(());
        }
    }
    bail!("the window keeps being resized or covered")
}

/// Presents more frames than there are buffers, with no pause between them.
fn burst(canvas: &mut Canvas, interval: Int) -> Result<()> {
    canvas.surface.set_interval(interval)?;
    for pace in [Pace::Quick, Pace::Slow, Pace::Quick, Pace::Quick, Pace::Slow] {
        canvas.show_pattern(pace)?;
    }
    Ok(())
}

fn resize(canvas: &mut Canvas, size: Size) -> Result<()> {
    canvas.window.ask_for_size(canvas.surface, size)?;
    canvas.show_pattern(Pace::Slow)
}

/// Swaps with damage several times, so that each swapchain image is reused with the accumulated damage of several
/// frames.
fn damage(canvas: &mut Canvas) -> Result<()> {
    canvas.show_pattern(Pace::Quick)?;
    for _ in 0..4 {
        if canvas.surface.query(egl::BUFFER_AGE_KHR)? != 1 {
            canvas.draw_pattern(Pace::Quick)?;
        }
        let patch = canvas.draw_patch();
        canvas.end_frame();
        canvas.surface.swap_with_damage(patch)?;
    }
    Ok(())
}

/// Draws to the front buffer and flushes. OpenGL ES has a front buffer only with a config that has
/// `EGL_MUTABLE_RENDER_BUFFER_BIT_KHR`, which no multisampled config has.
fn front_buffer(canvas: &mut Canvas) -> Result<()> {
    let surface = canvas.surface;
    let is_mutable = surface.display.attribute(surface.config, egl::SURFACE_TYPE)
        & egl::MUTABLE_RENDER_BUFFER_BIT_KHR
        != 0;
    match surface.case.api {
        Api::Es if is_mutable => {
            surface.set(egl::RENDER_BUFFER, egl::SINGLE_BUFFER)?;
            canvas.show_pattern(Pace::Quick)?;
        }
        Api::Es => return canvas.show_pattern(Pace::Quick),
        Api::Desktop => {
            canvas.painter.select(gl::BACK);
            canvas.show_pattern(Pace::Quick)?;
            canvas.painter.select(gl::FRONT);
        }
    }
    canvas.draw_patch();
    canvas.end_frame();
    canvas.painter.flush();
    Ok(())
}
