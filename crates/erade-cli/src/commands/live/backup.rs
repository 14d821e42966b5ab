//! `erade trial backup` and `restore`.

use std::path::PathBuf;

use clap::Args;
use erade::{Error, Result};
use erade_trial::{Copied, Database, ErrorKind};
use serde_json::json;

use super::shared::Shared;
use super::shown::Shown;
use crate::output::Format;

#[derive(Args)]
pub(super) struct Backup {
    /// The SQLite file to create
    file: PathBuf,
}

impl Backup {
    pub fn run(&self, database: &Database, format: Option<Format>) -> Result<()> {
        let copied = database.backup_all(&self.file)?;
        let done = if copied.damaged.is_empty() { "Wrote and verified" } else { "Wrote" };
        let words = format!("{done} {}. It holds the secret keys: guard it.", self.file.display());
        report(&copied, words, format)
    }
}

#[derive(Args)]
pub(super) struct Restore {
    /// The backup; --db names the database to fill
    file: String,
    /// Pause every trial, so that lost patients can be entered before a new one is randomized
    #[arg(long)]
    paused: bool,
}

impl Restore {
    pub fn run(&self, shared: &Shared) -> Result<()> {
        let backup = Database::open(&self.file).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::input("the backup does not exist, or is empty"),
            ErrorKind::Storage => Error::other(format!("the backup cannot be read: {error}"))
                .with_help("try an earlier one"),
            _ => error.into(),
        })?;
        let copied = backup.restore(&shared.location.db, &shared.actor()?, self.paused)?;
        let done = if copied.damaged.is_empty() { "Restored and verified" } else { "Restored" };
        let next = if self.paused {
            "Enrolment is paused. Enter what the backup lacks with `erade trial enter` and \
             `record`, then `erade trial resume`."
        } else {
            "Enrolment goes on. If the backup lacks any patients, first run `erade trial pause \
             --reason R`, and then `erade trial enter`."
        };
        report(&copied, format!("{done}.\n{next}"), shared.format)
    }
}

/// A damaged trial is a failure that a schedule must notice, though the others were copied.
fn report(copied: &Copied, words: String, format: Option<Format>) -> Result<()> {
    let columns = &["trial", "events", "enrolled", "head", "rehearsal"];
    Shown::new(json!(copied), words).with_table("trials", columns).print(format)?;
    let problems = copied.damaged.iter().map(|one| format!("\n  {:?}: {}", one.trial, one.problem));
    match String::from_iter(problems) {
        none if none.is_empty() => Ok(()),
        problems => Err(Error::other(format!(
            "the copy was made, but these trials are damaged in it too:{problems}"
        ))
        .with_help(
            "every other trial verifies; keep the earlier backups, and see \"One damaged trial\" \
             in the manual",
        )),
    }
}
