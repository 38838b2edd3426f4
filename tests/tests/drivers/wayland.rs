//! The protocol objects that a driver's swapchain adds to the app's `wl_surface`. A surface may have only one of each
//! kind, and a second is a protocol error that ends the connection.

use crate::layer::{record, with_recording};
use crate::machines::hdr_weston;
use ash::vk;
use vkegl_tests::vulkan::{AppVulkan, NativeWindow};
use vkegl_tests::wayland_client::Proxy;
use vkegl_tests::*;
use wayland_protocols::wp::color_management::v1::client::wp_color_manager_v1::WpColorManagerV1;
use wayland_protocols::wp::tearing_control::v1::client::wp_tearing_control_manager_v1::WpTearingControlManagerV1;

const ASKS_TO_TEAR: &str = ".set_presentation_hint(1)";

fn with_mesa_as_control() -> [Setup; 2] {
    [Mode::Mesa, Mode::DropIn].map(|mode| Setup::on(Platform::Wayland).mode(mode))
}

fn swap_at_interval_zero(app: &App) {
    ok(eglSwapInterval(app.dpy, 0));
    app.show_pattern(0);
    app.show_pattern(1);
}

#[test]
fn a_window_tears_only_when_the_user_asks() {
    for (setting, tears) in [("auto", false), ("adaptive", false), ("mailbox", false), ("immediate", true)] {
        let setup =
            Setup::on(Platform::Wayland).env("VKEGL_PRESENT_MODE", setting).env("WAYLAND_DEBUG", "client");
        let outcome = setup.run(|| swap_at_interval_zero(&App::new(64, 48)));
        assert_eq!(outcome.stderr.contains(ASKS_TO_TEAR), tears, "{setting}");
    }
}

#[test]
fn a_window_on_xwayland_does_not_tear_either() {
    with_recording(Setup::on(Platform::Wayland)).run(|| {
        let _xwayland = crate::machines::start_xwayland();
        let desktop = Desktop::X11(x11::X11::connect_xcb());
        let dpy = initialize(eglGetPlatformDisplay(EGL_PLATFORM_XCB_EXT, desktop.native(), &[]));
        let config = window_config(dpy, RGB888, &[]);
        let window = desktop.window(dpy, config, 64, 48);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        ok(eglSwapInterval(dpy, 0));
        show_pattern(dpy, surface, &window, 0);
        assert_eq!(record().swapchains.last().unwrap().present_mode, vk::PresentModeKHR::MAILBOX);
    });
}

#[test]
fn an_app_can_control_tearing_itself() {
    for setup in with_mesa_as_control() {
        setup.run(|| {
            let app = App::new(64, 48);
            let wayland = app.desktop.wayland();
            let manager: WpTearingControlManagerV1 = wayland.bind();
            manager.get_tearing_control(app.window.wayland().0, wayland.handle(), ());
            swap_at_interval_zero(&app);
            wayland.roundtrip();
        });
    }
}

#[test]
fn a_window_that_names_no_colour_space_leaves_colour_to_the_app() {
    let lists: [&[i32]; 3] =
        [&[], &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR], &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB]];
    for list in lists {
        let outcome = with_recording(hdr_weston()).run(|| {
            let app = App::with(64, 48, RGB888, &[], list);
            let wayland = app.desktop.wayland();
            wayland.bind::<WpColorManagerV1>().get_surface(app.window.wayland().0, wayland.handle(), ());
            app.show_pattern(0);
            wayland.roundtrip();
            // Weston does not list the sRGB curve. On a compositor that does, any colour space other than pass-through
            // makes the driver create a second colour management surface.
            assert_eq!(record().swapchains[0].color_space, vk::ColorSpaceKHR::PASS_THROUGH_EXT);
        });
        assert_eq!(outcome.stderr.matches(".get_surface(new id wp_color_management_surface_v1").count(), 1);
    }
}

#[test]
fn a_window_that_names_a_colour_space_has_it_described() {
    let outcome = hdr_weston().run(|| {
        let app = App::with(64, 48, RGB10_A2, &[], &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_BT2020_PQ_EXT]);
        glClearColor(0.5, 0.4, 0.3, 1.0);
        glClear(GL_COLOR_BUFFER_BIT);
        app.swap();
        // 92, 32 and 10 nits of BT.2020's primaries, on an sRGB output whose white is 203 nits.
        app.window.expect_near(&Picture::solid(64, 48, [211, 98, 53, 255]), 2);
    });
    assert!(outcome.stderr.contains(".set_image_description("));
}

