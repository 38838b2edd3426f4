//! vkegl as a guest in a process where things go wrong, go on for long, or make no sense.

mod attribute_lists;
mod footprint;
mod limits;
mod load;
mod lost_windows;
mod model;
mod process;
mod random_calls;
mod swapper;

use vkegl_tests::{Driver, Mode, Platform, Setup};

/// `scripts/soak` sets it, for the long version of each test.
const SOAK_VARIABLE: &str = "VKEGL_TEST_SOAK";
/// A command to start each test's process through, such as valgrind or gdb.
const WRAPPER_VARIABLE: &str = "VKEGL_TEST_UNDER";

fn rounds(short: usize, long: usize) -> usize {
    if std::env::var_os(SOAK_VARIABLE).is_some() { long } else { short }
}

/// A setup whose body gets the same answers from [`rounds`].
fn setup(platform: Platform) -> Setup {
    let wrapper = std::env::var(WRAPPER_VARIABLE).unwrap_or_default();
    let setup = Setup::on(platform).under(wrapper.split_whitespace());
    match std::env::var_os(SOAK_VARIABLE) {
        Some(value) => setup.env(SOAK_VARIABLE, value).timeout(std::time::Duration::from_secs(3600)),
        None => setup,
    }
}

/// As a drop-in on lavapipe, and as a vendor on SwiftShader.
fn both_ways(platform: Platform) -> [Setup; 2] {
    [setup(platform), setup(platform).mode(Mode::Vendor).driver(Driver::SwiftShader)]
}
