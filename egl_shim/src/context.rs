//! An EGLContext.

use crate::Handle;
use crate::attributes::{boolean, unknown};
use crate::current::Claim;
use crate::error::{Error, Result};
use crate::objects::new_handle;
use crate::session::Session;
use config_gen::{Channels, Config};
use gl_host::Api;
use khronos::egl;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

/// The attributes that go on to the host, which checks their values, each with the extension that it needs.
const ATTRIBUTES: [(i32, Option<&str>); 14] = [
    (egl::CONTEXT_MAJOR_VERSION, None),
    (egl::CONTEXT_MINOR_VERSION, None),
    (egl::CONTEXT_OPENGL_PROFILE_MASK, None),
    (egl::CONTEXT_OPENGL_DEBUG, None),
    (egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE, None),
    (egl::CONTEXT_OPENGL_ROBUST_ACCESS, None),
    (egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, None),
    (egl::CONTEXT_FLAGS_KHR, Some("EGL_KHR_create_context")),
    (egl::CONTEXT_OPENGL_ROBUST_ACCESS_EXT, Some("EGL_EXT_create_context_robustness")),
    (egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT, Some("EGL_EXT_create_context_robustness")),
    (egl::CONTEXT_OPENGL_NO_ERROR_KHR, Some("EGL_KHR_create_context_no_error")),
    (egl::CONTEXT_RELEASE_BEHAVIOR_KHR, Some("EGL_KHR_context_flush_control")),
    (egl::CONTEXT_PRIORITY_LEVEL_IMG, Some("EGL_IMG_context_priority")),
    (egl::PROTECTED_CONTENT_EXT, Some("EGL_EXT_protected_content")),
];

pub struct Context {
    pub handle: Handle,
    pub host: gl_host::Context,
    pub claim: Claim,
    /// The answer to `EGL_RENDER_BUFFER`, which follows the draw surface.
    pub render_buffer: AtomicI32,
    pub channels: Option<Channels>,
    api: Api,
    /// Zero for a context with no config.
    config_id: i32,
    reset_strategy: i32,
    protected: bool,
    pub session: Arc<Session>,
}

impl Context {
    pub fn new(
        session: &Arc<Session>,
        api: Api,
        config: Option<&Config>,
        share: Option<&Self>,
        list: &[(i32, i32)],
    ) -> Result<Self> {
        let configless = session.offer.has("EGL_KHR_no_config_context")
            || session.offer.has("EGL_MESA_configless_context");
        require!(
            config.is_some() || configless,
            egl::BAD_CONFIG,
            "this host has no contexts without a config"
        );
        let (mut major, mut reset_strategy, mut protected) = (1, egl::NO_RESET_NOTIFICATION, false);
        for &(name, value) in list {
            let known = ATTRIBUTES
                .iter()
                .any(|&(own, extension)| own == name && extension.is_none_or(|own| session.offer.has(own)));
            match name {
                _ if !known => return Err(unknown(name, "a context")),
                egl::CONTEXT_MAJOR_VERSION => major = value,
                egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
                | egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT => reset_strategy = value,
                egl::PROTECTED_CONTENT_EXT => protected = boolean(name, value)?,
                _ => {}
            }
        }
        let (bit, name) = match (api, major) {
            (Api::Desktop, _) => (egl::OPENGL_BIT, "OpenGL"),
            (Api::Es, 1) => (egl::OPENGL_ES_BIT, "OpenGL ES"),
            (Api::Es, 2) => (egl::OPENGL_ES2_BIT, "OpenGL ES"),
            (Api::Es, _) => (egl::OPENGL_ES3_BIT, "OpenGL ES"),
        };

        let flat: Vec<_> = list.iter().flat_map(|&(name, value)| [name, value]).collect();
        let created = gl_host::Context::new(
            &session.host,
            api,
            config.map(|own| own.host_index),
            share.map(|own| &own.host),
            &flat,
        );
        // Programs ask for one version after another, so a refusal is no news. The host goes first, so
        // that a bad attribute is reported as one.
        let renderable = config.is_none_or(|own| own.attributes.has(egl::RENDERABLE_TYPE, bit));
        let host = match created {
            Ok(host) if renderable => host,
            Err(error) if error.code == egl::BAD_ATTRIBUTE => return Err(Error::from(error).routine()),
            Err(error)
                if renderable
                    && error.code != egl::BAD_CONFIG
                    && (bit != egl::OPENGL_ES_BIT || config.is_some()) =>
            {
                return Err(error!(
                    error.code,
                    "the host has no {name} {major} context with these attributes"
                )
                .routine());
            }
            _ => {
                return Err(
                    error!(egl::BAD_MATCH, "{name} {major} cannot be rendered with this config").routine()
                );
            }
        };
        Ok(Self {
            handle: new_handle(),
            host,
            claim: Claim::default(),
            render_buffer: AtomicI32::new(egl::NONE),
            api,
            channels: config.map(|own| own.attributes.channels()),
            config_id: config.map_or(0, Config::id),
            reset_strategy,
            protected,
            session: session.clone(),
        })
    }

    /// Whether the app has asked to be told of a GPU reset, and so goes on after one.
    pub fn survives_resets(&self) -> bool {
        self.reset_strategy == egl::LOSE_CONTEXT_ON_RESET
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        let has = |extension| self.session.offer.has(extension);
        Ok(match name {
            egl::CONFIG_ID => self.config_id,
            egl::CONTEXT_CLIENT_TYPE => self.api as i32,
            egl::CONTEXT_CLIENT_VERSION => self.host.query(name)?,
            egl::RENDER_BUFFER => self.render_buffer.load(Ordering::Relaxed),
            egl::CONTEXT_PRIORITY_LEVEL_IMG if has("EGL_IMG_context_priority") => self.host.query(name)?,
            egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT
                if has("EGL_EXT_query_reset_notification_strategy") =>
            {
                self.reset_strategy
            }
            egl::PROTECTED_CONTENT_EXT if has("EGL_EXT_protected_content") => self.protected.into(),
            _ => return Err(unknown(name, "a context").routine()),
        })
    }
}
