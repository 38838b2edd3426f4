//! Versions, profiles, flags and sharing.

use crate::{as_on_mesa, on_vkegl};
use vkegl_tests::glx::*;
use vkegl_tests::*;

fn versioned(major: i32, minor: i32, profile: i32) -> Vec<i32> {
    vec![
        GLX_CONTEXT_MAJOR_VERSION_ARB,
        major,
        GLX_CONTEXT_MINOR_VERSION_ARB,
        minor,
        GLX_CONTEXT_PROFILE_MASK_ARB,
        profile,
    ]
}

/// Makes a context of these attributes current on the app's window, and checks that it can draw there.
#[track_caller]
fn switch_to(app: &mut GlxApp, list: &[i32], frame: usize) {
    app.context = glXCreateContextAttribsARB(app.dpy, app.config, NONE, 1, List(list));
    app.bind(app.window.native());
    app.show_pattern(frame);
}

#[test]
fn each_profile_and_flag_reaches_gl() {
    as_on_mesa(|| {
        let app = &mut GlxApp::new(40, 30);
        let core = versioned(3, 3, GLX_CONTEXT_CORE_PROFILE_BIT_ARB);
        switch_to(app, &core, 0);
        assert_eq!(gl_integer(GL_CONTEXT_PROFILE_MASK), GL_CONTEXT_CORE_PROFILE_BIT);
        switch_to(app, &versioned(3, 2, GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB), 1);
        assert_eq!(gl_integer(GL_CONTEXT_PROFILE_MASK), GL_CONTEXT_COMPATIBILITY_PROFILE_BIT);
        switch_to(app, &versioned(2, 0, GLX_CONTEXT_ES2_PROFILE_BIT_EXT), 2);
        assert!(glGetString(GL_VERSION).string().starts_with("OpenGL ES 3"));
        let flags = GLX_CONTEXT_DEBUG_BIT_ARB | GLX_CONTEXT_FORWARD_COMPATIBLE_BIT_ARB;
        switch_to(app, &[&core[..], &[GLX_CONTEXT_FLAGS_ARB, flags]].concat(), 3);
        assert_eq!(
            gl_integer(GL_CONTEXT_FLAGS),
            GL_CONTEXT_FLAG_DEBUG_BIT | GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT
        );
    });
}

#[test]
fn robustness_no_error_and_flush_control_reach_gl() {
    Setup::on_glx().mesa(Mesa::newest()).run(|| {
        let app = &mut GlxApp::new(40, 30);
        let robust = [
            [GLX_CONTEXT_FLAGS_ARB, GLX_CONTEXT_ROBUST_ACCESS_BIT_ARB],
            [GLX_CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, GLX_LOSE_CONTEXT_ON_RESET_ARB],
        ];
        switch_to(app, robust.as_flattened(), 0);
        assert_eq!(gl_integer(GL_RESET_NOTIFICATION_STRATEGY), GL_LOSE_CONTEXT_ON_RESET);
        assert_eq!(gl_integer(GL_CONTEXT_FLAGS), GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT);
        switch_to(app, &[GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_OPENGL_NO_ERROR_ARB, 1], 1);
        assert_eq!(gl_integer(GL_CONTEXT_FLAGS), GL_CONTEXT_FLAG_NO_ERROR_BIT);
        switch_to(app, &[GLX_CONTEXT_RELEASE_BEHAVIOR_ARB, GLX_CONTEXT_RELEASE_BEHAVIOR_NONE_ARB], 2);
        assert_eq!(gl_integer(GL_CONTEXT_RELEASE_BEHAVIOR), GL_NONE);
    });
}

#[test]
fn a_destroyed_context_works_until_it_is_released_and_its_objects_outlive_it() {
    as_on_mesa(|| {
        let mut app = GlxApp::new(40, 30);
        let texture = generated(glGenTextures);
        glBindTexture(GL_TEXTURE_2D, texture);
        let (sharing, separate) = (app.new_context(app.context), app.new_context(NONE));
        glXDestroyContext(app.dpy, app.context);
        assert_eq!(glXGetCurrentContext(), app.context);
        assert_eq!(glXIsDirect(app.dpy, app.context), 1);
        app.show_pattern(0);
        for (frame, (context, has_texture)) in [(sharing, 1), (separate, 0)].into_iter().enumerate() {
            app.context = context;
            app.bind(app.window.native());
            assert_eq!(glIsTexture(texture), has_texture);
            app.show_pattern(frame + 1);
        }
    });
}

#[test]
fn a_context_can_be_current_with_no_drawable_and_describes_itself() {
    as_on_mesa(|| {
        let app = GlxApp::new(8, 8);
        let context = glXCreateContextAttribsARB(
            app.dpy,
            app.config,
            NONE,
            1,
            List(&[GLX_CONTEXT_MAJOR_VERSION_ARB, 3]),
        );
        assert_eq!(glXMakeContextCurrent(app.dpy, NONE, NONE, context), 1);
        assert_eq!(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_UNDEFINED);
        let query = |name| {
            let mut value = -1;
            assert_eq!(glXQueryContext(app.dpy, app.context, name, &mut value), 0);
            value
        };
        let id = fb_attrib(app.dpy, app.config, GLX_FBCONFIG_ID);
        assert_eq!([GLX_FBCONFIG_ID, GLX_RENDER_TYPE, GLX_SCREEN].map(query), [id, GLX_RGBA_TYPE, 0]);
    });
}

#[test]
fn a_program_that_asks_for_an_indirect_context_gets_a_direct_one() {
    on_vkegl(|| {
        let mut app = GlxApp::new(40, 30);
        app.context = glXCreateContext(app.dpy, glXGetVisualFromFBConfig(app.dpy, app.config), NONE, 0);
        assert_eq!(glXIsDirect(app.dpy, app.context), 1);
        app.bind(app.window.native());
        app.show_pattern(0);
    });
}

/// On Mesa's software drivers vkegl binds an FBO of its own for each flush.
#[test]
fn flushes_and_swaps_use_up_no_names_and_keep_the_apps_bindings() {
    on_vkegl(|| {
        let app = GlxApp::new(40, 30);
        app.show_pattern(0);
        let first = generated(glGenFramebuffers);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, first);
        for frame in 1..4 {
            glFlush();
            app.show_pattern(frame);
            glFinish();
        }
        let bindings =
            [GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING, GL_DRAW_BUFFER].map(gl_integer);
        assert_eq!(bindings, [0, first, GL_BACK]);
        assert_eq!([generated(glGenFramebuffers), glGetError()], [first + 1, GL_NO_ERROR]);
    });
}
