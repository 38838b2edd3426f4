//! `EGL_EXT_protected_content` and `EGL_EXT_protected_surface`. The test layer, for Vulkan, and the test host, for GL,
//! each fail the process if protected pixels could leave protected memory.

use crate::client::*;
use crate::host::*;
use crate::layer::*;
use vkegl_test_layer::{Fault, Profile};
use vkegl_tests::*;

const PROTECTED: &[i32] = &[EGL_PROTECTED_CONTENT_EXT, EGL_TRUE];

fn protected_client() -> Client {
    let dpy = default_display();
    let config = config_of(dpy, RGBA8888);
    let context =
        ok(eglCreateContext(dpy, config, NONE, &[PROTECTED, &[EGL_CONTEXT_MAJOR_VERSION, 3]].concat()));
    let client = Client { dpy, config, context, surface: ok(headless_window(dpy, config, PROTECTED)) };
    client.bind();
    client
}

#[test]
fn a_protected_frame_stays_in_protected_memory_all_the_way_to_the_swapchain() {
    let outcome = with_shared_presentable_images(simulated("phone"))
        .protecting_host()
        .env("VKEGL_LOG", "info")
        .run(|| {
            let client = protected_client();
            assert_eq!(client.get(EGL_PROTECTED_CONTENT_EXT), EGL_TRUE);
            assert_eq!(context_attrib(client.dpy, client.context, EGL_PROTECTED_CONTENT_EXT), EGL_TRUE);
            let changes: [&dyn Fn(); 4] = [
                &|| {},
                &|| client.resize(64, 48),
                &|| {
                    inject(Fault::once("vkQueueSubmit", ash::vk::Result::ERROR_DEVICE_LOST));
                    client.present();
                },
                &|| client.set(EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER),
            ];
            for (number, change) in changes.iter().enumerate() {
                change();
                assert!(client.show_pattern(number).swapchain.protected);
                assert_eq!(vkegl_test_host_draws_protected(), 1);
            }
            let record = record();
            assert!(record.protected_submissions >= 4 && !record.exports.is_empty());
            for (&file, &protected) in &record.exports {
                assert!(protected && vkegl_test_host_protects_file(file) == 1);
            }
            assert_eq!(vkegl_test_host_bytes_read(), 0);
        });
    assert!(!outcome.stderr.contains("EGL_BAD"), "{}", outcome.stderr);
}

#[test]
fn protected_and_ordinary_windows_work_side_by_side() {
    simulated("phone").protecting_host().run(|| {
        let ordinary = Client::new();
        assert_eq!(ordinary.get(EGL_PROTECTED_CONTENT_EXT), EGL_FALSE);
        assert_eq!(context_attrib(ordinary.dpy, ordinary.context, EGL_PROTECTED_CONTENT_EXT), EGL_FALSE);
        ordinary.show_pattern(3);
        let protected = protected_client();
        for number in 0..2 {
            protected.bind();
            assert!(protected.show_pattern(number).swapchain.protected);
            ordinary.bind();
            assert!(!ordinary.show_pattern(number + 2).swapchain.protected);
        }
    });
}

#[test]
fn a_protected_queue_is_there_only_while_a_protected_window_is() {
    simulated("phone").protecting_host().run(|| {
        let has_queue = || record().protected_devices.iter().any(|device| record().live.contains(device));
        let ordinary = Client::new();
        ordinary.show_pattern(0);
        assert_eq!(record().protected_devices, []);

        let protected = protected_client();
        protected.show_pattern(1);
        assert!(has_queue());
        protected.close();
        assert!(!has_queue());
        ordinary.bind();
        ordinary.show_pattern(2);
    });
}

#[test]
fn a_protected_window_is_refused_and_never_read_back_when_memory_cannot_be_shared() {
    simulated("phone").protecting_host().run(|| {
        inject(Fault::always("vkGetMemoryFdKHR", ash::vk::Result::ERROR_TOO_MANY_OBJECTS));
        let dpy = default_display();
        let config = config_of(dpy, RGBA8888);
        let surface = headless_window(dpy, config, PROTECTED);
        let presented = surface.is_some() && {
            Client::on(dpy, config, surface);
            eglSwapBuffers(dpy, surface) == EGL_TRUE && eglWaitClient() == EGL_TRUE
        };
        assert_eq!((presented, eglGetError()), (false, EGL_BAD_ALLOC));
        assert_eq!((record().presented, vkegl_test_host_bytes_read()), (0, 0));
    });
}

