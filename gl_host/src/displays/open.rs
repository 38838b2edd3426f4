//! Describes a host's display, and corrects what the host says of itself.

use crate::base::error::{Error, Result};
use crate::driver::connection::Connection;
use crate::objects::copiers::Copiers;
use crate::objects::trials::{self, Known};
use crate::rendering::display::HostDisplay;
use config_gen::{HostCapabilities, ProtectedStorage};
use khronos::egl;
use std::sync::Arc;

pub(super) fn open_display(connection: Connection) -> Result<Arc<HostDisplay>> {
    let mut display = describe(connection)?;
    // A GPU's first copier is made now, so that a driver that can make no context is passed over.
    if !display.capabilities.is_software {
        display.details()?;
    }
    correct(&mut display)?;
    Ok(Arc::new(display))
}

/// As the host has it.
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
        sees_gl_calls: host.vendor.is_some(),
        gpu: device.and_then(|device| host.gpu(device)),
        is_software: device.is_some_and(|device| host.is_software(device)),
        ..HostCapabilities::default()
    };
    Ok(HostDisplay {
        copiers: Copiers::new(&connection, &capabilities),
        known: Known::of(connection.raw),
        connection,
        native_configs: configs.len(),
        configs,
        capabilities,
        uses_stand_ins: false,
    })
}

fn correct(display: &mut HostDisplay) -> Result<()> {
    const APIS: i32 = egl::OPENGL_BIT | egl::OPENGL_ES_BIT | egl::OPENGL_ES2_BIT | egl::OPENGL_ES3_BIT;
    let host = &display.capabilities;
    let srgb_pbuffers = host.has("EGL_KHR_gl_colorspace") && trials::has_srgb_pbuffers(&display.connection)?;
    display.uses_stand_ins = !srgb_pbuffers && host.sees_gl_calls && host.has("EGL_KHR_gl_texture_2D_image");
    let protected_storage = protected_storage(display);

    let host = &mut display.capabilities;
    for config in &mut host.configs {
        config[egl::RENDERABLE_TYPE] &= APIS;
        config[egl::CONFORMANT] &= APIS;
    }
    host.renders_srgb = srgb_pbuffers || display.uses_stand_ins;
    host.protected_storage = protected_storage;
    if display.uses_stand_ins && !host.configs.iter().any(|config| config.channels().float) {
        add_half_float_configs(display);
    }
    Ok(())
}

fn protected_storage(display: &HostDisplay) -> Option<ProtectedStorage> {
    if !display.capabilities.claims_protection() {
        return None;
    }
    if !display.capabilities.is_mesa() {
        return Some(ProtectedStorage::Pbuffer);
    }
    display.uses_stand_ins.then_some(ProtectedStorage::Texture)
}

/// Mesa's device platform has no float configs, though the driver renders them. Each RGBA8 config gets a
/// twin whose colours are in a stand-in.
fn add_half_float_configs(display: &mut HostDisplay) {
    for index in 0..display.native_configs {
        let mut twin = display.capabilities.configs[index].clone();
        if twin.channels().is_8_bit() && twin[egl::ALPHA_SIZE] > 0 {
            for name in [egl::BUFFER_SIZE, egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE, egl::ALPHA_SIZE] {
                twin[name] *= 2;
            }
            twin[egl::COLOR_COMPONENT_TYPE_EXT] = egl::COLOR_COMPONENT_TYPE_FLOAT_EXT;
            twin[egl::RENDERABLE_TYPE] &= !egl::OPENGL_ES_BIT;
            twin[egl::CONFORMANT] &= !egl::OPENGL_ES_BIT;
            display.capabilities.configs.push(twin);
            display.configs.push(display.configs[index]);
        }
    }
}
