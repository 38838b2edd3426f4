//! `EGL_EXT_protected_surface` on radeonsi and RADV. The simulated kernel records which buffers are encrypted or
//! mapped.

use crate::amd::dma_bufs_attached;
use crate::machines::*;
use vkegl_tests::*;

const PROTECTED: &[i32] = &[EGL_PROTECTED_CONTENT_EXT, EGL_TRUE];
const DEPTH: &[i32] = &[EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8];

/// A frame with sides of this length is larger than any of the drivers' internal buffers, so size tells them apart.
const SIDE: i32 = 3000;

/// How many buffers large enough for a frame have been allocated unencrypted, allocated encrypted, and mapped.
#[derive(Debug, PartialEq)]
struct Frames {
    plain: usize,
    encrypted: usize,
    mapped: usize,
}

fn frames() -> Frames {
    let [plain, encrypted, mapped] =
        [0, 1, 2].map(|event| vkegl_test_kernel_count(event, 2 * (SIDE * SIDE) as u64));
    Frames { plain, encrypted, mapped }
}

#[track_caller]
fn assert_only_encrypted(least: usize) {
    let frames = frames();
    assert!(frames.encrypted >= least && frames.plain == 0 && frames.mapped == 0, "{frames:?}");
}

fn protection_extensions(dpy: Handle) -> Vec<String> {
    extensions(dpy).into_iter().filter(|name| name.contains("protected")).collect()
}

#[test]
fn the_extensions_are_those_of_mesas_own_egl() {
    for mode in Mode::WITH_CONTROL {
        for platform in [Platform::Wayland, Platform::Surfaceless] {
            protecting_amd(platform).mode(mode).run(|| {
                let dpy = Desktop::connect().display();
                assert_eq!(protection_extensions(dpy), ["EGL_EXT_protected_surface"]);
                let list = [PROTECTED, &[EGL_CONTEXT_MAJOR_VERSION, 3]].concat();
                fails(EGL_BAD_ATTRIBUTE, eglCreateContext(dpy, NONE, NONE, &list));
            });
        }
    }
}

#[test]
fn a_missing_requirement_is_named() {
    let cases = [
        (protecting_amd(Platform::Headless), "supportsProtected"),
        (protecting_amd(Platform::Wayland).env("VKEGL_TRANSPORT", "readback"), "VKEGL_TRANSPORT"),
        (protecting_amd(Platform::Surfaceless).env_remove("VKEGL_TEST_TMZ"), "EGL_EXT_protected_surface"),
    ];
    for (setup, link) in cases {
        setup.run(|| {
            let dpy = Desktop::connect().display();
            assert_eq!(protection_extensions(dpy), [""; 0]);
            assert_off(dpy, "protected-surface", link);
        });
    }
}

#[test]
fn every_buffer_of_a_protected_window_is_encrypted_and_never_mapped() {
    let srgb = [PROTECTED, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB]].concat();
    let kinds: [([i32; 4], &[i32], &[i32]); 6] = [
        (RGB888, &[], PROTECTED),
        (RGB565, &[], PROTECTED),
        (RGBA8888, DEPTH, PROTECTED),
        (RGBA8888, &[], &srgb),
        (RGB10_A2, &[], PROTECTED),
        (RGBA16F, DEPTH, PROTECTED),
    ];
    for (index, (sizes, config_list, surface_list)) in kinds.into_iter().enumerate() {
        let setup = protecting_amd(Platform::Wayland).mode(Mode::BOTH[index % 2]);
        let outcome = setup.env("WAYLAND_DEBUG", "client").run(|| {
            let scene = Scene::with(sizes, config_list, surface_list, &[]);
            assert_eq!(surface_attrib(scene.dpy, scene.surface, EGL_PROTECTED_CONTENT_EXT), EGL_TRUE);
            scene.resize(SIDE, SIDE);
            scene.swap_frames(3);
            scene.resize(SIDE + 7, SIDE);
            ok(eglSurfaceAttrib(scene.dpy, scene.surface, EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER));
            scene.swap_frames(2);
            assert_eq!(glGetError(), GL_NO_ERROR);
            scene.terminate();
            // Each of the two sizes has the app's colour buffer, a slot, and two swapchain images.
            assert_only_encrypted(2 * 4);
        });
        assert_eq!(dma_bufs_attached(outcome.assert_quiet()), 5);
    }
}

#[test]
fn an_ordinary_window_is_not_encrypted_and_is_mapped_if_it_is_read_back() {
    for transport in ["shared", "readback"] {
        protecting_amd(Platform::Wayland).env("VKEGL_TRANSPORT", transport).run(|| {
            let scene = Scene::new();
            scene.resize(SIDE, SIDE);
            scene.swap_frames(3);
            let frames = frames();
            assert!(frames.plain >= 4 && frames.encrypted == 0, "{frames:?}");
            assert_eq!(frames.mapped > 0, transport == "readback");
        });
    }
}

#[test]
fn a_protected_pbuffer_is_encrypted_in_either_api_and_so_is_its_texture() {
    let outcome = protecting_amd(Platform::Surfaceless).run(|| {
        let dpy = Desktop::connect().display();
        let wanted = [EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE];
        let config = exact_config(dpy, RGBA8888, &wanted);
        let texture = [EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D];
        let list = [PROTECTED, &texture, &[EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE]].concat();
        let surface = ok(eglCreatePbufferSurface(dpy, config, &list));
        for api in [EGL_OPENGL_API, EGL_OPENGL_ES_API] {
            ok(eglBindAPI(api));
            let context = ok(eglCreateContext(dpy, config, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 3]));
            ok(eglMakeCurrent(dpy, surface, surface, context));
            draw_pattern(SIDE, SIDE, 0);
            glFinish();
            assert_eq!(glGetError(), GL_NO_ERROR);
        }
        assert_only_encrypted(1);
        ok(eglBindTexImage(dpy, surface, EGL_BACK_BUFFER));
        assert_only_encrypted(2);
    });
    outcome.assert_quiet();
}

#[test]
fn samples_and_depths_are_encrypted_too_in_either_api() {
    let srgb = [PROTECTED, &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB]].concat();
    let kinds =
        [(RGBA8888, 0, PROTECTED), (RGBA8888, 4, PROTECTED), (RGB888, 4, &srgb), (RGBA16F, 2, PROTECTED)];
    let outcome = protecting_amd(Platform::Wayland).run(|| {
        for api in [EGL_OPENGL_API, EGL_OPENGL_ES_API] {
            for (sizes, samples, surface_list) in kinds {
                let before = frames().encrypted;
                ok(eglBindAPI(api));
                let scene = Scene::with(sizes, &[DEPTH, &[EGL_SAMPLES, samples]].concat(), surface_list, &[]);
                assert_eq!(gl_integer(GL_SAMPLES), samples);
                scene.resize(SIDE, SIDE);
                scene.swap_frames(2);
                assert_eq!(glGetError(), GL_NO_ERROR);
                scene.terminate();
                // Colour and depth buffers, their multisampled versions if any, a slot and a swapchain image.
                assert_only_encrypted(before + if samples > 0 { 6 } else { 4 });
            }
        }
    });
    outcome.assert_quiet();
}
