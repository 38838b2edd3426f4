//! An initialised offscreen display of the host.

use crate::base::error::Result;
use crate::driver::connection::Connection;
use crate::driver::host::Host;
use crate::objects::blit_context_pool::BlitContextPool;
use crate::objects::probes::{self, ProbeCache, RendererInfo};
use crate::objects::profiles::Profiles;
use config_gen::{Es1, HostCapabilities, Quirk, Size};
use khronos::{ConfigHandle, DeviceHandle, DisplayHandle, egl};
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub struct HostDisplay {
    pub connection: Arc<Connection>,
    /// The host's handle for each of `capabilities.configs`.
    pub(crate) configs: Vec<ConfigHandle>,
    pub capabilities: HostCapabilities,
    /// How many of the configs are the host's own. The rest keep their colours in emulated framebuffers.
    pub(crate) native_configs: usize,
    /// Whether EGLImages can serve as framebuffer 0 where the host lacks a suitable pbuffer.
    pub(crate) can_emulate_framebuffers: bool,
    pub(crate) has_srgb_pbuffers: bool,
    pub(crate) blit_contexts: BlitContextPool,
    pub(crate) probe_cache: &'static ProbeCache,
}

impl HostDisplay {
    pub fn host(&self) -> &'static Host {
        self.connection.host
    }

    /// The host's `EGLDisplay`, for extension functions that are passed through.
    pub fn raw(&self) -> DisplayHandle {
        self.connection.raw
    }

    pub fn device(&self) -> Option<DeviceHandle> {
        self.connection.device()
    }

    /// Whether the host's pbuffers accept `GL_FRONT`. EGL gives a pbuffer only a back buffer, and NVIDIA's driver
    /// refuses `GL_FRONT` for one. Mesa accepts both `GL_FRONT` and `GL_BACK`.
    pub(crate) fn has_front_buffers(&self) -> bool {
        !self.capabilities.has_quirk(Quirk::PBUFFERS_LACK_FRONT_BUFFER)
    }

    /// Whether the configs' bit for OpenGL ES 1 is accurate. The first call may have to make a context.
    pub fn es1(&self) -> Result<Es1> {
        if !self.capabilities.has_quirk(Quirk::ES1_IS_ONLY_LISTED) {
            return Ok(Es1::AsListed);
        }
        self.probe_cache.es1.get_or_try(|| self.run_probe(|connection, _| probes::es1(connection))).copied()
    }

    /// On a software driver, the first call has to make a context.
    pub fn details(&self) -> Result<&'static RendererInfo> {
        self.probe_cache.details.get_or_try(|| self.run_probe(probes::details))
    }

    /// Whether the host has `GL_EXT_protected_textures`. The first call has to make a context.
    pub fn protects_textures(&self) -> Result<bool> {
        self.probe_cache.protects_textures.get_or_try(|| self.run_probe(probes::protects_textures)).copied()
    }

    /// The first call has to make four contexts.
    pub fn profiles(&self) -> Result<&'static Profiles> {
        self.probe_cache.profiles.get_or_try(|| self.run_probe(|connection, _| probes::profiles(connection)))
    }

    /// Makes a software driver's first context, unless one has been made already. The new context is a blit context,
    /// which the first frame will use.
    ///
    /// Call this before a Vulkan device is made. llvmpipe sets up LLVM for its first context and lavapipe for its first
    /// device, and LLVM breaks if two threads do that at once.
    pub fn set_up_compiler(&self) {
        if self.capabilities.has_quirk(Quirk::LLVM_SET_UP_IS_UNLOCKED)
            && !self.connection.has_had_context.load(Ordering::Acquire)
        {
            app_process::block_sigpipe();
            // The first frame reports a failure, when it needs the blit context.
            _ = probes::details(&self.connection, &self.blit_contexts);
        }
    }

    /// Whether an emulated framebuffer can have this GL format. Mesa's software drivers support every format that we
    /// ask for, so they are not probed, which saves making a context at start-up.
    pub(crate) fn renders_to(&self, format: u32) -> bool {
        if self.capabilities.is_mesa_software() {
            return true;
        }
        self.run_probe(|connection, blit_contexts| probes::render_to_image(connection, blit_contexts, format))
            .is_ok()
    }

    /// Runs a probe, on a temporary display if the driver is a software one. Such a driver starts its threads with the
    /// first context, and keeps them until the display is terminated. An app that has made no context may fork, and its
    /// child would then wait for threads that it does not have.
    fn run_probe<T>(&self, probe: impl FnOnce(&Arc<Connection>, &BlitContextPool) -> Result<T>) -> Result<T> {
        // A host may print a warning about a display or a context that the app has not asked for, and that write must
        // not raise `SIGPIPE`.
        app_process::block_sigpipe();
        if !self.capabilities.has_quirk(Quirk::THREADS_START_WITH_FIRST_CONTEXT) {
            return probe(&self.connection, &self.blit_contexts);
        }
        let connection = Arc::new(self.connection.open_separate()?);
        probe(&connection, &BlitContextPool::new(&connection, &self.capabilities))
    }

    /// The largest buffer size for the config with this index. Mesa's configs say 4096 whatever the driver can do, and
    /// Mesa does not enforce that limit.
    pub fn max_size(&self, config: usize) -> Result<Size> {
        if !self.capabilities.has_quirk(Quirk::PBUFFER_LIMIT_IS_FIXED) {
            return Ok(self.listed_max_size(config));
        }
        let side = self.details()?.max_side;
        Ok(Size::new(side, side))
    }

    /// The limit against which to check `size`. On a software driver this is the config's listed limit if `size` fits
    /// in it, which saves probing the real one.
    pub fn limit_for(&self, config: usize, size: Size) -> Result<Size> {
        let listed = self.listed_max_size(config);
        if self.capabilities.is_software && size.fits_in(listed) { Ok(listed) } else { self.max_size(config) }
    }

    fn listed_max_size(&self, config: usize) -> Size {
        let side = |name| self.capabilities.configs[config][name].max(0) as u32;
        Size::new(side(egl::MAX_PBUFFER_WIDTH), side(egl::MAX_PBUFFER_HEIGHT))
    }
}
