//! `EGL_EXT_output_base`.

use super::call::Call;
use crate::base::attribute_list::{AttributeList, unknown};
use crate::base::error::Result;
use crate::base::out_params;
use crate::objects::display::Display;
use crate::objects::session::Session;
use khronos::{Attrib, Boolean, DisplayHandle, Int, LayerHandle, PortHandle, signatures};
use std::ffi::c_char;
use std::sync::Arc;

fn session_of(display: DisplayHandle) -> Result<Arc<Session>> {
    Display::find(display)?.session_with("EGL_EXT_output_base")
}

/// A layer is one plane of one display.
pub unsafe extern "system" fn eglGetOutputLayersEXT(
    display: DisplayHandle,
    list: *const Attrib,
    layers: *mut LayerHandle,
    capacity: Int,
    count: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetOutputLayersEXT, (display, list, layers, capacity, count));
    call.run(|| {
        let session = session_of(display)?;
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        let found = session.outputs.layers(list)?;
        // SAFETY: the app has room for `capacity` handles, and for their count.
        unsafe { out_params::write_list(found, layers, capacity, count) }
    })
}

/// A port is a display.
pub unsafe extern "system" fn eglGetOutputPortsEXT(
    display: DisplayHandle,
    list: *const Attrib,
    ports: *mut PortHandle,
    capacity: Int,
    count: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetOutputPortsEXT, (display, list, ports, capacity, count));
    call.run(|| {
        let session = session_of(display)?;
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        let found = session.outputs.ports(list)?;
        // SAFETY: the app has room for `capacity` handles, and for their count.
        unsafe { out_params::write_list(found, ports, capacity, count) }
    })
}

/// Only the swap interval can be set.
pub extern "system" fn eglOutputLayerAttribEXT(
    display: DisplayHandle,
    layer: LayerHandle,
    name: Int,
    value: Attrib,
) -> Boolean {
    let call = Call::on_display(signatures::eglOutputLayerAttribEXT, (display, layer, name, value));
    call.run(|| session_of(display)?.outputs.set_layer_attribute(layer, name, value))
}

/// Gives the swap interval, or one of its limits.
pub unsafe extern "system" fn eglQueryOutputLayerAttribEXT(
    display: DisplayHandle,
    layer: LayerHandle,
    name: Int,
    value: *mut Attrib,
) -> Boolean {
    let call = Call::on_display(signatures::eglQueryOutputLayerAttribEXT, (display, layer, name, value));
    call.run(|| {
        let found = session_of(display)?.outputs.layer_attribute(layer, name)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(value, found as Attrib) }
    })
}

/// A layer has no strings.
pub extern "system" fn eglQueryOutputLayerStringEXT(
    display: DisplayHandle,
    layer: LayerHandle,
    name: Int,
) -> *const c_char {
    let call = Call::on_display(signatures::eglQueryOutputLayerStringEXT, (display, layer, name));
    call.run(|| {
        session_of(display)?.outputs.layer(layer)?;
        Err::<*const c_char, _>(unknown(name, "a layer"))
    })
}

/// A port has no attributes.
pub extern "system" fn eglOutputPortAttribEXT(
    display: DisplayHandle,
    port: PortHandle,
    name: Int,
    value: Attrib,
) -> Boolean {
    let call = Call::on_display(signatures::eglOutputPortAttribEXT, (display, port, name, value));
    call.run(|| {
        let session = session_of(display)?;
        Err::<(), _>(session.outputs.port_error(port, name))
    })
}

/// A port has no attributes.
pub unsafe extern "system" fn eglQueryOutputPortAttribEXT(
    display: DisplayHandle,
    port: PortHandle,
    name: Int,
    value: *mut Attrib,
) -> Boolean {
    let call = Call::on_display(signatures::eglQueryOutputPortAttribEXT, (display, port, name, value));
    call.run(|| {
        let session = session_of(display)?;
        Err::<(), _>(session.outputs.port_error(port, name))
    })
}

/// A port has no strings.
pub extern "system" fn eglQueryOutputPortStringEXT(
    display: DisplayHandle,
    port: PortHandle,
    name: Int,
) -> *const c_char {
    let call = Call::on_display(signatures::eglQueryOutputPortStringEXT, (display, port, name));
    call.run(|| {
        let session = session_of(display)?;
        Err::<*const c_char, _>(session.outputs.port_error(port, name))
    })
}
