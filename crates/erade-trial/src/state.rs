//! A trial as its events have left it.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use erade::Randomizer;
use serde::Serialize;

use crate::access::{Access, Standing};
use crate::event::{Allocation, Creation, Entry, Event};
use crate::key::Key;
use crate::protocol::{Protocol, Stratum};
use crate::{Actor, Error, Grant, Outcome, Result, Time, text};

/// Whether a trial takes patients. Outcomes can be recorded in every phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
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

pub(crate) struct Record {
    pub id: String,
    pub arm: usize,
    pub randomized_in: Stratum,
    pub stratum: Stratum,
    pub enrolled: Time,
    pub outcome: Outcome,
    /// When `outcome` was recorded.
    pub observed: Option<Time>,
    pub withdrawn: bool,
    pub unblinded: bool,
}

pub(crate) struct State {
    pub name: String,
    pub protocol: Protocol,
    pub created: Time,
    /// In order of enrolment.
    pub patients: Vec<Record>,
    /// By the key of the user's name.
    pub grants: BTreeMap<String, (String, Grant)>,
    /// Every entry, with its hash.
    pub chain: Vec<(Entry, String)>,
    /// Never `Full`, which follows from the count.
    phase: Phase,
    by_id: HashMap<String, usize>,
    randomizer: Randomizer,
    key: Key,
}

impl State {
    pub(crate) fn new(creation: &Creation, created: Time, key: Key) -> Result<Self> {
        let protocol =
            Protocol::new(&creation.study, creation.design, creation.stratified_default)?;
        Ok(Self {
            name: creation.name.clone(),
            randomizer: Randomizer::new(&protocol.study)?,
            protocol,
            created,
            patients: Vec::new(),
            grants: BTreeMap::new(),
            chain: Vec::new(),
            phase: Phase::Open,
            by_id: HashMap::new(),
            key,
        })
    }

    pub(crate) fn events(&self) -> u64 {
        self.chain.len() as u64
    }

    pub(crate) fn head(&self) -> &str {
        self.chain.last().map_or("", |(_, hash)| hash)
    }

    pub(crate) fn phase(&self) -> Phase {
        let full = self.patients.len() >= self.protocol.planned;
        if full && self.phase != Phase::Closed { Phase::Full } else { self.phase }
    }

    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.by_id.get(&text::key(id)).copied()
    }

    /// Another site's patient is as unknown as one who was never enrolled.
    pub(crate) fn visible(&self, access: &Access, id: &str) -> Result<usize> {
        let found = self.find(id);
        found
            .filter(|&index| access.covers(self.patients[index].stratum.site.as_deref()))
            .ok_or_else(|| unknown_patient(id))
    }

    pub(crate) fn access(&self, actor: &Actor) -> Result<Access> {
        let grant = match self.grants.get(&text::key(&actor.name)) {
            _ if actor.standing == Standing::Operator => None,
            Some((_, grant)) => Some(grant.clone()),
            None => {
                return Err(Error::forbidden(
                    "you have no role in this trial; an administrator can grant one",
                ));
            }
        };
        Ok(Access { grant, blinded: self.protocol.blinded() })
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

    /// Assigns the next patient. Enrolling and verifying both come here.
    pub(crate) fn randomize(&mut self, id: &str, stratum: Stratum, at: Time) -> Result<Allocation> {
        self.require_open()?;
        if self.find(id).is_some() {
            return Err(Error::conflict("the patient was already enrolled"));
        }
        let number = self.patients.len() as u64 + 1;
        let now = self.protocol.elapsed(self.created, at);
        let assignment =
            self.randomizer.enroll(&stratum.levels, now, &mut self.key.draws(number))?;
        let estimates = assignment.estimates.iter();
        let allocation = Allocation {
            patient: id.into(),
            number,
            site: stratum.site.clone(),
            factors: self.protocol.named(&stratum.levels),
            arm: self.protocol.study.arms()[assignment.arm].clone(),
            estimates: estimates.map(|value| value.filter(|value| value.is_finite())).collect(),
            target: assignment.target,
            probabilities: assignment.probabilities,
            draws: assignment.draws,
        };
        self.by_id.insert(text::key(id), self.patients.len());
        self.patients.push(Record {
            id: id.into(),
            arm: assignment.arm,
            randomized_in: stratum.clone(),
            stratum,
            enrolled: at,
            outcome: Outcome::Pending,
            observed: None,
            withdrawn: false,
            unblinded: false,
        });
        Ok(allocation)
    }

    /// Applies an event, if it can follow those before. After an error the state must be dropped.
    pub(crate) fn apply(&mut self, event: &Event, at: Time) -> Result<()> {
        match event {
            Event::Created(_) => return Err(Error::conflict("the trial was already created")),
            Event::Enrolled(recorded) => {
                let factors = Vec::from_iter(recorded.factors.clone());
                let stratum = self.protocol.stratum(recorded.site.as_deref(), &factors, None)?;
                let computed = self.randomize(&recorded.patient, stratum, at)?;
                crate::replay::compare(recorded, &computed)?;
            }
            Event::OutcomeRecorded { patient, old, new, reason } => {
                let index = self.index(patient)?;
                new.check(self.protocol.study.outcome().kind())?;
                require_old(self.patients[index].outcome == *old)?;
                if reason.is_none() && !new.follows(*old) {
                    return Err(Error::conflict("the correction has no reason"));
                }
                self.randomizer.record(index, new.status())?;
                self.patients[index].outcome = *new;
                self.patients[index].observed = (*new != Outcome::Pending).then_some(at);
            }
            Event::FactorCorrected { patient, factor, old, new, .. } => {
                let index = self.index(patient)?;
                let amendment = self.protocol.amend(&self.patients[index].stratum, factor, new)?;
                require_old(amendment.old == *old)?;
                self.randomizer.set_levels(index, &amendment.stratum.levels)?;
                self.patients[index].stratum = amendment.stratum;
            }
            Event::Withdrawn { patient, .. } => {
                let index = self.index(patient)?;
                self.patients[index].withdrawn = true;
            }
            Event::Unblinded { patient, .. } => {
                let index = self.index(patient)?;
                self.patients[index].unblinded = true;
            }
            Event::Paused { .. } => self.enter(Phase::Paused)?,
            Event::Resumed { .. } => self.enter(Phase::Open)?,
            Event::Closed { .. } => self.enter(Phase::Closed)?,
            Event::SiteAdded { site } => self.protocol.sites.push(site.clone()),
            Event::AccessChanged { user, old, new } => {
                let before = match new {
                    Some(new) => self.grants.insert(text::key(user), (user.clone(), new.clone())),
                    None => self.grants.remove(&text::key(user)),
                };
                require_old(before.map(|(_, grant)| grant) == *old)?;
            }
        }
        Ok(())
    }

    fn index(&self, id: &str) -> Result<usize> {
        self.find(id).ok_or_else(|| unknown_patient(id))
    }

    fn enter(&mut self, phase: Phase) -> Result<()> {
        if self.phase == Phase::Closed {
            return Err(Error::conflict("the trial was already closed"));
        }
        self.phase = phase;
        Ok(())
    }
}

fn unknown_patient(id: &str) -> Error {
    let id: String = id.trim().chars().take(100).collect();
    Error::not_found(format!("there is no enrolled patient {id:?}"))
}

fn require_old(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::conflict("its old value is not the one last recorded")) }
}
