//! Swap intervals, and the present modes that they become.

use crate::client::*;
use crate::layer::*;
use ash::vk::PresentModeKHR as PresentMode;
use vkegl_tests::*;

/// The mode of a frame swapped at this interval, and how many times it was presented.
fn swapped_at(client: &Client, interval: i32) -> (PresentMode, u64) {
    ok(eglSwapInterval(client.dpy, interval));
    let before = record().presented;
    let mode = client.show_pattern(before as usize).swapchain.present_mode;
    (mode, record().presented - before)
}

#[test]
fn intervals_choose_the_mode_and_repeat_frames() {
    simulated("plain").run(|| {
        let client = Client::new();
        assert_eq!(client.show_pattern(3).swapchain.present_mode, PresentMode::FIFO);
        assert_eq!(swapped_at(&client, 0), (PresentMode::IMMEDIATE, 1));
        assert_eq!(swapped_at(&client, 1), (PresentMode::FIFO, 1));
        assert_eq!(swapped_at(&client, 3), (PresentMode::FIFO, 3));
        let repeats: Vec<_> = record().frames.iter().rev().take(3).map(picture).collect();
        assert!(repeats.iter().all(|repeat| *repeat == repeats[0]));
        assert_eq!(swapped_at(&client, 1000), (PresentMode::FIFO, 4));
        assert_eq!(swapped_at(&client, -1), (PresentMode::IMMEDIATE, 1));
        assert_eq!(record().swapchains.len(), 4, "only a change of mode needs a new swapchain");
    });
}

#[test]
fn interval_zero_falls_back_to_mailbox_and_then_to_fifo() {
    simulated("plain").run(|| {
        for modes in [&[PresentMode::FIFO, PresentMode::MAILBOX][..], &[PresentMode::FIFO]] {
            change_device(|device| device.surface_support.present_modes = modes.to_vec());
            let client = Client::new();
            assert_eq!(swapped_at(&client, 0), (*modes.last().unwrap(), 1));
            client.terminate();
        }
    });
}

#[test]
fn with_adaptive_sync_a_negative_interval_is_fifo_relaxed_where_there_is_one() {
    simulated("plain").env("VKEGL_PRESENT_MODE", "adaptive").run(|| {
        let client = Client::new();
        assert_eq!(config_attrib(client.dpy, client.config, EGL_MIN_SWAP_INTERVAL), 0);
        assert_eq!(swapped_at(&client, -1), (PresentMode::FIFO_RELAXED, 1));
        assert_eq!(swapped_at(&client, 0), (PresentMode::IMMEDIATE, 1));
        assert_eq!(swapped_at(&client, 1), (PresentMode::FIFO, 1));
        client.terminate();

        change_device(|device| {
            device.surface_support.present_modes.retain(|&mode| mode != PresentMode::FIFO_RELAXED)
        });
        assert_eq!(swapped_at(&Client::new(), -1), (PresentMode::FIFO, 1));
    });
}

#[test]
fn the_present_mode_setting_overrides_the_interval() {
    for (name, mode) in [
        ("immediate", PresentMode::IMMEDIATE),
        ("mailbox", PresentMode::MAILBOX),
        ("fifo", PresentMode::FIFO),
        ("fifo-relaxed", PresentMode::FIFO_RELAXED),
    ] {
        simulated("plain").env("VKEGL_PRESENT_MODE", name).run(|| {
            let client = Client::new();
            assert_eq!([swapped_at(&client, 0), swapped_at(&client, 1)], [(mode, 1); 2]);
        });
    }
}

#[test]
fn a_present_mode_that_the_surface_lacks_falls_back_with_a_warning() {
    let outcome = simulated("overpromising").env("VKEGL_PRESENT_MODE", "mailbox").run(|| {
        assert_eq!(swapped_at(&Client::new(), 0), (PresentMode::FIFO, 1));
    });
    outcome.assert_logged(&["mailbox"]);
}

#[test]
fn under_fifo_every_frame_is_shown_in_order_on_a_refresh_of_its_own() {
    simulated("phone").run(|| {
        let client = Client::new();
        for number in 0..12 {
            draw_pattern(WIDTH, HEIGHT, number);
            ok(eglSwapBuffers(client.dpy, client.surface));
        }
        ok(eglWaitClient());
        let frames = Vec::from(record().frames);
        assert_eq!(frames.iter().map(picture).collect::<Vec<_>>(), (0..12).map(pattern).collect::<Vec<_>>());
        assert!(frames.is_sorted_by(|earlier, later| earlier.shown_time < later.shown_time));
    });
}

#[test]
fn the_image_count_keeps_within_the_limits_of_the_surface() {
    simulated("plain").run(|| {
        for (least, most) in [(1, 1), (2, 2), (5, 0), (3, 4)] {
            change_device(|device| {
                device.surface_support.min_images = least;
                device.surface_support.max_images = most;
            });
            let client = Client::new();
            for number in 0..7 {
                assert!(client.show_pattern(number).swapchain.images >= least);
            }
            client.close();
        }
    });
}
