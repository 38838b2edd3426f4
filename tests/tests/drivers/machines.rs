//! The simulated machines that these tests run on, and the functions that query and control them.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use vkegl_tests::artefacts::{kernel, test_host};
use vkegl_tests::serde_json::json;
use vkegl_tests::*;

/// GCN 4, RDNA 2 and RDNA 4, by their names in Mesa's DRM shim.
pub const AMD_GENERATIONS: [&str; 3] = ["polaris10", "navi21", "gfx1201"];
pub const FIRST_NODE: &str = "/dev/dri/renderD128";
pub const SECOND_NODE: &str = "/dev/dri/renderD129";
/// The test host's `GL_RENDERER` when it simulates NVIDIA's EGL vendor.
pub const SIMULATED_NVIDIA: &str = "played NVIDIA";

const NVIDIA_USR: &str = "/opt/nvidia/usr";
const UNSTABLE_USR: &str = "/opt/unstable/usr";

functions! { |name| abi::symbol(kernel().to_str().unwrap(), name);
    fn vkegl_test_kernel_submissions(gpu: usize) -> u32;
    fn vkegl_test_kernel_waits() -> u32;
    fn vkegl_test_kernel_reset_gpu();
    fn vkegl_test_kernel_refuse_exports();
    fn vkegl_test_kernel_count(event: u32, least_size: u64) -> usize;
}

functions! { |name| abi::symbol(test_host().to_str().unwrap(), name);
    fn vkegl_test_host_enumerations() -> u32;
}

/// An RDNA 2 GPU with protected memory, on the Mesa of Debian unstable.
pub fn protecting_amd(platform: Platform) -> Setup {
    let libraries = artefacts::library_folder(UNSTABLE_USR.as_ref());
    let preloads = std::env::join_paths([kernel(), libraries.join("libamdgpu_noop_drm_shim.so")]).unwrap();
    let setup = Amd::new("navi21").on(platform).library_folder(libraries).env("LD_PRELOAD", preloads);
    let radv = format!("{UNSTABLE_USR}/share/vulkan/icd.d/radeon_icd.json");
    setup.env("VK_ICD_FILENAMES", radv).env("VKEGL_TEST_TMZ", "1")
}

/// Lavapipe under a Weston that manages colour, with the app's requests on standard error.
pub fn hdr_weston() -> Setup {
    Setup::on(Platform::Wayland)
        .compositor(Compositor::with_colour_management())
        .env("WAYLAND_DEBUG", "client")
}

/// The EGL vendor that is installed ahead of Mesa's.
#[derive(Clone, Copy)]
pub enum NvidiaEgl {
    /// NVIDIA's real vendor library, which finds no GPU here.
    Real,
    /// The test host, which has a device on which NVIDIA's Vulkan driver starts.
    Simulated,
}

pub trait NvidiaInstalled {
    fn with_nvidia_egl(self, egl: NvidiaEgl) -> Setup;
    /// NVIDIA's real Vulkan driver, and no other.
    fn with_nvidia_vulkan(self) -> Setup;
}

impl NvidiaInstalled for Setup {
    fn with_nvidia_egl(self, egl: NvidiaEgl) -> Setup {
        let folder = scratch().join(if matches!(egl, NvidiaEgl::Real) { "real" } else { "played" });
        if fs::create_dir(&folder).is_ok() {
            symlink(Mesa::current().manifest(), folder.join("50_mesa.json")).unwrap();
            let file = folder.join("10_nvidia.json");
            match egl {
                NvidiaEgl::Real => {
                    symlink(format!("{NVIDIA_USR}/share/glvnd/egl_vendor.d/10_nvidia.json"), file)
                }
                NvidiaEgl::Simulated => {
                    let library = folder.join("libEGL_nvidia_played.so");
                    symlink(test_host(), &library).unwrap();
                    fs::write(
                        file,
                        json!({"file_format_version": "1.0.0", "ICD": {"library_path": library}}).to_string(),
                    )
                }
            }
            .unwrap();
        }
        let libraries = nvidia_libraries();
        let setup = self
            .vendor_folder(folder)
            .library_folder(libraries.join("nvidia/current"))
            .library_folder(libraries);
        setup.env("VKEGL_TEST_HOST_SIMULATES_NVIDIA", "1")
    }

