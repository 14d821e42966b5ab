//! One trial, as one actor may see and change it.

mod amend;
mod audit;
mod confirmation;
mod describe;
mod enroll;
mod export;
mod import;
mod manage;
mod patients;
mod plausible;
mod record;
mod recruitment;
mod repair;
mod salvage;
mod statistics;
mod unblind;
mod verify;
mod views;

use std::fmt;
use std::sync::Arc;

pub use amend::Amendment;
pub use audit::{EventKind, TrailEntry, TrailFilter, TrailPage};
pub use confirmation::Confirmation;
pub use enroll::{Enrolled, Enrollment, Review};
pub use import::Change;
pub use patients::{Departure, FactorLevels, Overview, Participant};
pub use recruitment::{Recruitment, SiteRecruitment};
pub use statistics::{ArmSummary, Summary};
pub use verify::Verified;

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
    pub(crate) database: &'a Database,
    pub(crate) store: &'a Store,
    pub(crate) ledger: Arc<Ledger>,
    pub(crate) actor: Actor,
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
            None => Ok(begin(&mut self.store.begin(Mode::Read)?, self.ledger.id)?.rehearsal),
        }
    }

    /// For any role.
    fn view<T>(&self, f: impl FnOnce(&State, Access) -> Result<T>) -> Result<T> {
        self.ledger.read(self.store, |state| f(state, state.access(&self.actor)?))
    }

    fn read<T>(&self, right: Right, f: impl FnOnce(&State, &Access) -> Result<T>) -> Result<T> {
        self.view(|state, access| f(state, &access.require(right)?))
    }

    fn write<T>(
        &self,
        right: Right,
        f: impl FnOnce(&mut Writer, &Access) -> Result<T>,
    ) -> Result<T> {
        self.ledger.write(self.store, &self.actor, |writer| {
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
