//! Checks the layering of the source. The check returns a list of violations, and `tests/` asserts that the list is
//! empty.

pub mod layers;

mod modules;
