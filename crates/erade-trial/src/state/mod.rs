//! A trial as its events have left it.

mod agreement;
mod apply;
mod data;
mod looks;

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use erade::{Closure, Randomizer};
use schemars::JsonSchema;
use serde::Serialize;

pub(crate) use data::Dates;
pub(crate) use looks::Despite;

use crate::access::Access;
use crate::event::{Creation, StoredEvent};
use crate::ids::Ids;
use crate::key::Key;
use crate::protocol::{Protocol, Stratum};
use crate::{Actor, Error, Grant, Outcome, Result, Role, Time, text};

/// Whether a trial takes patients. Outcomes can be recorded in every phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(inline)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// It does.
    Open,
    /// Not until it is resumed.
    Paused,
    /// No: it has reached its planned size.
    Full,
    /// Never again.
    Closed,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Open => "open",
            Self::Paused => "paused",
            Self::Full => "full",
            Self::Closed => "closed",
        })
    }
}

/// When something happened: at the time of its event, unless a person gave another.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub event: u64,
    pub given: Option<Time>,
}

pub(crate) struct Record {
    pub id: String,
    /// Those that were corrected, oldest first.
    pub former_ids: Vec<String>,
    pub arm: usize,
    pub randomized_in: Stratum,
    pub stratum: Stratum,
    pub enrolled: Moment,
    pub outcome: Outcome,
    /// The event that recorded `outcome`.
    pub observed: Option<u64>,
    pub withdrawn: Option<Moment>,
    pub unblinded: bool,
    /// Whether the arm was given outside the ledger.
    pub entered: bool,
    pub void: bool,
    pub in_error: bool,
    /// The last event that a pharmacist should know of.
    pub news: u64,
}

impl Record {
    /// After any corrections.
    pub(crate) fn site(&self) -> Option<&str> {
        self.stratum.site.as_deref()
    }
}

/// An entry in the chain.
pub(crate) struct Link {
    pub entry: StoredEvent,
    pub hash: String,
    /// The position of the patient whom it is about, whatever the id has become.
    pub patient: Option<usize>,
}

pub(crate) struct State {
    pub name: String,
    pub rehearsal: bool,
    pub protocol: Protocol,
    /// In order of enrolment, the void included.
    pub patients: Vec<Record>,
    pub ids: Ids,
    /// By the key of the user's name.
    pub grants: BTreeMap<String, (String, Grant)>,
    pub chain: Vec<Link>,
    /// Each event's time, after any corrections.
    pub times: Vec<Time>,
    /// The last event that changed the data or the study.
    pub changed: u64,
    /// The events that record a look.
    pub looks: Vec<u64>,
    /// Each with the patients before it, the void included.
    closures: Vec<Closure>,
    /// The patients, likewise, before an amendment last changed how the design steers.
    amended_after: usize,
    /// The outcomes known when one last changed the test or the size.
    replanned_after: usize,
    /// Whether to compute each look again. Only verifying does, so that a later release which mends
    /// a statistic cannot lock a running trial.
    pub checks_looks: bool,
    /// Where the design's clock starts. No correction moves it, since only differences count.
    origin: Time,
    /// Never `Full`, which follows from the count.
    phase: Phase,
    voided: usize,
    /// The last event that each pharmacist has seen, by the key of the name.
    seen_through: HashMap<String, u64>,
    randomizer: Randomizer,
    key: Key,
}

impl State {
    pub(crate) fn new(creation: &Creation, created: Time, key: Key) -> Result<Self> {
        let protocol =
            Protocol::new(&creation.study, creation.design, creation.stratified_default)?;
        Ok(Self {
            name: creation.name.clone(),
            rehearsal: creation.rehearsal,
            randomizer: Randomizer::new(&protocol.study)?,
            protocol,
            patients: Vec::new(),
            ids: Ids::default(),
            grants: BTreeMap::new(),
            chain: Vec::new(),
            times: Vec::new(),
            changed: 1,
            looks: Vec::new(),
            closures: Vec::new(),
            amended_after: 0,
            replanned_after: 0,
            checks_looks: false,
            origin: created,
            phase: Phase::Open,
            voided: 0,
            seen_through: HashMap::new(),
            key,
        })
    }

    /// Adds an entry whose event has been applied.
    pub(crate) fn push(&mut self, entry: StoredEvent, hash: String, patient: Option<usize>) {
        if entry.event.changes_data() {
            self.changed = entry.seq;
        }
        self.times.push(entry.at);
        self.chain.push(Link { entry, hash, patient });
    }

    pub(crate) fn events(&self) -> u64 {
        self.chain.len() as u64
    }

    pub(crate) fn link(&self, event: u64) -> &Link {
        &self.chain[event as usize - 1]
    }

    pub(crate) fn head(&self) -> &str {
        self.chain.last().map_or("", |link| &link.hash)
    }

    pub(crate) fn data_head(&self) -> &str {
        &self.link(self.changed).hash
    }

    pub(crate) fn time_of(&self, event: u64) -> Time {
        self.times[event as usize - 1]
    }

    pub(crate) fn time(&self, moment: Moment) -> Time {
        moment.given.unwrap_or_else(|| self.time_of(moment.event))
    }

    /// The patients who count: all but the void.
    pub(crate) fn counted(&self) -> impl DoubleEndedIterator<Item = &Record> + Clone {
        self.patients.iter().filter(|record| !record.void)
    }

    pub(crate) fn enrolled(&self) -> usize {
        self.patients.len() - self.voided
    }

    pub(crate) fn known_outcomes(&self) -> usize {
        self.counted().filter(|record| record.outcome.status().response().is_some()).count()
    }

    pub(crate) fn phase(&self) -> Phase {
        let full = self.enrolled() >= self.protocol.planned;
        if full && self.phase != Phase::Closed { Phase::Full } else { self.phase }
    }

    /// Whether it would take patients, were there room.
    pub(crate) fn is_running(&self) -> bool {
        self.phase == Phase::Open
    }

    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.ids.find(id)
    }

    /// Another site's patient is as unknown as one who was never enrolled.
    pub(crate) fn visible(&self, access: &Access, id: &str) -> Result<usize> {
        self.find(id)
            .filter(|&index| access.covers(self.patients[index].site()))
            .ok_or_else(|| unknown_patient(id))
    }

    pub(crate) fn access(&self, actor: &Actor) -> Result<Access> {
        let grant = match self.grants.get(&text::key(&actor.name)) {
            _ if actor.is_operator() => None,
            Some((_, grant)) => Some(grant.clone()),
            None => {
                return Err(Error::forbidden(
                    "you have no role in this trial; an administrator can grant one",
                ));
            }
        };
        let is_pharmacist = grant.as_ref().is_some_and(|grant| grant.role == Role::Pharmacist);
        let seen = || self.seen_through.get(&text::key(&actor.name)).copied().unwrap_or(0);
        Ok(Access {
            grant,
            blinded: self.protocol.blinded(),
            seen_through: is_pharmacist.then(seen),
        })
    }

    pub(crate) fn require_open(&self) -> Result<()> {
        let why = match self.phase() {
            Phase::Open => return Ok(()),
            Phase::Paused => "is paused",
            Phase::Full => "has reached its planned size",
            Phase::Closed => "is closed",
        };
        Err(Error::conflict(format!("the trial {why}, so nobody can be enrolled")))
    }
}

fn unknown_patient(id: &str) -> Error {
    let id: String = id.trim().chars().take(100).collect();
    Error::not_found(format!("there is no enrolled patient {id:?}"))
}
