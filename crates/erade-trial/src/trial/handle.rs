//! The way to one trial, through which every method checks its actor's role.

use std::fmt;
use std::sync::Arc;

use crate::access::Access;
use crate::ledger::Ledger;
use crate::replay::begin;
use crate::state::State;
use crate::store::{Mode, Store};
use crate::writer::Writer;
use crate::{Actor, Database, Result, Right};

/// A live trial, from [`Database::trial`](crate::Database::trial).
///
/// Every method first checks the events that are new to this process, then the actor's role. A
/// method that returns `Ok` has made its changes durable. One that is refused has changed nothing.
pub struct Trial<'a> {
    pub(super) database: &'a Database,
    pub(super) ledger: Arc<Ledger>,
    pub(super) actor: Actor,
}

impl Database {
    /// One trial, as `actor` may see and change it.
    pub fn trial(&self, name: &str, actor: &Actor) -> Result<Trial<'_>> {
        Ok(Trial { database: self, ledger: self.ledger(name)?, actor: actor.clone() })
    }
}

impl Trial<'_> {
    /// The trial's name.
    pub fn name(&self) -> &str {
        &self.ledger.name
    }

    /// Whether the trial is for practice. Anyone may ask.
    pub fn is_rehearsal(&self) -> Result<bool> {
        match self.ledger.rehearsal.get() {
            Some(&known) => Ok(known),
            None => Ok(begin(&mut self.store().begin(Mode::Read)?, self.ledger.id)?.rehearsal),
        }
    }

    pub(super) fn store(&self) -> &Store {
        &self.database.store
    }

    /// For any role.
    pub(super) fn view<T>(&self, f: impl FnOnce(&State, Access) -> Result<T>) -> Result<T> {
        self.ledger.read(self.store(), |state| f(state, state.access(&self.actor)?))
    }

    pub(super) fn read<T>(
        &self,
        right: Right,
        f: impl FnOnce(&State, &Access) -> Result<T>,
    ) -> Result<T> {
        self.view(|state, access| f(state, &access.require(right)?))
    }

    pub(super) fn write<T>(
        &self,
        right: Right,
        f: impl FnOnce(&mut Writer, &Access) -> Result<T>,
    ) -> Result<T> {
        self.ledger.write(self.store(), &self.actor, |writer| {
            let access = writer.state().access(&self.actor)?.require(right)?;
            f(writer, &access)
        })
    }
}

impl fmt::Debug for Trial<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trial").field("name", &self.name()).finish_non_exhaustive()
    }
}
