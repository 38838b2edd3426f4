//! `Criteria` against a model of EGL 1.5, section 3.4.1, on invented configs such as no driver here has.

use config_gen::{Attributes, Config, Criteria, Es1};
use khronos::egl::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

type Values = BTreeMap<i32, i32>;
type Test = fn(i32, i32) -> bool;

const AT_LEAST: Test = |got, wanted| got >= wanted;
const EXACT: Test = |got, wanted| got == wanted;
const MASK: Test = |got, wanted| !got & wanted == 0;
const IGNORED: Test = |_, _| true;

const APIS: &[i32] = &[0x4d, 0x4d, 0x4c, OPENGL_ES_BIT, OPENGL_ES2_BIT, OPENGL_BIT, 0];
const CAVEATS: &[i32] = &[NONE, SLOW_CONFIG, NON_CONFORMANT_CONFIG];
const COMPONENTS: &[i32] = &[COLOR_COMPONENT_TYPE_FIXED_EXT, COLOR_COMPONENT_TYPE_FLOAT_EXT];
const BUFFERS: &[i32] = &[RGB_BUFFER, LUMINANCE_BUFFER];
const KEY_COLOR: [i32; 3] = [TRANSPARENT_RED_VALUE, TRANSPARENT_GREEN_VALUE, TRANSPARENT_BLUE_VALUE];

/// Table 3.4 and the row of `EGL_EXT_pixel_format_float`: name, default, test, and some valid values, of
/// which the first is the most usual in a config.
const TABLE: &[(i32, i32, Test, &[i32])] = &[
    (BUFFER_SIZE, 0, AT_LEAST, &[32, 16, 0]),
    (RED_SIZE, 0, AT_LEAST, &[8, 5, 0]),
    (GREEN_SIZE, 0, AT_LEAST, &[8, 6, 0]),
    (BLUE_SIZE, 0, AT_LEAST, &[8, 5, 0]),
    (LUMINANCE_SIZE, 0, AT_LEAST, &[8, 4, 0]),
    (ALPHA_SIZE, 0, AT_LEAST, &[8, 1, 0]),
    (ALPHA_MASK_SIZE, 0, AT_LEAST, &[8, 1, 0]),
    (BIND_TO_TEXTURE_RGB, DONT_CARE, EXACT, &[TRUE, FALSE]),
    (BIND_TO_TEXTURE_RGBA, DONT_CARE, EXACT, &[TRUE, FALSE]),
    (COLOR_BUFFER_TYPE, RGB_BUFFER, EXACT, BUFFERS),
    (COLOR_COMPONENT_TYPE_EXT, COLOR_COMPONENT_TYPE_FIXED_EXT, EXACT, COMPONENTS),
    (CONFIG_CAVEAT, DONT_CARE, EXACT, CAVEATS),
    (CONFIG_ID, DONT_CARE, EXACT, &[1, 7, 1000]),
    (CONFORMANT, 0, MASK, APIS),
    (DEPTH_SIZE, 0, AT_LEAST, &[24, 16, 0]),
    (LEVEL, 0, EXACT, &[0, 1, -2]),
    (MAX_SWAP_INTERVAL, DONT_CARE, EXACT, &[4, 1]),
    (MIN_SWAP_INTERVAL, DONT_CARE, EXACT, &[0, 1]),
    (NATIVE_RENDERABLE, DONT_CARE, EXACT, &[TRUE, FALSE]),
    (NATIVE_VISUAL_TYPE, DONT_CARE, EXACT, &[4, 5, NONE]),
    (RENDERABLE_TYPE, OPENGL_ES_BIT, MASK, APIS),
    (SAMPLE_BUFFERS, 0, AT_LEAST, &[1, 0]),
    (SAMPLES, 0, AT_LEAST, &[4, 2, 0]),
    (STENCIL_SIZE, 0, AT_LEAST, &[8, 1, 0]),
    (SURFACE_TYPE, WINDOW_BIT, MASK, &[7, WINDOW_BIT, PBUFFER_BIT, PBUFFER_BIT | PIXMAP_BIT, 0]),
    (TRANSPARENT_TYPE, NONE, EXACT, &[NONE, TRANSPARENT_RGB]),
    (TRANSPARENT_RED_VALUE, DONT_CARE, EXACT, &[0, 255]),
    (TRANSPARENT_GREEN_VALUE, DONT_CARE, EXACT, &[0, 255]),
    (TRANSPARENT_BLUE_VALUE, DONT_CARE, EXACT, &[0, 255]),
    (MAX_PBUFFER_WIDTH, 0, IGNORED, &[1, i32::MAX]),
    (MAX_PBUFFER_HEIGHT, 0, IGNORED, &[1, i32::MAX]),
    (MAX_PBUFFER_PIXELS, 0, IGNORED, &[1, i32::MAX]),
    (NATIVE_VISUAL_ID, 0, IGNORED, &[33, 34]),
];

