//! The record of what was done to accounts: in their own log, and in the trials' ledgers.

use serde::Serialize;

use crate::event::{AccountChange, Event};
use crate::store::{Mode, Transaction};
use crate::{Accounts, Actor, Error, Result, Time, text};

/// A change to an account, or an attempt to sign in.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AccountEvent {
    /// Its position, from 1.
    pub seq: i64,
    /// When it happened.
    pub at: Time,
    /// Who did it.
    pub by: String,
    /// How they were identified.
    pub via: String,
    /// What happened, in words.
    pub description: String,
}

impl Accounts<'_> {
    /// For an administrator: the latest `limit` account events, oldest first.
    pub fn log(&self, actor: &Actor, limit: u64) -> Result<Vec<AccountEvent>> {
        actor.require_administrator()?;
        let rows = self.store().begin(Mode::Read)?.query(
            "SELECT seq, at, actor, via, description FROM erade_account_log \
             ORDER BY seq DESC LIMIT $1",
            &[limit.into()],
        )?;
        let events = rows.iter().rev().map(|row| {
            Ok(AccountEvent {
                seq: row.integer(0)?,
                at: Time(row.integer(1)?),
                by: row.text(2)?.into(),
                via: row.text(3)?.into(),
                description: row.text(4)?.into(),
            })
        });
        events.collect()
    }

    /// Puts a change into the ledger of each trial in which the user has a role, where its monitor
    /// sees it. A way in is logged before it works; a way is closed before that is logged.
    pub(super) fn tell_trials(
        &self,
        actor: &Actor,
        user: &str,
        change: &AccountChange,
    ) -> Result<()> {
        for trial in self.database.trials()? {
            let told = self.database.ledger(&trial)?.write(self.store(), actor, |writer| {
                if !writer.state().grants.contains_key(&text::key(user)) {
                    return Ok(());
                }
                writer.append(Event::AccountChanged { user: user.into(), change: change.clone() })
            });
            // A damaged trial shows nothing to anyone.
            told.or_else(Error::unless_damage)?;
        }
        Ok(())
    }
}

/// Ends an exclusive transaction, so that no account changes without a line in the log.
pub(crate) fn log_and_commit(mut tx: Transaction, actor: &Actor, description: &str) -> Result<()> {
    tx.execute(
        "INSERT INTO erade_account_log \
         SELECT COALESCE(MAX(seq), 0) + 1, $1, $2, $3, $4 FROM erade_account_log",
        &[Time::now().into(), (&actor.name).into(), (&actor.via).into(), description.into()],
    )?;
    tx.commit()
}
