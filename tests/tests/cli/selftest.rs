//! Checks that `vkegl selftest` passes on working drivers, and fails for each kind of driver fault.

use crate::shell::*;
use serde_json::Value;
use vkegl_tests::*;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConfigureWindowAux, ConnectionExt, EventMask};

const FORMATS: [&str; 6] = ["rgb888", "rgba8888", "srgb", "10-bit", "half-float", "multisampled"];

fn selftest(setup: &Setup, flags: &[&str]) -> CommandOutput {
    vkegl(setup, &[&["selftest", "--json"], flags].concat())
}

fn faulty(platform: Platform, fault: &str) -> Setup {
    machine(platform).env("VKEGL_HOST", artefacts::test_host()).env("VKEGL_TEST_HOST_FAULT", fault)
}

fn names_with<'a>(run: &'a Value, result: &str) -> Vec<&'a str> {
    let cases = items(&run["cases"]).iter().filter(|case| case["result"] == result);
    cases.map(|case| case["name"].as_str().unwrap()).collect()
}

#[test]
fn every_case_passes_on_each_platform_that_connects() {
    let all = ["es", "gl"].map(|api| FORMATS.map(|format| format!("{api}/{format}"))).concat();
    // Wayland is tested only on the newer Weston, which can be given a seat. Without a seat, the kiosk shell crashes
    // when a second window appears.
    let unreadable = if artefacts::in_testing_tree() {
        (machine(Platform::Wayland), "wayland")
    } else {
        (headless().mesa(Mesa::newest()), "headless")
    };
    for (setup, name) in [(machine(Platform::Xlib), "x11"), unreadable] {
        let ended = selftest(&setup, &["--platform", name]).with(0).saying(&["ok       gl/srgb"]);
        let report = ended.json();
        for (transport, path) in [("readback", "readback"), ("shared", "shared-cpu-wait")] {
            let run = item(&report["runs"], "transport", transport);
            assert_eq!(names_with(run, "ok"), all, "{report:#}");
            assert!(all.iter().all(|name| item(&run["cases"], "name", name)["path"] == path), "{report:#}");
            // This X server has no GLX, and the other platforms have no such cases.
            assert_eq!(names_with(run, "skipped").len(), if name == "x11" { FORMATS.len() } else { 0 });
        }
    }
}

#[test]
fn every_glx_case_passes_on_an_x_server_that_has_glx() {
    let report =
        selftest(&with_glx(), &["--platform=x11", "--transport=shared", "--case=glx/"]).with(0).json();
    assert_eq!(
        names_with(&report["runs"][0], "ok"),
        FORMATS.map(|format| format!("glx/{format}")),
        "{report:#}"
    );
}

#[test]
fn glx_cases_are_skipped_with_the_reason_where_glx_is_not_vkegls() {
    for (flag, why) in [("--glx=on", "the X server has no GLX"), ("--glx=off", "GLX is off")] {
        let flags = ["--platform=x11", "--transport=readback", "--case=glx/srgb", flag];
        let report =
            selftest(&machine(Platform::Xlib), &flags).with(1).saying(&[why, "no case could run"]).json();
        assert_eq!(names_with(&report["runs"][0], "skipped"), ["glx/srgb"]);
    }
}

#[test]
fn the_text_is_a_whole_bug_report() {
    let setup = headless().mesa(Mesa::newest());
    let text = vkegl(&setup, &["selftest", "--case", " ES/rgb8", "--mode", "drop-in"]).quietly();
    let kernel = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap();
    let lines: [&[&str]; 8] = [
        &[kernel.trim()],
        &["skipped", "no X server"],
        &["Platform headless, transport readback"],
        &["Host renderer", "llvmpipe"],
        &["GL version", "Mesa 2"],
        &["Vulkan driver", "Mesa 2", "Vulkan 1."],
        &["ok", "es/rgb888", "readback", "8A8_UNORM"],
        &["passed", "0 failed"],
    ];
    for words in lines {
        assert!(text.lines().any(|line| words.iter().all(|word| line.contains(word))), "{words:?}:\n{text}");
    }
}

#[test]
fn a_wrong_pixel_or_a_stale_frame_fails_its_case() {
    let faults = [("wrong-pixel", "1 of the"), ("stale-frame", "swap interval 1")];
    for (platform, name) in [(Platform::Xlib, "x11"), (Platform::Wayland, "wayland")] {
        for (fault, words) in faults {
            let flags = ["--platform", name, "--transport", "readback", "--case", "es/10-bit"];
            let report = selftest(&faulty(platform, fault), &flags).with(1).saying(&["FAILED"]).json();
            let case = &report["runs"][0]["cases"][0];
            assert!(case["result"] == "failed" && case["reason"].as_str().unwrap().contains(words), "{case}");
            assert_eq!(report["passed"], false);
        }
    }
}

