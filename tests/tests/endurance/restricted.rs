//! Programs that have little stack, have run out of file descriptors, or trap floating-point exceptions.

use crate::{drop_in_and_vendor, rounds, setup};
use std::cell::OnceCell;
use std::fs::File;
use vkegl_tests::*;

/// A connection and a window, on which to run a program's EGL calls from `eglGetPlatformDisplay` to `eglTerminate`.
struct TestProgram {
    desktop: Desktop,
    window: Window,
}

impl TestProgram {
    fn new() -> Self {
        let desktop = Desktop::connect();
        let window = desktop.plain_window(64, 48);
        Self { desktop, window }
    }

    /// Initialises EGL and shows two frames. Stops at the first call that fails, and returns that call's name.
    /// `between` runs before each call.
    fn run(&self, colour_space: i32, between: impl Fn(&str)) -> Result<(), &'static str> {
        let step = |name: &'static str, call: &dyn Fn() -> Handle| {
            between(name);
            let result = call();
            if result.is_none() {
                assert_ne!(eglGetError(), EGL_SUCCESS, "{name} failed with no error");
                return Err(name);
            }
            Ok(result)
        };
        let succeeds = |result: i32| Handle(result as usize);
        let dpy = step("eglGetPlatformDisplay", &|| self.desktop.get_display(&[]))?;
        step("eglInitialize", &|| succeeds(eglInitialize(dpy, &mut 0, &mut 0)))?;
        between("eglChooseConfig");
        let wanted = [EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_RED_SIZE, 8];
        let is_plain = |config: &Handle| channel_sizes(dpy, *config) == RGB888;
        let config = choose_configs(dpy, &wanted).into_iter().find(is_plain).ok_or("eglChooseConfig")?;
        let list = [EGL_GL_COLORSPACE, colour_space];
        let surface = step("eglCreateWindowSurface", &|| {
            eglCreateWindowSurface(dpy, config, self.window.native(), &list)
        })?;
        let version = [EGL_CONTEXT_MAJOR_VERSION, 3];
        let context = step("eglCreateContext", &|| eglCreateContext(dpy, config, NONE, &version))?;
        step("eglMakeCurrent", &|| succeeds(eglMakeCurrent(dpy, surface, surface, context)))?;
        for (width, height) in [(64, 48), (80, 60)] {
            self.window.resize(width, height);
            between("glClear");
            clear(GREEN);
            step("eglSwapBuffers", &|| succeeds(eglSwapBuffers(dpy, surface)))?;
        }
        step("eglWaitClient", &|| succeeds(eglWaitClient()))?;
        Ok(())
    }

    fn expect_last_frame(&self) {
        self.window.expect(&Picture::solid(80, 60, GREEN));
    }

    fn end(&self) {
        ok(eglReleaseThread());
        eglTerminate(self.desktop.get_display(&[]));
    }
}

/// Setups for both Vulkan drivers, and one for the `shared` frame path that GPUs use.
fn on_vkegl(platform: Platform) -> [Setup; 3] {
    let [on_lavapipe, on_swiftshader] = drop_in_and_vendor(platform);
    [on_lavapipe, on_swiftshader, crate::on_shared_path(platform)]
}

fn with_control(platform: Platform) -> impl Iterator<Item = Setup> {
    [setup(platform).mode(Mode::Mesa)].into_iter().chain(on_vkegl(platform))
}

pub fn on_small_stack(work: impl FnOnce() + Send) {
    let thread = std::thread::Builder::new().stack_size(48 << 10);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap());
}

#[test]
fn a_thread_with_a_stack_of_48_kb_can_initialise_draw_and_terminate() {
    for setup in Platform::SERVERS.into_iter().flat_map(with_control) {
        setup.run(|| {
            let program = TestProgram::new();
            // The main thread draws first, so that the second small-stack thread has to create a Vulkan device of its
            // own.
            on_small_stack(|| _ = program.desktop.display());
            let first = TestProgram {
                desktop: program.desktop.clone(),
                window: program.desktop.plain_window(64, 48),
            };
            first.run(EGL_GL_COLORSPACE_LINEAR, |_| ()).unwrap();
            ok(eglReleaseThread());
            on_small_stack(|| {
                program.run(EGL_GL_COLORSPACE_LINEAR, |_| ()).unwrap();
                std::thread::scope(|scope| _ = scope.spawn(|| program.expect_last_frame()));
                program.end();
            });
        });
    }
}