#[test]
fn protected_pixels_cannot_be_bound_for_a_copy_to_an_ordinary_surface() {
    simulated_on(Platform::Xlib, "phone").protecting_host().run(|| {
        let app = App::with(WIDTH, HEIGHT, RGB888, &[], PROTECTED);
        let ordinary = pbuffer(app.dpy, app.config, WIDTH, HEIGHT);
        fails(EGL_BAD_ACCESS, eglMakeCurrent(app.dpy, ordinary, app.surface, app.context));

        use x11rb::connection::Connection;
        use x11rb::protocol::xproto::ConnectionExt;
        let xcb = &app.desktop.x11().xcb;
        let pixmap = xcb.generate_id().unwrap();
        xcb.create_pixmap(24, pixmap, app.window.xid(), WIDTH as u16, HEIGHT as u16)
            .unwrap()
            .check()
            .unwrap();
        fails(EGL_BAD_ACCESS, eglCopyBuffers(app.dpy, app.surface, Handle(pixmap as usize)));
    });
}

#[test]
fn pbuffers_and_images_can_be_protected_too() {
    simulated("phone").protecting_host().run(|| {
        let Client { dpy, config, context, .. } = protected_client();
        let surface =
            ok(eglCreatePbufferSurface(dpy, config, &[PROTECTED, &[EGL_WIDTH, 4, EGL_HEIGHT, 4]].concat()));
        assert_eq!(surface_attrib(dpy, surface, EGL_PROTECTED_CONTENT_EXT), EGL_TRUE);
        ok(eglMakeCurrent(dpy, surface, surface, context));
        assert_eq!(vkegl_test_host_draws_protected(), 1);

        let texture = generated(glGenTextures);
        glBindTexture(GL_TEXTURE_2D, texture);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, &RED);
        let before = vkegl_test_host_protected_objects();
        ok(eglCreateImageKHR(dpy, context, EGL_GL_TEXTURE_2D, Handle(texture as usize), PROTECTED));
        assert_eq!(vkegl_test_host_protected_objects(), before + 1);
    });
}

#[test]
fn on_a_host_with_protected_textures_an_ordinary_context_draws_as_it_does_to_any_window() {
    let outcome = simulated("phone").host_with_protected_textures().run(|| {
        let dpy = default_display();
        assert!(has_extension(dpy, "EGL_EXT_protected_surface"));
        assert_off(dpy, "protected-content", "protected contexts");
        for (api, samples) in
            [EGL_OPENGL_ES_API, EGL_OPENGL_API].into_iter().flat_map(|api| [(api, 0), (api, 4)])
        {
            for sizes in [RGB888, RGB565, RGBA8888, RGB10_A2, RGBA16F] {
                ok(eglBindAPI(api));
                let config = window_config(dpy, sizes, &[EGL_DEPTH_SIZE, 16, EGL_SAMPLES, samples]);
                let context = ok(eglCreateContext(dpy, config, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 3]));
                let space = if sizes == RGBA16F {
                    EGL_GL_COLORSPACE_SCRGB_LINEAR_EXT
                } else {
                    EGL_GL_COLORSPACE_LINEAR
                };
                let surface =
                    ok(headless_window(dpy, config, &[PROTECTED, &[EGL_GL_COLORSPACE, space]].concat()));
                let client = Client { dpy, config, context, surface };
                client.bind();
                assert_eq!([GL_VIEWPORT, GL_SCISSOR_BOX].map(gl_integers), [[0, 0, WIDTH, HEIGHT]; 2]);
                assert_eq!(gl_integer(GL_SAMPLES), samples);
                assert!(client.show_pattern(0).swapchain.protected);

                client.resize(64, 48);
                client.show_pattern(1);
                glViewport(0, 0, 64, 48);
                glClear(GL_DEPTH_BUFFER_BIT);
                glEnable(GL_DEPTH_TEST);
                draw_strip(WHOLE_VIEWPORT, "vec4(1.0)");
                draw_strip(WHOLE_VIEWPORT, "vec4(1.0, 0.0, 0.0, 1.0)");
                assert_shows(&client.present(), &Picture::from_fn(64, 48, |_, _| WHITE));
                client.close();
            }
        }
    });
    outcome.assert_quiet();
}

