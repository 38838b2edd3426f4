//! OpenGL ES, linked from `libGLESv2.dll` as an ordinary program links it.

use std::ffi::{CStr, c_char};

pub const VERSION: u32 = 0x1F02;
pub const VIEWPORT: u32 = 0x0BA2;
const TRIANGLE_STRIP: u32 = 5;
const FRAGMENT_SHADER: u32 = 0x8B30;
const VERTEX_SHADER: u32 = 0x8B31;
const COLOR_BUFFER_BIT: u32 = 0x4000;

#[link(name = "libGLESv2", kind = "raw-dylib")]
unsafe extern "system" {
    safe fn glAttachShader(program: u32, shader: u32);
    safe fn glClear(mask: u32);
    safe fn glClearColor(red: f32, green: f32, blue: f32, alpha: f32);
    safe fn glCompileShader(shader: u32);
    safe fn glCreateProgram() -> u32;
    safe fn glCreateShader(kind: u32) -> u32;
    safe fn glDrawArrays(mode: u32, first: i32, count: i32);
    safe fn glGetError() -> u32;
    fn glGetIntegerv(name: u32, values: *mut i32);
    safe fn glGetString(name: u32) -> *const c_char;
    pub safe fn glIsProgram(program: u32) -> u8;
    safe fn glLinkProgram(program: u32);
    fn glShaderSource(shader: u32, count: i32, sources: *const *const c_char, lengths: *const i32);
    safe fn glUseProgram(program: u32);
    pub safe fn glViewport(x: i32, y: i32, width: i32, height: i32);
}

pub fn version() -> String {
    // SAFETY: a context is current, so the answer is a C string.
    unsafe { CStr::from_ptr(glGetString(VERSION)) }.to_string_lossy().into_owned()
}

pub fn viewport() -> [i32; 4] {
    let mut values = [0; 4];
    // SAFETY: the viewport has four values.
    unsafe { glGetIntegerv(VIEWPORT, values.as_mut_ptr()) };
    values
}

/// A program that draws the bottom left quarter of the viewport in blue.
pub fn corner_program() -> u32 {
    let vertex = c"#version 300 es
        void main() { gl_Position = vec4(gl_VertexID % 2 - 1, gl_VertexID / 2 - 1, 0, 1); }";
    let fragment = c"#version 300 es
        out mediump vec4 colour; void main() { colour = vec4(0, 0, 1, 1); }";
    let program = glCreateProgram();
    for (kind, source) in [(VERTEX_SHADER, vertex), (FRAGMENT_SHADER, fragment)] {
        let shader = glCreateShader(kind);
        // SAFETY: there is one source, and it is a C string.
        unsafe { glShaderSource(shader, 1, &source.as_ptr(), std::ptr::null()) };
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    program
}

pub fn clear(colour: u32) {
    let [_, red, green, blue] = colour.to_be_bytes().map(|byte| f32::from(byte) / 255.0);
    glClearColor(red, green, blue, 1.0);
    glClear(COLOR_BUFFER_BIT);
}

/// Draws the blue corner on a background. The scene reveals a flip, a wrong size or a swap of channels.
pub fn draw_scene(background: u32) {
    clear(background);
    glUseProgram(corner_program());
    glDrawArrays(TRIANGLE_STRIP, 0, 4);
    assert_eq!(glGetError(), 0);
}
