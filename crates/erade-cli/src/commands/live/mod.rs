//! The commands of a live trial, and the arguments that they share.

mod backup;
mod export;
mod ledger;
mod patients;
mod record;
mod repair;
mod serve;
mod shown;
mod token;
mod trial;
mod user;

use clap::Args;
use erade::{Error, Result};
use erade_trial::{Actor, Database, View};
pub(crate) use serve::Serve;
pub(crate) use token::Token;
pub(crate) use trial::Trial;
pub(crate) use user::User;

use crate::output::{Format, tell};

const HEADING: &str = "Database and output";

#[derive(Args)]
struct Location {
    /// A SQLite file, or a postgres:// URL
    #[arg(long, value_name = "PATH_OR_URL", default_value = "erade.db", help_heading = HEADING)]
    // A URL may hold a password.
    #[arg(global = true, env = "ERADE_DB", hide_env_values = true)]
    db: String,
}

#[derive(Args)]
struct Shared {
    #[command(flatten)]
    location: Location,
    /// Your name, for the audit trail [default: your login name]
    #[arg(long, value_name = "NAME", global = true, env = "ERADE_USER", help_heading = HEADING)]
    by: Option<String>,
    /// How to print the results [default: table]
    #[arg(long, value_enum, global = true, help_heading = HEADING)]
    format: Option<Format>,
}

#[derive(Args)]
struct Reason {
    /// Why, for the audit trail
    #[arg(long)]
    reason: String,
}

impl Shared {
    fn open(&self) -> Result<Database> {
        Ok(Database::open(&self.location.db)?)
    }

    fn actor(&self) -> Result<Actor> {
        let name = self.by.clone().or_else(|| whoami::username().ok()).ok_or_else(|| {
            Error::input("your login name is not known").with_help("give your name with --by")
        })?;
        Ok(Actor::operator(&name)?)
    }

    /// The trial of that name, or else the only one.
    fn trial<'a>(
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

/// Logs an unblinded view. Whoever runs the command can read the database anyway, so a log that
/// cannot be written stops nothing; and a backup is left as it is.
fn log_view(database: &Database, trial: &erade_trial::Trial, what: View) -> Result<()> {
    if database.is_backup()? {
        return Ok(());
    }
    match trial.log_view(what) {
        Err(error) if error.kind() == erade_trial::ErrorKind::Storage => {
            tell("warning", &format!("this view is not in the audit trail: {error}"));
            Ok(())
        }
        logged => Ok(logged?),
    }
}

fn warn_of(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

fn warn_about(id: &str, warning: Option<&str>) {
    if let Some(warning) = warning {
        tell("warning", &format!("patient {id:?}: {warning}"));
    }
}

const REHEARSAL: &str = "REHEARSAL: treat no patient by this trial.";
