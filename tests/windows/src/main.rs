//! Tests of `libEGL.dll` and `libGLESv2.dll`. With no argument, the program runs each test in a process of its own.

#[cfg(windows)]
mod app;
#[cfg(windows)]
mod behaviours;
#[cfg(windows)]
mod gl;
#[cfg(windows)]
mod window;

#[cfg(windows)]
fn main() {
    if let Some(wanted) = std::env::args().nth(1) {
        return behaviours::ALL.iter().find(|(name, _)| *name == wanted).expect("no such test").1();
    }
    let fails = |name: &&str| {
        let status = std::process::Command::new(std::env::current_exe().unwrap()).arg(name).status().unwrap();
        println!("test {name} ... {}", if status.success() { "ok" } else { "FAILED" });
        !status.success()
    };
    let failed: Vec<_> = behaviours::ALL.iter().map(|(name, _)| *name).filter(fails).collect();
    assert!(failed.is_empty(), "failed: {failed:?}");
}

#[cfg(not(windows))]
fn main() {
    panic!("this is a Windows program; scripts/checks/windows builds and runs it");
}
