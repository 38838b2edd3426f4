//! The environment variables ("switches") with which `vkegl run` makes toolkits use EGL instead of GLX.

use crate::shell::*;
use std::fs;
use std::process::Command;
use vkegl_tests::abi::symbol;
use vkegl_tests::*;

const ALL: [&str; 3] = ["xcb_egl", "1", "1"];
const NO_SWITCH: [&str; 3] = ["unset"; 3];

functions! { |name| symbol("libSDL2-2.0.so.0", name);
    fn SDL_Init(systems: u32) -> i32;
    fn SDL_CreateWindow(title: &str, x: i32, y: i32, width: i32, height: i32, flags: u32) -> Handle;
    fn SDL_GL_CreateContext(window: Handle) -> Handle;
    fn SDL_GL_SwapWindow(window: Handle);
}

fn expect_pattern_in_top_window() {
    eventually(|| {
        x11::top_level_pixels().ok_or("there is no window")?.compare(&Picture::pattern(320, 240, 0), 0)
    });
}

/// The values that the `SWITCHES` variables have in a program that is started by `vkegl` with these arguments.
fn switches(setup: &Setup, words: &[&str]) -> [String; 3] {
    let mut found = environment(setup, words);
    SWITCHES.map(|name| found.remove(name).unwrap_or("unset".into()))
}

#[test]
fn with_glx_off_qt_draws_through_vkegl_unless_the_switches_are_off_too() {
    for (choice, is_on_vkegl) in [("auto", true), ("never", false)] {
        under_vkegl(with_glx(), &["--glx=off", "--prefer-egl", choice, "--log=debug"]).run(|| {
            let scene = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/apps/pattern.qml");
            let log = scratch().join(choice);
            let mut qt = Command::new("/usr/lib/qt6/bin/qml");
            qt.arg(scene).stderr(fs::File::create(&log).unwrap());
            let _qt = Process::spawn(qt.env("QT_QPA_PLATFORM", "xcb"));
            expect_pattern_in_top_window();
            assert_eq!(fs::read_to_string(log).unwrap().contains("swapchain"), is_on_vkegl);
        });
    }
}

#[test]
fn sdl_draws_through_vkegls_egl_when_it_is_told_to() {
    const INIT_VIDEO: u32 = 0x20;
    const OPENGL: u32 = 2;
    under_vkegl(with_glx(), &["--prefer-egl=always"]).run(|| {
        assert_eq!(SDL_Init(INIT_VIDEO), 0);
        let window = SDL_CreateWindow("test", 0, 0, 320, 240, OPENGL);
        assert!(SDL_GL_CreateContext(window).is_some());
        assert_eq!(eglQueryString(eglGetCurrentDisplay(), EGL_VENDOR).string(), "vkegl");
        draw_pattern(320, 240, 0);
        SDL_GL_SwapWindow(window);
        expect_pattern_in_top_window();
    });
}

#[test]
fn a_switch_that_the_user_has_set_decides_for_its_toolkit() {
    let theirs = headless().env("SDL_VIDEO_X11_FORCE_EGL", "0");
    assert_eq!(switches(&theirs, &["run", "--prefer-egl=always"]), ["xcb_egl", "0", "unset"]);
    let theirs = headless().env("QT_XCB_GL_INTEGRATION", "xcb_egl");
    assert_eq!(switches(&theirs, &["run", "--prefer-egl=never"]), ["xcb_egl", "unset", "unset"]);
}

#[test]
fn a_nested_run_inherits_the_choice_and_takes_back_only_the_outer_runs_switches() {
    let command = command();
    let inner = command.to_str().unwrap();
    let never = "--prefer-egl=never";
    let setup = headless().env("VKEGL_GLX", "off");
    assert_eq!(switches(&setup, &["run", inner, "run", never]), NO_SWITCH);
    assert_eq!(switches(&setup, &["run", inner, "run", "--glx=on"]), NO_SWITCH);
    assert_eq!(switches(&setup, &["run", never, inner, "run"]), NO_SWITCH);
    assert_eq!(switches(&setup, &["run", never, inner, "run", "--prefer-egl=auto"]), ALL);
    let changed_between = ["run", "env", "QT_XCB_GL_INTEGRATION=none", inner, "run", never];
    assert_eq!(switches(&setup, &changed_between), ["none", "unset", "unset"]);
    let theirs = setup.env("SDL_VIDEO_FORCE_EGL", "1");
    assert_eq!(switches(&theirs, &["run", inner, "run", never]), ["unset", "unset", "1"]);
}

#[test]
fn auto_sets_the_switches_only_where_glx_is_off() {
    for (choice, with_glx_on, with_glx_off) in
        [("auto", NO_SWITCH, ALL), ("always", ALL, ALL), ("never", NO_SWITCH, NO_SWITCH)]
    {
        assert_eq!(switches(&headless(), &["run", "--prefer-egl", choice]), with_glx_on, "{choice}");
        assert_eq!(
            switches(&headless(), &["run", "--prefer-egl", choice, "--glx=off"]),
            with_glx_off,
            "{choice}"
        );
    }
}
