//! Compares glmark2 on vkegl with glmark2 on Mesa's own EGL.

use crate::each_mode_and_driver;
use crate::program::{Program, require};
use std::collections::HashSet;
use std::process::Command;
use vkegl_tests::*;

fn verdicts() -> Vec<String> {
    let output = Command::new("glmark2-es2").arg("--validate").output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    println!("{text}{}", String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success());
    text.lines().filter(|line| line.contains("Validation:")).map(String::from).collect()
}

#[test]
fn each_scene_validates_as_it_does_on_mesa() {
    let setup = Setup::on(Platform::Xlib).screen((800, 600));
    let mesa = setup.clone().mode(Mode::Mesa).run(verdicts).value;
    assert!(mesa.to_string().matches("Success").count() > 20, "{mesa}");
    for (mode, driver) in Mode::BOTH.into_iter().zip(Driver::BOTH) {
        assert_eq!(setup.clone().mode(mode).driver(driver).run(verdicts).value, mesa);
    }
}

fn picture_on_mesa(platform: Platform, name: &str) -> Picture {
    let path = scratch().join(format!("{name}.png"));
    Setup::on(platform).screen((320, 240)).mode(Mode::Mesa).run(|| {
        let is_drawn = |picture: &Picture| {
            require(HashSet::<_>::from_iter(&picture.pixels).len() > 100, "it is blank".into())
        };
        let mut program = Program::start(name, &glmark2::still_scene());
        // The first screenshot may catch an incomplete frame, so the second one is saved.
        program.expect(320, 240, is_drawn);
        program.expect(320, 240, is_drawn).save(&path);
    });
    Picture::load(&path)
}

#[test]
fn the_picture_on_x11_is_the_one_that_mesa_gives_and_survives_a_resize() {
    let expected = picture_on_mesa(Platform::Xlib, "glmark2-es2");
    for setup in each_mode_and_driver(Platform::Xlib) {
        setup.run(|| {
            let mut program = Program::start("glmark2-es2", &glmark2::still_scene());
            program.expect(320, 240, |picture| picture.compare(&expected, 0));
            // glmark2 does not change its viewport, so the picture stays in the window's bottom left corner.
            x11::resize_top_level(None, 400, 300);
            program.expect(400, 300, |picture| picture.cropped([0, 60, 320, 240]).compare(&expected, 0));
        });
    }
}

#[test]
fn the_picture_on_wayland_is_the_one_that_mesa_gives_with_gles_and_desktop_gl() {
    for name in ["glmark2-es2-wayland", "glmark2-wayland"] {
        let expected = picture_on_mesa(Platform::Wayland, name);
        for (mode, driver) in Mode::BOTH.into_iter().zip(Driver::BOTH) {
            Setup::on(Platform::Wayland).screen((320, 240)).mode(mode).driver(driver).run(|| {
                Program::start(name, &glmark2::still_scene())
                    .expect(320, 240, |picture| picture.compare(&expected, 0));
            });
        }
    }
}

#[test]
fn a_resize_by_the_compositor_is_survived() {
    let expected = picture_on_mesa(Platform::Wayland, "glmark2-es2-wayland");
    Setup::on(Platform::Wayland).screen((320, 240)).nested(true).run(|| {
        let mut program = Program::start("glmark2-es2-wayland", &glmark2::still_scene());
        program.expect(320, 240, |picture| picture.compare(&expected, 0));
        wayland::resize_screen(400, 300);
        program.expect(400, 300, |picture| picture.cropped([0, 60, 320, 240]).compare(&expected, 0));
    });
}
