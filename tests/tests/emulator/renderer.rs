//! Starts EGL with the calls that gfxstream's EGL-on-EGL back end makes, in their order.

use vkegl_tests::*;

#[derive(Clone, Copy)]
pub struct Renderer {
    pub dpy: Handle,
    /// Chosen for pbuffers, and used for the window too.
    pub config: Handle,
    /// The first context, which the others share with.
    pub root: Handle,
}

pub const LISTED_CONFIGS: &[i32] = &[
    EGL_SURFACE_TYPE,
    EGL_PBUFFER_BIT,
    EGL_RENDERABLE_TYPE,
    EGL_OPENGL_ES3_BIT,
    EGL_RED_SIZE,
    1,
    EGL_GREEN_SIZE,
    1,
    EGL_BLUE_SIZE,
    1,
    EGL_ALPHA_SIZE,
    0,
];

/// The highest minor version of OpenGL ES 3, up to 1, for which a context can be made with the first config.
pub fn probe_minor_version(dpy: Handle) -> Option<i32> {
    let list =
        [EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT | EGL_OPENGL_ES3_BIT];
    let mut config = NONE;
    assert_eq!(queried(|count| eglChooseConfig(dpy, &list, &mut config, 1, count)), 1);
    let surface = pbuffer(dpy, config, 1, 1);
    let found = [1, 0].into_iter().find_map(|minor| {
        let list = [EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, minor];
        Some((minor, eglCreateContext(dpy, config, NONE, &list))).filter(|(_, context)| context.is_some())
    });
    ok(eglDestroySurface(dpy, surface));
    found.map(|(minor, context)| (minor, ok(eglDestroyContext(dpy, context))).0)
}

impl Renderer {
    /// Leaves the root context current.
    pub fn boot() -> Self {
        let find = |library| abi::symbol(library, "eglGetDisplay");
        assert_eq!(find("libEGL.so"), find("libEGL.so.1"), "the two names are different libraries");
        let dpy = initialize(eglGetDisplay(NONE));
        fails(EGL_BAD_CONTEXT, eglSwapInterval(dpy, 0));
        assert_eq!(eglQueryString(dpy, EGL_VENDOR).string(), "vkegl");
        ok(eglBindAPI(EGL_OPENGL_ES_API));
        assert_eq!(probe_minor_version(dpy), Some(1));

        let mut renderer = Self { dpy, config: exact_config(dpy, RGB888, LISTED_CONFIGS), root: NONE };
        renderer.root = renderer.context(renderer.config, NONE);
        renderer.bind(renderer.root, NONE);
        renderer
    }

    pub fn context(self, config: Handle, share: Handle) -> Handle {
        let mut list = vec![EGL_CONTEXT_CLIENT_VERSION, 3];
        if has_extension(self.dpy, "EGL_EXT_create_context_robustness") {
            list.extend([EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT, EGL_LOSE_CONTEXT_ON_RESET_EXT]);
        }
        ok(eglCreateContext(self.dpy, config, share, &list))
    }

    /// Makes `context` current. Every context except the window's is bound with no surface.
    pub fn bind(self, context: Handle, surface: Handle) {
        ok(eglMakeCurrent(self.dpy, surface, surface, context));
    }

    /// A fence that other threads can wait for.
    pub fn fence(self) -> Handle {
        let fence = ok(eglCreateSyncKHR(self.dpy, EGL_SYNC_FENCE, &[]));
        glFlush();
        fence
    }

    /// Ends a thread's use of EGL. Its context is destroyed while still current.
    pub fn leave(self) {
        assert_eq!(glGetError(), GL_NO_ERROR);
        ok(eglDestroyContext(self.dpy, eglGetCurrentContext()));
        ok(eglReleaseThread());
    }
}
