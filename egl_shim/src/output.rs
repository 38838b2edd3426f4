//! `EGL_EXT_output_base` on Vulkan's displays. A port is a display, and a layer is a plane that can feed it.

use crate::Handle;
use crate::attributes::{AttributeList, unknown};
use crate::error::Result;
use crate::objects::Handles;
use khronos::egl;
use std::sync::atomic::{AtomicI32, Ordering};
use vk_backend::Backend;
use vk_backend::platform::direct::{self, Output};

/// The attributes of a layer. None of them can be searched by, and ports have none at all.
const LAYER_ATTRIBUTES: [i32; 3] = [egl::SWAP_INTERVAL_EXT, egl::MIN_SWAP_INTERVAL, egl::MAX_SWAP_INTERVAL];

pub struct Outputs {
    pub displays: Vec<Output>,
    /// The swap interval with which each layer's next window starts.
    intervals: Vec<AtomicI32>,
    ports: Handles,
    layers: Handles,
}

impl Outputs {
    pub fn new(backend: Option<&Backend>) -> Result<Self> {
        let displays = backend.map(direct::outputs).transpose()?.unwrap_or_default();
        let intervals: Vec<_> = direct::layers(&displays).map(|_| AtomicI32::new(1)).collect();
        Ok(Self {
            ports: Handles::reserve(displays.len()),
            layers: Handles::reserve(intervals.len()),
            displays,
            intervals,
        })
    }

    pub fn layers(&self, search: &AttributeList) -> Result<impl Iterator<Item = Handle>> {
        if let Some(&(name, _)) = search.wide().first() {
            require!(
                !LAYER_ATTRIBUTES.contains(&name),
                egl::BAD_ACCESS,
                "layers cannot be searched by attribute {name:#x}"
            );
            return Err(unknown(name, "a layer"));
        }
        Ok((0..self.intervals.len()).map(|index| self.layers.at(index)))
    }

    pub fn ports(&self, search: &AttributeList) -> Result<impl Iterator<Item = Handle>> {
        search.wide().first().map_or(Ok(()), |&(name, _)| Err(unknown(name, "a port")))?;
        Ok((0..self.displays.len()).map(|index| self.ports.at(index)))
    }

    /// The layer's position in `direct::layers`.
    pub fn layer(&self, handle: Handle) -> Result<usize> {
        self.layers
            .index_of(handle, self.intervals.len())
            .ok_or_else(|| error!(egl::BAD_OUTPUT_LAYER_EXT, "{handle:#x} is not a layer of this display"))
    }

    /// The index of a layer's plane.
    pub fn plane(&self, layer: usize) -> usize {
        direct::layers(&self.displays).nth(layer).map_or(0, |(_, plane)| plane.index as usize)
    }

    pub fn interval(&self, layer: usize) -> i32 {
        self.intervals[layer].load(Ordering::Relaxed)
    }

    /// `limits` are the least and the greatest swap interval.
    pub fn layer_attribute(&self, handle: Handle, name: i32, limits: [i32; 2]) -> Result<i32> {
        let values = [self.interval(self.layer(handle)?), limits[0], limits[1]];
        LAYER_ATTRIBUTES
            .iter()
            .position(|&own| own == name)
            .map(|index| values[index])
            .ok_or_else(|| unknown(name, "a layer"))
    }

    pub fn set_layer_attribute(
        &self,
        handle: Handle,
        name: i32,
        value: isize,
        limits: [i32; 2],
    ) -> Result<()> {
        self.layer_attribute(handle, name, limits)?;
        require!(
            name == egl::SWAP_INTERVAL_EXT,
            egl::BAD_ACCESS,
            "attribute {name:#x} of a layer cannot be set"
        );
        self.intervals[self.layer(handle)?]
            .store(value.clamp(limits[0] as isize, limits[1] as isize) as i32, Ordering::Relaxed);
        Ok(())
    }

    /// The error for any attribute or string of a port.
    pub fn port_attribute<T>(&self, handle: Handle, name: i32) -> Result<T> {
        require!(
            self.ports.index_of(handle, self.displays.len()).is_some(),
            egl::BAD_OUTPUT_PORT_EXT,
            "{handle:#x} is not a port of this display"
        );
        Err(unknown(name, "a port"))
    }
}
