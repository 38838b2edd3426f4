//! Configs.

use super::call::Call;
use crate::base::attribute_list::AttributeList;
use crate::base::out_params;
use crate::calls::configs;
use crate::objects::display::Display;
use khronos::{Attrib, Boolean, ConfigHandle, DisplayHandle, Int, signatures};

/// EGL 1.5, section 3.4.1.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglGetConfigs(
    display: DisplayHandle,
    configs: *mut ConfigHandle,
    capacity: Int,
    count: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetConfigs, (display, configs, capacity, count));
    call.run(|| {
        let session = Display::find(display)?.session()?;
        let handles = session.display_capabilities.configs.iter().map(|config| session.config_handle(config));
        // SAFETY: the app has room for `capacity` handles, and for their count.
        unsafe { out_params::write_list(handles, configs, capacity, count) }
    })
}

/// EGL 1.5, section 3.4.1.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglChooseConfig(
    display: DisplayHandle,
    list: *const Int,
    configs: *mut ConfigHandle,
    capacity: Int,
    count: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglChooseConfig, (display, list, configs, capacity, count));
    call.run(|| {
        let session = Display::find(display)?.session()?;
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        let chosen = configs::choose(&session, list)?;
        let handles = chosen.into_iter().map(|config| session.config_handle(config));
        // SAFETY: the app has room for `capacity` handles, and for their count.
        unsafe { out_params::write_list(handles, configs, capacity, count) }
    })
}

/// EGL 1.5, section 3.4.3.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglGetConfigAttrib(
    display: DisplayHandle,
    config: ConfigHandle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetConfigAttrib, (display, config, name, value));
    call.run(|| {
        let session = Display::find(display)?.session()?;
        let found = configs::query(&session, session.config(config)?, name)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(value, found) }
    })
}

/// `EGL_EXT_surface_compression`. The host's rates apply to its own windows. Our windows are pbuffers, which have no
/// fixed rates, so the list is empty.
pub unsafe extern "system" fn eglQuerySupportedCompressionRatesEXT(
    display: DisplayHandle,
    config: ConfigHandle,
    list: *const Attrib,
    rates: *mut Int,
    capacity: Int,
    count: *mut Int,
) -> Boolean {
    let call = Call::on_display(
        signatures::eglQuerySupportedCompressionRatesEXT,
        (display, config, list, rates, capacity, count),
    );
    call.run(|| {
        let session = Display::find(display)?.session_with("EGL_EXT_surface_compression")?;
        session.config(config)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(count, 0) }
    })
}