/// The list with its defaults. The one departure from the specification is the default API.
fn with_defaults(list: &[(i32, i32)], configs: &[Values]) -> Values {
    let mut wanted: Values = TABLE.iter().map(|row| (row.0, row.1)).collect();
    if configs.iter().all(|config| config[&RENDERABLE_TYPE] & OPENGL_ES_BIT == 0) {
        wanted.insert(RENDERABLE_TYPE, OPENGL_ES2_BIT);
    }
    wanted.extend(list.iter().copied());
    wanted
}

/// Section 3.4.1.1.
fn is_selected(config: &Values, wanted: &Values, has_visuals: bool) -> bool {
    if wanted[&CONFIG_ID] != DONT_CARE {
        return config[&CONFIG_ID] == wanted[&CONFIG_ID];
    }
    let is_ignored = |name| {
        wanted[&name] == DONT_CARE
            || name == NATIVE_VISUAL_TYPE && (!has_visuals || wanted[&SURFACE_TYPE] & WINDOW_BIT == 0)
            || KEY_COLOR.contains(&name) && wanted[&TRANSPARENT_TYPE] == NONE
    };
    TABLE.iter().all(|&(name, _, test, _)| is_ignored(name) || test(config[&name], wanted[&name]))
}

/// Section 3.4.1.2: the verdict of each rule. vkegl ranks all visual types alike, as rule 10 allows.
fn verdicts(first: &Values, second: &Values, wanted: &Values) -> [Ordering; 11] {
    let smaller = |name| first[&name].cmp(&second[&name]);
    let precedence = |name, order: &[i32]| {
        let place = |config: &Values| order.iter().position(|&value| value == config[&name]);
        place(first).cmp(&place(second))
    };
    let color_bits = |config: &Values| -> i32 {
        let channels = match config[&COLOR_BUFFER_TYPE] {
            RGB_BUFFER => &[RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE][..],
            _ => &[LUMINANCE_SIZE, ALPHA_SIZE],
        };
        channels.iter().filter(|name| ![0, DONT_CARE].contains(&wanted[name])).map(|name| config[name]).sum()
    };
    [
        precedence(CONFIG_CAVEAT, CAVEATS),
        precedence(COLOR_COMPONENT_TYPE_EXT, COMPONENTS),
        precedence(COLOR_BUFFER_TYPE, BUFFERS),
        color_bits(second).cmp(&color_bits(first)),
        smaller(BUFFER_SIZE),
        smaller(SAMPLE_BUFFERS),
        smaller(SAMPLES),
        smaller(DEPTH_SIZE),
        smaller(STENCIL_SIZE),
        smaller(ALPHA_MASK_SIZE),
        smaller(CONFIG_ID),
    ]
}

fn chosen_ids(list: &[(i32, i32)], configs: &[Values], es1: Es1) -> Vec<i32> {
    let config = |values: &Values| Config {
        attributes: Attributes::from_query(|name| values.get(&name).copied()),
        host_index: 0,
        presentations: Vec::new(),
    };
    let configs: Vec<_> = configs.iter().map(config).collect();
    Criteria::parse(list.iter().copied()).unwrap().choose(&configs, es1).into_iter().map(Config::id).collect()
}

fn valid_pair() -> impl Strategy<Value = (i32, i32)> {
    select(TABLE).prop_flat_map(|(name, _, _, values)| select(values).prop_map(move |value| (name, value)))
}

/// Each config departs from the usual one in a few attributes, so that the late rules get to decide.
fn displays() -> impl Strategy<Value = Vec<Values>> {
    let departures = prop::collection::vec(prop::collection::vec(valid_pair(), 0..10), 24);
    let ids = Just((1..=24).collect::<Vec<i32>>()).prop_shuffle();
    (departures, ids, any::<(bool, bool)>()).prop_map(|(departures, ids, (has_es1, has_visuals))| {
        let config = |(departures, id): (Vec<(i32, i32)>, i32)| {
            let mut config: Values = TABLE.iter().map(|row| (row.0, row.3[0])).chain(departures).collect();
            let is_rgb = config[&COLOR_BUFFER_TYPE] == RGB_BUFFER;
            let absent = if is_rgb { &[LUMINANCE_SIZE][..] } else { &[RED_SIZE, GREEN_SIZE, BLUE_SIZE] };
            config.extend(absent.iter().map(|&name| (name, 0)).chain([(CONFIG_ID, id)]));
            config.extend((!has_es1).then(|| (RENDERABLE_TYPE, config[&RENDERABLE_TYPE] & !OPENGL_ES_BIT)));
            config.extend((!has_visuals).then_some((NATIVE_VISUAL_TYPE, NONE)));
            config
        };
        departures.into_iter().zip(ids).map(config).collect()
    })
}

