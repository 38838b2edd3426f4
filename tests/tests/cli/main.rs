//! The `vkegl` command, as a user at a shell meets it.

mod doctor;
mod folders;
mod info;
mod interface;
mod overlay;
mod run;
mod shell;
