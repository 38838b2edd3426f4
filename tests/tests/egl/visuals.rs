//! X visuals. A window is opaque unless the app asks for translucency, and shows the right colours on a screen of any
//! depth.

use vkegl_tests::x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use vkegl_tests::*;

const GLES: [i32; 2] = [EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT];

fn visual(dpy: Handle, config: Handle) -> u32 {
    config_attrib(dpy, config, EGL_NATIVE_VISUAL_ID) as u32
}

#[test]
fn the_first_config_with_alpha_gives_an_opaque_window() {
    for (mode, driver) in [
        (Mode::Mesa, Driver::Lavapipe),
        (Mode::DropIn, Driver::Lavapipe),
        (Mode::Vendor, Driver::SwiftShader),
    ] {
        Setup::on(Platform::Xlib).mode(mode).driver(driver).run(|| {
            let app = App::with(64, 48, RGBA8888, &[], &[]);
            assert_eq!(visual(app.dpy, app.config), app.desktop.x11().screen().root_visual);
            clear([100, 0, 50, 0]);
            app.swap();
            app.window.expect(&Picture::solid(64, 48, [100, 0, 50, 255]));
        });
    }
}

#[test]
fn each_config_with_alpha_comes_again_in_the_second_group_with_a_32_bit_visual() {
    Setup::on(Platform::Xlib).run(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let configs = choose_configs(dpy, &[GLES, [EGL_ALPHA_SIZE, 8]].concat());
        let (first, second) = configs.split_at(configs.len() / 2);
        assert!(!first.is_empty());
        for (&opaque, &blending) in first.iter().zip(second) {
            let both = |name| [opaque, blending].map(|config| config_attrib(dpy, config, name));
            assert_eq!(both(EGL_CONFIG_SELECT_GROUP_EXT), [0, 1]);
            assert_eq!(both(EGL_NATIVE_VISUAL_ID).map(|id| desktop.x11().depth_of(id as u32)), [24, 32]);
            for name in [EGL_DEPTH_SIZE, EGL_STENCIL_SIZE, EGL_SAMPLES] {
                assert_eq!(both(name)[0], both(name)[1]);
            }
        }
    });
}

#[test]
fn the_alpha_setting_makes_the_first_config_translucent() {
    Setup::on(Platform::Xlib).env("VKEGL_ALPHA", "premultiplied").run(|| {
        let app = App::with(64, 48, RGBA8888, &[], &[]);
        clear([100, 0, 50, 128]);
        app.swap();
        app.window.expect(&Picture::solid(64, 48, [100, 0, 50, 128]));
    });
}

/// The visual's red, green and blue masks.
fn masks(x11: &vkegl_tests::x11::X11, visual: u32) -> [u32; 3] {
    let mut visuals = x11.screen().allowed_depths.iter().flat_map(|depth| &depth.visuals);
    let found = visuals.find(|listed| listed.visual_id == visual).unwrap();
    [found.red_mask, found.green_mask, found.blue_mask]
}

/// Shows the pattern in a new window of this visual, which may have any depth.
fn show_in_visual(desktop: &Desktop, dpy: Handle, config: Handle, visual: u32) {
    let x11 = desktop.x11();
    // The width is odd, so that rows of 16-bit pixels need padding.
    let window = x11.create_window(visual, [0, 0, 33, 21]);
    x11.xcb.map_window(window).unwrap().check().unwrap();
    let surface = ok(eglCreateWindowSurface(dpy, config, Handle(window as usize), &[]));
    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
    draw_pattern(33, 21, 0);
    ok(eglSwapBuffers(dpy, surface));
    Picture::pattern(33, 21, 0).await_from(0, || {
        let image =
            x11.xcb.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, 33, 21, !0).unwrap().reply().unwrap();
        let bytes = if image.depth == 16 { 2 } else { 4 };
        Picture::from_fn(33, 21, |x, y| {
            let mut pixel = [0; 4];
            pixel[..bytes].copy_from_slice(
                &image.data[y as usize * image.data.len() / 21 + x as usize * bytes..][..bytes],
            );
            let channel =
                |mask: u32| (u64::from(u32::from_le_bytes(pixel) & mask) * 255 / u64::from(mask)) as u8;
            let [red, green, blue] = masks(x11, visual).map(channel);
            [red, green, blue, 255]
        })
    });
    ok(eglDestroySurface(dpy, surface));
}

#[test]
fn on_screens_of_other_depths_each_config_matches_its_visual_and_shows_its_colours() {
    for (depth, default_bits) in [(30, [10, 10, 10]), (16, [5, 6, 5])] {
        for driver in Driver::BOTH {
            Setup::on(Platform::Xlib).driver(driver).x_server(XServer { depth, has_glx: false }).run(|| {
                let desktop = Desktop::connect();
                let dpy = desktop.display();
                let default = desktop.x11().screen().root_visual;
                let mut kinds = Vec::new();
                for config in choose_configs(dpy, &GLES) {
                    let sizes = channel_sizes(dpy, config);
                    let kind = (sizes, visual(dpy, config));
                    if kinds.contains(&kind) {
                        continue;
                    }
                    kinds.push(kind);
                    let bits = masks(desktop.x11(), kind.1).map(|mask| mask.count_ones() as i32);
                    let is_widened = sizes == RGB565 && bits == [8; 3];
                    assert!(sizes[..3] == bits || is_widened, "{sizes:?} has a visual of {bits:?}");
                    show_in_visual(&desktop, dpy, config, kind.1);
                    // Many programs ignore the config's visual, and create their window with the screen's default
                    // visual.
                    show_in_visual(&desktop, dpy, config, default);
                }
                assert!(
                    kinds.iter().any(|(sizes, visual)| sizes[..3] == default_bits && *visual == default),
                    "{kinds:?}"
                );
            });
        }
    }
}
