//! Checks `eglChooseConfig` against a model of section 3.4.1 of the EGL specification.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::collections::BTreeMap;
use vkegl_tests::*;

#[derive(Clone, Copy, Debug)]
enum Rule {
    AtLeast,
    Exact,
    Mask,
    Ignored,
}
use Rule::*;

const SIZES: &[i32] = &[0, 1, 5, 6, 8, 10, 16];
const BOOLEANS: &[i32] = &[EGL_TRUE, EGL_FALSE];
const APIS: &[i32] =
    &[0, EGL_OPENGL_ES_BIT, EGL_OPENGL_ES2_BIT, EGL_OPENGL_ES3_BIT | EGL_OPENGL_BIT, EGL_OPENVG_BIT];
const SURFACES: &[i32] =
    &[0, EGL_WINDOW_BIT, EGL_PBUFFER_BIT, EGL_PIXMAP_BIT, EGL_WINDOW_BIT | EGL_PBUFFER_BIT];
const FIXED: i32 = EGL_COLOR_COMPONENT_TYPE_FIXED_EXT;

/// Table 3.4 of the specification. A row has the attribute, its matching rule, its default, and the values to request.
const TABLE: &[(i32, Rule, i32, &[i32])] = &[
    (EGL_RENDERABLE_TYPE, Mask, EGL_OPENGL_ES_BIT, APIS),
    (EGL_BUFFER_SIZE, AtLeast, 0, &[0, 16, 24, 32, 64]),
    (EGL_RED_SIZE, AtLeast, 0, SIZES),
    (EGL_GREEN_SIZE, AtLeast, 0, SIZES),
    (EGL_BLUE_SIZE, AtLeast, 0, SIZES),
    (EGL_ALPHA_SIZE, AtLeast, 0, &[0, 1, 2, 8]),
    (EGL_LUMINANCE_SIZE, AtLeast, 0, &[0, 1]),
    (EGL_ALPHA_MASK_SIZE, AtLeast, 0, &[0, 1]),
    (EGL_DEPTH_SIZE, AtLeast, 0, &[0, 1, 16, 24, 32]),
    (EGL_STENCIL_SIZE, AtLeast, 0, &[0, 1, 8]),
    (EGL_SAMPLE_BUFFERS, AtLeast, 0, &[0, 1]),
    (EGL_SAMPLES, AtLeast, 0, &[0, 2, 4, 8]),
    (EGL_BIND_TO_TEXTURE_RGB, Exact, EGL_DONT_CARE, BOOLEANS),
    (EGL_BIND_TO_TEXTURE_RGBA, Exact, EGL_DONT_CARE, BOOLEANS),
    (EGL_COLOR_BUFFER_TYPE, Exact, EGL_RGB_BUFFER, &[EGL_RGB_BUFFER, EGL_LUMINANCE_BUFFER]),
    (EGL_COLOR_COMPONENT_TYPE_EXT, Exact, FIXED, &[FIXED, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT]),
    (EGL_CONFIG_CAVEAT, Exact, EGL_DONT_CARE, &[EGL_NONE, EGL_SLOW_CONFIG, EGL_NON_CONFORMANT_CONFIG]),
    (EGL_CONFIG_ID, Exact, EGL_DONT_CARE, &[1, 7, 20]),
    (EGL_CONFORMANT, Mask, 0, APIS),
    (EGL_LEVEL, Exact, 0, &[0, 1]),
    (EGL_MAX_SWAP_INTERVAL, Exact, EGL_DONT_CARE, &[1, 4]),
    (EGL_MIN_SWAP_INTERVAL, Exact, EGL_DONT_CARE, &[0, 1]),
    (EGL_NATIVE_RENDERABLE, Exact, EGL_DONT_CARE, BOOLEANS),
    (EGL_NATIVE_VISUAL_TYPE, Exact, EGL_DONT_CARE, &[4, 5]),
    (EGL_SURFACE_TYPE, Mask, EGL_WINDOW_BIT, SURFACES),
    (EGL_TRANSPARENT_TYPE, Exact, EGL_NONE, &[EGL_NONE, EGL_TRANSPARENT_RGB]),
    (EGL_MAX_PBUFFER_WIDTH, Ignored, 0, &[1, i32::MAX]),
    (EGL_MAX_PBUFFER_HEIGHT, Ignored, 0, &[1, i32::MAX]),
    (EGL_MAX_PBUFFER_PIXELS, Ignored, 0, &[1, i32::MAX]),
    (EGL_NATIVE_VISUAL_ID, Ignored, 0, &[1, 0x7777]),
];

pub type Attributes = BTreeMap<i32, i32>;

pub fn attributes(dpy: Handle, config: Handle) -> Attributes {
    let names = TABLE.iter().map(|&(name, ..)| name).chain([EGL_CONFIG_SELECT_GROUP_EXT]);
    names.map(|name| (name, config_attrib(dpy, config, name))).collect()
}

fn matches(wanted: &Attributes, config: &Attributes) -> bool {
    if wanted[&EGL_CONFIG_ID] != EGL_DONT_CARE {
        return wanted[&EGL_CONFIG_ID] == config[&EGL_CONFIG_ID];
    }
    TABLE.iter().all(|&(name, rule, ..)| match (rule, wanted[&name], config[&name]) {
        (Ignored, ..) | (_, EGL_DONT_CARE, _) => true,
        (AtLeast, wanted, got) => got >= wanted,
        (Exact, wanted, got) => got == wanted,
        (Mask, wanted, got) => got & wanted == wanted,
    })
}

