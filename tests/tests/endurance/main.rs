//! vkegl as a guest in a process where things go wrong, go on for long, or make no sense.

mod attribute_lists;
mod footprint;
mod fork;
mod interruptions;
mod limits;
mod load;
mod lost_windows;
mod model;
mod process;
mod random_calls;
mod restricted;
mod swapper;

use vkegl_tests::{Driver, Mode, Platform, Setup, is_long_run};

/// A command to start each test's process through, such as valgrind or gdb.
const WRAPPER_VARIABLE: &str = "VKEGL_TEST_UNDER";

fn rounds(short: usize, long: usize) -> usize {
    if is_long_run() { long } else { short }
}

/// A setup whose body gets the same answers from [`rounds`].
fn setup(platform: Platform) -> Setup {
    let wrapper = std::env::var(WRAPPER_VARIABLE).unwrap_or_default();
    Setup::on(platform).under(wrapper.split_whitespace()).may_run_long()
}

/// With the transport that a GPU has.
fn sharing(platform: Platform) -> Setup {
    setup(platform).env("VKEGL_TRANSPORT", "shared")
}

/// As a drop-in on lavapipe, and as a vendor on SwiftShader.
fn both_ways(platform: Platform) -> [Setup; 2] {
    [setup(platform), setup(platform).mode(Mode::Vendor).driver(Driver::SwiftShader)]
}
