//! `EGL_KHR_mutable_render_buffer` and `EGL_ANDROID_front_buffer_auto_refresh`.

use crate::client::*;
use crate::layer::*;
use ash::vk::PresentModeKHR as PresentMode;
use vkegl_test_layer::Fault;
use vkegl_tests::*;

fn phone() -> Setup {
    with_shared_presentable_images(simulated("phone"))
}

fn buffers(client: &Client) -> [i32; 2] {
    [client.get(EGL_RENDER_BUFFER), context_attrib(client.dpy, client.context, EGL_RENDER_BUFFER)]
}

fn switch_to_front(client: &Client) {
    client.set(EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER);
    assert_eq!(buffers(client), [EGL_SINGLE_BUFFER, EGL_BACK_BUFFER]);
    client.show_pattern(0);
    assert_eq!(buffers(client), [EGL_SINGLE_BUFFER; 2]);
}

/// Waits until a continuously refreshing screen shows `expected`.
#[track_caller]
fn await_scanned_out(expected: &Picture) {
    eventually(|| {
        picture(&(control().scan_out)().ok_or("no image refreshes by itself")?).compare(expected, 0)
    });
}

fn switch_both_ways_twice() {
    let client = Client::new();
    for _ in 0..2 {
        assert_eq!(client.show_pattern(3).swapchain.present_mode, PresentMode::FIFO);
        switch_to_front(&client);
        let mut expected = pattern(0);
        for (x, flush) in [(2, glFlush as fn()), (12, glFinish), (22, glFlush)] {
            fill([x, 3, 5, 9], WHITE);
            flush();
            expected = expected.filled([x, 3, 5, 9], WHITE);
            assert_eq!(await_presented(&expected).swapchain.present_mode, PresentMode::SHARED_DEMAND_REFRESH);
        }

        client.set(EGL_RENDER_BUFFER, EGL_BACK_BUFFER);
        assert_eq!(buffers(&client), [EGL_BACK_BUFFER, EGL_SINGLE_BUFFER]);
        draw_pattern(WIDTH, HEIGHT, 1);
        glFlush();
        await_presented(&pattern(1));
        assert_shows(&client.present(), &pattern(1));
        assert_eq!(buffers(&client), [EGL_BACK_BUFFER; 2]);

        let presented = record().presented;
        draw_pattern(WIDTH, HEIGHT, 2);
        glFinish();
        ok(eglWaitClient());
        assert_eq!(record().presented, presented, "a back buffer waits for its swap");
    }
}

#[test]
fn a_flush_reaches_the_screen_in_single_buffer_mode_however_the_app_gets_gl() {
    for mode in Mode::BOTH {
        for linkage in [Linkage::ProcAddress, Linkage::Direct] {
            phone().mode(mode).linkage(linkage).run(switch_both_ways_twice).assert_quiet();
        }
    }
}

#[test]
fn a_flush_reaches_the_screen_through_shared_memory() {
    phone().env("VKEGL_TRANSPORT", "shared").run(switch_both_ways_twice);
}

#[test]
fn auto_refresh_switches_to_the_continuous_mode_and_back() {
    phone().run(|| {
        change_device(|device| {
            device.surface_support.current_transform = ash::vk::SurfaceTransformFlagsKHR::IDENTITY
        });
        let client = Client::new();
        client.set(EGL_FRONT_BUFFER_AUTO_REFRESH_ANDROID, EGL_TRUE);
        assert_eq!(client.show_pattern(3).swapchain.present_mode, PresentMode::FIFO);
        switch_to_front(&client);
        for number in 1..4 {
            draw_pattern(WIDTH, HEIGHT, number);
            glFlush();
            await_scanned_out(&pattern(number));
        }

        client.set(EGL_FRONT_BUFFER_AUTO_REFRESH_ANDROID, EGL_FALSE);
        ok(eglSwapBuffers(client.dpy, client.surface));
        draw_pattern(WIDTH, HEIGHT, 0);
        glFlush();
        assert_eq!(await_presented(&pattern(0)).swapchain.present_mode, PresentMode::SHARED_DEMAND_REFRESH);
    });
}

