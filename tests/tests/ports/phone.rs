//! A process that vkegl takes for an Android app.

use crate::client::*;
use crate::layer::simulated;
use std::path::PathBuf;
use vkegl_tests::*;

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

/// The setup for a simulated phone, whose GL driver has neither desktop GL nor memory objects.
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

/// A client on a new window, and that window.
pub fn activity(sizes: [i32; 4], surface_list: &[i32]) -> (Client, Handle) {
    let dpy = default_display();
    let window = vkegl_test_window_new(WIDTH, HEIGHT);
    let config = config_of(dpy, sizes);
    (Client::on(dpy, config, ok(eglCreateWindowSurface(dpy, config, window, surface_list))), window)
}

/// Terminates the client, and checks that vkegl has released all its references to Android's objects.
#[track_caller]
pub fn finish(client: Client) {
    client.terminate();
    assert_eq!(vkegl_test_references(), 0);
}
