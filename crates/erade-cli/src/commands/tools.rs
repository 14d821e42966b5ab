//! The commands that concern the installation.

use clap::Args;
use erade::{Error, Result};

use crate::arguments::Simulation;
use crate::output::{Output, write_out};
use crate::progress::watch;

#[derive(Args)]
pub(crate) struct Validate {
    #[command(flatten)]
    simulation: Simulation,
    #[command(flatten)]
    output: Output,
}

impl Validate {
    pub fn run(self) -> Result<()> {
        let validation = watch(&self.simulation.options(), erade::validate)?;
        self.output.show(&validation)?;
        if validation.passed {
            return Ok(());
        }
        Err(Error::other("this installation does not reproduce the expected results")
            .with_help("do not rely on it; report the checks that failed"))
    }
}

#[derive(Args)]
pub(crate) struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut grammar: clap::Command) -> Result<()> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "erade", &mut script);
        write_out(|out| out.write_all(&script))
    }
}
