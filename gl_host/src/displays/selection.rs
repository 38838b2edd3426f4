//! Finds the host, and the device of that host, that render for a display.

use super::named_gpu::open_named;
use super::open::open_display;
use crate::base::error::{Error, Result};
use crate::driver::connection::Connection;
use crate::driver::host::Host;
use crate::rendering::display::HostDisplay;
use config_gen::settings::GpuSetting;
use config_gen::{Gpu, GpuVariables, PreferredGpu, Quirk, ServerGpu};
use khronos::{DeviceHandle, egl};
use std::sync::Arc;

pub struct Selection {
    pub display: Arc<HostDisplay>,
    /// Why this display was chosen. The text completes the sentence "it renders because".
    pub reason: String,
}

impl Selection {
    pub fn on_device(host: &'static Host, device: DeviceHandle) -> Result<Self> {
        let display = open_display(Connection::on_device(host, device)?)?;
        Ok(Self { display, reason: "the program names this device".into() })
    }

    /// Opens the GPU that `VKEGL_GPU` names. There is no fallback to another GPU or to software.
    pub fn named(hosts: &[&'static Host], wanted: &GpuSetting) -> Result<Self> {
        Ok(Self { display: open_named(hosts, wanted)?, reason: format!("VKEGL_GPU is {wanted}") })
    }
}

/// Tries each GPU preference in order, on each host that suits it, until a display opens. A host is asked for its
/// devices only when a preference could match one of them.
pub fn select(hosts: &[&'static Host], server: &ServerGpu) -> Result<Selection> {
    let variables = GpuVariables::read(|name| std::env::var(name).ok());
    let mut failures = Vec::new();
    for preference in config_gen::gpu_preferences(server, &variables, || all_gpus(hosts)) {
        for host in hosts_for(&preference.wanted, hosts, server, &variables) {
            match open(host, &preference.wanted, &variables) {
                Ok(display) if failures.is_empty() => {
                    return Ok(Selection { display, reason: preference.reason.into() });
                }
                Ok(display) => {
                    let reason = format!("{} (passed over: {})", preference.reason, failures.join("; "));
                    return Ok(Selection { display, reason });
                }
                Err(error) => {
                    let failure = format!("{}: {}", host.library, error.cause);
                    if !failures.contains(&failure) {
                        failures.push(failure);
                    }
                }
            }
        }
    }
    Err(Error::new(egl::NOT_INITIALIZED, format!("no host GL driver starts: {}", failures.join("; "))))
}

/// Asks the first host that can list GPUs without waking one. Mesa lists every GPU that has a render node, whichever
/// driver runs it.
fn all_gpus(hosts: &[&'static Host]) -> Vec<Gpu> {
    let Some(host) = hosts.iter().find(|host| !host.has_quirk(Quirk::LISTING_DEVICES_WAKES_THE_GPU)) else {
        return Vec::new();
    };
    host.devices().iter().filter_map(|&device| host.gpu(device)).collect()
}

fn hosts_for(
    wanted: &PreferredGpu,
    hosts: &[&'static Host],
    server: &ServerGpu,
    variables: &GpuVariables,
) -> Vec<&'static Host> {
    let suits = |host: &&Host| match (wanted, host.is_nvidias()) {
        (PreferredGpu::Default, _) => true,
        (PreferredGpu::Software, is_nvidias) => !is_nvidias && host.knows_devices(),
        (PreferredGpu::Gpu(gpu), true) => gpu.may_be_nvidias(),
        (PreferredGpu::AnyNvidiaGpu, is_nvidias) => is_nvidias,
        (PreferredGpu::AnyGpu, true) => true,
        (PreferredGpu::Gpu(_) | PreferredGpu::AnyGpu, false) => {
            !variables.mesa_in_software && host.knows_devices()
        }
    };
    let mut suitable: Vec<_> = hosts.iter().copied().filter(suits).collect();
    // NVIDIA's own EGL declines a window server that is not known to be on its GPU.
    if matches!(wanted, PreferredGpu::AnyGpu | PreferredGpu::Default) && *server != ServerGpu::NoServer {
        suitable.sort_by_key(|host| host.is_nvidias());
    }
    suitable
}

fn open(host: &'static Host, wanted: &PreferredGpu, variables: &GpuVariables) -> Result<Arc<HostDisplay>> {
    let lacks = |what: String| Error::new(egl::NOT_INITIALIZED, format!("it has no {what}"));
    let find =
        |suits: &dyn Fn(DeviceHandle) -> bool| host.devices().iter().copied().find(|&device| suits(device));
    // A vendor stays installed when its GPU is off or gone.
    if host.knows_devices() && host.devices().is_empty() {
        return Err(lacks("device".into()));
    }
    let device = match wanted {
        PreferredGpu::Default => return open_display(Connection::on_default(host)?),
        PreferredGpu::Software => {
            find(&|device| host.is_software(device)).ok_or_else(|| lacks("software device".into()))?
        }
        PreferredGpu::AnyGpu | PreferredGpu::AnyNvidiaGpu => {
            find(&|device| !host.is_software(device)).ok_or_else(|| lacks("GPU".into()))?
        }
        PreferredGpu::Gpu(gpu) => find(&|device| host.gpu(device).as_ref() == Some(gpu))
            .or_else(|| {
                find(&|device| host.has_quirk(Quirk::DEVICES_MAY_LACK_NODES) && host.gpu(device).is_none())
            })
            .ok_or_else(|| lacks(format!("device at {}", gpu.tag)))?,
    };
    // A host's first device is usually its default, and `on_default` opens it on the better platform. But with
    // `DRI_PRIME`, Mesa 26's default display renders on another GPU than the one that it reports
    // (`Quirk::DRI_PRIME_IS_MISREPORTED`).
    let may_be_redirected = variables.dri_prime.is_some() && !host.is_software(device);
    if host.devices().first() == Some(&device) && !may_be_redirected {
        let connection = Connection::on_default(host)?;
        if connection.device() == Some(device) {
            return open_display(connection);
        }
    }
    open_display(Connection::on_device(host, device)?)
}