/// Another `wl_egl_window` on the app's `wl_surface`, and an EGL surface on that.
fn second_surface(app: &App) -> Handle {
    let window = wayland_egl::WlEglSurface::new(app.window.wayland().0.id(), 64, 48).unwrap();
    let surface = ok(eglCreateWindowSurface(app.dpy, app.config, Handle::of(window.ptr()), &[]));
    std::mem::forget(window);
    surface
}

#[test]
fn a_surface_that_was_never_swapped_leaves_its_wl_surface_to_another() {
    for setup in with_mesa_as_control() {
        setup.run(|| {
            let app = App::new(64, 48);
            clear(RED);
            let second = second_surface(&app);
            ok(eglMakeCurrent(app.dpy, second, second, app.context));
            show_pattern(app.dpy, second, &app.window, 0);
            app.desktop.wayland().roundtrip();
        });
    }
}

#[test]
fn a_surface_that_was_never_swapped_leaves_its_wl_surface_to_the_apps_swapchain() {
    for setup in with_mesa_as_control() {
        setup.run(|| {
            let app = App::new(64, 48);
            let native = NativeWindow::on_wayland(&app.desktop, &app.window);
            AppVulkan::new().with_swapchain(native, vk::PresentModeKHR::FIFO, |_| {
                app.desktop.wayland().roundtrip();
            });
            app.show_pattern(0);
            app.desktop.wayland().roundtrip();
        });
    }
}

fn take_turns(show: impl Fn(&App, Handle, usize)) {
    let app = App::new(64, 48);
    let surfaces = [app.surface, second_surface(&app)];
    for frame in 0..5 {
        let surface = surfaces[frame % 2];
        ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
        show(&app, surface, frame);
        app.desktop.wayland().roundtrip();
    }
    ok(eglDestroySurface(app.dpy, surfaces[1]));
    show(&app, surfaces[0], 5);
    app.desktop.wayland().roundtrip();
}

#[test]
fn two_surfaces_on_one_wl_surface_can_take_turns() {
    for setup in with_mesa_as_control() {
        setup.run(|| take_turns(|app, surface, frame| show_pattern(app.dpy, surface, &app.window, frame)));
    }
    Amd::new("navi21").on(Platform::Wayland).run(|| {
        take_turns(|app, surface, _| _ = ok(eglSwapBuffers(app.dpy, surface)));
    });
}

#[test]
fn vkegl_asks_for_one_registry_and_puts_each_question_to_the_driver_once() {
    // The validation layer would add queries of its own to the counts.
    let setup = with_recording(Setup::on(Platform::Wayland)).validation(false);
    let outcome = setup.env("WAYLAND_DEBUG", "client").run(|| {
        let desktop = Desktop::connect();
        eprintln!("vkegl starts");
        let dpy = desktop.display();
        let config = window_config(dpy, RGB888, &[]);
        let window = desktop.window(dpy, config, 64, 48);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        ok(eglSwapBuffers(dpy, surface));
        let lists = ["vkGetPhysicalDeviceSurfaceFormatsKHR", "vkGetPhysicalDeviceSurfacePresentModesKHR"];
        assert_eq!(lists.map(|name| record().count(name)), [2, 2], "for the probe and for the window");
    });
    let (_, trace) = outcome.stderr.split_once("vkegl starts").unwrap();
    let registries = trace.lines().filter(|line| line.contains(".get_registry("));
    // The trace shows Mesa's requests with the name of its event queue, so they can be left out.
    assert_eq!(registries.filter(|line| !line.contains("{mesa")).count(), 1);
}

#[test]
fn zink_shares_frames_whether_or_not_the_sync_files_that_it_lists_can_be_had() {
    let setup = Setup::on(Platform::Wayland).host(Host::Zink).env("VKEGL_TRANSPORT", "shared");
    let outcome = setup.run(|| {
        let app = App::new(64, 48);
        assert!(has_extension(app.dpy, "EGL_ANDROID_native_fence_sync"));
        assert_eq!(report(app.dpy)["transport"], "shared");
        for frame in 0..4 {
            app.show_pattern(frame);
        }
        app.terminate();
    });
    outcome.assert_quiet();
}
