//! The GL calls that draw the self-test's frames.

use super::picture::Colour;
use super::surface::Surface;
use crate::selftest::plan::Api;
use anyhow::{Result, ensure};
use config_gen::Rect;
use khronos::gl;
use std::ffi::CStr;
use std::ptr;
use std::time::{Duration, Instant};

/// How long a slow frame keeps the GPU busy. In this time, a copy that fails to wait for the drawing is sure to run
/// first.
const SLOW: Duration = Duration::from_millis(5);
const MOST_TRIANGLES: usize = 1 << 18;

/// The side of the square that slow drawing covers, whatever the window's size.
const SLOW_SIDE: i32 = 64;

const VERTEX_SHADER: &CStr = c"attribute vec2 corner; void main() { gl_Position = vec4(corner, 0.0, 1.0); }";

/// A slow shader that changes no pixel. `scale` stays zero, so additive blending adds nothing to the picture. As
/// `scale` is a uniform, the compiler cannot remove the loop.
const FRAGMENT_SHADER: &CStr = c"
#ifdef GL_ES
precision mediump float;
#endif
uniform float scale;
void main() {
    float value = gl_FragCoord.x;
    for (int i = 0; i < 40; i++) value = fract(value * 1.37 + 0.11);
    gl_FragColor = vec4(value * scale);
}";

/// A triangle that covers the whole viewport.
const TRIANGLE: [[f32; 2]; 3] = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]];

pub struct Renderer<'a> {
    surface: &'a dyn Surface,
    /// Enough copies of `TRIANGLE` to keep the GPU busy for `SLOW`, up to `MOST_TRIANGLES`.
    triangles: Vec<[[f32; 2]; 3]>,
}

impl<'a> Renderer<'a> {
    pub fn new(surface: &'a dyn Surface) -> Result<Self> {
        let gl = surface.gl();
        let mut is_linked = 0;
        // SAFETY: the context is current, and the strings end with a null.
        unsafe {
            let program = gl.glCreateProgram();
            for (stage, source) in
                [(gl::VERTEX_SHADER, VERTEX_SHADER), (gl::FRAGMENT_SHADER, FRAGMENT_SHADER)]
            {
                let shader = gl.glCreateShader(stage);
                gl.glShaderSource(shader, 1, &source.as_ptr(), ptr::null());
                gl.glCompileShader(shader);
                gl.glAttachShader(program, shader);
            }
            gl.glBindAttribLocation(program, 0, c"corner".as_ptr());
            gl.glLinkProgram(program);
            gl.glGetProgramiv(program, gl::LINK_STATUS, &raw mut is_linked);
            gl.glUseProgram(program);
            gl.glEnableVertexAttribArray(0);
            gl.glBlendFunc(gl::ONE, gl::ONE);
            gl.glEnable(gl::BLEND);
            gl.glEnable(gl::SCISSOR_TEST);
            gl.glDisable(gl::DITHER);
            if surface.case().api != Api::Es && surface.case().format.is_srgb {
                gl.glEnable(gl::FRAMEBUFFER_SRGB);
            }
        }
        ensure!(is_linked != 0, "the host cannot build a shader");
        let mut renderer = Self { surface, triangles: vec![TRIANGLE] };
        // The time of the first draw is discarded, because it includes compiling the shader.
        renderer.time_slow_drawing();
        while renderer.time_slow_drawing() < SLOW && renderer.triangles.len() < MOST_TRIANGLES {
            renderer.triangles = renderer.triangles.repeat(2);
        }
        Ok(renderer)
    }

    fn time_slow_drawing(&self) -> Duration {
        let start = Instant::now();
        self.draw_slowly();
        // SAFETY: the context is current.
        unsafe { self.surface.gl().glFinish() };
        start.elapsed()
    }

    /// Gives the GPU work that changes no pixel.
    pub fn draw_slowly(&self) {
        let gl = self.surface.gl();
        // SAFETY: the context is current, and the draw reads just the triangles.
        unsafe {
            gl.glViewport(0, 0, SLOW_SIDE, SLOW_SIDE);
            gl.glScissor(0, 0, SLOW_SIDE, SLOW_SIDE);
            gl.glVertexAttribPointer(0, 2, gl::FLOAT, 0, 0, self.triangles.as_ptr().cast());
            gl.glDrawArrays(gl::TRIANGLES, 0, 3 * self.triangles.len() as i32);
        }
    }

    pub fn fill(&self, rect: Rect, colour: Colour) {
        let gl = self.surface.gl();
        let [red, green, blue] = colour.map(|channel| {
            let signal = f32::from(channel) / 255.0;
            if self.surface.case().format.is_srgb { srgb_to_light(signal) } else { signal }
        });
        // SAFETY: the context is current.
        unsafe {
            gl.glScissor(rect.x as i32, rect.y as i32, rect.width as i32, rect.height as i32);
            gl.glClearColor(red, green, blue, 1.0);
            gl.glClear(gl::COLOR_BUFFER_BIT);
        }
    }

    /// Selects the draw buffer. Only desktop GL has this call.
    pub fn select(&self, buffer: u32) {
        // SAFETY: the context is current.
        unsafe { self.surface.gl().glDrawBuffer(buffer) };
    }

    pub fn flush(&self) {
        // SAFETY: the context is current.
        unsafe { self.surface.gl().glFlush() };
    }

    pub fn check_error(&self) -> Result<()> {
        // SAFETY: the context is current.
        let error = unsafe { self.surface.gl().glGetError() };
        ensure!(error == gl::NO_ERROR, "GL error {error:#x}");
        Ok(())
    }
}

fn srgb_to_light(signal: f32) -> f32 {
    if signal <= 0.04045 { signal / 12.92 } else { ((signal + 0.055) / 1.055).powf(2.4) }
}
