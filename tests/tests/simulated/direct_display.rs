//! Windows directly on a display plane, with no window server.

use crate::client::*;
use crate::layer::*;
use vkegl_test_layer::{DisplaySurface, Fault, Profile};
use vkegl_tests::serde_json::json;
use vkegl_tests::*;

functions! { eglGetProcAddress;
    fn eglGetOutputLayersEXT(dpy: Handle, list: &[isize], layers: *mut Handle, size: i32, count: *mut i32) -> i32;
    fn eglGetOutputPortsEXT(dpy: Handle, list: &[isize], ports: *mut Handle, size: i32, count: *mut i32) -> i32;
    fn eglOutputLayerAttribEXT(dpy: Handle, layer: Handle, name: i32, value: isize) -> i32;
    fn eglQueryOutputLayerAttribEXT(dpy: Handle, layer: Handle, name: i32, value: *mut isize) -> i32;
    fn eglQueryOutputPortAttribEXT(dpy: Handle, port: Handle, name: i32, value: *mut isize) -> i32;
}

fn layers(dpy: Handle) -> Vec<Handle> {
    listed(|layers, size, count| eglGetOutputLayersEXT(dpy, &[], layers, size, count))
}

/// Shows a frame on an output layer, and returns the display, plane and mode that the frame went to.
#[track_caller]
fn show_on(dpy: Handle, layer: Handle, list: &[isize]) -> (usize, u32, (u32, u32, u32)) {
    let config = config_of(dpy, RGB888);
    let client = Client::on(dpy, config, ok(eglCreatePlatformWindowSurface(dpy, config, layer, list)));
    let frame = client.show_pattern(record().presented as usize);
    client.close();
    let DisplaySurface { monitor, plane, mode } = record().display_surfaces.pop().unwrap();
    assert_eq!(frame.size(), (mode.0, mode.1));
    (monitor, plane, mode)
}

#[test]
fn every_display_is_a_port_and_every_plane_of_one_is_a_layer() {
    let outcome = simulated("kiosk").run(|| {
        let dpy = device_display();
        assert!(has_extension(dpy, "EGL_EXT_output_base") && has_extension(dpy, "EGL_VKEGL_output_window"));
        assert_eq!(listed(|ports, size, count| eglGetOutputPortsEXT(dpy, &[], ports, size, count)).len(), 2);
        let mode =
            |width, height, millihertz| json!({"width": width, "height": height, "millihertz": millihertz});
        let outputs = json!([
            {"name": "Lobby panel", "planes": [0, 2],
             "modes": [mode(320, 200, 60_000), mode(320, 200, 120_000), mode(160, 100, 59_940)]},
            {"name": "Headset", "planes": [1, 2], "modes": [mode(256, 144, 90_000), mode(128, 72, 72_000)]},
        ]);
        assert_eq!(report(dpy)["outputs"], outputs);

        let places = layers(dpy).into_iter().map(|layer| show_on(dpy, layer, &[]));
        let places: Vec<_> = places.map(|(monitor, plane, (width, ..))| (monitor, plane, width)).collect();
        assert_eq!(places, [(0, 0, 320), (0, 2, 320), (1, 1, 256), (1, 2, 256)]);
    });
    outcome.assert_quiet();
}

#[test]
fn lists_that_are_cut_short_are_asked_for_again() {
    // Validation is off, because it keeps the first count of planes that it sees.
    simulated("kiosk").validation(false).run(|| {
        let outputs = |undercounts| {
            change_device(|device| device.undercounts = undercounts);
            let dpy = device_display();
            let outputs = report(dpy)["outputs"].clone();
            ok(eglTerminate(dpy));
            outputs
        };
        assert_eq!(outputs(true), outputs(false));
        assert!(record().incomplete_answers >= 4);
    });
}

#[test]
fn the_size_of_a_window_picks_the_mode() {
    let outcome = simulated("kiosk").mode(Mode::Vendor).env("VKEGL_LOG", "info").run(|| {
        let dpy = device_display();
        let layer = layers(dpy)[0];
        assert_eq!(show_on(dpy, layer, attribs![EGL_WIDTH, 160, EGL_HEIGHT, 100]).2, (160, 100, 59_940));
        let unknown = attribs![EGL_WIDTH, 256, EGL_HEIGHT, 144];
        fails(EGL_BAD_MATCH, eglCreatePlatformWindowSurface(dpy, config_of(dpy, RGB888), layer, unknown));
    });
    outcome.assert_logged(&["320x200", "160x100"]);
}

#[test]
fn the_display_mode_setting_picks_the_size_and_the_nearest_rate() {
    for (setting, mode) in [("320x200@120", (320, 200, 120_000)), ("160X100@60", (160, 100, 59_940))] {
        simulated("kiosk").env("VKEGL_DISPLAY_MODE", setting).run(|| {
            let dpy = device_display();
            assert_eq!(show_on(dpy, layers(dpy)[0], &[]).2, mode);
        });
    }
}

