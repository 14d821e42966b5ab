//! A database of trials and users.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::ledger::Ledger;
use crate::replay::Head;
use crate::store::{Mode, Store};
use crate::{Deadline, Error, Result, Time, text, timeline};

/// A SQLite file or a PostgreSQL database. Threads may share one, and processes may each open one.
pub struct Database {
    pub(crate) store: Store,
    /// By the key of the trial's name.
    ledgers: Arc<Mutex<HashMap<String, Arc<Ledger>>>>,
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}

impl Database {
    /// Opens an existing database, given a file's path or a `postgres://` URL.
    pub fn open(location: &str) -> Result<Self> {
        Ok(Self { store: Store::open(location, false)?, ledgers: Arc::default() })
    }

    /// Opens a database, first creating the file or the tables if there are none.
    pub fn open_or_create(location: &str) -> Result<Self> {
        Ok(Self { store: Store::open(location, true)?, ledgers: Arc::default() })
    }

    /// The same database, for calls that give up at `deadline`. A write that gives up is whole or
    /// absent, and can be repeated.
    pub fn until(&self, deadline: Deadline) -> Self {
        Self { store: self.store.until(deadline), ledgers: self.ledgers.clone() }
    }

    /// Whether this is a file in which no trial has run, such as a backup.
    pub fn is_backup(&self) -> Result<bool> {
        self.store.is_backup()
    }

    /// Fails unless a patient could be enrolled now: it locks each trial in turn, and commits a
    /// write that changes nothing.
    pub fn check_writing(&self) -> Result<()> {
        let trials = self.store.begin(Mode::Read)?.query("SELECT id FROM erade_trials", &[])?;
        // One at a time, so that waiting for one trial holds up no other.
        for trial in trials {
            Head::read(&mut self.store.begin(Mode::Write)?, trial.integer(0)?)
                .map(drop)
                .or_else(Error::unless_damage)?;
        }
        let mut tx = self.store.begin(Mode::Write)?;
        tx.execute("INSERT INTO erade_events SELECT * FROM erade_events WHERE 0 = 1", &[])?;
        tx.execute("INSERT INTO erade_attempts VALUES ('', '', 0)", &[])?;
        tx.execute("DELETE FROM erade_attempts WHERE at = 0", &[])?;
        tx.commit()
    }

    /// Whether a trial has events that are dated in the future, or out of line with the others.
    pub fn has_clock_jump(&self, trial: &str) -> Result<bool> {
        let jumped = |times: &[Time]| !timeline::warnings(times, Time::now()).is_empty();
        self.ledger(trial)?.read(&self.store, |state| Ok(jumped(&state.times)))
    }

    /// Fails if the database cannot be read.
    pub fn ping(&self) -> Result<()> {
        self.trials().map(drop)
    }

    /// The trials' names, oldest first.
    pub fn trials(&self) -> Result<Vec<String>> {
        let sql = "SELECT name FROM erade_trials ORDER BY id";
        let rows = self.store.begin(Mode::Read)?.query(sql, &[])?;
        rows.iter().map(|row| row.text(0).map(str::to_owned)).collect()
    }

    pub(crate) fn ledger(&self, name: &str) -> Result<Arc<Ledger>> {
        let key = text::key(name);
        let ledgers = || self.ledgers.lock();
        let known = ledgers().get(&key).cloned();
        Ok(match known {
            Some(ledger) => ledger,
            None => {
                let sql = "SELECT id, name FROM erade_trials WHERE name_key = $1";
                let rows = self.store.begin(Mode::Read)?.query(sql, &[(&key).into()])?;
                let unknown = || Error::not_found(format!("there is no trial {name:?}"));
                let row = rows.first().ok_or_else(unknown)?;
                let (id, name) = (row.integer(0)?, row.text(1)?.into());
                ledgers().entry(key).or_insert_with(|| Arc::new(Ledger::new(id, name))).clone()
            }
        })
    }
}