    fn with_nvidia_vulkan(self) -> Setup {
        self.env("VK_ICD_FILENAMES", nvidia_vulkan_manifest())
    }
}

pub fn nvidia_libraries() -> PathBuf {
    artefacts::library_folder(NVIDIA_USR.as_ref())
}

pub fn nvidia_vulkan_manifest() -> PathBuf {
    format!("{NVIDIA_USR}/share/vulkan/icd.d/nvidia_icd.json").into()
}

/// For a test's body: starts Xwayland on the test's Weston, using Mesa's own EGL, and points `DISPLAY` at it.
pub fn start_xwayland() -> Process {
    let mut command = Command::new("Xwayland");
    command.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp"]).stdout(Stdio::piped());
    let mut xwayland = Process::spawn(command.env_remove("LD_LIBRARY_PATH"));
    let number = BufReader::new(xwayland.child.stdout.as_mut().unwrap()).lines().next();
    // SAFETY: no other thread of this process uses the environment yet.
    unsafe { std::env::set_var("DISPLAY", format!(":{}", number.expect("Xwayland did not start").unwrap())) };
    xwayland
}

pub fn is_loaded(library: &str) -> bool {
    fs::read_to_string("/proc/self/maps").unwrap().contains(library)
}

pub fn renderer() -> String {
    glGetString(GL_RENDERER).string()
}

/// A window surface with a current context. The window is headless if the platform has no window server.
pub struct Scene {
    pub dpy: Handle,
    pub config: Handle,
    pub surface: Handle,
    pub context: Handle,
    pub desktop: Desktop,
    window: Option<Window>,
}

impl Scene {
    pub fn new() -> Self {
        Self::with(RGBA8888, &[], &[], &[])
    }

    #[track_caller]
    pub fn with(sizes: [i32; 4], config_list: &[i32], surface_list: &[i32], context_list: &[i32]) -> Self {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let config = window_config(dpy, sizes, config_list);
        let window = (Platform::current() != Platform::Headless).then(|| desktop.window(dpy, config, 64, 48));
        let surface = match &window {
            Some(window) => eglCreateWindowSurface(dpy, config, window.native(), surface_list),
            None => eglCreateWindowSurface(
                dpy,
                config,
                NONE,
                &[&[EGL_WIDTH, 64, EGL_HEIGHT, 48], surface_list].concat(),
            ),
        };
        let mut scene = Self { dpy, config, surface: ok(surface), context: NONE, desktop, window };
        scene.replace_context(context_list);
        scene
    }

    #[track_caller]
    pub fn replace_context(&mut self, list: &[i32]) {
        ok(eglMakeCurrent(self.dpy, NONE, NONE, NONE));
        if self.context.is_some() {
            ok(eglDestroyContext(self.dpy, self.context));
        }
        self.context = ok(eglCreateContext(
            self.dpy,
            self.config,
            NONE,
            &[&[EGL_CONTEXT_MAJOR_VERSION, 3], list].concat(),
        ));
        ok(eglMakeCurrent(self.dpy, self.surface, self.surface, self.context));
    }

    pub fn resize(&self, width: i32, height: i32) {
        match &self.window {
            Some(window) => window.resize(width, height),
            None => {
                ok(eglSurfaceAttrib(self.dpy, self.surface, EGL_WIDTH, width));
                ok(eglSurfaceAttrib(self.dpy, self.surface, EGL_HEIGHT, height));
            }
        }
    }

    /// Draws and swaps. Nothing is drawn on the DRM shim, so this can check only that every call succeeds.
    #[track_caller]
    pub fn swap_frames(&self, count: usize) {
        for frame in 0..count {
            let (width, height) = surface_size(self.dpy, self.surface);
            draw_pattern(width, height, frame);
            ok(eglSwapBuffers(self.dpy, self.surface));
        }
        ok(eglWaitClient());
        if let Desktop::Wayland(wayland) = &self.desktop {
            wayland.roundtrip();
        }
    }

    #[track_caller]
    pub fn terminate(self) {
        ok(eglMakeCurrent(self.dpy, NONE, NONE, NONE));
        ok(eglTerminate(self.dpy));
    }
}
