//! Seeded property tests of the parts that take an app's or a user's input.

mod choose_config;
mod geometry;
mod gpu;
mod metadata;
mod settings;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Config::default() }
}
