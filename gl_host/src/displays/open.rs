//! Describes a host's display, and corrects what the host says of itself.

use super::deep_configs::add_deep_configs;
use crate::base::error::{Error, Result};
use crate::driver::connection::Connection;
use crate::objects::blit_context_pool::BlitContextPool;
use crate::objects::probes::{self, ProbeCache};
use crate::rendering::display::HostDisplay;
use config_gen::{HostCapabilities, ProtectedStorage, Quirk};
use khronos::egl;
use std::sync::Arc;

pub(super) fn open_display(connection: Connection) -> Result<Arc<HostDisplay>> {
    let mut display = describe(connection)?;
    // On a GPU, this makes the first blit context at once, so that a driver that cannot make a context is skipped.
    if !display.capabilities.is_software {
        display.details()?;
    }
    correct(&mut display)?;
    Ok(Arc::new(display))
}

/// Describes the display as the host reports it, before any correction.
fn describe(connection: Connection) -> Result<HostDisplay> {
    let connection = Arc::new(connection);
    let host = connection.host;
    let device = connection.device();
    let (configs, attributes): (Vec<_>, Vec<_>) = connection.pbuffer_configs()?.into_iter().unzip();
    if configs.is_empty() {
        return Err(Error::new(egl::NOT_INITIALIZED, "the host has no config with pbuffers"));
    }
    let capabilities = HostCapabilities {
        library: host.library.clone(),
        vendor: connection.string(egl::VENDOR),
        configs: attributes,
        extensions: connection.string(egl::EXTENSIONS).split_whitespace().map(String::from).collect(),
        intercepts_gl_calls: host.vendor.is_some(),
        gpu: device.and_then(|device| host.gpu(device)),
        is_software: device.is_some_and(|device| host.is_software(device)),
        ..HostCapabilities::default()
    };
    Ok(HostDisplay {
        blit_contexts: BlitContextPool::new(&connection, &capabilities),
        probe_cache: ProbeCache::of(connection.raw),
        connection,
        native_configs: configs.len(),
        configs,
        capabilities,
        can_emulate_framebuffers: false,
        has_srgb_pbuffers: false,
    })
}

fn correct(display: &mut HostDisplay) -> Result<()> {
    const APIS: i32 = egl::OPENGL_BIT | egl::OPENGL_ES_BIT | egl::OPENGL_ES2_BIT | egl::OPENGL_ES3_BIT;
    let host = &display.capabilities;
    let srgb_pbuffers = host.has("EGL_KHR_gl_colorspace") && probes::has_srgb_pbuffers(&display.connection)?;
    display.has_srgb_pbuffers = srgb_pbuffers;
    display.can_emulate_framebuffers = host.intercepts_gl_calls && host.has("EGL_KHR_gl_texture_2D_image");
    let protected_storage = protected_storage(display);

    let host = &mut display.capabilities;
    for config in &mut host.configs {
        config[egl::RENDERABLE_TYPE] &= APIS;
        config[egl::CONFORMANT] &= APIS;
    }
    host.renders_srgb = srgb_pbuffers || display.can_emulate_framebuffers;
    host.protected_storage = protected_storage;
    if display.can_emulate_framebuffers {
        add_deep_configs(display);
    }
    Ok(())
}

fn protected_storage(display: &HostDisplay) -> Option<ProtectedStorage> {
    if !display.capabilities.claims_protection() {
        return None;
    }
    if !display.capabilities.has_quirk(Quirk::PBUFFERS_ARE_NOT_PROTECTED) {
        return Some(ProtectedStorage::Pbuffer);
    }
    display.can_emulate_framebuffers.then_some(ProtectedStorage::Texture)
}
