//! The commands, in the order that people work. Each parses, calls and prints.

mod data;
mod init;
mod live;
mod plan;
mod report;
mod tools;

use clap::Subcommand;
use erade::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print a commented study file to start from
    Init(init::Init),
    /// Simulate every design, scenario and size
    Simulate(plan::Simulate),
    /// The same results with no Monte Carlo error, for two arms and a binary outcome
    Exact(plan::Exact),
    /// Targets, the lower bound, large-sample variance and power
    Theory(plan::Theory),
    /// The worst type I error, and the critical value that holds the level
    Calibrate(plan::Calibrate),
    /// The number of patients that reaches a power
    Size(plan::Size),
    /// Write one HTML file for the protocol, or with --data for the trial
    Report(report::Report),
    /// The next patient's probabilities, from the data so far
    Next(data::Next),
    /// Estimates, intervals and p-values from a trial's data
    #[command(alias = "analyse")]
    Analyze(data::Analyze),
    /// Run a live trial: enrol patients, record outcomes, export and verify
    Trial(live::Trial),
    /// Serve live trials to their sites, as pages and as an API
    Serve(live::Serve),
    /// Manage the service's users and their roles
    User(live::User),
    /// Manage the tokens of the service's API
    Token(live::Token),
    /// Recompute the published results on this installation
    Validate(tools::Validate),
    /// Print a script of completions for a shell
    Completions(tools::Completions),
}

impl Command {
    /// `grammar` gives the whole command line, of which this is a part.
    pub fn run(self, grammar: fn() -> clap::Command) -> Result<()> {
        match self {
            Self::Init(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Exact(command) => command.run(),
            Self::Theory(command) => command.run(),
            Self::Calibrate(command) => command.run(),
            Self::Size(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Next(command) => command.run(),
            Self::Analyze(command) => command.run(),
            Self::Trial(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::User(command) => command.run(),
            Self::Token(command) => command.run(),
            Self::Validate(command) => command.run(),
            Self::Completions(command) => command.run(grammar()),
        }
    }
}
