//! Machines with two GPUs. Where both are Mesa's, Mesa's own EGL is the control.

use crate::machines::*;
use vkegl_tests::*;

const AMD: &str = "1002";
const NVIDIA: &str = "10de";

fn node_of(dpy: Handle) -> Option<String> {
    eglQueryDeviceStringEXT(device_of(dpy), EGL_DRM_RENDER_NODE_FILE_EXT).get()
}

/// The reason that `vkegl doctor` gives for the choice of GPU.
fn reason(dpy: Handle) -> String {
    let report = report(dpy);
    report["features"].as_array().unwrap().iter().find(|feature| feature["name"] == "gpu").unwrap()["reason"]
        .to_string()
}

#[test]
fn a_wayland_window_renders_where_it_would_on_mesas_egl() {
    // On the DRM shim's newer GPUs, RADV crashes in any program that presents to another GPU, even vkcube.
    let machine = Amd::new("polaris10").with_second_gpu(AMD);
    let cases = [
        (0, None, 0, "the window server runs on it"),
        (1, None, 1, "the window server runs on it"),
        (0, Some("1"), 1, "DRI_PRIME"),
        (1, Some("1"), 0, "DRI_PRIME"),
        (0, Some("pci-0000_05_00_0"), 1, "DRI_PRIME"),
        (0, Some("1002:73bf"), 1, "DRI_PRIME"),
        (0, Some("pci-0000_09_00_0"), 0, "the window server runs on it"),
    ];
    for (weston_gpu, prime, gpu, why) in cases {
        for mode in [Mode::Mesa, Mode::DropIn] {
            let setup = machine.with_weston_on(Platform::Wayland, weston_gpu).mode(mode);
            let setup = prime.into_iter().fold(setup, |setup, value| setup.env("DRI_PRIME", value));
            setup.run(|| {
                let scene = Scene::new();
                scene.swap_frames(3);
                assert_eq!(node_of(scene.dpy).unwrap(), [FIRST_NODE, SECOND_NODE][gpu]);
                if mode == Mode::DropIn {
                    assert!(reason(scene.dpy).contains(why), "{}", reason(scene.dpy));
                    assert_eq!(report(scene.dpy)["transport"], "shared");
                    assert!(vkegl_test_kernel_submissions(gpu) > 0);
                    assert_eq!(vkegl_test_kernel_submissions(1 - gpu), 0, "the other GPU was woken");
                }
            });
        }
    }
}

#[test]
fn an_x_server_names_its_gpu_through_dri3() {
    let machine = Amd::new("navi21").with_second_gpu(AMD);
    for (weston_gpu, node) in [(0, FIRST_NODE), (1, SECOND_NODE)] {
        machine.with_weston_on(Platform::Wayland, weston_gpu).run(|| {
            let _xwayland = start_xwayland();
            let dpy = initialize(eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, NONE, &[]));
            assert_eq!(node_of(dpy).unwrap(), node);
            assert!(reason(dpy).contains("the window server runs on it"), "{}", reason(dpy));
        });
    }
}

#[test]
fn a_server_with_no_gpu_gets_software_unless_dri_prime_names_one() {
    let setup = Amd::new("navi21").on(Platform::Xlib);
    for mode in [Mode::Mesa, Mode::DropIn] {
        setup.clone().mode(mode).run(|| {
            App::new(64, 48).show_pattern(0);
            assert!(renderer().starts_with("llvmpipe"), "{}", renderer());
        });
    }
    setup.env("DRI_PRIME", "1").run(|| {
        Scene::new().swap_frames(2);
        assert!(renderer().contains("navi21"), "{}", renderer());
    });
}

#[test]
fn mesas_switch_for_software_is_obeyed() {
    for mode in [Mode::Mesa, Mode::DropIn] {
        Amd::new("navi21").on(Platform::Wayland).mode(mode).env("LIBGL_ALWAYS_SOFTWARE", "true").run(|| {
            Scene::new().swap_frames(1);
            assert!(renderer().starts_with("llvmpipe"), "{}", renderer());
        });
    }
}

/// A laptop whose second GPU is NVIDIA's, and on which NVIDIA's vendor file sorts before Mesa's.
fn laptop(weston_gpu: usize) -> Setup {
    let setup = Amd::new("navi21").with_second_gpu(NVIDIA).with_weston_on(Platform::Wayland, weston_gpu);
    setup.with_nvidia_egl(NvidiaEgl::Simulated).env("VKEGL_TEST_HOST_NODE", SECOND_NODE)
}

