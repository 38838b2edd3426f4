//! Checks the shape of the source. Each check gives a list of complaints, and `tests/` wants it empty.

pub mod layers;

pub mod statements;

mod modules;
