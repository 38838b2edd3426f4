//! The newest version of each profile of GL that a host has, and what those contexts say of the driver.

use super::context::RawContext;
use super::pbuffer::Pbuffer;
use crate::base::error::{Error, Result};
use crate::base::queries::Queries;
use crate::driver::binding::{self, Api};
use crate::driver::connection::Connection;
use config_gen::Size;
use khronos::tables::GlFunctions;
use khronos::{ConfigHandle, ContextHandle, Handle, egl, gl};
use std::ffi::CString;
use std::sync::Arc;

/// Each version is its profile's `GL_VERSION`, or `None` if the host lacks that profile.
#[derive(Default)]
pub struct Profiles {
    pub core: Option<String>,
    pub compatibility: Option<String>,
    pub es1: Option<String>,
    pub es2: Option<String>,
    pub vendor: CString,
    pub renderer: CString,
    /// The size of the GPU's own memory. Zero if it has none, or if the host does not say.
    pub dedicated_megabytes: u32,
}

impl Profiles {
    /// Makes a context of each profile. They are bound on a helper thread, so the app's context stays current.
    pub(super) fn probe(connection: &Arc<Connection>, config: ConfigHandle) -> Result<Self> {
        let pbuffer = Pbuffer::new(connection, config, Size::new(1, 1), &[])?;
        let gl = &connection.host.gl;
        let mut profiles = Self::default();
        let mut version_of = |api, attributes: &[i32]| {
            let context = RawContext::new(connection, api, config, ContextHandle::NONE, attributes).ok()?;
            // SAFETY: the context and the pbuffer are live until the context has been released.
            unsafe {
                binding::bind(Some(context.binding(pbuffer.raw, pbuffer.raw))).ok()?;
                let version = gl.string(gl::VERSION);
                if api == Api::Desktop {
                    profiles.describe_driver(gl);
                }
                binding::bind(None).ok()?;
                Some(version)
            }
        };
        let all = || {
            let versions = [
                version_of(Api::Desktop, &[egl::CONTEXT_MAJOR_VERSION, 3, egl::CONTEXT_MINOR_VERSION, 2]),
                version_of(Api::Desktop, &[]),
                version_of(Api::Es, &[egl::CONTEXT_MAJOR_VERSION, 1]),
                version_of(Api::Es, &[egl::CONTEXT_MAJOR_VERSION, 2]),
            ];
            // SAFETY: the call takes nothing.
            unsafe { connection.host.egl.eglReleaseThread() };
            versions
        };
        // SAFETY: the work is EGL and GL calls on objects that this function owns.
        let [core, compatibility, es1, es2] = unsafe { app_process::helper_thread::run(all) }
            .map_err(|why| Error::new(egl::BAD_ALLOC, format!("no thread could be started: {why}")))?;
        Ok(Self { core, compatibility, es1, es2, ..profiles })
    }

    /// # Safety
    /// A context of desktop GL must be current.
    unsafe fn describe_driver(&mut self, gl: &GlFunctions) {
        // SAFETY: the context is current, and the memory is queried only if it has that query.
        unsafe {
            self.vendor = CString::new(gl.string(gl::VENDOR)).unwrap_or_default();
            self.renderer = CString::new(gl.string(gl::RENDERER)).unwrap_or_default();
            if gl.extensions().iter().any(|name| name == "GL_NVX_gpu_memory_info") {
                self.dedicated_megabytes = gl.integer(gl::GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX) / 1024;
            }
        }
    }
}
