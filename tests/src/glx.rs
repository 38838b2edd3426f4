//! GLX through libglvnd's `libGLX.so.0`, and the steps that every GLX program starts with. Use it with
//! [`Setup::on_glx`].

use crate::abi::{Argument, Text, symbol};
use crate::x11::XSync;
use crate::*;
use std::any::Any;
use std::sync::Mutex;

include!(concat!(env!("OUT_DIR"), "/glx_tokens.rs"));
pub const GLX_DONT_CARE: i32 = -1;

/// An attribute list, to which the call appends the closing `None`.
pub struct List<'a>(pub &'a [i32]);

impl Argument for List<'_> {
    type C = *const i32;
    fn lower(self, keep: &mut Vec<Box<dyn Any>>) -> *const i32 {
        let list = [self.0, &[0]].concat();
        let pointer = list.as_ptr();
        keep.push(Box::new(list));
        pointer
    }
}

// Windows, pixmaps and other XIDs are handles too.
functions! { |name| symbol("libGLX.so.0", name);
    fn glXChooseFBConfig(dpy: Handle, screen: i32, list: List, count: *mut i32) -> Handle;
    fn glXChooseVisual(dpy: Handle, screen: i32, list: List) -> Handle;
    fn glXCopyContext(dpy: Handle, from: Handle, to: Handle, mask: usize);
    fn glXCreateContext(dpy: Handle, visual: Handle, share: Handle, direct: i32) -> Handle;
    fn glXCreateGLXPixmap(dpy: Handle, visual: Handle, pixmap: Handle) -> Handle;
    fn glXCreateNewContext(dpy: Handle, config: Handle, kind: i32, share: Handle, direct: i32) -> Handle;
    fn glXCreatePbuffer(dpy: Handle, config: Handle, list: List) -> Handle;
    fn glXCreatePixmap(dpy: Handle, config: Handle, pixmap: Handle, list: List) -> Handle;
    fn glXCreateWindow(dpy: Handle, config: Handle, window: Handle, list: List) -> Handle;
    fn glXDestroyContext(dpy: Handle, context: Handle);
    fn glXDestroyGLXPixmap(dpy: Handle, pixmap: Handle);
    fn glXDestroyPbuffer(dpy: Handle, pbuffer: Handle);
    fn glXDestroyPixmap(dpy: Handle, pixmap: Handle);
    fn glXDestroyWindow(dpy: Handle, window: Handle);
    fn glXGetClientString(dpy: Handle, name: i32) -> Text;
    fn glXGetConfig(dpy: Handle, visual: Handle, name: i32, value: *mut i32) -> i32;
    fn glXGetCurrentContext() -> Handle;
    fn glXGetCurrentDrawable() -> Handle;
    fn glXGetCurrentReadDrawable() -> Handle;
    fn glXGetFBConfigAttrib(dpy: Handle, config: Handle, name: i32, value: *mut i32) -> i32;
    fn glXGetFBConfigs(dpy: Handle, screen: i32, count: *mut i32) -> Handle;
    fn glXGetProcAddress(name: &str) -> Handle;
    fn glXGetSelectedEvent(dpy: Handle, drawable: Handle, mask: *mut usize);
    fn glXGetVisualFromFBConfig(dpy: Handle, config: Handle) -> Handle;
    fn glXIsDirect(dpy: Handle, context: Handle) -> i32;
    fn glXMakeContextCurrent(dpy: Handle, draw: Handle, read: Handle, context: Handle) -> i32;
    fn glXMakeCurrent(dpy: Handle, drawable: Handle, context: Handle) -> i32;
    fn glXQueryContext(dpy: Handle, context: Handle, name: i32, value: *mut i32) -> i32;
    fn glXQueryDrawable(dpy: Handle, drawable: Handle, name: i32, value: *mut i32);
    fn glXQueryExtension(dpy: Handle, first_error: *mut i32, first_event: *mut i32) -> i32;
    fn glXQueryExtensionsString(dpy: Handle, screen: i32) -> Text;
    fn glXQueryServerString(dpy: Handle, screen: i32, name: i32) -> Text;
    fn glXSelectEvent(dpy: Handle, drawable: Handle, mask: usize);
    fn glXSwapBuffers(dpy: Handle, drawable: Handle);
    fn glXUseXFont(font: Handle, first: i32, count: i32, first_list: i32);
    fn glXWaitGL();
    fn glXWaitX();
}

