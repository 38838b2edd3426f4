//! The EGL calls of an emulator's renderer from start to exit, windowed and headless.

use crate::color_buffer::ColorBuffer;
use crate::renderer::{LISTED_CONFIGS, Renderer};
use crate::screen::Screen;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use vkegl_tests::*;

const LAYER: (i32, i32) = (45, 37);
const FRAMES: usize = 8;

fn setups() -> [Setup; 4] {
    [
        Setup::on(Platform::Xlib).linkage(Linkage::Direct),
        Setup::on(Platform::Xlib).mode(Mode::Vendor).driver(Driver::SwiftShader),
        Setup::on(Platform::Headless).linkage(Linkage::Direct).driver(Driver::SwiftShader),
        Setup::on(Platform::Headless).mode(Mode::Vendor).driver(Driver::Missing),
    ]
}

#[test]
fn every_config_that_the_guest_is_offered_renders_with_no_surface() {
    for setup in setups() {
        setup.run(|| {
            let renderer = Renderer::boot();
            let buffer = ColorBuffer::blank(renderer, 9, 7);
            let mut configs = choose_configs(renderer.dpy, LISTED_CONFIGS);
            configs.dedup_by_key(|config| channel_sizes(renderer.dpy, *config));
            assert!(configs.iter().any(|&config| channel_sizes(renderer.dpy, config) == RGBA8888));
            for (frame, config) in configs.into_iter().enumerate() {
                renderer.bind(renderer.context(config, renderer.root), NONE);
                buffer.as_framebuffer(GL_FRAMEBUFFER, || draw_pattern(9, 7, frame));
                glFinish();
                renderer.leave();
                renderer.bind(renderer.root, NONE);
                assert_eq!(buffer.read(), Picture::pattern(9, 7, frame));
            }
        });
    }
}

#[test]
fn with_no_window_server_rgb565_is_not_slow_and_sorts_first_as_on_mesas_egl() {
    let mesas = Setup::on(Platform::Surfaceless).mode(Mode::Mesa).env("EGL_PLATFORM", "surfaceless");
    for setup in [mesas, Setup::on(Platform::Headless).driver(Driver::SwiftShader)] {
        setup.run(|| {
            let dpy = initialize(eglGetDisplay(NONE));
            let list = [EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT];
            let configs = choose_configs(dpy, &list);
            assert_eq!(channel_sizes(dpy, configs[0]), [5, 6, 5, 0]);
            assert!(configs.iter().all(|&config| config_attrib(dpy, config, EGL_CONFIG_CAVEAT) == EGL_NONE));
        });
    }
}

/// A colour buffer that passes to another thread, and the fence that the receiver must wait for before using it.
type FencedBuffer = (ColorBuffer, Handle);

/// A guest app, which draws into each buffer that it gets back. An odd-numbered app's context is in no share group, so
/// it reaches the buffer only through the EGLImage.
fn render(renderer: Renderer, app: usize, free: Receiver<FencedBuffer>, drawn: Sender<FencedBuffer>) {
    renderer.bind(renderer.context(renderer.config, [renderer.root, NONE][app % 2]), NONE);
    for (frame, (buffer, fence)) in free.iter().take(FRAMES).enumerate() {
        assert_eq!(eglClientWaitSyncKHR(renderer.dpy, fence, 0, EGL_FOREVER), EGL_CONDITION_SATISFIED);
        ok(eglDestroySyncKHR(renderer.dpy, fence));
        buffer.as_framebuffer(GL_FRAMEBUFFER, || draw_pattern(LAYER.0, LAYER.1, app + frame));
        drawn.send((buffer, renderer.fence())).unwrap();
    }
    renderer.leave();
}

/// Four layers, from the top left to the bottom right.
fn composition(frame: usize) -> Picture {
    let layers = [0, 1, 2, 3].map(|app| Picture::pattern(LAYER.0, LAYER.1, app + frame));
    Picture::from_fn(2 * LAYER.0, 2 * LAYER.1, |x, y| {
        layers[(y / LAYER.1 * 2 + x / LAYER.0) as usize].at(x % LAYER.0, y % LAYER.1)
    })
}

