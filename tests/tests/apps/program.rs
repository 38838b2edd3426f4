//! Starts another program, and checks the pixels of its window.

use std::ffi::OsStr;
use std::process::Command;
use vkegl_tests::*;

pub struct Program(Process);

/// The pixels of the program's window. Weston's kiosk shell gives that window the whole screen.
pub fn window_pixels() -> Result<Picture, String> {
    match Platform::current() {
        Platform::Wayland => Ok(wayland::screenshot()),
        _ => x11::top_level_pixels().ok_or("there is no window".to_owned()),
    }
}

/// Calls `check` with the window's initial size. If the server can resize windows, also calls `check` after growing the
/// window and after shrinking it.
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

/// Disables libdecor, for an SDL program that may run on Wayland. `tests/no_libdecor.c` gives the reason.
pub fn without_libdecor(setup: Setup) -> Setup {
    let library = artefacts::shared_library("no_libdecor.so", include_str!("../../no_libdecor.c"));
    setup.env("LD_PRELOAD", library)
}

impl Program {
    pub fn start(name: impl AsRef<OsStr>, arguments: &[&str]) -> Self {
        Self(Process::spawn(Command::new(name).args(arguments)))
    }

    /// Waits until the window has this size and passes `check`. Fails if the program ends first.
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

/// The mean positions of the red, the green and the blue pixels, as fractions of the picture's size, measured from the
/// top left corner.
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
