//! Qt 6, through its `qml` runtime.

use crate::control::*;
use crate::program::{Program, through_resizes};

#[test]
fn debian_12s_qt_quick_shows_mesas_pixels_at_each_size() {
    beside_mesa(&machine(), || {
        let scene = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/apps/pattern.qml");
        let mut program = Program::start("/usr/lib/qt6/bin/qml", &[scene]);
        through_resizes((320, 240), |width, height| {
            program.expect(width, height, |picture| pattern_as_on_mesa(width, height, 0, picture));
        });
    });
}
