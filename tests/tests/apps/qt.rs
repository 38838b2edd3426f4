//! Qt 6, through its `qml` runtime.

use crate::every_server;
use crate::program::{Program, through_resizes};
use vkegl_tests::*;

#[test]
fn a_qt_quick_window_shows_its_scene_and_follows_resizes() {
    let [x11, _, nested] = every_server();
    for (server, plugin) in [(x11, "xcb"), (nested, "wayland")] {
        for mode in Mode::WITH_CONTROL {
            let setup = server.clone().mode(mode).env("XDG_CACHE_HOME", scratch());
            // Naming the back end stops Qt from falling back to rendering without GL.
            let setup = setup.env("QT_QUICK_BACKEND", "rhi").env("QSG_RHI_BACKEND", "opengl");
            setup.env("QT_QPA_PLATFORM", plugin).env("QT_XCB_GL_INTEGRATION", "xcb_egl").run(|| {
                let scene = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/apps/pattern.qml");
                let mut program = Program::start("/usr/lib/qt6/bin/qml", &[scene]);
                through_resizes((320, 240), |width, height| {
                    let expected = Picture::pattern(width, height, 0);
                    program.expect(width, height, |picture| picture.compare(&expected, 0));
                });
            });
        }
    }
}
