//! Finds the GPU that `VKEGL_GPU` names, among the devices of all hosts.

use super::open::open_display;
use crate::base::error::{Error, Result};
use crate::driver::connection::Connection;
use crate::driver::host::Host;
use crate::rendering::display::HostDisplay;
use config_gen::Gpu;
use config_gen::settings::GpuSetting;
use khronos::{DeviceHandle, egl};
use std::sync::Arc;

/// The renderers that Mesa falls back on for a device node that it has no driver for
/// (`Quirk::SOFTWARE_FALLBACK_IS_SILENT`).
const SOFTWARE_RENDERERS: [&str; 2] = ["llvmpipe", "softpipe"];

struct Candidate {
    host: &'static Host,
    device: DeviceHandle,
    gpu: Option<Gpu>,
}

impl Candidate {
    /// Returns the display and the GPU's name, which is the renderer string followed by the GPU's location.
    fn open(&self) -> Result<(Arc<HostDisplay>, String)> {
        let display = open_display(Connection::on_device(self.host, self.device)?)?;
        let renderer = &display.details()?.renderer;
        if SOFTWARE_RENDERERS.iter().any(|name| renderer.starts_with(name)) {
            return Err(Error::new(egl::NOT_INITIALIZED, "the host renders for it in software"));
        }
        Ok((display, format!("{renderer}{}", self.place())))
    }

    fn place(&self) -> String {
        self.gpu.as_ref().map(|gpu| format!(" at {}", gpu.tag)).unwrap_or_default()
    }
}

/// Lists the GPUs of all hosts. Mesa lists every GPU that has a render node, whichever driver runs it, so a GPU belongs
/// to the first host that lists it.
fn candidates(hosts: &[&'static Host]) -> Vec<Candidate> {
    let mut found: Vec<Candidate> = Vec::new();
    for &host in hosts {
        for &device in host.devices().iter().filter(|&&device| !host.is_software(device)) {
            let gpu = host.gpu(device);
            if gpu.is_none() || found.iter().all(|earlier| earlier.gpu != gpu) {
                found.push(Candidate { host, device, gpu });
            }
        }
    }
    found
}

/// Reading a GPU's name needs a context, so the GPUs are started in turn until one matches. A valid index starts only
/// the GPU that it selects.
pub(super) fn open_named(hosts: &[&'static Host], wanted: &GpuSetting) -> Result<Arc<HostDisplay>> {
    let candidates = candidates(hosts);
    if let GpuSetting::Index(index) = wanted
        && let Some(Ok((display, _))) = candidates.get(*index).map(Candidate::open)
    {
        return Ok(display);
    }
    let is_wanted = |name: &str| match wanted {
        GpuSetting::Any => true,
        GpuSetting::Index(_) => false,
        GpuSetting::Name(part) => name.to_lowercase().contains(part),
    };
    let mut listed = Vec::new();
    for (index, candidate) in candidates.iter().enumerate() {
        match candidate.open() {
            Ok((display, name)) if is_wanted(&name) => return Ok(display),
            Ok((_, name)) => listed.push(format!("{index} {name:?}")),
            Err(error) => {
                listed.push(format!("{index}{}, which does not start ({})", candidate.place(), error.cause))
            }
        }
    }
    let others = if listed.is_empty() {
        "no GL driver lists one".into()
    } else {
        format!("there are {}", listed.join("; "))
    };
    Err(Error::new(egl::NOT_INITIALIZED, format!("VKEGL_GPU={wanted} names no GPU: {others}")))
}
