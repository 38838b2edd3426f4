//! The environment variables ("switches") with which `vkegl run` makes toolkits use EGL instead of GLX.

use crate::shell::*;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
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

/// Builds `name` in the scratch folder.
fn compile(name: &str, source: &str, flags: &[&str]) {
    fs::write(scratch().join("source.c"), source).unwrap();
    start(&headless(), "cc".as_ref(), &[&["source.c", "-o", name], flags].concat()).quietly();
}

/// The C source of a program that contains `function`. The program skips its first argument, which is `--`, and
/// executes the remaining arguments as a command.
fn launcher_with(function: &str) -> String {
    format!(
        "#include <unistd.h>\n{function}\nint main(int n, char **words) {{ execvp(words[2], words + 2); }}"
    )
}

fn function_calling(callee: &str) -> String {
    format!("void {callee}(void); void calls_{callee}(void) {{ {callee}(); }}")
}

#[test]
fn qt_draws_through_vkegl_unless_the_switches_are_off() {
    for (choice, is_on_vkegl) in [("auto", true), ("never", false)] {
        under_vkegl(with_glx(), &["--prefer-egl", choice, "--log=debug"]).run(|| {
            let scene = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/apps/pattern.qml");
            let log = scratch().join(choice);
            // Qt gets a `vkegl run` of its own, so that the command examines Qt's executable and libraries, not the
            // test's.
            let mut qt = Command::new(command());
            qt.args(["run", "/usr/lib/qt6/bin/qml", scene]).stderr(fs::File::create(&log).unwrap());
            let _qt = Process::spawn(qt.env("QT_QPA_PLATFORM", "xcb"));
            expect_pattern_in_top_window();
            assert_eq!(fs::read_to_string(log).unwrap().contains("swapchain"), is_on_vkegl);
        });
    }
}

#[test]
fn sdl_draws_through_vkegl() {
    const INIT_VIDEO: u32 = 0x20;
    const OPENGL: u32 = 2;
    under_vkegl(with_glx(), &[]).run(|| {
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
    assert_eq!(switches(&headless(), &["run"]), ALL);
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
    assert_eq!(switches(&headless(), &["run", inner, "run", never]), NO_SWITCH);
    assert_eq!(switches(&headless(), &["run", never, inner, "run"]), NO_SWITCH);
    assert_eq!(switches(&headless(), &["run", never, inner, "run", "--prefer-egl=auto"]), ALL);
    let changed_between = ["run", "env", "QT_XCB_GL_INTEGRATION=none", inner, "run", never];
    assert_eq!(switches(&headless(), &changed_between), ["none", "unset", "unset"]);
    let theirs = headless().env("SDL_VIDEO_FORCE_EGL", "1");
    assert_eq!(switches(&theirs, &["run", inner, "run", never]), ["unset", "unset", "1"]);
}

#[test]
fn a_program_that_calls_glx_and_not_egl_gets_no_switch() {
    let cases = [
        (&["glXGetCurrentDisplay"][..], NO_SWITCH),
        (&["glXGetProcAddressARB"], ALL),
        (&["glXGetCurrentDisplay", "eglGetCurrentDisplay"], ALL),
    ];
    for (callees, expected) in cases {
        let functions: String = callees.iter().copied().map(function_calling).collect();
        compile("game", &launcher_with(&functions), &["-lGL", "-lEGL"]);
        assert_eq!(switches(&headless(), &["run", "./game"]), expected, "{callees:?}");
        assert_eq!(switches(&headless(), &["run", "--prefer-egl=always", "./game"]), ALL);
    }
}

#[test]
fn a_program_whose_library_calls_glx_as_glew_does_gets_no_switch() {
    fs::create_dir_all(scratch().join("my game (1)")).unwrap();
    compile("my game (1)/libloader.so", &function_calling("glXQueryVersion"), &["-shared", "-fPIC", "-lGL"]);
    let source = launcher_with(&function_calling("calls_glXQueryVersion"));
    compile("my game (1)/game", &source, &["-Lmy game (1)", "-lloader", "-Wl,-rpath,$ORIGIN"]);
    symlink("my game (1)/game", scratch().join("play")).unwrap();
    let setup = headless().env("PATH", format!("/usr/bin:{}", scratch().display()));
    assert_eq!(switches(&setup, &["run", "play"]), NO_SWITCH);
}

#[test]
fn a_script_gets_qts_switch_and_sdls_only_on_request() {
    let script = scratch().join("start");
    fs::write(&script, "#!/bin/sh\nshift\nexec \"$@\"\n").unwrap();
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    assert_eq!(switches(&headless(), &["run", "./start"]), ["xcb_egl", "unset", "unset"]);
    assert_eq!(switches(&headless(), &["run", "--prefer-egl=always", "./start"]), ALL);
}
