//! Desktop GL, for the tests that need what OpenGL ES lacks.

use vkegl_tests::*;

functions! { gl_address;
    fn glBegin(mode: i32);
    fn glCallList(list: i32);
    fn glClearNamedFramebufferfv(framebuffer: i32, buffer: i32, index: i32, color: &[f32]);
    fn glColor3f(red: f32, green: f32, blue: f32);
    fn glCopyPixels(x: i32, y: i32, width: i32, height: i32, kind: i32);
    fn glEnd();
    fn glEndList();
    fn glGetBooleanv(name: i32, value: *mut u8);
    fn glGetFloatv(name: i32, value: *mut f32);
    fn glNamedFramebufferDrawBuffer(framebuffer: i32, buffer: i32);
    fn glNamedFramebufferReadBuffer(framebuffer: i32, buffer: i32);
    fn glNewList(list: i32, mode: i32);
    fn glRectf(x0: f32, y0: f32, x1: f32, y1: f32);
    fn glVertex3f(x: f32, y: f32, z: f32);
    fn glWindowPos2i(x: i32, y: i32);
}

/// Replaces the app's context with one of the compatibility profile.
pub fn on_desktop_gl(mut app: App) -> App {
    ok(eglBindAPI(EGL_OPENGL_API));
    app.context = ok(eglCreateContext(app.dpy, app.config, NONE, &[]));
    ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
    app
}

/// Draws a quad that covers the viewport at the given depth.
pub fn draw_fullscreen_quad(depth: f32, [red, green, blue, _]: [u8; 4]) {
    glColor3f(f32::from(red) / 255.0, f32::from(green) / 255.0, f32::from(blue) / 255.0);
    glBegin(GL_TRIANGLE_STRIP);
    for corner in WHOLE_VIEWPORT.chunks(2) {
        glVertex3f(corner[0], corner[1], depth);
    }
    glEnd();
}
