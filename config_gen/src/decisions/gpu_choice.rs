//! Which GPU should render for a display, by the rules of the system's own EGL.

use crate::facts::gpu::{Gpu, PciIds, ServerGpu};

/// What to render on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PreferredGpu {
    Gpu(Gpu),
    AnyNvidiaGpu,
    AnyGpu,
    Software,
    /// Whatever a driver picks by itself.
    Default,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GpuPreference {
    pub wanted: PreferredGpu,
    /// Why this GPU is preferred, as a clause that completes "the GPU renders because".
    pub reason: &'static str,
}

/// The environment variables with which users choose the GPU of the system's EGL.
#[derive(Clone, Debug, Default)]
pub struct GpuVariables {
    pub dri_prime: Option<String>,
    pub nvidia_offload: bool,
    /// `LIBGL_ALWAYS_SOFTWARE`, which NVIDIA's driver ignores.
    pub mesa_in_software: bool,
}

impl GpuVariables {
    pub fn read(lookup: impl Fn(&str) -> Option<String>) -> Self {
        let is_yes = |text: String| ["1", "true", "t", "yes", "y"].contains(&&*text.to_lowercase());
        Self {
            dri_prime: lookup("DRI_PRIME").filter(|text| !text.is_empty()),
            nvidia_offload: lookup("__NV_PRIME_RENDER_OFFLOAD").is_some_and(|text| text == "1"),
            mesa_in_software: lookup("LIBGL_ALWAYS_SOFTWARE").is_some_and(is_yes),
        }
    }
}

/// The GPUs to try, most preferred first. `all_gpus` lists the machine's GPUs in Mesa's order, and is called only if
/// that list is needed.
pub fn gpu_preferences(
    server: &ServerGpu,
    variables: &GpuVariables,
    all_gpus: impl FnOnce() -> Vec<Gpu>,
) -> Vec<GpuPreference> {
    let mut gpu_preferences = Vec::new();
    let mut prefer = |wanted, reason| gpu_preferences.push(GpuPreference { wanted, reason });
    if variables.nvidia_offload {
        prefer(PreferredGpu::AnyNvidiaGpu, "__NV_PRIME_RENDER_OFFLOAD is 1");
    }
    if let Some(text) = &variables.dri_prime
        && !variables.mesa_in_software
        && let Some(gpu) = named_by_dri_prime(text, server, &all_gpus())
    {
        prefer(PreferredGpu::Gpu(gpu), "DRI_PRIME names it");
    }
    match server {
        ServerGpu::NoServer => {}
        ServerGpu::Software => prefer(PreferredGpu::Software, "the window server uses no GPU"),
        ServerGpu::Known(gpu) => prefer(PreferredGpu::Gpu(gpu.clone()), "the window server runs on it"),
        ServerGpu::Nvidia => prefer(PreferredGpu::AnyNvidiaGpu, "the X screen is NVIDIA's"),
        ServerGpu::Unnamed => {
            prefer(PreferredGpu::AnyGpu, "the compositor does not name its GPU, and this is the first")
        }
    }
    let reason = if variables.mesa_in_software {
        "it is the first driver's default, with LIBGL_ALWAYS_SOFTWARE set"
    } else {
        "it is the default of the first driver that starts"
    };
    prefer(PreferredGpu::Default, reason);
    gpu_preferences
}

/// The GPU that a value of `DRI_PRIME` selects. The value is a number N for the Nth GPU other than the default one, a
/// pair of PCI IDs, or a tag. A trailing `!` matters only to Vulkan, and is ignored here.
fn named_by_dri_prime(text: &str, server: &ServerGpu, all: &[Gpu]) -> Option<Gpu> {
    let text = text.trim_end_matches('!');
    if let Some(ids) = PciIds::parse(text) {
        return all.iter().find(|gpu| gpu.pci == Some(ids)).cloned();
    }
    let Ok(count) = text.parse::<usize>() else {
        return all.iter().find(|gpu| gpu.tag == text).cloned();
    };
    let usual = match server {
        ServerGpu::Known(gpu) => Some(gpu),
        ServerGpu::Software => None,
        _ => all.first(),
    };
    // A number that is too high selects the last of the other GPUs.
    all.iter().filter(|&gpu| Some(gpu) != usual).take(count).last().cloned()
}