#[test]
fn a_plane_takes_one_window_at_a_time() {
    simulated("kiosk").run(|| {
        let dpy = device_display();
        let layers = layers(dpy);
        let config = config_of(dpy, RGB888);
        let window = |index: usize| eglCreatePlatformWindowSurface(dpy, config, layers[index], &[]);
        let overlay = ok(window(1));
        fails(EGL_BAD_ALLOC, window(1));
        fails(EGL_BAD_ALLOC, window(3));
        assert_eq!(show_on(dpy, layers[2], &[]).1, 1);
        ok(eglDestroySurface(dpy, overlay));
        assert_eq!(show_on(dpy, layers[3], &[]).1, 2);
    });
}

#[test]
fn layers_have_swap_intervals_and_invented_outputs_are_refused() {
    simulated("kiosk").run(|| {
        let dpy = device_display();
        let layer = layers(dpy)[0];
        let invented = Handle(0x1234);
        let attrib = |name| queried(|value| eglQueryOutputLayerAttribEXT(dpy, layer, name, value));
        assert_eq!(
            [EGL_MIN_SWAP_INTERVAL, EGL_SWAP_INTERVAL_EXT, EGL_MAX_SWAP_INTERVAL].map(attrib),
            [0, 1, 4]
        );
        ok(eglOutputLayerAttribEXT(dpy, layer, EGL_SWAP_INTERVAL_EXT, 2));
        show_on(dpy, layer, &[]);
        assert_eq!((attrib(EGL_SWAP_INTERVAL_EXT), record().presented), (2, 2));

        fails(
            EGL_BAD_OUTPUT_LAYER_EXT,
            eglQueryOutputLayerAttribEXT(dpy, invented, EGL_SWAP_INTERVAL_EXT, &mut 0),
        );
        fails(EGL_BAD_OUTPUT_PORT_EXT, eglQueryOutputPortAttribEXT(dpy, invented, EGL_WIDTH, &mut 0));
        fails(
            EGL_BAD_NATIVE_WINDOW,
            eglCreatePlatformWindowSurface(dpy, config_of(dpy, RGB888), invented, &[]),
        );
    });
}

#[test]
fn a_failure_of_any_display_call_gives_an_error_or_no_outputs_and_leaks_nothing() {
    simulated("kiosk").validation(false).run(|| {
        for function in [
            "vkGetPhysicalDeviceDisplayPropertiesKHR",
            "vkGetPhysicalDeviceDisplayPlanePropertiesKHR",
            "vkGetDisplayPlaneSupportedDisplaysKHR",
            "vkGetDisplayModePropertiesKHR",
            "vkGetDisplayPlaneCapabilitiesKHR",
            "vkCreateDisplayPlaneSurfaceKHR",
        ] {
            let fault = Fault::always(function, ash::vk::Result::ERROR_OUT_OF_HOST_MEMORY);
            let dpy = device_display();
            let layer = layers(dpy)[0];
            inject(fault);
            let surface = eglCreatePlatformWindowSurface(dpy, config_of(dpy, RGB888), layer, &[]);
            assert!(surface.is_some() || eglGetError() == EGL_BAD_ALLOC, "{function}");
            ok(eglTerminate(dpy));

            assert_off(device_display(), "windows", function);
            ok(eglTerminate(dpy));
            assert_eq!(record().live_objects(), [].into(), "{function}");
            stop_injecting();
        }
    });
}

#[test]
fn an_acquire_that_times_out_does_not_lose_the_window_and_a_real_loss_does() {
    simulated("kiosk").run(|| {
        // Without `scans_out`, the test layer still reports the driver as Mesa, so vkegl applies its Mesa workarounds.
        change_device(|device| device.scans_out = false);
        let dpy = device_display();
        let config = config_of(dpy, RGB888);
        let client =
            Client::on(dpy, config, ok(eglCreatePlatformWindowSurface(dpy, config, layers(dpy)[0], &[])));
        change_device(|device| device.false_surface_losses = 2);
        client.show_pattern(0);
        change_device(|device| assert_eq!(device.false_surface_losses, 0));

        inject(Fault::once("vkAcquireNextImageKHR", ash::vk::Result::ERROR_SURFACE_LOST_KHR));
        eglSwapBuffers(dpy, client.surface);
        fails(EGL_BAD_CURRENT_SURFACE, eglWaitClient());
    });
}

#[test]
fn a_device_with_no_display_has_pbuffers_only() {
    simulated("kiosk").run(|| {
        for device in [Profile::plain(), Profile::kiosk()] {
            change_device(|current| {
                *current = Profile { monitors: vec![], planes: vec![], ..device.clone() }
            });
            let dpy = device_display();
            assert!(!has_extension(dpy, "EGL_EXT_output_base"));
            assert_eq!(choose_configs(dpy, &[EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT]), []);
            assert_eq!(report(dpy)["outputs"], json!([]));
            pbuffer(dpy, pbuffer_config(dpy), 4, 4);
            ok(eglTerminate(dpy));
        }
    });
}
