//! Contexts, and what they can be bound to.

use crate::images::texture_of;
use crate::in_both_modes;
use vkegl_tests::*;

/// Requests a context of each version. Returns the `GL_VERSION` of each, or `None` where creation fails.
fn versions_on_offer() -> Vec<Option<String>> {
    let app = App::new(32, 24);
    let core = EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT;
    let compatibility = EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT;
    let gles = [(1, 1), (2, 0), (3, 0), (3, 1), (3, 2), (4, 0)].map(|version| (version, None));
    let desktop =
        [((2, 1), compatibility), ((3, 3), core), ((4, 5), compatibility), ((4, 5), core), ((5, 0), core)];
    let requests = gles.into_iter().chain(desktop.map(|(version, profile)| (version, Some(profile))));
    let attempt = |(frame, ((major, minor), profile))| {
        let mut list = vec![EGL_CONTEXT_MAJOR_VERSION, major, EGL_CONTEXT_MINOR_VERSION, minor];
        list.extend(Option::iter(&profile).flat_map(|&profile| [EGL_CONTEXT_OPENGL_PROFILE_MASK, profile]));
        ok(eglBindAPI(if profile.is_some() { EGL_OPENGL_API } else { EGL_OPENGL_ES_API }));
        let context = eglCreateContext(app.dpy, app.config, NONE, &list);
        context.is_some().then(|| {
            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, context));
            assert_eq!(context_attrib(app.dpy, context, EGL_CONTEXT_CLIENT_TYPE), eglQueryAPI());
            app.show_pattern(frame);
            glGetString(GL_VERSION).string()
        })
    };
    requests.enumerate().map(attempt).collect()
}

#[test]
fn every_version_of_gl_that_the_host_has_draws_to_a_window() {
    let on = |mode| Setup::on(Platform::Xlib).mode(mode).run(versions_on_offer).value;
    let mesa = on(Mode::Mesa);
    assert!(mesa.as_array().unwrap().iter().filter(|version| version.is_string()).count() >= 8, "{mesa}");
    for mode in Mode::BOTH {
        assert_eq!(on(mode), mesa);
    }
}

#[test]
fn a_share_group_outlives_its_first_context() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(64, 48);
        let texture = texture_of(&Picture::pattern(64, 48, 2));
        glFinish();
        let sharer = gles_context(app.dpy, app.config, app.context);
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, gles_context(app.dpy, app.config, NONE)));
        assert_eq!(glIsTexture(texture), 0);
        ok(eglDestroyContext(app.dpy, app.context));

        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, sharer));
        glBindTexture(GL_TEXTURE_2D, texture);
        draw_texture();
        app.swap();
        app.window.expect(&Picture::pattern(64, 48, 2));
    });
}

#[test]
fn a_context_draws_to_one_surface_and_reads_from_another() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(64, 48);
        let source = pbuffer(app.dpy, app.config, 64, 48);
        ok(eglMakeCurrent(app.dpy, source, source, app.context));
        draw_pattern(64, 48, 1);

        ok(eglMakeCurrent(app.dpy, app.surface, source, app.context));
        assert_eq!([EGL_DRAW, EGL_READ].map(eglGetCurrentSurface), [app.surface, source]);
        clear(GREEN);
        app.swap();
        app.window.expect(&Picture::solid(64, 48, GREEN));
        assert_eq!(read_pixels(64, 48), Picture::pattern(64, 48, 1));

        clear(BLUE);
        ok(eglMakeCurrent(app.dpy, source, app.surface, app.context));
        assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, BLUE));
    });
}

#[test]
fn a_context_without_a_config_draws_to_surfaces_of_any() {
    in_both_modes(Platform::Xlib, || {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let context = gles_context(dpy, NONE, NONE);
        assert_eq!(context_attrib(dpy, context, EGL_CONFIG_ID), 0);
        for sizes in [RGB888, RGBA8888, RGB565] {
            let config = window_config(dpy, sizes, &[]);
            let window = desktop.window(dpy, config, 40, 30);
            let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
            ok(eglMakeCurrent(dpy, surface, surface, context));
            show_pattern(dpy, surface, &window, 0);
        }
    });
}

#[test]
fn a_context_says_which_buffer_it_renders_to() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(8, 8);
        let query = |name| context_attrib(app.dpy, app.context, name);
        assert_eq!(query(EGL_CONFIG_ID), config_attrib(app.dpy, app.config, EGL_CONFIG_ID));
        assert_eq!([EGL_CONTEXT_CLIENT_VERSION, EGL_RENDER_BUFFER].map(query), [3, EGL_BACK_BUFFER]);
        ok(eglMakeCurrent(app.dpy, NONE, NONE, app.context));
        assert_eq!(query(EGL_RENDER_BUFFER), EGL_NONE);
        assert_eq!(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_UNDEFINED);
    });
}

#[test]
fn robustness_and_debugging_reach_the_host() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(32, 24);
        let list = [
            [EGL_CONTEXT_MAJOR_VERSION, 3],
            [EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE],
            [EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT, EGL_TRUE],
            [EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT, EGL_LOSE_CONTEXT_ON_RESET],
        ];
        let context = ok(eglCreateContext(app.dpy, app.config, NONE, list.as_flattened()));
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, context));
        assert_eq!(gl_integer(GL_RESET_NOTIFICATION_STRATEGY), GL_LOSE_CONTEXT_ON_RESET);
        let flags = GL_CONTEXT_FLAG_DEBUG_BIT | GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT;
        assert_eq!(gl_integer(GL_CONTEXT_FLAGS) & flags, flags);
        app.show_pattern(0);
    });
}

#[test]
fn a_context_that_does_not_flush_on_release_still_shows_all_it_drew() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(64, 48);
        let list = [
            EGL_CONTEXT_MAJOR_VERSION,
            3,
            EGL_CONTEXT_RELEASE_BEHAVIOR_KHR,
            EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR,
        ];
        ok(eglMakeCurrent(
            app.dpy,
            app.surface,
            app.surface,
            ok(eglCreateContext(app.dpy, app.config, NONE, &list)),
        ));
        app.show_pattern(0);
        app.show_pattern(1);
    });
}
