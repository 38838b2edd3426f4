//! What `eglInitialize` asks of Vulkan, and what it leaves alone.

use crate::client::*;
use crate::layer::*;
use ash::vk;
use std::collections::BTreeSet;
use vkegl_tests::serde_json::json;
use vkegl_tests::*;

/// The formats and present modes of a real surface, from a Vulkan instance of the test's own.
fn ask_a_real_surface(desktop: &Desktop, window: &Window) -> (BTreeSet<String>, BTreeSet<String>) {
    // SAFETY: every handle is live when it is used.
    unsafe {
        let entry = std::mem::ManuallyDrop::new(ash::Entry::load().unwrap());
        let names = [ash::khr::surface::NAME.as_ptr(), ash::khr::xcb_surface::NAME.as_ptr()];
        let info = vk::InstanceCreateInfo::default().enabled_extension_names(&names);
        let instance = entry.create_instance(&info, None).unwrap();
        let info =
            vk::XcbSurfaceCreateInfoKHR::default().connection(desktop.native().0 as _).window(window.xid());
        let surface =
            ash::khr::xcb_surface::Instance::new(&entry, &instance).create_xcb_surface(&info, None).unwrap();
        let device = instance.enumerate_physical_devices().unwrap()[0];
        let ask = ash::khr::surface::Instance::new(&entry, &instance);
        let formats = ask.get_physical_device_surface_formats(device, surface).unwrap();
        let modes = ask.get_physical_device_surface_present_modes(device, surface).unwrap();
        (
            formats.iter().map(|it| format!("{:?} {:?}", it.format, it.color_space)).collect(),
            modes.iter().map(|mode| format!("{mode:?}").to_lowercase().replace('_', "-")).collect(),
        )
    }
}

#[test]
fn swiftshader_answers_without_a_surface_as_it_does_with_one() {
    with_new_loader(recorded_on(Platform::Xcb)).driver(Driver::SwiftShader).run(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        assert_eq!(record().surfaces_created(), 0);
        assert!(record().count("vkGetPhysicalDeviceSurfaceFormatsKHR") > 0);
        let report = report(dpy);
        assert_eq!(report["vulkan"]["discovery"], "surfaceless-query");

        let window = desktop.window(dpy, window_config(dpy, RGB888, &[]), 32, 32);
        let (formats, modes) = ask_a_real_surface(&desktop, &window);
        assert_eq!(record().surfaces_created(), 1);
        let reported_modes: BTreeSet<String> =
            serde_json::from_value(report["vulkan"]["present_modes"].clone()).unwrap();
        assert_eq!(reported_modes, modes);
        // An sRGB format stores the same bits as the matching UNORM format, so configs name only the UNORM one.
        let twins: BTreeSet<_> = formats.iter().map(|pair| pair.replace("8_SRGB", "8_UNORM")).collect();
        let windowed = report["configs"].as_array().unwrap().iter().filter_map(|config| {
            let in_srgb =
                config["colorspaces"].as_array()?.iter().all(|space| space == "linear" || space == "srgb");
            Some(format!(
                "{} {}",
                config["format"].as_str()?,
                if in_srgb { "SRGB_NONLINEAR" } else { "other" }
            ))
        });
        assert_eq!(windowed.collect::<BTreeSet<_>>(), twins);
    });
}

#[test]
fn debian_12s_loader_would_crash_on_a_null_surface_and_is_not_given_one() {
    recorded_on(Platform::Xcb).driver(Driver::SwiftShader).run(|| {
        let app = App::new(WIDTH, HEIGHT);
        assert_eq!(report(app.dpy)["vulkan"]["discovery"], "probe-surface");
        app.show_pattern(0);
    });
}

#[test]
fn lavapipe_is_asked_through_a_probe_surface_that_does_not_outlive_initialisation() {
    for platform in Platform::SERVERS {
        recorded_on(platform).driver(Driver::Lavapipe).run(|| {
            let dpy = Desktop::connect().display();
            assert_eq!(report(dpy)["vulkan"]["discovery"], "probe-surface");
            assert!(record().surfaces_created() > 0);
            assert_eq!(record().live_objects(), [(vk::ObjectType::INSTANCE, 1)].into());
        });
    }
}

#[test]
fn a_phone_is_asked_without_a_surface_and_a_probe_gives_the_same_offer() {
    simulated("phone").run(|| {
        let surface_support = |route: &str| {
            let dpy = default_display();
            let report = report(dpy);
            assert_eq!(report["vulkan"]["discovery"], route);
            let surface_support =
                json!([extensions(dpy), report["configs"], report["vulkan"]["present_modes"]]);
            ok(eglTerminate(dpy));
            surface_support
        };
        let surfaceless = surface_support("surfaceless-query");
        let queries = record().null_surface_queries;
        assert!(queries > 0 && record().surfaces_created() == 0);

        change_device(|device| *device = device.clone().without(ash::google::surfaceless_query::NAME));
        assert_eq!(surface_support("probe-surface"), surfaceless);
        assert_eq!(record().null_surface_queries, queries);
    });
}

#[test]
fn a_program_with_no_window_gets_no_vulkan_device() {
    recorded_on(Platform::Xlib).run(|| {
        let dpy = Desktop::connect().display();
        let config = pbuffer_config(dpy);
        let surface = pbuffer(dpy, config, WIDTH, HEIGHT);
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        draw_pattern(WIDTH, HEIGHT, 0);
        ok(eglSwapBuffers(dpy, surface));
        assert_eq!(read_pixels(WIDTH, HEIGHT), pattern(0));
        assert_eq!((record().count("vkCreateInstance"), record().count("vkCreateDevice")), (1, 0));

        App::new(WIDTH, HEIGHT).show_pattern(0);
        assert_eq!(record().count("vkCreateDevice"), 1);
    });
}

/// The simulated swapchain has no thread of its own, unlike Mesa's.
#[test]
fn a_window_has_no_thread() {
    simulated_on(Platform::Xlib, "plain").run(|| {
        let threads = || std::fs::read_dir("/proc/self/task").unwrap().count();
        let app = App::new(WIDTH, HEIGHT);
        Client::of(&app).show_pattern(0);
        let with_one = threads();
        for _ in 0..4 {
            let window = app.desktop.window(app.dpy, app.config, WIDTH, HEIGHT);
            let surface = ok(eglCreateWindowSurface(app.dpy, app.config, window.native(), &[]));
            let client = Client { surface, ..Client::of(&app) };
            client.bind();
            client.show_pattern(1);
        }
        // A thread that has been joined can stay in the list for a moment.
        eventually(|| {
            if threads() <= with_one {
                Ok(())
            } else {
                Err(format!("{} threads, after {with_one}", threads()))
            }
        });
    });
}

#[test]
fn the_surfaceless_platform_never_loads_vulkan() {
    recorded_on(Platform::Surfaceless).run(|| {
        let dpy = Desktop::connect().display();
        pbuffer(dpy, pbuffer_config(dpy), WIDTH, HEIGHT);
        assert_eq!(record().calls, [].into());
    });
}
