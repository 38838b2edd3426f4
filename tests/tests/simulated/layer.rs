//! Loads the test layer into a test's process, and controls the layer from inside that process.

use std::fs;
use std::path::PathBuf;
use std::sync::OnceLock;
use vkegl_test_layer::{Control, Fault, Frame, Profile, Record};
use vkegl_tests::serde_json::{Value, json};
use vkegl_tests::*;

/// The test layer's shared library, which Cargo built along with the crate that this test links.
fn library() -> PathBuf {
    artefacts::profile_folder().join("deps/libvkegl_test_layer.so")
}

/// Writes an implicit layer's manifest, and returns the folder that an `XDG_CONFIG_*` variable must name.
fn install(name: &str, manifest: &Value) -> PathBuf {
    let root = scratch().join(name);
    let folder = root.join("vulkan/implicit_layer.d");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("layer.json"), manifest.to_string()).unwrap();
    root
}

fn with_manifest(setup: Setup, kind: &str) -> Setup {
    let folder = artefacts::workspace().join("tests/layer/manifests").join(kind);
    let text = fs::read(folder.join("vulkan/implicit_layer.d/vkegl_test_layer.json")).unwrap();
    let mut manifest: Value = serde_json::from_slice(&text).unwrap();
    manifest["layer"]["library_path"] = json!(library());
    setup.env("XDG_CONFIG_DIRS", install(kind, &manifest))
}

/// The test layer is implicit, since only an implicit layer can add instance extensions. But implicit layers come
/// before explicit ones. So validation is made implicit too, in a folder that is searched first, and then checks vkegl
/// against the simulated device.
fn with_validation_above(setup: Setup) -> Setup {
    let manifest = json!({"file_format_version": "1.2.0", "layer": {
        "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "description": "Khronos validation",
        "library_path": artefacts::validation_layer(),
        "api_version": "1.4.0", "implementation_version": "1",
        "enable_environment": {"VK_KHRONOS_VALIDATION_VALIDATE_SYNC": "true"},
        "disable_environment": {"VKEGL_TEST_VALIDATION_OFF": "1"},
    }});
    let setup = setup.env("XDG_CONFIG_HOME", install("validation", &manifest));
    setup.env_remove("VK_INSTANCE_LAYERS").env_remove("VK_LAYER_PATH")
}

/// Preloads Chromium's Vulkan loader, since Debian 12's is too old to accept a null surface.
pub fn with_new_loader(setup: Setup) -> Setup {
    setup.env("LD_PRELOAD", "/usr/lib/chromium/libvulkan.so.1")
}

/// Filters out false reports about shared presentable images, which are meant to be used after they are presented.
/// Validation treats any use of a presented image as a hazard, and any barrier on it as a layout change.
pub fn with_shared_presentable_images(setup: Setup) -> Setup {
    let false_reports = "SYNC-HAZARD-READ-AFTER-PRESENT,SYNC-HAZARD-WRITE-AFTER-PRESENT,UNASSIGNED-barrier-shared-presentable";
    setup.env("VK_KHRONOS_VALIDATION_MESSAGE_ID_FILTER", false_reports)
}

pub fn simulated_on(platform: Platform, profile: &str) -> Setup {
    let setup = Setup::on(platform).driver(Driver::Lavapipe).host(Host::Llvmpipe).mode(Mode::DropIn);
    let setup = with_validation_above(with_manifest(setup, "simulate")).env("VKEGL_TEST_PROFILE", profile);
    if profile == "phone" { with_new_loader(setup) } else { setup }
}

/// A process with no window server, whose Vulkan device has this profile.
pub fn simulated(profile: &str) -> Setup {
    simulated_on(Platform::Headless, profile)
}

/// Has the test layer record the calls to the real driver.
pub fn with_recording(setup: Setup) -> Setup {
    with_validation_above(with_manifest(setup, "record"))
}

/// A process in which the test layer records the calls to the real driver.
pub fn recorded_on(platform: Platform) -> Setup {
    with_recording(Setup::on(platform).host(Host::Llvmpipe).mode(Mode::DropIn))
}

pub fn control() -> &'static Control {
    static CONTROL: OnceLock<Handle> = OnceLock::new();
    let address = CONTROL.get_or_init(|| abi::symbol(library().to_str().unwrap(), Control::SYMBOL));
    // SAFETY: the library is never closed, and comes from the same compilation as the type.
    unsafe { &*(address.0 as *const Control) }
}

pub fn record() -> Record {
    (control().record)()
}

pub fn change_device(mut edit: impl FnMut(&mut Profile)) {
    (control().change)(&mut edit);
}

pub fn inject(fault: Fault) {
    (control().inject)(&[fault]);
}

pub fn stop_injecting() {
    (control().inject)(&[]);
}

#[track_caller]
pub fn last_frame() -> Frame {
    record().frames.pop_back().expect("nothing was presented")
}

/// A frame as the viewer sees it, in 8 bits a channel, with alpha left out.
pub fn picture(frame: &Frame) -> Picture {
    use ash::vk::Format;
    let full_scale = match frame.swapchain.format {
        Format::R5G6B5_UNORM_PACK16 => [31, 63, 31],
        Format::A2B10G10R10_UNORM_PACK32 | Format::A2R10G10B10_UNORM_PACK32 => [1023; 3],
        // The bits of 1.0 as a half float. Only 0 and 1 convert correctly, and the pattern has no other values.
        Format::R16G16B16A16_SFLOAT => [0x3C00; 3],
        _ => [255; 3],
    };
    let (width, height) = frame.size();
    Picture::from_fn(width as i32, height as i32, |x, y| {
        let pixel = frame.pixel(x as u32, y as u32);
        let [red, green, blue] = [0, 1, 2].map(|at| (u32::from(pixel[at]) * 255 / full_scale[at]) as u8);
        [red, green, blue, 255]
    })
}

#[track_caller]
pub fn assert_shows(frame: &Frame, expected: &Picture) {
    picture(frame).compare(expected, 0).unwrap_or_else(|fault| panic!("{fault}, in {:?}", frame.swapchain));
}

/// Waits, with no EGL call, until the latest presented image is this picture.
#[track_caller]
pub fn await_presented(expected: &Picture) -> Frame {
    eventually(|| {
        let frame = record().frames.pop_back().ok_or("nothing was presented")?;
        picture(&frame).compare(expected, 0).map(|()| frame)
    })
}
