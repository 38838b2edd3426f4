//! A process that looks like an Android app's to vkegl.

use crate::layer::{assert_shows, last_frame, simulated};
use std::path::PathBuf;
use vkegl_test_layer::Frame;
use vkegl_tests::*;

pub const WIDTH: i32 = 37;
pub const HEIGHT: i32 = 23;

fn driver() -> PathBuf {
    artefacts::built("vkegl-test-host", "libvkegl_test_host.so")
}

functions! { |name| abi::symbol("libandroid.so", name);
    fn vkegl_test_window_new(width: i32, height: i32) -> Handle;
    fn vkegl_test_window_resize(window: Handle, width: i32, height: i32);
    fn vkegl_test_references() -> i32;
}

functions! { |name| abi::symbol(driver().to_str().unwrap(), name);
    fn vkegl_test_host_bytes_read() -> u64;
}

/// Its GL has neither a desktop API nor memory objects.
pub fn phone() -> Setup {
    let library = artefacts::built("vkegl-test-android-library", "libvkegl_test_android_library.so");
    let system = artefacts::built("vkegl-test-android-system", "libvkegl_test_android_system.so");
    let folder = scratch().join("system");
    if std::fs::create_dir(&folder).is_ok() {
        let stand_ins = ["libandroid.so", "libmediandk.so", "libvulkan.so.1"].map(|name| (&system, name));
        for (target, name) in stand_ins.into_iter().chain([(&library, "libEGL.so.1")]) {
            std::os::unix::fs::symlink(target, folder.join(name)).unwrap();
        }
    }
    let folders = [folder, artefacts::library_folder(&Mesa::current().usr())];
    simulated("phone")
        .env_remove("LD_PRELOAD")
        .env("LD_LIBRARY_PATH", std::env::join_paths(folders).unwrap())
        .env("VKEGL_HOST", system)
        .env("VKEGL_TEST_ANDROID_LOADER", "/usr/lib/chromium/libvulkan.so.1")
        .env("VKEGL_TEST_ANDROID_DRIVER", driver())
        .env("VKEGL_TEST_HOST_LACKS", "desktop-gl GL_EXT_memory_object_fd")
}

/// A window with a context current on it.
pub struct Activity {
    pub dpy: Handle,
    pub config: Handle,
    pub window: Handle,
    pub surface: Handle,
}

impl Activity {
    pub fn new(sizes: [i32; 4], surface_list: &[i32]) -> Self {
        let dpy = initialize(eglGetDisplay(NONE));
        let (config, window) = (window_config(dpy, sizes, &[]), vkegl_test_window_new(WIDTH, HEIGHT));
        let surface = ok(eglCreateWindowSurface(dpy, config, window, surface_list));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        Self { dpy, config, window, surface }
    }

    #[track_caller]
    pub fn present(&self) -> Frame {
        ok(eglSwapBuffers(self.dpy, self.surface));
        ok(eglWaitClient());
        last_frame()
    }

    /// Draws the pattern at the surface's size, and checks that the user sees it upright.
    #[track_caller]
    pub fn show_pattern(&self, number: usize) -> Frame {
        let (width, height) = surface_size(self.dpy, self.surface);
        draw_pattern(width, height, number);
        let frame = self.present();
        assert_shows(&frame, &Picture::pattern(width, height, number));
        frame
    }

    /// Lets go of everything, and checks that vkegl has too.
    #[track_caller]
    pub fn finish(self) {
        ok(eglReleaseThread());
        ok(eglTerminate(self.dpy));
        assert_eq!(vkegl_test_references(), 0);
    }
}
