//! `weston-simple-egl`.

use crate::every_server;
use crate::program::{Program, color_centres, require, through_resizes};
use vkegl_tests::*;

/// Checks the triangle, which rotates about its vertical axis with its blue corner at the top. The triangle is half as
/// tall as the window.
fn triangle(picture: &Picture) -> Result<(), String> {
    let centres @ [red, green, blue] = color_centres(picture)?;
    require(blue.1 < 0.5 && red.1 > 0.6 && green.1 > 0.6, format!("the corners are at {centres:?}"))?;
    let bounds @ [_, top, _, height] = picture.bounds(picture.at(0, 0));
    require((top + height - picture.height * 3 / 4).abs() <= 2, format!("the triangle is at {bounds:?}"))
}

#[test]
fn weston_simple_egl_draws_its_triangle_and_follows_resizes() {
    let [_, headless, nested] = every_server();
    // `-o` makes the window opaque, `-s` selects 16 bits a pixel, and `-b` swaps without waiting for the display.
    for (setup, options) in
        [(&nested, &["-f"][..]), (&headless, &["-f", "-o"]), (&headless, &["-f", "-o", "-s", "-b"])]
    {
        setup.run(|| {
            let usr = artefacts::weston();
            // The program needs the libwayland and libweston that were unpacked with it.
            let inherited = std::env::var("LD_LIBRARY_PATH").unwrap();
            let libraries = format!(
                "LD_LIBRARY_PATH={}",
                [inherited.as_str(), artefacts::library_folder(&usr).to_str().unwrap()]
                    .join(":")
                    .trim_start_matches(':')
            );
            let path = usr.join("bin/weston-simple-egl");
            let mut program =
                Program::start("env", &[&[&libraries, path.to_str().unwrap()], options].concat());
            through_resizes((320, 240), |width, height| drop(program.expect(width, height, triangle)));
        });
    }
}
