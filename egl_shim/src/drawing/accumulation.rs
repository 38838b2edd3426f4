//! `glAccum`, and `glClear` of the accumulation buffer.

use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::surface::accumulation::Colour;
use config_gen::{Rect, Size};
use gl_host::{BindingPoint, readback};
use khronos::gl;
use khronos::tables::GlFunctions;

pub fn clear(current: &Current) -> Result<()> {
    let Some(surface) = &current.draw else { return Ok(()) };
    let mut state = surface.state.lock();
    let size = state.buffer.size();
    let value = in_bgra_order(current.gl(), gl::ACCUM_CLEAR_VALUE);
    state.accumulation.update(size, scissored(current.gl(), size), |_, colour| *colour = value);
    Ok(())
}

/// `operation` must be one of `glAccum`'s five.
pub fn accumulate(current: &Current, operation: u32, value: f32) -> Result<()> {
    let Some(surface) = &current.draw else { return Ok(()) };
    let state = &mut *surface.state.lock();
    let size = state.buffer.size();
    let area = scissored(current.gl(), size);
    let side = if operation == gl::RETURN { BindingPoint::Draw } else { BindingPoint::Read };
    let selected = || current.context.host.selection(side);
    let mut pixels = match operation {
        gl::ADD | gl::MULT => Vec::new(),
        _ => readback::to_bgra(state.buffer_for(selected))?,
    };
    let mask = in_bgra_order(current.gl(), gl::COLOR_WRITEMASK);
    state.accumulation.update(size, area, |index, colour| {
        for (channel, sum) in colour.iter_mut().enumerate() {
            let at = 4 * index + channel;
            match operation {
                gl::ADD => *sum += value,
                gl::MULT => *sum *= value,
                gl::LOAD => *sum = f32::from(pixels[at]) / 255.0 * value,
                gl::ACCUM => *sum += f32::from(pixels[at]) / 255.0 * value,
                _ if mask[channel] != 0.0 => pixels[at] = (*sum * value * 255.0).round() as u8,
                _ => {}
            }
        }
    });
    if operation == gl::RETURN {
        readback::fill_from_bgra(state.buffer_for(selected), &pixels)?;
    }
    Ok(())
}

/// `name` must have a value for each of red, green, blue and alpha.
fn in_bgra_order(gl: &GlFunctions, name: u32) -> Colour {
    let mut values = [0.0; 4];
    // SAFETY: a context is current, and there is room for the answer.
    unsafe { gl.glGetFloatv(name, values.as_mut_ptr()) };
    values.swap(0, 2);
    values
}

/// The part of a buffer that passes the scissor test.
fn scissored(gl: &GlFunctions, size: Size) -> Rect {
    let mut edges = [0; 4];
    // SAFETY: a context is current, and there is room for the answer.
    unsafe {
        if gl.glIsEnabled(gl::SCISSOR_TEST) == 0 {
            return size.rect();
        }
        gl.glGetIntegerv(gl::SCISSOR_BOX, edges.as_mut_ptr());
    }
    Rect::from_egl(edges, size)
}
