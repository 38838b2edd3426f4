//! Checks that each config supports what its attributes claim.

use crate::choose_config::describe_configs;
use crate::on_both_servers;
use std::collections::BTreeSet;
use vkegl_tests::*;

#[test]
fn every_format_of_window_config_draws_to_a_window() {
    on_both_servers(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let mut tried = BTreeSet::new();
        for config in
            choose_configs(dpy, &[EGL_RENDERABLE_TYPE, 0, EGL_COLOR_COMPONENT_TYPE_EXT, EGL_DONT_CARE])
        {
            let others = [EGL_SAMPLES, EGL_NATIVE_VISUAL_ID].map(|name| config_attrib(dpy, config, name));
            if tried.insert((channel_sizes(dpy, config), others)) {
                let window = desktop.window(dpy, config, 33, 21);
                let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
                ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                let bits = [GL_RED_BITS, GL_GREEN_BITS, GL_BLUE_BITS, GL_ALPHA_BITS].map(gl_integer);
                assert_eq!(bits, channel_sizes(dpy, config));
                show_pattern(dpy, surface, &window, tried.len());
            }
        }
        assert!(tried.len() >= 6, "{tried:?}");
    });
}

#[test]
fn a_config_claims_exactly_the_apis_that_it_makes_contexts_for() {
    Setup::on(Platform::Xlib).run(|| {
        let dpy = Desktop::connect().display();
        let config = window_config(dpy, RGB888, &[]);
        let gles = [(EGL_OPENGL_ES_BIT, 1), (EGL_OPENGL_ES2_BIT, 2), (EGL_OPENGL_ES3_BIT, 3)];
        for (bit, version) in gles.into_iter().chain([(EGL_OPENGL_BIT, 2)]) {
            ok(eglBindAPI(if bit == EGL_OPENGL_BIT { EGL_OPENGL_API } else { EGL_OPENGL_ES_API }));
            let context = eglCreateContext(dpy, config, NONE, &[EGL_CONTEXT_MAJOR_VERSION, version]);
            assert_eq!(
                config_attrib(dpy, config, EGL_RENDERABLE_TYPE) & bit != 0,
                context.is_some(),
                "bit {bit:#x}"
            );
        }
    });
}

#[test]
fn only_converted_configs_are_slow() {
    crate::on_both_servers_and_drivers(|| {
        let dpy = Desktop::connect().display();
        let report = report(dpy);
        for sizes in [RGB565, RGB888, RGBA8888] {
            let attrib = |name| config_attrib(dpy, window_config(dpy, sizes, &[]), name);
            let mut rows = report["configs"].as_array().unwrap().iter();
            let format =
                rows.find(|row| row["id"] == attrib(EGL_CONFIG_ID)).unwrap()["format"].as_str().unwrap();
            let converted = sizes == RGB565 && !format.contains("5G6");
            assert_eq!(
                attrib(EGL_CONFIG_CAVEAT),
                if converted { EGL_SLOW_CONFIG } else { EGL_NONE },
                "{format}"
            );
        }
    });
}

#[test]
fn config_ids_count_from_one_and_are_the_same_in_every_run_and_mode() {
    let [drop_in, vendor] = Mode::BOTH.map(|mode| {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let configs =
                Vec::from_iter(describe_configs(Desktop::connect().display()).into_iter().map(|pair| pair.1));
            let ids = BTreeSet::from_iter(configs.iter().map(|config| config[&EGL_CONFIG_ID]));
            assert!(ids.into_iter().eq(1..=configs.len() as i32));
            configs
        })
    });
    assert_eq!(drop_in.value, vendor.value);
}

/// To answer these queries, vkegl creates a probe context on a host display, and then terminates that display.
#[test]
fn the_first_questions_about_limits_and_apis_disturb_no_frame() {
    for mode in Mode::BOTH {
        for platform in Platform::SERVERS {
            Setup::on(platform).mode(mode).env_remove("VKEGL_LOG").run(|| {
                let app = App::new(64, 48);
                app.show_pattern(0);
                draw_pattern(64, 48, 1);
                let widest = config_attrib(app.dpy, app.config, EGL_MAX_PBUFFER_WIDTH);
                assert_eq!(widest, gl_integer(GL_MAX_RENDERBUFFER_SIZE));
                assert_ne!(config_attrib(app.dpy, app.config, EGL_RENDERABLE_TYPE) & EGL_OPENGL_ES2_BIT, 0);
                fill([3, 4, 5, 6], WHITE);
                app.swap();
                app.window.expect(&Picture::pattern(64, 48, 1).filled([3, 4, 5, 6], WHITE));
                app.terminate();
            });
        }
    }
}

/// Mesa's configs list 4096 as the largest size. vkegl probes for the true limit only when a surface is larger than
/// that.
#[test]
fn a_window_can_grow_past_the_size_that_mesa_lists() {
    Setup::on(Platform::Xlib).screen((4200, 48)).env_remove("VKEGL_LOG").run(|| {
        let app = App::new(64, 48);
        app.show_pattern(0);
        app.window.resize(4200, 48);
        app.show_pattern(1);
        assert_eq!(surface_size(app.dpy, app.surface), (4200, 48));
    });
}
