//! GLX on the default screen of `DISPLAY`, as JSON for the command. `docs/usage.md` lists the fields.

use crate::base::egl::{self, Library};
use crate::decisions::config::FbConfig;
use crate::objects::server::Server;
use crate::system::xlib::Display;
use khronos::glx;
use serde_json::{Value, json};
use x11rb::connection::RequestConnection;

/// The caller must be inside the guard.
pub fn report(library: &'static dyn Library) -> Value {
    egl::set_library(library);
    Display::with_default(describe)
        .unwrap_or_else(|why| json!({"error": why, "extensions": [], "configs": []}))
}

fn describe(display: Display) -> Result<Value, String> {
    let connection = display.xcb()?;
    if !matches!(connection.extension_information("GLX"), Ok(Some(_))) {
        return Err("the X server has no GLX extension".into());
    }
    let server = Server::open(display, &connection)?;
    let screen = server.screen(display.default_screen()).map_err(|error| error.cause)?;
    let configs: Value = screen.configs.iter().map(of_config).collect();
    Ok(json!({"error": null, "extensions": screen.extensions, "configs": configs}))
}

fn of_config(config: &FbConfig) -> Value {
    let format = config.format;
    let kinds = [("window", glx::WINDOW_BIT), ("pbuffer", glx::PBUFFER_BIT), ("pixmap", glx::PIXMAP_BIT)];
    let surfaces: Value =
        kinds.iter().filter(|(_, bit)| config.supports(*bit)).map(|(name, _)| *name).collect();
    let [red, green, blue] = format.channels.rgb;
    json!({
        "id": config.id,
        "red": red,
        "green": green,
        "blue": blue,
        "alpha": format.channels.alpha,
        "float": format.channels.float,
        "depth": format.depth,
        "stencil": format.stencil,
        "samples": format.samples,
        "double_buffered": format.is_double,
        "srgb": format.is_srgb,
        "accumulation": format.has_accumulation,
        "visual": config.visual.map_or(0, |visual| visual.id),
        "slow": config.caveat == glx::SLOW_CONFIG,
        "surfaces": surfaces,
    })
}
