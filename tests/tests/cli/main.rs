//! The `vkegl` command, as a user at a shell meets it.

mod doctor;
mod folders;
mod glx;
mod info;
mod interface;
mod overlay;
mod run;
mod selftest;
mod shell;
mod toolkits;