#[test]
fn either_shared_mode_is_enough_and_auto_refresh_needs_the_continuous_one() {
    phone().run(|| {
        for only in [PresentMode::SHARED_DEMAND_REFRESH, PresentMode::SHARED_CONTINUOUS_REFRESH] {
            change_device(|device| device.surface_support.present_modes = vec![PresentMode::FIFO, only]);
            let continuous = only == PresentMode::SHARED_CONTINUOUS_REFRESH;
            let client = Client::new();
            assert_eq!(has_extension(client.dpy, "EGL_ANDROID_front_buffer_auto_refresh"), continuous);
            switch_to_front(&client);
            draw_pattern(WIDTH, HEIGHT, 1);
            glFlush();
            if continuous {
                await_scanned_out(&pattern(1))
            } else {
                drop(await_presented(&pattern(1)))
            }
            assert_eq!(record().swapchains.last().unwrap().present_mode, only);
            client.terminate();
        }
    });
}

#[test]
fn a_front_buffer_follows_its_window_through_a_resize() {
    with_shared_presentable_images(simulated_on(Platform::Xlib, "phone")).run(|| {
        let mutable = [EGL_SURFACE_TYPE, EGL_WINDOW_BIT | EGL_MUTABLE_RENDER_BUFFER_BIT_KHR];
        let app = App::with(WIDTH, HEIGHT, RGB888, &mutable, &[EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER]);
        assert_eq!(context_attrib(app.dpy, app.context, EGL_RENDER_BUFFER), EGL_SINGLE_BUFFER);
        for (number, (width, height)) in [(WIDTH, HEIGHT), (80, 51), (20, 33)].into_iter().enumerate() {
            app.window.resize(width, height);
            draw_pattern(width, height, number);
            glFlush();
            assert!(await_presented(&Picture::pattern(width, height, number)).swapchain.is_shared());
        }
    });
}

#[test]
fn without_a_shared_mode_a_flush_takes_the_mode_that_waits_least() {
    simulated("plain").run(|| {
        let mut modes = vec![PresentMode::FIFO, PresentMode::MAILBOX, PresentMode::IMMEDIATE];
        while let Some(&best) = modes.last() {
            change_device(|device| device.surface_support.present_modes = modes.clone());
            let client = Client::new();
            assert!(
                feature(client.dpy, "mutable-render-buffer")["reason"]
                    .to_string()
                    .contains("each flush presents")
            );
            assert!(!has_extension(client.dpy, "EGL_ANDROID_front_buffer_auto_refresh"));
            switch_to_front(&client);
            draw_pattern(WIDTH, HEIGHT, 1);
            glFlush();
            assert_eq!(await_presented(&pattern(1)).swapchain.present_mode, best);
            client.terminate();
            modes.pop();
        }
    });
}

#[test]
fn flushes_do_not_queue_behind_a_screen_that_is_slow() {
    simulated("plain").run(|| {
        change_device(|device| device.surface_support.present_modes = vec![PresentMode::FIFO]);
        let client = Client::new();
        switch_to_front(&client);
        let before = record().presented;
        inject(Fault::always("vkAcquireNextImageKHR", ash::vk::Result::TIMEOUT));
        // If each flush waited a second for the screen, the process would time out.
        for number in 0..=201 {
            draw_pattern(WIDTH, HEIGHT, number);
            glFlush();
        }
        stop_injecting();
        ok(eglWaitClient());
        assert_shows(&last_frame(), &pattern(201));
        assert!(record().presented - before <= 2, "one was on its way, and the last one follows");
    });
}

#[test]
fn a_flush_with_nothing_drawn_presents_nothing() {
    simulated("plain").run(|| {
        let client = Client::new();
        switch_to_front(&client);
        let before = record().presented;
        glFlush();
        glFinish();
        assert_eq!(record().presented, before);
    });
}

#[test]
fn a_window_that_lacks_the_shared_modes_of_the_probe_still_has_a_front_buffer() {
    phone().run(|| {
        default_display();
        change_device(|device| device.surface_support.present_modes = vec![PresentMode::FIFO]);
        switch_to_front(&Client::new());
        draw_pattern(WIDTH, HEIGHT, 1);
        glFlush();
        assert_eq!(await_presented(&pattern(1)).swapchain.present_mode, PresentMode::FIFO);
    });
}

#[test]
fn a_host_whose_flush_goes_unseen_gets_no_mutable_render_buffer() {
    let plain_egl = artefacts::built("vkegl-test-plain-host", "libvkegl_test_plain_host.so");
    phone().env("VKEGL_HOST", plain_egl).run(|| {
        let client = Client::new();
        assert_off(client.dpy, "mutable-render-buffer", "glFlush");
        assert!(!has_extension(client.dpy, "EGL_KHR_mutable_render_buffer"));
        assert_eq!(
            config_attrib(client.dpy, client.config, EGL_SURFACE_TYPE) & EGL_MUTABLE_RENDER_BUFFER_BIT_KHR,
            0
        );
        client.show_pattern(0);
    });
}
