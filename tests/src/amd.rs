//! Runs AMD's real drivers with no hardware.

use crate::{Compositor, Platform, Setup, artefacts};
use std::ffi::OsString;
use std::path::Path;

/// The environment in which radeonsi and RADV run on Mesa's no-op DRM shim.
#[derive(Clone)]
pub struct Amd(Vec<(&'static str, OsString)>);

impl Amd {
    pub fn new(generation: &str) -> Self {
        assert!(artefacts::in_testing_tree(), "these tests need scripts/test-current");
        let shim = artefacts::library_folder("/usr".as_ref()).join("libamdgpu_noop_drm_shim.so");
        Self(vec![
            ("LD_PRELOAD", std::env::join_paths([artefacts::kernel(), shim]).unwrap()),
            ("AMDGPU_GPU_ID", generation.into()),
        ])
    }

    /// Adds a second GPU with this PCI vendor ID.
    pub fn with_second_gpu(mut self, vendor: &str) -> Self {
        self.0.push(("VKEGL_TEST_SECOND_GPU", vendor.into()));
        self
    }

    /// The setup for a process on these GPUs. On Wayland, Weston runs on the first GPU.
    pub fn on(&self, platform: Platform) -> Setup {
        self.with_weston_on(platform, 0)
    }

    /// Like [`Self::on`], with Weston on the first GPU if `gpu` is zero, or on the second if it is one.
    pub fn with_weston_on(&self, platform: Platform, gpu: usize) -> Setup {
        let mut variables = self.0.clone();
        if gpu == 1 {
            variables.push(("VKEGL_TEST_HIDE_FIRST_GPU", "1".into()));
        }
        let mut setup =
            Setup::on(platform).compositor(Compositor { uses_gl: true, manages_colour: false, variables });
        for (name, value) in &self.0 {
            setup = setup.env(name, value);
        }
        let icd = |name| Path::new("/usr/share/vulkan/icd.d").join(name);
        let drivers = std::env::join_paths([icd("radeon_icd.json"), icd("lvp_icd.json")]).unwrap();
        setup.env("VK_ICD_FILENAMES", drivers).env_remove("LIBGL_ALWAYS_SOFTWARE")
    }
}
