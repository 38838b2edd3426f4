//! Another program's window.

use std::ffi::OsStr;
use std::process::Command;
use vkegl_tests::*;

pub struct Program(Process);

/// The program's window. Weston's kiosk shell gives it the whole screen.
pub fn window_pixels() -> Result<Picture, String> {
    match Platform::current() {
        Platform::Wayland => Ok(wayland::screenshot()),
        _ => x11::top_level_pixels().ok_or("there is no window".to_owned()),
    }
}

/// Calls `check` with the size that the window starts with, then after growing it and shrinking it,
/// where the server can.
pub fn through_resizes(first: (i32, i32), mut check: impl FnMut(i32, i32)) {
    check(first.0, first.1);
    for (width, height) in [(501, 377), (260, 190)] {
        match Platform::current() {
            Platform::Wayland if wayland::is_nested() => wayland::resize_screen(width, height),
            Platform::Wayland => return,
            _ => x11::resize_top_level(None, width, height),
        }
        check(width, height);
    }
}

/// For an SDL program that may run on Wayland. `tests/no_libdecor.c` says why.
pub fn without_libdecor(setup: Setup) -> Setup {
    let library = scratch().join("no_libdecor.so");
    if !library.exists() {
        let source = artefacts::workspace().join("tests/no_libdecor.c");
        assert!(
            Command::new("cc").args(["-shared", "-o"]).args([&library, &source]).status().unwrap().success()
        );
    }
    setup.env("LD_PRELOAD", library)
}

impl Program {
    pub fn start(name: impl AsRef<OsStr>, arguments: &[&str]) -> Self {
        Self(Process::spawn(Command::new(name).args(arguments)))
    }

    /// Waits until the window has this size and passes `check`, while the program still runs.
    #[track_caller]
    pub fn expect(
        &mut self,
        width: i32,
        height: i32,
        check: impl Fn(&Picture) -> Result<(), String>,
    ) -> Picture {
        let picture = eventually(|| {
            assert_eq!(self.0.child.try_wait().unwrap(), None, "the program has ended");
            let picture = window_pixels()?;
            require(
                (picture.width, picture.height) == (width, height),
                format!("the window is {picture:?}"),
            )?;
            check(&picture).map(|()| picture)
        });
        self.0.assert_runs_on_this_egl();
        picture
    }
}

pub fn require(holds: bool, complaint: String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(complaint) }
}

/// Where the red, the green and the blue things are: the mean of their pixels, as fractions of the
/// picture's size from the top left.
pub fn color_centres(picture: &Picture) -> Result<[(f32, f32); 3], String> {
    let mut sums = [(0, 0, 0); 3];
    for (at, &[red, green, blue, _]) in (0..).zip(&picture.pixels) {
        for (sum, (channel, others)) in
            sums.iter_mut().zip([(red, green.max(blue)), (green, red.max(blue)), (blue, red.max(green))])
        {
            if channel / 2 > others {
                *sum = (sum.0 + at % picture.width, sum.1 + at / picture.width, sum.2 + 1);
            }
        }
    }
    require(sums.iter().all(|sum| sum.2 > 100), format!("a colour is missing from {picture:?}"))?;
    let fraction = |total, count, side| total as f32 / count as f32 / side as f32;
    Ok(sums.map(|(x, y, count)| (fraction(x, count, picture.width), fraction(y, count, picture.height))))
}
