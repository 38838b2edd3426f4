//! The parser of the `VKEGL_*` variables.

use config_gen::settings::{DisplayMode, Settings, VARIABLES};
use config_gen::{Choice, ColorSpace};
use proptest::prelude::*;
use proptest::sample::select;
use std::ffi::OsString;

/// Reads the name of a variable's value back.
type Readback = fn(&Settings) -> &'static str;

const CHOICES: &[(&str, &str, Readback)] = &[
    ("VKEGL_LOG", "off error warn info debug", |read| read.log.name()),
    ("VKEGL_PRESENT_MODE", "auto adaptive immediate mailbox fifo fifo-relaxed", |read| {
        read.present_mode.name()
    }),
    ("VKEGL_TRANSPORT", "auto readback shared direct put-image", |read| read.transport.name()),
    ("VKEGL_ALPHA", "auto opaque premultiplied postmultiplied inherit", |read| read.alpha.name()),
    (
        "VKEGL_COLORSPACE",
        "linear srgb display-p3 display-p3-passthrough display-p3-linear scrgb scrgb-linear \
         bt2020-linear bt2020-pq bt2020-hlg",
        |read| read.color_space.map_or("", ColorSpace::name),
    ),
];

fn read(name: &str, value: impl Into<OsString>) -> (Settings, Vec<String>) {
    let value = value.into();
    Settings::read(|asked| (asked == name).then(|| value.clone()))
}

fn spaces() -> impl Strategy<Value = String> {
    prop::collection::vec(select(&[' ', '\t', '\n', '\r'][..]), 0..3).prop_map(String::from_iter)
}

fn variables() -> impl Strategy<Value = &'static str> {
    select(VARIABLES.iter().map(|variable| variable.name).collect::<Vec<_>>())
}

/// Any characters, or pieces that come close to valid values.
fn texts() -> impl Strategy<Value = String> {
    let pieces =
        ["x", "X", "@", "0", "60", "4294967296", "-", ".", "1e400", "nan", "hz", " ", "fifo", "İ", "\n"];
    prop_oneof![
        prop::collection::vec(any::<char>(), 0..12).prop_map(String::from_iter),
        prop::collection::vec(select(pieces.to_vec()), 0..7).prop_map(|pieces| pieces.concat()),
    ]
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn a_name_is_understood_in_any_case_and_between_spaces(
        (variable, names, readback) in select(CHOICES),
        capitals in any::<[bool; 24]>(),
        (before, after) in (spaces(), spaces()),
    ) {
        for name in names.split(' ') {
            let shout = |letter: char| if letter == '-' { '_' } else { letter.to_ascii_uppercase() };
            let spelt: String = name.chars().zip(capitals).map(|(c, big)| if big { shout(c) } else { c }).collect();
            let (settings, complaints) = read(variable, format!("{before}{spelt}{after}"));
            prop_assert_eq!((readback(&settings), complaints), (name, vec![]));
        }
    }

    #[test]
    fn a_blank_value_counts_as_unset(variable in variables(), blank in spaces()) {
        prop_assert_eq!(read(variable, blank), (Settings::default(), vec![]));
    }

    #[test]
    fn a_wrong_name_keeps_the_default_and_lists_the_valid_ones(
        (variable, names, _) in select(CHOICES),
        text in texts(),
    ) {
        let first = names.split(' ').next().unwrap();
        let (settings, complaints) = read(variable, format!("{first}{text}?"));
        prop_assert_eq!((settings, complaints.len()), (Settings::default(), 1));
        prop_assert!(complaints[0].starts_with(variable), "{}", complaints[0]);
        prop_assert!(complaints[0].ends_with(&names.replace(' ', ", ")), "{}", complaints[0]);
    }

    #[test]
    fn any_text_is_taken_or_gets_a_complaint_of_one_line(variable in variables(), text in texts()) {
        let (settings, complaints) = read(variable, &text);
        if let Some(complaint) = complaints.first() {
            prop_assert_eq!(&settings, &Settings::default());
            prop_assert!(complaint.contains("valid values") && !complaint.contains(char::is_control), "{}", complaint);
        }
        if let Some(DisplayMode { width, height, millihertz }) = settings.display_mode {
            prop_assert!(width > 0 && height > 0 && millihertz != Some(0));
        }
    }

    #[test]
    fn a_display_mode_is_read_as_it_was_written(
        (width, height) in (1..=u32::MAX, 1..=u32::MAX),
        millihertz in prop::option::of(1000..1_000_000_u32),
        (by, unit) in (select(&["x", "X", " x "][..]), select(&["", "Hz", " hz"][..])),
    ) {
        let rate = millihertz.map(|rate| format!("@{}.{:03}{unit}", rate / 1000, rate % 1000));
        let (settings, _) = read("VKEGL_DISPLAY_MODE", format!("{width}{by}{height}{}", rate.unwrap_or_default()));
        prop_assert_eq!(settings.display_mode, Some(DisplayMode { width, height, millihertz }));
    }

    #[test]
    fn a_hosts_path_keeps_its_case_and_inner_spaces(text in texts(), (before, after) in (spaces(), spaces())) {
        let path = format!("/My Drivers/{text}.so");
        prop_assert_eq!(read("VKEGL_HOST", format!("{before}{path}{after}")).0.host, Some(path.into()));
    }

    #[test]
    #[cfg(unix)]
    fn bytes_that_are_not_text_make_a_path_but_no_name(bytes in prop::collection::vec(any::<u8>(), 0..12)) {
        let value: OsString = std::os::unix::ffi::OsStringExt::from_vec([&bytes[..], &[0xff]].concat());
        prop_assert_eq!(read("VKEGL_HOST", &value).0.host, Some(value.clone()));
        prop_assert_eq!(read("VKEGL_LOG", &value).1.len(), 1);
    }
}
