//! Fails each Vulkan call of a window's whole life, one at a time.
//!
//! Every call fails once, and every function gives every error that the Vulkan registry allows it. With
//! `VKEGL_TEST_LONG` set, every call gives every error.

use crate::client::*;
use crate::host::TestHost;
use crate::layer::*;
use ash::vk::Result as Vk;
use std::collections::BTreeMap;
use vkegl_test_layer::Fault;
use vkegl_tests::*;

/// Each Vulkan result, and the EGL errors that the app may see for it, if it sees any. A result is left out if it needs
/// an extension that vkegl does not enable, or a request that vkegl never makes.
const RESULTS: &[(&str, Vk, &[i32])] = &[
    ("VK_SUBOPTIMAL_KHR", Vk::SUBOPTIMAL_KHR, &[]),
    ("VK_ERROR_OUT_OF_DATE_KHR", Vk::ERROR_OUT_OF_DATE_KHR, &[]),
    ("VK_ERROR_DEVICE_LOST", Vk::ERROR_DEVICE_LOST, &[EGL_CONTEXT_LOST]),
    (
        "VK_ERROR_SURFACE_LOST_KHR",
        Vk::ERROR_SURFACE_LOST_KHR,
        &[EGL_BAD_NATIVE_WINDOW, EGL_BAD_CURRENT_SURFACE],
    ),
    ("VK_ERROR_NATIVE_WINDOW_IN_USE_KHR", Vk::ERROR_NATIVE_WINDOW_IN_USE_KHR, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_OUT_OF_HOST_MEMORY", Vk::ERROR_OUT_OF_HOST_MEMORY, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_OUT_OF_DEVICE_MEMORY", Vk::ERROR_OUT_OF_DEVICE_MEMORY, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_OUT_OF_POOL_MEMORY", Vk::ERROR_OUT_OF_POOL_MEMORY, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_FRAGMENTED_POOL", Vk::ERROR_FRAGMENTED_POOL, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_TOO_MANY_OBJECTS", Vk::ERROR_TOO_MANY_OBJECTS, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_MEMORY_MAP_FAILED", Vk::ERROR_MEMORY_MAP_FAILED, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_INVALID_EXTERNAL_HANDLE", Vk::ERROR_INVALID_EXTERNAL_HANDLE, &[EGL_BAD_ALLOC]),
    (
        "VK_ERROR_INITIALIZATION_FAILED",
        Vk::ERROR_INITIALIZATION_FAILED,
        &[EGL_BAD_ALLOC, EGL_BAD_NATIVE_WINDOW],
    ),
    ("VK_ERROR_INCOMPATIBLE_DRIVER", Vk::ERROR_INCOMPATIBLE_DRIVER, &[]),
    ("VK_ERROR_LAYER_NOT_PRESENT", Vk::ERROR_LAYER_NOT_PRESENT, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_EXTENSION_NOT_PRESENT", Vk::ERROR_EXTENSION_NOT_PRESENT, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_FEATURE_NOT_PRESENT", Vk::ERROR_FEATURE_NOT_PRESENT, &[EGL_BAD_ALLOC]),
    ("VK_ERROR_FORMAT_NOT_SUPPORTED", Vk::ERROR_FORMAT_NOT_SUPPORTED, &[EGL_BAD_ALLOC, EGL_BAD_MATCH]),
];

/// The rows of [`RESULTS`] that the registry lists for a function.
fn results_of(registry: &str, function: &str) -> Vec<(Vk, &'static [i32])> {
    let before = &registry[..registry.find(&format!("<name>{function}</name></proto>")).unwrap()];
    let codes: Vec<_> = before[before.rfind("<command ").unwrap()..].split(['"', ',']).collect();
    RESULTS.iter().filter(|row| codes.contains(&row.0)).map(|&(_, result, errors)| (result, errors)).collect()
}

enum Stop {
    /// Discovery failed, which leaves a display with pbuffers only.
    NoWindows,
    Failed(i32),
}

fn step<T: Returned>(result: T) -> Result<T, Stop> {
    if result.failed() { Err(Stop::Failed(eglGetError())) } else { Ok(result) }
}

/// A frame that is swapped and waited for without an error must be on the screen.
fn frame(dpy: Handle, surface: Handle, (width, height): (i32, i32), number: usize) -> Result<(), Stop> {
    let presented = record().presented;
    let faults = record().injected.len();
    draw_pattern(width, height, number);
    step(eglSwapBuffers(dpy, surface))?;
    step(eglWaitClient())?;
    let device_was_lost = record().injected[faults..].iter().any(|fault| fault.1 == Vk::ERROR_DEVICE_LOST);
    if device_was_lost
        && record().presented == presented
        && surface_attrib(dpy, surface, EGL_PROTECTED_CONTENT_EXT) == EGL_TRUE
    {
        // A frame in the lost device's own memory is lost with the device, so it is drawn again.
        return frame(dpy, surface, (width, height), number);
    }
    assert_shows(&last_frame(), &Picture::pattern(width, height, number));
    Ok(())
}

struct LifeCycle {
    desktop: Desktop,
    /// Attributes of the surface.
    list: &'static [i32],
}

impl LifeCycle {
    fn open(&self, dpy: Handle) -> Result<(Handle, Option<Window>), Stop> {
        let any = choose_configs(dpy, &[EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT]);
        any.first().ok_or(Stop::NoWindows)?;
        if !self.list.is_empty() && !has_extension(dpy, "EGL_EXT_protected_content") {
            return Err(Stop::NoWindows);
        }
        let config = config_of(dpy, RGB888);
        let window = (Platform::current() != Platform::Headless)
            .then(|| self.desktop.window(dpy, config, WIDTH, HEIGHT));
        let surface = step(match &window {
            Some(window) => eglCreateWindowSurface(dpy, config, window.native(), self.list),
            None => headless_window(dpy, config, self.list),
        })?;
        step(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)))?;
        frame(dpy, surface, (WIDTH, HEIGHT), 0)?;
        Ok((surface, window))
    }

    fn use_a_window(&self, dpy: Handle) -> Result<(), Stop> {
        let (surface, window) = self.open(dpy)?;
        let width = 48;
        let height = 30;
        match window {
            Some(window) => window.resize(width, height),
            None => {
                _ = step(
                    eglSurfaceAttrib(dpy, surface, EGL_WIDTH, width)
                        & eglSurfaceAttrib(dpy, surface, EGL_HEIGHT, height),
                )?
            }
        }
        frame(dpy, surface, (width, height), 1)?;
        if has_extension(dpy, "EGL_KHR_mutable_render_buffer") {
            step(eglSurfaceAttrib(dpy, surface, EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER))?;
        } else {
            step(eglSwapInterval(dpy, 0))?;
        }
        frame(dpy, surface, (width, height), 2)?;
        step(eglMakeCurrent(dpy, NONE, NONE, NONE))?;
        step(eglDestroySurface(dpy, surface))?;
        Ok(())
    }

    /// Runs one window's life cycle. Returns the error that the app saw, if any, and the Vulkan call counts.
    fn run(&self) -> (Option<i32>, BTreeMap<&'static str, u64>) {
        let before = record();
        let dpy = self.desktop.display();
        let error = match self.use_a_window(dpy) {
            Err(Stop::Failed(error)) => Some(error),
            _ => None,
        };
        if error.is_some() {
            let _ = eglMakeCurrent(dpy, NONE, NONE, NONE);
            assert!(self.open(dpy).is_ok(), "a new window must work after the fault");
        }
        ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
        ok(eglTerminate(dpy));
        assert_eq!(record().live_objects(), [].into(), "leaked");
        assert_eq!(record().violations, [""; 0]);
        (error, record().calls.iter().map(|(&name, calls)| (name, calls - before.count(name))).collect())
    }

    fn sweep(&self) {
        let long = is_long_run();
        let registry =
            std::fs::read_to_string("/usr/share/vulkan/registry/vk.xml").expect("run scripts/setup");
        let (error, calls) = self.run();
        assert!(error.is_none() && record().presented >= 3);
        for (function, count) in calls.into_iter().filter(|&(_, count)| count > 0) {
            let results = results_of(&registry, function);
            assert!(!results.is_empty(), "the registry gives {function} no error");
            let count = count as usize;
            let kinds = results.len();
            let injected_before = record().injected.len();
            for case in 0..if long { count * kinds } else { count.max(kinds) } {
                let (result, errors) = results[case % kinds];
                let after = if long { case / kinds } else { case % count } as u64;
                eprintln!("call {after} of {function} gives {result:?}");
                inject(Fault { after, ..Fault::once(function, result) });
                let (error, _) = self.run();
                assert!(error.is_none_or(|error| errors.contains(&error)), "the app saw {error:#x?}");
            }
            assert!(record().injected.len() > injected_before, "{function} never failed");
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Presents {
    ToServer,
    ScannedOut,
}

/// Validation is off, because it assumes that a call which it has passed on succeeded, even if the call then fails.
fn sweep(setup: Setup, presents: Presents, list: &'static [i32]) {
    let setup = setup.timeout(std::time::Duration::from_secs(600)).may_run_long();
    setup.validation(false).env("VKEGL_LOG", "off").run(|| {
        change_device(|device| device.scans_out = presents == Presents::ScannedOut);
        // Another display keeps the host open, which saves most of the time.
        initialize(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NONE, &[]));
        LifeCycle { desktop: Desktop::connect(), list }.sweep();
    });
}

#[test]
fn any_call_can_fail_while_frames_are_copied_to_an_x_window() {
    sweep(simulated_on(Platform::Xcb, "plain"), Presents::ToServer, &[]);
}

#[test]
fn any_call_can_fail_while_frames_are_drawn_on_a_bare_device() {
    sweep(simulated("bare"), Presents::ScannedOut, &[]);
}

#[test]
fn any_call_can_fail_while_protected_frames_are_drawn_on_a_phone() {
    sweep(simulated("phone").protecting_host(), Presents::ScannedOut, &[EGL_PROTECTED_CONTENT_EXT, EGL_TRUE]);
}

#[test]
fn any_call_can_fail_with_sync_files_on_wayland() {
    sweep(simulated_on(Platform::Wayland, "gpu").host_with_gpu(), Presents::ScannedOut, &[]);
}