fn lists() -> impl Strategy<Value = Vec<(i32, i32)>> {
    // These two would otherwise seldom let both of their values through to the sort.
    let open = [COLOR_BUFFER_TYPE, COLOR_COMPONENT_TYPE_EXT];
    let names: Vec<_> = TABLE.iter().map(|row| row.0).filter(|&name| name != LEVEL).collect();
    let indifferent = select([names, open.repeat(8)].concat()).prop_map(|name| (name, DONT_CARE));
    prop::collection::vec(prop_oneof![2 => valid_pair(), 1 => indifferent], 0..8)
}

#[test]
fn configs_are_selected_and_sorted_as_the_specification_says() {
    let deciding_rules = RefCell::new(BTreeSet::new());
    let cases = (displays(), prop::collection::vec(lists(), 20));
    let result = TestRunner::new(crate::seeded(200)).run(&cases, |(configs, lists)| {
        let has_visuals = configs.iter().any(|config| config[&NATIVE_VISUAL_TYPE] != NONE);
        for list in lists {
            let wanted = with_defaults(&list, &configs);
            let mut expected: Vec<_> =
                configs.iter().filter(|config| is_selected(config, &wanted, has_visuals)).collect();
            expected
                .sort_by(|a, b| verdicts(a, b, &wanted).into_iter().fold(Ordering::Equal, Ordering::then));
            let rule = |pair: &[&Values]| verdicts(pair[0], pair[1], &wanted).iter().position(|v| v.is_ne());
            deciding_rules.borrow_mut().extend(expected.windows(2).filter_map(rule));
            let expected: Vec<_> = expected.iter().map(|config| config[&CONFIG_ID]).collect();
            prop_assert_eq!(chosen_ids(&list, &configs, Es1::AsListed), expected, "for {:x?}", list);
        }
        Ok(())
    });
    result.unwrap();
    assert_eq!(deciding_rules.into_inner(), (0..11).collect(), "some rule never decided an order");
}

fn invalid_pair() -> impl Strategy<Value = (i32, i32)> {
    let is_unknown = |name: &i32| *name != MATCH_NATIVE_PIXMAP && TABLE.iter().all(|row| row.0 != *name);
    let sizes = vec![BUFFER_SIZE, RED_SIZE, ALPHA_SIZE, LUMINANCE_SIZE, DEPTH_SIZE, STENCIL_SIZE, SAMPLES];
    let enumerated = vec![
        BIND_TO_TEXTURE_RGB,
        BIND_TO_TEXTURE_RGBA,
        COLOR_BUFFER_TYPE,
        COLOR_COMPONENT_TYPE_EXT,
        CONFIG_CAVEAT,
        NATIVE_RENDERABLE,
        TRANSPARENT_TYPE,
    ];
    prop_oneof![
        (prop_oneof![any::<i32>(), 0x3000..0x3100].prop_filter("it is known", is_unknown), any::<i32>()),
        (select(sizes), i32::MIN..DONT_CARE),
        (select(enumerated), 2..0x3000),
        (select(vec![LEVEL, MATCH_NATIVE_PIXMAP]), Just(DONT_CARE)),
    ]
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn a_host_that_lacks_es_1_is_chosen_from_as_if_it_listed_none(listed in displays(), list in lists()) {
        let mut corrected = listed.clone();
        for config in &mut corrected {
            for name in [RENDERABLE_TYPE, CONFORMANT] {
                config.insert(name, config[&name] & !OPENGL_ES_BIT);
            }
        }
        prop_assert_eq!(chosen_ids(&list, &listed, Es1::Missing), chosen_ids(&list, &corrected, Es1::AsListed));
    }

    #[test]
    fn one_bad_pair_anywhere_is_refused_by_name(before in lists(), bad in invalid_pair(), after in lists()) {
        let cause = Criteria::parse([before, vec![bad], after].concat()).unwrap_err();
        prop_assert!(cause.contains(&format!("{:#x}", bad.0)), "{}", cause);
    }

    #[test]
    fn a_pixmap_is_handed_on_unless_an_id_overrides_it(list in lists(), pixmap in 0x4000..i32::MAX) {
        let by_id = with_defaults(&list, &[])[&CONFIG_ID] != DONT_CARE;
        let criteria = Criteria::parse(list.into_iter().chain([(MATCH_NATIVE_PIXMAP, pixmap)])).unwrap();
        prop_assert_eq!(criteria.pixmap, (!by_id).then_some(pixmap));
    }
}
