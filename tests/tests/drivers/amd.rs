//! Windows on radeonsi and RADV, under synchronisation validation. Nothing is drawn on Mesa's DRM shim, so these tests
//! check calls and not pixels.

use crate::layer::{record, with_recording};
use crate::machines::*;
use ash::vk::PresentModeKHR;
use vkegl_tests::vulkan::{AppVulkan, MinimalRenderLoop, NativeWindow};
use vkegl_tests::*;

const SRGB: &[i32] = &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];

/// How many dma-bufs a process attached to its surfaces.
pub fn dma_bufs_attached(outcome: &Outcome) -> usize {
    let trace = outcome.wayland_trace();
    let mut dma_bufs = Vec::new();
    let mut attached = 0;
    for line in trace.lines() {
        let buffer = line.split_once("wl_buffer@").and_then(|(_, rest)| rest.split([',', ')', '.']).next());
        if line.contains(".create_immed(") {
            dma_bufs.push(buffer);
        } else if line.contains(".attach(") && dma_bufs.contains(&buffer) {
            attached += 1;
        }
    }
    attached
}

#[test]
fn each_generation_swaps_through_shared_memory() {
    for generation in AMD_GENERATIONS {
        for platform in [Platform::Headless, Platform::Wayland] {
            let outcome = Amd::new(generation).on(platform).env("WAYLAND_DEBUG", "client").run(|| {
                let scene = Scene::new();
                let report = report(scene.dpy);
                assert!(renderer().contains(generation), "{}", renderer());
                assert!(report["vulkan"]["device"].to_string().contains("RADV"), "{}", report["vulkan"]);
                assert_eq!(report["transport"], "shared");

                let before = vkegl_test_kernel_submissions(0);
                scene.swap_frames(4);
                scene.resize(201, 133);
                ok(eglSwapInterval(scene.dpy, 0));
                scene.swap_frames(4);
                ok(eglSwapBuffersWithDamageKHR(scene.dpy, scene.surface, &[3, 4, 5, 6], 1));
                scene.terminate();
                assert!(vkegl_test_kernel_submissions(0) - before >= 2 * 9, "GL and Vulkan each submit");
            });
            outcome.assert_quiet();
            assert_eq!(dma_bufs_attached(&outcome), if platform == Platform::Wayland { 9 } else { 0 });
        }
    }
}

#[test]
fn every_kind_of_window_swaps_by_both_transports() {
    let kinds: [([i32; 4], &[i32], &[i32]); 6] = [
        (RGB888, &[], &[]),
        (RGB565, &[], &[]),
        (RGBA8888, &[], SRGB),
        (RGBA8888, &[EGL_SAMPLES, 4, EGL_DEPTH_SIZE, 24], &[]),
        (RGB10_A2, &[], &[]),
        (RGBA16F, &[], &[]),
    ];
    for (mode, transport) in Mode::BOTH.into_iter().zip(["shared", "readback"]) {
        let setup = Amd::new("navi21").on(Platform::Wayland).mode(mode).env("VKEGL_TRANSPORT", transport);
        let outcome = setup.env("WAYLAND_DEBUG", "client").run(|| {
            for (sizes, config_list, surface_list) in kinds {
                let scene = Scene::with(sizes, config_list, surface_list, &[]);
                scene.swap_frames(3);
                assert_eq!(glGetError(), GL_NO_ERROR);
                scene.terminate();
            }
        });
        assert_eq!(dma_bufs_attached(outcome.assert_quiet()), 3 * kinds.len());
    }
}

#[test]
fn frames_are_read_back_when_the_kernel_will_not_export_their_memory() {
    let outcome = with_recording(Amd::new("navi21").on(Platform::Headless)).run(|| {
        // The driver may have to export the swapchain's own images, so exports start to fail only once those exist.
        let scene = Scene::new();
        vkegl_test_kernel_refuse_exports();
        scene.swap_frames(4);
        assert_eq!(record().count("vkQueuePresentKHR"), 4);
    });
    outcome.assert_logged(&["frame path is readback", "vkGetMemoryFdKHR"]);
}

#[test]
fn nothing_that_radeonsi_offers_is_hidden_without_a_reason_in_the_docs() {
    let offered = |mode| {
        let setup = Amd::new("navi21").on(Platform::Wayland).mode(mode);
        let outcome = setup.run(|| all_extensions(Desktop::connect().display()));
        serde_json::from_value::<Vec<String>>(outcome.value).unwrap()
    };
    let mut missing = offered(Mode::Mesa);
    let ours = offered(Mode::DropIn);
    assert!(missing.iter().any(|name| name == "EGL_ANDROID_native_fence_sync"), "{missing:?}");
    let page = std::fs::read_to_string(artefacts::workspace().join("docs/extensions.md")).unwrap();
    let (_, reasons) = page.split_once("| Mesa lists it, and vkegl does not |").unwrap();
    missing.retain(|name| !ours.contains(name) && !reasons.contains(&format!("`{name}`")));
    assert_eq!(missing, [""; 0]);
}

