//! What the `vkegl` command shows of a device, and passes on to it.

use crate::client::*;
use crate::host::TestHost;
use crate::layer::*;
use std::process::Command;
use vkegl_tests::*;

/// A process with the system's own EGL, as a user's shell has.
fn shell(profile: &str) -> Setup {
    simulated(profile).mode(Mode::Mesa).env("XDG_CACHE_HOME", scratch().join("cache"))
}

/// Asserts that for each list of words, one line of the subcommand's output has them all.
#[track_caller]
fn assert_prints(setup: Setup, subcommand: &str, lines: &[&[&str]]) {
    let vkegl = artefacts::command();
    let outcome = setup.run(|| assert!(Command::new(&vkegl).arg(subcommand).status().unwrap().success()));
    for words in lines {
        let found = outcome.stdout.lines().any(|line| words.iter().all(|word| line.contains(word)));
        assert!(found, "no line has {words:?}:\n{}", outcome.stdout);
    }
}

#[test]
fn info_lists_formats_colour_spaces_and_present_modes() {
    let lines: &[&[&str]] = &[
        &["Discovery", "surfaceless-query"],
        &["Present modes", "mailbox", "shared-demand-refresh", "shared-continuous-refresh"],
        &["A2B10G10R10_UNORM_PACK32", "display-p3", "bt2020-pq", "bt2020-hlg"],
        &["float", "R16G16B16A16_SFLOAT", "scrgb-linear"],
        &["EGL_KHR_mutable_render_buffer"],
    ];
    assert_prints(shell("phone"), "info", lines);
}

#[test]
fn info_and_doctor_say_which_colour_spaces_are_converted_and_which_are_mapped_down() {
    let lines: &[&[&str]] =
        &[&["A2R10G10B10_UNORM_PACK32", "display-p3*", "bt2020-pq,bt2020-hlg*"], &["* converted"]];
    assert_prints(shell("hdr-desktop"), "info", lines);
    assert_prints(shell("hdr-desktop"), "doctor", &[&[" on ", "hdr", "bt2020-pq, bt2020-hlg (converted)"]]);

    let mapping = || shell("plain").env("VKEGL_HDR_FALLBACK", "tonemap");
    assert_prints(mapping(), "info", &[&["linear,srgb,display-p3~"], &["~ mapped down"]]);
    assert_prints(mapping(), "doctor", &[&[" on ", "hdr", "bt2020-pq (tone-mapped)"]]);
    assert_prints(shell("plain"), "doctor", &[&["--hdr-fallback tonemap"]]);
}

#[test]
fn info_lists_displays_with_their_planes_and_modes() {
    let lines: &[&[&str]] =
        &[&["Lobby panel", "0,2", "320x200@120", "160x100@59.94"], &["Headset", "256x144@90"]];
    assert_prints(shell("kiosk"), "info", lines);
}

#[test]
fn doctor_says_what_is_on_and_names_the_missing_link() {
    let lines: &[&[&str]] = &[
        &[" on ", "hdr", "bt2020-pq"],
        &[" on ", "mutable-render-buffer", "the surface has a shared present mode"],
        &[" off ", "protected-content", "the host has no protected contexts"],
    ];
    assert_prints(shell("phone"), "doctor", lines);
    assert_prints(shell("phone").protecting_host(), "doctor", &[&[" on ", "protected-content"]]);
}

#[test]
fn run_gives_a_colour_space_to_a_program_that_knows_of_none() {
    let vkegl = artefacts::command();
    shell("phone")
        .under([vkegl.to_str().unwrap(), "run", "--colorspace", "display-p3-passthrough", "--"])
        .run(|| {
            let space = Client::new().show_pattern(0).swapchain.color_space;
            assert_eq!(space, ash::vk::ColorSpaceKHR::DISPLAY_P3_NONLINEAR_EXT);
        });
}