#[track_caller]
fn assert_unprotected(missing_link: &str) {
    let dpy = default_display();
    assert_off(dpy, "protected-content", missing_link);
    assert_off(dpy, "protected-surface", missing_link);
    assert!(!extensions(dpy).iter().any(|name| name.contains("protected")));
    let config = config_of(dpy, RGBA8888);
    fails(EGL_BAD_ATTRIBUTE, headless_window(dpy, config, PROTECTED));
    fails(
        EGL_BAD_ATTRIBUTE,
        eglCreateContext(dpy, config, NONE, &[PROTECTED, &[EGL_CONTEXT_MAJOR_VERSION, 3]].concat()),
    );
    ok(eglTerminate(dpy));
}

#[test]
fn with_one_vulkan_link_missing_nothing_is_advertised_and_the_link_is_named() {
    simulated("phone").protecting_host().run(|| {
        let phone = Profile::phone;
        let mut unprotected_surface = phone();
        unprotected_surface.surface_support.protected = false;
        for (device, link) in [
            (unprotected_surface, "supportsProtected"),
            (phone().without(ash::khr::surface_protected_capabilities::NAME), "supportsProtected"),
            (Profile { protected_memory: false, ..phone() }, "protectedMemory"),
            (Profile { protected_queue: false, ..phone() }, "protected queue"),
            (phone().without(ash::khr::external_memory_fd::NAME), "export"),
            (Profile { foreign: true, ..phone() }, "UUID"),
        ] {
            change_device(|current| *current = device.clone());
            assert_unprotected(link);
        }
    });
}

#[test]
fn with_a_link_missing_in_the_host_or_the_settings_nothing_is_advertised() {
    simulated("phone").run(|| assert_unprotected("the host has no protected"));
    let protecting = simulated("phone").protecting_host();
    protecting.clone().test_host("GL_EXT_memory_object_fd").run(|| assert_unprotected("import"));
    protecting.env("VKEGL_TRANSPORT", "readback").run(|| assert_unprotected("VKEGL_TRANSPORT"));
}

#[test]
fn a_mesa_that_claims_protected_surfaces_needs_protected_textures_too() {
    simulated("phone").host_with_protected_textures().test_host("GL_EXT_protected_textures").run(|| {
        let dpy = default_display();
        assert_off(dpy, "protected-surface", "GL_EXT_protected_textures");
        assert!(!has_extension(dpy, "EGL_EXT_protected_surface"));
        fails(EGL_BAD_ATTRIBUTE, headless_window(dpy, config_of(dpy, RGBA8888), PROTECTED));
    });
}

#[test]
fn each_extension_needs_the_hosts_own() {
    let both = ["EGL_EXT_protected_content", "EGL_EXT_protected_surface"];
    for (lacking, left) in both.into_iter().zip(both.into_iter().rev()) {
        simulated("phone").protecting_host().test_host(lacking).run(|| {
            let mut listed = extensions(default_display());
            listed.retain(|name| name.contains("protected"));
            assert_eq!(listed, [left]);
        });
    }
}

#[test]
fn a_window_that_lacks_the_protection_of_the_probe_is_a_bad_match() {
    simulated("phone").protecting_host().run(|| {
        let dpy = default_display();
        change_device(|device| device.surface_support.protected = false);
        fails(EGL_BAD_MATCH, headless_window(dpy, config_of(dpy, RGBA8888), PROTECTED));
    });
}

#[test]
fn the_host_ends_a_process_that_reads_a_protected_window() {
    let outcome = simulated("phone").protecting_host().exits_with(&[70]).run(|| {
        protected_client();
        read_pixels(1, 1);
    });
    assert!(outcome.stderr.contains("protected pixels must not be read back"));
}
