//! A database of trials and users.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use erade::{OutcomeKind, Study};
use parking_lot::Mutex;

use crate::event::{Creation, FORMAT};
use crate::key::Key;
use crate::ledger::Ledger;
use crate::protocol::Protocol;
use crate::replay::Head;
use crate::store::{Mode, Store};
use crate::{Accounts, Actor, Deadline, Error, Result, Time, Trial, text, timeline};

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

    /// The users, their tokens and their sessions.
    pub fn accounts(&self) -> Accounts<'_> {
        Accounts { database: self, store: &self.store }
    }

    /// Fails unless a trial could be created from these. The study needs one design, one size and,
    /// for a survival outcome, a unit of time.
    pub fn check_trial(name: &str, study: &Study) -> Result<()> {
        text::name("trial's name", name)?;
        Protocol::new(study.source(), design_position(study)?, true)?.check_zones()?;
        Ok(erade::Randomizer::new(study).map(drop)?)
    }

    /// What would let one slip take over a live trial of this study.
    pub fn cautions(study: &Study) -> Vec<String> {
        let mut cautions = Vec::new();
        for design in study.designs().iter().filter(|design| design.is_response_adaptive()) {
            let remedy = match design.floor() {
                Some(floor) if floor > 0.0 => None,
                Some(_) => {
                    let floor = if study.arms().len() < 10 { 0.1 } else { 0.01 };
                    Some(format!("add one to the design, such as floor = {floor}, and simulate it"))
                }
                None => Some(
                    "an urn cannot have one, but rule = \"erade\" with target = \"urn\" can".into(),
                ),
            };
            cautions.extend(remedy.map(|remedy| {
                format!(
                    "the design has no `floor`, so wrong or unlucky outcomes can all but close an \
                     arm; {remedy}. The design cannot be amended once the trial is created"
                )
            }));
            if study.outcome().kind() == OutcomeKind::Normal && study.outcome().range().is_none() {
                cautions.push(
                    "the outcome has no `range`, so a mistyped value will steer the allocation; \
                     give the plausible values under [outcome], as range = [least, greatest]"
                        .into(),
                );
            }
        }
        cautions
    }

    /// Starts a trial under a new secret key. Its design can never be changed.
    pub fn create_trial(&self, name: &str, study: &Study, actor: &Actor) -> Result<Trial<'_>> {
        self.create_keyed_trial(name, study, actor, Key::generate()?, false)
    }

    /// Starts a trial for practice. It says so wherever it is shown, and can never become real.
    pub fn create_rehearsal(&self, name: &str, study: &Study, actor: &Actor) -> Result<Trial<'_>> {
        self.create_keyed_trial(name, study, actor, Key::generate()?, true)
    }

    pub(crate) fn create_keyed_trial(
        &self,
        name: &str,
        study: &Study,
        actor: &Actor,
        key: Key,
        rehearsal: bool,
    ) -> Result<Trial<'_>> {
        actor.require_administrator()?;
        Self::check_trial(name, study)?;
        let creation = Creation {
            rehearsal,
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
        Ok(Trial {
            database: self,
            store: &self.store,
            ledger: self.ledger(name)?,
            actor: actor.clone(),
        })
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

/// Where the study's one design stands among those of its file.
pub(crate) fn design_position(study: &Study) -> Result<usize> {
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
