//! The environment variables (switches) that make toolkits use EGL on X11, where they would choose GLX.

use super::executable::{self, Kind};
use crate::options::{PREFER_EGL_VARIABLE, PreferEgl};
use config_gen::Choice;
use std::env;
use std::process::Command;

/// The variable that lists the switches which `vkegl run` has set, so that a nested `vkegl run` can tell them from the
/// user's.
const OUR_SWITCHES: &str = "__VKEGL_SWITCHES";

struct Toolkit {
    /// The toolkit's variables, with their values. If the user has set any of them, vkegl sets none.
    switches: &'static [(&'static str, &'static str)],
    /// The kinds of program that get the switches with `--prefer-egl auto`.
    safe_for: &'static [Kind],
}

/// GStreamer's `GST_GL_PLATFORM` is left out: it forbids GLX, even where the program's own context is of GLX.
const TOOLKITS: &[Toolkit] = &[
    // Qt 5 and 6 only try this plugin first, and go on to GLX if it is missing or does not start.
    Toolkit { switches: &[("QT_XCB_GL_INTEGRATION", "xcb_egl")], safe_for: &[Kind::Plain, Kind::Script] },
    // SDL 2 and SDL 3. Many games start from a script and use GLEW, which fails without a GLX context.
    Toolkit {
        switches: &[("SDL_VIDEO_X11_FORCE_EGL", "1"), ("SDL_VIDEO_FORCE_EGL", "1")],
        safe_for: &[Kind::Plain],
    },
];

/// Whether the user has set the variable. A value that an outer `vkegl run` has set does not count.
fn is_users((name, ours): (&str, &str)) -> bool {
    let set_by_outer_run = env::var(OUR_SWITCHES).unwrap_or_default().split(' ').any(|listed| listed == name);
    env::var_os(name).is_some_and(|value| value != ours || !set_by_outer_run)
}

pub fn set_toolkit_switches(command: &mut Command, prefer_egl: PreferEgl) {
    let kind = (prefer_egl == PreferEgl::Auto).then(|| executable::kind_of(command.get_program()));
    let mut names = Vec::new();
    for toolkit in TOOLKITS {
        let is_wanted =
            prefer_egl == PreferEgl::Always || kind.is_some_and(|kind| toolkit.safe_for.contains(&kind));
        let user_has_chosen = toolkit.switches.iter().copied().any(is_users);
        for &(name, value) in toolkit.switches {
            if is_wanted && !user_has_chosen {
                command.env(name, value);
                names.push(name);
            } else if !is_users((name, value)) {
                command.env_remove(name);
            }
        }
    }
    command.env(OUR_SWITCHES, names.join(" ")).env(PREFER_EGL_VARIABLE, prefer_egl.name());
}
