//! Windows that change size.

use crate::on_both_servers;
use vkegl_tests::*;

/// Responds to each resize as a toolkit does, with one `glViewport`, one draw and one swap.
pub fn resize_and_draw_once() {
    let app = App::new(40, 30);
    app.show_pattern(0);
    for (frame, (width, height)) in
        [(333, 201), (17, 299), (401, 9), (402, 10), (40, 30)].into_iter().enumerate()
    {
        app.window.resize(width, height);
        app.show_pattern(frame + 1);
        assert_eq!(surface_size(app.dpy, app.surface), (width, height));
    }
}

#[test]
fn the_first_frame_after_a_resize_is_whole_however_the_app_finds_gl() {
    for mode in Mode::BOTH {
        for linkage in [Linkage::ProcAddress, Linkage::Direct] {
            Setup::on(Platform::Xlib).mode(mode).linkage(linkage).run(resize_and_draw_once);
        }
    }
}

#[test]
fn the_first_frame_after_a_resize_is_whole_on_swiftshader() {
    for platform in Platform::SERVERS {
        Setup::on(platform).driver(Driver::SwiftShader).run(resize_and_draw_once);
    }
}

#[test]
fn an_app_that_never_sets_a_viewport_follows_the_window_after_a_swap() {
    on_both_servers(|| {
        let app = App::new(40, 30);
        app.show_pattern(0);
        app.window.resize(120, 100);
        eventually(|| {
            clear(GREEN);
            app.swap();
            app.window.pixels().compare(&Picture::solid(120, 100, GREEN), 0)
        });
        assert_eq!(gl_integers(GL_VIEWPORT), [0, 0, 40, 30]);
    });
}

#[test]
fn a_window_resized_while_not_current_gets_a_whole_frame() {
    on_both_servers(|| {
        let app = App::new(40, 30);
        app.show_pattern(0);
        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
        app.window.resize(130, 90);
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
        app.show_pattern(1);
    });
}

#[test]
fn a_resize_during_an_offscreen_pass_leaves_the_framebuffer_bound() {
    on_both_servers(|| {
        let app = App::new(40, 30);
        app.show_pattern(0);
        let framebuffer =
            crate::images::framebuffer_on(crate::images::texture_of(&Picture::solid(150, 100, BLACK)));
        app.window.resize(150, 100);
        draw_pattern(150, 100, 1);
        assert_eq!(gl_integer(GL_FRAMEBUFFER_BINDING), framebuffer);
        // The viewport already has the window's new size, so an app would not call `glViewport` again.
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        draw_texture();
        app.swap();
        app.window.expect(&Picture::pattern(150, 100, 1));
    });
}

#[test]
fn a_viewport_that_an_offscreen_pass_had_before_the_resize_still_grows_the_window() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(16, 16);
        app.show_pattern(0);
        crate::images::framebuffer_on(crate::images::texture_of(&Picture::solid(90, 160, BLACK)));
        draw_pattern(90, 160, 0);
        app.window.resize(90, 160);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        app.show_pattern(1);
    });
}

#[test]
fn a_storm_of_resizes_ends_in_a_whole_frame() {
    on_both_servers(|| {
        let app = App::new(40, 30);
        ok(eglSwapInterval(app.dpy, 0));
        for step in 0..40 {
            let width = 20 + step * 37 % 130;
            let height = 20 + step * 53 % 90;
            app.window.resize(width, height);
            draw_pattern(width, height, 0);
            app.swap();
        }
        app.window.resize(77, 55);
        app.show_pattern(1);
    });
}

/// SwiftShader makes a `wl_registry` for each `VkSurfaceKHR`, and the protocol cannot destroy one.
#[test]
fn resizes_on_swiftshader_reuse_a_few_vulkan_surfaces() {
    let setup = Setup::on(Platform::Wayland).driver(Driver::SwiftShader).env("WAYLAND_DEBUG", "client");
    let outcome = setup.run(|| {
        let app = App::new(64, 48);
        for step in 0..40 {
            app.window.resize(64 + step, 48);
            draw_pattern(64 + step, 48, 0);
            app.swap();
        }
        app.show_pattern(1);
    });
    let registries = outcome.wayland_requests("get_registry").len();
    assert!((1..20).contains(&registries), "{registries} registries");
}
