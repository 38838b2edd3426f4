//! Checks that the app sees no side effect of vkegl's wrappers around GL calls.

use crate::desktop_gl::*;
use crate::images::{framebuffer_on, texture_of};
use std::mem::transmute;
use std::panic::{catch_unwind, resume_unwind};
use vkegl_tests::*;

functions! { gl_address;
    fn glBindFramebufferEXT(target: i32, framebuffer: i32);
    fn glDebugMessageCallback(callback: Handle, data: Handle);
    fn glGetFramebufferParameterivEXT(framebuffer: i32, name: i32, value: *mut i32);
    fn glGetNamedFramebufferAttachmentParameterivEXT(framebuffer: i32, attachment: i32, name: i32, value: *mut i32);
}

/// Runs the body on Mesa's EGL, and then on vkegl in both modes.
#[track_caller]
fn with_control(body: fn()) {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).run(body);
    }
}

/// Work that the app does while a display list is open. Each item causes vkegl to make GL calls of its own.
const WORK_IN_A_LIST: [fn(&App); 4] = [
    |app| {
        app.window.resize(80, 60);
        clear(RED);
    },
    |_| glClearBufferfv(GL_COLOR, 0, &[1.0, 0.0, 0.0, 1.0]),
    |app| {
        app.window.resize(50, 40);
        app.swap();
        clear(RED);
    },
    |app| {
        let other = pbuffer(app.dpy, app.config, 8, 8);
        ok(eglMakeCurrent(app.dpy, other, other, app.context));
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
        clear(RED);
    },
];

#[test]
fn a_display_list_holds_only_the_apps_calls() {
    with_control(|| {
        let app = on_desktop_gl(App::new(64, 48));
        for mode in [GL_COMPILE_AND_EXECUTE, GL_COMPILE] {
            for work in WORK_IN_A_LIST {
                app.show_pattern(0);
                glNewList(1, mode);
                work(&app);
                glEndList();

                framebuffer_on(texture_of(&Picture::solid(8, 8, WHITE)));
                glCallList(1);
                assert_eq!(glGetError(), GL_NO_ERROR);
                assert_eq!(read_pixels(8, 8), Picture::solid(8, 8, RED));

                glBindFramebuffer(GL_FRAMEBUFFER, 0);
                app.show_pattern(1);
                glCallList(1);
                let (width, height) = app.window.size();
                assert_eq!(read_pixels(width, height), Picture::solid(width, height, RED));
                assert_eq!(gl_integer(GL_DRAW_BUFFER), GL_BACK);
                app.window.resize(64, 48);
                app.swap();
            }
        }
    });
}

/// From Mesa 25, a half-float surface has an emulated framebuffer, whose samples vkegl resolves in the app's context.
#[test]
fn a_multisampled_surface_can_be_read_while_a_display_list_is_open_and_the_list_stays_empty() {
    Setup::on(Platform::Surfaceless).mesa(Mesa::newest()).run(|| {
        let dpy = Desktop::connect().display();
        let float = EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT;
        let list = [
            EGL_SURFACE_TYPE,
            EGL_PBUFFER_BIT,
            EGL_RENDERABLE_TYPE,
            EGL_OPENGL_BIT,
            EGL_SAMPLES,
            4,
            EGL_COLOR_COMPONENT_TYPE_EXT,
            float,
        ];
        let config = choose_configs(dpy, &list)[0];
        let surface = pbuffer(dpy, config, 64, 48);
        ok(eglBindAPI(EGL_OPENGL_API));
        ok(eglMakeCurrent(dpy, surface, surface, ok(eglCreateContext(dpy, config, NONE, &[]))));
        for mode in [GL_COMPILE_AND_EXECUTE, GL_COMPILE] {
            for (has_scissor, colour) in [(false, RED), (true, GREEN)] {
                clear(colour);
                glScissor(1, 2, 3, 4);
                if has_scissor {
                    glEnable(GL_SCISSOR_TEST);
                }
                glNewList(1, mode);
                assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, colour));
                glEndList();
                assert_eq!(gl_integers(GL_SCISSOR_BOX), [1, 2, 3, 4]);
                assert_eq!(gl_integer(GL_SCISSOR_TEST), i32::from(has_scissor));

                glDisable(GL_SCISSOR_TEST);
                glScissor(0, 0, 8, 8);
                clear(BLUE);
                let object = framebuffer_on(texture_of(&Picture::solid(8, 8, WHITE)));
                glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
                glCallList(1);
                assert_eq!(glGetError(), GL_NO_ERROR);
                assert_eq!((gl_integer(GL_SCISSOR_TEST), gl_integers(GL_SCISSOR_BOX)), (0, [0, 0, 8, 8]));
                glBindFramebuffer(GL_FRAMEBUFFER, object);
                assert_eq!(read_pixels(8, 8), Picture::solid(8, 8, WHITE));
                glBindFramebuffer(GL_FRAMEBUFFER, 0);
            }
        }
    });
}

