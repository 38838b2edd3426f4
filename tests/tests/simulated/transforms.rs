//! The picture is upright however the screen is turned or mirrored.

use crate::client::*;
use crate::layer::*;
use ash::vk::SurfaceTransformFlagsKHR as Transform;
use vkegl_tests::*;

/// Each transform, and the corner of the stored image (right, bottom) that then holds the picture's top right.
const TRANSFORMS: [(Transform, (bool, bool)); 8] = [
    (Transform::IDENTITY, (true, false)),
    (Transform::ROTATE_90, (true, true)),
    (Transform::ROTATE_180, (false, true)),
    (Transform::ROTATE_270, (false, false)),
    (Transform::HORIZONTAL_MIRROR, (false, false)),
    (Transform::HORIZONTAL_MIRROR_ROTATE_90, (true, false)),
    (Transform::HORIZONTAL_MIRROR_ROTATE_180, (true, true)),
    (Transform::HORIZONTAL_MIRROR_ROTATE_270, (false, true)),
];

#[test]
fn frames_are_pre_rotated_for_each_transform() {
    for transport in ["readback", "shared"] {
        simulated("phone").env("VKEGL_TRANSPORT", transport).run(|| {
            for (number, (transform, (right, bottom))) in TRANSFORMS.into_iter().enumerate() {
                change_device(|device| {
                    device.surface_support.transforms = transform;
                    device.surface_support.current_transform = transform;
                });
                let client = Client::new();
                assert_eq!(surface_size(client.dpy, client.surface), (WIDTH, HEIGHT));
                let frame = client.show_pattern(number);
                let extent = frame.swapchain.extent;
                let edge = |far: bool, side: u32| u32::from(far) * (side - 1);
                assert_eq!(frame.swapchain.transform, transform);
                assert_eq!(
                    frame.stored_pixel(edge(right, extent.width), edge(bottom, extent.height)),
                    [255; 4]
                );
                client.close();
            }
        });
    }
}

#[test]
fn a_running_window_follows_the_screen_as_it_turns() {
    simulated_on(Platform::Xlib, "phone").run(|| {
        let app = App::new(WIDTH, HEIGHT);
        let client = Client::of(&app);
        for (transform, _) in TRANSFORMS {
            change_device(|device| device.surface_support.current_transform = transform);
            client.show_pattern(0);
            assert_eq!(client.show_pattern(1).swapchain.transform, transform);
            assert_eq!(surface_size(app.dpy, app.surface), (WIDTH, HEIGHT));
        }
    });
}

#[test]
fn a_transform_that_the_window_system_keeps_to_itself_is_left_to_it() {
    simulated("phone").run(|| {
        let inherit = Transform::INHERIT;
        change_device(|device| {
            device.surface_support.transforms = inherit;
            device.surface_support.current_transform = inherit;
        });
        assert_eq!(Client::new().show_pattern(0).swapchain.transform, inherit);
    });
}
