//! GL functions, looked up as the setup's [`Linkage`] says. Enums, names and sizes are all `i32`.

use crate::abi::{Handle, Text, symbol};
use crate::{Linkage, Picture, eglGetProcAddress, functions, pattern_rectangles};

include!(concat!(env!("OUT_DIR"), "/gl_tokens.rs"));

/// Looks up a GL function. Tests can use this to declare more functions with [`functions!`].
pub fn gl_address(name: &str) -> Handle {
    let linked = match Linkage::current() {
        Linkage::ProcAddress => Handle::NONE,
        Linkage::Direct => symbol("libGLESv2.so.2", name),
        Linkage::Glx => return crate::glx::glXGetProcAddress(name),
    };
    if linked.is_some() { linked } else { eglGetProcAddress(name) }
}

functions! { gl_address;
    fn glActiveTexture(unit: i32);
    fn glAttachShader(program: i32, shader: i32);
    fn glBeginConditionalRender(query: i32, mode: i32);
    fn glBeginQuery(target: i32, query: i32);
    fn glBindAttribLocation(program: i32, index: i32, name: &str);
    fn glBindBuffer(target: i32, buffer: i32);
    fn glBindFramebuffer(target: i32, framebuffer: i32);
    fn glBindRenderbuffer(target: i32, renderbuffer: i32);
    fn glBindTexture(target: i32, texture: i32);
    fn glBindVertexArray(array: i32);
    fn glBlitFramebuffer(x0: i32, y0: i32, x1: i32, y1: i32, to_x0: i32, to_y0: i32, to_x1: i32, to_y1: i32, mask: i32, filter: i32);
    fn glBufferData(target: i32, size: usize, data: Handle, usage: i32);
    fn glCheckFramebufferStatus(target: i32) -> i32;
    fn glClear(mask: i32);
    fn glClearBufferfv(buffer: i32, index: i32, color: &[f32]);
    fn glClearColor(red: f32, green: f32, blue: f32, alpha: f32);
    fn glColorMask(red: u8, green: u8, blue: u8, alpha: u8);
    fn glCompileShader(shader: i32);
    fn glCreateProgram() -> i32;
    fn glCreateShader(kind: i32) -> i32;
    fn glDeleteFramebuffers(count: i32, names: &[i32]);
    fn glDeleteTextures(count: i32, names: &[i32]);
    fn glDisable(capability: i32);
    fn glDrawArrays(mode: i32, first: i32, count: i32);
    fn glDrawBuffer(buffer: i32);
    fn glDrawBuffers(count: i32, buffers: &[i32]);
    fn glEGLImageTargetRenderbufferStorageOES(target: i32, image: Handle);
    fn glEGLImageTargetTexture2DOES(target: i32, image: Handle);
    fn glEnable(capability: i32);
    fn glEnableVertexAttribArray(index: i32);
    fn glEndConditionalRender();
    fn glEndQuery(target: i32);
    fn glFinish();
    fn glFlush();
    fn glFramebufferRenderbuffer(target: i32, attachment: i32, kind: i32, renderbuffer: i32);
    fn glFramebufferTexture2D(target: i32, attachment: i32, kind: i32, texture: i32, level: i32);
    fn glGenBuffers(count: i32, names: *mut i32);
    fn glGenFramebuffers(count: i32, names: *mut i32);
    fn glGenQueries(count: i32, names: *mut i32);
    fn glGenRenderbuffers(count: i32, names: *mut i32);
    fn glGenTextures(count: i32, names: *mut i32);
    fn glGenVertexArrays(count: i32, names: *mut i32);
    fn glGetError() -> i32;
    fn glGetFramebufferAttachmentParameteriv(target: i32, attachment: i32, name: i32, value: *mut i32);
    fn glGetIntegerv(name: i32, values: *mut i32);
    fn glGetProgramiv(program: i32, name: i32, value: *mut i32);
    fn glGetString(name: i32) -> Text;
    fn glGetUniformLocation(program: i32, name: &str) -> i32;
    fn glInvalidateFramebuffer(target: i32, count: i32, attachments: &[i32]);
    fn glIsEnabled(capability: i32) -> u8;
    fn glIsFramebuffer(name: i32) -> u8;
    fn glIsTexture(texture: i32) -> u8;
    fn glLinkProgram(program: i32);
    fn glPixelStorei(name: i32, value: i32);
    fn glPopAttrib();
    fn glPushAttrib(groups: i32);
    fn glReadBuffer(buffer: i32);
    fn glReadPixels(x: i32, y: i32, width: i32, height: i32, format: i32, kind: i32, pixels: &mut [u8]);
    fn glRenderbufferStorage(target: i32, format: i32, width: i32, height: i32);
    fn glScissor(x: i32, y: i32, width: i32, height: i32);
    fn glShaderSource(shader: i32, count: i32, sources: *const *const u8, lengths: &[i32]);
    fn glTexImage2D(target: i32, level: i32, internal: i32, width: i32, height: i32, border: i32, format: i32, kind: i32, pixels: &[u8]);
    fn glTexParameteri(target: i32, name: i32, value: i32);
    fn glUniform1i(location: i32, value: i32);
    fn glUniform4f(location: i32, x: f32, y: f32, z: f32, w: f32);
    fn glUseProgram(program: i32);
    fn glVertexAttribPointer(index: i32, size: i32, kind: i32, normalized: u8, stride: i32, pointer: Handle);
    fn glViewport(x: i32, y: i32, width: i32, height: i32);
}

