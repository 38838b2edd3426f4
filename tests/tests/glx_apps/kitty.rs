//! The kitty terminal, which has its own copy of GLFW and draws only when its text changes.

use crate::control::*;
use crate::program::{Program, require};
use std::fs::File;
use std::io::Write;
use std::process::Command;
use vkegl_tests::*;

#[test]
fn debian_12s_kitty_shows_mesas_pixels_after_each_line_of_text() {
    beside_mesa(&machine(), || {
        let pipe = scratch().join(format!("text for {:?}", Mode::current()));
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        // A pipe that is opened for reading too does not wait for kitty.
        let mut terminal = File::options().read(true).write(true).open(&pipe).unwrap();
        let options = "--config=NONE -o remember_window_size=no -o initial_window_width=320 \
                       -o initial_window_height=240 cat";
        let mut program = Program::start("kitty", &Vec::from_iter(options.split(' ').chain(pipe.to_str())));
        // This hides the cursor, which blinks.
        terminal.write_all(b"\x1b[?25l").unwrap();
        for (name, color @ [red, green, blue, _]) in [("red", RED), ("green", GREEN), ("blue", BLUE)] {
            // The block of colour comes last, so the text is there once the block is.
            let line = format!("This is {name}: \x1b[48;2;{red};{green};{blue}m \x1b[0m\n");
            terminal.write_all(line.as_bytes()).unwrap();
            program.expect(320, 240, |picture| {
                require(picture.pixels.contains(&color), format!("there is no {name} block"))?;
                same_as_on_mesa(name, picture)
            });
        }
    });
}
