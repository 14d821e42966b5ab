//! A database of trials and users.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use erade::Study;

use crate::event::{Creation, FORMAT};
use crate::key::Key;
use crate::ledger::Ledger;
use crate::protocol::Protocol;
use crate::store::{Mode, Store};
use crate::{Accounts, Actor, Error, Result, Trial, text};

/// A SQLite file or a PostgreSQL database. Threads may share one, and processes may each open one.
pub struct Database {
    pub(crate) store: Store,
    /// By the key of the trial's name.
    ledgers: Mutex<HashMap<String, Arc<Ledger>>>,
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}

impl Database {
    /// Opens an existing database, given a file's path or a `postgres://` URL.
    pub fn open(location: &str) -> Result<Self> {
        Ok(Self { store: Store::open(location, false)?, ledgers: Mutex::default() })
    }

    /// Opens a database, first creating the file or the tables if there are none.
    pub fn open_or_create(location: &str) -> Result<Self> {
        Ok(Self { store: Store::open(location, true)?, ledgers: Mutex::default() })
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

    /// The users, their tokens and their sessions.
    pub fn accounts(&self) -> Accounts<'_> {
        Accounts { store: &self.store }
    }

    /// Fails unless a trial could be created from these. The study needs one design, one size and,
    /// for a survival outcome, a unit of time.
    pub fn check_trial(name: &str, study: &Study) -> Result<()> {
        text::name("trial's name", name)?;
        Protocol::new(study.source(), design_position(study)?, true)?;
        Ok(erade::Randomizer::new(study).map(drop)?)
    }

    /// Starts a trial under a new secret key. Its study can never be changed.
    pub fn create_trial(&self, name: &str, study: &Study, actor: &Actor) -> Result<Trial<'_>> {
        self.create_keyed_trial(name, study, actor, Key::generate()?)
    }

    pub(crate) fn create_keyed_trial(
        &self,
        name: &str,
        study: &Study,
        actor: &Actor,
        key: Key,
    ) -> Result<Trial<'_>> {
        actor.require_administrator()?;
        let creation = Creation {
            format: FORMAT,
            stratified_default: study.test() != study.with_unadjusted_default()?.test(),
            version: env!("CARGO_PKG_VERSION").into(),
            name: text::name("trial's name", name)?,
            study: study.source().into(),
            design: design_position(study)?,
            key_commitment: key.commitment(),
        };
        Ledger::create(&self.store, actor, creation, key)?;
        self.trial(name, actor)
    }

    /// One trial, as `actor` may see and change it.
    pub fn trial(&self, name: &str, actor: &Actor) -> Result<Trial<'_>> {
        let key = text::key(name);
        let ledgers = || self.ledgers.lock().unwrap_or_else(PoisonError::into_inner);
        let known = ledgers().get(&key).cloned();
        let ledger = match known {
            Some(ledger) => ledger,
            None => {
                let sql = "SELECT id, name FROM erade_trials WHERE name_key = $1";
                let rows = self.store.begin(Mode::Read)?.query(sql, &[(&key).into()])?;
                let unknown = || Error::not_found(format!("there is no trial {name:?}"));
                let row = rows.first().ok_or_else(unknown)?;
                let (id, name) = (row.integer(0)?, row.text(1)?.into());
                ledgers().entry(key).or_insert_with(|| Arc::new(Ledger::new(id, name))).clone()
            }
        };
        Ok(Trial { store: &self.store, ledger, actor: actor.clone() })
    }
}

/// Where the study's one design stands among those of its file.
fn design_position(study: &Study) -> Result<usize> {
    match study.designs() {
        [] => Err(Error::input("a live trial needs a design: add a [[design]] to the study")),
        [design] => Study::parse(study.source())?
            .designs()
            .iter()
            .position(|written| written.name() == design.name())
            .ok_or_else(|| Error::input("the design must be written in the study file")),
        designs => Err(Error::input(format!(
            "a live trial has one design; choose among {} with --design",
            text::list(designs.iter().map(|design| design.name()))
        ))),
    }
}