/// The sort key of a config. It stops before `EGL_NATIVE_VISUAL_TYPE`, whose order is implementation-defined.
fn rank(wanted: &Attributes, config: &Attributes) -> Vec<i32> {
    let channels = [EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE];
    let color_bits: i32 = channels.iter().filter(|name| wanted[name] > 0).map(|name| config[name]).sum();
    // The select group has the highest priority. For the other three attributes, the numeric order of the tokens
    // happens to be the specified order of preference.
    let kinds =
        [EGL_CONFIG_SELECT_GROUP_EXT, EGL_CONFIG_CAVEAT, EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_BUFFER_TYPE];
    let sizes = [
        EGL_BUFFER_SIZE,
        EGL_SAMPLE_BUFFERS,
        EGL_SAMPLES,
        EGL_DEPTH_SIZE,
        EGL_STENCIL_SIZE,
        EGL_ALPHA_MASK_SIZE,
    ];
    [&kinds.map(|name| config[&name])[..], &[-color_bits], &sizes.map(|name| config[&name])].concat()
}

/// Checks the result of `eglChooseConfig` for `list`, and returns the number of configs that it chose.
pub fn check_choice(dpy: Handle, configs: &[(Handle, Attributes)], list: &[i32]) -> usize {
    let mut wanted: Attributes = TABLE.iter().map(|&(name, _, default, _)| (name, default)).collect();
    let any = |has: fn(&Attributes) -> bool| configs.iter().any(|(_, config)| has(config));
    // vkegl departs from the table in one way: if no config supports GLES 1, the default API is GLES 2.
    if !any(|config| config[&EGL_RENDERABLE_TYPE] & EGL_OPENGL_ES_BIT != 0) {
        wanted.insert(EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT);
    }
    wanted.extend(list.chunks(2).map(|pair| (pair[0], pair[1])));
    if wanted[&EGL_SURFACE_TYPE] & EGL_WINDOW_BIT == 0
        || !any(|config| config[&EGL_NATIVE_VISUAL_TYPE] != EGL_NONE)
    {
        wanted.insert(EGL_NATIVE_VISUAL_TYPE, EGL_DONT_CARE);
    }
    let chosen = choose_configs(dpy, list);
    for (handle, config) in configs {
        let times = chosen.iter().filter(|chosen| *chosen == handle).count();
        assert_eq!(times, usize::from(matches(&wanted, config)), "{list:x?} and {config:x?}");
    }
    let described = |handle: &Handle| &configs.iter().find(|(listed, _)| listed == handle).unwrap().1;
    for pair in chosen.windows(2) {
        let first = described(&pair[0]);
        let second = described(&pair[1]);
        let by_id = first[&EGL_NATIVE_VISUAL_TYPE] == second[&EGL_NATIVE_VISUAL_TYPE];
        let key = |config| (rank(&wanted, config), by_id.then(|| config[&EGL_CONFIG_ID]));
        assert!(key(first) <= key(second), "{list:x?} puts {first:x?} before {second:x?}");
    }
    let mut best = [NONE; 2];
    let count = queried(|count| eglChooseConfig(dpy, list, best.as_mut_ptr(), 2, count)) as usize;
    assert_eq!(best[..count], chosen[..chosen.len().min(2)], "a short array gets the best of {list:x?}");
    chosen.len()
}

pub fn describe_configs(dpy: Handle) -> Vec<(Handle, Attributes)> {
    all_configs(dpy).into_iter().map(|config| (config, attributes(dpy, config))).collect()
}

fn requests() -> impl Strategy<Value = Vec<i32>> {
    let pair = |(name, _, _, values): (i32, Rule, i32, &[i32])| {
        let indifference = if name == EGL_LEVEL { &[][..] } else { &[EGL_DONT_CARE] };
        select([values, indifference].concat()).prop_map(move |value| [name, value])
    };
    let pairs =
        subsequence(TABLE, 0..6).prop_flat_map(move |rows| rows.into_iter().map(pair).collect::<Vec<_>>());
    pairs.prop_shuffle().prop_map(|pairs| pairs.concat())
}

#[test]
fn configs_match_and_sort_as_the_specification_says() {
    crate::on_both_servers(|| {
        let dpy = Desktop::connect().display();
        let configs = describe_configs(dpy);
        let sorted = std::cell::Cell::new(0);
        let config = Config {
            cases: 400,
            rng_seed: RngSeed::Fixed(15),
            failure_persistence: None,
            ..Config::default()
        };
        let verdict = TestRunner::new(config).run(&requests(), |list| {
            sorted.set(sorted.get() + i32::from(check_choice(dpy, &configs, &list) > 1));
            Ok(())
        });
        verdict.unwrap();
        assert!(sorted.get() > 100, "only {} requests had anything to sort", sorted.get());
    });
}

/// Mesa 26 uses `EGL_CONFIG_SELECT_GROUP_EXT` to stop its 16-bit configs from being sorted first.
#[test]
fn a_request_for_an_8_bit_pbuffer_gets_the_channels_that_mesa_gives() {
    for platform in [Platform::Surfaceless, Platform::Xlib] {
        let [mesa, ours] = [Mode::Mesa, Mode::DropIn].map(|mode| {
            let setup = Setup::on(if mode == Mode::Mesa { Platform::Surfaceless } else { platform });
            setup.mode(mode).run(|| {
                let dpy = Desktop::connect().display();
                let kind = [EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT];
                let sizes = [EGL_RED_SIZE, 8, EGL_GREEN_SIZE, 8, EGL_BLUE_SIZE, 8, EGL_ALPHA_SIZE, 8];
                channel_sizes(dpy, choose_configs(dpy, &[&kind[..], &sizes].concat())[0])
            })
        });
        assert_eq!(ours.value, mesa.value);
    }
}
