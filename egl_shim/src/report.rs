//! `vkegl_report`: what EGL's own queries cannot say about a display, as JSON, for the `vkegl` command.

use crate::Handle;
use crate::display::Display;
use crate::output::Outputs;
use crate::session::{self, Session};
use crate::settings::settings;
use config_gen::{
    Choice, Config, Feature, HostCapabilities, NoPresentation, Offer, Platform, Route, Transport,
};
use serde_json::{Value, json};
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use vk_backend::Backend;
use vk_backend::platform::headless::Headless;

thread_local! {
    static LAST: RefCell<CString> = RefCell::default();
}

/// Returns null for a bad handle. The text lasts until the thread's next call.
#[unsafe(no_mangle)]
pub extern "C" fn vkegl_report(display: Handle) -> *const c_char {
    let write = || {
        let display = Display::find(display).ok()?;
        let report = display.session().map_or_else(|_| of_failure(display), |session| of_session(&session));
        LAST.set(CString::new(report.to_string()).ok()?);
        Some(LAST.with_borrow(|text| text.as_ptr()))
    };
    std::panic::catch_unwind(write).ok().flatten().unwrap_or(std::ptr::null())
}

fn of_session(session: &Session) -> Value {
    let mut report = describe(
        session.platform,
        Ok((&session.host.capabilities, &session.host_reason)),
        session.backend.as_deref().ok(),
        &session.offer,
    );
    report["initialized"] = true.into();
    report["configs"] = session.offer.configs.iter().map(of_config).collect();
    report["outputs"] = of_outputs(&session.outputs);
    report
}

/// Goes on past each failure, so that all that is missing shows at once.
fn of_failure(display: &Display) -> Value {
    let connected = display.request.native.connect();
    let system = connected.as_ref().ok().and_then(|(_, system)| system.as_deref());
    let host = session::select_host(display, system);
    let none = HostCapabilities::default();
    let capabilities = host.as_ref().map_or(&none, |host| &host.display.capabilities);
    let backend = match &connected {
        Ok(_) => session::discover(system, capabilities),
        Err(error) => match session::discover(Some(&Headless), capabilities) {
            Err(missing @ (NoPresentation::Loader(_) | NoPresentation::Driver(_))) => Err(missing),
            _ => Err(NoPresentation::Surface(error.cause.to_string())),
        },
    };
    let platform = connected
        .as_ref()
        .map(|(platform, _)| *platform)
        .ok()
        .or(display.request.native.platform)
        .unwrap_or(Platform::Headless);
    let found = host.as_ref().map(|host| (capabilities, &*host.reason)).map_err(|error| &*error.cause);
    let offer = Offer::new(platform, backend.as_ref().map(|own| &own.capabilities), capabilities, settings());
    let mut report = describe(platform, found, backend.as_deref().ok(), &offer);
    report["error"] = json!(connected.as_ref().err().or(host.as_ref().err()).map(|error| &error.cause));
    drop(backend);
    report
}

/// `host` comes with the reason why it renders, or is the reason why none does.
fn describe(
    platform: Platform,
    host: Result<(&HostCapabilities, &str), &str>,
    backend: Option<&Backend>,
    offer: &Offer,
) -> Value {
    let of_host = [Feature::host(host.map(|(host, _)| &*host.renderer)), Feature::gpu(host.ok())];
    let features = of_host.into_iter().chain(offer.features.iter().cloned());
    let feature =
        |own: Feature| json!({"name": own.name, "on": own.on, "reason": own.reason, "remedy": own.remedy});
    let vulkan = backend.map(|backend| &backend.capabilities);
    let modes = vulkan.into_iter().flat_map(|own| own.present_modes.iter_names());
    json!({
        "platform": platform.name(),
        "initialized": false,
        "error": null,
        "host": host.ok().map(|(host, _)| json!({"library": host.library, "vendor": host.vendor, "renderer": host.renderer})),
        "vulkan": {
            "device": vulkan.map(|own| &own.device_name),
            "devices": backend.map_or(&[][..], |backend| &backend.device_names),
            "discovery": vulkan.map_or("none", |own| match own.route {
                Route::SurfacelessQuery => "surfaceless-query",
                Route::ProbeSurface => "probe-surface",
            }),
            "present_modes": modes.map(|(name, _)| name.to_lowercase().replace('_', "-")).collect::<Value>(),
        },
        "transport": vulkan.map(|_| if offer.transport == Transport::Shared { "shared" } else { "readback" }),
        "configs": [],
        "features": features.map(feature).collect::<Value>(),
        "outputs": [],
    })
}

fn of_config(config: &Config) -> Value {
    json!({
        "id": config.id(),
        "format": config.window_formats.first().map(|(_, format)| format.vulkan().0),
        "colorspaces": config.window_formats.iter().map(|(space, _)| space.name()).collect::<Value>(),
    })
}

fn of_outputs(outputs: &Outputs) -> Value {
    let describe = |output: &vk_backend::platform::direct::Output| {
        let modes = output.modes.iter().map(|mode| json!({"width": mode.size.width, "height": mode.size.height, "millihertz": mode.millihertz}));
        json!({"name": output.name, "planes": output.planes.iter().map(|plane| plane.index).collect::<Value>(), "modes": modes.collect::<Value>()})
    };
    outputs.displays.iter().map(describe).collect()
}
