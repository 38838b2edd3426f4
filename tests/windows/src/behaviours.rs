//! The tests.

use crate::app::{App, EGL, ES3, SIZE, window_surface};
use crate::gl;
use crate::window::{GREEN, RED, Window};
use khronos_egl as egl;

macro_rules! tests {
    ($(fn $name:ident() $body:block)*) => {
        pub const ALL: &[(&str, fn())] = &[$((stringify!($name), $name)),*];
        $(fn $name() $body)*
    };
}

tests! {
    fn frames_reach_the_screen_at_each_swap_interval() {
        let app = App::new();
        assert!(gl::version().starts_with("OpenGL ES 3"), "{}", gl::version());
        for (interval, background) in [(1, RED), (0, GREEN), (2, RED)] {
            EGL.swap_interval(app.dpy, interval).unwrap();
            app.show_scene(background);
        }
    }

    fn a_device_context_is_a_display_and_its_window_gets_no_pixel_format() {
        let window = Window::new(8, SIZE);
        let device_context = window.device_context();
        let app = App::with(window, device_context, &[egl::ALPHA_SIZE, 8, egl::DEPTH_SIZE, 24]);
        app.show_scene(RED);
        assert_eq!(app.window.pixel_format(), 0);
        // SAFETY: the library checks the handle.
        assert_eq!(unsafe { EGL.get_display(0x1234 as _) }, None);
    }

    fn a_multisampled_window_is_resolved() {
        App::with(Window::new(8, SIZE), egl::DEFAULT_DISPLAY, &[egl::SAMPLES, 4]).show_scene(GREEN);
    }

    fn frames_fill_a_window_that_grows_or_shrinks() {
        let app = App::new();
        app.show_scene(RED);
        for (size, background) in [((202, 150), GREEN), ((30, 90), RED)] {
            app.window.resize(size);
            gl::glViewport(0, 0, size.0, size.1);
            app.show_scene(background);
            assert_eq!(app.size(), size);
        }
    }

    fn a_minimised_or_empty_window_takes_swaps_and_comes_back() {
        let app = App::new();
        let swap_unseen = || {
            for _ in 0..5 {
                gl::draw_scene(RED);
                app.swap().unwrap();
                assert_eq!(app.size(), SIZE);
            }
        };
        app.show_scene(RED);
        app.window.minimise();
        swap_unseen();
        app.window.restore();
        app.show_scene(GREEN);

        app.window.resize((0, 0));
        swap_unseen();
        app.window.resize(SIZE);
        app.show_scene(GREEN);
    }

    fn a_window_that_is_gone_or_taken_is_refused() {
        let app = App::new();
        assert_eq!(window_surface(app.dpy, app.config, &app.window), Err(egl::Error::BadAlloc));
        assert_eq!(window_surface(app.dpy, app.config, &Window(0x1234 as _)), Err(egl::Error::BadNativeWindow));
        app.window.destroy();
        assert_eq!(app.swap(), Err(egl::Error::BadNativeWindow));
        EGL.destroy_surface(app.dpy, app.surface).unwrap();
        EGL.release_thread().unwrap();
        EGL.terminate(app.dpy).unwrap();
        App::new().show_scene(GREEN);
    }

    fn one_context_draws_to_two_windows() {
        let first = App::new();
        let window = Window::new(108, SIZE);
        let second = App { surface: window_surface(first.dpy, first.config, &window).unwrap(), window, ..first };
        for (app, background) in [(&second, GREEN), (&first, RED), (&second, RED)] {
            app.bind(Some(app.surface), app.context);
            app.show_scene(background);
        }
    }

    fn a_shared_context_starts_with_no_surface_and_then_takes_a_window() {
        let app = App::new();
        let second = EGL.create_context(app.dpy, app.config, Some(app.context), &ES3).unwrap();
        let program = gl::corner_program();
        // SAFETY: the list is terminated, and the fence is this display's.
        unsafe {
            let fence = EGL.create_sync(app.dpy, egl::SYNC_FENCE as _, &[egl::ATTRIB_NONE]).unwrap();
            app.bind(None, second);
            assert_eq!(EGL.client_wait_sync(app.dpy, fence, 0, egl::FOREVER), Ok(egl::CONDITION_SATISFIED));
        }
        assert_eq!(gl::glIsProgram(program), 1);
        app.bind(Some(app.surface), second);
        assert_eq!(gl::viewport(), [0, 0, SIZE.0, SIZE.1]);
        app.show_scene(GREEN);
    }

    fn desktop_gl_draws_and_impossible_contexts_are_refused() {
        let app = App::new();
        let create = |list: &[i32]| EGL.create_context(app.dpy, app.config, None, &[list, &[egl::NONE]].concat());
        assert_eq!(create(&[egl::CONTEXT_MAJOR_VERSION, 9]), Err(egl::Error::BadMatch));
        assert_eq!(create(&[egl::CONTEXT_OPENGL_PROFILE_MASK, 1]), Err(egl::Error::BadAttribute));
        EGL.bind_api(egl::OPENGL_API).unwrap();
        app.bind(Some(app.surface), create(&[egl::CONTEXT_MAJOR_VERSION, 3, egl::CONTEXT_MINOR_VERSION, 3]).unwrap());
        assert!(gl::version().contains("Core Profile"), "{}", gl::version());
        let paint = || {
            gl::clear(RED);
            app.swap().unwrap();
        };
        app.window.expect(paint, |_, _| RED);
    }

    fn the_host_and_a_context_outlive_the_thread_that_made_them() {
        let window = Window::new(8, SIZE);
        let raw = window.0 as usize;
        let render = std::thread::spawn(move || {
            let app = App::with(Window(raw as _), egl::DEFAULT_DISPLAY, &[]);
            [app.dpy.as_ptr(), app.config.as_ptr(), app.surface.as_ptr(), app.context.as_ptr()].map(|pointer| pointer as usize)
        });
        while !render.is_finished() {
            crate::window::handle_messages();
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let [dpy, config, surface, context] = render.join().unwrap().map(|address| address as *mut std::ffi::c_void);
        // SAFETY: the handles are the ones that EGL gave the other thread.
        let app = unsafe {
            App {
                window,
                dpy: egl::Display::from_ptr(dpy),
                config: egl::Config::from_ptr(config),
                surface: egl::Surface::from_ptr(surface),
                context: egl::Context::from_ptr(context),
            }
        };
        app.bind(Some(app.surface), app.context);
        app.show_scene(GREEN);
    }
}