functions! { glXGetProcAddress;
    fn glXCreateContextAttribsARB(dpy: Handle, config: Handle, share: Handle, direct: i32, list: List) -> Handle;
    fn glXGetMscRateOML(dpy: Handle, drawable: Handle, numerator: *mut i32, denominator: *mut i32) -> i32;
    fn glXGetSwapIntervalMESA() -> i32;
    fn glXGetSyncValuesOML(dpy: Handle, drawable: Handle, ust: *mut i64, msc: *mut i64, sbc: *mut i64) -> i32;
    fn glXSwapBuffersMscOML(dpy: Handle, drawable: Handle, msc: i64, divisor: i64, remainder: i64) -> i64;
    fn glXSwapIntervalEXT(dpy: Handle, drawable: Handle, interval: i32);
    fn glXSwapIntervalMESA(interval: i32) -> i32;
    fn glXSwapIntervalSGI(interval: i32) -> i32;
    fn glXWaitForMscOML(dpy: Handle, drawable: Handle, target: i64, divisor: i64, remainder: i64, ust: *mut i64, msc: *mut i64, sbc: *mut i64) -> i32;
    fn glXWaitForSbcOML(dpy: Handle, drawable: Handle, target: i64, ust: *mut i64, msc: *mut i64, sbc: *mut i64) -> i32;
}

functions! { |name| symbol("libX11.so.6", name);
    fn XFree(memory: Handle) -> i32;
    fn XSetErrorHandler(handler: Handle) -> Handle;
}

/// The start of Xlib's `XErrorEvent`.
#[repr(C)]
struct ErrorEvent {
    kind: i32,
    display: Handle,
    resource: usize,
    serial: usize,
    code: u8,
}

static ERROR_CODES: Mutex<Vec<u8>> = Mutex::new(Vec::new());

extern "C" fn record_error(_: Handle, event: &ErrorEvent) -> i32 {
    ERROR_CODES.lock().unwrap().push(event.code);
    0
}

/// The names of the core protocol's errors from code 1, and of GLX's from its first code.
const CORE_ERRORS: &str =
    "Request Value Window Pixmap Atom Cursor Font Match Drawable Access Alloc Color GC IDChoice";
const GLX_ERRORS: &str = "Context ContextState Drawable Pixmap ContextTag CurrentWindow RenderRequest LargeRequest \
                          PrivateRequest FBConfig Pbuffer CurrentDrawable Window ProfileARB";

/// Runs `calls` under an X error handler, as toolkits do. Returns their result and the errors, such as `BadMatch` or
/// `GLXBadWindow`. Outside this function, Xlib's default handler ends the process at any X error.
pub fn with_x_errors<T>(dpy: Handle, calls: impl FnOnce() -> T) -> (T, Vec<String>) {
    let mut first_of_glx = 0;
    glXQueryExtension(dpy, &mut first_of_glx, &mut 0);
    let previous = XSetErrorHandler(Handle::of(record_error as *const ()));
    let result = calls();
    XSync(dpy, 0);
    XSetErrorHandler(previous);
    let name = |code: u8| {
        let among = |names: &'static str, first: i32| {
            names.split(' ').nth((i32::from(code) - first).try_into().ok()?)
        };
        let core = among(CORE_ERRORS, 1).map(|name| format!("Bad{name}"));
        let glx = among(GLX_ERRORS, first_of_glx).map(|name| format!("GLXBad{name}"));
        core.or(glx).unwrap_or_else(|| format!("error {code}"))
    };
    (result, ERROR_CODES.lock().unwrap().drain(..).map(name).collect())
}

/// Asserts that `call` raises exactly this X error, and passes its result on.
#[track_caller]
pub fn raises<T>(dpy: Handle, error: &str, call: impl FnOnce() -> T) -> T {
    let (result, errors) = with_x_errors(dpy, call);
    assert_eq!(errors, [error]);
    result
}

fn config_list(query: impl FnOnce(*mut i32) -> Handle) -> Vec<Handle> {
    let mut count = 0;
    let array = query(&mut count);
    if array.is_none() {
        return Vec::new();
    }
    // SAFETY: GLX has returned an array of `count` configs.
    let configs = unsafe { std::slice::from_raw_parts(array.0 as *const Handle, count as usize) }.to_vec();
    XFree(array);
    configs
}

pub fn all_fb_configs(dpy: Handle) -> Vec<Handle> {
    config_list(|count| glXGetFBConfigs(dpy, 0, count))
}

