//! Hosts with fewer features than Mesa. The test host fails the process if a feature that it hides is used.

use crate::client::*;
use crate::host::*;
use crate::layer::*;
use vkegl_tests::*;

const FLIPS: &str = "GL_MESA_pack_invert GL_ANGLE_pack_reverse_row_order";

fn show_each_format() {
    for (number, sizes) in [RGB888, RGBA8888, RGB565, RGB10_A2].into_iter().enumerate() {
        let client = Client::with(sizes, &[]);
        client.show_pattern(number);
        fill([3, 4, 5, 6], WHITE);
        ok(eglSwapBuffersWithDamageKHR(client.dpy, client.surface, &[3, 4, 5, 6], 1));
        await_presented(&pattern(number).filled([3, 4, 5, 6], WHITE));
        client.close();
    }
}

#[test]
fn frames_are_upright_and_in_order_of_channels_whatever_the_host_lacks() {
    let least = format!(
        "desktop-gl {FLIPS} GL_EXT_read_format_bgra EGL_KHR_no_config_context EGL_MESA_configless_context"
    );
    for lacking in ["desktop-gl", "GL_MESA_pack_invert", FLIPS, "desktop-gl GL_EXT_read_format_bgra", &least]
    {
        let outcome = simulated("hdr-desktop").test_host(lacking).run(|| {
            show_each_format();
            assert!(vkegl_test_host_bytes_read() > 0);
        });
        outcome.assert_quiet();
    }
    simulated("hdr-desktop").test_host(&least).env("VKEGL_TRANSPORT", "shared").run(|| {
        show_each_format();
        assert_eq!(vkegl_test_host_bytes_read(), 0);
    });
}

#[test]
fn what_the_host_lacks_is_not_offered() {
    let lacking = "desktop-gl EGL_KHR_no_config_context EGL_MESA_configless_context EGL_KHR_gl_colorspace EGL_KHR_gl_texture_2D_image";
    simulated("phone").test_host(lacking).run(|| {
        let Client { dpy, config, .. } = Client::new();
        assert_eq!(eglQueryString(dpy, EGL_CLIENT_APIS).string().trim(), "OpenGL_ES");
        assert_eq!(choose_configs(dpy, &[EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT]), []);
        assert!(!extensions(dpy).iter().any(|name| lacking.contains(name) || name.contains("colorspace")));
        fails(EGL_BAD_CONFIG, eglCreateContext(dpy, NONE, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 2]));
        assert!(headless_window(dpy, config, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB]).is_none());
        assert!([EGL_BAD_MATCH, EGL_BAD_ATTRIBUTE].contains(&eglGetError()));
    });
}