#[test]
fn layers_from_four_render_threads_are_composed_in_the_order_of_their_fences() {
    for setup in setups() {
        setup.run(|| {
            let renderer = Renderer::boot();
            let display = ColorBuffer::blank(renderer, 2 * LAYER.0, 2 * LAYER.1);
            let apps = [0, 1, 2, 3].map(|app| {
                let (give_back, free) = channel();
                let (drawn, take) = channel();
                for _ in 0..2 {
                    give_back
                        .send((ColorBuffer::blank(renderer, LAYER.0, LAYER.1), renderer.fence()))
                        .unwrap();
                }
                (give_back, take, thread::spawn(move || render(renderer, app, free, drawn)))
            });
            let compose = || {
                for (app, (give_back, take, _)) in (0..).zip(&apps) {
                    let (layer, fence) = take.recv().unwrap();
                    assert_eq!(
                        eglClientWaitSyncKHR(renderer.dpy, fence, 0, EGL_FOREVER),
                        EGL_CONDITION_SATISFIED
                    );
                    ok(eglDestroySyncKHR(renderer.dpy, fence));
                    layer.blit_to(app % 2 * LAYER.0, (1 - app / 2) * LAYER.1);
                    // The send fails once the app has drawn its last frame and its thread has ended.
                    _ = give_back.send((layer, renderer.fence()));
                }
            };
            let screen = Screen::open(renderer);
            for frame in 0..FRAMES {
                display.as_framebuffer(GL_DRAW_FRAMEBUFFER, compose);
                screen.post(display, &composition(frame), 0, 1);
            }
            screen.close();
            for (.., app) in apps {
                app.join().unwrap();
            }
        });
    }
}

#[test]
fn the_first_frame_after_each_rotation_and_zoom_is_whole() {
    for setup in setups() {
        setup.run(|| {
            let renderer = Renderer::boot();
            let content = composition(0);
            let display = ColorBuffer::upload(renderer, &content);
            let post = move || {
                let screen = Screen::open(renderer);
                for (turns, zoom) in [(0, 1), (1, 1), (2, 3), (3, 3), (0, 4), (1, 2), (0, 1)] {
                    screen.post(display, &content, turns, zoom);
                }
                screen.close();
            };
            thread::spawn(post).join().unwrap();
        });
    }
}

#[test]
fn a_snapshot_saved_by_one_process_is_shown_by_the_next() {
    let snapshot = scratch().join("snapshot.png");
    let content = Picture::pattern(90, 160, 2);
    let [windowed, _, headless, _] = setups();
    for (saver, loader) in [(&windowed, &headless), (&headless, &windowed)] {
        saver.run(|| {
            let renderer = Renderer::boot();
            let display = ColorBuffer::blank(renderer, 90, 160);
            let screen = Screen::open(renderer);
            display.as_framebuffer(GL_FRAMEBUFFER, || draw_pattern(90, 160, 2));
            screen.post(display, &content, 0, 1);
            let save = move || {
                renderer.bind(renderer.root, NONE);
                display.read()
            };
            // As in the emulator, the process ends with the window open and no eglTerminate.
            thread::spawn(save).join().unwrap().save(&snapshot);
        });
        loader.run(|| {
            let renderer = Renderer::boot();
            let display = ColorBuffer::upload(renderer, &Picture::load(&snapshot));
            std::fs::remove_file(&snapshot).unwrap();
            Screen::open(renderer).post(display, &content, 1, 2);
        });
    }
}

#[test]
fn the_window_can_be_replaced_and_the_renderer_booted_again() {
    for setup in setups() {
        setup.run(|| {
            for boot in 0..2 {
                let renderer = Renderer::boot();
                let content = composition(boot);
                let display = ColorBuffer::upload(renderer, &content);
                for turns in 0..2 {
                    let screen = Screen::open(renderer);
                    screen.post(display, &content, turns, 1);
                    screen.close();
                }
                ok(eglDestroyImageKHR(renderer.dpy, display.image));
                ok(eglDestroyContext(renderer.dpy, renderer.root));
                ok(eglTerminate(renderer.dpy));
            }
        });
    }
}
