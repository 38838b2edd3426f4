//! `vkegl stage`, with which `scripts/package` gets the files that only the command can write.

use super::layout::{self, INSTALLED};
use crate::arguments;
use anyhow::{Context, Result};
use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;
use std::fs;
use std::path::PathBuf;

const COMPLETIONS: [(Shell, &str, &str); 3] = [
    (Shell::Bash, "share/bash-completion/completions", "vkegl"),
    (Shell::Fish, "share/fish/vendor_completions.d", "vkegl.fish"),
    (Shell::Zsh, "share/zsh/site-functions", "_vkegl"),
];

pub fn stage_command() -> Command {
    let path = |name, help| Arg::new(name).help(help).required(true).value_parser(value_parser!(PathBuf));
    Command::new("stage")
        .hide(true)
        .about("Write a package's library folder, manual pages and completions")
        .arg(path("tree", "Where to write them"))
        .arg(path("prefix", "Where that tree will be installed"))
}

pub fn stage(matches: &ArgMatches) -> Result<()> {
    let path = |name| matches.get_one::<PathBuf>(name).context("a path is missing");
    let tree = path("tree")?;
    let folder = |name| {
        let folder = tree.join(name);
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {folder:?}"))?;
        anyhow::Ok(folder)
    };
    layout::fill(&folder(INSTALLED)?, &path("prefix")?.join(INSTALLED))?;
    clap_mangen::generate_to(arguments::command(), folder("share/man/man1")?)?;
    for (shell, place, name) in COMPLETIONS {
        fs::write(folder(place)?.join(name), arguments::completions(shell))?;
    }
    Ok(())
}