/// Opens files until only `spare` descriptors are left.
pub fn use_up_descriptors(spare: usize) -> Vec<File> {
    let limit = libc::rlimit { rlim_cur: 256, rlim_max: 256 };
    // SAFETY: the structure outlives the call.
    assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_NOFILE, &limit) }, 0);
    let mut files: Vec<_> = std::iter::from_fn(|| File::open("/dev/null").ok()).collect();
    files.truncate(files.len() - spare);
    files
}

/// Mesa's EGL cannot serve as a control here, because on Wayland it hangs or crashes.
#[test]
fn with_few_descriptors_left_each_call_works_or_gives_an_error() {
    for setup in Platform::SERVERS.into_iter().flat_map(on_vkegl) {
        let setup = setup.validation(false);
        for first_starved_call in ["eglInitialize", "eglCreateWindowSurface", "glClear"] {
            for spare in 0..rounds(3, 12) {
                let outcome = setup.run(|| {
                    let program = TestProgram::new();
                    let files = OnceCell::new();
                    let result = program.run(EGL_GL_COLORSPACE_LINEAR, |call| {
                        if call == first_starved_call {
                            files.get_or_init(|| use_up_descriptors(spare));
                        }
                    });
                    drop(files);
                    if result.is_ok() {
                        program.expect_last_frame();
                    }
                    program.end();
                });
                assert!(
                    !outcome.stderr.contains("panicked"),
                    "{first_starved_call}, {spare}: {}",
                    outcome.stderr
                );
            }
        }
    }
}

/// libwayland puts the connection into an error state when it cannot get a file descriptor for a buffer, and
/// `vkQueuePresentKHR` does not report that failure.
#[test]
fn a_swap_that_breaks_the_wayland_connection_does_not_report_success() {
    let breaks_with = |spare| {
        let outcome = setup(Platform::Wayland).validation(false).run(|| {
            let program = TestProgram::new();
            let files = OnceCell::new();
            let result = program.run(EGL_GL_COLORSPACE_LINEAR, |call| {
                if call == "glClear" {
                    files.get_or_init(|| use_up_descriptors(spare));
                }
            });
            drop(files);
            let is_broken = program.desktop.wayland().connection.roundtrip().is_err();
            assert!(
                !is_broken || result.is_err_and(|call| call == "eglSwapBuffers"),
                "{spare} left: {result:?}"
            );
            is_broken
        });
        outcome.value == true
    };
    let breaking: Vec<_> = (3..10).filter(|&spare| breaks_with(spare)).collect();
    assert!(!breaking.is_empty(), "no shortage of descriptors broke the connection");
}

/// Free Pascal and Delphi programs start with floating-point traps enabled, and numerical programs enable them. Mesa's
/// EGL cannot serve as a control here, since llvmpipe traps inside `eglCreateContext`.
#[test]
#[cfg(target_arch = "x86_64")]
fn a_program_that_traps_floating_point_exceptions_draws_and_keeps_its_traps() {
    const INVALID_ZERO_DIVIDE_AND_OVERFLOW: i32 = 0x1 | 0x4 | 0x8;
    functions! { |name| abi::symbol("libm.so.6", name);
        fn feenableexcept(exceptions: i32) -> i32;
        fn fedisableexcept(exceptions: i32) -> i32;
        fn fegetexcept() -> i32;
    }
    for setup in Platform::SERVERS.into_iter().flat_map(on_vkegl) {
        for colour_space in [EGL_GL_COLORSPACE_LINEAR, EGL_GL_COLORSPACE_SRGB] {
            setup.run(|| {
                let program = TestProgram::new();
                feenableexcept(INVALID_ZERO_DIVIDE_AND_OVERFLOW);
                let has_traps =
                    |call: &str| assert_eq!(fegetexcept(), INVALID_ZERO_DIVIDE_AND_OVERFLOW, "{call}");
                program.run(colour_space, has_traps).unwrap();
                fedisableexcept(INVALID_ZERO_DIVIDE_AND_OVERFLOW);
                program.expect_last_frame();
                feenableexcept(INVALID_ZERO_DIVIDE_AND_OVERFLOW);
                program.end();
            });
        }
    }
    setup(Platform::Xlib).with_glx().run(|| {
        feenableexcept(INVALID_ZERO_DIVIDE_AND_OVERFLOW);
        glx::GlxApp::new(64, 48).show_pattern(0);
        assert_eq!(fegetexcept(), INVALID_ZERO_DIVIDE_AND_OVERFLOW);
    });
}
