//! What each case does with its window. Every step ends with a check of what was presented.

use super::surface::Surface;
use super::test_window::{Pace, TestWindow};
use super::windows::{CheckResult, Window};
use crate::selftest::plan::Api;
use anyhow::{Context, Result, bail};
use config_gen::Size;
use khronos::{Int, egl, gl};

pub const FIRST_SIZE: Size = Size::new(120, 90);

/// How many times a step is tried while the window manager keeps resizing or uncovering the window, as it does during
/// an animation.
const MOST_DISTURBANCES: usize = 50;

type Step = fn(&mut TestWindow) -> Result<()>;

const STEPS: [(&str, Step); 7] = [
    ("the first frame", |test_window| test_window.show_pattern(Pace::Slow)),
    ("swap interval 1", |test_window| burst(test_window, 1)),
    ("swap interval 0", |test_window| burst(test_window, 0)),
    ("a wider window", |test_window| resize(test_window, Size::new(151, 77))),
    ("a taller window", |test_window| resize(test_window, Size::new(67, 101))),
    ("damage", damage),
    ("the front buffer", front_buffer),
];

pub fn run(surface: &dyn Surface, window: &mut dyn Window) -> Result<()> {
    let mut test_window = TestWindow::new(surface, window)?;
    for (name, step) in STEPS {
        take(&mut test_window, step).context(name)?;
    }
    Ok(())
}

fn take(test_window: &mut TestWindow, step: Step) -> Result<()> {
    for _ in 0..MOST_DISTURBANCES {
        step(test_window)?;
        if test_window.check()? == CheckResult::AsDrawn {
            return Ok(());
        }
    }
    bail!("the window keeps being resized or covered")
}

/// Presents more frames than there are buffers, with no pause between them.
fn burst(test_window: &mut TestWindow, interval: Int) -> Result<()> {
    test_window.surface.set_interval(interval)?;
    for pace in [Pace::Quick, Pace::Slow, Pace::Quick, Pace::Quick, Pace::Slow] {
        test_window.show_pattern(pace)?;
    }
    Ok(())
}

fn resize(test_window: &mut TestWindow, size: Size) -> Result<()> {
    test_window.window.ask_for_size(test_window.surface, size)?;
    test_window.show_pattern(Pace::Slow)
}

/// Swaps with damage several times, so that each swapchain image is reused with the accumulated damage of several
/// frames.
fn damage(test_window: &mut TestWindow) -> Result<()> {
    test_window.show_pattern(Pace::Quick)?;
    for _ in 0..4 {
        if test_window.surface.buffer_age()? != 1 {
            test_window.draw_pattern(Pace::Quick)?;
        }
        let patch = test_window.draw_patch();
        test_window.end_frame();
        test_window.surface.swap_with_damage(patch)?;
    }
    Ok(())
}

/// Draws to the front buffer and flushes. OpenGL ES has a front buffer only with a config that has
/// `EGL_MUTABLE_RENDER_BUFFER_BIT_KHR`, which no multisampled config has.
fn front_buffer(test_window: &mut TestWindow) -> Result<()> {
    let surface = test_window.surface;
    match surface.case().api {
        Api::Es if surface.has_mutable_render_buffer() => {
            surface.set(egl::RENDER_BUFFER, egl::SINGLE_BUFFER)?;
            test_window.show_pattern(Pace::Quick)?;
        }
        Api::Es => return test_window.show_pattern(Pace::Quick),
        Api::Desktop | Api::Glx => {
            test_window.renderer.select(gl::BACK);
            test_window.show_pattern(Pace::Quick)?;
            test_window.renderer.select(gl::FRONT);
        }
    }
    test_window.draw_patch();
    test_window.end_frame();
    test_window.renderer.flush();
    Ok(())
}
