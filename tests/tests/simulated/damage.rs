//! Swaps with damage. The test layer overwrites any image whose contents are discarded, so that stale pixels show.

use crate::client::*;
use crate::host::*;
use crate::layer::*;
use ash::vk::SurfaceTransformFlagsKHR as Transform;
use vkegl_test_layer::Frame;
use vkegl_tests::*;

fn swap_with_damage(client: &Client, rectangles: &[[i32; 4]]) -> Frame {
    ok(eglSwapBuffersWithDamageKHR(
        client.dpy,
        client.surface,
        rectangles.as_flattened(),
        rectangles.len() as i32,
    ));
    ok(eglWaitClient());
    last_frame()
}

/// The frame's damage rectangles in EGL's coordinates, whose origin is at the bottom left.
fn damage(frame: &Frame) -> Vec<[i32; 4]> {
    let from_bottom = |it: &ash::vk::RectLayerKHR| {
        let width = it.extent.width as i32;
        let height = it.extent.height as i32;
        [it.offset.x, frame.size().1 as i32 - it.offset.y - height, width, height]
    };
    frame.damage.iter().map(from_bottom).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Presents {
    Incremental,
    Whole,
}

/// Moves a square across the window, for more frames than there are slots or swapchain images.
fn move_a_square(client: &Client, presents: Presents) {
    let mut expected = pattern(0);
    client.show_pattern(0);
    for step in 0..10 {
        let square = [3 * step + 1, 2 * step, 3, 4];
        fill(square, BLACK);
        expected = expected.filled(square, BLACK);
        let frame = swap_with_damage(client, &[square]);
        assert_shows(&frame, &expected);
        assert_eq!(damage(&frame), Vec::from_iter((presents == Presents::Incremental).then_some(square)));
    }
    assert!(client.show_pattern(1).damage.is_empty());
}

#[test]
fn damage_reaches_incremental_present_and_every_image_stays_whole() {
    for transport in ["readback", "shared"] {
        simulated("phone").env("VKEGL_TRANSPORT", transport).run(|| {
            for transform in
                [Transform::IDENTITY, Transform::ROTATE_90, Transform::HORIZONTAL_MIRROR_ROTATE_270]
            {
                change_device(|device| device.surface_support.current_transform = transform);
                let client = Client::new();
                // Drivers disagree on how to rotate the rectangles, so a rotated frame is presented without them.
                let presents =
                    if transform == Transform::IDENTITY { Presents::Incremental } else { Presents::Whole };
                move_a_square(&client, presents);
                client.close();
            }
        });
    }
}

#[test]
fn without_incremental_present_the_images_are_whole_all_the_same() {
    simulated("plain").run(|| move_a_square(&Client::new(), Presents::Whole));
    simulated("bare").validation(false).run(|| move_a_square(&Client::new(), Presents::Whole));
}

#[test]
fn damage_is_clipped_to_the_window_and_covers_every_rectangle() {
    simulated("hdr-desktop").run(|| {
        let client = Client::new();
        client.show_pattern(0);
        let low = [0, 0, 4, 5];
        let high = [WIDTH - 3, HEIGHT - 2, 3, 2];
        fill(low, WHITE);
        fill(high, BLACK);
        let frame = swap_with_damage(&client, &[[-6, -5, 10, 10], [WIDTH - 3, HEIGHT - 2, 500, i32::MAX]]);
        assert_shows(&frame, &pattern(0).filled(low, WHITE).filled(high, BLACK));
        let blank = || Picture::solid(WIDTH, HEIGHT, BLACK);
        let covered = damage(&frame).into_iter().fold(blank(), |picture, area| picture.filled(area, WHITE));
        assert!(frame.damage.is_empty() || covered.clone().filled(low, WHITE).filled(high, WHITE) == covered);
    });
}

#[test]
fn the_first_frame_of_a_new_swapchain_is_whole_whatever_its_damage() {
    simulated("hdr-desktop").run(|| {
        let client = Client::new();
        client.show_pattern(0);
        inject(vkegl_test_layer::Fault::once("vkQueuePresentKHR", ash::vk::Result::ERROR_OUT_OF_DATE_KHR));
        fill([1, 1, 2, 2], WHITE);
        let frame = swap_with_damage(&client, &[[1, 1, 2, 2]]);
        assert_shows(&frame, &pattern(0).filled([1, 1, 2, 2], WHITE));
        assert!(frame.damage.is_empty() || damage(&frame) == [[0, 0, WIDTH, HEIGHT]], "{:?}", frame.damage);
    });
}

#[test]
fn only_the_damage_is_read_back() {
    simulated("hdr-desktop").test_host("").run(|| {
        let client = Client::new();
        client.show_pattern(0);
        let square = [[8, 8, 4, 4]];
        for _ in 0..8 {
            swap_with_damage(&client, &square);
        }
        let before = vkegl_test_host_bytes_read();
        fill(square[0], WHITE);
        assert_shows(&swap_with_damage(&client, &square), &pattern(0).filled(square[0], WHITE));
        assert_eq!(vkegl_test_host_bytes_read() - before, 4 * 4 * 4);
    });
}

#[test]
fn a_window_with_no_alpha_is_read_back_whole_or_in_part_whichever_way_up_its_rows_come() {
    for lacking in ["", "GL_MESA_pack_invert GL_ANGLE_pack_reverse_row_order"] {
        simulated("plain").test_host(lacking).run(|| {
            // Both the frame and the damage are read in several bands.
            let client = Client::with(RGB888, &[]);
            client.resize(401, 301);
            client.show_pattern(0);
            let area = [7, 11, 350, 270];
            let colour = [200, 100, 50, 255];
            fill(area, colour);
            assert_shows(
                &swap_with_damage(&client, &[area]),
                &Picture::pattern(401, 301, 0).filled(area, colour),
            );
        });
    }
}
