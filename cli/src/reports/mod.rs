//! The commands that ask the library about its displays, and print the answer.

pub mod doctor;
pub mod glx;
pub mod info;
pub mod probe;
pub mod report;
pub mod text;
