//! The `vkegl` command.

fn main() {}
