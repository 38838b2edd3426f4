//! `EGL_EXT_output_base` on Vulkan's displays. A port is a display, and a layer is a plane that can feed it.

use crate::base::attribute_list::{AttributeList, unknown};
use crate::base::error::{Error, Result, error};
use crate::base::handles::HandleRange;
use config_gen::DisplayCapabilities;
use khronos::{Attrib, LayerHandle, PortHandle, egl};
use std::sync::atomic::{AtomicI32, Ordering};
use vk_backend::platform::khr_display::{self, Output};

/// The attributes of a layer. Layers cannot be searched by any of them, and ports have no attributes at all.
const LAYER_ATTRIBUTES: [i32; 3] = [egl::SWAP_INTERVAL_EXT, egl::MIN_SWAP_INTERVAL, egl::MAX_SWAP_INTERVAL];

pub struct Outputs {
    pub displays: Vec<Output>,
    /// The swap interval with which each layer's next window starts.
    intervals: Vec<AtomicI32>,
    least_interval: i32,
    greatest_interval: i32,
    ports: HandleRange<PortHandle>,
    layers: HandleRange<LayerHandle>,
}

/// What a window on a layer needs to know of it.
#[derive(Clone, Copy)]
pub struct Layer {
    /// The layer's index in `khr_display::layers`.
    pub position: usize,
    pub plane: u32,
    pub interval: i32,
}

impl Outputs {
    pub fn new(displays: Vec<Output>, display_capabilities: &DisplayCapabilities) -> Self {
        let intervals: Vec<_> = khr_display::layers(&displays).map(|_| AtomicI32::new(1)).collect();
        let limit = |name| display_capabilities.configs.first().map_or(1, |config| config.attributes[name]);
        Self {
            ports: HandleRange::reserve(displays.len()),
            layers: HandleRange::reserve(intervals.len()),
            least_interval: limit(egl::MIN_SWAP_INTERVAL),
            greatest_interval: limit(egl::MAX_SWAP_INTERVAL),
            displays,
            intervals,
        }
    }

    pub fn layers(&self, search: AttributeList) -> Result<impl Iterator<Item = LayerHandle>> {
        match search.wide().next().transpose()? {
            None => Ok((0..self.intervals.len()).map(|index| self.layers.at(index))),
            Some((name, _)) if LAYER_ATTRIBUTES.contains(&name) => {
                Err(error!(egl::BAD_ACCESS, "layers cannot be searched by attribute {name:#x}"))
            }
            Some((name, _)) => Err(unknown(name, "a layer")),
        }
    }

    pub fn ports(&self, search: AttributeList) -> Result<impl Iterator<Item = PortHandle>> {
        match search.wide().next().transpose()? {
            None => Ok((0..self.displays.len()).map(|index| self.ports.at(index))),
            Some((name, _)) => Err(unknown(name, "a port")),
        }
    }

    pub fn layer(&self, handle: LayerHandle) -> Result<Layer> {
        if let Some(position) = self.layers.index_of(handle, self.intervals.len())
            && let Some((_, plane)) = khr_display::layers(&self.displays).nth(position)
        {
            let interval = self.intervals[position].load(Ordering::Relaxed);
            return Ok(Layer { position, plane: plane.index, interval });
        }
        Err(error!(egl::BAD_OUTPUT_LAYER_EXT, "{handle:#x} is not a layer of this display"))
    }

    pub fn layer_attribute(&self, handle: LayerHandle, name: i32) -> Result<i32> {
        let layer = self.layer(handle)?;
        match name {
            egl::SWAP_INTERVAL_EXT => Ok(layer.interval),
            egl::MIN_SWAP_INTERVAL => Ok(self.least_interval),
            egl::MAX_SWAP_INTERVAL => Ok(self.greatest_interval),
            _ => Err(unknown(name, "a layer")),
        }
    }

    pub fn set_layer_attribute(&self, handle: LayerHandle, name: i32, value: Attrib) -> Result<()> {
        let layer = self.layer(handle)?;
        if !LAYER_ATTRIBUTES.contains(&name) {
            return Err(unknown(name, "a layer"));
        }
        if name != egl::SWAP_INTERVAL_EXT {
            return Err(error!(egl::BAD_ACCESS, "attribute {name:#x} of a layer cannot be set"));
        }
        let interval = value.clamp(self.least_interval as Attrib, self.greatest_interval as Attrib);
        self.intervals[layer.position].store(interval as i32, Ordering::Relaxed);
        Ok(())
    }

    /// The error for any attribute or string of a port.
    pub fn port_error(&self, handle: PortHandle, name: i32) -> Error {
        match self.ports.index_of(handle, self.displays.len()) {
            Some(_) => unknown(name, "a port"),
            None => error!(egl::BAD_OUTPUT_PORT_EXT, "{handle:#x} is not a port of this display"),
        }
    }
}