pub fn chosen_fb_configs(dpy: Handle, list: &[i32]) -> Vec<Handle> {
    config_list(|count| glXChooseFBConfig(dpy, 0, List(list), count))
}

/// The first config that matches `list`, and has 8 bits for red.
#[track_caller]
pub fn fb_config(dpy: Handle, list: &[i32]) -> Handle {
    let has_8_bits = |config: &Handle| fb_attrib(dpy, *config, GLX_RED_SIZE) == 8;
    chosen_fb_configs(dpy, list).into_iter().find(has_8_bits).expect("no config matches")
}

#[track_caller]
pub fn fb_attrib(dpy: Handle, config: Handle, name: i32) -> i32 {
    let mut value = 0;
    assert_eq!(glXGetFBConfigAttrib(dpy, config, name, &mut value), 0, "attribute {name:#x}");
    value
}

pub fn drawable_attrib(dpy: Handle, drawable: Handle, name: i32) -> i32 {
    let mut value = 0;
    glXQueryDrawable(dpy, drawable, name, &mut value);
    value
}

pub fn glx_extensions(dpy: Handle) -> Vec<String> {
    glXQueryExtensionsString(dpy, 0).string().split_whitespace().map(String::from).collect()
}

/// Whether GLX on this display is vkegl's.
pub fn is_glx_ours(dpy: Handle) -> bool {
    glXQueryServerString(dpy, 0, GLX_VENDOR).string() == "vkegl"
}

/// A visible bare X window, with a compatibility context current on it. Dropping it releases nothing.
pub struct GlxApp {
    pub desktop: Desktop,
    /// The `Display *`.
    pub dpy: Handle,
    pub config: Handle,
    pub context: Handle,
    pub window: Window,
}

impl GlxApp {
    /// Creates a double-buffered app.
    #[track_caller]
    pub fn new(width: i32, height: i32) -> Self {
        Self::with(width, height, &[GLX_DOUBLEBUFFER, 1])
    }

    /// Also checks that GLX is vkegl's, unless the mode is Mesa.
    #[track_caller]
    pub fn with(width: i32, height: i32, config_list: &[i32]) -> Self {
        let app = Self::on_any_vendor(width, height, config_list);
        assert_eq!(is_glx_ours(app.dpy), Mode::current() != Mode::Mesa, "GLX has the wrong vendor");
        app
    }

    #[track_caller]
    pub fn on_any_vendor(width: i32, height: i32, config_list: &[i32]) -> Self {
        let desktop = Desktop::connect();
        let dpy = desktop.native();
        let config = fb_config(dpy, config_list);
        let context = glXCreateNewContext(dpy, config, GLX_RGBA_TYPE, NONE, 1);
        let window = desktop.window_with_visual(fb_attrib(dpy, config, GLX_VISUAL_ID) as u32, width, height);
        let app = Self { desktop, dpy, config, context, window };
        app.bind(app.window.native());
        app
    }

    /// Another visible window that suits the app's config.
    pub fn new_window(&self, width: i32, height: i32) -> Window {
        self.desktop.window_with_visual(fb_attrib(self.dpy, self.config, GLX_VISUAL_ID) as u32, width, height)
    }

    /// Another context of the app's config.
    pub fn new_context(&self, share: Handle) -> Handle {
        glXCreateNewContext(self.dpy, self.config, GLX_RGBA_TYPE, share, 1)
    }

    pub fn pbuffer(&self, width: i32, height: i32) -> Handle {
        glXCreatePbuffer(self.dpy, self.config, List(&[GLX_PBUFFER_WIDTH, width, GLX_PBUFFER_HEIGHT, height]))
    }

    /// Makes the app's context current on `drawable`.
    #[track_caller]
    pub fn bind(&self, drawable: Handle) {
        assert_eq!(glXMakeCurrent(self.dpy, drawable, self.context), 1);
    }

    #[track_caller]
    pub fn release(&self) {
        assert_eq!(glXMakeCurrent(self.dpy, NONE, NONE), 1);
    }

    pub fn swap(&self) {
        glXSwapBuffers(self.dpy, self.window.native());
    }

    /// Draws the pattern at the window's size, swaps once, and waits until the server shows it.
    #[track_caller]
    pub fn show_pattern(&self, frame: usize) {
        let (width, height) = self.window.size();
        draw_pattern(width, height, frame);
        self.swap();
        self.window.expect(&Picture::pattern(width, height, frame));
    }
}