#[test]
fn a_function_whose_name_ends_in_ext_is_not_taken_for_the_one_without() {
    with_control(|| {
        let _app = on_desktop_gl(App::new(64, 48));
        let framebuffer = framebuffer_on(texture_of(&Picture::solid(8, 8, WHITE)));
        glBindFramebufferEXT(GL_FRAMEBUFFER, 0);
        let mut buffer = 0;
        glGetFramebufferParameterivEXT(framebuffer, GL_DRAW_BUFFER, &mut buffer);
        assert_eq!((buffer, glGetError()), (GL_COLOR_ATTACHMENT0, GL_NO_ERROR));

        // Unlike the core function, the EXT function creates the framebuffer object if the name has none yet.
        let mut kind = -1;
        let name = GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE;
        glGetNamedFramebufferAttachmentParameterivEXT(77, GL_COLOR_ATTACHMENT0, name, &mut kind);
        assert_eq!((kind, glGetError()), (GL_NONE, GL_NO_ERROR));
    });
}

#[test]
fn a_read_buffer_that_is_refused_with_no_surface_does_not_reach_the_next_surface() {
    with_control(|| {
        let app = App::new(64, 48);
        ok(eglMakeCurrent(app.dpy, NONE, NONE, app.context));
        glReadBuffer(GL_FRONT);
        assert_eq!(glGetError(), GL_INVALID_ENUM);
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
        clear(RED);
        assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, RED));
    });
}

#[test]
fn a_window_that_is_destroyed_while_current_stays_double_buffered() {
    with_control(|| {
        let app = on_desktop_gl(App::new(64, 48));
        ok(eglDestroySurface(app.dpy, app.surface));
        assert_eq!(gl_integer(GL_DOUBLEBUFFER), GL_TRUE);
    });
}

/// A debug callback that panics on a GL error. To vkegl, this program's panic is a foreign exception, like a C++
/// exception.
extern "C-unwind" fn throw(_source: i32, kind: i32) {
    if kind == GL_DEBUG_TYPE_ERROR {
        resume_unwind(Box::new(()));
    }
}

#[test]
fn after_an_exception_from_the_debug_callback_the_window_still_follows() {
    /// Functions of up to three integer parameters, each with arguments that cause a GL error.
    const WRONG_CALLS: [(&str, [i32; 3]); 5] = [
        ("glClear", [-1, 0, 0]),
        ("glReadBuffer", [GL_RED, 0, 0]),
        ("glBindFramebuffer", [GL_RED, 0, 0]),
        ("glInvalidateFramebuffer", [GL_FRAMEBUFFER, -1, 0]),
        ("glFramebufferParameteri", [GL_FRAMEBUFFER, GL_RED, 0]),
    ];
    with_control(|| {
        for colour_space in [EGL_GL_COLORSPACE_SRGB, EGL_GL_COLORSPACE_LINEAR] {
            let app = App::with(64, 48, RGB888, &[], &[EGL_GL_COLORSPACE, colour_space]);
            glDebugMessageCallback(Handle::of(throw as *const ()), NONE);
            glEnable(GL_DEBUG_OUTPUT);
            glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
            for ((name, [first, second, third]), colour) in
                WRONG_CALLS.into_iter().zip([RED, GREEN].repeat(3))
            {
                // SAFETY: the C calling convention lets a function ignore further arguments.
                let call: extern "C-unwind" fn(i32, i32, isize) = unsafe { transmute(gl_address(name)) };
                assert!(catch_unwind(|| call(first, second, third as isize)).is_err(), "{name} is no error");
                clear(colour);
                app.swap();
                app.window.expect(&Picture::solid(64, 48, colour));
            }
        }
    });
}
