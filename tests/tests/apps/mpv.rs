//! `mpv --vo=gpu`, which draws a still picture only when something changes.

use crate::every_server;
use crate::program::{Program, through_resizes};
use vkegl_tests::*;

/// Compares the picture with the pattern at points near the edges of the window and of each coloured rectangle. The
/// points are far enough from those edges that scaling does not blur them.
fn stretched_pattern(picture: &Picture) -> Result<(), String> {
    let expected = Picture::pattern(picture.width, picture.height, 0);
    let stops = |side: i32| {
        [1, side / 3 - 6, side / 3 + 6, side / 2, side - side / 3 - 6, side - side / 3 + 6, side - 8]
    };
    for (x, y) in stops(picture.width).into_iter().flat_map(|x| stops(picture.height).map(|y| (x, y))) {
        picture.compare_at(x, y, expected.at(x, y), 3)?;
    }
    Ok(())
}

#[test]
fn mpv_shows_a_picture_and_redraws_it_whole_after_each_resize() {
    for setup in every_server() {
        setup.run(|| {
            let file = scratch().join("pattern.png");
            Picture::pattern(320, 240, 0).save(&file);
            let context = if Platform::current() == Platform::Wayland { "wayland" } else { "x11egl" };
            // The default scaler of newer mpv versions draws black lines on llvmpipe, even with Mesa's own EGL.
            let options = format!(
                "--no-config --load-scripts=no --osc=no --osd-level=0 --ytdl=no --ao=null --image-display-duration=inf \
                 --keepaspect=no --scale=bilinear --dscale=bilinear --vo=gpu --gpu-api=opengl --gpu-sw=yes --gpu-context={context}"
            );
            let arguments = Vec::from_iter(options.split(' ').chain(file.to_str()));
            let mut program = Program::start("mpv", &arguments);
            through_resizes((320, 240), |width, height| drop(program.expect(width, height, stretched_pattern)));
        });
    }
}
