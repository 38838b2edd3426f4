//! How many contexts vkegl makes on a software driver. Each takes a quarter as long as Mesa's whole start-up.

use crate::host::*;
use vkegl_tests::*;

/// A setup for counting contexts. Logging is off, because the log names the renderer, and that query needs a context.
pub fn counting(platform: Platform) -> Setup {
    Setup::on(platform).test_host("").env_remove("VKEGL_LOG")
}

#[test]
fn a_first_frame_takes_the_apps_context_and_to_read_back_a_blit_context() {
    for (platform, transport, contexts) in
        [(Platform::Xlib, "readback", 2), (Platform::Wayland, "readback", 2), (Platform::Xlib, "direct", 1)]
    {
        let mesa = if transport == "direct" { Mesa::newest() } else { Mesa::current() };
        counting(platform).mesa(mesa).env("VKEGL_TRANSPORT", transport).run(|| {
            let dpy = Desktop::connect().display();
            assert!(!choose_configs(dpy, &[]).is_empty());
            assert_eq!(vkegl_test_host_contexts_asked_for(), 0);

            App::new(64, 48).show_pattern(0);
            assert_eq!(vkegl_test_host_contexts_asked_for(), contexts);
        });
    }
}

#[test]
fn a_hosts_protection_is_not_tried_where_vulkan_has_none() {
    counting(Platform::Xlib).host_with_protected_textures().run(|| {
        assert!(!has_extension(Desktop::connect().display(), "EGL_EXT_protected_surface"));
        assert_eq!(vkegl_test_host_contexts_asked_for(), 0);
    });
}

#[test]
fn a_question_that_only_a_context_can_answer_takes_one_in_a_process() {
    counting(Platform::Xlib).run(|| {
        let desktop = Desktop::connect();
        let ask = |names: &[i32]| {
            let dpy = desktop.display();
            let answers: Vec<_> =
                names.iter().map(|&name| config_attrib(dpy, pbuffer_config(dpy), name)).collect();
            ok(eglTerminate(dpy));
            answers
        };
        let apis = [EGL_RENDERABLE_TYPE, EGL_CONFORMANT];
        assert_eq!(ask(&apis), ask(&apis));
        assert_eq!(vkegl_test_host_contexts_asked_for(), 1);
        let sizes = [EGL_MAX_PBUFFER_WIDTH, EGL_MAX_PBUFFER_HEIGHT, EGL_MAX_PBUFFER_PIXELS];
        assert_eq!(ask(&sizes), ask(&sizes));
        assert_eq!(vkegl_test_host_contexts_asked_for(), 2);
    });
}