#[test]
fn frames_are_timed_by_the_compositor_where_there_is_one_and_else_by_waiting_for_them() {
    for (platform, source) in
        [(Platform::Wayland, "wp_presentation"), (Platform::Headless, "VK_KHR_present_wait")]
    {
        let outcome = Amd::new("navi21").on(platform).run(|| {
            let scene = Scene::new();
            assert!(report(scene.dpy)["features"].to_string().contains(&format!("has {source}")));
            let timed = timing::Timed::start(scene.dpy, scene.surface);
            assert_eq!(timed.supported(), timing::DESKTOP_TIMES);
            for (interval, side) in [(1, 64), (2, 64), (0, 64), (1, 99)] {
                ok(eglSwapInterval(scene.dpy, interval));
                scene.resize(side, side);
                assert!(timed.swap_and_await() < timed.swap_and_await());
            }
            let knows_refresh = timed.compositor_time(EGL_COMPOSITE_INTERVAL_ANDROID).is_some();
            assert_eq!(knows_refresh, platform == Platform::Wayland);
        });
        outcome.assert_quiet();
    }
}

const STEADY_FRAMES: u32 = 10;

/// How many times this thread would have slept in the kernel during `STEADY_FRAMES` frames.
fn kernel_waits_in(mut frame: impl FnMut()) -> u32 {
    let before = vkegl_test_kernel_waits();
    for _ in 0..STEADY_FRAMES {
        frame();
    }
    vkegl_test_kernel_waits() - before
}

/// The waits of a minimal Vulkan program, which come only from its limit on queued frames and from the driver.
fn kernel_waits_of_bare_vulkan(scene: &Scene) -> u32 {
    let mut waits = 0;
    let native = match Platform::current() {
        Platform::Wayland => {
            NativeWindow::on_wayland(&scene.desktop, &scene.desktop.window(scene.dpy, scene.config, 64, 48))
        }
        _ => NativeWindow { connection: NONE, id: NONE, size: (64, 48) },
    };
    AppVulkan::new().with_swapchain(native, PresentModeKHR::MAILBOX, |swapchain| {
        let mut frames = MinimalRenderLoop::new(swapchain);
        kernel_waits_in(|| frames.clear_and_present());
        waits = kernel_waits_in(|| frames.clear_and_present());
    });
    assert!(waits >= STEADY_FRAMES, "the limit's waits were not counted");
    waits
}

#[test]
fn a_steady_frame_waits_for_the_gpu_only_to_limit_the_frames_that_are_queued() {
    for platform in [Platform::Headless, Platform::Wayland] {
        let outcome = with_recording(Amd::new("navi21").on(platform)).run(|| {
            let scene = Scene::new();
            let most = kernel_waits_of_bare_vulkan(&scene);
            ok(eglSwapInterval(scene.dpy, 0));
            scene.swap_frames(STEADY_FRAMES as usize);
            let before = record();
            let waits = kernel_waits_in(|| {
                draw_pattern(64, 48, 0);
                ok(eglSwapBuffers(scene.dpy, scene.surface));
            });
            assert!(waits <= most, "{waits} waits, where {most} would do");

            ok(eglWaitClient());
            let calls = |name| (record().count(name) - before.count(name)) as u32;
            let names = ["vkImportSemaphoreFdKHR", "vkWaitForFences", "vkQueueWaitIdle"];
            assert_eq!(names.map(calls), [STEADY_FRAMES, STEADY_FRAMES, 0]);
        });
        outcome.assert_quiet();
    }
}

#[test]
fn a_frame_and_its_blit_are_one_submission_unless_a_blit_context_blits() {
    let outcome = Amd::new("navi21").on(Platform::Wayland).run(|| {
        let scene = Scene::new();
        ok(eglSwapInterval(scene.dpy, 0));
        scene.swap_frames(STEADY_FRAMES as usize);
        let submissions_in_frames = || {
            glFinish();
            let before = vkegl_test_kernel_submissions(0);
            for _ in 0..STEADY_FRAMES {
                clear(RED);
                ok(eglSwapBuffers(scene.dpy, scene.surface));
            }
            glFinish();
            vkegl_test_kernel_submissions(0) - before
        };
        assert_eq!(submissions_in_frames(), 2 * STEADY_FRAMES, "one is the app's, and one Vulkan's");
        glEnable(GL_SCISSOR_TEST);
        glScissor(0, 0, 8, 8);
        assert_eq!(submissions_in_frames(), 2 * STEADY_FRAMES, "a scissor changes nothing");
        glReadBuffer(GL_NONE);
        assert_eq!(submissions_in_frames(), 3 * STEADY_FRAMES, "the third is a blit context's");
    });
    outcome.assert_quiet();
}
