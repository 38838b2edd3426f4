//! `vkegl selftest`: draws into windows on this machine's drivers, and checks what is presented.
//!
//! All code that uses a driver runs in worker processes, so that a crash or a hang fails only one case.

mod bench;
mod checks;
mod command;
mod plan;
mod supervisor;
mod text;
mod worker;

pub use command::selftest;
pub use worker::{WORKER_COMMAND, work, worker_command};
