//! A GPU reset, after which the kernel rejects submissions from every context that existed before it.

use crate::machines::*;
use vkegl_tests::*;

functions! { gl_address;
    fn glGetGraphicsResetStatus() -> i32;
}

const ROBUST: &[i32] = &[EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT, EGL_LOSE_CONTEXT_ON_RESET];

/// Resets the GPU and submits a clear, since an app learns of a reset only when the kernel rejects one of its commands.
fn lose_context(scene: &Scene, swaps_meanwhile: usize) {
    assert_eq!(glGetGraphicsResetStatus(), GL_NO_ERROR);
    vkegl_test_kernel_reset_gpu();
    scene.swap_frames(swaps_meanwhile);
    clear(RED);
    glFinish();
    assert_ne!(glGetGraphicsResetStatus(), GL_NO_ERROR);
}

#[test]
fn a_robust_app_sees_the_reset_and_its_next_frame_is_shown() {
    let ways = [(Mode::Mesa, "auto"), (Mode::DropIn, "shared"), (Mode::Vendor, "readback")];
    for ((mode, transport), swaps_meanwhile) in ways.into_iter().flat_map(|way| [(way, 0), (way, 2)]) {
        let setup = Amd::new("navi21").on(Platform::Wayland).mode(mode).env("VKEGL_TRANSPORT", transport);
        let outcome = setup.env("WAYLAND_DEBUG", "client").run(|| {
            let mut scene = Scene::with(RGBA8888, &[], &[], ROBUST);
            scene.swap_frames(3);
            lose_context(&scene, swaps_meanwhile);
            scene.replace_context(ROBUST);
            eprintln!("recovered");
            scene.swap_frames(1);
            assert_eq!(glGetGraphicsResetStatus(), GL_NO_ERROR);
        });
        outcome.assert_quiet();
        let (_, after) = outcome.stderr.split_once("recovered").unwrap();
        assert_eq!(after.matches(".attach(wl_buffer").count(), 1, "{after}");
    }
}

#[test]
fn a_window_recovers_from_repeated_resets() {
    let setup = crate::layer::with_recording(Amd::new("navi21").on(Platform::Headless));
    let outcome = setup.run(|| {
        let mut scene = Scene::with(RGBA8888, &[], &[], ROBUST);
        for swaps_meanwhile in [0, 1, 3] {
            scene.swap_frames(2);
            lose_context(&scene, swaps_meanwhile);
            scene.replace_context(ROBUST);
            let before = crate::layer::record().count("vkQueuePresentKHR");
            scene.swap_frames(1);
            assert!(crate::layer::record().count("vkQueuePresentKHR") > before, "the frame was dropped");
        }
        scene.terminate();
    });
    outcome.assert_quiet();
}
