//! The arguments that the live commands share.

use clap::Args;
use erade::{Error, Result};
use erade_trial::{Actor, Database};

use super::remedy::with_remedy;
use crate::output::Format;

pub(super) const HEADING: &str = "Database and output";

#[derive(Args)]
pub(super) struct Location {
    /// A SQLite file, or a postgres:// URL
    #[arg(long, value_name = "PATH_OR_URL", default_value = "erade.db", help_heading = HEADING)]
    // A URL may hold a password.
    #[arg(global = true, env = "ERADE_DB", hide_env_values = true)]
    pub db: String,
}

#[derive(Args)]
pub(super) struct Shared {
    #[command(flatten)]
    pub location: Location,
    /// Your name, for the audit trail [default: your login name]
    #[arg(long, value_name = "NAME", global = true, env = "ERADE_USER", help_heading = HEADING)]
    by: Option<String>,
    /// How to print the results [default: table]
    #[arg(long, value_enum, global = true, help_heading = HEADING)]
    pub format: Option<Format>,
}

#[derive(Args)]
pub(super) struct Reason {
    /// Why, for the audit trail
    #[arg(long)]
    pub reason: String,
}

impl Location {
    pub fn open(&self) -> Result<Database> {
        Database::open(&self.db).map_err(with_remedy)
    }
}

impl Shared {
    pub fn open(&self) -> Result<Database> {
        self.location.open()
    }

    pub fn actor(&self) -> Result<Actor> {
        let name = self.by.clone().or_else(|| whoami::username().ok()).ok_or_else(|| {
            Error::input("your login name is not known").with_help("give your name with --by")
        })?;
        Ok(Actor::operator(&name)?)
    }

    /// The trial of that name, or else the only one.
    pub fn trial<'a>(
        &self,
        database: &'a Database,
        name: Option<&str>,
    ) -> Result<erade_trial::Trial<'a>> {
        let names = database.trials()?;
        let help = format!("choose one of {names:?} with --trial");
        let name = match (name, names.as_slice()) {
            (_, []) => {
                let error = Error::input("the database holds no trial");
                return Err(error.with_help("start one with `erade trial create STUDY`"));
            }
            (Some(name), _) => name,
            (None, [only]) => only,
            (None, _) => {
                return Err(Error::input("the database holds several trials").with_help(help));
            }
        };
        database.trial(name, &self.actor()?).map_err(|error| match error.is_input() {
            true => Error::from(error).with_help(help),
            false => error.into(),
        })
    }
}
