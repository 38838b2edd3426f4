//! Checks the layers of the source. The check gives a list of complaints, and `tests/` wants it empty.

pub mod layers;

mod modules;
