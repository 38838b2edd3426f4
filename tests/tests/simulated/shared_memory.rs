//! The shared-memory transport, between llvmpipe and lavapipe.

use crate::client::*;
use crate::host::*;
use crate::layer::*;
use ash::vk::Format;
use vkegl_test_layer::{Fault, Profile};
use vkegl_tests::*;

#[test]
fn frames_reach_a_real_window_with_no_byte_read_back() {
    for platform in Platform::SERVERS {
        let setup = recorded_on(platform).driver(Driver::Lavapipe).test_host("");
        let outcome = setup.env("VKEGL_TRANSPORT", "shared").run(|| {
            let app = App::new(WIDTH, HEIGHT);
            assert_eq!(report(app.dpy)["transport"], "shared");
            for number in 0..4 {
                app.show_pattern(number);
            }
            app.window.resize(101, 77);
            app.show_pattern(0);
            assert_eq!(vkegl_test_host_bytes_read(), 0);
            assert!(record().count("vkGetMemoryFdKHR") > 0);
            app.terminate();
            assert_eq!(record().live_objects(), [].into());
        });
        outcome.assert_quiet();
    }
}

/// Shows a frame on `device`, and checks the frame path by the report and by the bytes read back from the host.
#[track_caller]
fn assert_transport(device: Profile, transport: &str) -> Client {
    change_device(|current| *current = device.clone());
    let before = vkegl_test_host_bytes_read();
    let client = Client::new();
    client.show_pattern(0);
    assert_eq!(report(client.dpy)["transport"], transport);
    let frame_bytes = if transport == "shared" { 0 } else { WIDTH * HEIGHT * 4 };
    assert_eq!(vkegl_test_host_bytes_read() - before, frame_bytes as u64);
    client
}

#[test]
fn sharing_is_the_default_only_on_hardware_that_matches_the_host() {
    simulated("plain").test_host("").run(|| {
        assert_transport(Profile::gpu(), "shared").terminate();
        assert_transport(Profile::plain(), "readback").terminate();

        let client = assert_transport(Profile { foreign: true, ..Profile::gpu() }, "readback");
        assert_off(client.dpy, "shared-memory", "UUID");
        client.terminate();

        let client = assert_transport(Profile::gpu().without(ash::khr::external_memory_fd::NAME), "readback");
        assert_off(client.dpy, "shared-memory", "export");
    });
}

#[test]
fn the_transport_setting_can_turn_sharing_off() {
    simulated("plain").test_host("").env("VKEGL_TRANSPORT", "readback").run(|| {
        assert_off(assert_transport(Profile::gpu(), "readback").dpy, "shared-memory", "VKEGL_TRANSPORT");
    });
}

#[test]
fn a_host_that_cannot_import_memory_is_read_back() {
    simulated("plain").test_host("GL_EXT_memory_object_fd").env("VKEGL_TRANSPORT", "shared").run(|| {
        assert_off(
            assert_transport(Profile::gpu(), "readback").dpy,
            "shared-memory",
            "GL_EXT_memory_object_fd",
        );
    });
}

#[test]
fn a_multisampled_window_is_resolved_into_shared_memory() {
    simulated("plain").test_host("").env("VKEGL_TRANSPORT", "shared").run(|| {
        let dpy = default_display();
        let config = window_config(dpy, RGBA8888, &[EGL_SAMPLES, 4]);
        Client::on(dpy, config, ok(headless_window(dpy, config, &[]))).show_pattern(0);
        assert_eq!(vkegl_test_host_bytes_read(), 0);
    });
}

#[test]
fn a_format_that_cannot_be_exported_is_read_back_without_being_tried() {
    let outcome = simulated("hdr-desktop").test_host("").run(|| {
        change_device(|device| {
            device.hardware = true;
            device.unexportable = vec![Format::A2B10G10R10_UNORM_PACK32];
        });
        Client::with(RGB10_A2, &[]).show_pattern(0);
        assert_eq!((record().count("vkGetMemoryFdKHR"), vkegl_test_host_bytes_read() > 0), (0, true));
        let eight_bits = Client::new();
        eight_bits.show_pattern(1);
        assert_eq!(record().count("vkGetMemoryFdKHR"), 1);
        eight_bits.terminate();

        let client = assert_transport(
            Profile { unexportable: vec![Format::R8G8B8A8_UNORM], ..Profile::gpu() },
            "readback",
        );
        assert_off(client.dpy, "shared-memory", "export");
    });
    outcome.assert_quiet();
}

#[test]
fn frames_are_read_back_whichever_step_of_sharing_fails() {
    for function in ["vkCreateImage", "vkAllocateMemory", "vkBindImageMemory", "vkGetMemoryFdKHR"] {
        let setup = simulated("plain").test_host("").env("VKEGL_TRANSPORT", "shared").validation(false);
        let outcome = setup.run(|| {
            let client = Client::new();
            inject(Fault::once(function, ash::vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
            client.show_pattern(0);
            client.show_pattern(1);
            assert!(vkegl_test_host_bytes_read() > 0);
        });
        outcome.assert_logged(&["frame path is readback", function]);
    }
}

#[test]
fn of_two_vulkan_drivers_for_the_hosts_gpu_the_one_that_shares_memory_is_chosen() {
    // The Vulkan loader loads each library only once, so the second driver is a copy of lavapipe's file.
    let [library, manifest] = ["copy.so", "copy.json"].map(|name| scratch().join(name));
    if !library.exists() {
        let lavapipe = artefacts::library_folder(&Mesa::current().usr()).join("libvulkan_lvp.so");
        std::fs::copy(lavapipe, &library).unwrap();
        let driver = serde_json::json!({"library_path": library, "api_version": "1.3.0"});
        let text = serde_json::json!({"file_format_version": "1.0.0", "ICD": driver}).to_string();
        std::fs::write(&manifest, text).unwrap();
    }
    let drivers = std::env::join_paths([manifest, Driver::Lavapipe.manifest(Mesa::current())]).unwrap();
    simulated_on(Platform::Xcb, "gpu").test_host("").env("VK_ICD_FILENAMES", drivers).run(|| {
        change_device(|device| device.first_has_other_driver = true);
        let app = App::new(WIDTH, HEIGHT);
        assert_eq!(report(app.dpy)["vulkan"]["devices"].as_array().unwrap().len(), 2);
        Client::of(&app).show_pattern(0);
        assert_eq!(vkegl_test_host_bytes_read(), 0);
    });
}
