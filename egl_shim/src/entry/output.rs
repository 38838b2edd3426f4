//! `EGL_EXT_output_base`.

use crate::Handle;
use crate::attributes::{Answer, AttributeList, list_into, unknown};
use crate::display::Display;
use crate::error::Result;
use crate::output::Outputs;
use khronos::egl;
use khronos_egl::{Boolean, Int};
use std::ffi::c_char;

/// Passes `work` the display's outputs, and the least and greatest swap interval.
fn with_outputs<T>(display: Handle, work: impl FnOnce(&Outputs, [i32; 2]) -> Result<T>) -> Result<T> {
    let session = Display::find(display)?.session()?;
    session.require("EGL_EXT_output_base")?;
    let limit = |name| session.offer.configs.first().map_or(1, |config| config.attributes[name]);
    work(&session.outputs, [egl::MIN_SWAP_INTERVAL, egl::MAX_SWAP_INTERVAL].map(limit))
}

entry_points! {
    Display fn eglGetOutputLayersEXT(display: Handle, list: *const isize, layers: *mut Handle, capacity: Int, count: *mut Int) -> Boolean,
    about display, display => with_outputs(display, |outputs, _| list_into(outputs.layers(&AttributeList::read(list)?)?, layers, capacity, count));

    Display fn eglGetOutputPortsEXT(display: Handle, list: *const isize, ports: *mut Handle, capacity: Int, count: *mut Int) -> Boolean,
    about display, display => with_outputs(display, |outputs, _| list_into(outputs.ports(&AttributeList::read(list)?)?, ports, capacity, count));

    Display fn eglOutputLayerAttribEXT(display: Handle, layer: Handle, name: Int, value: isize) -> Boolean, about display, display =>
        with_outputs(display, |outputs, limits| outputs.set_layer_attribute(layer, name, value, limits));

    Display fn eglQueryOutputLayerAttribEXT(display: Handle, layer: Handle, name: Int, value: *mut isize) -> Boolean, about display, display => {
        let found = with_outputs(display, |outputs, limits| outputs.layer_attribute(layer, name, limits))?;
        Answer::at(value).map(|value| value.set(found as isize))
    };

    Display fn eglQueryOutputLayerStringEXT(display: Handle, layer: Handle, name: Int) -> *const c_char, about display, display =>
        with_outputs(display, |outputs, _| outputs.layer(layer).and(Err::<*const c_char, _>(unknown(name, "a layer"))));

    Display fn eglOutputPortAttribEXT(display: Handle, port: Handle, name: Int, _value: isize) -> Boolean, about display, display =>
        with_outputs(display, |outputs, _| outputs.port_attribute::<()>(port, name));

    Display fn eglQueryOutputPortAttribEXT(display: Handle, port: Handle, name: Int, _value: *mut isize) -> Boolean, about display, display =>
        with_outputs(display, |outputs, _| outputs.port_attribute::<()>(port, name));

    Display fn eglQueryOutputPortStringEXT(display: Handle, port: Handle, name: Int) -> *const c_char, about display, display =>
        with_outputs(display, |outputs, _| outputs.port_attribute::<*const c_char>(port, name));
}