pub fn gl_integer(name: i32) -> i32 {
    gl_integers(name)[0]
}

/// Queries state that has up to four values.
pub fn gl_integers(name: i32) -> [i32; 4] {
    let mut values = [0; 4];
    glGetIntegerv(name, values.as_mut_ptr());
    values
}

/// Generates one object name, as in `generated(glGenTextures)`.
pub fn generated(generate: fn(i32, *mut i32)) -> i32 {
    let mut name = 0;
    generate(1, &mut name);
    name
}

pub fn clear(color: [u8; 4]) {
    clear_planes(color, GL_COLOR_BUFFER_BIT);
}

pub fn clear_planes(color: [u8; 4], planes: i32) {
    let [red, green, blue, alpha] = color.map(|value| f32::from(value) / 255.0);
    glClearColor(red, green, blue, alpha);
    glClear(planes);
}

/// Clears `[x, y, width, height]`, counted from the bottom left.
pub fn fill([x, y, width, height]: [i32; 4], color: [u8; 4]) {
    glEnable(GL_SCISSOR_TEST);
    glScissor(x, y, width, height);
    clear(color);
    glDisable(GL_SCISSOR_TEST);
}

/// Begins conditional rendering on a query that passed no samples, so desktop GL discards all drawing until
/// `glEndConditionalRender`.
pub fn begin_false_condition() {
    let query = generated(glGenQueries);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glEndQuery(GL_SAMPLES_PASSED);
    glBeginConditionalRender(query, GL_QUERY_WAIT);
}

/// Sets the viewport and draws [`Picture::pattern`], on any version of GL.
pub fn draw_pattern(width: i32, height: i32, frame: usize) {
    glViewport(0, 0, width, height);
    for (rectangle, color) in pattern_rectangles(width, height, frame) {
        fill(rectangle, color);
    }
}

/// The pixels of the read framebuffer, top row first.
pub fn read_pixels(width: i32, height: i32) -> Picture {
    let mut bytes = vec![0; (width * height * 4) as usize];
    glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, &mut bytes);
    Picture::from_rgba(width, height, &bytes).flipped()
}

/// Links two shaders and uses the program. The attribute `position` has location 0.
#[track_caller]
pub fn use_program(vertex: &str, fragment: &str) -> i32 {
    let program = glCreateProgram();
    for (kind, source) in [(GL_VERTEX_SHADER, vertex), (GL_FRAGMENT_SHADER, fragment)] {
        let shader = glCreateShader(kind);
        glShaderSource(shader, 1, &source.as_ptr(), &[source.len() as i32]);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glBindAttribLocation(program, 0, "position");
    glLinkProgram(program);
    let mut linked = 0;
    glGetProgramiv(program, GL_LINK_STATUS, &mut linked);
    assert_eq!(linked, GL_TRUE, "the program does not link");
    glUseProgram(program);
    program
}

/// Draws a triangle strip on GLES 2 or later, or in a compatibility profile. `color` is a GLSL expression, which may
/// use `vec2 place` (0 to 1 across the viewport) and `sampler2D image` (unit 0).
pub fn draw_strip(corners: &[f32], color: &str) {
    use_program(
        "#version 100
         attribute vec4 position; varying vec2 place;
         void main() { gl_Position = position; place = position.xy * 0.5 + 0.5; }",
        &format!(
            "#version 100
             precision highp float; varying vec2 place; uniform sampler2D image;
             void main() {{ gl_FragColor = {color}; }}"
        ),
    );
    glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, Handle::of(corners.as_ptr()));
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, corners.len() as i32 / 2);
}

pub const WHOLE_VIEWPORT: &[f32] = &[-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0];

/// Fills the viewport with the texture bound to unit 0.
pub fn draw_texture() {
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    draw_strip(WHOLE_VIEWPORT, "texture2D(image, place)");
}
