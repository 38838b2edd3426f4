//! Tests vkegl in processes that meet failures, run for a long time, or make invalid calls.

mod attribute_lists;
mod footprint;
mod fork;
mod glx;
mod glx_restricted;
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

/// The variable that names a wrapper command for each test's process, such as valgrind or gdb.
const WRAPPER_VARIABLE: &str = "VKEGL_TEST_UNDER";

fn rounds(short: usize, long: usize) -> usize {
    if is_long_run() { long } else { short }
}

/// A setup that passes the choice of a long run to the test's process, so that [`rounds`] returns the same values
/// there.
fn setup(platform: Platform) -> Setup {
    let wrapper = std::env::var(WRAPPER_VARIABLE).unwrap_or_default();
    Setup::on(platform).under(wrapper.split_whitespace()).may_run_long()
}

/// A setup on the `shared` frame path, which GPUs use.
fn on_shared_path(platform: Platform) -> Setup {
    setup(platform).env("VKEGL_TRANSPORT", "shared")
}

/// Two setups: vkegl as a drop-in on lavapipe, and as a vendor on SwiftShader.
fn drop_in_and_vendor(platform: Platform) -> [Setup; 2] {
    [setup(platform), setup(platform).mode(Mode::Vendor).driver(Driver::SwiftShader)]
}
