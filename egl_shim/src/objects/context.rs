//! An EGLContext.

use super::claim::Claim;
use super::session::Session;
use super::surface::frame::RenderBuffer;
use super::surface::state::Surface;
use crate::base::attribute_list::{AttributeList, boolean, flatten, unknown};
use crate::base::error::{Result, error};
use crate::base::handles::new_handle;
use config_gen::{Channels, Config, DisplayCapabilities, Es1};
use gl_host::{Api, HostDisplay};
use khronos::{ContextHandle, egl};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Arc, Weak};

/// The attributes that are passed to the host, each with the extension that it needs. The host checks their values.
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
    pub handle: ContextHandle,
    pub host: gl_host::Context,
    pub claim: Claim,
    /// The answer to `EGL_RENDER_BUFFER`, which any thread may ask for.
    render_buffer: AtomicI32,
    pub channels: Option<Channels>,
    pub api: Api,
    /// The windows that this context has presented to since its last `glFinish` or `eglWaitClient`.
    swapped: Mutex<Vec<Weak<Surface>>>,
    /// Zero for a context with no config.
    config_id: i32,
    attributes: ContextAttributes,
    pub session: Arc<Session>,
}

/// What we need to know of a context's attribute list.
struct ContextAttributes {
    major_version: i32,
    reset_strategy: i32,
    protected: bool,
    /// The whole list, which is passed to the host.
    pairs: Vec<(i32, i32)>,
}

impl ContextAttributes {
    fn parse(display_capabilities: &DisplayCapabilities, list: AttributeList) -> Result<Self> {
        let mut attributes = Self {
            major_version: 1,
            reset_strategy: egl::NO_RESET_NOTIFICATION,
            protected: false,
            pairs: Vec::new(),
        };
        for pair in list.narrow() {
            let (name, value) = pair?;
            let row = ATTRIBUTES.iter().find(|(listed, _)| *listed == name);
            let is_known = row.is_some_and(|(_, needed)| {
                needed.is_none_or(|extension| display_capabilities.has(extension))
            });
            if !is_known {
                return Err(unknown(name, "a context"));
            }
            match name {
                egl::CONTEXT_MAJOR_VERSION => attributes.major_version = value,
                egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
                | egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT => attributes.reset_strategy = value,
                egl::PROTECTED_CONTENT_EXT => attributes.protected = boolean(name, value)?,
                _ => {}
            }
            attributes.pairs.push((name, value));
        }
        Ok(attributes)
    }
}

/// Combines the host's result with a check that the config supports the API. The host's `EGL_BAD_ATTRIBUTE` takes
/// precedence, so that a bad attribute is not reported as a mismatched config.
fn check_against_config(
    host: &HostDisplay,
    created: gl_host::Result<gl_host::Context>,
    api: Api,
    major: i32,
    config: Option<&Config>,
) -> Result<gl_host::Context> {
    let (bit, name) = match (api, major) {
        (Api::Desktop, _) => (egl::OPENGL_BIT, "OpenGL"),
        (Api::Es, 1) => (egl::OPENGL_ES_BIT, "OpenGL ES"),
        (Api::Es, 2) => (egl::OPENGL_ES2_BIT, "OpenGL ES"),
        (Api::Es, _) => (egl::OPENGL_ES3_BIT, "OpenGL ES"),
    };
    let is_renderable = config.is_none_or(|config| config.attributes.has(egl::RENDERABLE_TYPE, bit));
    let lacks_es1 =
        || bit == egl::OPENGL_ES_BIT && (config.is_none() || matches!(host.es1(), Ok(Es1::Missing)));
    match created {
        Ok(context) if is_renderable => Ok(context),
        Err(error) if error.code == egl::BAD_ATTRIBUTE => Err(error.into()),
        Err(error) if is_renderable && error.code != egl::BAD_CONFIG && !lacks_es1() => {
            Err(error!(error.code, "the host has no {name} {major} context with these attributes"))
        }
        _ => Err(error!(egl::BAD_MATCH, "{name} {major} cannot be rendered with this config")),
    }
}

impl Context {
    pub fn new(
        session: &Arc<Session>,
        api: Api,
        config: Option<&Config>,
        share: Option<&Self>,
        list: AttributeList,
    ) -> Result<Self> {
        let display_capabilities = &session.display_capabilities;
        let needs_config = !display_capabilities.has("EGL_KHR_no_config_context")
            && !display_capabilities.has("EGL_MESA_configless_context");
        if needs_config && config.is_none() {
            return Err(error!(egl::BAD_CONFIG, "this host has no contexts without a config"));
        }
        let attributes = ContextAttributes::parse(display_capabilities, list)?;
        let host_config = config.map(|config| config.host_index);
        let host_share = share.map(|context| &context.host);
        let list = flatten(&attributes.pairs);
        let created = session.blob_cache.while_creating_context(|| {
            gl_host::Context::new(&session.host, api, host_config, host_share, &list)
        });
        let host = check_against_config(&session.host, created, api, attributes.major_version, config)?;
        Ok(Self {
            handle: new_handle(),
            host,
            claim: Claim::default(),
            render_buffer: AtomicI32::new(egl::NONE),
            api,
            swapped: Mutex::default(),
            channels: config.map(|config| config.attributes.channels()),
            config_id: config.map_or(0, Config::id),
            attributes,
            session: session.clone(),
        })
    }

    /// Records the draw surface's render buffer for `EGL_RENDER_BUFFER`. `None` means that the context has no surface.
    pub fn note_render_buffer(&self, buffer: Option<RenderBuffer>) {
        self.render_buffer.store(buffer.map_or(egl::NONE, RenderBuffer::token), Ordering::Relaxed);
    }

    /// Records that this context has presented to `surface`, so that `glFinish` waits for that window's frames.
    pub fn note_swap(&self, surface: &Arc<Surface>) {
        let mut swapped = self.swapped.lock();
        if !swapped.iter().any(|known| known.as_ptr() == Arc::as_ptr(surface)) {
            swapped.retain(|known| known.strong_count() > 0);
            swapped.push(Arc::downgrade(surface));
        }
    }

    /// Removes and returns one of the windows that this context has presented to.
    pub fn take_swapped(&self) -> Option<Weak<Surface>> {
        self.swapped.lock().pop()
    }

    /// Whether the app has asked to be notified of a GPU reset, and so is expected to recover from one.
    pub fn survives_resets(&self) -> bool {
        self.attributes.reset_strategy == egl::LOSE_CONTEXT_ON_RESET
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        let has = |extension| self.session.display_capabilities.has(extension);
        Ok(match name {
            egl::CONFIG_ID => self.config_id,
            egl::CONTEXT_CLIENT_TYPE => self.api as i32,
            egl::CONTEXT_CLIENT_VERSION => self.host.query(name)?,
            egl::RENDER_BUFFER => self.render_buffer.load(Ordering::Relaxed),
            egl::CONTEXT_PRIORITY_LEVEL_IMG if has("EGL_IMG_context_priority") => self.host.query(name)?,
            egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT
                if has("EGL_EXT_query_reset_notification_strategy") =>
            {
                self.attributes.reset_strategy
            }
            egl::PROTECTED_CONTENT_EXT if has("EGL_EXT_protected_content") => {
                self.attributes.protected.into()
            }
            _ => return Err(unknown(name, "a context")),
        })
    }
}
