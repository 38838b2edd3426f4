//! Configs.

use crate::Handle;
use crate::attributes::{Answer, AttributeList, list_into, unknown};
use crate::display::Display;
use khronos_egl::{Boolean, Int};

entry_points! {
    core fn eglGetConfigs(display: Handle, configs: *mut Handle, capacity: Int, count: *mut Int) -> Boolean, about display, display => {
        let session = Display::find(display)?.session()?;
        list_into(session.offer.configs.iter().map(|config| session.config_handle(config)), configs, capacity, count)
    };

    core fn eglChooseConfig(display: Handle, list: *const Int, configs: *mut Handle, capacity: Int, count: *mut Int) -> Boolean,
    about display, display => {
        let session = Display::find(display)?.session()?;
        let chosen = session.choose_configs(AttributeList::read(list)?.narrow()?)?;
        list_into(chosen.into_iter().map(|config| session.config_handle(config)), configs, capacity, count)
    };

    core fn eglGetConfigAttrib(display: Handle, config: Handle, name: Int, value: *mut Int) -> Boolean, about display, display => {
        let found = Display::find(display)?.objects(|objects| Ok(objects.session.config(config)?.attributes.get(name)))?;
        let found = found.ok_or_else(|| unknown(name, "a config").routine())?;
        Answer::at(value).map(|value| value.set(found))
    };

    Display fn eglQuerySupportedCompressionRatesEXT(
        display: Handle, config: Handle, _list: *const isize, _rates: *mut Int, _capacity: Int, count: *mut Int
    ) -> Boolean, about display, display => {
        let session = Display::find(display)?.session()?;
        session.require("EGL_EXT_surface_compression")?;
        session.config(config)?;
        // The host's rates are for its own windows. Ours are pbuffers, which have none.
        Answer::at(count).map(|count| count.set(0))
    };
}
