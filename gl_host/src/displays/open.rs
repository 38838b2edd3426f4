//! Describes a host's display, and corrects what the host says of itself.

use super::probe::{self, Probed};
use crate::base::error::{Error, Result};
use crate::driver::connection::Connection;
use crate::objects::copiers::Copiers;
use crate::rendering::display::HostDisplay;
use config_gen::{HostCapabilities, ProtectedStorage};
use khronos::egl;
use std::sync::Arc;

pub(super) fn open_display(connection: Connection) -> Result<Arc<HostDisplay>> {
    let Connection { host, raw, .. } = connection;
    let mut display = describe(connection)?;
    let probed = match probe::known(raw) {
        Some(probed) => probed,
        None => {
            let probed = probe::run(&display)?;
            // A software driver starts its threads for the first context, and keeps them until it is terminated. The
            // app has made no context, so it may fork, and its child would wait for them.
            if display.capabilities.is_software {
                #[cfg(all(target_os = "linux", target_env = "gnu"))]
                crate::base::libraries::keep_mesas_drivers();
                drop(display);
                display = describe(Connection::to(host, raw)?)?;
            }
            probed
        }
    };
    correct(&mut display, probed);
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
        connection,
        native_configs: configs.len(),
        configs,
        capabilities,
        uses_stand_ins: false,
    })
}

fn correct(display: &mut HostDisplay, probed: Probed) {
    let host = &mut display.capabilities;
    let is_mesa = host.is_mesa();
    for config in &mut host.configs {
        config[egl::RENDERABLE_TYPE] &= probed.apis;
        config[egl::CONFORMANT] &= probed.apis;
        // Mesa says 4096 whatever the driver can do, and does not hold anyone to it.
        if is_mesa {
            config[egl::MAX_PBUFFER_WIDTH] = probed.max_side;
            config[egl::MAX_PBUFFER_HEIGHT] = probed.max_side;
        }
    }
    display.uses_stand_ins =
        !probed.srgb_pbuffers && host.sees_gl_calls && host.has("EGL_KHR_gl_texture_2D_image");
    host.renders_srgb = probed.srgb_pbuffers || display.uses_stand_ins;
    host.protected_storage = if is_mesa {
        (probed.protected_textures && display.uses_stand_ins).then_some(ProtectedStorage::Texture)
    } else {
        host.claims_protection().then_some(ProtectedStorage::Pbuffer)
    };
    host.renderer = probed.renderer;
    host.identity = probed.identity;
    if display.uses_stand_ins && !host.configs.iter().any(|config| config.channels().float) {
        add_half_float_configs(display);
    }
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
