//! Where the guest's display is posted: a child of the user interface's window, or memory when headless.

use crate::color_buffer::ColorBuffer;
use crate::renderer::Renderer;
use vkegl_tests::x11::X11;
use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

/// For 0 to 3 clockwise quarter turns, the GLSL that maps a position on the screen to one in the guest's display.
const TURNS: [&str; 4] =
    ["place", "vec2(1.0 - place.y, place.x)", "1.0 - place", "vec2(place.y, 1.0 - place.x)"];

pub struct Screen {
    renderer: Renderer,
    window: Option<SubWindow>,
}

/// A child window with the default visual, owned by an X connection that EGL has never been given.
struct SubWindow {
    owner: X11,
    id: u32,
    surface: Handle,
}

impl SubWindow {
    fn open(renderer: Renderer) -> Self {
        let [interface, owner] = [X11::connect_xcb(), X11::connect_xlib()];
        let frame = interface.create_window(interface.screen().root_visual, [20, 10, 400, 400]);
        interface.xcb.map_window(frame).unwrap().check().unwrap();
        let id = owner.create_window(owner.screen().root_visual, [0, 0, 16, 16]);
        owner.xcb.reparent_window(id, frame, 8, 8).unwrap();
        owner.xcb.map_window(id).unwrap().check().unwrap();
        let surface = ok(eglCreateWindowSurface(renderer.dpy, renderer.config, Handle(id as usize), &[]));
        Self { owner, id, surface }
    }
}

impl Screen {
    /// Opens the screen, and makes a new context current for posting to it.
    pub fn open(renderer: Renderer) -> Self {
        let window = (Platform::current() != Platform::Headless).then(|| SubWindow::open(renderer));
        let surface = window.as_ref().map_or(NONE, |window| window.surface);
        renderer.bind(renderer.context(renderer.config, renderer.root), surface);
        Self { renderer, window }
    }

    /// Resizes the screen to fit, draws once, and checks that `content` is shown, turned and zoomed.
    #[track_caller]
    pub fn post(&self, display: ColorBuffer, content: &Picture, turns: usize, zoom: i32) {
        let turn = |from: Picture, _| {
            Picture::from_fn(from.height, from.width, |x, y| from.at(y, from.height - 1 - x))
        };
        let turned = (0..turns).fold(content.clone(), turn);
        let width = turned.width * zoom;
        let height = turned.height * zoom;
        let expected = Picture::from_fn(width, height, |x, y| turned.at(x / zoom, y / zoom));
        let draw = || {
            glViewport(0, 0, width, height);
            display
                .as_texture(|_| draw_strip(WHOLE_VIEWPORT, &format!("texture2D(image, {})", TURNS[turns])));
        };
        if let Some(SubWindow { owner, id, surface }) = &self.window {
            owner.resize(*id, width, height);
            draw();
            ok(eglSwapBuffers(self.renderer.dpy, *surface));
            expected.await_from(0, || x11::pixels(*id));
        } else {
            let target = ColorBuffer::blank(self.renderer, width, height);
            target.as_framebuffer(GL_DRAW_FRAMEBUFFER, draw);
            target.read().compare(&expected, 0).unwrap();
            ok(eglDestroyImageKHR(self.renderer.dpy, target.image));
        }
    }

    pub fn close(self) {
        self.renderer.leave();
        if let Some(SubWindow { owner, surface, .. }) = self.window {
            ok(eglDestroySurface(self.renderer.dpy, surface));
            owner.disconnect();
        }
    }
}
