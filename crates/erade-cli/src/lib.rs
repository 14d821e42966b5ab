//! The `erade` command as a function, so that other packages can ship it too.

mod arguments;
mod commands;
mod output;
mod progress;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

/// Plan, run and analyse response-adaptive randomized trials.
///
/// Start with: erade init > study.toml, then erade simulate study.toml
#[derive(Parser)]
#[command(name = "erade", bin_name = "erade", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// Runs the command line, whose first item is the program's name, and returns the exit code: 0 for
/// success, 2 for bad input, and 1 for anything else.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            // There is nowhere left to report a failure to print.
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    match cli.command.run(Cli::command) {
        Ok(()) => 0,
        Err(error) => {
            output::tell("error", &error);
            if error.is_input() { 2 } else { 1 }
        }
    }
}
