//! A window's swapchain on one device: replacing it when it no longer suits, and keeping old ones while they are shown.

use super::queue_limit::QueueLimit;
use super::spare_surfaces::SpareSurfaces;
use super::swapchain::Swapchain;
use super::target::WindowProperties;
use crate::backend::gpu::Backend;
use crate::base::error::Result;
use crate::choice::{self, SwapchainParameters};
use crate::platform::window::{PresentMechanism, Window};
use crate::vulkan::device::Device;
use crate::vulkan::surface::Surface;
use ash::vk;
use config_gen::{PresentModes, Quirk, Size};
use std::sync::Arc;

/// How many replaced swapchains a Wayland window keeps while the compositor shows no newer frame.
const MAX_REPLACED: usize = 4;

pub(super) struct WindowSwapchains {
    /// `None` before the first frame, and while the window is minimised.
    pub current: Option<Swapchain>,
    /// Earlier swapchains, oldest first, one of whose images a Wayland surface may still show.
    replaced: Vec<Swapchain>,
    /// How many of `replaced` were replaced before the commit that requested the pending frame callback.
    replaced_before_callback: usize,
    /// Set when rebuilding did not stop the driver from returning `SUBOPTIMAL`. The swapchain is then not rebuilt again
    /// until something changes.
    stays_suboptimal: bool,
    pub limit: QueueLimit,
    surface: Arc<Surface>,
    spare_surfaces: Option<SpareSurfaces>,
    pub device: Arc<Device>,
    window: Arc<dyn Window>,
    backend: Arc<Backend>,
}

impl WindowSwapchains {
    pub fn new(
        backend: &Arc<Backend>,
        window: &Arc<dyn Window>,
        target: &WindowProperties,
        device: &Arc<Device>,
    ) -> Result<Self> {
        let reuses_surfaces = window.present_mechanism() == PresentMechanism::Attached
            && backend.adapter.has_quirk(Quirk::WAYLAND_SURFACES_LEAK);
        Ok(Self {
            current: None,
            replaced: Vec::new(),
            replaced_before_callback: 0,
            stays_suboptimal: false,
            limit: QueueLimit::new(&backend.adapter, window.present_mechanism()),
            surface: target.new_surface(backend, &**window)?,
            spare_surfaces: reuses_surfaces.then(SpareSurfaces::default),
            device: device.clone(),
            window: window.clone(),
            backend: backend.clone(),
        })
    }

    /// Makes sure that `current` suits this frame size and mode, or sets it to `None` if the window is minimised.
    pub fn fit(&mut self, target: &WindowProperties, frame: Size, mode: PresentModes) -> Result<()> {
        let suits = |swapchain: &&mut Swapchain| swapchain.plan.frame == frame && swapchain.plan.mode == mode;
        let fitting = self.current.as_mut().filter(suits);
        if let Some(swapchain) = &fitting
            && !swapchain.suboptimal
            && swapchain.plan.holds_frame_exactly()
        {
            if swapchain.presents > 0 {
                self.stays_suboptimal = false;
            }
            return Ok(());
        }
        let surface = self.surface.capabilities()?;
        let plan = choice::plan(&surface, &target.options, frame, mode, self.window.blending());
        if plan.extent.is_empty() {
            self.current = None;
            return Ok(());
        }
        match fitting.filter(|swapchain| swapchain.plan == plan) {
            Some(unchanged) if self.stays_suboptimal || !unchanged.suboptimal => {
                unchanged.suboptimal = false;
                return Ok(());
            }
            unchanged => self.stays_suboptimal = unchanged.is_some(),
        }
        let usage = if choice::is_shared_present_mode(mode) {
            self.surface.shared_present_usage()?
        } else {
            surface.supported_usage_flags
        };
        self.replace(target, plan, usage)
    }

    fn replace(
        &mut self,
        target: &WindowProperties,
        plan: SwapchainParameters,
        usage: vk::ImageUsageFlags,
    ) -> Result<()> {
        self.wait_for_last_flip();
        let old = self.current.take();
        let is_attached = self.limit.present_mechanism == PresentMechanism::Attached;
        if old.is_some() && is_attached {
            // This blocks while the compositor is not responding. Acquiring from a new swapchain never blocks, so
            // nothing else would throttle an app that keeps resizing.
            self.window.round_trip();
        }
        let is_passed_on = !self.device.leaks_retired_swapchains;
        if old.is_some() && !is_passed_on {
            let spare = self.spare_surfaces.as_mut().and_then(|spares| spares.exchange(&self.surface));
            self.surface = spare.map_or_else(|| target.new_surface(&self.backend, &*self.window), Ok)?;
        }
        let passed_on = old.as_ref().filter(|_| is_passed_on);
        self.current = Some(Swapchain::new(&self.device, &self.surface, target, plan, usage, passed_on)?);
        self.replaced.extend(old.filter(|old| is_attached && old.presents > 0));
        if self.replaced.len() > MAX_REPLACED {
            // Keep the oldest swapchain, which has the last frame that is known to be shown.
            self.replaced.remove(1);
            self.replaced_before_callback = self.replaced_before_callback.min(1);
        }
        Ok(())
    }

    /// Retires the current swapchain, so that the next frame makes a new one.
    pub fn retire(&mut self) {
        if let Some(swapchain) = &mut self.current {
            swapchain.retire();
        }
    }

    /// Call this after a present whose commit requested a frame callback.
    pub fn note_callback_request(&mut self) {
        self.replaced_before_callback = self.replaced.len();
    }

    /// Call this when the frame callback has arrived. It destroys the swapchains that were replaced before the
    /// callback's commit, since the compositor has stopped showing them.
    pub fn note_callback(&mut self) {
        self.replaced.drain(..std::mem::take(&mut self.replaced_before_callback));
    }

    /// On a display, waits for the last page flip. Call this before the swapchain is destroyed, or the driver may crash
    /// (`Quirk::DISPLAY_LATE_FLIP_CRASHES`).
    pub fn wait_for_last_flip(&mut self) {
        if self.limit.present_mechanism == PresentMechanism::Flipped {
            self.wait_for_last_frame();
        }
    }

    /// Waits for the last frame to reach the window system. If the wait fails, the swapchain is retired, so that the
    /// next frame runs into the same error and reports it.
    pub fn wait_for_last_frame(&mut self) {
        let Some(swapchain) = &mut self.current else { return };
        if self.device.note_device_loss(self.limit.wait_for_last_frame(swapchain)).is_err() {
            swapchain.retire();
        }
        if self.limit.present_mechanism != PresentMechanism::Attached {
            self.window.round_trip();
        }
    }
}