#[test]
fn a_laptops_nvidia_gpu_is_left_asleep() {
    for mode in Mode::BOTH {
        laptop(0).mode(mode).run(|| {
            assert!(has_extension(NONE, "EGL_EXT_device_enumeration"));
            let scene = Scene::new();
            scene.swap_frames(2);
            assert_eq!(node_of(scene.dpy).unwrap(), FIRST_NODE);
            assert!(is_loaded("libvkegl_test_host.so"));
            assert_eq!(vkegl_test_host_enumerations(), 0);
        });
    }
}

#[test]
fn nvidias_gpu_renders_when_the_user_or_the_compositor_says_so() {
    let cases = [
        (laptop(0).env("__NV_PRIME_RENDER_OFFLOAD", "1"), "__NV_PRIME_RENDER_OFFLOAD"),
        (laptop(0).env("DRI_PRIME", "1"), "DRI_PRIME"),
        (laptop(1), "the window server runs on it"),
    ];
    for (setup, why) in cases {
        setup.run(|| {
            let scene = Scene::new();
            scene.swap_frames(2);
            assert_eq!(renderer(), SIMULATED_NVIDIA);
            assert!(reason(scene.dpy).contains(why), "{}", reason(scene.dpy));
        });
    }
}

#[test]
fn a_list_of_vendor_files_hides_the_other_vendors_as_it_does_from_libglvnd() {
    let setup = laptop(0).env("__NV_PRIME_RENDER_OFFLOAD", "1");
    setup.env("__EGL_VENDOR_LIBRARY_FILENAMES", Mesa::current().manifest()).run(|| {
        assert_eq!(node_of(Desktop::connect().display()).unwrap(), FIRST_NODE);
    });
}

#[test]
fn the_gpu_setting_names_a_gpu_under_a_server_that_has_none() {
    let setup = Amd::new("navi21").with_second_gpu(AMD).on(Platform::Xlib);
    let nodes = ["0", " 1 ", "ANY", "Navi21", "pci-0000_05"].map(|wanted| {
        let outcome = setup.clone().env("VKEGL_GPU", wanted).run(|| {
            let scene = Scene::new();
            scene.swap_frames(2);
            assert!(renderer().contains("navi21") && reason(scene.dpy).contains("VKEGL_GPU"));
            node_of(scene.dpy)
        });
        outcome.value.as_str().unwrap().to_owned()
    });
    assert_ne!(nodes[0], nodes[1]);
    assert_eq!(nodes[2..], [&nodes[0], &nodes[0], SECOND_NODE]);
}

#[test]
fn the_gpu_flag_reaches_a_glx_window() {
    let setup = Amd::new("navi21").on(Platform::Xlib).mode(Mode::Mesa).linkage(Linkage::Glx);
    let setup =
        setup.x_server(XServer { has_glx: true, ..XServer::default() }).env("XDG_CACHE_HOME", scratch());
    let command = artefacts::command();
    for (flags, expected) in [(&[][..], "llvmpipe"), (&["--gpu", "navi21"], "navi21")] {
        setup.clone().under([&[command.to_str().unwrap(), "run"], flags, &["--"]].concat()).run(|| {
            let app = glx::GlxApp::on_any_vendor(64, 48, &[glx::GLX_DOUBLEBUFFER, 1]);
            assert!(glx::is_glx_ours(app.dpy) && renderer().contains(expected), "{}", renderer());
            draw_pattern(64, 48, 0);
            app.swap();
            glx::glXWaitGL();
            assert_eq!(vkegl_test_kernel_submissions(0) > 0, expected == "navi21");
        });
    }
}

#[test]
fn a_gpu_that_is_not_there_is_an_error_that_lists_those_that_are() {
    for wanted in ["2", "GeForce 4090"] {
        let setup = Amd::new("navi21").with_second_gpu(AMD).on(Platform::Xlib).env("VKEGL_GPU", wanted);
        let outcome = setup.run(|| {
            let dpy = Desktop::connect().get_display(&[]);
            fails(EGL_NOT_INITIALIZED, eglInitialize(dpy, &mut 0, &mut 0));
        });
        outcome.assert_logged(&["VKEGL_GPU", wanted, "0 \"", "1 \"", "navi21", "pci-0000_05_00_0"]);
    }
}
