//! A window's earlier `VkSurfaceKHR`s, kept for reuse on Wayland (`Quirk::WAYLAND_SURFACES_LEAK`).
//!
//! SwiftShader needs another surface for each swapchain, and on Wayland it leaks a `wl_registry` for each surface that
//! it makes. But a reused surface collects buffer-release events until it is destroyed, so now and then all are
//! dropped. On X11 none is kept, because there a reused surface shows wrong frames after a resize.

use crate::vulkan::surface::Surface;
use std::sync::Arc;

const EXCHANGES_BEFORE_RENEWAL: usize = 64;

#[derive(Default)]
pub(super) struct SpareSurfaces {
    surfaces: Vec<Arc<Surface>>,
    exchanges: usize,
}

impl SpareSurfaces {
    /// Keeps `used`, and returns a surface that has no swapchain any more, if there is one.
    pub fn exchange(&mut self, used: &Arc<Surface>) -> Option<Arc<Surface>> {
        self.surfaces.push(used.clone());
        self.exchanges += 1;
        if self.exchanges.is_multiple_of(EXCHANGES_BEFORE_RENEWAL) {
            self.surfaces.clear();
        }
        self.surfaces.extract_if(.., |surface| Arc::strong_count(surface) == 1).next()
    }
}
