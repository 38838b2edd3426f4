//! The warning that `vkegl run` prints when a program creates a GLX context, and the watcher process that prints it.

use crate::shell::*;
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::process::{self, Command, Stdio};
use std::{fs, ptr};
use vkegl_tests::abi::symbol;
use vkegl_tests::x11::{X11, XSync};
use vkegl_tests::*;

const GLX_RGBA: i32 = 4;

functions! { |name| symbol("libGL.so.1", name);
    fn glXChooseVisual(display: Handle, screen: i32, list: *const i32) -> Handle;
    fn glXCreateContext(display: Handle, visual: Handle, share: Handle, direct: i32) -> Handle;
}

/// Loads the GLX driver, and makes no context.
fn query_glx() -> (Handle, Handle) {
    let display = X11::connect_xlib().xlib;
    let visual = glXChooseVisual(display, 0, [GLX_RGBA, 0].as_ptr());
    assert!(visual.is_some());
    (display, visual)
}

fn make_glx_context() {
    let (display, visual) = query_glx();
    assert!(glXCreateContext(display, visual, NONE, 1).is_some());
    XSync(display, 0);
}

fn await_gears() {
    let is_red = |&[red, green, ..]: &[u8; 4]| red > 150 && green < 50;
    eventually(|| {
        x11::top_level_pixels().filter(|window| window.pixels.iter().any(is_red)).ok_or("no gears".into())
    });
}

/// The number of watcher processes for the program with this process ID.
fn watchers_of(pid: u32) -> usize {
    let words = format!("\0watch-glx\0{pid}\0");
    let processes = fs::read_dir("/proc").unwrap().flatten();
    let lines = processes.filter_map(|process| fs::read_to_string(process.path().join("cmdline")).ok());
    lines.filter(|line| line.contains(&words)).count()
}

/// Waits until the program has `count` watchers. A watcher's command line appears in `/proc` only a moment after the
/// program has started.
fn await_watchers(pid: u32, count: usize) {
    eventually(|| match watchers_of(pid) {
        found if found == count => Ok(()),
        found => Err(format!("there are {found} watchers")),
    });
}

/// Waits for the warning, and then for the watcher to exit, after which no second warning can follow.
fn await_warning() {
    let log = || fs::read_to_string("/proc/self/fd/2").unwrap();
    eventually(|| log().contains("GLX context").then_some(()).ok_or("there is no line".into()));
    await_watchers(process::id(), 0);
}

#[track_caller]
fn assert_one_warning_about(outcome: &Outcome, name: &str) {
    outcome.assert_logged(&[&format!("warn: \"{name}"), "has made a GLX context"]);
    assert_eq!(outcome.log().len(), 1, "{}", outcome.stderr);
}

#[test]
fn glx_contexts_get_one_line_in_both_modes() {
    for mode in ["vendor", "drop-in"] {
        let outcome = under_vkegl(with_glx(), &["--mode", mode]).run(|| {
            make_glx_context();
            make_glx_context();
            await_warning();
        });
        assert_one_warning_about(&outcome, "cli-");
    }
}

#[test]
fn the_line_is_about_a_child_with_a_context_and_not_its_parent_that_only_asked() {
    let outcome = under_vkegl(with_glx(), &[]).run(|| {
        query_glx();
        App::new(64, 48).show_pattern(0);
        let _gears = Process::spawn(&mut Command::new("glxgears"));
        await_warning();
    });
    assert_one_warning_about(&outcome, "glxgears");
}

#[test]
fn a_run_that_logs_no_warnings_has_no_watcher_and_an_outer_runs_leaves_it_alone() {
    for level in ["off", "error"] {
        let outcome = under_vkegl(with_glx(), &[]).run(|| {
            let gears = Process::spawn(Command::new(command()).args(["run", "--log", level, "glxgears"]));
            await_gears();
            assert_eq!(watchers_of(gears.child.id()), 0);
            make_glx_context();
            await_warning();
        });
        assert_one_warning_about(&outcome, "cli-");
    }
}

#[test]
fn the_program_gets_the_glx_vendor_that_it_names() {
    let folder = scratch().join("vendors");
    if fs::create_dir(&folder).is_ok() {
        let mesa = artefacts::library_folder(&Mesa::current().usr()).join("libGLX_mesa.so.0");
        fs::copy(mesa, folder.join("libGLX_chosen.so.0")).unwrap();
    }
    let setup = with_glx().library_folder(folder).env("__GLX_VENDOR_LIBRARY_NAME", "chosen");
    let outcome = under_vkegl(setup, &[]).run(|| {
        make_glx_context();
        await_warning();
        let maps = fs::read_to_string("/proc/self/maps").unwrap();
        assert!(maps.contains("libGLX_chosen") && !maps.contains("libGLX_mesa"));
    });
    assert_one_warning_about(&outcome, "cli-");
}

#[test]
fn the_watcher_is_no_child_of_the_program_and_ends_with_it() {
    let outcome = under_vkegl(machine(Platform::Xlib), &[]).run(|| {
        await_watchers(process::id(), 1);
        // SAFETY: a null pointer asks for no status.
        assert_eq!(unsafe { libc::waitpid(-1, ptr::null_mut(), libc::WNOHANG | libc::__WALL) }, -1);
        process::id()
    });
    await_watchers(outcome.assert_quiet().value.as_u64().unwrap() as u32, 0);
}

#[test]
fn a_program_that_would_adopt_the_watcher_gets_none() {
    let adopt_orphans = || {
        // SAFETY: a system call with plain arguments.
        unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1) };
        Ok(())
    };
    let (mut shell, _server) = machine(Platform::Xlib).command(command());
    shell.args(["run", "sh", "-c", "exec cat /proc/$$/task/$$/children"]);
    // SAFETY: the closure makes one system call, which is allowed between fork and exec.
    let output = unsafe { shell.pre_exec(adopt_orphans) }.output().unwrap();
    assert!(output.status.success() && output.stdout.is_empty(), "{output:?}");
}

#[test]
fn a_pipe_ends_when_the_program_closes_it() {
    for descriptor in [2, 7] {
        let (mut reader, writer) = io::pipe().unwrap();
        let (mut shell, _server) = machine(Platform::Xlib).command("sh");
        let launch = format!(r#"exec "$0" run sh -c "$1" {descriptor}>&1"#);
        let program = format!("echo ready; exec sleep 60 >&- {descriptor}>&-");
        shell.args(["-c", &launch]).arg(command()).arg(program);
        let mut process = Process::spawn(shell.stdin(Stdio::null()).stdout(writer));
        drop(shell);
        let mut text = String::new();
        reader.read_to_string(&mut text).unwrap();
        assert_eq!(text, "ready\n");
        assert_eq!(process.child.try_wait().unwrap(), None, "descriptor {descriptor} stayed open");
    }
}
