//! An X screen that vkegl serves: EGL's display for it, and its GLX configs and extensions.

use crate::base::egl::{self, Buffers, Session};
use crate::decisions::config::FbConfig;
use crate::decisions::{config_list, extensions};
use crate::system::visuals;
use crate::system::xlib::Display;
use config_gen::Config;
use std::ffi::CString;
use std::sync::Arc;
use x11rb::connection::Connection;
use x11rb::xcb_ffi::XCBConnection;

pub struct Screen {
    pub number: i32,
    pub root: u32,
    pub session: Arc<dyn Session>,
    pub configs: Vec<FbConfig>,
    pub extensions: Vec<&'static str>,
    pub extension_string: CString,
}

/// A config, and the screen that it belongs to.
pub type ScreenConfig<'a> = (&'a Arc<Screen>, &'a FbConfig);

impl Screen {
    /// The error says why vkegl cannot serve the screen.
    pub fn open(display: Display, connection: &XCBConnection, number: usize) -> Result<Self, String> {
        // SAFETY: the display is open.
        let session = unsafe { egl::library().initialize(display.native, number as i32) }
            .map_err(|error| error.cause)?;
        let vulkan = session.vulkan().map_err(ToString::to_string)?;
        let configs = config_list::of_screen(session.capabilities(), &visuals::of_screen(connection, number));
        let extensions = extensions::listed(session.capabilities(), vulkan, &configs);
        let described = &connection.setup().roots[number];
        let screen = Self {
            number: number as i32,
            root: described.root,
            // Mesa's and NVIDIA's strings end with a space, and some programs look for it after each name.
            extension_string: CString::new(extensions.join(" ") + " ").unwrap_or_default(),
            session,
            configs,
            extensions,
        };
        if screen.config_of_visual(described.root_visual).is_none() {
            return Err(format!("no desktop GL config has windows of screen {number}'s default visual"));
        }
        Ok(screen)
    }

    pub fn config_of_visual(&self, id: u32) -> Option<&FbConfig> {
        self.configs
            .iter()
            .find(|config| config.owns_visual && config.visual.is_some_and(|visual| visual.id == id))
    }

    pub fn egl_config(&self, config: &FbConfig) -> &Config {
        &self.session.capabilities().configs[config.egl_index]
    }

    pub fn buffers(&self, config: &FbConfig) -> Buffers<'_> {
        let format = config.format;
        Buffers {
            config: self.egl_config(config),
            is_double: format.is_double,
            is_srgb: format.is_srgb,
            has_accumulation: format.has_accumulation,
        }
    }
}
