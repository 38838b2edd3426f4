//! Checks that vkegl offers each extension of Mesa's EGL, unless the manual explains its absence.

use std::collections::BTreeSet;
use vkegl_tests::*;

/// The client extensions, the display's extensions and those of the display's device.
fn offered(platform: Platform, mode: Mode) -> BTreeSet<String> {
    let outcome = Setup::on(platform).mode(mode).run(|| {
        let dpy = match platform {
            Platform::Headless => {
                let device = listed(|devices, size, count| eglQueryDevicesEXT(size, devices, count))[0];
                initialize(eglGetPlatformDisplayEXT(EGL_PLATFORM_DEVICE_EXT, device, &[]))
            }
            _ => Desktop::connect().display(),
        };
        all_extensions(dpy)
    });
    serde_json::from_value(outcome.value).unwrap()
}

#[test]
fn each_extension_of_mesa_is_listed_or_explained_in_the_docs() {
    let mut missing = BTreeSet::new();
    for platform in [Platform::Xlib, Platform::Wayland, Platform::Surfaceless, Platform::Headless] {
        let mesa = offered(platform, Mode::Mesa);
        assert!(mesa.len() > 30, "{mesa:?}");
        for mode in Mode::BOTH {
            missing.extend(&mesa - &offered(platform, mode));
        }
    }
    let page = std::fs::read_to_string(artefacts::workspace().join("docs/extensions.md")).unwrap_or_default();
    let words = BTreeSet::from_iter(page.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
    missing.retain(|name| !words.contains(name.as_str()));
    assert!(missing.is_empty(), "neither listed nor in docs/extensions.md: {missing:#?}");
}

#[test]
fn windows_get_the_extensions_that_mesa_lacks_on_x11() {
    for platform in Platform::SERVERS {
        let offered = offered(platform, Mode::DropIn);
        for name in [
            "EGL_KHR_partial_update",
            "EGL_EXT_present_opaque",
            "EGL_KHR_display_reference",
            "EGL_EXT_buffer_age",
        ] {
            assert!(offered.contains(name), "{name} is missing on {platform:?}");
        }
    }
}

/// The functions that the system's `eglext.h` declares for an extension.
fn functions_of<'a>(header: &'a str, extension: &str) -> Vec<&'a str> {
    let section = header.split_once(&format!("#define {extension} 1\n")).map_or("", |(_, rest)| rest);
    let section = section.split(&format!("#endif /* {extension} */")).next().unwrap();
    section
        .lines()
        .filter_map(|line| {
            line.split_once("EGLAPIENTRY egl")
                .and(line.split([' ', '(']).find(|word| word.starts_with("egl")))
        })
        .collect()
}

#[test]
fn each_listed_extension_has_its_functions() {
    crate::in_both_modes(Platform::Xlib, || {
        let header = std::fs::read_to_string("/usr/include/EGL/eglext.h").unwrap();
        let names = [extensions(NONE), extensions(Desktop::connect().display())].concat();
        let mut functions = Vec::from_iter(names.iter().flat_map(|name| functions_of(&header, name)));
        assert!(functions.len() > 20, "{functions:?}");
        functions.retain(|function| eglGetProcAddress(function).is_none());
        assert!(functions.is_empty(), "missing: {functions:?}");
    });
}