#[test]
fn a_wrong_pixel_fails_its_glx_case() {
    let setup =
        faulty(Platform::Xlib, "wrong-pixel").x_server(XServer { has_glx: true, ..XServer::default() });
    let flags = ["--platform=x11", "--transport=readback", "--case=glx/10-bit"];
    let report = selftest(&setup, &flags).with(1).saying(&["1 of the"]).json();
    assert_eq!(names_with(&report["runs"][0], "failed"), ["glx/10-bit"]);
}

#[test]
fn a_missing_fence_fails_its_case() {
    // Unlike llvmpipe, zink is still drawing when a flush returns.
    let setup = faulty(Platform::Xlib, "early-fences").host(Host::Zink);
    selftest(&setup, &["--platform=x11", "--transport=shared", "--case=es/rgb"])
        .with(1)
        .saying(&["pixels wrong"]);
}

#[test]
fn a_crash_or_a_hang_costs_one_case() {
    for (fault, words) in [("crash", "SIGABRT"), ("hang", "hung for 8 s")] {
        let flags = ["--platform", "x11", "--transport", "readback", "--case", "es/", "--timeout", "8"];
        let report = selftest(&faulty(Platform::Xlib, fault), &flags).with(1).saying(&[words]).json();
        assert_eq!(names_with(&report["runs"][0], "failed"), ["es/10-bit"]);
        assert_eq!(names_with(&report["runs"][0], "ok").len(), FORMATS.len() - 1);
    }
}

#[test]
fn it_takes_the_size_that_a_tiling_window_manager_gives() {
    let command = command();
    machine(Platform::Xlib).run(|| {
        let connection = x11rb::connect(None).unwrap().0;
        let manage = ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        connection
            .change_window_attributes(connection.setup().roots[0].root, &manage)
            .unwrap()
            .check()
            .unwrap();
        let (tiled, windows) = std::sync::mpsc::channel();
        // This thread acts as a tiling window manager. It ignores every resize request, and resizes each window again
        // after mapping it.
        std::thread::spawn(move || {
            while let Ok(event) = connection.wait_for_event() {
                let Event::MapRequest(request) = event else { continue };
                tiled.send(()).unwrap();
                for (width, height) in [(640, 480), (317, 433)] {
                    connection
                        .configure_window(
                            request.window,
                            &ConfigureWindowAux::new().width(width).height(height),
                        )
                        .unwrap();
                    connection.map_window(request.window).unwrap().check().unwrap();
                    std::thread::sleep(std::time::Duration::from_millis(150));
                }
            }
        });
        let status = std::process::Command::new(&command)
            .args(["selftest", "--platform=x11", "--case=rgb888"])
            .status();
        assert!(status.unwrap().success());
        // The self-test opens one window for each API on each frame path. Mesa 22 has no `direct` path.
        assert_eq!(windows.try_iter().count(), if Mesa::current() == Mesa::V22 { 4 } else { 6 });
    });
}

#[test]
fn screens_of_16_and_30_bits_are_read() {
    for depth in [16, 30] {
        let setup = machine(Platform::Xlib).x_server(XServer { depth, ..XServer::default() });
        selftest(&setup, &["--platform=x11", "--transport=readback", "--case=es/rgb888"]).with(0);
    }
}

#[test]
fn a_run_that_checks_nothing_does_not_pass() {
    selftest(&headless(), &["--platform", "wayland"]).with(1).saying(&["no case could run"]);
    let no_vulkan = machine(Platform::Xlib).env("VK_ICD_FILENAMES", "/nowhere.json");
    selftest(&no_vulkan, &[]).with(1).saying(&["FAILED   VK_ICD_FILENAMES"]);
    selftest(&headless(), &["--case", "12-bit"]).with(2).saying(&["12-bit", "gl/half-float"]);
}

#[test]
fn the_benchmark_times_both_sizes_beside_the_systems_egl_and_zink() {
    let flags = ["--bench", "--platform=x11", "--transport=readback", "--case=es/rgb888"];
    let report = selftest(&machine(Platform::Xlib), &flags).with(0).saying(&["3840x2160"]).json();
    for (egl, renderer) in [("vkegl", "llvmpipe"), ("system", "llvmpipe"), ("zink", "zink")] {
        let row = item(&report["bench"], "egl", egl);
        assert!(row["renderer"].as_str().is_some_and(|name| name.starts_with(renderer)), "{row}");
        for (size, width) in items(&row["sizes"]).iter().zip([1920, 3840]) {
            assert_eq!(size["width"], width);
            assert!(["frame_ms", "cpu_ms"].iter().all(|time| size[time].as_f64().unwrap() > 0.0), "{row}");
        }
    }
}
